//! Sets of valuations that need not be convex, as federations of conjunctions.

use super::constraint::{Bound, Clock, Constraint, Ticks};
use crate::model::System;

/// Clock constraints that all hold: a convex set of valuations.
pub(crate) type Conjunction = Vec<Constraint>;
/// A disjunction. Its conjunctions may overlap.
pub(crate) type Federation = Vec<Conjunction>;

/// The valuations that are of interest. Conjunctions that miss them need not be made.
pub(crate) trait Valuations {
    /// False only if none of the valuations meets all of `conjunction`.
    fn admits(&self, conjunction: &[Constraint]) -> bool;

    /// A bound that all of the valuations keep on the difference of any two clocks.
    fn bound(&self, _left: Clock, _right: Clock) -> Bound {
        Bound::NONE
    }

    /// True only if all of the valuations meet `constraint`.
    fn implies(&self, constraint: Constraint) -> bool {
        self.bound(constraint.left, constraint.right) <= constraint.bound
    }

    /// Further valuations, for which what is made among these must be right too.
    fn outside(&self) -> Option<Anywhere> {
        None
    }
}

/// All valuations. It sees a contradiction only within one constraint or between two. In a perturbed system
/// it sees none that depends on a parameter, so that the steps made with it are right at every point.
#[derive(Clone, Copy)]
pub(crate) struct Anywhere {
    /// The bits of a time that depend on the parameters.
    mask: Ticks,
}

impl Anywhere {
    /// For constraints whose bounds are in the same order at every point.
    pub const EXACT: Anywhere = Anywhere { mask: 0 };

    pub(super) fn of(system: &System) -> Anywhere {
        Anywhere { mask: system.perturbation.as_ref().map_or(0, |it| it.mask()) }
    }

    /// Whether the order of two bounds is the same at every point.
    #[inline]
    pub fn can_compare(self, a: Bound, b: Bound) -> bool {
        (a.ticks() - b.ticks()) & self.mask == 0
    }

    /// Whether `a` bounds the same difference as `b`, at least as tightly.
    #[inline]
    pub fn is_tighter(self, a: Constraint, b: Constraint) -> bool {
        (a.left, a.right) == (b.left, b.right)
            && a.bound <= b.bound
            && self.can_compare(a.bound, b.bound)
    }
}

impl Valuations for Anywhere {
    fn admits(&self, conjunction: &[Constraint]) -> bool {
        let is_negative = |it: Bound| it < Bound::ZERO && self.can_compare(it, Bound::ZERO);
        conjunction.iter().all(|one| {
            let opposes = |other: &Constraint| {
                (other.left, other.right) == (one.right, one.left)
                    && is_negative(one.bound + other.bound)
            };
            let is_absurd = (one.left == one.right || one.is_upper()) && is_negative(one.bound);
            // Of two that oppose each other, one is no upper bound. Those are the fewer.
            !is_absurd && (one.is_upper() || !conjunction.iter().any(opposes))
        })
    }
}

/// The valuations in both.
pub(crate) fn conjoin(
    first: &[Conjunction],
    second: &[Conjunction],
    among: &dyn Valuations,
) -> Federation {
    let pairs = first.iter().flat_map(|a| second.iter().map(move |b| [&a[..], b].concat()));
    pairs.filter(|conjunction| among.admits(conjunction)).collect()
}

/// The valuations of `conjunction` that are in none of `holes`, in conjunctions that do not overlap. Outside
/// `among`, the conjunctions may reach into the holes.
pub(crate) fn subtract(
    conjunction: Conjunction,
    holes: &[Conjunction],
    among: &dyn Valuations,
) -> Federation {
    if let Some(anywhere) = among.outside() {
        return exclude(conjunction, holes, (among, anywhere));
    }
    cut_all(conjunction, holes, among, |conjunction, hole| {
        match among.admits(&[&conjunction, hole].concat()) {
            true => cut(conjunction, hole, among),
            false => vec![conjunction],
        }
    })
}

/// As [`subtract`], but no conjunction meets a hole anywhere. A step's guard must be like that, since a
/// cycle takes the step again from other valuations.
pub(crate) fn exclude(
    conjunction: Conjunction,
    holes: &[Conjunction],
    (among, anywhere): (&dyn Valuations, Anywhere),
) -> Federation {
    cut_all(conjunction, holes, among, |mut conjunction, hole| {
        if anywhere.admits(&[&conjunction, hole].concat()) {
            match hole.iter().find(|&&it| !among.admits(&[&conjunction[..], &[it]].concat())) {
                Some(&unmet) => conjunction.push(!unmet),
                None => return cut(conjunction, hole, among),
            }
        }
        vec![conjunction]
    })
}

fn cut_all(
    conjunction: Conjunction,
    holes: &[Conjunction],
    among: &dyn Valuations,
    cut: impl Fn(Conjunction, &[Constraint]) -> Federation,
) -> Federation {
    let mut rest: Federation =
        among.admits(&conjunction).then_some(conjunction).into_iter().collect();
    // A hole with few constraints cuts away much, and into few conjunctions.
    let mut holes: Vec<&Conjunction> = holes.iter().collect();
    holes.sort_by_key(|hole| hole.len());
    for hole in holes {
        rest = rest.into_iter().flat_map(|conjunction| cut(conjunction, hole)).collect();
        if rest.is_empty() {
            break;
        }
    }
    rest
}

fn cut(mut conjunction: Conjunction, hole: &[Constraint], among: &dyn Valuations) -> Federation {
    let mut outside = Vec::new();
    for &constraint in hole {
        conjunction.push(!constraint);
        if among.admits(&conjunction) {
            outside.push(conjunction.clone());
        }
        conjunction.pop();
        conjunction.push(constraint);
    }
    outside
}
