//! How many ticks make a unit of time.

use crate::base::Time;

/// Viewers hold times in 64 bits with a sign.
const LAST_TICK: i128 = i64::MAX as i128;

#[derive(Clone, Copy)]
pub(super) struct Timescale {
    pub ticks_per_unit: i128,
    pub is_decimal: bool,
}

impl Timescale {
    /// A power of ten where one will do, since a viewer then shows the model's own numbers.
    /// Within one `grain` there is room for `steps` at one instant, and for the stretch after them.
    pub fn choose(grain: Time, steps: usize, end: Time) -> Timescale {
        let least = grain.denominator() * 10i128.pow((steps + 1).ilog10() + 1);
        let decimals = (3..=15).map(|digits| 10i128.pow(digits));
        let mut fitting = decimals.filter(|ticks| ticks % least == 0);
        let decimal =
            fitting.next().map(|ticks_per_unit| Timescale { ticks_per_unit, is_decimal: true });
        let plain = Timescale { ticks_per_unit: least, is_decimal: false };
        decimal.filter(|scale| scale.limit(end) == end).unwrap_or(plain)
    }

    pub fn limit(self, end: Time) -> Time {
        end.min(Time::new((LAST_TICK - self.ticks_per_unit, self.ticks_per_unit).into()))
    }

    pub fn to_ticks(self, time: Time) -> i128 {
        (time * self.ticks_per_unit).numerator()
    }

    pub fn show(self) -> String {
        // If the ticks are no power of ten, no unit fits them. With seconds, a viewer shows their
        // bare count.
        let digits = if self.is_decimal { self.ticks_per_unit.ilog10() } else { 0 };
        let unit = ["s", "ms", "us", "ns", "ps", "fs"][digits.div_ceil(3) as usize];
        format!("{} {unit}", 10u32.pow(digits.next_multiple_of(3) - digits))
    }
}
