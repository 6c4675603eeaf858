//! Names that tell the cases of a quantifier apart. In another tool's words, all read alike.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{FormulaId, FormulaKind, Label, System};

/// For each formula whose words name a bound variable, its values there: `i = 2`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cases(FxHashMap<FormulaId, String>);

impl Cases {
    pub(super) fn below(system: &System, wholes: impl IntoIterator<Item = FormulaId>) -> Cases {
        let (mut cases, mut seen) = (Cases::default(), FxHashSet::default());
        let mut waiting = Vec::from_iter(wholes.into_iter().map(|it| (it, Vec::new())));
        while let Some((formula, mut bound)) = waiting.pop() {
            let kind = &system.formulas[formula].kind;
            match kind {
                _ if !seen.insert(formula) => continue,
                FormulaKind::Labelled(Label::Case { name, value }, _) => bound.push((name, value)),
                FormulaKind::Labelled(Label::Written(text), _) => {
                    let words = text.split(|it: char| !it.is_alphanumeric() && it != '_');
                    let named = bound.iter().filter(|it| words.clone().any(|word| word == it.0));
                    let values = Vec::from_iter(named.map(|(name, it)| format!("{name} = {it}")));
                    cases.0.extend((!values.is_empty()).then(|| (formula, values.join(", "))));
                }
                _ => {}
            }
            waiting.extend(kind.operands().into_iter().map(|it| (it, bound.clone())));
        }
        cases
    }

    /// The name of a formula's row. Its case comes first, since a long name loses its end.
    pub fn label(&self, system: &System, formula: FormulaId, room: usize) -> String {
        let text = system.show_within(formula, room);
        self.0.get(&formula).map_or(text.clone(), |case| format!("{case}: {text}"))
    }
}

/// Whether `formula` is a quantifier, whatever words are around it.
pub(crate) fn is_quantifier(system: &System, formula: FormulaId) -> bool {
    use FormulaKind::*;
    let is_case =
        |&it: &FormulaId| matches!(system.formulas[it].kind, Labelled(Label::Case { .. }, _));
    match &system.formulas[super::clause::unwritten(system, formula)].kind {
        And(all) | Or(all) => all.first().is_some_and(is_case),
        _ => false,
    }
}
