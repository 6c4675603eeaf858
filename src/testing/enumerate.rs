//! Every behaviour of a tiny size.

use crate::base::{Arena, Time};
use crate::evidence::replay::{Behaviour, Grid, Walker};
use crate::evidence::trace::{Run, State};
use crate::model::{EdgeRef, System, VariableId};

/// Every behaviour whose changes and loop lie on multiples of `grid`, and whose
/// `loop_start + period` is `points` times `grid`. Their number is exponential in `points`.
pub(crate) fn all_runs(system: &System, grid: Time, points: usize) -> Vec<Run> {
    let ticks = Grid::new(system, std::iter::once(grid)).expect("a small grid");
    let mut search = Search { system, ticks, grid, points: points as i128, found: Vec::new() };
    let initial = system.automata.values().map(|automaton| automaton.initial.clone());
    let values = system.variables.map(|_, variable| variable.initial.unwrap_or(0));
    for locations in product(initial) {
        for values in search.with_any_inputs(&values) {
            let locations = locations.iter().copied().collect();
            let state = State { time: Time::ZERO, edges: Vec::new(), locations, values };
            search.extend(&mut vec![state], &Walker::new(system, ticks));
        }
    }
    search.found
}

struct Search<'a> {
    system: &'a System,
    ticks: Grid,
    grid: Time,
    points: i128,
    found: Vec<Run>,
}

impl Search<'_> {
    /// Finds the behaviours that begin with `states`.
    fn extend(&mut self, states: &mut Vec<State>, walker: &Walker) {
        let before = states[states.len() - 1].clone();
        let entered = self.ticks.place(before.time);
        for point in before.time.in_units_of(self.grid) + 1..=self.points {
            let time = self.grid * point;
            let now = self.ticks.place(time);
            if walker.stay(&before, entered..now).is_err() {
                return;
            }
            if point == self.points {
                return self.close(states);
            }
            if time < before.time + self.system.delta {
                continue;
            }
            for edges in self.edge_sets(&before) {
                let mut walker = walker.clone();
                let Ok(fired) = walker.advance(&before, edges, now) else { continue };
                for values in self.with_any_inputs(&fired.values) {
                    let after = State { values, ..fired.clone() };
                    if after.differs_from(&before) {
                        states.push(after);
                        self.extend(states, &walker);
                        states.pop();
                    }
                }
            }
        }
    }

    fn close(&mut self, states: &[State]) {
        for start in 1..self.points {
            let (loop_start, period) = (self.grid * start, self.grid * (self.points - start));
            let run = Run::looping(states.to_vec(), loop_start, period);
            let still = run.loop_index() == states.len();
            if Behaviour::replay(self.system, &run).is_ok() {
                self.found.push(run);
            }
            // All loops with no change are one behaviour.
            if still {
                break;
            }
        }
    }

    fn edge_sets(&self, state: &State) -> Vec<Vec<EdgeRef>> {
        let options = self.system.automata.iter().map(|(automaton, it)| {
            let leaving = it.edges.iter().filter(|(_, it)| it.from == state.locations[automaton]);
            leaving.map(|(edge, _)| Some(EdgeRef { automaton, edge })).chain([None]).collect()
        });
        product(options).into_iter().map(|set| set.into_iter().flatten().collect()).collect()
    }

    fn with_any_inputs(&self, values: &Arena<VariableId, i64>) -> Vec<Arena<VariableId, i64>> {
        let options = self.system.variables.iter().map(|(id, variable)| {
            let (low, high) = variable.domain.bounds();
            if variable.initial.is_some() { vec![values[id]] } else { (low..=high).collect() }
        });
        product(options).into_iter().map(Arena::from_iter).collect()
    }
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
