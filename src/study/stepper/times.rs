//! Times in a window: reading, choosing and showing them. The choices are as round as can be, so
//! that denominators stay small on a long run.

use fastrand::Rng;

use super::Refused;
use crate::base::{Interval, Time};
use crate::evidence::trace;
use crate::source::abbreviate;

/// No trace holds a time with larger parts. Up to here, arithmetic on two of them cannot overflow.
const LARGEST: i128 = 10i128.pow(18);

pub(crate) fn read_time(text: &str) -> Result<Time, Refused> {
    trace::read_time(text).ok_or_else(|| {
        let text = abbreviate(text.trim(), 40);
        Refused(format!("`{text}` is no time; write one from 0 to 10^18, such as 3, 0.25 or 7/2"))
    })
}

/// Such as `at 3` or `in [0,2) or (4,inf)`.
pub(crate) fn show_window(window: &[Interval]) -> String {
    match window {
        [only] if only.high == Some(only.low) => format!("at {}", only.low),
        _ => format!("in {}", Vec::from_iter(window.iter().map(Interval::to_string)).join(" or ")),
    }
}

/// The start of `interval`, or if that is open, the first multiple in it of `unit`, or of its half,
/// and so on. If all of those are too fine, the time is one that will be refused.
pub(super) fn earliest(interval: Interval, mut unit: Time) -> Time {
    let low = interval.low;
    while !interval.low_closed && low.numerator() <= LARGEST {
        let next = unit * (low.in_units_of(unit) + 1);
        if interval.contains(next) || unit.denominator() > LARGEST {
            return next;
        }
        unit = unit / 2;
    }
    low
}

/// One of the ends, where things tend to go wrong, or a multiple of `unit` between them. With no end,
/// it is at most `spread` units after the start.
pub(super) fn draw(interval: Interval, unit: Time, spread: i128, random: &mut Rng) -> Time {
    let first = earliest(interval, unit);
    let high = interval.high.filter(|it| it.numerator() <= LARGEST);
    let drawn = match (random.u8(..4), high) {
        _ if first.numerator() > LARGEST => first,
        (0, _) => first,
        (1, Some(high)) if interval.high_closed => high,
        _ => {
            let low = first.in_units_of(unit);
            unit * random.i128(low..=high.map_or(low + spread, |it| it.in_units_of(unit).max(low)))
        }
    };
    if interval.contains(drawn) { drawn } else { first }
}
