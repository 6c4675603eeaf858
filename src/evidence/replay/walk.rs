//! Takes the automata along a run, for as long as a turn of the loop can differ from the last.

use std::collections::BTreeSet;
use std::ops::Range;

use super::condition::Clocks;
use super::defect::{cite, cite_edge};
use super::formula::Truths;
use super::grid::{Grid, NEVER, Place};
use super::step::{Step, Values};
use super::{Defect, Rule};
use crate::base::Arena;
use crate::evidence::trace::State;
use crate::model::{ClockId, EdgeRef, FormulaKind, System, clock_bounds};

/// The clocks of a system, part of the way along a run.
#[derive(Clone)]
pub(crate) struct Walker<'a> {
    system: &'a System,
    grid: Grid,
    last_reset: Arena<ClockId, Place>,
}

impl<'a> Walker<'a> {
    pub fn new(system: &'a System, grid: Grid) -> Walker<'a> {
        Walker { system, grid, last_reset: system.clocks.map(|_, _| 0) }
    }

    fn step<'s>(&'s self, before: &'s State, now: Place) -> Step<'s> {
        let clocks = Clocks { grid: self.grid, last_reset: &self.last_reset, now };
        Step { system: self.system, before, clocks }
    }

    /// Checks the invariants of `state` at all of `places`.
    pub fn stay(&self, state: &State, places: Range<Place>) -> Result<(), Defect> {
        for (id, automaton) in self.system.automata.iter() {
            let invariants = &automaton.locations[state.locations[id]].invariants;
            if invariants.is_empty() {
                continue;
            }
            // An invariant can only change where a clock reaches or passes one of its bounds.
            let mut tested: Vec<Place> = clock_bounds(self.system, invariants.iter().copied())
                .map(|(clock, bound)| self.last_reset[clock] + self.grid.place(bound))
                .flat_map(|reached| [reached, reached + 1])
                .chain([places.start])
                .filter(|place| places.contains(place))
                .collect();
            tested.sort();
            for place in tested {
                let checked = self.step(state, place).check_invariants(id);
                checked.map_err(|defect| defect.at(self.grid.time(place)))?;
            }
        }
        Ok(())
    }

    /// Fires `edges` at `now`, and gives the state after them, in which the signals are unchanged.
    pub fn advance(
        &mut self,
        before: &State,
        edges: Vec<EdgeRef>,
        now: Place,
    ) -> Result<State, Defect> {
        let values = self.fire(before, &edges, now)?;
        let mut locations = before.locations.clone();
        for &edge in &edges {
            locations[edge.automaton] = self.system.edge(edge).to;
        }
        Ok(State { time: self.grid.time(now), edges, locations, values })
    }

    /// A defect changes no clock.
    fn fire(&mut self, before: &State, edges: &[EdgeRef], now: Place) -> Result<Values, Defect> {
        let step = self.step(before, now);
        let fired = step.fire(edges).and_then(|values| {
            edges.iter().try_for_each(|edge| step.check_invariants(edge.automaton))?;
            Ok(values)
        });
        let values = fired.map_err(|defect| defect.at(self.grid.time(now)))?;
        self.reset(edges, now);
        Ok(values)
    }

    fn reset(&mut self, edges: &[EdgeRef], now: Place) {
        for clock in edges.iter().flat_map(|&edge| self.system.edge(edge).reset_clocks()) {
            self.last_reset[clock] = now;
        }
    }

    /// Goes from `before` to `after` at the start of `places`, and stays there throughout.
    fn enter(&mut self, before: &State, after: &State, places: Range<Place>) -> Result<(), Defect> {
        let values = self.fire(before, &after.edges, places.start)?;
        check_effect(self.system, before, after, &values)
            .map_err(|defect| defect.at(self.grid.time(places.start)))?;
        self.stay(after, places)
    }
}

/// Checks edges, invariants and `live` on the whole infinite run.
pub(super) fn check(truths: &Truths) -> Result<(), Defect> {
    let Truths { system, run, grid, ref places, loop_index, period, .. } = *truths;
    let states = &run.states;
    // The loop's first state has two predecessors, so it stays even where it changes nothing.
    let kept: Vec<usize> = (0..states.len())
        .filter(|&i| i == 0 || i == loop_index || states[i].differs_from(&states[i - 1]))
        .collect();
    let wrap = places.get(loop_index).map_or(NEVER, |first| first + period);
    let held = |k: usize, shift: Place| {
        places[kept[k]] + shift..kept.get(k + 1).map_or(wrap, |&next| places[next]) + shift
    };

    let mut walker = Walker::new(system, grid);
    walker.stay(&states[0], held(0, 0))?;
    for k in 1..kept.len() {
        walker.enter(&states[kept[k - 1]], &states[kept[k]], held(k, 0))?;
    }
    if loop_index < states.len() {
        let first = kept.partition_point(|&index| index < loop_index);
        let mut before = &states[states.len() - 1];
        for turn in telling_turns(&walker, places[loop_index], period) {
            for &index in &kept[first..] {
                walker.reset(&states[index].edges, places[index] + (turn - 1) * period);
            }
            for k in first..kept.len() {
                walker.enter(before, &states[kept[k]], held(k, turn * period))?;
                before = &states[kept[k]];
            }
        }
    }
    check_live(system, &states[loop_index..], &states[states.len() - 1])
}

/// The turns, after turn 0, that stand for all. A clock that the loop resets reads the same on
/// each of them, so turns differ only once another clock has reached or passed a bound.
fn telling_turns(after_first_turn: &Walker, start: Place, period: Place) -> BTreeSet<i128> {
    let Walker { system, grid, last_reset } = after_first_turn;
    let mut turns = BTreeSet::from([1]);
    for formula in system.formulas.values() {
        if let FormulaKind::Clock(clock, _, bound) = formula.kind
            && last_reset[clock] < start
        {
            let turn = (last_reset[clock] + grid.place(bound) - start).div_euclid(period);
            if turn >= 1 {
                turns.extend([turn, turn + 1]);
            }
        }
    }
    turns
}

/// Checks that `after` is what its edges make of `before`; they left the variables at `values`.
fn check_effect(
    system: &System,
    before: &State,
    after: &State,
    values: &Values,
) -> Result<(), Defect> {
    let mut edges = after.edges.iter().peekable();
    for (id, automaton) in system.automata.iter() {
        let fired = edges.next_if(|edge| edge.automaton == id).copied();
        let expected = fired.map_or(before.locations[id], |edge| system.edge(edge).to);
        if after.locations[id] != expected {
            let (name, found) = (&automaton.name, &automaton.locations[after.locations[id]].name);
            let message = match fired {
                Some(edge) => format!("{name} is in {found} after {}", cite_edge(system, edge)),
                None => {
                    let from = &automaton.locations[expected].name;
                    format!("{name} goes from {from} to {found}, but none of its edges fires")
                }
            };
            return Err(Defect::new(Rule::Edge, message));
        }
    }
    for (id, variable) in system.variables.iter() {
        if variable.initial.is_some() && after.values[id] != values[id] {
            let name = cite(system, &variable.name, variable.span);
            let [found, expected] = [after.values[id], values[id]].map(|v| variable.domain.show(v));
            let message = if after.edges.is_empty() {
                format!("{name} goes from {expected} to {found}, but no edge fires")
            } else {
                let edges: Vec<_> =
                    after.edges.iter().map(|&edge| cite_edge(system, edge)).collect();
                format!(
                    "{name} is {found}, but it must be {expected} after {}",
                    edges.join(" and ")
                )
            };
            return Err(Defect::new(Rule::Edge, message));
        }
    }
    Ok(())
}

fn check_live(system: &System, repeated: &[State], last: &State) -> Result<(), Defect> {
    let mut moves = system.automata.map(|_, _| false);
    for edge in repeated.iter().flat_map(|state| &state.edges) {
        moves[edge.automaton] = true;
    }
    for (id, automaton) in system.automata.iter() {
        let location = &automaton.locations[last.locations[id]];
        if location.live && !moves[id] {
            let location = cite(system, &location.name, location.span);
            let message =
                format!("{} stays in {location} for ever, but it is live", automaton.name);
            return Err(Defect::new(Rule::Live, message));
        }
    }
    Ok(())
}
