//! The rows of a timing diagram: each automaton, variable and formula that matters, over time.

use super::focus::cast;
use super::line::Tone;
use crate::evidence::explain::Explanation;
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::Position;
use crate::model::{Domain, FormulaId, FormulaKind, Label};
use crate::report::marks::{can_draw, find_verdict, list_asked};
use crate::report::timeline::{Change, RunWindow};
use crate::verify::Verdict;

const MOST_FORMULAS: usize = 4;
const LABEL_BYTES: usize = 600;

#[derive(Clone, PartialEq)]
pub(super) enum RowValue {
    Truth(bool),
    Word(String),
}

pub(super) struct DiagramRow {
    pub label: String,
    /// The tone of a true and of a false value.
    pub tones: (Tone, Tone),
    /// The first is at the start of the diagram.
    pub changes: Vec<Change<RowValue>>,
    /// Where an automaton fires an edge that leaves it where it is.
    pub self_loops: Vec<Position>,
}

impl DiagramRow {
    fn new(label: &str, changes: impl Iterator<Item = Change<RowValue>>) -> DiagramRow {
        let (label, tones) = (label.to_owned(), (Tone::Accent, Tone::Faint));
        DiagramRow { label, tones, changes: changes.collect(), self_loops: Vec::new() }
    }

    fn of_formula(timeline: &RunWindow, formula: FormulaId, label: &str) -> DiagramRow {
        let wrap = |Change { position, there, after }| Change {
            position,
            there: RowValue::Truth(there),
            after: RowValue::Truth(after),
        };
        DiagramRow::new(label, timeline.truth(formula).into_iter().map(wrap))
    }
}

/// The automata and variables, then the subformulas, and last the property.
pub(super) fn rows(
    behaviour: &Behaviour,
    explanation: &Explanation,
    timeline: &RunWindow,
    full: bool,
) -> Vec<DiagramRow> {
    let system = behaviour.system();
    let (automata, variables) = cast(system, explanation, full);
    let mut rows = Vec::new();
    for id in automata {
        let automaton = &system.automata[id];
        let moves = timeline.values(|state| state.locations[id]);
        let fired =
            timeline.states().filter(|(_, it)| it.edges.iter().any(|it| it.automaton == id));
        let stays = |entry: &Position| moves.binary_search_by_key(entry, |it| it.0).is_err();
        let self_loops = fired.map(|(entry, _)| entry).filter(stays).collect();
        let changes = moves.into_iter().map(|(entry, location)| {
            Change::to(RowValue::Word(automaton.locations[location].name.clone()), entry)
        });
        rows.push(DiagramRow { self_loops, ..DiagramRow::new(&automaton.name, changes) });
    }
    for id in variables {
        let variable = &system.variables[id];
        let spell = |(entry, value): (Position, i64)| match variable.domain {
            Domain::Boolean => Change::to(RowValue::Truth(value != 0), entry),
            _ => Change::to(RowValue::Word(variable.domain.show(value)), entry),
        };
        let values = timeline.values(|state| state.values[id]);
        rows.push(DiagramRow::new(&variable.name, values.into_iter().map(spell)));
    }

    let asked = list_asked(behaviour, explanation);
    // An atom needs no row, as it can be read off that of its automaton or variable. A message has
    // no such row.
    let is_news = |&formula: &FormulaId| match &system.formulas[formula].kind {
        _ if !can_draw(behaviour, formula) || asked.iter().any(|it| it.0 == formula) => false,
        FormulaKind::Rises(_) | FormulaKind::Falls(_) => full,
        FormulaKind::Sent(_) => true,
        FormulaKind::Labelled(Label::Written(_), inner) => {
            !system.formulas[*inner].kind.operands().is_empty()
        }
        kind => !kind.operands().is_empty(),
    };
    let formulas = explanation.formulas.iter().copied().filter(is_news);
    for formula in formulas.take(if full { usize::MAX } else { MOST_FORMULAS }) {
        let label = explanation.cases.label(system, formula, LABEL_BYTES);
        rows.push(DiagramRow::of_formula(timeline, formula, &label));
    }
    let tones = match find_verdict(behaviour, explanation) {
        Verdict::Witnessed | Verdict::Measured => (Tone::Good, Tone::Faint),
        _ => (Tone::Accent, Tone::Bad),
    };
    let asked =
        asked.iter().map(|(formula, name)| DiagramRow::of_formula(timeline, *formula, name));
    rows.into_iter().chain(asked.map(|row| DiagramRow { tones, ..row })).collect()
}
