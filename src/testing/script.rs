//! Runs written out in a line, for tests that need one in particular.

use num_rational::Ratio;

use crate::base::Time;
use crate::evidence::trace::{Ending, Run, State};
use crate::model::{EdgeRef, System};

pub(crate) fn time(text: &str) -> Time {
    Time::new(text.parse::<Ratio<i128>>().expect("a time"))
}

/// Reads such as `0 p=true; 3/2 A>busy n=1; 4 A>idle#2; loop 3/2 5`, without replaying it.
///
/// Each entry is a time and what changes then. `A>busy` fires the first edge from where `A` is to
/// `busy`, `#2` the second, and `A@busy` puts `A` there with no edge. Variables change only as
/// written. With no `delta`, each entry is a step, but for a first one at 0 that fires no edge.
///
/// `loop` gives the start, the period, and the index if the start does not tell it. `stop 5` and
/// `before 5` end the run, and so does `abort 5 A>busy`. With none, nothing more ever changes.
pub(crate) fn scripted_run(system: &System, script: &str) -> Run {
    let mut states = vec![State {
        time: Time::ZERO,
        edges: Vec::new(),
        locations: system.automata.map(|_, automaton| automaton.initial[0]),
        values: system.variables.map(|_, it| it.initial.unwrap_or(it.domain.bounds().0)),
    }];
    let mut started = false;
    for entry in script.split(';') {
        match entry.split_whitespace().collect::<Vec<_>>()[..] {
            [] => {}
            ["loop", start, period] => return Run::looping(states, time(start), time(period)),
            ["loop", start, period, index] => {
                let (index, start, period) =
                    (index.parse().expect(index), time(start), time(period));
                return Run { states, ending: Ending::Loop { index, start, period } };
            }
            [word @ ("stop" | "before"), at] => {
                return Run {
                    states,
                    ending: Ending::Stop { time: time(at), attained: word == "stop" },
                };
            }
            ["abort", at, ref changes @ ..] => {
                let mut tried = State { edges: Vec::new(), ..states[states.len() - 1].clone() };
                changes.iter().for_each(|change| apply(system, &mut tried, change));
                return Run {
                    states,
                    ending: Ending::Abort { time: time(at), edges: tried.edges },
                };
            }
            [at, ref changes @ ..] => {
                let is_step = !system.has_delta() && (started || entry.contains('>'));
                started = true;
                if at != "0" || is_step {
                    let last = states[states.len() - 1].clone();
                    states.push(State { time: time(at), edges: Vec::new(), ..last });
                }
                let state = states.last_mut().expect("a first state");
                changes.iter().for_each(|change| apply(system, state, change));
                state.edges.sort();
            }
        }
    }
    let start = states[states.len() - 1].time + system.pace();
    Run::looping(states, start, system.pace())
}

fn apply(system: &System, state: &mut State, change: &str) {
    let (name, rest) = change.split_once(['=', '>', '@']).expect(change);
    if change.contains('=') {
        let (id, variable) = system.variables.iter().find(|(_, it)| it.name == name).expect(name);
        let (low, high) = variable.domain.bounds();
        let named = || (low..=high).find(|&value| variable.domain.show(value) == rest);
        state.values[id] = rest.parse().ok().or_else(named).expect(rest);
        return;
    }
    let (id, automaton) = system.automata.iter().find(|(_, it)| it.name == name).expect(name);
    let (target, rank) = rest.split_once('#').unwrap_or((rest, "1"));
    let (to, _) = automaton.locations.iter().find(|(_, it)| it.name == target).expect(target);
    if change.contains('>') {
        let from = state.locations[id];
        let mut parallel = automaton.edges.iter().filter(|(_, it)| (it.from, it.to) == (from, to));
        let (edge, _) = parallel.nth(rank.parse::<usize>().expect(rank) - 1).expect(change);
        state.edges.push(EdgeRef { automaton: id, edge });
    }
    state.locations[id] = to;
}
