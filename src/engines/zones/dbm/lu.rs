//! The largest constants that clocks can still be compared with, from below and from above.

use crate::network::{Clock, Constraint, Ticks};

/// The bound of a clock that is not compared in that direction.
pub(crate) const NO_BOUND: Ticks = -1;

/// The LU bounds at one discrete state. A clock with none is *dead*, and has no row in the discrete state's zones.
#[derive(Clone, Debug, Default)]
pub(crate) struct LuBounds {
    /// By row: the live clocks in rising order, after [`Clock::ZERO`].
    pub clocks: Vec<Clock>,
    /// By row: the largest `c` of a `x > c` or `x >= c` ahead.
    pub lower: Vec<Ticks>,
    /// By row: the largest `c` of a `x < c` or `x <= c` ahead.
    pub upper: Vec<Ticks>,
    /// By clock.
    rows: Vec<u32>,
    /// By clock, while they are being raised.
    raised: Vec<(Ticks, Ticks)>,
}

const DEAD: u32 = u32::MAX;

impl LuBounds {
    /// Starts afresh with this many clocks, all dead.
    pub fn clear(&mut self, clocks: usize) {
        self.raised.clear();
        self.raised.resize(clocks, (NO_BOUND, NO_BOUND));
        self.raised[0] = (0, 0);
    }

    #[inline]
    pub fn raise(&mut self, clock: Clock, lower: Ticks, upper: Ticks) {
        let raised = &mut self.raised[clock.index()];
        *raised = (raised.0.max(lower), raised.1.max(upper));
    }

    /// Gives the live clocks their rows. With `symmetric`, each gets its larger bound both ways.
    pub fn settle(&mut self, symmetric: bool) {
        let LuBounds { clocks, lower, upper, rows, raised } = self;
        // Each clock is written to the next free row, which only a live one takes. That spares a branch.
        clocks.resize(raised.len(), Clock::ZERO);
        lower.resize(raised.len(), 0);
        upper.resize(raised.len(), 0);
        rows.resize(raised.len(), DEAD);
        let mut next = 0;
        for ((clock, &(low, high)), row) in raised.iter().enumerate().zip(rows) {
            let most = low.max(high);
            (lower[next], upper[next]) = if symmetric { (most, most) } else { (low, high) };
            (clocks[next], *row) =
                (Clock(clock as u32), if most == NO_BOUND { DEAD } else { next as u32 });
            next += usize::from(most != NO_BOUND);
        }
        clocks.truncate(next);
        lower.truncate(next);
        upper.truncate(next);
    }

    pub fn len(&self) -> usize {
        self.clocks.len()
    }

    #[inline]
    pub fn find(&self, clock: Clock) -> Option<usize> {
        Some(self.rows[clock.index()]).filter(|&row| row != DEAD).map(|row| row as usize)
    }

    /// Whether a valuation meets the constraint whenever one that it simulates does.
    pub fn covers(&self, Constraint { left, right, bound }: Constraint) -> bool {
        match (left, right) {
            (Clock::ZERO, Clock::ZERO) => true,
            (clock, Clock::ZERO) => {
                self.find(clock).is_some_and(|row| bound.ticks() <= self.upper[row])
            }
            (Clock::ZERO, clock) => {
                self.find(clock).is_some_and(|row| -bound.ticks() <= self.lower[row])
            }
            _ => false,
        }
    }

    /// The row of a clock that is read, and so must be live.
    #[inline]
    pub fn row(&self, clock: Clock) -> usize {
        self.find(clock).expect("a clock that is read is live")
    }
}
