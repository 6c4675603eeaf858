//! Rational arithmetic on variables, in the model's integer terms.
//!
//! A [`Fraction`] is undefined exactly where the expression it stands for is: where one of its two
//! terms is, or where the bottom is 0. Everywhere else the two have the same value.

use num_integer::Integer;

use super::expander::Expander;
use super::numbers::Number;
use super::value::Fraction;
use crate::model::Arithmetic::{self, Add, Divide, Multiply, Remainder, Subtract};
use crate::model::{Term, TermId, TermKind, Warning};
use crate::readers::tam::errors::Fallible;
use crate::source::Span;

/// A time that is divided by a variable is counted in at most so many parts of a unit.
const MOST_PARTS: i128 = 10_i128.pow(9);
/// Terms share operands, so only so many levels of a divisor are looked into.
const DEPTH_OF_DIVISORS: u32 = 8;

impl Expander<'_> {
    pub fn constant_fraction(&mut self, number: Number, span: Span) -> Fallible<Fraction> {
        let top = self.whole(*number.numer(), span)?;
        Ok(Fraction { top, bottom: self.whole(*number.denom(), span)? })
    }

    pub fn combine(
        &mut self,
        operator: Arithmetic,
        a: Fraction,
        b: Fraction,
        span: Span,
    ) -> Fallible<Fraction> {
        let (a, b) = match operator {
            Multiply => (a, b),
            // Multiplying by the reciprocal of `b` would lose the condition that its denominator is
            // not 0.
            Divide => {
                let top = self.unless_zero(b.bottom, b.bottom, span)?;
                (a, Fraction { top, bottom: b.top })
            }
            Add | Subtract | Remainder => {
                let (a, b, bottom) = self.align(a, b, span)?;
                return Ok(Fraction { top: self.apply(operator, a, b, span)?, bottom });
            }
        };
        let top = self.apply(Multiply, a.top, b.top, span)?;
        Ok(Fraction { top, bottom: self.apply(Multiply, a.bottom, b.bottom, span)? })
    }

    /// Two terms that compare as the fractions do, and are undefined if either is.
    pub fn comparable(&mut self, a: Fraction, b: Fraction, span: Span) -> Fallible<[TermId; 2]> {
        let (a, b, bottom) = self.align(a, b, span)?;
        Ok([self.unless_zero(a, bottom, span)?, b])
    }

    /// The fraction as an index or a stored value: undefined unless it is whole.
    pub fn whole_term(
        &mut self,
        Fraction { top, bottom }: Fraction,
        span: Span,
    ) -> Fallible<TermId> {
        if self.value_of(bottom) == Some(1) {
            return Ok(top);
        }
        if !self.always_divides(bottom, top) {
            self.warn(Warning {
                code: "inexact-division",
                message:
                    "division is exact: where this is not a whole number, an edge cannot fire \
                          and a comparison is false"
                        .to_owned(),
                hint: "to round down, write `(x - x % 2) / 2` for `x / 2`".to_owned(),
                span: Some(span),
            });
        }
        self.push_term(TermKind::Arithmetic(Divide, top, bottom), span)
    }

    /// The fraction as a whole number of equal parts of 1, and how many of those make 1. Only if its bottom
    /// takes too many values for that is it undefined unless it is whole.
    pub fn in_equal_parts(&mut self, fraction: Fraction, span: Span) -> Fallible<(TermId, i128)> {
        let Fraction { top, bottom } = fraction;
        if let Some(parts) = self.value_of(bottom).filter(|&it| it != 0) {
            return Ok((self.with_positive_bottom(fraction, span)?.top, parts.abs()));
        }
        let parts = self.find_multiple(bottom, DEPTH_OF_DIVISORS);
        let Some(parts) = parts.filter(|_| !self.always_divides(bottom, top)) else {
            return Ok((self.whole_term(fraction, span)?, 1));
        };
        let factor = self.whole(parts, span)?;
        let top = self.apply(Multiply, top, factor, span)?;
        Ok((self.push_term(TermKind::Arithmetic(Divide, top, bottom), span)?, parts))
    }

    /// A number that each value of a term divides, 0 aside, unless that is too large.
    fn find_multiple(&self, term: TermId, depth: u32) -> Option<i128> {
        let of = |term| self.find_multiple(term, depth.checked_sub(1)?);
        let fitting = |multiple: i128| (multiple <= MOST_PARTS).then_some(multiple);
        let join =
            |all: i128, value: i64| fitting(if value == 0 { all } else { all.lcm(&value.into()) });
        let Term { kind, bounds: (low, high) } = &self.system.terms[term];
        let by_shape = match *kind {
            TermKind::Table { ref values, .. } => values.iter().copied().try_fold(1, join),
            TermKind::Arithmetic(Multiply, a, b) => {
                of(a).zip(of(b)).and_then(|(a, b)| fitting(a * b))
            }
            TermKind::Choice(_, a, b) => of(a).zip(of(b)).and_then(|(a, b)| fitting(a.lcm(&b))),
            TermKind::Written(_, inner) => of(inner),
            _ => None,
        };
        by_shape.or_else(|| (*low..=*high).try_fold(1, join))
    }

    /// Recognises `(a - a % b) / b`, and multiples of a constant divisor.
    fn always_divides(&self, divisor: TermId, dividend: TermId) -> bool {
        let kind = |term: TermId| &self.system.terms[term].kind;
        let is_multiple = |term| match (self.value_of(term), self.value_of(divisor)) {
            (Some(value), Some(divisor)) => value.checked_rem(divisor) == Some(0),
            _ => term == divisor,
        };
        let mut summands = vec![dividend];
        // Terms are shared, so a full walk could be long.
        for _ in 0..64 {
            let Some(term) = summands.pop() else { return true };
            match *kind(term) {
                TermKind::Arithmetic(Multiply, a, b) if is_multiple(a) || is_multiple(b) => {}
                TermKind::Arithmetic(Subtract, a, rest)
                    if matches!(*kind(rest), TermKind::Arithmetic(Remainder, same, b)
                        if same == a && is_multiple(b)) => {}
                TermKind::Arithmetic(Add | Subtract, a, b) => summands.extend([a, b]),
                _ if is_multiple(term) => {}
                _ => return false,
            }
        }
        false
    }

    /// The two tops over one bottom, which is not negative.
    pub fn align(
        &mut self,
        a: Fraction,
        b: Fraction,
        span: Span,
    ) -> Fallible<(TermId, TermId, TermId)> {
        let (a, b) = (self.with_positive_bottom(a, span)?, self.with_positive_bottom(b, span)?);
        if a.bottom == b.bottom {
            return Ok((a.top, b.top, a.bottom));
        }
        let (for_a, for_b) = match (self.value_of(a.bottom), self.value_of(b.bottom)) {
            (Some(p @ 1..), Some(q @ 1..)) => {
                (self.whole(q / p.gcd(&q), span)?, self.whole(p / p.gcd(&q), span)?)
            }
            _ => (b.bottom, a.bottom),
        };
        Ok((
            self.apply(Multiply, a.top, for_a, span)?,
            self.apply(Multiply, b.top, for_b, span)?,
            self.apply(Multiply, a.bottom, for_a, span)?,
        ))
    }

    pub fn with_positive_bottom(&mut self, fraction: Fraction, span: Span) -> Fallible<Fraction> {
        let factor = match self.system.terms[fraction.bottom].bounds {
            (0.., _) => return Ok(fraction),
            (_, ..=0) => self.whole(-1, span)?,
            _ => fraction.bottom,
        };
        let top = self.apply(Multiply, fraction.top, factor, span)?;
        Ok(Fraction { top, bottom: self.apply(Multiply, fraction.bottom, factor, span)? })
    }

    /// The term, made undefined where `divisor` is 0 or undefined.
    fn unless_zero(&mut self, term: TermId, divisor: TermId, span: Span) -> Fallible<TermId> {
        if self.value_of(divisor).is_some_and(|value| value != 0) {
            return Ok(term);
        }
        let zero = self.whole(0, span)?;
        let nothing = self.apply(Divide, zero, divisor, span)?;
        self.apply(Add, term, nothing, span)
    }

    pub fn apply(
        &mut self,
        operator: Arithmetic,
        a: TermId,
        b: TermId,
        span: Span,
    ) -> Fallible<TermId> {
        match (operator, self.value_of(a), self.value_of(b)) {
            (Multiply, Some(1), _) => Ok(b),
            (Multiply, _, Some(1)) => Ok(a),
            (Multiply, Some(a), Some(b)) => self.whole(a * b, span),
            _ => self.push_term(TermKind::Arithmetic(operator, a, b), span),
        }
    }
}
