//! Splitting a goal into parts that can be ruled out one at a time.
//!
//! Guarantee: at any position of any behaviour, the formula has the truth value that is sought exactly
//! if one of the parts has. Only laws that hold position by position are used.

use rustc_hash::FxHashSet;

use crate::base::Id;
use crate::model::{Formula, FormulaId, FormulaKind, System};

/// Each part gets a race of its own.
const MOST_PARTS: usize = 2_000;
const MOST_VISITS: usize = 8 * MOST_PARTS;

pub(super) struct Conjuncts {
    /// The system with the parts among its formulas.
    pub system: System,
    pub formulas: Vec<FormulaId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Parts {
    Any,
    /// The state formulas stay together, since one search rules out any number of those.
    Temporal,
}

/// There are none unless two or more are of the kind that is wanted.
pub(super) fn split(
    system: &System,
    (formula, truth): (FormulaId, bool),
    wanted: Parts,
) -> Option<Conjuncts> {
    let mut splitter = Splitter { system, added: Vec::new(), visits: 0 };
    let parts = splitter.split(formula, truth);
    let is_too_large = splitter.visits > MOST_VISITS || parts.len() > MOST_PARTS;
    if parts.len() < 2 || is_too_large || wanted == Parts::Temporal && !is_temporal(system, formula)
    {
        return None;
    }
    let mut system = system.clone();
    splitter.added.into_iter().for_each(|it| _ = system.formulas.push(it));
    let (mut formulas, plain): (Vec<_>, Vec<_>) =
        parts.into_iter().partition(|&it| wanted == Parts::Any || is_temporal(&system, it));
    if formulas.len() < 2 {
        return None;
    }
    if !plain.is_empty() {
        let kind = if truth { FormulaKind::Or(plain) } else { FormulaKind::And(plain) };
        formulas.insert(0, system.formulas.push(Formula { kind, ..system.formulas[formula] }));
    }
    Some(Conjuncts { system, formulas })
}

pub(super) fn is_temporal(system: &System, formula: FormulaId) -> bool {
    let (mut open, mut seen) = (vec![formula], FxHashSet::default());
    while let Some(next) = open.pop() {
        match &system.formulas[next].kind {
            _ if !seen.insert(next) => {}
            kind if kind.is_temporal() => return true,
            kind => open.extend(kind.operands()),
        }
    }
    false
}

struct Splitter<'a> {
    system: &'a System,
    /// The formulas that follow the system's own.
    added: Vec<Formula>,
    /// Formulas share operands, so a small one may have a vast number of parts.
    visits: usize,
}

impl Splitter<'_> {
    fn split(&mut self, formula: FormulaId, truth: bool) -> Vec<FormulaId> {
        use FormulaKind::*;
        self.visits += 1;
        match &self.system.formulas[formula].kind {
            _ if self.visits > MOST_VISITS => vec![formula],
            Labelled(_, f) => self.split(*f, truth),
            And(all) if !truth => all.iter().flat_map(|&it| self.split(it, truth)).collect(),
            Or(all) if truth => all.iter().flat_map(|&it| self.split(it, truth)).collect(),
            &Not(f) => self.distribute(formula, (f, !truth), Not),
            &Initially(f) => self.distribute(formula, (f, truth), Initially),
            &Implies(f, g) if !truth => self.distribute(formula, (g, truth), |g| Implies(f, g)),
            &Always(to, within, f) if !truth => {
                self.distribute(formula, (f, truth), |f| Always(to, within, f))
            }
            &Eventually(to, within, f) if truth => {
                self.distribute(formula, (f, truth), |f| Eventually(to, within, f))
            }
            _ => vec![formula],
        }
    }

    /// The operator of `whole` over each part of its operand.
    fn distribute(
        &mut self,
        whole: FormulaId,
        (operand, truth): (FormulaId, bool),
        operator: impl Fn(FormulaId) -> FormulaKind,
    ) -> Vec<FormulaId> {
        let parts = self.split(operand, truth);
        if parts.len() == 1 {
            return vec![whole];
        }
        let span = self.system.formulas[whole].span;
        let add = |part| {
            self.added.push(Formula { kind: operator(part), span });
            FormulaId::new(self.system.formulas.len() + self.added.len() - 1)
        };
        parts.into_iter().map(add).collect()
    }
}
