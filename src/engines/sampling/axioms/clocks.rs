//! What can be told about clocks without running the model. Neither fact changes a behaviour.

use std::collections::{BTreeMap, BTreeSet};

use super::scope::Mentions;
use crate::base::{Arena, Time};
use crate::model::{
    Automaton, AutomatonId, ClockId, Comparison, FormulaId, FormulaKind, LocationId, System,
};

/// An upper bound on a clock. The order is that of strength, the strongest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ceiling {
    pub bound: Time,
    pub closed: bool,
}

type Ceilings = BTreeMap<ClockId, Ceiling>;
pub(super) type Deadlines = Arena<LocationId, Ceilings>;

impl Ceiling {
    /// The ceiling that `formula` is, if it is one.
    pub fn stated_by(system: &System, formula: FormulaId) -> Option<(ClockId, Ceiling)> {
        match system.formulas[formula].kind {
            FormulaKind::Clock(clock, kind @ (Comparison::Less | Comparison::AtMost), bound) => {
                Some((clock, Ceiling { bound, closed: kind == Comparison::AtMost }))
            }
            _ => None,
        }
    }
}

/// Who reads and who resets each clock.
pub(super) struct ClockUse<'a> {
    system: &'a System,
    readers: Arena<ClockId, BTreeSet<AutomatonId>>,
    resetters: Arena<ClockId, BTreeSet<AutomatonId>>,
}

impl<'a> ClockUse<'a> {
    pub fn new(system: &'a System) -> Self {
        let mut readers = system.clocks.map(|_, _| BTreeSet::new());
        let mut resetters = readers.clone();
        for (id, automaton) in system.automata.iter() {
            for &clock in read_in(system, automaton).values().flatten() {
                readers[clock].insert(id);
            }
            for clock in automaton.edges.values().flat_map(|edge| edge.reset_clocks()) {
                resetters[clock].insert(id);
            }
        }
        ClockUse { system, readers, resetters }
    }

    /// Whether no other automaton resets the clock.
    pub fn is_private(&self, clock: ClockId, automaton: AutomatonId) -> bool {
        self.resetters[clock].iter().all(|&other| other == automaton)
    }

    /// For the clocks that only this automaton reads: the locations from which it resets them
    /// before it reads them again. There they may be reset at any time, so that states which
    /// differ in nothing else become one.
    pub fn dead(&self, id: AutomatonId) -> Vec<(ClockId, LocationId)> {
        let automaton = &self.system.automata[id];
        let mut needed = read_in(self.system, automaton);
        let mut own: BTreeSet<ClockId> = needed.values().flatten().copied().collect();
        own.retain(|&clock| self.readers[clock].len() == 1);
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for edge in automaton.edges.values().rev() {
                for clock in needed[edge.to].clone() {
                    grew |= !edge.resets_clock(clock) && needed[edge.from].insert(clock);
                }
            }
        }
        let dead_in = |(location, needed)| own.difference(needed).map(move |&c| (c, location));
        needed.iter().flat_map(dead_in).collect()
    }

    /// The ceilings that hold in each location, up to the instant of leaving it. A location that
    /// must be left is left by an edge, in time for that edge's guard and for what follows it.
    /// Prefixes that break these cannot go on for ever, and a prover need not wait to see so.
    pub fn deadlines(&self, id: AutomatonId) -> Deadlines {
        let automaton = &self.system.automata[id];
        let mut known = automaton.locations.map(|_, location| {
            let mut all = Ceilings::new();
            location.invariants.iter().for_each(|&f| tighten(&mut all, self.ceilings(id, f)));
            all
        });
        let mut exits = automaton.locations.map(|_, _| Vec::new());
        for edge in automaton.edges.values() {
            let guard = edge.guard.map(|guard| self.ceilings(id, guard)).unwrap_or_default();
            exits[edge.from].push((edge, guard));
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

    /// The ceilings on private clocks among the conjuncts of a condition.
    fn ceilings(&self, automaton: AutomatonId, condition: FormulaId) -> Ceilings {
        let mut all = Ceilings::new();
        for conjunct in self.system.conjuncts(condition) {
            let found = match self.system.formulas[conjunct].kind {
                FormulaKind::Clock(clock, Comparison::Equal, bound) => {
                    Some((clock, Ceiling { bound, closed: true }))
                }
                _ => Ceiling::stated_by(self.system, conjunct),
            };
            tighten(&mut all, found.filter(|&(clock, _)| self.is_private(clock, automaton)));
        }
        all
    }
}

/// The clocks in each location's invariants and in the guards of its edges.
fn read_in(system: &System, automaton: &Automaton) -> Arena<LocationId, BTreeSet<ClockId>> {
    let mut conditions = automaton.locations.map(|_, location| location.invariants.clone());
    automaton.edges.values().for_each(|edge| conditions[edge.from].extend(edge.guard));
    conditions.map(|_, conditions| Mentions::of(system, conditions.iter().copied()).clocks)
}

fn tighten(all: &mut Ceilings, more: impl IntoIterator<Item = (ClockId, Ceiling)>) {
    for (clock, ceiling) in more {
        all.entry(clock).and_modify(|old| *old = ceiling.min(*old)).or_insert(ceiling);
    }
}

/// What holds if either does.
fn loosen(first: Ceilings, second: Ceilings) -> Ceilings {
    let weaker =
        |(clock, ceiling): (ClockId, Ceiling)| Some((clock, ceiling.max(*second.get(&clock)?)));
    first.into_iter().filter_map(weaker).collect()
}
