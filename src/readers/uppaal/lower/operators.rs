//! Arithmetic, comparisons and `?:`, whose meaning depends on the types of their operands.

use super::Lowerer;
use super::arithmetic::is_within;
use super::conditions::{Timed, Truth};
use super::expressions::Value;
use super::numbers::Number;
use super::places::Place;
use super::types::Type;
use crate::model::Comparison;
use crate::readers::uppaal::Outcome;
use crate::readers::uppaal::syntax::{Expr, ExprKind, Junction, Operator};
use crate::source::{Diagnostic, Span};

impl Lowerer<'_> {
    pub(super) fn binary(
        &mut self,
        operator: Operator,
        a: Value,
        b: Value,
        span: Span,
    ) -> Outcome<Value> {
        match (&a, &b) {
            (Value::Ignored(_), _) | (_, Value::Ignored(_)) => self.ignore(vec![a, b], span),
            (Value::Clocks(_), _) | (_, Value::Clocks(_)) => {
                self.combine(operator, a, b, span).map(Value::Clocks)
            }
            _ => {
                let (a, b) = (self.as_number(a, span)?, self.as_number(b, span)?);
                Ok(Value::Number(self.operate(operator, a, b)))
            }
        }
    }

    pub(super) fn comparison(
        &mut self,
        comparison: Comparison,
        left: &Expr,
        right: &Expr,
        span: Span,
    ) -> Outcome<Value> {
        let a = self.operand(left)?;
        let b = self.operand_for(right, &a.kind())?;
        let a = if matches!(left.kind, ExprKind::Real(_)) {
            self.operand_for(left, &b.kind())?
        } else {
            a
        };
        let equal = match (&a, &b) {
            (Value::Ignored(_), _) | (_, Value::Ignored(_)) => {
                return self.ignore(vec![a, b], span);
            }
            (Value::Clocks(_), _) | (_, Value::Clocks(_)) => {
                return self.compare_clocks(comparison, a, b, span).map(Value::Truth);
            }
            _ if !matches!(comparison, Comparison::Equal | Comparison::Unequal) => None,
            (Value::Place(place), _) => {
                Some(self.are_equal(&place.of.clone(), a.clone(), b.clone(), span)?)
            }
            _ if a.is_timed() || b.is_timed() => {
                let (a, b) = (self.as_bit(a.clone(), left)?, self.as_bit(b.clone(), right)?);
                Some(self.iff(a, b, span))
            }
            _ => None,
        };
        Ok(Value::Truth(match equal {
            Some(equal) if comparison == Comparison::Equal => equal,
            Some(equal) => self.not(equal, span),
            None => {
                let (a, b) = (self.as_number(a, left.span)?, self.as_number(b, right.span)?);
                self.compare(comparison, a, b, span)
            }
        }))
    }

    /// What stands beside a condition on clocks. It is read as a condition, so it must be 0 or 1.
    fn as_bit(&mut self, value: Value, expr: &Expr) -> Outcome<Truth> {
        match self.load(value, expr.span)? {
            Value::Number(number) if !is_within(self.bounds(number), (0, 1)) => {
                Err(Diagnostic::at(expr.span, "an integer cannot depend on a condition on clocks")
                    .hint("draw one edge for each case, with the condition in its guard"))
            }
            value => self.as_truth(value, expr),
        }
    }

    /// Whether two arrays or structs are equal in every leaf.
    fn are_equal(&mut self, of: &Type, a: Value, b: Value, span: Span) -> Outcome<Truth> {
        let mut steps = Vec::new();
        let a = self.leaf_values(a, of, span, &mut steps)?;
        let b = self.leaf_values(b, of, span, &mut steps)?;
        let ready = self.after(&steps, Number::Known(1));
        let mut all = vec![self.is_nonzero(ready, span)];
        all.extend(a.into_iter().zip(b).map(|(a, b)| self.compare(Comparison::Equal, a, b, span)));
        Ok(self.join(Junction::And, &all, span))
    }

    pub(super) fn choice(
        &mut self,
        condition: &Expr,
        then: &Expr,
        otherwise: &Expr,
        span: Span,
    ) -> Outcome<Value> {
        let test = self.operand(condition)?;
        if matches!(test, Value::Ignored(_))
            && self.perform(then)?.is_inert()
            && self.perform(otherwise)?.is_inert()
        {
            return Ok(test);
        }
        let test = self.as_truth(test, condition)?;
        if let Truth::Known(holds) = test {
            return self.value(if holds { then } else { otherwise });
        }
        let (a, b) = (self.value(then)?, self.value(otherwise)?);
        if test.timed() != Timed::Not || a.is_timed() || b.is_timed() {
            let (a, b, fails) =
                (self.as_bit(a, then)?, self.as_bit(b, otherwise)?, self.not(test, span));
            let both = [self.imply(test, a, span), self.imply(fails, b, span)];
            return Ok(Value::Truth(self.join(Junction::And, &both, span)));
        }
        if let (Value::Place(a), Value::Place(b)) = (&a, &b)
            && a.of.is_used_like(&b.of)
            && std::mem::discriminant(&a.sample()) == std::mem::discriminant(&b.sample())
            && (!a.read_only && !b.read_only)
            && let Some(either) = Place::either(self.indicator(test, span)?, a, b)
        {
            return Ok(Value::Place(either));
        }
        let of = if b.kind() == Type::Ignored { Type::Ignored } else { a.kind() };
        if of.is_compound() {
            if of.is_like(&b.kind()) && !of.is_used_like(&b.kind()) {
                return Err(Diagnostic::at(span, "the two sides of `?:` are of different types")
                    .hint("give them the same indices, and `bool` in the same places"));
            }
            return self.choose_compound(test, &of, [a, b], span).map(Value::Place);
        }
        let (a, b) = match of {
            Type::Ignored | Type::Void => (self.discard(a, span)?, self.discard(b, span)?),
            _ => (self.as_number(a, then.span)?, self.as_number(b, otherwise.span)?),
        };
        let chosen = self.choose(test, a, b, span);
        Ok(match of {
            Type::Ignored => Value::Ignored(chosen),
            Type::Void => Value::Void(chosen),
            _ => Value::Number(chosen),
        })
    }
}
