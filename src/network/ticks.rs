//! The model's times as whole numbers of ticks, and its clocks as those of constraints.

use std::collections::BTreeSet;

use super::analysis::Analysis;
use super::constraint::{Clock, Ticks};
use crate::base::{Halt, Id, Time};
use crate::model::{Amount, ClockId, System, TermKind};

/// With larger constants, the sum of one for each clock could overflow.
const MOST_TICKS: Ticks = 1 << 50;

#[derive(Clone, Copy)]
pub(crate) struct Timebase<'a> {
    pub system: &'a System,
    pub analysis: &'a Analysis,
    /// The time that one tick stands for.
    pub tick: Time,
}

impl Timebase<'_> {
    /// The least and the greatest value of an amount, or wider.
    pub fn range(self, amount: Amount) -> Result<(Ticks, Ticks), Halt> {
        let (low, high) = self.analysis.range(self.system, amount.term);
        let ticks =
            |count: i64| limit(amount.unit.in_units_of(self.tick).saturating_mul(count.into()));
        Ok((ticks(low)?, ticks(high)?))
    }

    /// The clocks that are set from a clock, and those that they are set from.
    pub fn list_copied(self) -> Result<BTreeSet<Clock>, Halt> {
        let mut copied = BTreeSet::new();
        for term in self.system.terms.values() {
            if let TermKind::CopyClock { target, source, offset } = &term.kind {
                if self.analysis.range(self.system, *offset).0 < 0 {
                    let reason = "a clock is set from another clock, less some time";
                    return Err(Halt::GaveUp(reason.to_owned()));
                }
                copied.extend(
                    target.candidates().iter().chain(source.candidates()).map(|&it| clock_of(it)),
                );
            }
        }
        Ok(copied)
    }
}

#[inline]
pub(crate) fn clock_of(clock: ClockId) -> Clock {
    Clock(clock.index() as u32 + 1)
}

pub(crate) fn limit(ticks: i128) -> Result<Ticks, Halt> {
    let fits = ticks.saturating_abs() <= MOST_TICKS.into();
    let reason = "a time is more than 10^15 times the common divisor of all times";
    fits.then_some(ticks as Ticks).ok_or_else(|| Halt::GaveUp(reason.to_owned()))
}
