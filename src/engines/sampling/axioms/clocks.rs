//! Where a clock's value does not matter. To reset it there changes no behaviour.

use std::collections::BTreeSet;

use crate::base::Arena;
use crate::model::{Accesses, Automaton, AutomatonId, Cell, ClockId, LocationId, Part, System};

/// The automata that read each clock.
pub(super) struct Readers<'a> {
    system: &'a System,
    by_clock: Arena<ClockId, BTreeSet<AutomatonId>>,
}

impl<'a> Readers<'a> {
    pub fn new(system: &'a System) -> Self {
        let mut by_clock = system.clocks.map(|_, _| BTreeSet::new());
        for (id, automaton) in system.automata.iter() {
            for &clock in read_in(system, automaton).values().flatten() {
                by_clock[clock].insert(id);
            }
        }
        Readers { system, by_clock }
    }

    /// For the clocks that only this automaton reads: the locations from which it resets them
    /// before it reads them again. There they may be reset at any time, so that states which
    /// differ in nothing else become one.
    pub fn dead(&self, id: AutomatonId) -> Vec<(ClockId, LocationId)> {
        let automaton = &self.system.automata[id];
        let mut needed = read_in(self.system, automaton);
        let mut own: BTreeSet<ClockId> = needed.values().flatten().copied().collect();
        own.retain(|&clock| self.by_clock[clock].len() == 1);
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
}

/// The clocks in each location's invariants and in the guards of its edges.
fn read_in(system: &System, automaton: &Automaton) -> Arena<LocationId, BTreeSet<ClockId>> {
    let mut conditions = automaton.locations.map(|_, location| location.invariants.clone());
    automaton.edges.values().for_each(|edge| conditions[edge.from].extend(edge.guard));
    conditions.map(|_, conditions| {
        let reads = Accesses::of(system, conditions.iter().copied().map(Part::Formula)).reads;
        reads.into_iter().filter_map(Cell::clock).collect()
    })
}
