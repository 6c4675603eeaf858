//! `A[]` and `E<>` where stopwatches let zones meet a goal that the runs which were tried do not.
//!
//! The goal is met exactly if a constant has a supremum over its states. `measure` seeks that, and has
//! `unfold` look at all paths to the goal.

use std::sync::Arc;

use super::conclude::Answered;
use super::measure::measure;
use super::solve::Setback;
use crate::engines::{Answer, Evidence, Notes, Question};
use crate::model::{Amount, Extreme, Formula, FormulaId, FormulaKind, Quantity, Term, TermKind};

pub(super) fn refine(
    question: &Question,
    (mut condition, truth): (FormulaId, bool),
) -> Result<Answered, Setback> {
    let mut system = (*question.system).clone();
    if !truth {
        let span = system.formulas[condition].span;
        condition = system.formulas.push(Formula { kind: FormulaKind::Not(condition), span });
    }
    let term = system.terms.push(Term { kind: TermKind::Constant(0), bounds: (0, 0) });
    let zero = Quantity::Number(Amount { term, unit: system.step });
    let question = Question {
        system: Arc::new(system),
        notes: Notes::default(),
        details: Default::default(),
        ..question.clone()
    };
    let measured = measure(&question, condition, Extreme::Supremum, &[zero]);
    let evidence = question.details.lock().approaches.pop().and_then(|it| it.evidence);
    let Some(Evidence::Reaches(run)) = evidence else { return measured };
    Ok((Answer::Found { run, bound: None }, "a search of zones, and Z3 on their paths".to_owned()))
}
