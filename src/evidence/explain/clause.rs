//! Clauses on what holds at one instant, with the locations and values behind it.

use super::reasons::{Reason, reasons};
use super::wording::list;
use crate::evidence::replay::{Behaviour, Valuation, terms_in};
use crate::evidence::trace::{Position, State};
use crate::model::{Domain, FormulaId, FormulaKind, Label, System, VariableId};

pub(super) const MOST_LISTED: usize = 4;
pub(super) const NAME_BYTES: usize = 70;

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
    parts: &[Reason],
    at: Position,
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

/// The clause on a `rises`, a `falls` or a channel.
fn event(system: &System, part: Reason) -> Option<String> {
    let (f, verb) = match system.formulas[part.formula].kind {
        FormulaKind::Rises(f) => (f, "rise"),
        FormulaKind::Falls(f) => (f, "fall"),
        FormulaKind::Sent(_) => {
            let verb = if part.holds { "is sent" } else { "is not sent" };
            return Some(format!("{} {verb}", name(system, part.formula)));
        }
        _ => return None,
    };
    let f = name(system, f);
    Some(if part.holds { format!("{f} {verb}s") } else { format!("{f} does not {verb}") })
}

pub(super) fn distinct<T: Clone + Eq + std::hash::Hash>(mut items: Vec<T>) -> Vec<T> {
    let mut seen = rustc_hash::FxHashSet::default();
    items.retain(|item| seen.insert(item.clone()));
    items
}

/// The locations and values that decide a condition, unless its own words give them away.
fn facts_behind(behaviour: &Behaviour, condition: FormulaId, at: Position) -> Vec<String> {
    let (system, state) = (behaviour.system(), behaviour.run().state(at));
    let mut facts = Vec::new();
    for atom in reasons(behaviour, condition, at, true).parts {
        let is_whole = atom.formula == unwritten(system, condition);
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
                let words = system.show(if is_whole { condition } else { atom.formula });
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
            FormulaKind::Clock(..) | FormulaKind::Timing(_) => {
                let clocks = Valuation::new(system, state).clocks_read([atom.formula]).into_iter();
                facts.extend(clocks.map(|id| {
                    format!("{} is {}", system.clocks[id].name, behaviour.clock(id, at))
                }));
                facts.extend(compared(system, atom.formula, state).into_iter().map(|id| {
                    let variable = &system.variables[id];
                    format!("{} is {}", variable.name, variable.domain.show(state.values[id]))
                }));
            }
            _ => facts.extend(event(system, atom)),
        }
    }
    facts
}

/// The variables that a comparison reads in `state`.
pub(super) fn compared(system: &System, atom: FormulaId, state: &State) -> Vec<VariableId> {
    Valuation::new(system, state).variables_read(terms_in(system, [atom]))
}

/// `formula` without the words of another tool's file around it.
pub(super) fn unwritten(system: &System, formula: FormulaId) -> FormulaId {
    match system.formulas[formula].kind {
        FormulaKind::Labelled(Label::Written(_), inner) => unwritten(system, inner),
        _ => formula,
    }
}
