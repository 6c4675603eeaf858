//! `sup` and `inf`.
//!
//! A clock's values are exact up to a horizon. If the extreme lies beyond it, the horizon moves
//! out, unless the run that went there has a part that can be repeated to go as far as one likes.
//! Each value rests on a proof that nothing exceeds it, and on a replayed run that comes up to it.

use super::ask::{Answered, conclude, doubt};
use super::clocks::{Bound, Clock, Constraint, Delay};
use super::network::{Network, Reading, limit};
use super::product::{Aim, Measured, Runs, Subject};
use super::search::{Cursor, Explorer, Hunt, Order, Outcome, Setup};
use super::solve::{Setback, Solution, exhaust};
use super::space::{Move, Space};
use super::symmetry::Symmetry;
use super::witness::{can_pump, realise_path};
use crate::base::{Halt, Stop};
use crate::engines::{Answer, Measure, Question};
use crate::evidence::replay::Behaviour;
use crate::model::{Extreme, FormulaId, Quantity};

/// By how much the horizon grows, from the model's largest constant on.
const GROWTH: i128 = 4;
/// How many parts of one run are tried for repeating.
const PARTS_TRIED: usize = 40;

/// One value, with whether its proof was checked and how it was found; or the whole query's answer.
type Finding = Result<(Measure, bool, String), Answered>;

pub(super) fn measure(
    question: &Question,
    condition: FormulaId,
    extreme: Extreme,
    quantities: &[Quantity],
) -> Result<Answered, Setback> {
    let (mut values, mut all_certified, mut last_detail) = (Vec::new(), true, String::new());
    let largest = Network::new(&question.system, &Reading::default())?.highest_ceiling().max(1);
    for quantity in quantities {
        let mut horizon = largest;
        let (value, certified, detail) = loop {
            horizon = limit(GROWTH * i128::from(horizon))?;
            let measured = Measured {
                extreme,
                quantity: quantity.clone(),
                horizon,
                record: Default::default(),
            };
            match measure_within(question, condition, &measured)? {
                Some(Ok(found)) => break found,
                Some(Err(answered)) => return Ok(answered),
                None => {}
            }
        };
        values.push(value);
        (all_certified, last_detail) = (all_certified && certified, detail);
    }
    Ok((Answer::Measured { values, certified: all_certified }, last_detail))
}

/// There is no finding if the horizon is too near.
fn measure_within(
    question: &Question,
    condition: FormulaId,
    measured: &Measured,
) -> Result<Option<Finding>, Setback> {
    let (system, stop, aim) =
        (&*question.system, &question.stop, Aim::Exceed(condition, measured.clone()));
    let (subject, symmetry) = (Subject::Runs(aim.clone()), Symmetry::default());
    let mut hunt = Hunt::new(
        Setup { system, subject: &subject, symmetry: &symmetry, stop: stop.clone() },
        Order::Covering,
    )?;
    let outcome = exhaust(question, &mut hunt)?;
    let solution = Solution::new(question, &mut hunt, outcome)?;
    let record = *measured.record();
    let (Some(record), Outcome::Empty | Outcome::Accepted(_)) = (record, &solution.outcome) else {
        return Ok(Some(Err(conclude(system, solution))));
    };
    let (mut path, mut runs) = (trace_record(&mut hunt.explorer)?, Runs::new(system, aim, stop)?);
    let last = path.len() - 1;
    let gauge = runs.gauge(&mut path[last - 1].target.clone(), measured);
    let (left, right, number) = gauge.expect("the record was read off this place");
    if measured.is_beyond() {
        let is_unbounded =
            measured.extreme == Extreme::Supremum && can_grow(runs.network(), &path, left, stop)?;
        let unbounded = (Measure { value: None, attained: false }, true, solution.detail);
        return Ok(is_unbounded.then_some(Ok(unbounded)));
    }
    // With stopwatches an extreme need not be a whole tick, so to come near one shows nothing.
    if runs.network().has_stopwatches && !record.is_closed() {
        return Ok(Some(Err(doubt(system, &solution))));
    }
    // The next tighter bound must not hold.
    path[last].guard.push(!Constraint { left, right, bound: Bound(record.0 - 1).plus(-number) });
    if realise_path(&mut runs, &path, stop)?
        .is_none_or(|run| Behaviour::replay_run(system, &run).is_err())
    {
        return Ok(Some(Err(doubt(system, &solution))));
    }
    let unit = match &measured.quantity {
        Quantity::Number(amount) => amount.unit,
        Quantity::Clock(_) => runs.network().tick,
    };
    let count =
        if measured.extreme == Extreme::Supremum { record.ticks() } else { -record.ticks() };
    let value = Measure { value: Some(unit * count.into()), attained: record.is_closed() };
    Ok(Some(Ok((value, solution.is_certified, solution.detail))))
}

/// The moves to the record, the final one included.
fn trace_record(explorer: &mut Explorer) -> Result<Vec<Move>, Halt> {
    let (node, end) = explorer.last_final.clone().expect("a final move set the record");
    Ok([explorer.trace(node, &mut Cursor::default())?, vec![end]].concat())
}

/// Whether the path can be stretched at will after the last reset of `clock`, by a longer delay or
/// by more turns of a cycle.
fn can_grow(network: &Network, path: &[Move], clock: Clock, stop: &Stop) -> Result<bool, Halt> {
    let moves = &path[..path.len() - 1];
    let first =
        moves.iter().rposition(|it| it.assignments.iter().any(|it| it.clock == clock)).unwrap_or(0);
    let is_counted = |it: &Move| !it.stopped.contains(&clock);
    let rests = (first..moves.len())
        .rev()
        .filter(|&at| moves[at].delay != Delay::None && moves[at].stay.is_empty());
    for at in rests.filter(|&at| is_counted(&moves[at])).take(PARTS_TRIED) {
        let mut longer = path.to_vec();
        longer.insert(
            at + 1,
            Move { delay: Delay::Any, stopped: moves[at].stopped.clone(), ..Move::default() },
        );
        if can_pump(network, &longer, (at + 1, at + 2), stop)? {
            return Ok(true);
        }
    }
    let cycles = (first..moves.len()).rev().flat_map(|end| {
        let starts =
            (first..end).rev().filter(move |&start| moves[start].target == moves[end].target);
        starts.take(3).map(move |start| (start + 1, end + 1))
    });
    for cycle in
        cycles.filter(|&(start, end)| moves[start..end].iter().all(is_counted)).take(PARTS_TRIED)
    {
        if can_pump(network, path, cycle, stop)? {
            return Ok(true);
        }
    }
    Ok(false)
}
