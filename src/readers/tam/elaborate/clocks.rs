//! Sums with clocks in them, their comparisons, and times that depend on variables.
//!
//! A comparison becomes `x - y OP bound` or `x OP bound`, which is true for the same values, and
//! undefined where either side is.

use num_traits::{Signed, Zero};

use super::expander::Expander;
use super::numbers::Number;
use super::slots::{Declared, NameSlot};
use super::value::{ClockSum, Numeric, Value};
use crate::base::Time;
use crate::model::{Amount, Arithmetic, ClockId, Comparison, Element, FormulaKind, Timing};
use crate::readers::tam::errors::Fallible;
use crate::readers::tam::syntax::ExprId;
use crate::source::{Diagnostic, Span};

impl<'a> Expander<'a> {
    /// Adds or subtracts two values, at least one of which reads a clock.
    pub fn add_clocks(
        &mut self,
        operator: Arithmetic,
        sides: [(Value<'a>, ExprId); 2],
        span: Span,
    ) -> Fallible<Value<'a>> {
        let [a, b] = self.as_sums(sides)?;
        let [plus, minus] = self.join_clocks(operator, a, b, span)?;
        let offset = self.add_offsets(operator, a.offset, b.offset, sides[1].1, span)?;
        Ok(match plus.or(minus) {
            Some(_) => Value::Clocks(ClockSum { plus, minus, offset }),
            None => offset.into(),
        })
    }

    /// Compares two values, at least one of which reads a clock.
    pub fn compare_clocks(
        &mut self,
        comparison: Comparison,
        sides: [(Value<'a>, ExprId); 2],
        span: Span,
    ) -> Fallible<Value<'a>> {
        if !matches!(sides[0].0, Value::Clocks(_)) {
            return self.compare_clocks(comparison.mirrored(), [sides[1], sides[0]], span);
        }
        let [a, b] = self.as_sums(sides)?;
        let (clock, minus, comparison, [a, b]) =
            match self.join_clocks(Arithmetic::Subtract, a, b, span)? {
                [Some(clock), minus] => (clock, minus, comparison, [a, b]),
                [None, Some(clock)] => (clock, None, comparison.mirrored(), [b, a]),
                [None, None] => {
                    let sides = [(a.offset.into(), sides[0].1), (b.offset.into(), sides[1].1)];
                    return self.compare_numbers(comparison, sides, span);
                }
            };
        let id = sides[1].1;
        match (minus, self.add_offsets(Arithmetic::Subtract, b.offset, a.offset, id, span)?) {
            (None, Numeric::Fixed(bound)) if bound.is_negative() => {
                let truth = comparison.holds(Number::zero(), bound);
                let may_have_delta =
                    self.positive_delta().is_some() || self.varied_delta().is_some();
                if !self.in_edge || !may_have_delta {
                    return Ok(Value::Truth(truth));
                }
                // The edge still reads the clock, and so cannot share an instant with a reset of it.
                let comparison = if truth { Comparison::AtLeast } else { Comparison::Less };
                self.make(FormulaKind::Clock(clock, comparison, Time::ZERO), span)
            }
            (None, Numeric::Fixed(bound)) => {
                self.times.push((bound, id));
                self.make(FormulaKind::Clock(clock, comparison, Time::new(bound)), span)
            }
            (_, bound) => {
                let (clock, minus) = (Element::Fixed(clock), minus.map(Element::Fixed));
                let bound = self.amount(bound, id)?;
                self.make(FormulaKind::Timing(Timing { clock, minus, comparison, bound }), span)
            }
        }
    }

    /// A time, whose unit the step will divide.
    pub fn amount(&mut self, number: Numeric, id: ExprId) -> Fallible<Amount> {
        let amount = self.in_units(number, id)?;
        let unit = Number::new(amount.unit.numerator(), amount.unit.denominator());
        let (low, high) = self.system.terms[amount.term].bounds;
        self.times.push((unit, id));
        self.extents.push((unit * i128::from(low.abs().max(high.abs())), id));
        Ok(amount)
    }

    /// The number as a whole multiple of a unit.
    pub fn in_units(&mut self, number: Numeric, id: ExprId) -> Fallible<Amount> {
        let span = self.span(id);
        let one = Number::from(1);
        let (term, unit) = match number {
            // Zero is a multiple of any unit, and this one does not make the sampling step finer.
            Numeric::Fixed(zero) if zero.is_zero() => {
                (self.whole(0, span)?, self.positive_delta().unwrap_or(one))
            }
            Numeric::Fixed(time) => (self.whole(time.numer().signum(), span)?, time.abs()),
            Numeric::Varying(fraction) => {
                let (term, parts) = self.in_equal_parts(fraction, span)?;
                (term, Number::new(1, parts))
            }
            Numeric::Sloped(sloped) => return self.sloped_amount(sloped, id),
        };
        Ok(Amount { term, unit: Time::new(unit) })
    }

    pub fn as_numeric(&mut self, value: Value<'a>, id: ExprId) -> Fallible<Numeric> {
        match value {
            Value::Number(number) => Ok(Numeric::Fixed(number)),
            Value::Sloped(sloped) => Ok(Numeric::Sloped(sloped)),
            _ => self.as_fraction(value, id).map(Numeric::Varying),
        }
    }

    /// Reports `what` as a mistake if the model has a `delta`.
    pub fn require_no_delta(&mut self, what: &str, span: Span) {
        if let Some(parameter) = self.varied_delta() {
            let name = self.variation.name(parameter);
            let message = format!("cannot vary `{name}`: {what} needs a model with no `delta`");
            self.errors.report(Diagnostic::at(span, message).hint("keep `delta` at 0"));
        }
        let Some(delta) = self.positive_delta() else { return };
        self.errors.report(
            Diagnostic::at(span, format!("{what} needs a model with no `delta`"))
                .note(&format!(
                    "with `delta` {delta}, that much time passes between any two changes"
                ))
                .hint("remove `delta`, or check with `--delta 0`"),
        );
    }

    /// A parameter that `delta` depends on.
    fn varied_delta(&self) -> Option<usize> {
        let NameSlot::Ready(Declared::Constant(delta)) = self.delta else { return None };
        delta.sloped().map(|it| self.slopes.parameter(it))
    }

    fn positive_delta(&self) -> Option<Number> {
        match self.delta {
            NameSlot::Ready(Declared::Constant(delta)) => delta.fixed().filter(Number::is_positive),
            _ => None,
        }
    }

    fn as_sums(&mut self, sides: [(Value<'a>, ExprId); 2]) -> Fallible<[ClockSum; 2]> {
        let [a, b] = sides.map(|(value, id)| match value {
            Value::Clocks(sum) => Ok(sum),
            _ => Ok(ClockSum { plus: None, minus: None, offset: self.as_numeric(value, id)? }),
        });
        Ok([a?, b?])
    }

    /// The clock that a sum or difference adds, and the one that it subtracts.
    fn join_clocks(
        &mut self,
        operator: Arithmetic,
        a: ClockSum,
        b: ClockSum,
        span: Span,
    ) -> Fallible<[Option<ClockId>; 2]> {
        let (plus, minus) = match operator {
            Arithmetic::Add => (b.plus, b.minus),
            _ => (b.minus, b.plus),
        };
        let cancel = |added, taken| if added == taken { (None, None) } else { (added, taken) };
        match (cancel(a.plus, minus), cancel(plus, a.minus)) {
            ((Some(_), _), (Some(_), _)) | ((_, Some(_)), (_, Some(_))) => Err(self.fail(
                Diagnostic::at(span, "clocks cannot be added to each other")
                    .hint("compare one clock, or the difference of two, as in `x - y <= 3`"),
            )),
            ((plus, minus), (or_plus, or_minus)) => Ok([plus.or(or_plus), minus.or(or_minus)]),
        }
    }

    pub fn add_offsets(
        &mut self,
        operator: Arithmetic,
        a: Numeric,
        b: Numeric,
        id: ExprId,
        span: Span,
    ) -> Fallible<Numeric> {
        match (operator, b) {
            _ if b.is_zero() => Ok(a),
            (Arithmetic::Add, _) if a.is_zero() => Ok(b),
            (Arithmetic::Subtract, Numeric::Fixed(b)) if b.is_negative() => {
                self.add_offsets(Arithmetic::Add, a, Numeric::Fixed(-b), id, span)
            }
            _ => {
                let sum = self.arithmetic(operator, [(a.into(), id), (b.into(), id)], span)?;
                self.as_numeric(sum, id)
            }
        }
    }
}
