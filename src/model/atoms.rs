//! What a formula is made of at the bottom.

use rustc_hash::FxHashSet;

use super::{ClockId, FormulaId, FormulaKind, System, TermId};
use crate::base::Time;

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

/// Each clock that `conditions` compare, with what it is compared to.
pub(crate) fn clock_bounds(
    system: &System,
    conditions: impl IntoIterator<Item = FormulaId>,
) -> impl Iterator<Item = (ClockId, Time)> {
    atoms(system, conditions).into_iter().filter_map(|atom| match system.formulas[atom].kind {
        FormulaKind::Clock(clock, _, bound) => Some((clock, bound)),
        _ => None,
    })
}

/// The sides of the comparisons of integers in `formulas`.
pub(crate) fn compared_terms(
    system: &System,
    formulas: impl IntoIterator<Item = FormulaId>,
) -> impl Iterator<Item = TermId> {
    let sides = atoms(system, formulas).into_iter().map(|atom| match system.formulas[atom].kind {
        FormulaKind::Compare(_, left, right) => Some([left, right]),
        _ => None,
    });
    sides.flatten().flatten()
}
