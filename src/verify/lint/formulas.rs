//! Formulas that do not ask what their author meant them to.

use std::collections::BTreeSet;

use super::{InternalError, Linter};
use crate::base::Direction;
use crate::engines::Answer;
use crate::engines::Goal;
use crate::model::{Formula, FormulaId, FormulaKind, System};

impl Linter<'_> {
    fn never_holds(&self, system: &System, f: FormulaId) -> Result<Option<String>, InternalError> {
        self.never(system, Goal::Formula(f, true), |behaviour| behaviour.find(f, true).is_some())
    }

    pub(super) fn find_idle_triggers(&mut self, property: FormulaId) -> Result<(), InternalError> {
        let system = self.system;
        let mut open = vec![property];
        while let Some(next) = open.pop().filter(|_| !self.stop.is_raised()) {
            for conjunct in system.conjuncts(next) {
                match system.formulas[conjunct].kind {
                    FormulaKind::Always(_, _, inner) | FormulaKind::Initially(inner) => open.push(inner),
                    // A constant trigger, as in `i != j implies ...`, only selects cases.
                    FormulaKind::Implies(trigger, inner)
                        if matches!(system.formulas[trigger].kind, FormulaKind::Constant(_)) =>
                    {
                        let selected = matches!(system.formulas[trigger].kind, FormulaKind::Constant(true));
                        open.extend(selected.then_some(inner));
                    }
                    FormulaKind::Implies(trigger, inner) => match self.never_holds(system, trigger)? {
                        None => open.push(inner),
                        Some(extent) => self.warn(
                            "trigger-never-occurs",
                            system.formulas[trigger].span,
                            format!("`{}` never holds{extent}, so what it implies is never put to the test", system.show(trigger)),
                            "check the trigger, and the guards and assumptions that keep it from occurring",
                        ),
                    },
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// In a `vacuous` model nothing holds anywhere, so there the assumptions are set aside.
    pub(super) fn find_unmatched_untils(
        &mut self,
        roots: impl Iterator<Item = FormulaId>,
        vacuous: bool,
    ) -> Result<(), InternalError> {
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
            let both = probe.formulas.push(Formula { kind: FormulaKind::And(vec![f, g]), span });
            let Some(extent) = self.never_holds(probe, both)? else { continue };
            if !matches!(self.ask(probe, Goal::Formula(g, true))?, Answer::Found { .. }) {
                continue;
            }
            let operator = if direction == Direction::Future { "until" } else { "since" };
            let (f, g) = (self.system.show(f), self.system.show(g));
            self.warn(
                "until-never-matches",
                span,
                format!("`{f}` and `{g}` never hold together{extent}, so this `{operator}` is never true"),
                format!("`{operator}` needs its left side at the instant of its right side too: write `({f} or {g}) {operator} ...`"),
            );
        }
        Ok(())
    }
}
