//! An `until` or `since` whose two sides never hold together.

use std::collections::BTreeSet;

use super::linter::{Linter, Occurrence};
use crate::base::Direction;
use crate::engines::InternalError;
use crate::model::{Formula, FormulaId, FormulaKind};
use crate::verify::checker::Semantics;
use crate::verify::probe::add_formula;

const CODE: &str = "until-never-matches";

impl Linter<'_> {
    /// Looks below `asked` and the assumptions. In a `vacuous` model nothing holds anywhere, so
    /// there the assumptions are set aside.
    pub(super) fn find_unmatched_untils(
        &mut self,
        asked: impl IntoIterator<Item = FormulaId>,
        vacuous: bool,
    ) -> Result<(), InternalError> {
        let roots = self.system.assumptions.iter().map(|it| it.formula).chain(asked);
        let (mut open, mut below) = (roots.collect::<Vec<_>>(), BTreeSet::new());
        while let Some(next) = open.pop() {
            if below.insert(next) {
                open.extend(self.system.formulas[next].kind.operands());
            }
        }
        let mut probe = None;
        let mut seen = Vec::new();
        for id in below {
            let Formula { kind: FormulaKind::Until(direction, _, f, g), span } =
                self.system.formulas[id]
            else {
                continue;
            };
            // The instances of a template or a quantifier make the same mistake, or none.
            if seen.contains(&span) {
                continue;
            }
            seen.push(span);
            let probe = probe.get_or_insert_with(|| self.system.clone());
            if vacuous {
                probe.assumptions.clear();
            }
            let both = add_formula(probe, FormulaKind::And(vec![f, g]), span);
            let Occurrence::Never(extent) =
                self.seek_formula(CODE, Semantics::Behaviours, probe, both)?
            else {
                continue;
            };
            // If the right side never holds at all, the hint of this warning would not help.
            let right = add_formula(probe, FormulaKind::And(vec![g]), span);
            let Occurrence::Shown = self.seek_formula(CODE, Semantics::Behaviours, probe, right)?
            else {
                continue;
            };
            let operator = if direction == Direction::Future { "until" } else { "since" };
            let (f, g) = (self.system.show(f), self.system.show(g));
            self.warn(
                CODE,
                span,
                format!("`{f}` and `{g}` never hold together{extent}, so this `{operator}` is never true"),
                format!("`{operator}` needs its left side at the instant of its right side too: write `({f} or {g}) {operator} ...`"),
            );
        }
        Ok(())
    }
}
