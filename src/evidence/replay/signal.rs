//! A truth value at every place, for ever.

use std::ops::Range;

use super::grid::{HalfTick, NEVER};

/// An ultimately periodic truth value. Its size is its number of flips, however far apart they lie.
#[derive(Clone, Debug)]
pub(super) struct Signal {
    /// The value at place 0.
    first: bool,
    /// The places whose value differs from the one before, rising.
    flips: Vec<HalfTick>,
    /// The flips from this index on repeat every `period`. It is as low as it can be.
    repeat_from: usize,
    /// The period of the run. All of its signals share it.
    period: HalfTick,
}

impl Signal {
    pub fn constant(value: bool, period: HalfTick) -> Signal {
        Signal { first: value, flips: Vec::new(), repeat_from: 0, period }
    }

    pub fn period(&self) -> HalfTick {
        self.period
    }

    /// The value, if it is the same at every place.
    pub fn as_constant(&self) -> Option<bool> {
        self.flips.is_empty().then_some(self.first)
    }

    /// Whether it keeps flipping for ever.
    pub fn repeats(&self) -> bool {
        self.repeat_from < self.flips.len()
    }

    /// A place from which on every value returns after one period.
    pub fn settled(&self) -> HalfTick {
        self.flips.get(self.repeat_from).or(self.flips.last()).copied().unwrap_or(0)
    }

    pub fn negated(mut self) -> Signal {
        self.first = !self.first;
        self
    }

    pub fn at(&self, place: HalfTick) -> bool {
        self.first ^ (self.seek(place).0 % 2 == 1)
    }

    /// How many flips lie in `places`, to within one.
    pub fn count_flips(&self, places: Range<HalfTick>) -> i128 {
        let up_to = |place| {
            let (index, turns) = self.seek(place);
            index as i128 + turns * (self.flips.len() - self.repeat_from) as i128
        };
        up_to(places.end) - up_to(places.start)
    }

    /// The flips after `place`. There may be no end to them.
    pub fn flips_after(&self, place: HalfTick) -> impl Iterator<Item = HalfTick> {
        let (mut index, turns) = self.seek(place);
        let mut shift = turns * self.period;
        std::iter::from_fn(move || {
            if index == self.flips.len() {
                index = self.repeat_from;
                shift += self.period;
            }
            let flip = self.flips.get(index)?;
            index += 1;
            Some(flip + shift)
        })
    }

    /// All places around `place` that share its value.
    pub fn stretch_around(&self, place: HalfTick) -> Range<HalfTick> {
        let (index, turns) = self.seek(place);
        let start = index.checked_sub(1).map_or(0, |last| self.flips[last] + turns * self.period);
        start..self.flips_after(place).next().unwrap_or(NEVER)
    }

    /// The longest stretches of `within` that have the value `truth`, in order.
    pub fn stretches(
        &self,
        truth: bool,
        within: Range<HalfTick>,
    ) -> impl Iterator<Item = Range<HalfTick>> {
        let start = (self.at(within.start) == truth).then_some(within.start);
        let mut borders = start.into_iter().chain(self.flips_after(within.start));
        std::iter::from_fn(move || {
            let start = borders.next().filter(|&start| start < within.end)?;
            Some(start..borders.next().map_or(within.end, |end| end.min(within.end)))
        })
    }

    /// Takes whole turns of the loop off `place`: the number of listed flips up to what is left,
    /// and the number of turns.
    fn seek(&self, place: HalfTick) -> (usize, i128) {
        let turns = match self.flips.get(self.repeat_from) {
            Some(&start) if place - start >= self.period => (place - start) / self.period,
            _ => 0,
        };
        let place = place - turns * self.period;
        (self.flips.partition_point(|&flip| flip <= place), turns)
    }
}

/// Writes a signal from left to right, as far as one period past the place where it settles.
pub(super) struct Pen {
    signal: Signal,
    settled: HalfTick,
}

impl Pen {
    /// Starts with a signal that is false everywhere.
    pub fn new(settled: HalfTick, period: HalfTick) -> Pen {
        Pen { signal: Signal::constant(false, period), settled }
    }

    /// The first place that need not be written.
    pub fn end(&self) -> HalfTick {
        self.settled + self.signal.period + 1
    }

    /// Gives `value` to all places from `place` on. No flip may lie after `place`.
    pub fn set_from(&mut self, place: HalfTick, value: bool) {
        if place >= self.end() {
            return;
        }
        let Signal { first, flips, .. } = &mut self.signal;
        if value == *first ^ (flips.len() % 2 == 1) {
            return;
        }
        if place == 0 {
            *first = value;
        } else if flips.last() == Some(&place) {
            flips.pop();
        } else {
            flips.push(place);
        }
    }

    /// Makes `places` true. Neither of its ends may lie before that of an earlier call.
    pub fn fill(&mut self, places: Range<HalfTick>) {
        if !places.is_empty() {
            let written = self.signal.flips.last().copied().unwrap_or(0);
            self.set_from(places.start.max(written), true);
            self.set_from(places.end, false);
        }
    }

    pub fn finish(self) -> Signal {
        let Pen { mut signal, settled } = self;
        signal.repeat_from = signal.flips.partition_point(|&flip| flip <= settled);
        debug_assert!((signal.flips.len() - signal.repeat_from).is_multiple_of(2));
        while signal.repeats()
            && let Some(before) = signal.repeat_from.checked_sub(1)
            && signal.flips.last() == Some(&(signal.flips[before] + signal.period))
        {
            signal.flips.pop();
            signal.repeat_from = before;
        }
        signal
    }
}
