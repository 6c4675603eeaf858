//! The operators of the logic, on signals.
//!
//! Each is exact at every place. It works out where its result must have settled, and writes the
//! result as far as one period past that.

use std::ops::Range;

use super::grid::{Place, is_instant};
use super::signal::{Pen, Signal};
use crate::base::{Direction, Interval};

/// How many more flips may be read. It bounds time and memory whatever the trace.
pub(super) struct Budget(pub i128);

#[derive(Debug)]
pub(super) struct OverBudget;

impl Budget {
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
    budget: &mut Budget,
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

/// `just_after f` or `just_before f`: a gap keeps its value, and an instant takes that of the gap
/// on that side.
pub(super) fn just(
    direction: Direction,
    f: &Signal,
    budget: &mut Budget,
) -> Result<Signal, OverBudget> {
    let mut pen = Pen::new(f.settled() + 1, f.period());
    let read = 0..pen.end() + 2;
    budget.spend(f.count_flips(read.clone()))?;
    for stretch in f.stretches(true, read) {
        pen.fill(match direction {
            Direction::Future => stretch.start & !1..stretch.end & !1,
            Direction::Past => stretch.start | 1..stretch.end | 1,
        });
    }
    Ok(pen.finish())
}

pub(super) fn initially(f: &Signal) -> Signal {
    let mut pen = Pen::new(1, f.period());
    pen.set_from(Place::from(!f.at(0)), true);
    pen.finish()
}

/// For some distance in `window`, `goal` holds that far off, and `path` from here up to there,
/// there excluded. Every operator with a window comes down to this.
pub(super) fn reach(
    direction: Direction,
    window: Interval<Place>,
    path: &Signal,
    goal: &Signal,
    budget: &mut Budget,
) -> Result<Signal, OverBudget> {
    let period = path.period();
    let settled = path.settled().max(goal.settled());
    let mut pen = match direction {
        Direction::Future => Pen::new(settled, period),
        Direction::Past => Pen::new(settled + memory(window, path, goal), period),
    };
    // The nearest goal will do, and where the goal has settled it is at most a period away.
    let goals = match direction {
        Direction::Future => window.low..pen.end() + window.low + period + 2,
        Direction::Past => 0..pen.end() - window.low,
    };
    // A path that starts late cannot matter, but one that starts early may run to any goal.
    let paths = 0..pen.end().max(goals.end);
    budget.spend(path.count_flips(0..pen.end()) + goal.count_flips(goals.clone()))?;
    let end = pen.end();
    for stretch in path.stretches(true, paths).take_while(|stretch| stretch.start < end) {
        let touched = touched_by(&stretch, direction);
        let touched = touched.start.max(goals.start)..touched.end.min(goals.end);
        for found in goal.stretches(true, touched) {
            let from = seen_from(found, direction, window);
            pen.fill(from.start.max(stretch.start)..from.end.min(stretch.end));
        }
    }
    let along_a_path = pen.finish();
    if window.low == 0 && window.low_closed {
        // At distance 0 no path is needed.
        combine(&along_a_path, goal, |far, here| far || here, budget)
    } else {
        Ok(along_a_path)
    }
}

/// How long after its operands have settled a past operator may still depend on what came before.
fn memory(window: Interval<Place>, path: &Signal, goal: &Signal) -> Place {
    // Within each period, a path that repeats breaks, and a goal that repeats comes again.
    let one_turn = window.low + path.period();
    let reach = match window.high {
        Some(high) if path.repeats() || goal.repeats() => high.min(one_turn),
        Some(high) => high,
        None => one_turn,
    };
    reach + 2
}

/// Where a goal may lie for a path in `stretch`: in it, or on the instant that it stops short of.
fn touched_by(stretch: &Range<Place>, direction: Direction) -> Range<Place> {
    match direction {
        Direction::Future => stretch.start..stretch.end | 1,
        Direction::Past => stretch.start & !1..stretch.end,
    }
}

/// The places whose window meets `goal`.
fn seen_from(goal: Range<Place>, direction: Direction, window: Interval<Place>) -> Range<Place> {
    let (first, last) = (goal.start, goal.end - 1);
    // An open end of the window loses the one instant that only that end would reach.
    let lost = |place: Place, closed: bool| Place::from(is_instant(place) && !closed);
    match direction {
        Direction::Future => {
            let start =
                window.high.map_or(0, |high| first - high + lost(first, window.high_closed));
            start..goal.end - window.low - lost(last, window.low_closed)
        }
        Direction::Past => {
            let end = window.high.map(|high| goal.end + high - lost(last, window.high_closed));
            first + window.low + lost(first, window.low_closed)..end.unwrap_or(Place::MAX)
        }
    }
}
