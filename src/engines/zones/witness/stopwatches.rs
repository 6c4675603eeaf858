//! Times for a course in which clocks stop. A clock then reads a sum of delays, so Z3 finds them.

use num_rational::Ratio;
use z3::ast::{Int, Real};
use z3::{Model, Solver};

use super::{Course, Schedule};
use crate::base::{Halt, Stop, Time};
use crate::engines::solver::smt::{in_context, read_solution};
use crate::engines::zones::clocks::{Clock, Constraint, Delay};
use crate::engines::zones::space::Move;

/// Delays are first sought among whole ticks, and then among ever finer parts of one.
const CUTS: [i64; 4] = [1, 2, 12, 5040];

pub(super) fn schedule(course: Course, tick: Time, stop: &Stop) -> Result<Option<Schedule>, Halt> {
    in_context(|| {
        let delays: Vec<Real> = course
            .stem
            .iter()
            .chain(course.cycle)
            .chain(course.tail)
            .map(|_| Real::fresh_const("delay"))
            .collect();
        let (solver, clocks) = (Solver::new(), course.stem[0].assignments.len() + 1);
        let readings = constrain(&solver, course, &delays, clocks);
        let read = |model: &Model| read_schedule(model, course, (&delays, &readings), tick);
        let Some(any) = read_solution(&solver, stop, read)? else { return Ok(None) };
        for cuts in CUTS {
            solver.push();
            delays.iter().for_each(|it| solver.assert((it * number(cuts)).is_int()));
            // Whole numbers are harder to find, and the times at hand will do.
            if let Ok(Some(rounder)) =
                read_solution(&solver, &stop.within(PATIENCE_FOR_ROUND_TIMES), read)
            {
                return Ok(Some(rounder));
            }
            if stop.is_raised() || cuts > 1 && delays.len() > MOST_ROUNDED {
                break;
            }
            solver.pop(1);
        }
        Ok(Some(any))
    })
}

const PATIENCE_FOR_ROUND_TIMES: std::time::Duration = std::time::Duration::from_millis(300);
const MOST_ROUNDED: usize = 200;

fn number(value: i64) -> Real {
    Real::from_int(&Int::from_i64(value))
}

/// Each delay follows its move. Gives the clocks before the stem's last move.
fn constrain(solver: &Solver, course: Course, delays: &[Real], clocks: usize) -> Vec<Real> {
    let (looped, ended) = (course.stem.len(), course.stem.len() + course.cycle.len());
    let mut values = vec![number(0); clocks];
    for (taken, delay) in course.stem.iter().zip(delays) {
        take(solver, taken, delay, &mut values);
    }
    let readings = values.clone();
    let mut after_turns = Vec::new();
    for _ in 0..2 {
        course
            .cycle
            .iter()
            .zip(&delays[looped..])
            .for_each(|(taken, delay)| take(solver, taken, delay, &mut values));
        after_turns.push(values.clone());
    }
    // Later turns are like the second, if what is bounded does not grow.
    for clock in
        course.cycle.iter().chain(course.tail).flat_map(Move::bounded).filter(|_| ended > looped)
    {
        solver.assert(after_turns[0][clock.index()].eq(&after_turns[1][clock.index()]));
    }
    if course.takes_time {
        solver
            .assert(delays[looped..ended].iter().fold(number(0), |sum, it| sum + it).gt(number(0)));
    }
    course
        .tail
        .iter()
        .zip(&delays[ended..])
        .for_each(|(taken, delay)| take(solver, taken, delay, &mut values));
    readings
}

fn take(solver: &Solver, taken: &Move, delay: &Real, values: &mut [Real]) {
    let require = |piece: &[Constraint], values: &[Real]| {
        for it in piece {
            let (difference, bound) =
                (&values[it.left.index()] - &values[it.right.index()], number(it.bound.ticks()));
            solver.assert(if it.bound.is_closed() {
                difference.le(bound)
            } else {
                difference.lt(bound)
            });
        }
    };
    require(&taken.guard, values);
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
    require(&taken.entry, values);
    for (clock, value) in values.iter_mut().enumerate().skip(1) {
        if taken.delay != Delay::None && !taken.stopped.contains(&Clock(clock as u32)) {
            *value = &*value + delay;
        }
    }
    require(&taken.stay, values);
}

fn read_schedule(
    model: &Model,
    course: Course,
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
    let period = times[course.stem.len() + course.cycle.len()] - times[course.stem.len()];
    Some(Schedule { times, period, readings: readings.iter().map(read).collect::<Option<_>>()? })
}
