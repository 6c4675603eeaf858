//! The operators of the logic, on signals.
//!
//! Each is exact in every slot. It works out where its result must have settled, and writes the
//! result as far as one period past that.

use std::ops::Range;

use super::grid::{HalfTick, NEVER, is_instant};
use super::signal::{Pen, Signal};
use super::timeline::SlotsPerTick;
use crate::base::{Direction, Interval};

/// How many more flips may be read. It bounds time and memory whatever the trace.
pub(super) struct FlipBudget(pub i128);

#[derive(Debug)]
pub(super) struct OverBudget;

impl FlipBudget {
    pub fn spend(&mut self, flips: i128) -> Result<(), OverBudget> {
        self.0 -= flips;
        if self.0 < 0 { Err(OverBudget) } else { Ok(()) }
    }
}

/// `operator` of the two values, at each place.
pub(super) fn combine(
    f: &Signal,
    g: &Signal,
    operator: impl Fn(bool, bool) -> bool,
    budget: &mut FlipBudget,
) -> Result<Signal, OverBudget> {
    let mut pen = Pen::new(f.settled().max(g.settled()), f.period());
    let end = pen.end();
    budget.spend(f.count_flips(0..end) + g.count_flips(0..end))?;
    let (mut f_flips, mut g_flips) = (f.flips_after(0).peekable(), g.flips_after(0).peekable());
    let (mut f_value, mut g_value) = (f.at(0), g.at(0));
    let mut place = 0;
    while place < end {
        pen.set_from(place, operator(f_value, g_value));
        place = *f_flips.peek().unwrap_or(&end).min(g_flips.peek().unwrap_or(&end));
        f_value ^= f_flips.next_if_eq(&place).is_some();
        g_value ^= g_flips.next_if_eq(&place).is_some();
    }
    Ok(pen.finish())
}

/// `just_after f` or `just_before f`: a gap keeps its value, and a position at an instant takes
/// that of the position or the gap on that side.
pub(super) fn just(
    direction: Direction,
    f: &Signal,
    fleeting: &Signal,
    width: SlotsPerTick,
    budget: &mut FlipBudget,
) -> Result<Signal, OverBudget> {
    let mut pen = Pen::new(f.settled().max(fleeting.settled()) + 2 * width.0, f.period());
    let read = 0..pen.end() + 2 * width.0;
    budget.spend(f.count_flips(read.clone()))?;
    let moved = |flip: HalfTick| match direction {
        Direction::Past if width.is_gap(flip) => flip,
        Direction::Past => next_position(flip, fleeting, width),
        Direction::Future if flip == width.tick(flip) => flip,
        Direction::Future if fleeting.at(flip - 1) => flip - 1,
        // All the slots that repeat the instant's last position.
        Direction::Future => fleeting.stretch_around(flip - 1).start.max(width.tick(flip)),
    };
    for stretch in f.stretches(true, read) {
        pen.fill(moved(stretch.start)..moved(stretch.end));
    }
    Ok(pen.finish())
}

/// The first slot after the position that starts in `slot`, at an instant.
fn next_position(slot: HalfTick, fleeting: &Signal, width: SlotsPerTick) -> HalfTick {
    if fleeting.at(slot) { slot + 1 } else { width.gap(slot) }
}

pub(super) fn initially(f: &Signal, fleeting: &Signal, width: SlotsPerTick) -> Signal {
    let mut pen = Pen::new(width.gap(0), f.period());
    pen.set_from(if f.at(0) { 0 } else { next_position(0, fleeting, width) }, true);
    pen.finish()
}

/// For some position at a distance in `window`, which is in places, `goal` holds there, and `path`
/// from here up to there, there excluded. Every operator with a window comes down to this.
pub(super) fn reach(
    direction: Direction,
    window: Interval<HalfTick>,
    path: &Signal,
    goal: &Signal,
    width: SlotsPerTick,
    budget: &mut FlipBudget,
) -> Result<Signal, OverBudget> {
    let (period, in_slots) = (path.period(), window.map(|it| width.slot(it)));
    let settled = path.settled().max(goal.settled()) + width.0;
    let mut pen = match direction {
        Direction::Future => Pen::new(settled, period),
        Direction::Past => Pen::new(settled + memory(in_slots, path, goal) + width.0, period),
    };
    // The nearest goal will do, and where the goal has settled it is at most a period away.
    let goals = match direction {
        Direction::Future => in_slots.low..pen.end() + in_slots.low + period + 2 * width.0,
        Direction::Past => 0..pen.end() - in_slots.low + width.0,
    };
    // A path that starts late cannot matter, but one that starts early may run to any goal.
    let paths = 0..pen.end().max(goals.end);
    budget.spend(path.count_flips(0..pen.end()) + goal.count_flips(goals.clone()))?;
    let end = pen.end();
    for stretch in path.stretches(true, paths).take_while(|stretch| stretch.start < end) {
        let touched = touched_by(&stretch, direction, width);
        let touched = touched.start.max(goals.start)..touched.end.min(goals.end);
        for found in goal.stretches(true, touched) {
            let from = seen_from(found, direction, window, width);
            pen.fill(from.start.max(stretch.start)..from.end.min(stretch.end));
        }
    }
    let along_a_path = pen.finish();
    if window.low == 0 && window.low_closed {
        // At this very position no path is needed.
        combine(&along_a_path, goal, |far, here| far || here, budget)
    } else {
        Ok(along_a_path)
    }
}

/// How long after its operands have settled a past operator may still depend on what came before.
fn memory(window: Interval<HalfTick>, path: &Signal, goal: &Signal) -> HalfTick {
    // Within each period, a path that repeats breaks, and a goal that repeats comes again.
    let one_turn = window.low + path.period();
    match window.high {
        Some(high) if path.repeats() || goal.repeats() => high.min(one_turn),
        Some(high) => high,
        None => one_turn,
    }
}

/// Where a goal may lie for a path in `stretch`: in it, or on the position that it stops short of.
fn touched_by(
    stretch: &Range<HalfTick>,
    direction: Direction,
    width: SlotsPerTick,
) -> Range<HalfTick> {
    let Range { start, end } = *stretch;
    match direction {
        Direction::Future => start..end + HalfTick::from(!width.is_gap(end)),
        Direction::Past => start - HalfTick::from(!width.is_gap(start - 1))..end,
    }
}

/// The slots whose window meets `goal`.
fn seen_from(
    goal: Range<HalfTick>,
    direction: Direction,
    window: Interval<HalfTick>,
    width: SlotsPerTick,
) -> Range<HalfTick> {
    let (first, last) = (width.place(goal.start), width.place(goal.end - 1));
    // An open end of the window loses the one instant that only that end would reach.
    let lost = |place: HalfTick, closed: bool| HalfTick::from(is_instant(place) && !closed);
    // Of the positions at the goal's own instant, only those on one side of it see it.
    match direction {
        Direction::Future => {
            let start =
                window.high.map_or(0, |high| first - high + lost(first, window.high_closed));
            let end = last + 1 - window.low - lost(last, window.low_closed);
            width.slot(start)..width.slot(end).min(goal.end)
        }
        Direction::Past => {
            let start = first + window.low + lost(first, window.low_closed);
            let end = window.high.map(|high| last + 1 + high - lost(last, window.high_closed));
            width.slot(start).max(goal.start)..end.map_or(NEVER, |end| width.slot(end))
        }
    }
}
