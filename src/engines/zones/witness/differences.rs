//! Times for a path in which no clock stops: the earliest, and as round as they can be.
//!
//! Each constraint bounds the distance between two transitions, give or take some periods. For a fixed
//! period, the earliest times are the longest paths in the graph of these bounds. A cycle that
//! grows without end either asks for a longer period, or shows that there are no such times.

use num_integer::Integer;

use super::{Schedule, SymbolicPath};
use crate::base::{Halt, Stop, Time};
use crate::network::{Clock, Constraint, Delay, Ticks, Transition};

/// The parts into which the unit of time is cut, in the order of trying.
const CUTS: [i128; 8] = [1, 2, 4, 10, 12, 60, 600, 5040];

/// The time of a transition, plus some periods and ticks.
#[derive(Clone, Copy, Default)]
struct TimePoint {
    of: usize,
    periods: i128,
    ticks: Ticks,
}

/// The time of `later` is at least that of `earlier`, plus these; or more than that.
#[derive(Clone, Copy)]
struct Gap {
    earlier: usize,
    later: usize,
    periods: i128,
    ticks: Ticks,
    is_strict: bool,
}

#[derive(Default)]
struct Gaps<'a> {
    all: Vec<Gap>,
    /// When each clock read 0. The zero clock always did so just now.
    origins: Vec<TimePoint>,
    previous: Option<&'a Transition>,
    /// Once a turn has gone by: the number of the stem's transitions, whose clocks then grow with each turn.
    stem: Option<usize>,
}

impl<'a> Gaps<'a> {
    fn order(&mut self, earlier: TimePoint, later: TimePoint, ticks: Ticks, is_strict: bool) {
        let (periods, ticks) =
            (earlier.periods - later.periods, earlier.ticks - later.ticks + ticks);
        self.all.push(Gap { earlier: earlier.of, later: later.of, periods, ticks, is_strict });
    }

    fn require(&mut self, conjunction: &[Constraint]) {
        for constraint in conjunction {
            let (left, right) =
                (self.origins[constraint.left.index()], self.origins[constraint.right.index()]);
            self.order(right, left, -constraint.bound.ticks(), !constraint.bound.is_closed());
            if self.stem.is_some_and(|stem| left.of < stem && right.of >= stem) {
                // The bound holds on every turn only if turns take no time.
                self.order(TimePoint { periods: 1, ..left }, left, 0, false);
            }
        }
    }

    fn take(&mut self, taken: &'a Transition, now: TimePoint) {
        let before = std::mem::replace(&mut self.origins[Clock::ZERO.index()], now);
        if let Some(previous) = self.previous.replace(taken) {
            self.order(before, now, 0, previous.delay == Delay::Positive);
            if previous.delay == Delay::None {
                self.order(now, before, 0, false);
            }
            self.require(&previous.stay);
        }
        self.require(&taken.guard);
        if taken.has_target() {
            let origins: Vec<_> =
                taken.assignments.iter().map(|it| self.origins[it.source.index()]).collect();
            for (it, origin) in taken.assignments.iter().zip(origins) {
                self.origins[it.clock.index()] =
                    TimePoint { ticks: origin.ticks - it.offset, ..origin };
            }
            self.require(&taken.entry);
        }
    }
}

/// The first turn follows the stem, and each later one is like the second.
fn list_gaps(path: SymbolicPath<'_>) -> Gaps<'_> {
    let clocks = path.stem[0].assignments.len() + 1;
    let mut gaps = Gaps { origins: vec![TimePoint::default(); clocks], ..Gaps::default() };
    let (looped, ended) = (path.stem.len(), path.stem.len() + path.cycle.len());
    let at = |of, periods| TimePoint { of, periods, ticks: 0 };
    for (of, taken) in path.stem.iter().chain(path.cycle).enumerate() {
        gaps.take(taken, at(of, 0));
    }
    gaps.stem = Some(looped);
    for (of, taken) in (looped..).zip(path.cycle) {
        gaps.take(taken, at(of, 1));
    }
    let origins = gaps.origins.clone();
    path.cycle.iter().take(1).for_each(|first| gaps.take(first, at(looped, 2)));
    if !path.tail.is_empty() {
        (gaps.origins, gaps.previous) = (origins, path.cycle.last());
        (ended..).zip(path.tail).for_each(|(of, taken)| gaps.take(taken, at(of, 1)));
    }
    gaps
}

pub(super) fn schedule(
    path: SymbolicPath,
    tick: Time,
    stop: &Stop,
) -> Result<Option<Schedule>, Halt> {
    let gaps = list_gaps(path);
    let transitions = path.stem.len() + path.cycle.len() + path.tail.len();
    // Times are counted in whole units where a tick is longer than one.
    let whole = tick.numerator();
    let solve = |cuts: i128| {
        solve(&gaps.all, transitions, (whole * cuts, path.takes_time), stop)
            .map(|it| it.map(|it| (cuts, it)))
    };
    let mut best = solve(CUTS[0])?;
    if best.is_none() {
        // So fine that each strict bound along a cycle has room.
        best = solve(CUTS[CUTS.len() - 1] * 2 * transitions.next_power_of_two() as i128)?;
        for cuts in CUTS[1..].iter().take_while(|_| best.is_some()).copied().collect::<Vec<_>>() {
            if let Some(rounder) = solve(cuts)? {
                best = Some(rounder);
                break;
            }
        }
    }
    Ok(best.map(|(cuts, (counts, period))| {
        let time = |count: i128| tick / (whole * cuts) * count;
        let origin = |it: &TimePoint| time(counts[it.of]) + tick * it.ticks.into();
        Schedule {
            readings: gaps.origins.iter().map(|it| origin(&gaps.origins[0]) - origin(it)).collect(),
            times: counts.iter().copied().map(time).collect(),
            period: time(period),
        }
    }))
}

/// The earliest times and the shortest period, in `parts` to a tick.
fn solve(
    gaps: &[Gap],
    transitions: usize,
    (parts, takes_time): (i128, bool),
    stop: &Stop,
) -> Result<Option<(Vec<i128>, i128)>, Halt> {
    let length = |gap: &Gap| i128::from(gap.ticks) * parts + i128::from(gap.is_strict);
    let mut period = i128::from(takes_time);
    loop {
        let (mut times, mut causes) = (vec![0; transitions], vec![None; transitions]);
        let cycle = loop {
            if stop.is_raised() {
                return Err(Halt::Stopped);
            }
            let mut has_risen = false;
            for gap in gaps.iter().chain(gaps.iter().rev()) {
                let least = times[gap.earlier] + length(gap) + gap.periods * period;
                if least > times[gap.later] {
                    (times[gap.later], causes[gap.later], has_risen) = (least, Some(gap), true);
                }
            }
            match find_cycle(&causes) {
                _ if !has_risen => return Ok(Some((times, period))),
                Some(cycle) => break cycle,
                None => {}
            }
        };
        let (excess, periods) =
            cycle.iter().fold((0, 0), |sum, gap| (sum.0 + length(gap), sum.1 + gap.periods));
        if periods >= 0 {
            return Ok(None);
        }
        period = Integer::div_ceil(&excess, &-periods).max(period + 1);
    }
}

/// A cycle among the gaps that last put each transition later.
fn find_cycle<'g>(causes: &[Option<&'g Gap>]) -> Option<Vec<&'g Gap>> {
    let mut walks = vec![usize::MAX; causes.len()];
    for start in 0..causes.len() {
        let mut at = start;
        while let Some(gap) = causes[at].filter(|_| walks[at] == usize::MAX) {
            (walks[at], at) = (start, gap.earlier);
        }
        if walks[at] == start {
            let next = |gap: &&Gap| causes[gap.earlier].filter(|_| gap.earlier != at);
            return Some(std::iter::successors(causes[at], next).collect());
        }
    }
    None
}
