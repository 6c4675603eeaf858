//! Showing that a clock has no upper limit, by pumping a delay or a cycle of a path that took it far.
//!
//! Guarantee: it gives runs only if replay has shown that the clock grows for ever on them. All else
//! here merely proposes such runs.

use std::ops::Range;

use super::product::{QueryGoal, Runs};
use super::search::SymbolicState;
use super::space::Space;
use super::witness::realise_pump;
use crate::base::{Halt, Stop};
use crate::evidence::replay::grows_for_ever;
use crate::evidence::trace::Pump;
use crate::model::{ClockId, Element, FormulaId};
use crate::network::{Clock, Conjunction, Delay, Finish, Status, Transition};

/// How many delays of one path are tried, and how many cycles of each kind.
const PARTS_TRIED: usize = 40;
/// Times may repeat only after several turns, so this many earlier visits are tried as a cycle's start.
const VISITS_TRIED: usize = 3;
/// How many conjunctions of the condition are tried at the path's end.
const ENDS_TRIED: usize = 3;

/// `path` leads to a zone in which `condition` can hold, and where `asked` stands for `clock`.
pub(super) fn find_pump(
    measuring: &Runs,
    (condition, asked): (FormulaId, &Element<ClockId>),
    (path, clock): (&[Transition], Clock),
    stop: &Stop,
) -> Result<Option<Pump>, Halt> {
    // Here the clock is not measured, so its growth does not keep zones from repeating.
    let system = measuring.network().system;
    let mut runs = Runs::new(system, QueryGoal::Reach(condition, true), stop)?;
    let Some((zones, mut state)) = list_zones(&runs, path) else { return Ok(None) };
    // The search's own guard for the condition is exact only inside the zone that it had.
    let ends =
        runs.list_ends(&mut state.discrete.clone())?.into_iter().map(|guard: Conjunction| {
            Transition { status: Status::Final(Finish::Here), guard, ..Transition::default() }
        });
    let ends: Vec<Transition> =
        ends.filter(|it| state.guard(it).is_some()).take(ENDS_TRIED).collect();
    let first = path.iter().rposition(|it| it.assignments.iter().any(|it| it.clock == clock));
    let first = first.unwrap_or(0);
    let is_alike = |a: usize, b: usize| path[a].target == path[b].target;
    let is_same = |a: usize, b: usize| is_alike(a, b) && zones[a] == zones[b];
    let cycles =
        list_cycles(first..path.len(), &is_same).chain(list_cycles(first..path.len(), &is_alike));
    let candidates = list_delays(path, first).chain(cycles.map(|it| (path.to_vec(), it)));
    for (mut transitions, part) in candidates {
        if transitions[part.clone()].iter().all(|it| it.stopped.contains(&clock)) {
            continue;
        }
        for end in &ends {
            transitions.push(end.clone());
            let pump = realise_pump(measuring.network(), &transitions, part.clone(), stop)?;
            if pump.as_ref().is_some_and(|it| grows_for_ever(system, it, condition, asked)) {
                return Ok(pump);
            }
            transitions.pop();
        }
    }
    Ok(None)
}

/// The LU form after each transition, and the symbolic state after the last.
fn list_zones(space: &dyn Space, path: &[Transition]) -> Option<(Vec<Vec<i64>>, SymbolicState)> {
    let (mut state, mut zones) = (SymbolicState::default(), Vec::new());
    state.rewind();
    for taken in path {
        state.step(space, taken).then_some(())?;
        zones.push(state.next.lu_form.clone());
    }
    Some((zones, state))
}

/// The path with one more delay after a transition that may wait for ever, and where that delay lies.
fn list_delays(
    path: &[Transition],
    first: usize,
) -> impl Iterator<Item = (Vec<Transition>, Range<usize>)> {
    let may_rest = |&at: &usize| path[at].delay != Delay::None && path[at].stay.is_empty();
    (first..path.len()).rev().filter(may_rest).take(PARTS_TRIED).map(|at| {
        let wait = Transition {
            delay: Delay::Any,
            stopped: path[at].stopped.clone(),
            ..Transition::default()
        };
        ([&path[..=at], &[wait], &path[at + 1..]].concat(), at + 1..at + 2)
    })
}

/// The transitions between two that lead to matching states, the latest first.
fn list_cycles(
    within: Range<usize>,
    matches: &dyn Fn(usize, usize) -> bool,
) -> impl Iterator<Item = Range<usize>> {
    let cycles = within.clone().rev().flat_map(move |end| {
        let starts = (within.start..end).rev().filter(move |&start| matches(start, end));
        starts.take(VISITS_TRIED).map(move |start| start + 1..end + 1)
    });
    cycles.take(PARTS_TRIED)
}
