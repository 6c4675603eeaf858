//! `sup` and `inf`.
//!
//! A clock's values are exact up to a horizon. If the extreme lies beyond it, the horizon moves
//! out, unless `pump` shows that there is no limit.
//!
//! Guarantee: each value rests on a proof that nothing exceeds it, and on a replayed run that attains
//! it or comes within less than a tick of it. With no stopwatches every extreme is a whole number of
//! ticks, so no other value lies between the two.

use super::conclude::{Answered, conclude, doubt};
use super::meter::{Rank, WorkMeter};
use super::product::{Objective, Optimisation, QueryGoal, Reductions, Runs};
use super::pump::is_unbounded;
use super::search::{Emptiness, EmptinessCheck, Explorer, Order, SymbolicState};
use super::solve::{Setback, Solution, exhaust, set_up};
use super::space::Space;

use super::witness::realise_path;
use crate::base::{Halt, Time};
use crate::engines::{Answer, Measure, Question};
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::Run;
use crate::model::{Extreme, FormulaId, Quantity};
use crate::network::{Bound, Constraint, Transition, limit};

/// By how much the horizon grows, from the model's largest constant on.
const GROWTH: i128 = 4;

/// One value, with whether its proof was checked and how it was found; or the whole query's answer.
type Extremum = Result<(Measure, bool, String), Answered>;

pub(super) fn measure(
    question: &Question,
    condition: FormulaId,
    extreme: Extreme,
    quantities: &[Quantity],
) -> Result<Answered, Setback> {
    let (mut values, mut all_certified, mut last_detail) = (Vec::new(), true, String::new());
    let largest = Runs::new(&question.system, QueryGoal::Reach(condition, true), &question.stop)?
        .max_constant()
        .max(1);
    for quantity in quantities {
        let mut horizon = largest;
        let (value, certified, detail) = loop {
            horizon = limit(GROWTH * i128::from(horizon))?;
            let measured = Optimisation {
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
    measured: &Optimisation,
) -> Result<Option<Extremum>, Setback> {
    let (system, stop, goal) =
        (&*question.system, &question.stop, QueryGoal::Exceed(condition, measured.clone()));
    let objective = Objective::Runs(goal.clone());
    let setup = set_up(question, &objective);
    let reductions = Reductions { partial_order: false, ..setup.reductions };
    let mut search = EmptinessCheck::new(setup, Order::SubsumersFirst)?;
    let outcome = exhaust(&WorkMeter::new(question, Rank::Main), &mut search)?;
    let record = *measured.record();
    let (Some(record), Emptiness::Empty | Emptiness::Accepted(_)) = (record, &outcome) else {
        return Ok(Some(Err(conclude(system, Solution::new(question, &mut search, outcome)?))));
    };
    let (mut path, mut runs) =
        (trace_record(&mut search.explorer)?, Runs::reduced(system, goal, reductions, stop)?);
    let last = path.len() - 1;
    let gauge = runs.gauge(&mut path[last - 1].target.clone(), measured);
    let (left, right, number) = gauge.expect("the record was read off this discrete state");
    if measured.is_beyond() {
        let is_unbounded = match (&measured.quantity, measured.extreme) {
            (Quantity::Clock(clock), Extreme::Supremum) => {
                is_unbounded(&runs, (condition, clock), (&path[..last], left), stop)?
            }
            _ => false,
        };
        let detail = "a run that replay has shown to repeat for ever".to_owned();
        return Ok(is_unbounded.then_some(Ok((
            Measure { value: None, attained: false },
            true,
            detail,
        ))));
    }
    let solution = Solution::new(question, &mut search, outcome)?;
    // With stopwatches an extreme need not be a whole tick, so to come near one shows nothing.
    if runs.network().has_stopwatches && !record.is_closed() {
        return Ok(Some(Err(doubt(system, &solution))));
    }
    // The next tighter bound must not hold.
    path[last].guard.push(!Constraint { left, right, bound: Bound(record.0 - 1).plus(-number) });
    let unit = match &measured.quantity {
        Quantity::Number(amount) => amount.unit,
        Quantity::Clock(_) => runs.network().tick,
    };
    let count =
        if measured.extreme == Extreme::Supremum { record.ticks() } else { -record.ticks() };
    let (extreme, attained) = (unit * count.into(), record.is_closed());
    let comes_up = |run: Run| {
        let reached =
            Behaviour::replay_run(system, &run).ok()?.read_end(condition, &measured.quantity)?;
        let short = if measured.extreme == Extreme::Supremum {
            extreme - reached
        } else {
            reached - extreme
        };
        Some(if attained { short == Time::ZERO } else { Time::ZERO < short && short < unit })
    };
    if realise_path(&mut runs, &path, stop)?.and_then(comes_up) != Some(true) {
        return Ok(Some(Err(doubt(system, &solution))));
    }
    let value = Measure { value: Some(extreme), attained };
    Ok(Some(Ok((value, solution.is_certified, solution.detail))))
}

/// The transitions to the record, the final one included.
fn trace_record(explorer: &mut Explorer) -> Result<Vec<Transition>, Halt> {
    let (node, end) = explorer.last_final.clone().expect("a final transition set the record");
    Ok([explorer.trace(node, &mut SymbolicState::default())?, vec![end]].concat())
}
