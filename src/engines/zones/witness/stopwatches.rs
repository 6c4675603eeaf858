//! Times for a path in which clocks stop. A clock then reads a sum of delays, so Z3 finds them.

use std::time::Duration;

use num_rational::Ratio;
use z3::ast::Real;
use z3::{Model, Solver};

use super::{Schedule, SymbolicPath};
use crate::base::{Halt, Stop, Time};
use crate::engines::solver::smt::{general_solver, in_context, number, read_solution};
use crate::network::{Clock, Constraint, Delay, Transition};

/// Delays are first sought among whole ticks, and then among ever finer parts of one.
const CUTS: [i64; 4] = [1, 2, 12, 5040];
/// Whole numbers are harder to find than rationals, and any times will do.
const TIME_FOR_ROUNDING: Duration = Duration::from_millis(300);
/// Beyond this many transitions, only whole and half ticks are tried.
const MOST_ROUNDED: usize = 200;

pub(super) fn schedule(
    path: SymbolicPath,
    tick: Time,
    stop: &Stop,
) -> Result<Option<Schedule>, Halt> {
    let Some(any) = solve(path, tick, None, stop)? else { return Ok(None) };
    let tries = if any.times.len() > MOST_ROUNDED { 2 } else { CUTS.len() };
    let round =
        |&cuts: &i64| solve(path, tick, Some(cuts), &stop.within(TIME_FOR_ROUNDING)).ok()?;
    Ok(CUTS[..tries].iter().find_map(round).or(Some(any)))
}

/// Each call has its own solver, since one that was interrupted is unfit for use.
fn solve(
    path: SymbolicPath,
    tick: Time,
    cuts: Option<i64>,
    stop: &Stop,
) -> Result<Option<Schedule>, Halt> {
    in_context(|| {
        let transitions = path.stem.iter().chain(path.cycle).chain(path.tail);
        let delays: Vec<Real> = transitions.map(|_| Real::fresh_const("delay")).collect();
        let (solver, clocks) = (general_solver(), path.stem[0].assignments.len() + 1);
        let readings = constrain(&solver, path, &delays, clocks);
        for cuts in cuts.into_iter().map(number) {
            delays.iter().for_each(|it| solver.assert((it * &cuts).is_int()));
        }
        read_solution(&solver, stop, |model| read_schedule(model, path, (&delays, &readings), tick))
    })
}

/// Each delay follows its transition. Gives the clocks before the stem's last transition.
fn constrain(solver: &Solver, path: SymbolicPath, delays: &[Real], clocks: usize) -> Vec<Real> {
    let (looped, ended) = (path.stem.len(), path.stem.len() + path.cycle.len());
    let mut values = vec![number(0); clocks];
    for (taken, delay) in path.stem.iter().zip(delays) {
        take(solver, taken, delay, &mut values);
    }
    let readings = values.clone();
    let mut after_turns = Vec::new();
    for _ in 0..2 {
        path.cycle
            .iter()
            .zip(&delays[looped..])
            .for_each(|(taken, delay)| take(solver, taken, delay, &mut values));
        after_turns.push(values.clone());
    }
    // Later turns are like the second, if what is bounded does not grow.
    for clock in
        path.cycle.iter().chain(path.tail).flat_map(Transition::bounded).filter(|_| ended > looped)
    {
        solver.assert(after_turns[0][clock.index()].eq(&after_turns[1][clock.index()]));
    }
    if path.takes_time {
        solver
            .assert(delays[looped..ended].iter().fold(number(0), |sum, it| sum + it).gt(number(0)));
    }
    path.tail
        .iter()
        .zip(&delays[ended..])
        .for_each(|(taken, delay)| take(solver, taken, delay, &mut values));
    readings
}

/// Values that clocks may have.
pub(crate) fn unknown_clocks(solver: &Solver, count: usize) -> Vec<Real> {
    let mut values = vec![number(0)];
    values.resize_with(count, || Real::fresh_const("clock"));
    values.iter().for_each(|it| solver.assert(it.ge(number(0))));
    values
}

/// Values from which a transition and its delay lead to `after`.
pub(crate) fn step_back(solver: &Solver, taken: &Transition, after: &[Real]) -> Vec<Real> {
    let before = unknown_clocks(solver, after.len());
    let mut values = before.clone();
    take(solver, taken, &Real::fresh_const("delay"), &mut values);
    values.iter().zip(after).for_each(|(value, after)| solver.assert(value.eq(after)));
    before
}

pub(crate) fn require(solver: &Solver, conjunction: &[Constraint], values: &[Real]) {
    for it in conjunction {
        let (difference, bound) =
            (&values[it.left.index()] - &values[it.right.index()], number(it.bound.ticks()));
        solver.assert(if it.bound.is_closed() {
            difference.le(bound)
        } else {
            difference.lt(bound)
        });
    }
}

fn take(solver: &Solver, taken: &Transition, delay: &Real, values: &mut [Real]) {
    require(solver, &taken.guard, values);
    solver.assert(match taken.delay {
        Delay::None => delay.eq(number(0)),
        Delay::Any => delay.ge(number(0)),
        Delay::Positive => delay.gt(number(0)),
    });
    if !taken.has_target() {
        return;
    }
    let before = values.to_vec();
    taken
        .assignments
        .iter()
        .for_each(|it| values[it.clock.index()] = &before[it.source.index()] + number(it.offset));
    require(solver, &taken.entry, values);
    for (clock, value) in values.iter_mut().enumerate().skip(1) {
        if taken.delay != Delay::None && !taken.stopped.contains(&Clock(clock as u32)) {
            *value = &*value + delay;
        }
    }
    require(solver, &taken.stay, values);
}

fn read_schedule(
    model: &Model,
    path: SymbolicPath,
    (delays, readings): (&[Real], &[Real]),
    tick: Time,
) -> Option<Schedule> {
    let read = |it: &Real| {
        let (above, below) = model.eval(it, true)?.as_rational()?;
        Some(Time::new(Ratio::new(
            i128::from(above) * tick.numerator(),
            i128::from(below) * tick.denominator(),
        )))
    };
    let mut times = vec![Time::ZERO];
    for delay in delays {
        times.push(times[times.len() - 1] + read(delay)?);
    }
    let period = times[path.stem.len() + path.cycle.len()] - times[path.stem.len()];
    Some(Schedule { times, period, readings: readings.iter().map(read).collect::<Option<_>>()? })
}
