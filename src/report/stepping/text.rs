//! The text of `step` and `simulate`.

use crate::evidence::explain::localised;
use crate::evidence::trace::State;
use crate::model::{EdgeRef, System, VariableId};
use crate::report::clauses::{describe_message, find_channel};
use crate::report::text::{Line, Look, Tone, hanging, paragraph};
use crate::study::stepper::{Breach, Claim, Outcome, Stepper, show_window};

/// Unless all are asked for, a list has at most this many entries.
const MOST_LISTED: usize = 30;
const GUARD_BYTES: usize = 60;

/// Where the run is, what it has broken, and the steps that it can take.
pub(crate) fn render_state(stepper: &Stepper, look: Look) -> Vec<Line> {
    let (system, state, clocks) = (&**stepper.system(), stepper.state(), stepper.clocks());
    let clocks = system.clocks.iter().map(|(id, it)| format!("{} = {}", it.name, clocks[id]));
    let mut lines = vec![Line::of(Tone::Strong, &format!("Time {}", stepper.time()))];
    let values = system.variables.ids().map(|it| show_value(system, state, it));
    for list in [list_locations(system, state), values.collect(), clocks.collect()] {
        let list = Some(separate(list, look)).filter(|it| !it.is_empty());
        lines.extend(list.into_iter().flat_map(|it| row("  ", &it, look)));
    }
    lines.extend(render_breaches(system, stepper.breaches(), look));
    let steps = stepper.steps();
    let shown =
        &steps.list[..if look.full { steps.list.len() } else { steps.list.len().min(MOST_LISTED) }];
    let windows = Vec::from_iter(shown.iter().map(|it| show_window(&it.window)));
    let width = windows.iter().map(String::len).max().unwrap_or(0).min(look.width / 3);
    for (number, (step, window)) in (1..).zip(shown.iter().zip(&windows)) {
        let mut phrases = list_edges(system, &step.edges, state, true);
        phrases.extend(step.aborts.then(|| "(aborts)".to_owned()));
        let opening = Line::of(Tone::Accent, &format!("{number:>3}  "));
        let opening = opening.and(Tone::Plain, &format!("{window:width$}  "));
        lines.extend(hanging(opening, Tone::Plain, &phrases, look.columns()));
    }
    let more = Some(steps.list.len() - shown.len()).filter(|&it| it > 0);
    let more = more.map(|it| format!("... and {it} more, which `show` lists."));
    let missing = steps.cut_short.iter().map(|why| format!("Some steps may be missing: {why}."));
    let notes = more.into_iter().chain(missing);
    lines.extend(notes.flat_map(|it| paragraph(Tone::Faint, "  ", &it, look.columns())));
    if steps.list.is_empty() && steps.cut_short.is_none() {
        lines.extend(render_sentences(&describe_no_step(stepper), look));
    }
    lines
}

/// The steps into the states from number `first` on; for 0, also the start.
pub(crate) fn render_changes(stepper: &Stepper, first: usize, look: Look) -> Vec<Line> {
    let (system, states) = (&**stepper.system(), stepper.states_from(first.saturating_sub(1)));
    let width = states.iter().map(|it| it.time.to_string().len()).max().unwrap_or(0);
    let render = |state: &State, mut phrases: Vec<String>, values: Vec<String>| {
        if let (Some(last), false) = (phrases.last_mut(), values.is_empty()) {
            last.push(';');
        }
        phrases.extend(separate(values, look));
        row(&format!("  at {:width$}  ", state.time), &phrases, look)
    };
    let mut lines = Vec::new();
    if first == 0 {
        let start = ["start:".to_owned()]
            .into_iter()
            .chain(separate(list_locations(system, &states[0]), look));
        let signals = system.inputs().map(|it| show_value(system, &states[0], it));
        lines = render(&states[0], start.collect(), signals.collect());
    }
    for [before, after] in states.array_windows() {
        let changed = system.variables.ids().filter(|&it| before.values[it] != after.values[it]);
        let changed = changed.map(|it| show_value(system, after, it)).collect();
        lines.extend(render(after, list_edges(system, &after.edges, before, false), changed));
    }
    lines
}

pub(crate) fn render_breaches(system: &System, breaches: &[Breach], look: Look) -> Vec<Line> {
    let sentences = breaches.iter().map(|it| describe_breach(system, it));
    let assumed = breaches.iter().filter(|it| matches!(it.claim, Claim::Assumption(_))).count();
    let caveat = "A run that breaks an assumption is no counterexample to a property.";
    let sentences =
        sentences.chain((0 < assumed && assumed < breaches.len()).then(|| caveat.into()));
    sentences.flat_map(|it| paragraph(Tone::Bad, "", &it, look.prose_columns())).collect()
}

/// The first is a heading for the others.
pub(crate) fn render_sentences(sentences: &[String], look: Look) -> Vec<Line> {
    let indents = std::iter::once("").chain(std::iter::repeat("  - "));
    let lines = indents
        .zip(sentences)
        .map(|(indent, it)| paragraph(Tone::Plain, indent, it, look.prose_columns()));
    lines.flatten().collect()
}

/// Why a random run has ended.
pub(crate) fn describe_outcome(stepper: &Stepper, outcome: &Outcome) -> Vec<String> {
    let end = format!("at {}, after step {}", stepper.time(), stepper.index());
    match outcome {
        Outcome::Complete | Outcome::TimeUp => vec![format!("The run ends {end}.")],
        Outcome::CutShort(why) => vec![format!("The run is cut short {end}: {why}.")],
        Outcome::Stuck | Outcome::Aborted => describe_end(
            stepper,
            &format!("The run is stuck {end}: no edge can fire, now or later."),
        ),
    }
}

/// For a state from which no step is listed.
pub(crate) fn describe_no_step(stepper: &Stepper) -> Vec<String> {
    match stepper.system().inputs().next() {
        Some(_) => describe_end(stepper, "No edge can fire while the signals stay as they are."),
        None => describe_end(stepper, "No edge can fire, now or later."),
    }
}

/// The abort, or else `heading` and what the automata wait for.
fn describe_end(stepper: &Stepper, heading: &str) -> Vec<String> {
    match stepper.abort() {
        Some(abort) => vec![format!("The run aborts at {}: {}.", stepper.time(), abort.clause)],
        None => [heading.to_owned()].into_iter().chain(stepper.describe_standstill()).collect(),
    }
}

pub(crate) fn describe_breach(system: &System, Breach { claim, at }: &Breach) -> String {
    format!("The {} {} is broken at {}.", claim.kind(system), claim.name(system), at.time)
}

fn row(opening: &str, phrases: &[String], look: Look) -> Vec<Line> {
    hanging(Line::of(Tone::Plain, opening), Tone::Plain, phrases, look.columns())
}

fn list_locations(system: &System, state: &State) -> Vec<String> {
    let automata = system.automata.iter();
    automata
        .map(|(id, it)| format!("{}.{}", it.name, it.locations[state.locations[id]].name))
        .collect()
}

fn show_value(system: &System, state: &State, id: VariableId) -> String {
    let variable = &system.variables[id];
    format!("{} = {}", variable.name, variable.domain.show(state.values[id]))
}

/// A phrase for each of `edges`, which fire from the state `before`.
pub(crate) fn list_edges(
    system: &System,
    edges: &[EdgeRef],
    before: &State,
    with_guards: bool,
) -> Vec<String> {
    let describe = |&id: &EdgeRef| {
        let edge = system.edge(id);
        let selected = edge.selected.iter().map(|(name, value)| format!("select {name} = {value}"));
        let guard = edge.guard.filter(|_| with_guards);
        let guard = guard.map(|it| format!("when {}", system.show_within(it, GUARD_BYTES)));
        let message = find_channel(system, id, before)
            .map(|(role, it)| describe_message(system, role, &system.channels[it].name));
        let clauses = selected.chain(guard).chain(message);
        let clauses =
            clauses.map(|it| format!(" {}", localised(&system.automata[id.automaton], &it)));
        let line = system.source.line(edge.span);
        format!("{}{} (line {line})", system.show_edge(id), String::from_iter(clauses))
    };
    separate(edges.iter().map(describe).collect(), Look { full: true, ..Look::FOR_FILES })
}

/// Puts commas between `items`, and leaves out those that are too many.
fn separate(mut items: Vec<String>, look: Look) -> Vec<String> {
    if !look.full && items.len() > MOST_LISTED + 1 {
        let more = format!("and {} more", items.len() - MOST_LISTED);
        items.splice(MOST_LISTED.., [more]);
    }
    items.iter_mut().rev().skip(1).for_each(|it| it.push(','));
    items
}
