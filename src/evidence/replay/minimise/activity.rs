//! Edits that take changes out of a run.

use std::ops::Range;

use super::{EditableRun, Minimiser, copy_inputs};
use crate::evidence::trace::State;
use crate::model::{AutomatonId, Role, System, Urgency, VariableId};

/// How many inputs or automata one pass tries at one state.
const MOST_TRIED: usize = 64;

/// Makes the state at `last` the last: all stops there, or loops back, or stops as soon as it may.
pub(super) fn end_early(minimiser: &Minimiser, last: usize) -> Vec<EditableRun> {
    let (system, run) = (minimiser.system, &minimiser.best);
    let end = &run.states[last];
    // A run that ends well before the finding seldom keeps it. One that only idles might.
    if last > 1 && run.states.get(last + 2).is_some_and(|later| later.time <= minimiser.cost.at) {
        return Vec::new();
    }
    if !run.loops() {
        return [end.time, run.time_of(last + 1)].map(|time| run.cut(last, last + 1, time)).into();
    }
    let mut edits = vec![run.cut(last, last + 1, end.time)];
    let entries = (0..last).rev().filter(|&entry| end.is_alike(&run.states[entry], system));
    edits.extend(entries.take(2).map(|entry| {
        let period = end.time - run.states[entry].time;
        run.cut(last, entry + 1, run.states[entry + 1].time + period)
    }));

    let mut wound_down = run.clone();
    let mut resting = system.automata.map(|id, _| may_rest(system, id, end));
    for state in &mut wound_down.states[last + 1..] {
        state.edges.retain(|edge| !resting[edge.automaton]);
        for edge in &state.edges {
            resting[edge.automaton] = may_rest(system, edge.automaton, state);
        }
    }
    wound_down.first = run.states.len();
    edits.push(wound_down);
    edits
}

fn may_rest(system: &System, automaton: AutomatonId, state: &State) -> bool {
    let location = &system.automata[automaton].locations[state.locations[automaton]];
    !location.live && location.invariants.is_empty() && location.urgency == Urgency::Lazy
}

/// Holds all inputs, or one, at a single value throughout.
pub(super) fn still_inputs(minimiser: &Minimiser, index: usize) -> Vec<EditableRun> {
    let (system, run) = (minimiser.system, &minimiser.best);
    if index > 0 {
        return Vec::new();
    }
    let least = |input: VariableId| system.variables[input].domain.bounds().0;
    let everywhere = 0..run.states.len();
    let is_idle = |input| run.states.iter().all(|state| state.values[input] == least(input));
    let busy: Vec<VariableId> = system.inputs().filter(|&input| !is_idle(input)).collect();
    let idle =
        |run: EditableRun, &input: &VariableId| hold(run, input, least(input), everywhere.clone());
    let mut edits = vec![busy.iter().fold(run.clone(), idle)];
    let found = run.states.iter().rfind(|state| state.time <= minimiser.cost.at);
    for &input in busy.iter().take(MOST_TRIED) {
        let mut values = vec![least(input), run.states[0].values[input]];
        values.extend(found.map(|state| state.values[input]));
        values.dedup();
        edits.extend(values.into_iter().map(|it| hold(run.clone(), input, it, everywhere.clone())));
    }
    edits
}

fn hold(mut run: EditableRun, input: VariableId, value: i64, states: Range<usize>) -> EditableRun {
    for state in &mut run.states[states] {
        state.values[input] = value;
    }
    run
}

/// Undoes the change of an input at `index`: the old value lasts on, or the new one held before.
pub(super) fn drop_input_change(minimiser: &Minimiser, index: usize) -> Vec<EditableRun> {
    let run = &minimiser.best;
    let Some(before) = index.checked_sub(1) else { return Vec::new() };
    let value = |input, index: usize| run.states[index].values[input];
    let changed = minimiser.system.inputs().filter(|&it| value(it, before) != value(it, index));
    let edits = changed.take(MOST_TRIED).flat_map(|input| {
        let (old, new) = (value(input, before), value(input, index));
        let end = (index..run.states.len()).find(|&it| value(input, it) != new);
        let start = (0..index).rfind(|&it| value(input, it) != old).map_or(0, |it| it + 1);
        [
            hold(run.clone(), input, old, index..end.unwrap_or(run.states.len())),
            hold(run.clone(), input, new, start..index),
        ]
    });
    edits.collect()
}

/// Cuts out the time from `first` to a later state with the same locations.
pub(super) fn drop_stretch(minimiser: &Minimiser, first: usize) -> Vec<EditableRun> {
    let run = &minimiser.best;
    let start = &run.states[first];
    let mut ends: Vec<usize> = (first + 1..run.states.len())
        .filter(|&it| run.states[it].locations == start.locations)
        .collect();
    // Try the farthest such state, the nearest, and others by halving the distance.
    let count = ends.len();
    let ranks = std::iter::successors(Some(count), |rank| Some(rank / 2)).take_while(|&it| it > 0);
    ends = ranks.map(|rank| ends[rank - 1]).collect();
    let edits = ends.into_iter().map(|last| {
        let (end, mut edit) = (&run.states[last], run.clone());
        let length = end.time - start.time;
        copy_inputs(minimiser.system, end, &mut edit.states[first]);
        edit.states.drain(first + 1..=last);
        for state in &mut edit.states[first + 1..] {
            state.time = state.time - length;
        }
        edit.end = run.end - length;
        if last < run.first {
            edit.first -= last - first;
        } else if first < run.first {
            // The part of the loop that was cut out comes at the end instead.
            let (cut, shift) = (&run.states[run.first..=last], run.period() - length);
            edit.states.extend(cut.iter().map(|it| State { time: it.time + shift, ..it.clone() }));
            edit.first = first + 1;
            edit.end = edit.states[edit.first].time + run.period();
        }
        edit
    });
    edits.collect()
}

/// For each automaton that moves at `first`: drops all its edges from there on, or those of a
/// cycle. Where those have messages, it also tries to drop the partners' edges with them.
pub(super) fn drop_edges(minimiser: &Minimiser, first: usize) -> Vec<EditableRun> {
    let (system, run) = (minimiser.system, &minimiser.best);
    let mut edits = Vec::new();
    for &edge in run.states[first].edges.iter().take(MOST_TRIED) {
        let (automaton, from) = (edge.automaton, system.edge(edge).from);
        let moves =
            |index: &usize| run.states[*index].edges.iter().any(|it| it.automaton == automaton);
        let returns = (first..run.states.len()).filter(moves);
        let returns: Vec<_> =
            returns.filter(|&it| run.states[it].locations[automaton] == from).collect();
        let mut lasts = vec![run.states.len() - 1];
        lasts.extend(returns.last().into_iter().chain(returns.iter().take(2).rev()));
        lasts.dedup();
        for last in lasts {
            let alone = without(system, run, automaton, first..last + 1, false);
            let joined = without(system, run, automaton, first..last + 1, true);
            edits.extend((joined != alone).then_some(joined).into_iter().chain([alone]));
        }
    }
    edits
}

/// For each automaton that moves at `first`: lets it wait there, and go straight to where one of
/// its later edges leads, at that edge's instant.
pub(super) fn take_shortcut(minimiser: &Minimiser, first: usize) -> Vec<EditableRun> {
    let (system, run) = (minimiser.system, &minimiser.best);
    let mut edits = Vec::new();
    for &fired in run.states[first].edges.iter().take(MOST_TRIED) {
        let (automaton, from) = (fired.automaton, system.edge(fired).from);
        let shortcuts = (first + 1..run.states.len()).filter_map(|last| {
            let state = &run.states[last];
            let slot = state.edges.iter().position(|it| it.automaton == automaton)?;
            let ends = (from, state.locations[automaton]);
            let mut edges = system.automata[automaton].edges.iter();
            Some((last, slot, edges.find(|(_, it)| (it.from, it.to) == ends)?.0))
        });
        for (last, slot, edge) in shortcuts.take(2) {
            let mut edit = without(system, run, automaton, first..last, true);
            edit.states[last].edges[slot].edge = edge;
            edits.push(edit);
        }
    }
    edits
}

fn without(
    system: &System,
    run: &EditableRun,
    automaton: AutomatonId,
    states: Range<usize>,
    with_partners: bool,
) -> EditableRun {
    let mut edit = run.clone();
    for state in &mut edit.states[states] {
        if let Some(&own) = state.edges.iter().find(|it| it.automaton == automaton) {
            let is_partner = |edge| system.may_be_partners(edge, own);
            // A broadcast goes on without one of its receivers.
            let is_needed = system.edge(own).message.as_ref().is_some_and(|it| {
                it.role == Role::Send
                    || it.channel.candidates().iter().any(|&it| !system.channels[it].broadcast)
            });
            state
                .edges
                .retain(|&edge| edge != own && !(with_partners && is_needed && is_partner(edge)));
        }
    }
    edit
}
