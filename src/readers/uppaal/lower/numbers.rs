//! Builds integer terms, folding what is known.

use super::Lowerer;
use super::arithmetic::{Bounds, WORD, apply, bounds, hull, is_within, meet};
use super::conditions::Truth;
use crate::model::{Element, Term, TermId, TermKind, Words};
use crate::readers::uppaal::syntax::{Expr, Operator};
use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub(super) enum Number {
    Known(i64),
    /// An inert term always has a value and changes nothing, so it may be left out or repeated.
    Term {
        id: TermId,
        inert: bool,
    },
}

impl Number {
    pub fn is_inert(self) -> bool {
        !matches!(self, Number::Term { inert: false, .. })
    }

    pub fn known(self) -> Option<i64> {
        match self {
            Number::Known(value) => Some(value),
            Number::Term { .. } => None,
        }
    }
}

/// What the model lets a term's bounds reach.
const WIDEST: i64 = 1 << 60;

impl Lowerer<'_> {
    pub(super) fn term(&mut self, kind: TermKind, bounds: Bounds, inert: bool) -> Number {
        Number::Term { id: self.system.terms.push(Term { kind, bounds }), inert }
    }

    pub(super) fn term_id(&mut self, number: Number) -> TermId {
        match number {
            Number::Known(value) => self
                .system
                .terms
                .push(Term { kind: TermKind::Constant(value), bounds: (value, value) }),
            Number::Term { id, .. } => id,
        }
    }

    pub(super) fn bounds(&self, number: Number) -> Bounds {
        match number {
            Number::Known(value) => (value, value),
            Number::Term { id, .. } => self.system.terms[id].bounds,
        }
    }

    pub(super) fn operate(&mut self, operator: Operator, a: Number, b: Number) -> Number {
        if let Some(result) = a.known().zip(b.known()).and_then(|(a, b)| apply(operator, a, b)) {
            return Number::Known(result);
        }
        match (operator, a.known(), b.known()) {
            (Operator::ADD | Operator::SUBTRACT, _, Some(0)) | (Operator::MULTIPLY, _, Some(1)) => {
                return a;
            }
            (Operator::ADD, Some(0), _) | (Operator::MULTIPLY, Some(1), _) => return b,
            _ => {}
        }
        let (range, is_total) = bounds(operator, self.bounds(a), self.bounds(b));
        let inert = is_total && a.is_inert() && b.is_inert();
        let (a, b) = (self.term_id(a), self.term_id(b));
        match operator {
            Operator::Arithmetic(operator) => {
                let range = (range.0.clamp(-WIDEST, WIDEST), range.1.clamp(-WIDEST, WIDEST));
                let exact = self.term(TermKind::Arithmetic(operator, a, b), range, inert);
                self.in_range(exact, WORD)
            }
            Operator::Machine(operator) => {
                let inert = inert && is_within(range, WORD);
                self.term(
                    TermKind::Machine(operator, a, b),
                    meet(range, WORD).unwrap_or(WORD),
                    inert,
                )
            }
        }
    }

    /// A sum whose depth grows slowly with its length.
    pub(super) fn sum(&mut self, parts: &[Number]) -> Number {
        match parts {
            [] => Number::Known(0),
            [only] => *only,
            _ => {
                let (left, right) = parts.split_at(parts.len() / 2);
                let (left, right) = (self.sum(left), self.sum(right));
                self.operate(Operator::ADD, left, right)
            }
        }
    }

    /// The same number, which aborts the run if it is outside `range`.
    pub(super) fn in_range(&mut self, number: Number, range: Bounds) -> Number {
        let own = self.bounds(number);
        if is_within(own, range) {
            return number;
        }
        let kind = TermKind::InRange { term: self.term_id(number), low: range.0, high: range.1 };
        self.term(kind, meet(own, range).unwrap_or((range.0, range.0)), false)
    }

    /// Performs `steps`, and then gives `result`.
    pub(super) fn after(&mut self, steps: &[Number], result: Number) -> Number {
        let active = steps.iter().filter(|step| !step.is_inert());
        let mut all: Vec<TermId> = active.map(|&step| self.term_id(step)).collect();
        if all.is_empty() {
            return result;
        }
        all.push(self.term_id(result));
        self.term(TermKind::Sequence(all.into()), self.bounds(result), false)
    }

    /// Performs `steps`. Its value means nothing.
    pub(super) fn in_turn(&mut self, steps: &[Number]) -> Number {
        match steps.iter().rposition(|step| !step.is_inert()) {
            Some(last) => self.after(&steps[..last], steps[last]),
            None => Number::Known(0),
        }
    }

    pub(super) fn choose(
        &mut self,
        condition: Truth,
        then: Number,
        otherwise: Number,
        span: Span,
    ) -> Number {
        if let Truth::Known(holds) = condition {
            return if holds { then } else { otherwise };
        }
        let range = hull([self.bounds(then), self.bounds(otherwise)]).unwrap_or(WORD);
        let inert = condition.is_inert() && then.is_inert() && otherwise.is_inert();
        let condition = self.formula_id(condition, span);
        let kind = TermKind::Choice(condition, self.term_id(then), self.term_id(otherwise));
        self.term(kind, range, inert)
    }

    /// Gives a term the file's words, unless its own are as good.
    pub(super) fn written(&mut self, number: Number, expr: &Expr) -> Number {
        let Number::Term { id, inert } = number else { return number };
        match self.system.terms[id].kind {
            TermKind::Variable(Element::Fixed(_)) | TermKind::Local(Element::Fixed(_)) => number,
            _ => self.term(TermKind::Written(self.words(expr), id), self.bounds(number), inert),
        }
    }

    pub(super) fn words(&self, expr: &Expr) -> Words {
        let call = self.calls.last().map(|call| call.site.clone());
        Words { text: expr.words().clone(), span: expr.span, call }
    }
}
