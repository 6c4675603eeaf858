//! The positions of a run as integers.
//!
//! Each tick has the same number of *slots*: some for the positions at its instant, and then one for
//! the gap after it. An instant with fewer positions repeats its last, which no operator can tell
//! but those that look just beside a position.

use std::ops::Range;

use super::grid::{Grid, HalfTick, NEVER, is_instant};
use crate::base::{Interval, Time};
use crate::evidence::trace::{Position, Run};

/// The positions between two, in the order of the run.
pub(crate) type Stretch = Interval<Position>;

/// The number of slots to a tick. Where no steps share an instant it is 2, and slots are places.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct SlotsPerTick(pub i128);

impl SlotsPerTick {
    pub fn is_gap(self, slot: HalfTick) -> bool {
        slot.rem_euclid(self.0) == self.0 - 1
    }

    /// The first slot of the tick that `slot` belongs to.
    pub fn tick(self, slot: HalfTick) -> HalfTick {
        slot - slot.rem_euclid(self.0)
    }

    /// The gap of the tick that `slot` belongs to.
    pub fn gap(self, slot: HalfTick) -> HalfTick {
        self.tick(slot) + self.0 - 1
    }

    pub fn place(self, slot: HalfTick) -> HalfTick {
        if slot >= NEVER {
            NEVER
        } else {
            2 * slot.div_euclid(self.0) + HalfTick::from(self.is_gap(slot))
        }
    }

    /// The first slot of `place`.
    pub fn slot(self, place: HalfTick) -> HalfTick {
        let tick = place.div_euclid(2).saturating_mul(self.0).clamp(-NEVER, NEVER);
        if is_instant(place) { tick } else { tick + self.0 - 1 }
    }
}

pub(super) struct Timeline<'a> {
    pub run: &'a Run,
    pub grid: Grid,
    pub width: SlotsPerTick,
    /// The slot in which each state of the unrolled run is entered, to a period past `settled`.
    pub entries: Vec<HalfTick>,
    /// From here on every state, and the step into it, returns after `period`.
    pub settled: HalfTick,
    pub period: HalfTick,
}

impl<'a> Timeline<'a> {
    /// `run` must be well formed, and lie on `grid`. One that ends, or whose loop takes no time, is
    /// taken to stay in its last state.
    pub fn new(run: &'a Run, grid: Grid) -> Timeline<'a> {
        let mut places: Vec<HalfTick> = run.states.iter().map(|it| grid.place(it.time)).collect();
        let (mut settled, mut period) = (places[places.len() - 1] + 1, 2);
        if run.diverges() && !run.repeated().is_empty() {
            // The first turn is entered from another state than the others are.
            let turn = run.loop_index()..places.len();
            period = grid.place(run.period());
            settled = places[turn.start] + period;
            for shift in [period, 2 * period] {
                let later = places[turn.clone()].iter().map(|place| place + shift);
                places.extend(later.take_while(|&it| it <= settled + period).collect::<Vec<_>>());
            }
        }
        let instants = || places.chunk_by(|a, b| a == b);
        let width = SlotsPerTick(instants().map(<[_]>::len).max().unwrap_or(1) as i128 + 1);
        let entries = instants().flat_map(|all| (width.slot(all[0])..).take(all.len())).collect();
        let (settled, period) = (width.slot(settled), width.slot(period));
        Timeline { run, grid, width, entries, settled, period }
    }

    /// The slot of `position`, and the first slot that has later positions.
    fn slot_and_next(&self, position: Position) -> (HalfTick, HalfTick) {
        let slot = self.width.slot(self.grid.place(position.time));
        if self.width.is_gap(slot) || self.width == SlotsPerTick(2) {
            return (slot, self.width.gap(slot));
        }
        let (first, last) = self.run.states_at(position.time).into_inner();
        let slot = slot + (position.state.clamp(first, last) - first) as i128;
        (slot, if position.state < last { slot + 1 } else { self.width.gap(slot) })
    }

    pub fn slot(&self, position: Position) -> HalfTick {
        self.slot_and_next(position).0
    }

    /// The position in a slot of an instant; for a gap, the last one before it.
    fn position(&self, slot: HalfTick) -> Position {
        let tick = self.width.tick(slot);
        let time: Time = self.grid.time(self.width.place(tick));
        let (first, last) = self.run.states_at(time).into_inner();
        Position { time, state: last.min(first + (slot - tick) as u128) }
    }

    /// The slots that meet `stretch`.
    pub fn slots(&self, stretch: Stretch) -> Range<HalfTick> {
        let (low, after_low) = self.slot_and_next(stretch.low);
        let end = stretch.high.map_or(NEVER, |high| match self.slot_and_next(high) {
            (slot, _) if self.width.is_gap(slot) => slot + 1,
            (_, next) if stretch.high_closed => next,
            (slot, _) => slot,
        });
        (if stretch.low_closed { low } else { after_low })..end
    }

    /// The positions in `slots`.
    pub fn stretch(&self, Range { start, end }: Range<HalfTick>) -> Stretch {
        let high_closed = end < NEVER && end != self.width.tick(end);
        Interval {
            low: self.position(start),
            low_closed: !self.width.is_gap(start),
            high: (end < NEVER).then(|| self.position(end - HalfTick::from(high_closed))),
            high_closed,
        }
    }
}
