//! Which parts of a property get a row in its timing diagram.

use rustc_hash::FxHashSet;

use crate::base::Id;
use crate::evidence::explain::{Explanation, is_quantifier};
use crate::evidence::replay::Behaviour;
use crate::model::{FormulaId, FormulaKind, Label, System};
use crate::report::marks::list_asked;

/// Of the parts that the explanation does not speak of, this many are kept.
const MOST_OTHERS: usize = 60;
const FIRST_PARTS: usize = 7;
const NAME_BYTES: usize = 200;

pub(super) struct Subformula {
    pub formula: FormulaId,
    pub name: String,
    /// Whether it is shown before the reader asks for more.
    pub matters: bool,
    /// How many rows it lies below: among those that matter, and among all.
    pub depths: [usize; 2],
}

/// The property and its parts, each once, and each after what contains it.
pub(super) fn choose_parts(behaviour: &Behaviour, explanation: &Explanation) -> Vec<Subformula> {
    let asked = list_asked(behaviour, explanation).into_iter();
    asked.flat_map(|(whole, name)| divide(behaviour.system(), explanation, whole, name)).collect()
}

fn divide(
    system: &System,
    explanation: &Explanation,
    whole: FormulaId,
    name: String,
) -> Vec<Subformula> {
    let label = |formula| explanation.cases.label(system, formula, NAME_BYTES);
    let told: FxHashSet<_> = explanation.formulas.iter().map(|&it| label(it)).collect();
    // Operands have smaller ids, so one pass finds all that contain a part of the explanation.
    let mut leads: FxHashSet<_> = explanation.formulas.iter().copied().collect();
    for (id, formula) in system.formulas.iter().take(whole.index() + 1) {
        if formula.kind.operands().iter().any(|operand| leads.contains(operand)) {
            leads.insert(id);
        }
    }

    let mut named = FxHashSet::from_iter([name.clone()]);
    let mut parts = vec![Subformula { formula: whole, name, matters: true, depths: [0, 0] }];
    let mut visited = FxHashSet::default();
    let mut written = FxHashSet::default();
    if let FormulaKind::Labelled(Label::Written(_), inner) = system.formulas[whole].kind {
        written.insert(inner);
    }
    let mut nested = FxHashSet::default();
    if is_quantifier(system, whole) {
        nested.extend(system.formulas[whole].kind.operands());
    }
    let mut others = 0;
    let below = |formula: FormulaId, depths: [usize; 2], is_due: bool| {
        let operands = system.formulas[formula].kind.operands();
        operands.into_iter().rev().map(move |operand| (operand, depths, is_due))
    };
    let mut waiting: Vec<_> = below(whole, [1, 1], is_shown_by_operands(system, whole)).collect();
    while let Some((formula, mut depths, is_due)) = waiting.pop() {
        if !(is_due || leads.contains(&formula) || others < MOST_OTHERS) || !visited.insert(formula)
        {
            continue;
        }
        let kind = &system.formulas[formula].kind;
        let name = label(formula);
        // A quantifier's case gets no row, as it has no text of its own. Nor does a negation, which
        // would only mirror the row below it.
        let is_wrapper =
            matches!(kind, FormulaKind::Labelled(Label::Case { .. }, _) | FormulaKind::Not(_));
        // If a formula is labelled with the file's own words, its operand would only repeat that
        // row.
        let is_wrapper = is_wrapper || written.contains(&formula);
        if let FormulaKind::Labelled(Label::Written(_), inner) = kind {
            written.insert(*inner);
        }
        // Without the row of a quantifier, one of its cases would seem to be all of it.
        let is_outermost = is_quantifier(system, formula) && !nested.contains(&formula);
        if is_quantifier(system, formula) || nested.contains(&formula) {
            nested.extend(kind.operands());
        }
        let matters = is_due || told.contains(&name) || is_outermost && leads.contains(&formula);
        if !is_wrapper {
            // Formulas that print alike share a row, unless a quantifier or a shortened text may
            // hide a difference.
            let is_ambiguous = ["forall ", "exists ", "..."].iter().any(|it| name.contains(it));
            if (named.insert(name.clone()) || is_ambiguous) && (matters || others < MOST_OTHERS) {
                parts.push(Subformula { formula, name, matters, depths });
                others += usize::from(!matters);
                depths = [depths[0] + usize::from(matters), depths[1] + 1];
            }
        }
        let explains = leads.contains(&formula) && is_shown_by_operands(system, formula);
        waiting.extend(below(formula, depths, matters && (is_wrapper || explains)));
    }
    // An explanation that speaks of the property as a whole still leaves room for its first parts.
    if parts[1..].iter().all(|part| !part.matters) {
        for part in parts.iter_mut().take(FIRST_PARTS) {
            (part.matters, part.depths[0]) = (true, part.depths[1]);
        }
    }
    parts
}

/// The operands of a temporal operator show why it has its value. That of `initially` counts only at the start.
fn is_shown_by_operands(system: &System, formula: FormulaId) -> bool {
    let kind = &system.formulas[formula].kind;
    kind.is_temporal() && !matches!(kind, FormulaKind::Initially(_))
}
