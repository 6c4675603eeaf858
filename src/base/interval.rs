//! Intervals as sets of instants.

use super::Interval;

impl<T: Copy + Ord> Interval<T> {
    pub fn closed(low: T, high: T) -> Self {
        Interval { low, low_closed: true, high: Some(high), high_closed: true }
    }

    /// `low` and everything after it.
    pub fn onwards(low: T) -> Self {
        Interval { low, low_closed: true, high: None, high_closed: false }
    }

    pub fn map<U>(self, convert: impl Fn(T) -> U) -> Interval<U> {
        let Interval { low, low_closed, high, high_closed } = self;
        Interval { low: convert(low), low_closed, high: high.map(convert), high_closed }
    }

    pub fn contains(self, time: T) -> bool {
        (self.low < time || self.low_closed && self.low == time)
            && self.high.is_none_or(|high| time < high || self.high_closed && time == high)
    }

    /// The instants in both, if there are any.
    pub fn meet(self, other: Self) -> Option<Self> {
        let start = |it: Self| (it.low, !it.low_closed);
        let end = |it: Self| it.high.map(|high| (high, it.high_closed));
        let (low, low_open) = start(self).max(start(other));
        let end = end(self).into_iter().chain(end(other)).min();
        let (high, high_closed) = (end.map(|end| end.0), end.is_some_and(|end| end.1));
        let both = Interval { low, low_closed: !low_open, high, high_closed };
        (high.is_none_or(|high| low < high) || both.contains(low)).then_some(both)
    }
}
