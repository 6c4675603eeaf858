//! Exact instants, durations and intervals.

use std::fmt;
use std::ops::{Add, Div, Mul, Sub};

use num_integer::Integer;
use num_rational::Ratio;

/// An exact instant or duration. It prints as `3` or `7/2`.
// The readers of models and traces bound the size of times, so that arithmetic cannot overflow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(Ratio<i128>);

impl Time {
    pub(crate) const ZERO: Time = Time(Ratio::new_raw(0, 1));

    pub(crate) fn new(value: Ratio<i128>) -> Time {
        Time(value)
    }

    /// The numerator, in lowest terms.
    pub fn numerator(self) -> i128 {
        *self.0.numer()
    }

    /// The denominator, in lowest terms. It is positive.
    pub fn denominator(self) -> i128 {
        *self.0.denom()
    }

    /// The longest duration of which both are whole multiples.
    pub(crate) fn gcd(self, other: Time) -> Time {
        let numerator = self.numerator().gcd(&other.numerator());
        Time(Ratio::new(numerator, self.denominator().lcm(&other.denominator())))
    }

    /// How many whole `unit`s fit into this time.
    pub(crate) fn in_units_of(self, unit: Time) -> i128 {
        (self.0 / unit.0).floor().to_integer()
    }
}

impl Add for Time {
    type Output = Time;
    fn add(self, other: Time) -> Time {
        Time(self.0 + other.0)
    }
}

impl Sub for Time {
    type Output = Time;
    fn sub(self, other: Time) -> Time {
        Time(self.0 - other.0)
    }
}

impl Mul<i128> for Time {
    type Output = Time;
    fn mul(self, factor: i128) -> Time {
        Time(self.0 * factor)
    }
}

impl Div<i128> for Time {
    type Output = Time;
    fn div(self, divisor: i128) -> Time {
        Time(self.0 / divisor)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.to_string())
    }
}

/// Which way a temporal operator looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Direction {
    Future,
    Past,
}

/// A non-empty set of non-negative distances.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Interval<T = Time> {
    pub low: T,
    pub low_closed: bool,
    /// `None` is infinity, which is never closed.
    pub high: Option<T>,
    pub high_closed: bool,
}

impl<T: fmt::Display> fmt::Display for Interval<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let open = if self.low_closed { '[' } else { '(' };
        let close = if self.high_closed { ']' } else { ')' };
        match &self.high {
            Some(high) => write!(f, "{open}{},{high}{close}", self.low),
            None => write!(f, "{open}{},inf)", self.low),
        }
    }
}

/// A duration as a number of sampling steps.
pub(crate) type Steps = u32;
