//! Every behaviour of a tiny size, and every state that a small network reaches on a grid.

use rustc_hash::FxHashSet;

use crate::base::{Arena, Time};
use crate::evidence::replay::{Behaviour, Grid, Walker};
use crate::evidence::trace::{Ending, Run, State};
use crate::model::{EdgeRef, System, VariableId};

/// With no `delta`, [`all_runs`] takes this many steps at one instant at most.
const MOST_AT_ONCE: usize = 2;

/// Every behaviour whose steps and loop lie on multiples of `grid`, and whose prefix and one turn
/// take `points` times `grid`. Their number is exponential in `points`.
pub(crate) fn all_runs(system: &System, grid: Time, points: usize) -> Vec<Run> {
    let mut search = Search { system, grid, points: points as i128, found: Vec::new() };
    for walker in starts(system, grid) {
        search.extend(&mut vec![walker.state.clone()], &walker);
    }
    search.found
}

/// A run that ends in each state, clocks included, that steps on multiples of `grid` reach by
/// `horizon`: shortest first, and no more than `most`. Each ends as soon as its last state is entered
/// or on a later multiple of `grid`.
pub(crate) fn all_prefixes(system: &System, grid: Time, horizon: Time, most: usize) -> Vec<Run> {
    let starts =
        starts(system, grid).into_iter().map(|walker| (vec![walker.state.clone()], walker));
    let mut waiting: std::collections::VecDeque<_> = starts.collect();
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    while let Some((states, walker)) = waiting.pop_front().filter(|_| found.len() < most) {
        let State { time, ref locations, ref values, .. } = walker.state;
        for time in (0..).map(|point| time + grid * point).take_while(|&it| it <= horizon) {
            let may_wait = walker.wait(time).is_ok();
            if !seen.insert((time, locations.clone(), values.clone(), walker.readings(time))) {
                break;
            }
            for next in successors(system, &walker, time) {
                waiting
                    .push_back(([&states[..], std::slice::from_ref(&next.state)].concat(), next));
            }
            if !may_wait {
                break;
            }
            found.push(Run {
                states: states.clone(),
                ending: Ending::Stop { time, attained: true },
            });
        }
    }
    found
}

fn starts(system: &System, grid: Time) -> Vec<Walker<'_>> {
    let ticks = Grid::new(system, std::iter::once(grid)).expect("a small grid");
    let initial = system.automata.values().map(|automaton| automaton.initial.clone());
    let values = system.variables.map(|_, variable| variable.initial.unwrap_or(0));
    let states = product(initial).into_iter().flat_map(|locations| {
        with_any_inputs(system, &values).into_iter().map(move |values| State {
            time: Time::ZERO,
            edges: Vec::new(),
            locations: locations.iter().copied().collect(),
            values,
        })
    });
    states
        .map(|it| Walker::new(system, ticks, it))
        .filter(|it| it.wait(Time::ZERO).is_ok())
        .collect()
}

/// Every step at `time`. It tries all sets of edges, and so owes nothing to replay's list of offers.
pub(crate) fn successors<'a>(system: &System, walker: &Walker<'a>, time: Time) -> Vec<Walker<'a>> {
    let before = &walker.state;
    let options = system.automata.iter().map(|(automaton, it)| {
        let leaving = it.edges.iter().filter(|(_, it)| it.from == before.locations[automaton]);
        leaving.map(|(edge, _)| Some(EdgeRef { automaton, edge })).chain([None]).collect()
    });
    let (inputs, mut found) = (with_any_inputs(system, &before.values), Vec::new());
    for edges in product(options) {
        let edges: Vec<EdgeRef> = edges.into_iter().flatten().collect();
        let changes = inputs.iter().filter(|&values| !edges.is_empty() || *values != before.values);
        let steps = changes.map_while(|values| walker.advance(time, &edges, values).ok());
        found.extend(steps.filter(|next| next.wait(time).is_ok()));
    }
    found
}

struct Search<'a> {
    system: &'a System,
    grid: Time,
    points: i128,
    found: Vec<Run>,
}

impl Search<'_> {
    /// Finds the behaviours that begin with `states`.
    fn extend(&mut self, states: &mut Vec<State>, walker: &Walker) {
        let entered = walker.state.time;
        let at_once = states[1..].iter().filter(|state| state.time == entered).count();
        let may_share = !self.system.has_delta() && at_once < MOST_AT_ONCE;
        for point in entered.in_units_of(self.grid) + i128::from(!may_share)..self.points {
            for next in successors(self.system, walker, self.grid * point) {
                states.push(next.state.clone());
                self.extend(states, &next);
                states.pop();
            }
        }
        if walker.wait(entered.max(self.grid * (self.points - 1))).is_ok() {
            self.close(states);
        }
    }

    fn close(&mut self, states: &[State]) {
        let end = self.grid * self.points;
        let looping = |index, start| Run {
            states: states.to_vec(),
            ending: Ending::Loop { index, start, period: end - start },
        };
        let last = states[states.len() - 1].time;
        let mut runs: Vec<Run> = match self.system.has_delta() {
            true => (1..self.points.min(last.in_units_of(self.grid) + 2))
                .map(|point| {
                    Run::looping(states.to_vec(), self.grid * point, end - self.grid * point)
                })
                .collect(),
            false => (1..states.len())
                .map(|index| looping(index, states[index].time))
                .chain([looping(states.len(), last)])
                .collect(),
        };
        runs.retain(|run| Behaviour::replay(self.system, run).is_ok());
        self.found.extend(runs);
    }
}

fn with_any_inputs(
    system: &System,
    values: &Arena<VariableId, i64>,
) -> Vec<Arena<VariableId, i64>> {
    let options = system.variables.iter().map(|(id, variable)| {
        let (low, high) = variable.domain.bounds();
        if variable.initial.is_some() { vec![values[id]] } else { (low..=high).collect() }
    });
    product(options).into_iter().map(Arena::from_iter).collect()
}

/// Every way to take one item from each list.
fn product<T: Clone>(lists: impl Iterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    lists.fold(vec![Vec::new()], |starts, list| {
        let longer = |start: &Vec<T>| -> Vec<Vec<T>> {
            list.iter().map(|item| [start, std::slice::from_ref(item)].concat()).collect()
        };
        starts.iter().flat_map(longer).collect()
    })
}
