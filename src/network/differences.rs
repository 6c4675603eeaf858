//! Comparisons of two clocks, as words of the discrete state.
//!
//! Zones cannot be widened soundly if guards compare two clocks (Bouyer, 2004). But a difference
//! changes only when one of its clocks is set, and then it is a matter of the other clock alone. So
//! each pair has a word that says where its difference lies among the bounds that it is compared
//! with, and a step that sets one of the two splits on the other (Bérard and others, 1998).

use std::collections::{BTreeMap, BTreeSet};

use super::constraint::{Bound, Clock, Constraint, Ticks};
use super::federation::Valuations;
use super::observation::Observation;
use super::ticks::{Timebase, clock_of};
use super::transition::Transitions;
use crate::base::Halt;
use crate::model::{Comparison, FormulaKind, System, Target, TermKind, Timing, atoms};

/// A step splits into a case for each of a pair's bounds.
const MOST_BOUNDS: i64 = 20_000;

#[derive(Default, PartialEq)]
pub(crate) struct Differences {
    first_slot: usize,
    /// In order of their clocks.
    pairs: Vec<Pair>,
    /// The most that a clock is ever set to.
    highest_reset: Ticks,
}

/// Its word counts the bounds that the lower-numbered clock, less the other, exceeds.
#[derive(PartialEq)]
struct Pair {
    clocks: (Clock, Clock),
    /// Rising, as they are at the point of a perturbed system, and then as they are written.
    bounds: Vec<(Bound, Bound)>,
}

impl Pair {
    fn constraint(&self, at: usize) -> Constraint {
        Constraint { left: self.clocks.0, right: self.clocks.1, bound: self.bounds[at].1 }
    }
}

fn rank(system: &System, bound: Bound) -> (Bound, Bound) {
    (system.perturbation.as_ref().map_or(bound, |it| bound.at_point(it)), bound)
}

/// The same comparison with the lower-numbered clock first, and whether that had to negate it.
fn normalise(constraint: Constraint) -> (Constraint, bool) {
    let negated = constraint.left > constraint.right;
    (if negated { !constraint } else { constraint }, negated)
}

impl Differences {
    pub fn new(timebase: Timebase, observation: &Observation) -> Result<Differences, Halt> {
        let system = timebase.system;
        let conditions = system.automata.values().flat_map(|automaton| {
            let invariants =
                automaton.locations.values().flat_map(|it| it.invariants.iter().copied());
            invariants.chain(automaton.edges.values().filter_map(|edge| edge.guard))
        });
        let mut pairs = BTreeMap::new();
        for atom in atoms(system, conditions.chain(observation.formulas.iter().map(|it| it.0))) {
            if let FormulaKind::Timing(timing) = &system.formulas[atom].kind {
                add_bounds(timebase, timing, &mut pairs)?;
            }
        }
        if pairs.is_empty() {
            return Ok(Differences::default());
        }
        let mut unsteady = timebase.list_copied()?;
        unsteady.extend(system.list_stopwatches().map(clock_of));
        if pairs.keys().any(|(a, b)| unsteady.contains(a) || unsteady.contains(b)) {
            let reason =
                "a stopwatch, or a clock that is set from a clock, is compared with a clock";
            return Err(Halt::GaveUp(reason.to_owned()));
        }
        let pairs =
            pairs.into_iter().map(|(clocks, all)| Pair { clocks, bounds: Vec::from_iter(all) });
        Ok(Differences {
            first_slot: system.automata.len() + system.variables.len(),
            pairs: pairs.collect(),
            highest_reset: find_highest_reset(timebase)?,
        })
    }

    pub fn layout(&self) -> impl Iterator<Item = (i64, i64)> {
        self.pairs.iter().map(|pair| (0, pair.bounds.len() as i64))
    }

    /// The words while all clocks are equal.
    pub fn initial(&self) -> impl Iterator<Item = i64> {
        self.pairs.iter().map(|pair| pair.bounds.partition_point(|it| it.0 < Bound::ZERO) as i64)
    }

    /// Pairs of bounds of which the words take the first to be at most the second.
    pub fn list_orders(&self) -> impl Iterator<Item = (Bound, Bound)> {
        self.pairs.iter().flat_map(|pair| {
            let rising = pair.bounds.windows(2).map(|it| (it[0].1, it[1].1));
            rising.chain(pair.bounds.iter().map(|&(at_point, bound)| {
                match at_point < Bound::ZERO {
                    true => (bound, Bound::ZERO.open()),
                    false => (Bound::ZERO, bound),
                }
            }))
        })
    }

    /// The largest constant that the splits compare each clock with.
    pub fn list_constants(&self) -> impl Iterator<Item = (Clock, Ticks)> {
        self.pairs.iter().flat_map(|pair| {
            let widest = pair.bounds.iter().map(|it| it.1.ticks().abs()).max().unwrap_or(0);
            let most = widest + self.highest_reset;
            [(pair.clocks.0, most), (pair.clocks.1, most)]
        })
    }

    pub fn holds(
        &self,
        (system, discrete): (&System, &[i64]),
        clocks: (Clock, Clock),
        comparison: Comparison,
        ticks: Ticks,
    ) -> bool {
        if clocks.0 == clocks.1 {
            return comparison.holds(0, ticks);
        }
        let all_hold = Constraint::comparing(clocks, comparison, ticks).all(|constraint| {
            let (constraint, negated) = normalise(constraint);
            let at =
                self.pairs.partition_point(|it| it.clocks < (constraint.left, constraint.right));
            let bound = self.pairs[at].bounds.binary_search(&rank(system, constraint.bound));
            let bound = bound.expect("every bound in the term's range is listed") as i64;
            (discrete[self.first_slot + at] <= bound) != negated
        });
        all_hold != (comparison == Comparison::Unequal)
    }

    /// Splits the steps so that each knows the differences after it.
    pub fn track(&self, steps: &mut Transitions, among: &dyn Valuations) {
        for (at, pair) in self.pairs.iter().enumerate() {
            for step in steps.drain() {
                let (a, b) = pair.clocks;
                if !step.has_target()
                    || !step.assignments.iter().any(|it| it.clock == a || it.clock == b)
                {
                    steps.add_copy(&step);
                    continue;
                }
                for exceeded in 0..=pair.bounds.len() {
                    let above = exceeded.checked_sub(1).map(|it| !pair.constraint(it));
                    let below = (exceeded < pair.bounds.len()).then(|| pair.constraint(exceeded));
                    let case =
                        above.into_iter().chain(below).map(|it| it.before(&step.assignments));
                    let guard: Vec<_> = step.guard.iter().copied().chain(case).collect();
                    if among.admits(&guard) {
                        let case = steps.add_copy(&step);
                        (case.guard, case.target[self.first_slot + at]) = (guard, exceeded as i64);
                    }
                }
            }
        }
    }
}

fn add_bounds(
    timebase: Timebase,
    timing: &Timing,
    pairs: &mut BTreeMap<(Clock, Clock), BTreeSet<(Bound, Bound)>>,
) -> Result<(), Halt> {
    let Some(minus) = &timing.minus else { return Ok(()) };
    let (low, high) = timebase.range(timing.bound)?;
    let unit = timing.bound.unit.in_units_of(timebase.tick).min(i64::MAX.into()) as i64;
    let lefts = timing.clock.candidates();
    if (high - low) / unit > MOST_BOUNDS / (lefts.len() * minus.candidates().len()).max(1) as i64 {
        let reason = "the difference of two clocks is compared with too many values";
        return Err(Halt::GaveUp(reason.to_owned()));
    }
    let is_varied =
        timebase.system.perturbation.as_ref().is_some_and(|it| it.is_code(timing.bound.term));
    if is_varied && (low < high || lefts.iter().any(|it| minus.candidates().contains(it))) {
        let reason = "a difference of clocks is compared with a varied constant, and depends on variables too";
        return Err(Halt::GaveUp(reason.to_owned()));
    }
    let all = lefts.iter().flat_map(|&a| minus.candidates().iter().map(move |&b| (a, b)));
    for clocks in all.filter(|(a, b)| a != b).map(|(a, b)| (clock_of(a), clock_of(b))) {
        for ticks in (low..=high).step_by(unit as usize) {
            for (it, _) in Constraint::comparing(clocks, timing.comparison, ticks).map(normalise) {
                pairs
                    .entry((it.left, it.right))
                    .or_default()
                    .insert(rank(timebase.system, it.bound));
            }
        }
    }
    Ok(())
}

fn find_highest_reset(timebase: Timebase) -> Result<Ticks, Halt> {
    let system = timebase.system;
    let resets =
        system.automata.values().flat_map(|it| it.edges.values()).flat_map(|it| &it.resets);
    let effects = system.terms.values().filter_map(|term| match term.kind {
        TermKind::Assign(Target::Clock(_), term) => Some(system.assigned_time(term)),
        _ => None,
    });
    let mut values = resets.filter_map(|it| it.value).chain(effects);
    values.try_fold(0, |most, value| Ok(timebase.range(value)?.1.max(most)))
}
