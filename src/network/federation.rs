//! Sets of valuations that need not be convex, as federations of conjunctions.

use super::constraint::{Bound, Clock, Constraint};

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
}

/// All valuations. It sees a contradiction only within one constraint or between two.
pub(crate) struct Anywhere;

impl Valuations for Anywhere {
    fn admits(&self, conjunction: &[Constraint]) -> bool {
        conjunction.iter().all(|one| {
            let opposes = |other: &Constraint| {
                (other.left, other.right) == (one.right, one.left)
                    && one.bound + other.bound < Bound::ZERO
            };
            let is_absurd = (one.left == one.right || one.is_upper()) && one.bound < Bound::ZERO;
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
    among: &dyn Valuations,
) -> Federation {
    cut_all(conjunction, holes, among, |mut conjunction, hole| {
        if Anywhere.admits(&[&conjunction, hole].concat()) {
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
