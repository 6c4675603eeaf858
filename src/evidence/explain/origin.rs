//! Sentences on the edges that brought a state about.

use super::clause::{MOST_LISTED, NAME_BYTES, compared, distinct};
use super::reasons::reasons;
use super::wording::{list, localised};
use crate::base::Time;
use crate::evidence::replay::Behaviour;
use crate::model::{EdgeRef, FormulaId, FormulaKind, Role, clock_bounds};
use crate::source::abbreviate;

/// For the automata and variables that decide `condition`, a sentence on the edge that last moved
/// or wrote them, earliest first.
pub(super) fn origins(
    behaviour: &Behaviour,
    condition: FormulaId,
    at: Time,
) -> Vec<(Time, String)> {
    let (system, state) = (behaviour.system(), behaviour.state_at(at));
    let last_edge = |wanted: &dyn Fn(EdgeRef) -> bool| {
        let mut history = behaviour.history(at);
        history
            .find_map(|(time, state)| Some((time, *state.edges.iter().rfind(|&&it| wanted(it))?)))
    };
    let mut origins = Vec::new();
    let parts = reasons(behaviour, condition, at, true).parts.into_iter();
    let atoms = parts.flat_map(|part| match system.formulas[part.formula].kind {
        FormulaKind::Rises(f) | FormulaKind::Falls(f) if part.holds => {
            reasons(behaviour, f, at, true).parts
        }
        _ => vec![part],
    });
    for atom in atoms.take(MOST_LISTED) {
        if let FormulaKind::At(automaton, _) = system.formulas[atom.formula].kind {
            let moved = last_edge(&|edge| edge.automaton == automaton);
            origins.extend(moved.map(|(time, edge)| (time, edge, Cause::Guard)));
        }
        for variable in compared(system, atom.formula, state) {
            let written = last_edge(&|edge| {
                system
                    .edge(edge)
                    .updates
                    .iter()
                    .any(|it| it.target.candidates().contains(&variable))
            });
            // Where an index picks the target, this edge may have written another element.
            let is_sure = |&(_, edge): &(Time, EdgeRef)| {
                system.edge(edge).updates.iter().any(|it| it.target.candidates() == [variable])
            };
            origins.extend(written.filter(is_sure).map(|(time, edge)| (time, edge, Cause::Update)));
        }
    }
    origins.sort();
    origins.dedup_by_key(|&mut (time, edge, _)| (time, edge));
    origins
        .into_iter()
        .map(|(time, edge, cause)| (time, origin(behaviour, edge, time, cause)))
        .collect()
}

/// The part of an edge that a sentence is about.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cause {
    Update,
    Guard,
}

fn origin(behaviour: &Behaviour, id: EdgeRef, time: Time, cause: Cause) -> String {
    let system = behaviour.system();
    let (automaton, edge) = (&system.automata[id.automaton], system.edge(id));
    let (from, to) = (&automaton.locations[edge.from].name, &automaton.locations[edge.to].name);
    let line = system.source.line(edge.span);
    let mut sentence = format!("{} took {from} -> {to} at {time} (line {line})", automaton.name);
    if cause == Cause::Update {
        let updates =
            edge.updates.iter().map(|it| abbreviate(system.source.slice(it.span), NAME_BYTES));
        sentence +=
            &format!(", which does `{}`", updates.take(MOST_LISTED).collect::<Vec<_>>().join(", "));
    } else if let Some(guard) = edge.guard {
        let guard_text = localised(automaton, &system.show_within(guard, NAME_BYTES));
        let readings = clock_bounds(system, [guard]).map(|(clock, _)| {
            let name = localised(automaton, &system.clocks[clock].name);
            format!("{name}={}", behaviour.clock_before(clock, time))
        });
        let readings = list(&distinct(readings.collect()), MOST_LISTED);
        let readings = if readings.is_empty() { readings } else { format!(" with {readings}") };
        sentence += &format!(", as `{guard_text}` held{readings}");
    } else if let Some(message) = edge.message.as_ref().filter(|it| it.role == Role::Receive)
        && let [channel] = message.channel.candidates()
    {
        sentence += &format!(", on receiving {}", system.channels[*channel].name);
    }
    sentence + "."
}
