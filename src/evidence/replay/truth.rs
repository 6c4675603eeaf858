//! Where formulas hold on a replayed run.
//!
//! What is asked by time and not by position sees the last position of each instant. Only
//! [`Behaviour::holds`] reads clocks and `deadlock`: to the others, those atoms are false.

use std::ops::Range;

use super::behaviour::Behaviour;
use super::formula::Holds;
use super::grid::{HalfTick, NEVER};
use super::signal::{Pen, Signal};
use super::temporal::FlipBudget;
use super::timeline::{SlotsPerTick, Stretch};
use crate::base::{Arena, Direction, Interval};
use crate::evidence::trace::{Position, Run};
use crate::model::{FormulaId, FormulaKind, System};

impl Behaviour<'_> {
    /// An early, round position at which `formula` has this truth value, if there is any.
    pub fn find(&self, formula: FormulaId, truth: bool) -> Option<Position> {
        let first = self.signal(formula).stretches(truth, 0..NEVER).next()?;
        Some(self.round_position(self.truths.timeline.stretch(first)))
    }

    /// The start of `stretch` if that belongs to it, and otherwise a round position soon after.
    pub fn round_position(&self, stretch: Stretch) -> Position {
        round_position(self.system(), self.run(), stretch)
    }

    /// `position` may also lie at the time at which its state is left. A temporal formula then has
    /// the value that it had just before.
    pub fn holds(&self, formula: FormulaId, position: Position) -> bool {
        let is_left = position.state < *self.run().states_at(position.time).start();
        if self.reads_clocks(formula) {
            let walker = self.walker(position.state);
            return walker.at(position.time).valuation().holds(formula) == Ok(true);
        }
        self.signal(formula).at(self.truths.timeline.slot(position) - HalfTick::from(is_left))
    }

    /// Whether `formula` compares a clock or asks for a deadlock.
    pub fn reads_clocks(&self, formula: FormulaId) -> bool {
        use FormulaKind::*;
        self.timed.get_or_init(|| {
            let mut timed = Arena::default();
            for formula in self.system().formulas.values() {
                let is_below = formula.kind.operands().into_iter().any(|it| timed[it]);
                timed.push(is_below || matches!(formula.kind, Clock(..) | Timing(_) | Deadlock));
            }
            timed
        })[formula]
    }

    #[cfg(test)]
    pub fn holds_at(&self, formula: FormulaId, time: crate::base::Time) -> bool {
        self.lasting(formula).at(self.grid().place(time))
    }

    /// The longest intervals within `window` on which `formula` has this truth value, in order.
    /// An unbounded window may hold infinitely many.
    pub fn stretches(
        &self,
        formula: FormulaId,
        truth: bool,
        window: Interval,
    ) -> impl Iterator<Item = Interval> {
        let grid = self.grid();
        let stretches = self.lasting(formula).stretches(truth, grid.places(window));
        stretches.filter_map(move |places| grid.interval(places).meet(window))
    }

    /// The first of those intervals, or, looking back through a bounded window, the last.
    pub fn nearest_stretch(
        &self,
        formula: FormulaId,
        truth: bool,
        window: Interval,
        direction: Direction,
    ) -> Option<Interval> {
        let places = nearest(self.lasting(formula), truth, self.grid().places(window), direction)?;
        self.grid().interval(places).meet(window)
    }

    /// The same among positions.
    pub fn nearest(
        &self,
        formula: FormulaId,
        truth: bool,
        window: Stretch,
        direction: Direction,
    ) -> Option<Stretch> {
        let timeline = &self.truths.timeline;
        let slots = nearest(self.signal(formula), truth, timeline.slots(window), direction)?;
        timeline.stretch(slots).meet(window)
    }

    fn signal(&self, formula: FormulaId) -> &Signal {
        // Only a term that never ends can use up this budget. It has no value, so it is false.
        let signal = self.truths.signal(formula, Holds::Surely, &mut FlipBudget(i128::MAX));
        signal.unwrap_or_else(|_| {
            self.lasting[formula]
                .get_or_init(|| Signal::constant(false, self.truths.timeline.period))
        })
    }

    fn lasting(&self, formula: FormulaId) -> &Signal {
        let (signal, width) = (self.signal(formula), self.truths.timeline.width);
        if width == SlotsPerTick(2) {
            return signal;
        }
        self.lasting[formula].get_or_init(|| {
            let mut pen = Pen::new(width.place(signal.settled()) + 1, width.place(signal.period()));
            for slots in signal.stretches(true, 0..width.slot(pen.end() + 1)) {
                pen.fill(width.place(slots.start)..width.place(slots.end));
            }
            pen.finish()
        })
    }
}

pub(super) fn round_position(system: &System, run: &Run, stretch: Stretch) -> Position {
    let low = stretch.low;
    let first = |time| Position { time, state: *run.states_at(time).start() };
    let next = run.positions(low.time).find(|&it| it > low);
    let units = [system.pace(), system.step, system.step / 2, system.pace() / 2].into_iter();
    let soon = units.map(|unit| first(unit * (low.time.in_units_of(unit) + 1)));
    (std::iter::once(low).chain(next).chain(soon))
        .find(|&position| stretch.contains(position))
        .unwrap_or_else(|| first((low.time + stretch.high.unwrap_or(low).time) / 2))
}

fn nearest(
    signal: &Signal,
    truth: bool,
    within: Range<HalfTick>,
    way: Direction,
) -> Option<Range<HalfTick>> {
    if within.is_empty() || way == Direction::Future {
        return signal.stretches(truth, within).next();
    }
    let mut stretch = signal.stretch_around(within.end - 1);
    if signal.at(within.end - 1) != truth {
        stretch = signal.stretch_around(Some(stretch.start - 1).filter(|&it| it >= within.start)?);
    }
    Some(stretch)
}
