//! Edits that move changes to earlier and rounder times.

use super::{EditableRun, Minimiser};
use crate::base::Time;
use crate::evidence::replay::grid::time_constants;
use crate::model::System;

/// A change is tried at each time constant's distance from this many earlier changes.
const ANCHORS: usize = 6;
const MOST_CONSTANTS: usize = 16;

fn one() -> Time {
    Time::new(1.into())
}

fn floor(time: Time, unit: Time) -> Time {
    unit * time.in_units_of(unit)
}

fn ceiling(time: Time, unit: Time) -> Time {
    Time::ZERO - floor(Time::ZERO - time, unit)
}

/// 0 for whole times and multiples of the pace, and more for finer ones.
pub(super) fn roughness(system: &System, time: Time) -> usize {
    if time.denominator() == 1 {
        return 0;
    }
    let units = [system.pace(), system.step, system.step / 2];
    units.into_iter().take_while(|&unit| floor(time, unit) != time).count()
}

/// Moves the state at `index` to `time`, and all that follows along with it.
fn shifted(run: &EditableRun, index: usize, time: Time) -> EditableRun {
    let (mut edit, shift) = (run.clone(), time - run.time_of(index));
    for state in &mut edit.states[index..] {
        state.time = state.time + shift;
    }
    edit.end = run.end + shift;
    edit
}

/// Moves the state at `index` to `time`, and nothing else.
fn moved(run: &EditableRun, index: usize, time: Time) -> Option<EditableRun> {
    let mut edit = run.clone();
    edit.states.get_mut(index)?.time = time;
    if index == run.first {
        edit.end = time + run.period();
    }
    Some(edit).filter(is_ordered)
}

fn is_ordered(run: &EditableRun) -> bool {
    (0..run.states.len()).all(|index| run.time_of(index) <= run.time_of(index + 1))
}

/// Rounds all times at once, or the one after `index`.
pub(super) fn round(minimiser: &Minimiser, index: usize) -> Vec<EditableRun> {
    let (system, run) = (minimiser.system, &minimiser.best);
    let mut units = vec![system.pace(), one().min(system.pace()), system.step, system.step / 2];
    units.dedup();
    let mut edits = Vec::new();
    let time = run.time_of(index + 1);
    for (unit, round) in units.into_iter().flat_map(|unit| [floor, ceiling].map(|it| (unit, it))) {
        if index == 0 && minimiser.cost.roughness > 0 {
            let mut edit = run.clone();
            edit.states.iter_mut().for_each(|state| state.time = round(state.time, unit));
            let start = run.end - run.period();
            edit.end = round(start, unit) + round(run.period(), unit);
            edits.push(edit);
        }
        if roughness(system, round(time, unit)) < roughness(system, time) {
            edits.push(shifted(run, index + 1, round(time, unit)));
            edits.extend(moved(run, index + 1, round(time, unit)));
        }
    }
    edits.retain(is_ordered);
    edits
}

/// Brings each change forward in turn, with what follows it or else alone.
pub(super) fn pull_earlier(minimiser: &mut Minimiser) {
    let mut constants: Vec<Time> = time_constants(minimiser.system).collect();
    constants.sort();
    constants.dedup();
    constants.truncate(MOST_CONSTANTS);
    let mut index = 1;
    while index <= minimiser.best.states.len() && !minimiser.is_spent() {
        for alone in [false, true] {
            let (run, targets) = (minimiser.best.clone(), targets(minimiser, index, &constants));
            // If one time is too early, so as a rule are all earlier ones: use binary search.
            let (mut open, mut next) = (0..targets.len(), 0);
            while !open.is_empty() {
                let time = targets[next];
                let edit =
                    if alone { moved(&run, index, time) } else { Some(shifted(&run, index, time)) };
                if edit.is_some_and(|edit| minimiser.attempt(edit)) {
                    open.end = next;
                } else {
                    open.start = next + 1;
                }
                next = open.start.midpoint(open.end);
            }
        }
        index += 1;
    }
}

/// The times, rising, to which the state at `index` might come forward and be no rougher.
fn targets(minimiser: &Minimiser, index: usize, constants: &[Time]) -> Vec<Time> {
    let (system, run) = (minimiser.system, &minimiser.best);
    let Some(earlier) = run.states.get(..index) else { return Vec::new() };
    let (earliest, now) = (earlier[index - 1].time + system.delta, run.time_of(index));
    let unit = system.pace();
    let anchors = earlier.iter().rev().take(ANCHORS).chain(&earlier[..1]).map(|state| state.time);
    let ties = anchors.flat_map(|anchor| constants.iter().map(move |&it| anchor + it));
    let halfway = floor((earliest + now) / 2, unit);
    let mut targets: Vec<Time> = (ties.chain([earliest, halfway, now - unit]))
        .filter(|time| (earliest..now).contains(time))
        .flat_map(|time| [time, time + system.step / 2, floor(time, unit) + unit])
        .filter(|&time| time < now && roughness(system, time) <= roughness(system, now))
        .collect();
    targets.sort();
    targets.dedup();
    targets
}
