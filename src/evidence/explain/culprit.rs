//! The part of the source to underline.

use super::reasons::deciding_operands;
use super::temporal::WindowSearch;
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::Position;
use crate::model::{FormulaId, FormulaKind, Label};
use crate::source::Span;

/// The smallest part that decides `formula` alone, given its premises, and the uses of definitions
/// on the way to it.
pub(super) fn locate(
    behaviour: &Behaviour,
    mut formula: FormulaId,
    mut at: Position,
) -> (Span, Vec<Span>) {
    use FormulaKind::*;
    let formulas = &behaviour.system().formulas;
    let mut uses = Vec::new();
    loop {
        let here = &formulas[formula];
        let next = match (&here.kind, deciding_operands(behaviour, formula, at, true).as_deref()) {
            (Implies(..), Some(&[_, claim])) => Some(claim),
            // A `not` is part of what fails, and an atom alone says less than its definition's name.
            (Not(_), _) => None,
            (Labelled(Label::Definition(_), body), _) => {
                let is_atom = formulas[*body].kind.operands().is_empty();
                uses.extend((!is_atom).then_some(here.span));
                (!is_atom).then_some(*body)
            }
            (_, Some(&[only])) => Some(only),
            // Under an `always` that fails, another claim may fail.
            (Always(_, _, f), _) if is_claim(&formulas[*f].kind) => {
                let search = WindowSearch::of(behaviour, formula, at);
                search.and_then(|search| search.nearest()).map(|(_, instant)| {
                    at = instant;
                    *f
                })
            }
            _ => None,
        };
        match next {
            Some(next) => formula = next,
            None => return (here.span, uses),
        }
    }
}

fn is_claim(kind: &FormulaKind) -> bool {
    use FormulaKind::*;
    matches!(kind, Implies(..) | And(_) | Until(..) | Release(..) | Eventually(..) | Always(..))
}
