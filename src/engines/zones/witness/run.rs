//! A path with its times, written as a run of the model.

use std::ops::Range;

use super::{Schedule, SymbolicPath, differences, stopwatches};
use crate::base::{Halt, Id, Interval, Stop, Time};
use crate::engines::zones::space::Space;
use crate::evidence::trace::{Ending, Pump, Run, State};
use crate::model::{EdgeRef, LocationId};
use crate::network::{Bound, Conjunction, Finish, Network, Status, Ticks, Transition, limit};

/// How many turns of a cycle go before the loop, and how many make it up, in the order of trying.
/// The first turns may differ from all later ones, and the times may repeat only after several.
const TURNS: [(usize, usize); 5] = [(0, 1), (1, 1), (3, 1), (2, 2), (3, 3)];

fn schedule(tick: Time, path: SymbolicPath, stop: &Stop) -> Result<Option<Schedule>, Halt> {
    let mut transitions = path.stem.iter().chain(path.cycle).chain(path.tail);
    match transitions.any(|it| !it.stopped.is_empty()) {
        true => stopwatches::schedule(path, tick, stop),
        false => differences::schedule(path, tick, stop),
    }
}

/// The run that takes these transitions, of which the last has no target, if any times fit them.
pub(crate) fn realise_path(
    space: &mut dyn Space,
    path: &[Transition],
    stop: &Stop,
) -> Result<Option<Run>, Halt> {
    let tick = space.network().tick;
    realise_in_ticks(space, (path, tick), stop)
}

/// Cuts each tick of a path into this many parts, unless its times would grow too large. Gives its tick.
pub(crate) fn in_finer_ticks(path: &mut [Transition], tick: Time, parts: i128) -> Time {
    let finer = |ticks: Ticks| limit(i128::from(ticks).saturating_mul(parts)).ok();
    let cut = |taken: &Transition| {
        let mut taken = taken.clone();
        for it in taken.guard.iter_mut().chain(&mut taken.entry).chain(&mut taken.stay) {
            it.bound = Bound::new(finer(it.bound.ticks())?, it.bound.is_closed());
        }
        for it in &mut taken.assignments {
            it.offset = finer(it.offset)?;
        }
        Some(taken)
    };
    let Some(finer) = path.iter().map(cut).collect::<Option<Vec<_>>>() else { return tick };
    path.clone_from_slice(&finer);
    tick / parts
}

/// As [`realise_path`]. Only a path that ends in no wait may have another tick than the network.
pub(crate) fn realise_in_ticks(
    space: &mut dyn Space,
    (path, tick): (&[Transition], Time),
    stop: &Stop,
) -> Result<Option<Run>, Halt> {
    let symbolic = SymbolicPath { stem: path, cycle: &[], tail: &[], takes_time: false };
    let Some(found) = schedule(tick, symbolic, stop)? else { return Ok(None) };
    let (end, time) = (&path[path.len() - 1], found.times[path.len() - 1]);
    // Only an undefined invariant at the start leaves no earlier transition.
    let before = &path[..(path.len() - 1).max(1)];
    let Some(states) = list_states(space.network(), before.iter(), &found.times, stop) else {
        return Ok(None);
    };
    space.note_path(&|| symbolic.with_times(&found, tick));
    let ending = match end.status {
        Status::Final(Finish::Wait) => {
            let conjunctions = space.waiting(&before[before.len() - 1].target);
            match find_longest_wait(&conjunctions, &found.readings, space.network().tick) {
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
    stem: &[Transition],
    cycle: &[Transition],
    stop: &Stop,
) -> Result<Option<Run>, Halt> {
    let network = space.network();
    let turns = |count: usize| cycle.iter().cycle().take(count * cycle.len()).cloned();
    for (before, within) in TURNS {
        let (stem, cycle): (Vec<_>, Vec<_>) =
            (stem.iter().cloned().chain(turns(before)).collect(), turns(within).collect());
        for takes_time in [true, false].into_iter().filter(|&it| it || !space.needs_divergence()) {
            let symbolic = SymbolicPath { stem: &stem, cycle: &cycle, tail: &[], takes_time };
            if let Some(found) = schedule(network.tick, symbolic, stop)? {
                let Some((run, _)) = write_lasso(network, symbolic, &found, stop) else { break };
                space.note_path(&|| symbolic.with_times(&found, network.tick));
                return Ok(Some(run));
            }
        }
    }
    Ok(None)
}

/// Runs that repeat this part of a path, in which time passes, and then take the rest of it. They
/// have yet to be replayed: only the first two turns have been looked at.
pub(crate) fn realise_pump(
    network: &Network,
    path: &[Transition],
    cycle: Range<usize>,
    stop: &Stop,
) -> Result<Option<Pump>, Halt> {
    let (stem, tail) = (&path[..cycle.start], &path[cycle.end..]);
    let symbolic = SymbolicPath { stem, cycle: &path[cycle.clone()], tail, takes_time: true };
    Ok(schedule(network.tick, symbolic, stop)?.and_then(|found| {
        let (lasso, exit) = write_lasso(network, symbolic, &found, stop)?;
        Some(Pump { lasso, exit, end: found.times[path.len() - 1] })
    }))
}

/// The run, and the states of the tail. None if the cycle changes a value that the search forgot.
fn write_lasso(
    network: &Network,
    path: SymbolicPath,
    found: &Schedule,
    stop: &Stop,
) -> Option<(Run, Vec<State>)> {
    let count = |part: &[Transition]| part.iter().flat_map(Transition::list_steps).count();
    let all = path.stem.iter().chain(path.cycle).chain(path.tail);
    let (mut states, index) = (list_states(network, all, &found.times, stop)?, count(path.stem));
    let exit = states.split_off(index + count(path.cycle));
    (states[index - 1].values == states[states.len() - 1].values).then_some(())?;
    let run = match states.get(index).map(|first| first.time) {
        Some(start) => Run { states, ending: Ending::Loop { index, start, period: found.period } },
        None => rest_for_ever(network, states),
    };
    Some((run, exit))
}

fn rest_for_ever(network: &Network, states: Vec<State>) -> Run {
    let (last, pause) = (states[states.len() - 1].time, network.system.delta.max(network.tick));
    Run::looping(states, last + pause, pause)
}

fn list_states<'t>(
    network: &Network,
    path: impl Iterator<Item = &'t Transition> + Clone,
    times: &[Time],
    stop: &Stop,
) -> Option<Vec<State>> {
    let state = |((mut edges, time), words): ((Vec<EdgeRef>, Time), Vec<i64>)| {
        let (locations, values) = words.split_at(network.system.automata.len());
        edges.sort();
        let locations = locations.iter().map(|&it| LocationId::new(it as usize)).collect();
        State { time, edges, locations, values: values.iter().copied().collect() }
    };
    let steps = path
        .clone()
        .zip(times)
        .flat_map(|(it, &time)| it.list_steps().map(move |edges| (edges, time)));
    Some(steps.zip(network.recall(path, stop)?).map(state).collect())
}

/// How long the clocks can run on from `readings` within `conjunctions`, and whether that long is still
/// within them. None if there is no limit.
fn find_longest_wait(
    conjunctions: &[Conjunction],
    readings: &[Time],
    tick: Time,
) -> Option<(Time, bool)> {
    let delays = |conjunction: &Conjunction| {
        conjunction.iter().try_fold(Interval::onwards(Time::ZERO), |delays, it| {
            let (bound, closed) = (tick * it.bound.ticks().into(), it.bound.is_closed());
            let slack = bound - readings[it.left.index()] + readings[it.right.index()];
            delays.meet(match it.is_upper() {
                true => Interval { high: Some(slack), high_closed: closed, ..delays },
                false => Interval { low_closed: closed, ..Interval::onwards(Time::ZERO - slack) },
            })
        })
    };
    let mut stretches: Vec<Interval> = conjunctions.iter().filter_map(delays).collect();
    stretches.sort_by_key(|it| (it.low, !it.low_closed));
    stretches.into_iter().try_fold((Time::ZERO, true), |end, next| {
        let joins = next.low < end.0 || next.low == end.0 && (end.1 || next.low_closed);
        if joins { next.high.map(|high| end.max((high, next.high_closed))) } else { Some(end) }
    })
}
