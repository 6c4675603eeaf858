//! Arithmetic, comparisons and `?:`, whose meaning depends on the types of their operands.

use super::Lowerer;
use super::arithmetic::is_within;
use super::conditions::{Timed, Truth};
use super::doubles;
use super::expressions::Value;
use super::gaps::Gap;
use super::initialisers::Leaf;
use super::numbers::Number;
use super::types::Type;
use crate::model::Comparison;
use crate::readers::uppaal::syntax::{Expr, ExprKind, Junction, Operator};
use crate::source::{Diagnosed, Diagnostic, Span};

impl Lowerer<'_> {
    pub(super) fn binary(
        &mut self,
        operator: Operator,
        a: Value,
        b: Value,
        span: Span,
    ) -> Diagnosed<Value> {
        let b = b.suited_to(&a.kind());
        let a = a.suited_to(&b.kind());
        match (&a, &b) {
            (Value::Real(_), _) | (_, Value::Real(_)) => {
                self.compute(doubles::symbol(operator), vec![a, b], span)
            }
            (Value::Clocks(_), _) | (_, Value::Clocks(_)) => {
                match self.combine(operator, a.clone(), b.clone(), span)? {
                    Some(linear) => Ok(Value::Clocks(linear)),
                    // It may still be stored in a `double`.
                    None => self.unknown(Gap::Clocks, vec![a, b], span),
                }
            }
            _ => {
                let sides = [self.as_sloped(a, span)?, self.as_sloped(b, span)?];
                self.calculate(operator, sides, span).map(Value::from)
            }
        }
    }

    pub(super) fn negated(&mut self, a: Value, span: Span) -> Diagnosed<Value> {
        let (operator, left) = match a {
            // `0 - a` would give 0.0 the wrong sign.
            Value::Real(_) => (Operator::MULTIPLY, -1),
            _ => (Operator::SUBTRACT, 0),
        };
        self.binary(operator, Value::Number(Number::Known(left)), a, span)
    }

    pub(super) fn comparison(
        &mut self,
        comparison: Comparison,
        left: &Expr,
        right: &Expr,
        span: Span,
    ) -> Diagnosed<Value> {
        let a = self.operand(left)?;
        let b = self.operand_for(right, &a.kind())?;
        let a = a.suited_to(&b.kind());
        let equal = match (&a, &b) {
            (Value::Real(_), _) | (_, Value::Real(_)) => {
                return self.compute(comparison.symbol(), vec![a, b], span);
            }
            (Value::Clocks(_), _) | (_, Value::Clocks(_)) => {
                return self.compare_clocks(comparison, a, b, span).map(Value::Truth);
            }
            _ if !matches!(comparison, Comparison::Equal | Comparison::Unequal) => {
                if a.is_timed() && matches!(left.kind, ExprKind::Compare(..)) {
                    return Err(Diagnostic::at(span, "comparisons of a clock cannot be chained")
                        .hint("join them with `&&`, as in `1 <= x && x <= 5`"));
                }
                None
            }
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
    fn as_bit(&mut self, value: Value, expr: &Expr) -> Diagnosed<Truth> {
        match self.load(value, expr.span)? {
            Value::Number(number) if !is_within(self.bounds(number), (0, 1)) => {
                Err(Diagnostic::at(expr.span, "an integer cannot depend on a condition on clocks")
                    .hint("draw one edge for each case, with the condition in its guard"))
            }
            value => self.as_truth(value, expr),
        }
    }

    /// Whether two arrays or structs are equal in every leaf.
    fn are_equal(&mut self, of: &Type, a: Value, b: Value, span: Span) -> Diagnosed<Truth> {
        let mut steps = Vec::new();
        let a = self.leaf_values(a, of, span, &mut steps)?;
        let b = self.leaf_values(b, of, span, &mut steps)?;
        let ready = self.after(&steps, Number::Known(1));
        let mut all = vec![self.is_nonzero(ready, span)];
        for pair in a.into_iter().zip(b) {
            all.push(match pair {
                (Leaf::Number(a), Leaf::Number(b)) => self.compare(Comparison::Equal, a, b, span),
                (a, b) => {
                    let equal = self.compute("==", vec![a.into(), b.into()], span)?;
                    let equal = self.as_number(equal, span)?;
                    self.is_nonzero(equal, span)
                }
            });
        }
        Ok(self.join(Junction::And, &all, span))
    }

    /// `?:`. As a target it gives a place wherever it can, and else only where that costs nothing.
    pub(super) fn choice(
        &mut self,
        condition: &Expr,
        [then, otherwise]: [&Expr; 2],
        is_target: bool,
        span: Span,
    ) -> Diagnosed<Value> {
        let test = self.operand(condition)?;
        if matches!(test, Value::Real(_))
            && self.dropping(|this| {
                Ok(this.perform(then)?.is_inert() && this.perform(otherwise)?.is_inert())
            })?
        {
            return self.unknown(Gap::Function("?:"), vec![test], span);
        }
        let side = if is_target { Self::target } else { Self::value };
        let test = self.as_truth(test, condition)?;
        if let Truth::Known(holds) = test {
            let (taken, other) = if holds { (then, otherwise) } else { (otherwise, then) };
            let value = side(self, taken)?;
            // `(true ? 1 : 0.5) / 2` does not divide integers.
            if value.kind().bounds(false).is_some() && self.is_real(other) {
                return self.as_real(value, span).map(Value::Real);
            }
            return Ok(value);
        }
        let (a, b) = (side(self, then)?, side(self, otherwise)?);
        let is_real = a.kind().is_real() || b.kind().is_real();
        if !is_real && (test.timed() != Timed::Not || a.is_timed() || b.is_timed()) {
            let (a, b, fails) =
                (self.as_bit(a, then)?, self.as_bit(b, otherwise)?, self.not(test, span));
            let both = [self.imply(test, a, span), self.imply(fails, b, span)];
            return Ok(Value::Truth(self.join(Junction::And, &both, span)));
        }
        if let (Value::Place(a), Value::Place(b)) = (&a, &b)
            && let Some(either) = self.either(test, [a, b], is_target, span)?
        {
            return Ok(Value::Place(either));
        }
        if is_real {
            return self.choose_real(test, [a, b], span);
        }
        let of = a.kind();
        if of.is_compound() {
            if of.is_like(&b.kind()) && !of.is_used_like(&b.kind()) {
                return Err(Diagnostic::at(span, "the two sides of `?:` are of different types")
                    .hint("give them the same indices, and `bool` in the same places"));
            }
            return self.choose_compound(test, &of, [a, b], span).map(Value::Place);
        }
        if of == Type::Void || b.kind() == Type::Void {
            let (a, b) = (self.discard(a, span)?, self.discard(b, span)?);
            return Ok(Value::Void(self.choose(test, a, b, span)));
        }
        let sides = [self.as_sloped(a, then.span)?, self.as_sloped(b, otherwise.span)?];
        self.map_linearly(&sides, |this, it| Ok(this.choose(test, it[0], it[1], span)))
            .map(Value::from)
    }
}
