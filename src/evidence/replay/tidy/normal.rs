//! The shortest way to write a run down.

use super::Run;
use crate::base::Time;
use crate::evidence::trace::State;
use crate::model::System;

/// The same behaviour, in which every listed state is a change, and the loop is as short as it can
/// be and starts at a change, as early as it can. An empty loop starts `delta` after the last change.
pub(super) fn normalise(system: &System, mut run: Run) -> Run {
    // After one shift the loop's first state has the same predecessor on every turn.
    if let Some(first) = run.states.get(run.loop_index()).cloned() {
        run.loop_start =
            run.states.get(run.loop_index() + 1).map_or(first.time + run.period, |it| it.time);
        run.states.push(State { time: first.time + run.period, ..first });
    }
    run.states.dedup_by(|state, before| !state.differs_from(before));
    let mut first = run.loop_index();
    let repeated = &run.states[first..];
    if repeated.is_empty() {
        let last = run.states[first - 1].time;
        return Run { loop_start: last + system.delta, period: system.delta, ..run };
    }

    let turns = (2..=repeated.len()).rev().find(|&turns| {
        let (length, period) = (repeated.len() / turns, run.period / turns as i128);
        repeated.len().is_multiple_of(turns)
            && repeated.iter().zip(&repeated[length..]).all(|(a, b)| recurs(a, b, period))
    });
    if let Some(turns) = turns {
        run.states.truncate(first + repeated.len() / turns);
        run.period = run.period / turns as i128;
    }
    while first > 1 && recurs(&run.states[first - 1], &run.states[run.states.len() - 1], run.period)
    {
        run.states.pop();
        first -= 1;
    }
    Run { loop_start: run.states[first].time, ..run }
}

fn recurs(state: &State, later: &State, period: Time) -> bool {
    (&state.edges, &state.locations, &state.values)
        == (&later.edges, &later.locations, &later.values)
        && state.time + period == later.time
}
