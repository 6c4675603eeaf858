//! The intervals of temporal operators. One that loads starts at 0 or later, and is not empty.

use num_traits::Signed;

use super::expander::Expander;
use super::numbers::Number;
use super::value::Numeric;
use crate::base::{Interval, Linear, Time};
use crate::readers::tam::errors::Fallible;
use crate::readers::tam::syntax::{ExprId, WrittenInterval};
use crate::source::Diagnostic;

/// The ends of an interval, as terms in the parameters.
type Ends = (Linear, Option<Linear>);

impl Expander<'_> {
    /// The interval at the base values, and its ends if they depend on a parameter.
    pub fn interval(&mut self, written: WrittenInterval) -> Fallible<(Interval, Option<Ends>)> {
        let Interval { low, low_closed, high, high_closed } = written.bounds;
        let (low, high) = (self.end(low)?, high.map(|high| self.end(high)).transpose()?);
        let interval = self.check_interval(written, low.1, high.map(|it| it.1))?;
        let (low, high, span) = (low.0, high.map(|it| it.0), written.span);
        if low.sloped().or(high.and_then(Numeric::sloped)).is_none() {
            return Ok((interval, None));
        }
        let low = self.linear(low, span)?;
        let high = high.map(|high| self.linear(high, span)).transpose()?;
        self.require([&Linear::default(), &low], false, span)?;
        if let Some(high) = &high {
            self.require([&low, high], !(low_closed && high_closed), span)?;
        }
        Ok((interval, Some((low, high))))
    }

    /// An end, and its base value.
    fn end(&mut self, id: ExprId) -> Fallible<(Numeric, Number)> {
        let value = self.evaluate(id)?;
        self.find_constant(value).map(Ok).unwrap_or_else(|| {
            self.as_constant(value, id, "an end of an interval").map(|it| (Numeric::Fixed(it), it))
        })
    }

    fn check_interval(
        &mut self,
        written: WrittenInterval,
        low: Number,
        high: Option<Number>,
    ) -> Fallible<Interval> {
        let Interval { low: low_id, low_closed, high: high_id, high_closed } = written.bounds;
        let interval =
            Interval { low: Time::new(low), low_closed, high: high.map(Time::new), high_closed };
        let (fault, hint) = match high {
            _ if low.is_negative() => (
                "starts below 0",
                "distances are not negative; `once`, `historically` and `since` look back"
                    .to_owned(),
            ),
            Some(high) if high < low => ("is reversed", "the smaller end comes first".to_owned()),
            Some(high) if high == low && !(low_closed && high_closed) => {
                ("is empty", format!("for the distance {low} alone, write `[{low},{low}]`"))
            }
            _ => {
                self.times.push((low, low_id));
                self.times.extend(high.zip(high_id));
                return Ok(interval);
            }
        };
        let message = format!("the interval {interval} {fault}");
        Err(self.fail_in_case(Diagnostic::at(written.span, message).hint(hint)))
    }
}
