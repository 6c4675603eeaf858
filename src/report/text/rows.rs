//! The rows of a timing diagram: each automaton, variable and formula that matters, over time.

use super::focus::cast;
use super::line::Tone;
use crate::base::{Direction, Interval, Time};
use crate::evidence::explain::Explanation;
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::State;
use crate::model::{Domain, FormulaId, FormulaKind, PropertyKind};

const MOST_FORMULAS: usize = 4;

#[derive(Clone, PartialEq)]
pub(super) enum Value {
    Truth(bool),
    Word(String),
}

pub(super) struct Row {
    pub label: String,
    /// The tone of a true and of a false value.
    pub tones: (Tone, Tone),
    /// The first is at the start of the diagram.
    pub changes: Vec<Change>,
    /// When an automaton fires an edge that leaves it where it is.
    pub self_loops: Vec<Time>,
}

pub(super) struct Change {
    pub time: Time,
    pub at: Value,
    pub after: Value,
}

/// The automata and variables, then the subformulas, and last the property.
pub(super) fn rows(
    behaviour: &Behaviour,
    explanation: &Explanation,
    shown: Interval,
    full: bool,
) -> Vec<Row> {
    let system = behaviour.system();
    let later = behaviour.run().unroll(shown.low).take_while(|&(time, _)| shown.contains(time));
    let later: Vec<(Time, &State)> = later.filter(|&(time, _)| time > shown.low).collect();
    let state_row = |label: &str, read: &dyn Fn(&State) -> (Value, bool)| {
        let (mut changes, mut self_loops) = (Vec::<Change>::new(), Vec::new());
        for &(time, state) in [(shown.low, behaviour.state_at(shown.low))].iter().chain(&later) {
            let (value, fires) = read(state);
            if changes.last().is_none_or(|last| last.after != value) {
                changes.push(Change { time, at: value.clone(), after: value });
            } else if fires {
                self_loops.push(time);
            }
        }
        Row { label: label.to_owned(), tones: (Tone::Accent, Tone::Faint), changes, self_loops }
    };

    let (automata, variables) = cast(system, explanation, full);
    let mut rows = Vec::new();
    for id in automata {
        let automaton = &system.automata[id];
        rows.push(state_row(&automaton.name, &|state| {
            let location = automaton.locations[state.locations[id]].name.clone();
            (Value::Word(location), state.edges.iter().any(|edge| edge.automaton == id))
        }));
    }
    for id in variables {
        let variable = &system.variables[id];
        rows.push(state_row(&variable.name, &|state| match variable.domain {
            Domain::Boolean => (Value::Truth(state.values[id] != 0), false),
            _ => (Value::Word(variable.domain.show(state.values[id])), false),
        }));
    }

    let property = &system.properties[explanation.property];
    // An atom can be read off its automaton or variable.
    let is_news = |&f: &FormulaId| {
        let kind = &system.formulas[f].kind;
        f != property.formula
            && !kind.operands().is_empty()
            && (full || !matches!(kind, FormulaKind::Rises(_) | FormulaKind::Falls(_)))
    };
    let formulas = explanation.formulas.iter().copied().filter(is_news);
    for formula in formulas.take(if full { usize::MAX } else { MOST_FORMULAS }) {
        rows.push(formula_row(behaviour, formula, system.show(formula), shown));
    }
    let tones = match property.kind {
        PropertyKind::Always | PropertyKind::Query(_) => (Tone::Accent, Tone::Bad),
        PropertyKind::Reachable => (Tone::Good, Tone::Faint),
    };
    rows.push(Row {
        tones,
        ..formula_row(behaviour, property.formula, property.name.clone(), shown)
    });
    rows
}

fn formula_row(behaviour: &Behaviour, formula: FormulaId, label: String, shown: Interval) -> Row {
    let borders = behaviour.stretches(formula, true, shown).flat_map(|it| [Some(it.low), it.high]);
    let mut times: Vec<Time> = [shown.low].into_iter().chain(borders.flatten()).collect();
    times.dedup();
    let changes = times.into_iter().map(|time| {
        let later = Interval { low_closed: false, ..Interval::onwards(time) };
        let next = behaviour.nearest_stretch(formula, true, later, Direction::Future);
        let after = Value::Truth(next.is_some_and(|next| next.low == time));
        Change { time, at: Value::Truth(behaviour.holds_at(formula, time)), after }
    });
    Row {
        label,
        tones: (Tone::Accent, Tone::Faint),
        changes: changes.collect(),
        self_loops: Vec::new(),
    }
}
