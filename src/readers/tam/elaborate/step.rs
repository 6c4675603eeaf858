//! Checks `delta`, and finds the step: the longest duration that divides every time.

use num_traits::{Signed, Zero};

use super::expander::Expander;
use super::numbers::Number;
use super::slots::{Declared, NameSlot};
use crate::base::{Linear, Time};
use crate::model::{Dialect, Warning};
use crate::readers::tam::errors::{Failed, Fallible};
use crate::readers::tam::resolve::Global;
use crate::readers::tam::syntax::{DeclarationKind, ExprId};
use crate::source::{Diagnostic, Span};

/// The limit for the numerator and denominator of a time. Later stages count on it not to overflow.
const MAX_PART: i128 = 10_i128.pow(12);
/// The most steps in any window, clock bound or `delta`, so that sums of thousands of them fit into
/// 64 bits.
const MAX_STEPS: i128 = 10_i128.pow(15);

/// A time, and where it is written.
type Written = (Time, ExprId);

fn is_plain(time: Time) -> bool {
    time.numerator() <= MAX_PART && time.denominator() <= MAX_PART
}

/// The greatest common divisor of the times, unless it is finer than the limit allows.
fn common_step(times: impl IntoIterator<Item = Time>) -> Option<Time> {
    times.into_iter().try_fold(Time::ZERO, |step, time| {
        Some(time).filter(|&time| is_plain(time)).map(|t| step.gcd(t)).filter(|&s| is_plain(s))
    })
}

impl Expander<'_> {
    pub fn choose_step(&mut self) -> Fallible<()> {
        let times = self.distinct_times();
        let delta = self.check_delta()?;
        let extents = self.extents.iter().map(|&(extent, id)| (Time::new(extent), id));
        let lengths: Vec<Written> = times.iter().copied().chain(extents).collect();
        if let Some(&(time, id)) = lengths.iter().find(|(time, _)| !is_plain(*time)) {
            return Err(self.fail(beyond_limit(Some(self.span(id)), time)));
        }
        // An imported model has a step of its own, and times that are 32-bit integers.
        let (given, least_length) = match self.system.dialect {
            Dialect::Tam => (delta, delta),
            _ => (self.system.step, Time::new(Number::from(1 << 31))),
        };
        let step = common_step(times.iter().map(|(time, _)| *time).chain([given]));
        let step = step.map(|step| if step == Time::ZERO { Time::new(1.into()) } else { step });
        let finest = times.iter().copied().min_by_key(|(time, _)| given.gcd(*time));
        let finest = finest.filter(|_| step != Some(given));
        let longest = lengths.iter().copied().max().filter(|(time, _)| *time > least_length);
        let length = longest.map_or(least_length, |(time, _)| time);
        let Some(step) = step.filter(|&step| length.in_units_of(step) <= MAX_STEPS) else {
            let error = self.too_many_steps(step, longest, finest);
            return Err(self.fail(error));
        };
        (self.system.delta, self.system.step) = (delta, step);
        if let Some(finest) = finest.filter(|_| self.system.has_sampling_unit()) {
            self.warn_of_tiny_step(&times, finest);
        }
        Ok(())
    }

    fn distinct_times(&mut self) -> Vec<Written> {
        let mut times = std::mem::take(&mut self.times);
        times.retain(|(value, _)| !value.is_zero());
        // Of the places that give one value, the shortest is the most likely to be its name.
        times.sort_by_key(|&(value, id)| {
            (*value.numer(), *value.denom(), self.span(id).range().len())
        });
        times.dedup_by_key(|(value, _)| *value);
        times.into_iter().map(|(value, id)| (Time::new(value), id)).collect()
    }

    fn check_delta(&mut self) -> Fallible<Time> {
        let written = match self.names.globals.get("delta") {
            Some(Global::Declared(position)) => match self.file.globals[position].kind {
                DeclarationKind::Constant(value) => Some(self.span(value)),
                _ => None,
            },
            _ => None,
        };
        let NameSlot::Ready(Declared::Constant(number)) = self.delta else { return Err(Failed) };
        let (delta, _) = self.slopes.as_constant(number).ok_or(Failed)?;
        let is_varied = number.sloped().is_some();
        if is_varied {
            let span = written.unwrap_or_default();
            let linear = self.linear(number, span)?;
            self.require([&Linear::default(), &linear], false, span)?;
            self.variation.delta = Some(linear);
        }
        let error = if delta.is_negative() {
            Diagnostic::new(format!("`delta` cannot be negative, but is {delta}"))
                .hint("it is the least time between two changes; leave it out to assume none")
        } else if (delta.is_positive() || is_varied) && self.system.dialect != Dialect::Tam {
            Diagnostic::new("a file that imports a model has no `delta`")
                .hint("leave it out: the verdicts hold for all of dense time")
        } else if is_plain(Time::new(delta)) {
            return Ok(Time::new(delta));
        } else {
            beyond_limit(written, Time::new(delta))
        };
        Err(self.fail(Diagnostic { span: written, ..error }))
    }

    /// The constant as written, and its value if that reads otherwise.
    fn name_time(&self, (time, id): Written) -> String {
        let text = self.quote(id);
        if text == time.to_string() { format!("`{text}`") } else { format!("`{text}` (= {time})") }
    }

    fn too_many_steps(
        &self,
        step: Option<Time>,
        longest: Option<Written>,
        finest: Option<Written>,
    ) -> Diagnostic {
        let subject = longest.map_or("the longest time".to_owned(), |it| self.name_time(it));
        let step = step.map_or("less than 10^-12".to_owned(), |step| step.to_string());
        let mut error =
            Diagnostic::new(format!("{subject} passes the limit of 10^15 steps of {step}"))
                .note("the step is the longest time that divides `delta` and every time constant")
                .hint("round the constants, so that they are multiples of a longer time");
        error.span = longest.or(finest).map(|(_, id)| self.span(id));
        match finest.filter(|&finest| longest.is_some_and(|longest| longest != finest)) {
            Some((_, id)) => error.related(self.span(id), "this makes the step small"),
            None => error,
        }
    }

    fn warn_of_tiny_step(&mut self, times: &[Written], odd: Written) {
        let (delta, step) = (self.system.delta, self.system.step);
        // `T` and `T + delta` make the step finer in the same way, so they count as one cause.
        let others = times.iter().map(|(time, _)| delta.gcd(*time));
        let without = others.filter(|&part| part != delta.gcd(odd.0)).fold(delta, Time::gcd);
        if without.in_units_of(step) < 8 && delta.in_units_of(step) < 64 {
            return;
        }
        let name = self.name_time(odd);
        self.system.warnings.push(Warning {
            code: "tiny-step",
            message: format!(
                "{name} makes the sampling step {step}; without it the step would be {without}"
            ),
            hint: format!(
                "checks slow down as the step shrinks: round it to a multiple of `delta`, which is \
                 {delta}"
            ),
            span: Some(self.span(odd.1)),
        });
    }
}

fn beyond_limit(span: Option<Span>, time: Time) -> Diagnostic {
    let message =
        format!("the time {time} passes the limit of 10^12 for a numerator or denominator");
    Diagnostic { span, ..Diagnostic::new(message).hint("round it, or choose another unit") }
}
