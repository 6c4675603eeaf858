//! Sums of clocks and integers, and the bounds that comparing them gives.

use super::Lowerer;
use super::conditions::{Timed, Truth};
use super::expressions::Value;
use super::gaps::Gap;
use super::numbers::Number;
use super::slopes::Sloped;
use crate::base::Time;
use crate::model::{Amount, ClockId, Comparison, Element, FormulaKind, Timing};
use crate::readers::uppaal::syntax::Operator;
use crate::source::{Diagnosed, Diagnostic, Span};

/// `plus - minus + offset`, or `plus - minus - offset`.
#[derive(Clone, Debug)]
pub(super) struct Linear {
    plus: Option<Element<ClockId>>,
    minus: Option<Element<ClockId>>,
    /// Its sign is kept apart, so that `x <= e` gets `e` itself as its bound.
    offset: Sloped,
    subtracts: bool,
    /// Whether the clocks' indices are.
    inert: bool,
}

impl Linear {
    pub fn of(clock: Element<ClockId>, inert: bool) -> Linear {
        Linear {
            plus: Some(clock),
            minus: None,
            offset: Number::Known(0).into(),
            subtracts: false,
            inert,
        }
    }

    fn negated(self) -> Linear {
        Linear { plus: self.minus, minus: self.plus, subtracts: !self.subtracts, ..self }
    }

    /// What is performed to get it.
    pub fn effects(&self) -> Number {
        self.offset.base
    }
}

impl Lowerer<'_> {
    fn linear(&mut self, value: Value, span: Span) -> Diagnosed<Linear> {
        if let Value::Clocks(linear) = value {
            return Ok(linear);
        }
        let offset = self.as_sloped(value, span)?;
        Ok(Linear { plus: None, minus: None, offset, subtracts: false, inert: true })
    }

    /// None if the result is of no such form.
    pub(super) fn combine(
        &mut self,
        operator: Operator,
        a: Value,
        b: Value,
        span: Span,
    ) -> Diagnosed<Option<Linear>> {
        let (a, b) = (self.linear(a, span)?, self.linear(b, span)?);
        let b = match operator {
            Operator::ADD => b,
            Operator::SUBTRACT => b.negated(),
            _ => return Ok(None),
        };
        if a.plus.is_some() && b.plus.is_some() || a.minus.is_some() && b.minus.is_some() {
            return Ok(None);
        }
        let (offset, subtracts) = match a.offset.known() {
            Some(0) => (b.offset, b.subtracts),
            _ => {
                let operator =
                    if a.subtracts == b.subtracts { Operator::ADD } else { Operator::SUBTRACT };
                (self.calculate(operator, [a.offset, b.offset], span)?, a.subtracts)
            }
        };
        let (plus, minus) = (a.plus.or(b.plus), a.minus.or(b.minus));
        Ok(Some(Linear { plus, minus, offset, subtracts, inert: a.inert && b.inert }))
    }

    /// What is added to the clocks.
    fn signed_offset(&mut self, linear: &Linear, span: Span) -> Diagnosed<Sloped> {
        let offset = linear.offset.clone();
        match linear.subtracts {
            true => self.calculate(Operator::SUBTRACT, [Number::Known(0).into(), offset], span),
            false => Ok(offset),
        }
    }

    /// A clock, and what is added to it.
    pub(super) fn shifted_clock(
        &mut self,
        linear: Linear,
        span: Span,
    ) -> Diagnosed<(Element<ClockId>, Number)> {
        let offset = self.signed_offset(&linear, span)?;
        let offset = self.without_slopes(offset, span)?;
        match (linear.plus, linear.minus) {
            (Some(clock), None) => Ok((clock, offset)),
            _ => Err(Diagnostic::at(span, "a difference of clocks is not supported here")
                .hint("use a clock that is reset at the moment from which to measure")),
        }
    }

    pub(super) fn compare_clocks(
        &mut self,
        comparison: Comparison,
        a: Value,
        b: Value,
        span: Span,
    ) -> Diagnosed<Truth> {
        let difference = self.combine(Operator::SUBTRACT, a, b, span)?;
        let difference = difference.ok_or_else(|| Gap::Clocks.refusal(span))?;
        let (left, comparison) = match difference.plus {
            Some(_) => (difference, comparison),
            None => (difference.negated(), comparison.mirrored()),
        };
        let bound = self.signed_offset(&left.clone().negated(), span)?;
        let bound = self.time(&bound, span)?;
        let clock = left.plus.ok_or_else(|| Gap::Clocks.refusal(span))?;
        let kind = match (clock, left.minus, bound) {
            (Element::Fixed(clock), None, Number::Known(bound @ 0..)) => {
                FormulaKind::Clock(clock, comparison, Time::new(i128::from(bound).into()))
            }
            (clock, minus, _) => {
                FormulaKind::Timing(Timing { clock, minus, comparison, bound: self.amount(bound) })
            }
        };
        let timed = if comparison == Comparison::Unequal { Timed::Freely } else { Timed::Convex };
        Ok(self.formula(kind, left.inert && bound.is_inert(), timed, span))
    }

    pub(super) fn amount(&mut self, number: Number) -> Amount {
        Amount { term: self.term_id(number), unit: Time::new(1.into()) }
    }
}
