//! Clauses on what holds at one instant, with the locations and values behind it.

use super::reasons::{Part, reasons};
use super::wording::{list, localised};
use crate::base::Time;
use crate::model::{Domain, EdgeRef, FormulaId, FormulaKind, Role, System, VariableId};
use crate::replay::{Behaviour, Valuation, clock_bounds, compared_terms};
use crate::trace::State;

const MOST_LISTED: usize = 4;
const NAME_BYTES: usize = 70;

/// A formula as the subject of a sentence. One of several words is quoted, to set it off.
pub(super) fn name(system: &System, formula: FormulaId) -> String {
    let text = system.show_within(formula, NAME_BYTES);
    if text.contains(' ') || matches!(system.formulas[formula].kind, FormulaKind::Constant(_)) {
        format!("`{text}`")
    } else {
        text
    }
}

/// Such as `a and b hold, while n < 3 does not hold (n is 3)`.
pub(super) fn clauses(
    behaviour: &Behaviour,
    parts: &[Part],
    at: Time,
    is_momentary: impl Fn(FormulaId) -> bool,
) -> String {
    let system = behaviour.system();
    let with_truth = |holds: bool| {
        let (mut subjects, mut facts, mut clauses) = (Vec::new(), Vec::new(), Vec::new());
        for part in parts.iter().filter(|part| part.holds == holds) {
            if let Some(event) = event(system, *part) {
                clauses.push(event);
                continue;
            }
            if subjects.len() < MOST_LISTED && is_momentary(part.formula) {
                facts.extend(facts_behind(behaviour, part.formula, at));
            }
            subjects.push(name(system, part.formula));
        }
        let (subjects, mut clauses) = (distinct(subjects), distinct(clauses));
        let verb = match (holds, subjects.len()) {
            (true, 1) => "holds",
            (true, _) => "hold",
            (false, 1) => "does not hold",
            (false, _) => "do not hold",
        };
        let facts = list(&distinct(facts), MOST_LISTED);
        let facts = if facts.is_empty() { facts } else { format!(" ({facts})") };
        clauses.truncate(MOST_LISTED);
        clauses.extend(
            (!subjects.is_empty())
                .then(|| format!("{} {verb}{facts}", list(&subjects, MOST_LISTED))),
        );
        list(&clauses, usize::MAX)
    };
    let sides = [true, false].map(with_truth).into_iter().filter(|side| !side.is_empty());
    sides.collect::<Vec<_>>().join(", while ")
}

/// The clause on a `rises` or a `falls`.
fn event(system: &System, part: Part) -> Option<String> {
    let (f, verb) = match system.formulas[part.formula].kind {
        FormulaKind::Rises(f) => (f, "rise"),
        FormulaKind::Falls(f) => (f, "fall"),
        _ => return None,
    };
    let f = name(system, f);
    Some(if part.holds { format!("{f} {verb}s") } else { format!("{f} does not {verb}") })
}

fn distinct<T: Clone + Eq + std::hash::Hash>(mut items: Vec<T>) -> Vec<T> {
    let mut seen = rustc_hash::FxHashSet::default();
    items.retain(|item| seen.insert(item.clone()));
    items
}

/// The locations and values that decide a condition, unless its own words give them away.
fn facts_behind(behaviour: &Behaviour, condition: FormulaId, at: Time) -> Vec<String> {
    let (system, state) = (behaviour.system(), behaviour.state_at(at));
    let mut facts = Vec::new();
    for atom in reasons(behaviour, condition, at, true).parts {
        let is_whole = atom.formula == condition;
        match system.formulas[atom.formula].kind {
            FormulaKind::At(id, _) if !(is_whole && atom.holds) => {
                let automaton = &system.automata[id];
                let location = &automaton.locations[state.locations[id]];
                facts.push(format!("{} is in {}", automaton.name, location.name));
            }
            FormulaKind::Compare(_, left, right) => {
                let mut valuation = Valuation::new(system, state);
                let undefined =
                    [left, right].into_iter().filter(|&it| valuation.term(it).is_none());
                facts
                    .extend(undefined.map(|it| format!("`{}` has no value", system.show_term(it))));
                let words = system.show(atom.formula);
                for id in compared(system, atom.formula, state) {
                    let variable = &system.variables[id];
                    let (name, value) = (&variable.name, variable.domain.show(state.values[id]));
                    let is_said = variable.domain == Domain::Boolean && words == *name
                        || words == format!("{name} == {value}");
                    if !(is_whole && is_said) {
                        facts.push(format!("{name} is {value}"));
                    }
                }
            }
            _ => facts.extend(event(system, atom)),
        }
    }
    facts
}

/// The variables that a comparison reads in `state`.
fn compared(system: &System, atom: FormulaId, state: &State) -> Vec<VariableId> {
    Valuation::new(system, state).variables_read(compared_terms(system, [atom]))
}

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
            let parts = reasons(behaviour, f, at, true).parts.into_iter();
            parts.map(|part| Part { holds: true, ..part }).collect()
        }
        _ => vec![part],
    });
    for atom in atoms.take(MOST_LISTED) {
        if let FormulaKind::At(automaton, _) = system.formulas[atom.formula].kind {
            origins.extend(last_edge(&|edge| edge.automaton == automaton).filter(|_| atom.holds));
        }
        for variable in compared(system, atom.formula, state) {
            origins.extend(last_edge(&|edge| {
                system.edge(edge).updates.iter().any(|it| it.target.candidates() == [variable])
            }));
        }
    }
    origins.sort();
    origins.dedup();
    origins.into_iter().map(|(time, edge)| (time, origin(behaviour, edge, time))).collect()
}

fn origin(behaviour: &Behaviour, id: EdgeRef, time: Time) -> String {
    let system = behaviour.system();
    let (automaton, edge) = (&system.automata[id.automaton], system.edge(id));
    let (from, to) = (&automaton.locations[edge.from].name, &automaton.locations[edge.to].name);
    let line = system.source.line(edge.span);
    let mut sentence = format!("{} took {from} -> {to} at {time} (line {line})", automaton.name);
    if !edge.updates.is_empty() {
        let updates = edge
            .updates
            .iter()
            .map(|it| crate::source::abbreviate(system.source.slice(it.span), NAME_BYTES));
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
