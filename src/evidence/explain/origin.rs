//! Sentences on the edges that brought a state about.

use super::clause::{MOST_LISTED, NAME_BYTES, compared, distinct};
use super::reasons::reasons;
use super::wording::{list, localised, moment};
use crate::evidence::replay::{Behaviour, Valuation, subterms};
use crate::evidence::trace::Position;
use crate::model::{
    AutomatonId, EdgeRef, FormulaId, FormulaKind, Role, System, Target, TermKind, VariableId,
};
use crate::source::abbreviate;

/// The steps behind this many atoms are looked for.
const MOST_ATOMS: usize = 200;

/// For the automata and variables that decide `condition`, a sentence on the edge that last moved
/// or wrote them, earliest first. Of many atoms, those that came about last are told of.
pub(super) fn origins(
    behaviour: &Behaviour,
    condition: FormulaId,
    at: Position,
) -> Vec<(Position, EdgeRef, String)> {
    let (system, state) = (behaviour.system(), behaviour.run().state(at));
    let mut origins = Vec::new();
    let parts = reasons(behaviour, condition, at, true).parts.into_iter();
    let atoms = parts.flat_map(|part| match system.formulas[part.formula].kind {
        FormulaKind::Rises(f) | FormulaKind::Falls(f) if part.holds => {
            reasons(behaviour, f, at, true).parts
        }
        _ => vec![part],
    });
    let atoms = Vec::from_iter(atoms.take(MOST_ATOMS));
    for atom in &atoms {
        let moved = match system.formulas[atom.formula].kind {
            FormulaKind::At(automaton, _) => last_move(behaviour, automaton, at),
            FormulaKind::Sent(_) if atom.holds && !system.edges_may_coincide() => {
                last_edge(behaviour, at, |edge| {
                    system.edge(edge).message.as_ref().is_some_and(|it| it.role != Role::Receive)
                })
            }
            _ => None,
        };
        origins.extend(moved.map(|(time, edge)| (time, edge, Mechanism::Guard)));
        let read = compared(system, atom.formula, state).into_iter();
        let writes = read.filter_map(|variable| last_write(behaviour, variable, at));
        origins.extend(writes.map(|(time, edge)| (time, edge, Mechanism::Update)));
    }
    origins.sort();
    origins.dedup_by_key(|&mut (time, edge, _)| (time, edge));
    if atoms.len() > MOST_LISTED {
        origins.drain(..origins.len().saturating_sub(MOST_LISTED));
    }
    origins
        .into_iter()
        .map(|(time, edge, cause)| (time, edge, origin(behaviour, edge, time, cause)))
        .collect()
}

fn last_edge(
    behaviour: &Behaviour,
    at: Position,
    is_wanted: impl Fn(EdgeRef) -> bool,
) -> Option<(Position, EdgeRef)> {
    behaviour.past(at).find_map(|entry| {
        Some((entry, *behaviour.run().state(entry).edges.iter().rfind(|&&it| is_wanted(it))?))
    })
}

pub(super) fn last_move(
    behaviour: &Behaviour,
    automaton: AutomatonId,
    at: Position,
) -> Option<(Position, EdgeRef)> {
    last_edge(behaviour, at, |edge| edge.automaton == automaton)
}

/// The last step up to `at` that may write `variable`, if it surely does.
pub(super) fn last_write(
    behaviour: &Behaviour,
    variable: VariableId,
    at: Position,
) -> Option<(Position, EdgeRef)> {
    let (system, run) = (behaviour.system(), behaviour.run());
    let may_write = |edge| written(system, edge).iter().any(|it| it.contains(&variable));
    // An index may have picked another element, and a statement may have been skipped.
    last_edge(behaviour, at, may_write).filter(|&(entry, edge)| {
        let before = &run.states[run.listed(entry.state - 1)];
        system.edge(edge).updates.iter().any(|it| it.target.candidates() == [variable])
            || !system.edges_may_coincide()
                && before.values[variable] != run.state(entry).values[variable]
    })
}

/// For each assignment of an edge, the variables that it may write.
pub(super) fn written(system: &System, edge: EdgeRef) -> Vec<&[VariableId]> {
    let edge = system.edge(edge);
    let statements = subterms(system, edge.effects.iter().copied()).into_iter();
    let assigned = statements.filter_map(|term| match &system.terms[term].kind {
        TermKind::Assign(Target::Variable(target), _) => Some(target),
        _ => None,
    });
    edge.updates
        .iter()
        .map(|update| &update.target)
        .chain(assigned)
        .map(|it| it.candidates())
        .collect()
}

/// The part of an edge that a sentence is about.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mechanism {
    Update,
    Guard,
}

pub(super) fn origin(
    behaviour: &Behaviour,
    id: EdgeRef,
    entry: Position,
    cause: Mechanism,
) -> String {
    let (system, run) = (behaviour.system(), behaviour.run());
    let (automaton, edge) = (&system.automata[id.automaton], system.edge(id));
    let (from, to) = (&automaton.locations[edge.from].name, &automaton.locations[edge.to].name);
    let (time, line) = (moment(run, entry), system.source.cite(edge.span));
    let mut sentence = match time.strip_suffix(')') {
        Some(step) => format!("{} took {from} -> {to} at {step}, {line})", automaton.name),
        None => format!("{} took {from} -> {to} at {time} ({line})", automaton.name),
    };
    let before = Position { state: entry.state - 1, ..entry };
    let mut valuation = Valuation::new(system, run.state(before));
    if cause == Mechanism::Update {
        let updates =
            edge.updates.iter().map(|it| abbreviate(system.source.slice(it.span), NAME_BYTES));
        let effects = edge.effects.iter().map(|&it| system.show_term_within(it, NAME_BYTES));
        let shown: Vec<_> = updates.chain(effects).take(MOST_LISTED).collect();
        sentence += &format!(", which does `{}`", shown.join(", "));
    } else if let Some(guard) = edge.guard {
        let guard_text = localised(automaton, &system.show_within(guard, NAME_BYTES));
        let readings = valuation.clocks_read([guard]).into_iter().map(|clock| {
            let name = localised(automaton, &system.clocks[clock].name);
            format!("{name}={}", behaviour.clock(clock, before))
        });
        let readings = list(&distinct(readings.collect()), MOST_LISTED);
        let readings = if readings.is_empty() { readings } else { format!(" with {readings}") };
        sentence += &format!(", as `{guard_text}` held{readings}");
    } else if let Some(message) = edge.message.as_ref().filter(|it| it.role == Role::Receive)
        && let Some(channel) = valuation.pick(&message.channel)
    {
        sentence += &format!(", on receiving {}", system.channels[channel].name);
    }
    sentence + "."
}
