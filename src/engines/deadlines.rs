//! The deadlines that `live`, invariants and guards imply.
//!
//! Guarantee: every behaviour keeps them. A run that misses one cannot go on for ever, and an
//! engine that knows so need not follow it.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::{Arena, Time};
use crate::model::{
    AutomatonId, ClockId, Comparison, Formula, FormulaId, FormulaKind, LocationId, System,
};

/// An upper bound on a clock. The order is that of strength, the strongest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct UpperBound {
    pub bound: Time,
    pub closed: bool,
}

type UpperBounds = BTreeMap<ClockId, UpperBound>;
pub(super) type Deadlines = Arena<LocationId, UpperBounds>;

impl UpperBound {
    /// The upper bound that `formula` is, if it is one.
    pub fn stated_by(system: &System, formula: FormulaId) -> Option<(ClockId, UpperBound)> {
        match system.formulas[formula].kind {
            FormulaKind::Clock(clock, kind @ (Comparison::Less | Comparison::AtMost), bound) => {
                Some((clock, UpperBound { bound, closed: kind == Comparison::AtMost }))
            }
            _ => None,
        }
    }

    pub fn comparison(self) -> Comparison {
        if self.closed { Comparison::AtMost } else { Comparison::Less }
    }
}

/// The automata that reset each clock, in a model of tamtl's own dialect.
pub(super) struct Resetters<'a> {
    system: &'a System,
    by_clock: Arena<ClockId, BTreeSet<AutomatonId>>,
    /// A bound on one of these need never be reached, so it does not end a stay.
    stopwatches: BTreeSet<ClockId>,
}

impl<'a> Resetters<'a> {
    pub fn new(system: &'a System) -> Self {
        let mut by_clock = system.clocks.map(|_, _| BTreeSet::new());
        for (id, automaton) in system.automata.iter() {
            for clock in automaton.edges.values().flat_map(|edge| edge.reset_clocks()) {
                by_clock[clock].insert(id);
            }
        }
        Resetters { system, by_clock, stopwatches: system.list_stopwatches().collect() }
    }

    /// Whether no other automaton resets the clock.
    pub fn is_private(&self, clock: ClockId, automaton: AutomatonId) -> bool {
        self.by_clock[clock].iter().all(|&other| other == automaton)
    }

    /// The upper bounds that hold in each location, up to the instant of leaving it. A location that
    /// must be left is left by an edge, in time for that edge's guard and for what follows it.
    pub fn deadlines(&self, id: AutomatonId) -> Deadlines {
        let automaton = &self.system.automata[id];
        let mut known = automaton.locations.map(|_, it| self.upper_bounds(id, &it.invariants));
        let mut exits = automaton.locations.map(|_, _| Vec::new());
        for edge in automaton.edges.values() {
            exits[edge.from].push((edge, self.upper_bounds(id, edge.guard.as_slice())));
        }
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for (location, exits) in exits.iter().rev() {
                if !automaton.locations[location].live && known[location].is_empty() {
                    continue;
                }
                let by_each = exits.iter().map(|(edge, guard)| {
                    let mut all = known[edge.to].clone();
                    all.retain(|clock, _| !edge.resets_clock(*clock));
                    tighten(&mut all, guard.clone());
                    all
                });
                let implied = by_each.reduce(loosen).unwrap_or_default();
                let before = known[location].clone();
                tighten(&mut known[location], implied);
                grew |= known[location] != before;
            }
        }
        known
    }

    /// The upper bounds on private clocks among the conjuncts of some conditions.
    fn upper_bounds(&self, automaton: AutomatonId, conditions: &[FormulaId]) -> UpperBounds {
        let mut all = UpperBounds::new();
        for conjunct in conditions.iter().flat_map(|&it| self.system.conjuncts(it)) {
            let found = match self.system.formulas[conjunct].kind {
                FormulaKind::Clock(clock, Comparison::Equal, bound) => {
                    Some((clock, UpperBound { bound, closed: true }))
                }
                _ => UpperBound::stated_by(self.system, conjunct),
            };
            let found = found.filter(|(clock, _)| !self.stopwatches.contains(clock));
            tighten(&mut all, found.filter(|&(clock, _)| self.is_private(clock, automaton)));
        }
        all
    }
}

/// The system with its deadlines as invariants, if that adds any. It has the same behaviours, but
/// fewer runs. In other tools' dialects there is none, since a run that aborts counts there.
pub(super) fn with_deadlines(system: &System) -> Option<System> {
    let (resetters, mut stricter) = (Resetters::new(system), None);
    for (id, automaton) in system.automata.iter().filter(|_| !system.dialect.aborts()) {
        for (at, deadlines) in resetters.deadlines(id).iter() {
            let location = &automaton.locations[at];
            let stated = resetters.upper_bounds(id, &location.invariants);
            for (&clock, upper_bound) in
                deadlines.iter().filter(|it| stated.get(it.0) != Some(it.1))
            {
                let stricter: &mut System = stricter.get_or_insert_with(|| system.clone());
                let kind = FormulaKind::Clock(clock, upper_bound.comparison(), upper_bound.bound);
                let invariant = stricter.formulas.push(Formula { kind, span: location.span });
                stricter.automata[id].locations[at].invariants.push(invariant);
            }
        }
    }
    stricter
}

fn tighten(all: &mut UpperBounds, more: impl IntoIterator<Item = (ClockId, UpperBound)>) {
    for (clock, upper_bound) in more {
        all.entry(clock).and_modify(|old| *old = upper_bound.min(*old)).or_insert(upper_bound);
    }
}

/// What holds if either does.
fn loosen(first: UpperBounds, second: UpperBounds) -> UpperBounds {
    let weaker = |(clock, upper_bound): (ClockId, UpperBound)| {
        Some((clock, upper_bound.max(*second.get(&clock)?)))
    };
    first.into_iter().filter_map(weaker).collect()
}
