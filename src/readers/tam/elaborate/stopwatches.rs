//! The parts `e' == rate` of an invariant.
//!
//! Each is true as a condition. It leaves a stopwatch, which holds the clock still exactly where the
//! invariant demands that part and the rate is 0, false or undefined.

use num_traits::{One, Zero};

use super::expander::Expander;
use super::slots::Referent;
use super::value::{Fraction, Value};
use crate::model::{Comparison, Element, FormulaId, FormulaKind, Stopwatch};
use crate::readers::tam::errors::{Failed, Fallible};
use crate::readers::tam::syntax::ExprId;
use crate::readers::variation::Misuse;
use crate::source::{Diagnostic, Span};

impl<'a> Expander<'a> {
    pub fn add_stopwatch(&mut self, id: ExprId, rate: ExprId, span: Span) -> Fallible<Value<'a>> {
        let Some(Referent::Clock(clock)) = self.place(id)? else {
            let message = format!("only a clock has a rate, and `{}` is not one", self.quote(id));
            let error = Diagnostic::at(self.span(id), message);
            return Err(self.fail(error.hint("a variable changes on an edge, after `do`")));
        };
        if let Some(stopped) = self.stopped_when(rate)? {
            self.require_no_delta("a stopwatch", span);
            self.stopwatches.push(Stopwatch { clock: Element::Fixed(clock), stopped });
        }
        Ok(Value::Truth(true))
    }

    /// When a clock with this rate stands still, if it ever does.
    fn stopped_when(&mut self, rate: ExprId) -> Fallible<Option<FormulaId>> {
        let span = self.span(rate);
        let value = match self.evaluate(rate)? {
            Value::Number(it) if it.is_zero() || it.is_one() => Value::Truth(it.is_one()),
            value => value,
        };
        let runs = match value {
            Value::Truth(true) => return Ok(None),
            Value::Truth(false) => {
                return self.push_formula(FormulaKind::Constant(true), span).map(Some);
            }
            Value::Flag(_) | Value::Formula(_) => self.as_formula(value, rate)?,
            Value::Fraction(Fraction { top, bottom })
                if self.value_of(bottom) == Some(1)
                    && matches!(self.system.terms[top].bounds, (0.., ..=1)) =>
            {
                self.compare_with(Comparison::Equal, top, 1, span)?
            }
            Value::Sloped(sloped) => return Err(self.refuse(sloped, Misuse::NotTime, span)),
            _ => {
                let error = Diagnostic::at(span, "a clock's rate is 0, 1 or a condition");
                return Err(self.fail_in_case(error.hint(
                    "a stopwatch runs or stands still; for another speed, scale its bounds",
                )));
            }
        };
        self.push_formula(FormulaKind::Not(runs), span).map(Some)
    }

    /// Lets all stopwatches but the `earlier` ones act only where `premise` holds, and says
    /// whether there are any such.
    pub fn restrict_stopwatches(
        &mut self,
        earlier: usize,
        premise: FormulaId,
        span: Span,
    ) -> Fallible<bool> {
        for at in earlier..self.stopwatches.len() {
            let both = FormulaKind::And(vec![premise, self.stopwatches[at].stopped]);
            self.stopwatches[at].stopped = self.push_formula(both, span)?;
        }
        Ok(earlier < self.stopwatches.len())
    }

    /// Refuses a rate that could change while time passes.
    pub fn check_rate(&mut self, stopped: FormulaId, whole: ExprId, uses: usize) -> Fallible<()> {
        let facts = self.nodes.formulas[stopped];
        self.forbid(
            facts.clock,
            whole,
            format_args!("a clock's rate cannot depend on a clock"),
            "let an edge change a variable or the location at that time",
        )?;
        self.check_instant(facts, whole, "a clock's rate", uses)
    }

    pub fn misplaced_rate(&mut self, clock: ExprId, span: Span) -> Failed {
        let clock = self.quote(clock);
        self.fail(Diagnostic::at(span, "a rate can only be set, and only by an invariant").hint(
            format!(
                "write `invariant busy: {clock}' == CONDITION;`, and add other parts with `and`"
            ),
        ))
    }
}
