//! Builds formulas, folding what is known.

use super::Lowerer;
use super::arithmetic::is_within;
use super::numbers::Number;
use crate::model::{Comparison, Formula, FormulaId, FormulaKind, Label, TermKind};
use crate::readers::uppaal::syntax::{Expr, Junction};
use crate::source::{Diagnosed, Diagnostic, Span};

#[derive(Clone, Copy, Debug)]
pub(super) enum Truth {
    Known(bool),
    /// It is inert as a [`Number`] is.
    Formula {
        id: FormulaId,
        inert: bool,
        timed: Timed,
    },
}

/// How a formula depends on clocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Timed {
    Not,
    /// For any values of the variables, it is a conjunction of bounds.
    Convex,
    Freely,
}

impl Truth {
    pub fn is_inert(self) -> bool {
        !matches!(self, Truth::Formula { inert: false, .. })
    }

    pub fn timed(self) -> Timed {
        match self {
            Truth::Known(_) => Timed::Not,
            Truth::Formula { timed, .. } => timed,
        }
    }

    /// How its negation depends on clocks.
    fn negated(self) -> Timed {
        if self.timed() == Timed::Not { Timed::Not } else { Timed::Freely }
    }

    /// Whether the operands after this one are never looked at.
    pub fn decides(self, junction: Junction) -> bool {
        matches!(self, Truth::Known(holds) if holds == (junction == Junction::Or))
    }
}

impl Lowerer<'_> {
    pub(super) fn formula(
        &mut self,
        kind: FormulaKind,
        inert: bool,
        timed: Timed,
        span: Span,
    ) -> Truth {
        Truth::Formula { id: self.system.formulas.push(Formula { kind, span }), inert, timed }
    }

    pub(super) fn formula_id(&mut self, truth: Truth, span: Span) -> FormulaId {
        match truth {
            Truth::Known(holds) => {
                self.system.formulas.push(Formula { kind: FormulaKind::Constant(holds), span })
            }
            Truth::Formula { id, .. } => id,
        }
    }

    pub(super) fn labelled(
        &mut self,
        truth: Truth,
        label: impl FnOnce() -> Label,
        span: Span,
    ) -> Truth {
        let Truth::Formula { id, inert, timed } = truth else { return truth };
        self.formula(FormulaKind::Labelled(label(), id), inert, timed, span)
    }

    pub(super) fn compare(
        &mut self,
        comparison: Comparison,
        a: Number,
        b: Number,
        span: Span,
    ) -> Truth {
        if let Some((a, b)) = a.known().zip(b.known()) {
            return Truth::Known(comparison.holds(a, b));
        }
        let kind = FormulaKind::Compare(comparison, self.term_id(a), self.term_id(b));
        self.formula(kind, a.is_inert() && b.is_inert(), Timed::Not, span)
    }

    pub(super) fn is_nonzero(&mut self, number: Number, span: Span) -> Truth {
        if is_within(self.bounds(number), (0, 1)) {
            self.compare(Comparison::Equal, number, Number::Known(1), span)
        } else {
            self.compare(Comparison::Unequal, number, Number::Known(0), span)
        }
    }

    /// 1 or 0.
    pub(super) fn indicator(&mut self, truth: Truth, span: Span) -> Diagnosed<Number> {
        Ok(match untimed(truth, span)? {
            Truth::Known(holds) => Number::Known(holds.into()),
            Truth::Formula { id, inert, .. } => self.term(TermKind::Condition(id), (0, 1), inert),
        })
    }

    pub(super) fn not(&mut self, truth: Truth, span: Span) -> Truth {
        match truth {
            Truth::Known(holds) => Truth::Known(!holds),
            Truth::Formula { id, inert, .. } => {
                self.formula(FormulaKind::Not(id), inert, truth.negated(), span)
            }
        }
    }

    pub(super) fn join(&mut self, junction: Junction, all: &[Truth], span: Span) -> Truth {
        let decider = all.iter().position(|truth| truth.decides(junction));
        let read = all[..decider.unwrap_or(all.len())].iter().copied();
        let mut open: Vec<Truth> = read.filter(|it| matches!(it, Truth::Formula { .. })).collect();
        let inert = open.iter().all(|truth| truth.is_inert());
        match (decider, &open[..]) {
            (Some(at), _) if inert => return all[at],
            (Some(at), _) => open.push(all[at]),
            (None, []) => return Truth::Known(junction == Junction::And),
            (None, [only]) => return *only,
            (None, _) => {}
        }
        let mut timed = open.iter().map(|truth| truth.timed()).filter(|&timed| timed != Timed::Not);
        let timed = match junction {
            Junction::Or if timed.clone().nth(1).is_some() => Timed::Freely,
            _ => timed.by_ref().max().unwrap_or(Timed::Not),
        };
        let ids = open.into_iter().map(|truth| self.formula_id(truth, span)).collect();
        let kind =
            if junction == Junction::And { FormulaKind::And(ids) } else { FormulaKind::Or(ids) };
        self.formula(kind, inert, timed, span)
    }

    pub(super) fn imply(&mut self, premise: Truth, conclusion: Truth, span: Span) -> Truth {
        match (premise, conclusion) {
            (Truth::Known(true), _) => conclusion,
            (Truth::Known(false), _) => Truth::Known(true),
            (_, Truth::Known(true)) if premise.is_inert() => conclusion,
            (Truth::Formula { id, inert, .. }, _) => {
                let kind = FormulaKind::Implies(id, self.formula_id(conclusion, span));
                let timed = premise.negated().max(conclusion.timed());
                self.formula(kind, inert && conclusion.is_inert(), timed, span)
            }
        }
    }

    pub(super) fn iff(&mut self, a: Truth, b: Truth, span: Span) -> Truth {
        match (a, b) {
            (Truth::Known(true), other) | (other, Truth::Known(true)) => other,
            (Truth::Known(false), other) | (other, Truth::Known(false)) => self.not(other, span),
            (Truth::Formula { id: f, .. }, Truth::Formula { id: g, .. }) => {
                let (inert, timed) = (a.is_inert() && b.is_inert(), a.negated().max(b.negated()));
                self.formula(FormulaKind::Iff(f, g), inert, timed, span)
            }
        }
    }
}

pub(super) fn untimed(truth: Truth, span: Span) -> Diagnosed<Truth> {
    match truth.timed() {
        Timed::Not => Ok(truth),
        _ => Err(Diagnostic::at(span, "a condition on clocks cannot stand here")
            .hint("compare clocks directly in a guard, an invariant or a query")),
    }
}

/// What a guard or an invariant must be.
pub(super) fn convex(truth: Truth, expr: &Expr) -> Diagnosed<Truth> {
    match truth.timed() {
        Timed::Freely => Err(Diagnostic::at(
            expr.span,
            "only a query may negate a condition on clocks, use `!=` on one, or put `||` between two",
        )
        .hint("draw one edge for each case, such as `x < 3` and `x > 3`")),
        _ => Ok(truth),
    }
}
