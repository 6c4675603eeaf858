//! `sup` and `inf`.
//!
//! A clock's values are exact up to a horizon. If the extreme lies beyond it, the horizon moves
//! out, unless `pump` shows that there is no limit.
//!
//! Guarantee: each value rests on a proof that nothing exceeds it, and on a replayed run that attains
//! it or comes within less than a tick of it. With no stopwatches every extreme is a whole number of
//! ticks, so no other value lies between the two. With them, only a value that is attained counts.

use super::conclude::{Answered, conclude, doubt};
use super::meter::{Rank, WorkMeter};
use super::product::{Objective, Optimisation, QueryGoal, Reductions, Runs};
use super::pump::find_pump;
use super::search::{Emptiness, EmptinessCheck, Explorer, Order, SymbolicState, ZoneGraph};
use super::solve::{Setback, Solution, run_for, set_up};
use super::space::Space;
use super::unfold::{Excess, Unfolding};
use super::witness::{in_finer_ticks, realise_in_ticks};
use crate::base::{Halt, Time};
use crate::engines::{Answer, Approach, Between, Evidence, Measure, Question};
use crate::evidence::replay::Behaviour;
use crate::model::{Extreme, FormulaId, Quantity, System};
use crate::network::{Bound, Constraint, Transition, limit};

/// By how much the horizon grows, from the model's largest constant on.
const GROWTH: i128 = 4;
/// A search may never end. So its record gets a run after this many transitions, and again each time
/// that they have grown by a quarter.
const WORK_BEFORE_A_RUN: usize = 5_000;

/// One value, with whether its proof was checked and how it was found; or the whole query's answer.
type Extremum = Result<(Measure, bool, String), Answered>;

pub(super) fn measure(
    question: &Question,
    condition: FormulaId,
    extreme: Extreme,
    quantities: &[Quantity],
) -> Result<Answered, Setback> {
    let approach = |quantity| Approach {
        between: Between {
            reached: None,
            limit: limit_by_ranges(&question.system, extreme, quantity),
        },
        evidence: None,
    };
    question.details.lock().approaches = quantities.iter().map(approach).collect();
    let (mut values, mut all_certified, mut last_detail) = (Vec::new(), true, String::new());
    let largest = Runs::new(&question.system, QueryGoal::Reach(condition, true), &question.stop)?
        .max_constant()
        .max(1);
    for (index, quantity) in quantities.iter().enumerate() {
        let mut horizon = largest;
        let (value, certified, detail) = loop {
            horizon = limit(GROWTH * i128::from(horizon))?;
            let measured = Optimisation {
                extreme,
                quantity: quantity.clone(),
                horizon,
                record: Default::default(),
            };
            match measure_within(question, condition, (index, &measured))? {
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

/// The limit that needs no search.
pub(crate) fn limit_by_ranges(
    system: &System,
    extreme: Extreme,
    quantity: &Quantity,
) -> Option<Time> {
    let Quantity::Number(amount) = quantity else {
        return (extreme == Extreme::Infimum).then_some(Time::ZERO);
    };
    let (least, most) = system.terms[amount.term].bounds;
    let count = i32::try_from(if extreme == Extreme::Supremum { most } else { least }).ok()?;
    Some(amount.unit * count.into())
}

/// There is no finding if the horizon is too near.
fn measure_within(
    question: &Question,
    condition: FormulaId,
    (index, measured): (usize, &Optimisation),
) -> Result<Option<Extremum>, Setback> {
    let (system, stop, goal) =
        (&*question.system, &question.stop, QueryGoal::Exceed(condition, measured.clone()));
    let objective = Objective::Runs(goal.clone());
    let setup = set_up(question, &objective);
    let reductions = Reductions { partial_order: false, ..setup.reductions };
    let runs = Runs::reduced(system, goal, reductions, stop)?;
    let mut gauge = Gauge { question, condition, index, measured, runs };
    let mut search = EmptinessCheck::new(setup, Order::SubsumersFirst)?;
    let outcome = gauge.exhaust(&mut search)?;
    let record = *measured.record();
    let (Some(record), Emptiness::Empty | Emptiness::Accepted(_)) = (record, &outcome) else {
        return Ok(Some(Err(conclude(system, Solution::new(question, &mut search, outcome)?))));
    };
    if measured.is_beyond() {
        let detail = "a run that replay has shown to repeat for ever".to_owned();
        let endless = (Measure { value: None, attained: false }, true, detail);
        return Ok(gauge.has_no_limit(&mut search.explorer)?.then_some(Ok(endless)));
    }
    gauge.note_limit(record);
    let mut solution = Solution::new(question, &mut search, outcome)?;
    let (mut extreme, has_stopwatches) = (record, gauge.runs.network().has_stopwatches);
    if has_stopwatches && gauge.reached() != Some(record) {
        let Some(closer) = gauge.close_in(&search.explorer.graph, record)? else {
            return Ok(Some(Err((Answer::Impossible { certified: false }, refuted(solution)))));
        };
        if gauge.reached() != Some(closer) && Some(closer) == measured.floor() {
            return Ok(None);
        }
        extreme = closer;
    }
    // With stopwatches an extreme need not be a whole tick, so to come near one shows nothing.
    if gauge.reached() != Some(extreme) || has_stopwatches && !extreme.is_closed() {
        return Ok(Some(Err(doubt(system, &solution))));
    }
    let value = Measure { value: Some(gauge.value_of(extreme)), attained: extreme.is_closed() };
    solution.is_certified &= extreme == record;
    let is_certified = solution.is_certified;
    let detail = if extreme == record { solution.detail } else { refuted(solution) };
    Ok(Some(Ok((value, is_certified, detail))))
}

fn refuted(solution: Solution) -> String {
    format!("{}, and Z3 on the paths that stopwatches rule out", solution.detail)
}

/// One expression's measurement. Its bounds are on the value for a supremum, and on the negated
/// value for an infimum, so that the greater bound is always the better record.
struct Gauge<'a> {
    question: &'a Question,
    condition: FormulaId,
    index: usize,
    measured: &'a Optimisation,
    runs: Runs<'a>,
}

impl Gauge<'_> {
    /// What one tick of a bound stands for, with its sign.
    fn unit(&self) -> Time {
        let unit = match &self.measured.quantity {
            Quantity::Number(amount) => amount.unit,
            Quantity::Clock(_) => self.runs.network().tick,
        };
        unit * if self.measured.extreme == Extreme::Supremum { 1 } else { -1 }
    }

    fn value_of(&self, bound: Bound) -> Time {
        self.unit() * bound.ticks().into()
    }

    fn is_better(&self, value: Time, than: Time) -> bool {
        if self.measured.extreme == Extreme::Supremum { value > than } else { value < than }
    }

    fn with_approach<T>(&self, work: impl FnOnce(&mut Approach) -> T) -> T {
        work(&mut self.question.details.lock().approaches[self.index])
    }

    /// The tightest bound on the best run so far.
    fn reached(&self) -> Option<Bound> {
        let (value, unit) = (self.with_approach(|it| it.between.reached)?, self.unit());
        let sign = unit.numerator().signum();
        let ticks = -(value * -sign).in_units_of(unit * sign);
        Some(Bound::new(limit(ticks).ok()?, unit * ticks == value))
    }

    fn note_limit(&self, bound: Bound) {
        self.with_approach(|it| it.between.limit = Some(self.value_of(bound)));
    }

    /// Runs the search to its end, and keeps a run for its record at hand.
    fn exhaust(&mut self, search: &mut EmptinessCheck) -> Result<Emptiness, Halt> {
        let meter = WorkMeter::new(self.question, Rank::Main);
        let (mut work, mut followed) = (WORK_BEFORE_A_RUN, None);
        loop {
            let outcome = run_for(&meter, search, work)?;
            let record = *self.measured.record();
            if let Some(record) = record.filter(|_| record != followed) {
                let path = trace_record(&mut search.explorer)?;
                // The next tighter bound must not hold. Stopwatches may keep the path well short of that.
                let is_near = !self.measured.is_beyond() && self.follow(&path, Some(record))?;
                if !is_near {
                    self.follow(&path, None)?;
                }
            }
            match outcome {
                Some(outcome) => return Ok(outcome),
                None => (work, followed) = (search.work() + search.work() / 4, record),
            }
        }
    }

    /// Seeks a run along `path` that meets the bound, or comes within a tick and within a unit of time
    /// of an open one. It is noted if it passes replay, and none was better.
    fn follow(&mut self, path: &[Transition], bound: Option<Bound>) -> Result<bool, Halt> {
        let (last, tick) = (path.len() - 1, self.runs.network().tick);
        let gauge = self.runs.gauge(&mut path[last - 1].target.clone(), self.measured);
        let (left, right, number) = gauge.expect("the record was read off this discrete state");
        let is_open = bound.is_some_and(|it| !it.is_closed());
        let parts = if is_open { tick.numerator() } else { 1 };
        let (mut path, bound) = (path.to_vec(), bound.map(|it| it.plus(-number)));
        path[last].guard.extend(bound.map(|bound| Constraint { left, right, bound }));
        let tick = in_finer_ticks(&mut path, tick, parts);
        if bound.is_some() {
            let end = path[last].guard.last_mut().expect("the bound was added");
            *end = !Constraint { bound: Bound(end.bound.0 - 1), ..*end };
        }
        let run = realise_in_ticks(&mut self.runs, (&path, tick), &self.question.stop)?;
        let found = run.and_then(|run| {
            let replayed = Behaviour::replay_run(&self.question.system, &run).ok()?;
            Some((replayed.read_end(self.condition, &self.measured.quantity)?, run))
        });
        let Some((value, run)) = found else { return Ok(false) };
        self.with_approach(|it| {
            if it.between.reached.is_none_or(|best| self.is_better(value, best)) {
                (it.between.reached, it.evidence) = (Some(value), Some(Evidence::Reaches(run)));
            }
        });
        Ok(true)
    }

    /// Whether the path to a record beyond the horizon shows that there is no limit.
    fn has_no_limit(&mut self, explorer: &mut Explorer) -> Result<bool, Halt> {
        let (Quantity::Clock(asked), Extreme::Supremum) =
            (&self.measured.quantity, self.measured.extreme)
        else {
            return Ok(false);
        };
        let mut path = trace_record(explorer)?;
        path.pop();
        let gauge = self.runs.gauge(&mut path[path.len() - 1].target.clone(), self.measured);
        let (clock, ..) = gauge.expect("the record was read off this discrete state");
        let pump =
            find_pump(&self.runs, (self.condition, asked), (&path, clock), &self.question.stop)?;
        let Some(pump) = pump else { return Ok(false) };
        let evidence = Some(Evidence::Grows(pump));
        self.with_approach(|it| *it = Approach { between: Between::default(), evidence });
        Ok(true)
    }

    /// Brings the best run and the limit together by bisection, and gives that limit. There is none if
    /// no run meets the condition. It stops at the horizon, beyond which zones have lost runs to subsumption.
    fn close_in(&mut self, graph: &ZoneGraph, mut limit: Bound) -> Result<Option<Bound>, Halt> {
        let stop = &self.question.stop;
        let mut unfolding = Unfolding::new(graph, &mut self.runs, self.measured, stop)?;
        let mut low = self.reached();
        let floor = self.measured.floor();
        while low.max(floor) < Some(limit) || low.is_none() {
            let asked = low.and_then(|low| Some(Bound(low.0.midpoint(limit.0 - 1))).max(floor));
            let next = asked.map(|it| Bound(it.0 + 1));
            match (unfolding.exceed(&mut self.runs, asked)?, asked) {
                (Excess::Refuted, None) => return Ok(None),
                (Excess::Refuted, Some(asked)) => {
                    limit = asked;
                    self.note_limit(limit);
                    continue;
                }
                (Excess::Along(path), _) => drop(self.follow(&path, None)?),
                (Excess::Unknown, _) => {}
            }
            low = self.reached().max(next).or(Some(limit));
        }
        Ok(Some(limit))
    }
}

/// The transitions to the record, the final one included.
fn trace_record(explorer: &mut Explorer) -> Result<Vec<Transition>, Halt> {
    let (node, end) = explorer.last_final.clone().expect("a final transition set the record");
    Ok([explorer.trace(node, &mut SymbolicState::default())?, vec![end]].concat())
}
