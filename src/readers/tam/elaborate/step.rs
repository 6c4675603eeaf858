//! Checks `delta`, and finds the sampling step: the longest duration that divides every time.

use num_traits::{Signed, Zero};

use super::declarations::{Item, Slot};
use super::errors::{Failed, Outcome};
use super::expander::Expander;
use super::names::Global;
use super::numbers::Number;
use crate::base::Time;
use crate::model::Warning;
use crate::readers::tam::syntax::{DeclarationKind, ExprId};
use crate::source::{Diagnostic, Span, grouped};

/// For the numerator and denominator of a time. Later stages count on it not to overflow.
const MAX_PART: i128 = 10_i128.pow(12);
/// For any window, clock bound or `delta`.
const MAX_STEPS: usize = 100_000;

fn is_plain(time: Time) -> bool {
    time.numerator() <= MAX_PART && time.denominator() <= MAX_PART
}

/// None if the result is finer than the limit allows.
fn common_step(times: impl IntoIterator<Item = Time>) -> Option<Time> {
    times.into_iter().try_fold(Time::ZERO, |step, time| {
        Some(time).filter(|&time| is_plain(time)).map(|t| step.gcd(t)).filter(|&s| is_plain(s))
    })
}

/// A round `delta` that divides these times, and lets something happen within the shortest.
fn fitting_delta(times: impl Iterator<Item = Time> + Clone) -> Time {
    let Some((step, shortest)) = common_step(times.clone()).zip(times.min()) else {
        return Time::new(Number::from(1));
    };
    let round =
        (1..=10).map(|parts| step / parts).filter(|d| d.denominator() == step.denominator());
    round.chain([step / 2]).find(|&delta| delta * 3 <= shortest).unwrap_or(step / 2)
}

impl Expander<'_> {
    pub fn choose_step(&mut self) -> Outcome<()> {
        let mut times = std::mem::take(&mut self.times);
        times.retain(|(value, _)| !value.is_zero());
        // Of the places that give one value, the shortest is the most likely to be its name.
        times.sort_by_key(|&(value, id)| {
            (*value.numer(), *value.denom(), self.span(id).range().len())
        });
        times.dedup_by_key(|(value, _)| *value);
        let times: Vec<_> = times.into_iter().map(|(value, id)| (Time::new(value), id)).collect();
        let delta = self.check_delta(&times)?;
        if let Some(&(time, id)) = times.iter().find(|(time, _)| !is_plain(*time)) {
            return Err(self.fail(beyond_limit(Some(self.span(id)), time)));
        }
        let step = common_step(times.iter().map(|(time, _)| *time).chain([delta]));
        let odd = times.iter().copied().min_by_key(|(time, _)| delta.gcd(*time));
        let odd = odd.filter(|_| step != Some(delta));
        let longest = times.iter().copied().max().filter(|(time, _)| *time > delta);
        let length = longest.map_or(delta, |(time, _)| time);
        let Some(step) = step.filter(|&step| length.in_units_of(step) <= MAX_STEPS as i128) else {
            let error = self.too_many_steps(delta, step, longest, odd);
            return Err(self.fail(error));
        };
        (self.system.delta, self.system.step) = (delta, step);
        if let Some(odd) = odd {
            self.warn_of_tiny_step(&times, odd);
        }
        Ok(())
    }

    fn check_delta(&mut self, times: &[(Time, ExprId)]) -> Outcome<Time> {
        const MEANING: &str = "`delta` is the least time between two changes: verdicts speak only \
                               of behaviours whose changes are that far apart";
        let written = match self.names.globals.get("delta") {
            Some(Global::Declared(position)) => match self.file.globals[position].kind {
                DeclarationKind::Constant(value) => Some(self.span(value)),
                _ => None,
            },
            _ => None,
        };
        let error = match self.delta {
            Slot::Ready(Item::Constant(delta)) if !delta.is_positive() => {
                let error = Diagnostic::new(format!("`delta` must be above 0, but is {delta}"));
                Diagnostic { span: written, ..error }
            }
            Slot::Ready(Item::Constant(delta)) => {
                let delta = Time::new(delta);
                return if is_plain(delta) {
                    Ok(delta)
                } else {
                    Err(self.fail(beyond_limit(written, delta)))
                };
            }
            _ if written.is_some() => return Err(Failed),
            _ => Diagnostic::at(Span::default(), "the model does not declare `delta`"),
        };
        let fitting = fitting_delta(times.iter().map(|(time, _)| *time));
        Err(self.fail(error.note(MEANING).hint(format!(
            "try `delta {fitting};`. A smaller value admits more behaviours and takes longer to check"
        ))))
    }

    /// The constant as written, and its value if that reads otherwise.
    fn name_time(&self, (time, id): (Time, ExprId)) -> String {
        let text = self.quote(id);
        if text == time.to_string() { format!("`{text}`") } else { format!("`{text}` (= {time})") }
    }

    fn too_many_steps(
        &self,
        delta: Time,
        step: Option<Time>,
        longest: Option<(Time, ExprId)>,
        odd: Option<(Time, ExprId)>,
    ) -> Diagnostic {
        let subject = longest.map_or("`delta`".to_owned(), |longest| self.name_time(longest));
        let step = step.map_or("less than 10^-12".to_owned(), |step| step.to_string());
        let message =
            format!("{subject} passes the limit of {} steps of {step}", grouped(MAX_STEPS));
        let mut error = Diagnostic::new(message);
        error.span = longest.or(odd).map(|(_, id)| self.span(id));
        error =
            error.note("the step is the longest time that divides `delta` and every time constant");
        let Some(odd) = odd else {
            return error
                .hint("choose a larger `delta`, and round the constants to multiples of it");
        };
        if longest.is_some_and(|longest| longest != odd) {
            error = error.related(self.span(odd.1), "this makes the step small");
        }
        let odd = self.name_time(odd);
        error.hint(format!("round {odd} to a multiple of `delta`, which is {delta}"))
    }

    fn warn_of_tiny_step(&mut self, times: &[(Time, ExprId)], odd: (Time, ExprId)) {
        let (delta, step) = (self.system.delta, self.system.step);
        // `T` and `T + delta` are odd in the same way, so they count as one.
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
