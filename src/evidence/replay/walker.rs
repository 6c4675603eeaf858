//! A state with its clocks, and the delay and the step that lead to the next.

use super::condition::{Valuation, Values};
use super::grid::{Grid, HalfTick};
use super::instant::Instant;
use super::obstacle::Obstacle;
use super::reading::{Reading, Rounds, Watch};
use super::step::Store;
use super::{Defect, Rule};
use crate::base::{Arena, Id, Time};
use crate::evidence::trace::State;
use crate::model::{ClockId, EdgeRef, System};

/// A system part of the way along a run, where it has just entered a state.
#[derive(Clone)]
pub(crate) struct Walker<'a> {
    pub(super) system: &'a System,
    pub(super) grid: Grid,
    pub state: State,
    pub(super) entered: HalfTick,
    /// After those of the system comes one more, which every change resets.
    pub(super) clocks: Arena<ClockId, Reading>,
    pub(super) rounds: Rounds,
}

impl<'a> Walker<'a> {
    /// Whether `start` is an initial state, and keeps its invariants, is not checked.
    pub fn new(system: &'a System, grid: Grid, start: State) -> Walker<'a> {
        let clocks = (0..=system.clocks.len()).map(|_| Reading::default()).collect();
        Walker::enter(system, grid, start, clocks)
    }

    pub(super) fn enter(
        system: &'a System,
        grid: Grid,
        state: State,
        clocks: Arena<ClockId, Reading>,
    ) -> Walker<'a> {
        let mut clocks = clocks.map(|_, &reading| Reading { rate: 1, ..reading });
        for (id, automaton) in system.automata.iter() {
            for stopwatch in &automaton.locations[state.locations[id]].stopwatches {
                // An undefined one is met with the invariants.
                if let Ok(Some(clock)) = Valuation::new(system, &state).stopped(stopwatch) {
                    clocks[clock].rate = 0;
                }
            }
        }
        let entered = grid.place(state.time);
        Walker { system, grid, state, entered, clocks, rounds: Rounds::default() }
    }

    /// The point `waited` after the state was entered.
    pub(super) fn after(&self, waited: Reading) -> Instant<'_> {
        let Walker { system, grid, ref state, entered, ref clocks, ref rounds } = *self;
        Instant { system, grid, state, entered, clocks, rounds, waited, watch: Watch::new(rounds) }
    }

    /// The point at `time`, if the state lasts that long.
    pub fn at(&self, time: Time) -> Instant<'_> {
        self.after(Reading::fixed(self.grid.place(time) - self.entered))
    }

    /// What the clocks read at `time`, and with a `delta` the gap so far, as far as it matters.
    #[cfg(test)]
    pub fn readings(&self, time: Time) -> Vec<HalfTick> {
        let now = self.at(time);
        let gap = now.since_change().value.min(self.grid.place(self.system.delta));
        self.system
            .clocks
            .ids()
            .map(|it| self.clocks[it].after(now.waited).value)
            .chain([gap])
            .collect()
    }

    /// Checks that the state may last until `time`, that instant included.
    #[cfg(test)]
    pub fn wait(&self, time: Time) -> Result<(), Defect> {
        self.stay(Some(self.grid.place(time) - self.entered))
    }

    /// The same for a delay of this length, or else for ever.
    pub(super) fn stay(&self, delay: Option<HalfTick>) -> Result<(), Defect> {
        let start = self.after(Reading::default());
        if delay != Some(0) {
            start.check_no_urgency().map_err(|obstacle| start.blame(obstacle))?;
        }
        let mut next = Some(start);
        while let Some(now) = next {
            now.check_invariants().map_err(|obstacle| now.blame(obstacle))?;
            next = now.later(delay);
        }
        Ok(())
    }

    /// Waits until `time`, where `edges` fire and the signals take their values from `wanted`.
    /// The invariants of the new state are checked when it is waited in, for however short a time.
    pub fn advance(
        &self,
        time: Time,
        edges: &[EdgeRef],
        wanted: &Values,
    ) -> Result<Walker<'a>, Defect> {
        let (system, now) = (self.system, self.at(time));
        let is_change =
            !edges.is_empty() || system.inputs().any(|it| wanted[it] != self.state.values[it]);
        if is_change {
            self.check_gap(&now)?;
        }
        self.stay(Some(now.waited.value - HalfTick::from(system.steps_may_mend_invariants())))?;
        let store = now.take(edges, wanted).map_err(|obstacle| now.blame(obstacle))?;
        let mut values = store.values.into_owned();
        system.inputs().for_each(|input| values[input] = wanted[input]);
        let mut clocks = store.clocks.map(|_, reading| reading.after(now.waited));
        if is_change {
            clocks[ClockId::new(system.clocks.len())] = Reading::default();
        }
        let mut edges = edges.to_vec();
        edges.sort();
        let state = State { time, locations: now.targets(&edges), edges, values };
        Ok(Walker {
            rounds: self.rounds.clone(),
            ..Walker::enter(system, self.grid, state, clocks)
        })
    }

    fn check_gap(&self, now: &Instant) -> Result<(), Defect> {
        let (gap, delta) = (now.since_change().value, self.system.delta);
        if gap >= self.grid.place(delta) {
            return Ok(());
        }
        let (gap, time) = (self.grid.time(gap), now.time());
        let message = format!(
            "a change comes only {gap} after time {}, but changes must be at least \
             delta = {delta} apart",
            time - gap
        );
        Err(Defect::new(Rule::Delta, message).at(time))
    }
}

impl<'a> Instant<'a> {
    /// The orders in which the updates of `edges` may run: several only if several vectors fit.
    pub(super) fn orders(&self, edges: &[EdgeRef]) -> Vec<Vec<EdgeRef>> {
        let orders = self.vector_orders(edges);
        if orders.is_empty() { vec![edges.to_vec()] } else { orders }
    }

    /// Fires `edges`, if there is a choice in the order that leaves the `wanted` values.
    fn take(&self, edges: &[EdgeRef], wanted: &Values) -> Result<Store<'a>, Obstacle> {
        let outcomes = self.orders(edges).into_iter().map(|order| self.fire(&order));
        let misfit = |outcome: &Result<Store, _>| {
            outcome.as_ref().map_or(2, |it| u8::from(*it.values != *wanted))
        };
        let store = outcomes.min_by_key(misfit).unwrap_or(Ok(self.store()))?;
        self.check_priority(edges)?;
        Ok(store)
    }
}
