//! Passes that are hollow because what they respond to never happens.

use std::borrow::Cow;

use super::linter::{Linter, Occurrence};
use crate::engines::InternalError;
use crate::model::{FormulaId, FormulaKind, Property, PropertyKind, QueryKind, System};
use crate::verify::checker::Semantics;
use crate::verify::probe::{add_formula, without_labels};
use crate::verify::reasons::Absence;

const CODE: &str = "trigger-never-occurs";

/// A formula read as "if all the triggers hold, so does one of the responses".
#[derive(Default)]
struct Implication {
    triggers: Vec<FormulaId>,
    responses: Vec<FormulaId>,
}

impl Implication {
    /// Recognises `a implies b`, `not a or b` and `not (a and not b)`.
    fn of(system: &System, formula: FormulaId) -> Option<Implication> {
        let mut parts = Implication::default();
        match system.formulas[formula].kind {
            FormulaKind::Implies(trigger, response) => {
                parts = Implication { triggers: vec![trigger], responses: vec![response] };
            }
            FormulaKind::Or(ref all) => {
                (parts.triggers, parts.responses) = split_negated(system, all);
                // `not a or not b` is `a implies not b`.
                if parts.responses.is_empty() {
                    parts.triggers.pop();
                }
            }
            FormulaKind::Not(inner) => {
                (parts.responses, parts.triggers) = split_negated(system, &system.conjuncts(inner));
                // `not (a and b)` only says that a state is never met.
                parts.responses.first()?;
            }
            _ => {}
        }
        (!parts.triggers.is_empty()).then_some(parts)
    }
}

/// What the negations among `formulas` negate, and the other formulas.
fn split_negated(system: &System, formulas: &[FormulaId]) -> (Vec<FormulaId>, Vec<FormulaId>) {
    let (mut negated, mut others) = (Vec::new(), Vec::new());
    for &formula in formulas {
        match system.formulas[without_labels(system, formula)].kind {
            FormulaKind::Not(inner) => negated.push(inner),
            _ => others.push(formula),
        }
    }
    (negated, others)
}

fn is_constant(system: &System, formula: FormulaId, truth: bool) -> bool {
    let kind = &system.formulas[without_labels(system, formula)].kind;
    matches!(*kind, FormulaKind::Constant(own) if own == truth)
}

impl Linter<'_> {
    pub(super) fn find_idle_triggers(&mut self, property: &Property) -> Result<(), InternalError> {
        let formula = property.formula;
        let PropertyKind::Query(query) = property.kind else {
            return self.find_idle_premises(formula, Semantics::Behaviours);
        };
        match self.system.queries[query].kind {
            QueryKind::Invariantly => self.find_idle_premises(formula, Semantics::Runs),
            QueryKind::LeadsTo(_) if !is_constant(self.system, formula, true) => {
                self.warn_if_idle(&[formula], formula, Semantics::Runs).map(drop)
            }
            _ => Ok(()),
        }
    }

    /// Looks at the implications that `property` asserts.
    fn find_idle_premises(
        &mut self,
        property: FormulaId,
        scope: Semantics,
    ) -> Result<(), InternalError> {
        let system = self.system;
        let is = |truth: bool| move |&f: &FormulaId| is_constant(system, f, truth);
        let (mut open, mut seen) = (vec![property], rustc_hash::FxHashSet::default());
        while let Some(next) = open.pop() {
            for conjunct in system.conjuncts(next).into_iter().filter(|&f| seen.insert(f)) {
                if let FormulaKind::Always(_, _, inner) | FormulaKind::Initially(inner) =
                    system.formulas[conjunct].kind
                {
                    open.push(inner);
                }
                let Some(Implication { mut triggers, responses }) =
                    Implication::of(system, conjunct)
                else {
                    continue;
                };
                // A constant, as in `i != j implies ...` or `i == j or ...`, only selects cases.
                if triggers.iter().any(is(false))
                    || responses.len() > 1 && responses.iter().any(is(true))
                {
                    continue;
                }
                // `a implies false`, as in `cs(i) and cs(j) implies i == j`, says that `a` never holds.
                if !responses.is_empty() && responses.iter().all(is(false)) {
                    continue;
                }
                triggers.retain(|trigger| !is(true)(trigger));
                if triggers.is_empty() || !self.warn_if_idle(&triggers, conjunct, scope)? {
                    open.extend(responses);
                }
            }
        }
        Ok(())
    }

    /// Whether the triggers of `whole` never hold together.
    fn warn_if_idle(
        &mut self,
        triggers: &[FormulaId],
        whole: FormulaId,
        scope: Semantics,
    ) -> Result<bool, InternalError> {
        let (mut system, mut trigger) = (Cow::Borrowed(self.system), triggers[0]);
        if triggers.len() > 1 {
            let (all, span) = (FormulaKind::And(triggers.to_vec()), system.formulas[whole].span);
            trigger = add_formula(system.to_mut(), all, span);
        }
        let occurrence = match is_constant(&system, trigger, false) {
            true => Occurrence::Never(String::new()),
            false => self.seek_formula(CODE, scope, &system, trigger)?,
        };
        let Occurrence::Never(extent) = occurrence else { return Ok(false) };
        let (shown, span) = (system.show(trigger), system.formulas[trigger].span);
        let why =
            self.explain((CODE, Some(span)), (&system, Absence::Formula(trigger, scope)), &extent);
        self.warn(
            CODE,
            span,
            format!("`{shown}` never holds{extent}, so what it implies is never put to the test"),
            why.as_deref().unwrap_or(
                "check the trigger, and the guards and assumptions that keep it from occurring",
            ),
        );
        Ok(true)
    }
}
