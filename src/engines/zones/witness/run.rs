//! A course with its times, written as a run of the model.

use std::ops::Range;

use super::{Course, Schedule, differences, stopwatches};
use crate::base::{Halt, Id, Interval, Stop, Time};
use crate::engines::zones::clocks::Piece;
use crate::engines::zones::network::Network;
use crate::engines::zones::space::{Finish, Move, Space, Status};
use crate::evidence::trace::{Ending, Pump, Run, State};
use crate::model::LocationId;

/// How many turns of a cycle go before the loop, and how many make it up, in the order of trying.
/// The first turns may differ from all later ones, and the times may repeat only after several.
const TURNS: [(usize, usize); 5] = [(0, 1), (1, 1), (3, 1), (2, 2), (3, 3)];

fn schedule(network: &Network, course: Course, stop: &Stop) -> Result<Option<Schedule>, Halt> {
    let mut moves = course.stem.iter().chain(course.cycle).chain(course.tail);
    match moves.any(|it| !it.stopped.is_empty()) {
        true => stopwatches::schedule(course, network.tick, stop),
        false => differences::schedule(course, network.tick, stop),
    }
}

/// The run that takes these moves, of which the last has no target, if any times fit them.
pub(crate) fn realise_path(
    space: &mut dyn Space,
    path: &[Move],
    stop: &Stop,
) -> Result<Option<Run>, Halt> {
    let course = Course { stem: path, cycle: &[], tail: &[], takes_time: false };
    let Some(found) = schedule(space.network(), course, stop)? else { return Ok(None) };
    let (end, time) = (&path[path.len() - 1], found.times[path.len() - 1]);
    // Only an undefined invariant at the start leaves no earlier move.
    let before = &path[..(path.len() - 1).max(1)];
    let states = list_states(space.network(), before, &found.times);
    let ending = match end.status {
        Status::Final(Finish::Wait) => {
            let pieces = space.waiting(&before[before.len() - 1].target);
            match find_longest_wait(&pieces, &found.readings, space.network().tick) {
                Some((wait, attained)) => Ending::Stop { time: time + wait, attained },
                None => return Ok(Some(rest_for_ever(space.network(), states))),
            }
        }
        Status::Fault(_) if space.network().system.dialect.aborts() => {
            let mut edges = end.edges.clone();
            edges.sort();
            Ending::Abort { time, edges }
        }
        _ => Ending::Stop { time, attained: true },
    };
    Ok(Some(Run { states, ending }))
}

/// A run that takes `stem` and then `cycle` for ever, if there is one whose delays repeat.
pub(crate) fn realise_lasso(
    space: &dyn Space,
    stem: &[Move],
    cycle: &[Move],
    stop: &Stop,
) -> Result<Option<Run>, Halt> {
    let network = space.network();
    let turns = |count: usize| cycle.iter().cycle().take(count * cycle.len()).cloned();
    for (before, within) in TURNS {
        let (stem, cycle): (Vec<_>, Vec<_>) =
            (stem.iter().cloned().chain(turns(before)).collect(), turns(within).collect());
        for takes_time in [true, false].into_iter().filter(|&it| it || !space.needs_divergence()) {
            let course = Course { stem: &stem, cycle: &cycle, tail: &[], takes_time };
            if let Some(found) = schedule(network, course, stop)? {
                return Ok(Some(write_lasso(network, course, &found)));
            }
        }
    }
    Ok(None)
}

/// Runs that repeat this part of a path, in which time passes, and then take the rest of it. They
/// have yet to be replayed: only the first two turns have been looked at.
pub(crate) fn realise_pump(
    network: &Network,
    path: &[Move],
    cycle: Range<usize>,
    stop: &Stop,
) -> Result<Option<Pump>, Halt> {
    let (stem, tail) = (&path[..cycle.start], &path[cycle.end..]);
    let course = Course { stem, cycle: &path[cycle.clone()], tail, takes_time: true };
    Ok(schedule(network, course, stop)?.map(|found| Pump {
        lasso: write_lasso(network, course, &found),
        exit: list_states(network, &tail[..tail.len() - 1], &found.times[cycle.end..]),
        end: found.times[path.len() - 1],
    }))
}

fn write_lasso(network: &Network, course: Course, found: &Schedule) -> Run {
    let mut states = list_states(network, course.stem, &found.times);
    let index = states.len();
    states.extend(list_states(network, course.cycle, &found.times[course.stem.len()..]));
    match states.get(index).map(|first| first.time) {
        Some(start) => Run { states, ending: Ending::Loop { index, start, period: found.period } },
        None => rest_for_ever(network, states),
    }
}

fn rest_for_ever(network: &Network, states: Vec<State>) -> Run {
    let (last, pause) = (states[states.len() - 1].time, network.system.delta.max(network.tick));
    Run::looping(states, last + pause, pause)
}

fn list_states(network: &Network, moves: &[Move], times: &[Time]) -> Vec<State> {
    let state = |(step, &time): (&Move, &Time)| {
        let (locations, values) =
            step.target[..network.count_visible()].split_at(network.system.automata.len());
        let mut edges = step.edges.clone();
        edges.sort();
        let locations = locations.iter().map(|&it| LocationId::new(it as usize)).collect();
        State { time, edges, locations, values: values.iter().copied().collect() }
    };
    moves.iter().zip(times).filter(|(it, _)| it.is_step).map(state).collect()
}

/// How long the clocks can run on from `readings` within `pieces`, and whether that long is still
/// within them. None if there is no limit.
fn find_longest_wait(pieces: &[Piece], readings: &[Time], tick: Time) -> Option<(Time, bool)> {
    let delays = |piece: &Piece| {
        piece.iter().try_fold(Interval::onwards(Time::ZERO), |delays, it| {
            let (bound, closed) = (tick * it.bound.ticks().into(), it.bound.is_closed());
            let slack = bound - readings[it.left.index()] + readings[it.right.index()];
            delays.meet(match it.is_upper() {
                true => Interval { high: Some(slack), high_closed: closed, ..delays },
                false => Interval { low_closed: closed, ..Interval::onwards(Time::ZERO - slack) },
            })
        })
    };
    let mut stretches: Vec<Interval> = pieces.iter().filter_map(delays).collect();
    stretches.sort_by_key(|it| (it.low, !it.low_closed));
    stretches.into_iter().try_fold((Time::ZERO, true), |end, next| {
        let joins = next.low < end.0 || next.low == end.0 && (end.1 || next.low_closed);
        if joins { next.high.map(|high| end.max((high, next.high_closed))) } else { Some(end) }
    })
}
