//! What a formula is made of at the bottom.

use rustc_hash::FxHashSet;

use super::{FormulaId, FormulaKind, System};

/// The atoms below `formulas`, from left to right.
pub(crate) fn atoms(
    system: &System,
    formulas: impl IntoIterator<Item = FormulaId>,
) -> Vec<FormulaId> {
    let mut waiting: Vec<FormulaId> = formulas.into_iter().collect();
    waiting.reverse();
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    while let Some(formula) = waiting.pop() {
        let operands = system.formulas[formula].kind.operands();
        if operands.is_empty() {
            found.push(formula);
        } else if seen.insert(formula) {
            waiting.extend(operands.into_iter().rev());
        }
    }
    found
}

pub(crate) fn asks_for_deadlock(
    system: &System,
    formulas: impl IntoIterator<Item = FormulaId>,
) -> bool {
    atoms(system, formulas)
        .iter()
        .any(|&it| matches!(system.formulas[it].kind, FormulaKind::Deadlock))
}
