//! What a clock reads, together with how that changes.
//!
//! All that replay decides about clocks, it decides by the sign of a reading. A [`Watch`] notes how
//! long each such sign stays as it is, so a whole delay, or a loop of any number of turns, is
//! judged exactly from the few points at which some sign changes.

use std::cell::Cell;
use std::cmp::Ordering;
use std::ops::{Add, Sub};

use super::grid::HalfTick;

/// No reading grows beyond this, which leaves room for sums.
pub(super) const LARGEST: HalfTick = 10i128.pow(33);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Reading {
    pub value: HalfTick,
    /// What it gains for each place that is waited: -1, 0 or 1.
    pub rate: i8,
    /// What it gains from one round of the loop to the next.
    pub drift: HalfTick,
}

impl Reading {
    pub fn fixed(value: HalfTick) -> Reading {
        Reading { value, rate: 0, drift: 0 }
    }

    pub fn after(self, delay: Reading) -> Reading {
        let rate = i128::from(self.rate);
        let (value, drift) = (self.value + rate * delay.value, self.drift + rate * delay.drift);
        Reading { value, drift, ..self }
    }
}

impl Add for Reading {
    type Output = Reading;
    fn add(self, Reading { value, rate, drift }: Reading) -> Reading {
        Reading { value: self.value + value, rate: self.rate + rate, drift: self.drift + drift }
    }
}

impl Sub for Reading {
    type Output = Reading;
    fn sub(self, Reading { value, rate, drift }: Reading) -> Reading {
        Reading { value: self.value - value, rate: self.rate - rate, drift: self.drift - drift }
    }
}

/// After how many rounds of the loop one of the signs taken so far first differs.
#[derive(Clone, Default)]
pub(super) struct Rounds(Cell<Option<i128>>);

impl Rounds {
    pub fn sign(&self, Reading { value, drift, .. }: Reading) -> Ordering {
        if drift != 0 && value.signum() != drift.signum() {
            self.note(value.unsigned_abs().div_ceil(drift.unsigned_abs()).max(1) as i128);
        }
        value.cmp(&0)
    }

    pub fn note(&self, rounds: i128) {
        self.0.set(Some(self.0.get().map_or(rounds, |sooner| sooner.min(rounds))));
    }

    pub fn take(&self) -> Option<i128> {
        self.0.take()
    }
}

/// Notes after what delay, and after how many rounds, a sign taken so far first differs.
pub(super) struct Watch<'a> {
    rounds: &'a Rounds,
    delay: Cell<Option<Reading>>,
}

impl<'a> Watch<'a> {
    pub fn new(rounds: &'a Rounds) -> Watch<'a> {
        Watch { rounds, delay: Cell::new(None) }
    }

    pub fn sign(&self, reading: Reading) -> Ordering {
        let sign = self.rounds.sign(reading);
        let rate = i128::from(reading.rate);
        if rate != 0 && reading.value.signum() != rate {
            let delay = match sign {
                Ordering::Equal => Reading::fixed(1),
                _ => {
                    Reading { value: -rate * reading.value, rate: 0, drift: -rate * reading.drift }
                }
            };
            if self.delay.get().is_none_or(|known| self.rounds.sign(delay - known).is_lt()) {
                self.delay.set(Some(delay));
            }
        }
        sign
    }

    pub fn delay(&self) -> Option<Reading> {
        self.delay.get()
    }
}
