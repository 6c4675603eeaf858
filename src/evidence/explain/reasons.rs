//! Down through the Boolean operators of a formula, to the parts that decide it at one instant.

use rustc_hash::FxHashSet;

use super::cases::is_quantifier;
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::Position;
use crate::model::{FormulaId, FormulaKind, Label, System};

/// Parts whose truth values together give a formula its own.
#[derive(Default)]
pub(super) struct Reasons {
    /// Such as `i = 2`, for each quantifier that one case decides.
    pub cases: Vec<String>,
    pub parts: Vec<Reason>,
}

#[derive(Clone, Copy)]
pub(super) struct Reason {
    /// An atom, a temporal operator or a definition.
    pub formula: FormulaId,
    pub holds: bool,
    /// Whether it stands left of an `implies`, so that it is a circumstance and not a fault.
    pub premise: bool,
}

/// With `unfold`, definitions are looked into.
pub(super) fn reasons(
    behaviour: &Behaviour,
    formula: FormulaId,
    at: Position,
    unfold: bool,
) -> Reasons {
    let formulas = &behaviour.system().formulas;
    let mut reasons = Reasons::default();
    let mut seen = FxHashSet::default();
    let mut waiting = vec![(formula, false)];
    while let Some((formula, premise)) = waiting.pop() {
        if !seen.insert(formula) {
            continue;
        }
        let Some(operands) = deciding_operands(behaviour, formula, at, unfold) else {
            reasons.parts.push(Reason { formula, holds: behaviour.holds(formula, at), premise });
            continue;
        };
        if let [only] = operands[..]
            && let FormulaKind::Labelled(Label::Case { name, value }, _) = &formulas[only].kind
        {
            let case = format!("{name} = {value}");
            if !reasons.cases.contains(&case) {
                reasons.cases.push(case);
            }
        }
        let is_premise = |operand| matches!(formulas[formula].kind, FormulaKind::Implies(f, _) if f == operand && operands.len() == 2);
        waiting.extend(operands.iter().rev().map(|&it| (it, premise || is_premise(it))));
    }
    reasons
}

/// The operands that decide a Boolean operator; none for anything else.
pub(super) fn deciding_operands(
    behaviour: &Behaviour,
    formula: FormulaId,
    at: Position,
    unfold: bool,
) -> Option<Vec<FormulaId>> {
    use FormulaKind::*;
    let holds = |formula| behaviour.holds(formula, at);
    let kind = &behaviour.system().formulas[formula].kind;
    Some(match *kind {
        And(ref all) | Or(ref all) if !all.is_empty() => {
            let decisive = matches!(kind, Or(_));
            all.iter().find(|&&it| holds(it) == decisive).map_or(all.clone(), |&it| vec![it])
        }
        Implies(f, _) if !holds(f) => vec![f],
        Implies(_, g) if holds(g) => vec![g],
        Implies(f, g) | Iff(f, g) => vec![f, g],
        Not(f) | Labelled(Label::Case { .. }, f) => vec![f],
        Labelled(Label::Definition(_), f) if unfold => vec![f],
        Labelled(Label::Written(_), f) if unfold => vec![f],
        // The cases of a quantifier all read alike, so only one that decides alone is named.
        Labelled(Label::Written(_), f) if is_quantifier(behaviour.system(), f) => {
            deciding_operands(behaviour, f, at, false)
                .filter(|it| it.len() == 1)
                .map(|_| vec![f])?
        }
        Labelled(Label::Written(_), f) if is_compound(behaviour.system(), f) => vec![f],
        Initially(f) if at == behaviour.run().entry(0) => vec![f],
        _ => return None,
    })
}

/// Whether a formula of another tool's file has parts with words of their own.
fn is_compound(system: &System, formula: FormulaId) -> bool {
    use FormulaKind::*;
    let has_words =
        |it: FormulaId| matches!(system.formulas[it].kind, Labelled(..) | At(..) | Deadlock);
    let operands = system.formulas[formula].kind.operands();
    !operands.is_empty() && operands.into_iter().all(has_words)
}
