//! Dense time as integers.
//!
//! Take a tick of which every time in the model and the run is a multiple. Every formula is then
//! constant between two ticks, so nothing is lost by numbering the ticks and the gaps between them.
//! Such a number, a [`HalfTick`], is called a *place*.

use std::ops::Range;

use num_integer::Integer;
use num_rational::Ratio;

use super::{Defect, Rule};
use crate::base::{Interval, Time};
use crate::model::{FormulaKind, System};

/// `2k` is the instant of tick `k`, and `2k + 1` is the open gap after it.
pub(crate) type HalfTick = i128;

/// Later than any place.
pub(super) const NEVER: HalfTick = HalfTick::MAX / 4;

// Both leave room for sums of windows, and for the callers' arithmetic on times.
const MAX_TICKS_PER_UNIT: i128 = 10i128.pow(18);
const MAX_TICKS: i128 = 10i128.pow(30);

pub(super) fn is_instant(place: HalfTick) -> bool {
    place & 1 == 0
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    ticks_per_unit: i128,
    /// The latest of the times that it was made for.
    latest: Time,
}

impl Grid {
    /// The grid on which `times` and the constants of `system` lie.
    pub fn new(system: &System, times: impl Iterator<Item = Time>) -> Result<Grid, Defect> {
        let times = times.chain([system.delta, system.step]).chain(time_constants(system));
        let (mut ticks_per_unit, mut latest) = (1i128, Time::ZERO);
        for time in times {
            latest = latest.max(time);
            let denominator = time.denominator();
            if denominator != 1 {
                ticks_per_unit = (ticks_per_unit / ticks_per_unit.gcd(&denominator))
                    .checked_mul(denominator)
                    .filter(|&ticks| ticks <= MAX_TICKS_PER_UNIT)
                    .ok_or_else(|| {
                        let message = "the times are too fine to replay: their common denominator \
                                       with the model's constants is above 10^18";
                        Defect::new(Rule::Size, message)
                    })?;
            }
        }
        let grid = Grid { ticks_per_unit, latest };
        grid.check_width(2).map(|()| grid)
    }

    /// The grid on which `time` lies too, and how many of its ticks make one of these. None unless
    /// a trace with that time could be read and replayed, however many steps share an instant.
    pub(super) fn refine(self, time: Time) -> Option<(Grid, i128)> {
        let factor = time.denominator() / self.ticks_per_unit.gcd(&time.denominator());
        let ticks_per_unit = self.ticks_per_unit.checked_mul(factor)?;
        let grid = Grid { ticks_per_unit, latest: self.latest.max(time) };
        let fits = ticks_per_unit.max(time.numerator()) <= MAX_TICKS_PER_UNIT;
        (fits && grid.check_width(1 << 20).is_ok()).then_some((grid, factor))
    }

    /// Checks that there is room for `width` numbers to each tick.
    pub(super) fn check_width(self, width: i128) -> Result<(), Defect> {
        let Grid { ticks_per_unit, latest } = self;
        if latest > Time::new(Ratio::new(2 * MAX_TICKS / width / ticks_per_unit, 1)) {
            return Err(Defect::new(
                Rule::Size,
                format!("the time {latest} is too late to replay"),
            ));
        }
        Ok(())
    }

    /// The place in which `time` lies. It need not be on the grid.
    pub fn place(self, time: Time) -> HalfTick {
        if time.denominator() == 1 {
            return 2 * time.numerator() * self.ticks_per_unit;
        }
        let common = self.ticks_per_unit.gcd(&time.denominator());
        let scaled = time.numerator() * (self.ticks_per_unit / common);
        let (ticks, rest) = scaled.div_mod_floor(&(time.denominator() / common));
        2 * ticks + i128::from(rest != 0)
    }

    /// The instant `place`, or the middle of the gap.
    pub fn time(self, place: HalfTick) -> Time {
        Time::new(Ratio::new(place, 2 * self.ticks_per_unit))
    }

    /// The places that meet `interval`.
    pub(super) fn places(self, interval: Interval) -> Range<HalfTick> {
        let start = self.place(interval.low) | i128::from(!interval.low_closed);
        let end = interval.high.map_or(NEVER, |high| {
            let place = self.place(high);
            if interval.high_closed { place + 1 } else { (place + 1) & !1 }
        });
        start.max(0)..end
    }

    /// The instants in `places`.
    pub(super) fn interval(self, places: Range<HalfTick>) -> Interval {
        let bounded = places.end < NEVER;
        Interval {
            low: self.time(places.start & !1),
            low_closed: is_instant(places.start),
            high: bounded.then(|| self.time(places.end & !1)),
            high_closed: bounded && !is_instant(places.end),
        }
    }
}

/// Every bound on a clock, or its unit if it varies, and every end of a window.
pub(crate) fn time_constants(system: &System) -> impl Iterator<Item = Time> {
    use FormulaKind::*;
    let constants = system.formulas.values().flat_map(|formula| match &formula.kind {
        Clock(_, _, bound) => [Some(*bound), None],
        Until(_, window, ..) | Release(_, window, ..) => [Some(window.low), window.high],
        Eventually(_, window, _) | Always(_, window, _) => [Some(window.low), window.high],
        Timing(timing) => [Some(timing.bound.unit), None],
        _ => [None, None],
    });
    constants.flatten()
}
