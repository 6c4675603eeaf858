//! Probes: copies of the model with more formulas, about which further questions are put.

use std::sync::Arc;

use super::checker::Semantics;
use crate::base::Arena;
use crate::model::{
    Formula, FormulaId, FormulaKind, Part, Property, PropertyId, PropertyKind, Query, QueryKind,
    System,
};
use crate::source::Span;

pub(super) fn add_formula(probe: &mut System, kind: FormulaKind, span: Span) -> FormulaId {
    probe.formulas.push(Formula { kind, span })
}

/// A copy of the model with none of its own questions.
pub(super) fn without_questions(system: &System) -> System {
    System { properties: Arena::default(), queries: Arena::default(), ..system.clone() }
}

/// The probe with one more question: whether `formula` ever holds.
pub(super) fn pose(
    probe: System,
    scope: Semantics,
    formula: FormulaId,
) -> (Arc<System>, PropertyId) {
    match scope {
        Semantics::Behaviours => add_property(probe, PropertyKind::Reachable, formula),
        Semantics::Runs => pose_query(probe, QueryKind::Possibly, formula),
    }
}

pub(super) fn pose_query(
    mut probe: System,
    kind: QueryKind,
    condition: FormulaId,
) -> (Arc<System>, PropertyId) {
    let query = probe.queries.push(Query { kind, text: String::new() });
    add_property(probe, PropertyKind::Query(query), condition)
}

fn add_property(
    mut probe: System,
    kind: PropertyKind,
    formula: FormulaId,
) -> (Arc<System>, PropertyId) {
    let span = probe.formulas[formula].span;
    let id = probe.properties.push(Property { name: String::new(), kind, formula, span });
    (Arc::new(probe), id)
}

pub(super) fn without_labels(system: &System, formula: FormulaId) -> FormulaId {
    match system.formulas[formula].kind {
        FormulaKind::Labelled(_, inner) => without_labels(system, inner),
        _ => formula,
    }
}

/// Whether `test` holds of `formula` or of one below it.
pub(super) fn contains(
    system: &System,
    formula: FormulaId,
    test: fn(&FormulaKind) -> bool,
) -> bool {
    let mut below =
        system.parts_below([Part::Formula(formula)]).into_iter().filter_map(Part::formula);
    below.any(|it| test(&system.formulas[it].kind))
}
