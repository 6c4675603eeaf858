//! The conditions on which a path has times, by Fourier-Motzkin elimination.
//!
//! Guarantee: wherever they hold, the transitions have times, and those of a cycle repeat for ever with one
//! period. They hold at the point. They are also necessary, unless a time has too many bounds: then it is
//! put at the one that is tightest in the known run, which is model-based projection.

use std::collections::BTreeMap;

use num_integer::Integer;
use rustc_hash::FxHashMap;

use super::conditions::{LinearBound, holds_throughout};
use crate::base::{Halt, Stop};
use crate::engines::zones::space::TimedPath;
use crate::model::Perturbation;
use crate::network::{Bound, Clock, Constraint, Delay, Transition};

/// With more pairs of a lower and an upper bound, a time is put at one of its lower bounds.
/// The limit is lower in tests, whose runs are short.
const MOST_PAIRS: usize = if cfg!(test) { 8 } else { 400 };

/// A sum of unknown times with their factors, and of a time that depends on the parameters. As a row, it says
/// that this is at least 0, or above 0 if its bound is open.
#[derive(Clone)]
struct Sum {
    times: BTreeMap<usize, i64>,
    rest: LinearBound,
}

impl Sum {
    fn of(rest: LinearBound) -> Sum {
        Sum { times: BTreeMap::new(), rest }
    }

    fn time(at: usize) -> Sum {
        Sum { times: [(at, 1)].into(), rest: LinearBound::ZERO }
    }

    /// The sum of both, each times its factor. It is open if one of them is.
    fn combine((a, by_a): (&Sum, i64), (b, by_b): (&Sum, i64)) -> Result<Sum, Halt> {
        let add = |a: i64, b: i64, limit: i64| {
            let sum = i128::from(a) * i128::from(by_a) + i128::from(b) * i128::from(by_b);
            let reason = || Halt::GaveUp("the times of its run have too many digits".to_owned());
            (sum.abs() < limit.into()).then_some(sum as i64).ok_or_else(reason)
        };
        let mut times = BTreeMap::new();
        for &at in a.times.keys().chain(b.times.keys()) {
            let factor = add(a.factor(at), b.factor(at), 1 << 30)?;
            times.extend((factor != 0).then_some((at, factor)));
        }
        let (a, b, mut slope) = (a.rest, b.rest, a.rest.slope);
        for (sum, other) in slope.iter_mut().zip(b.slope) {
            *sum = add((*sum).into(), other.into(), 1 << 29)? as i32;
        }
        let ticks = add(a.bound.ticks(), b.bound.ticks(), 1 << 58)?;
        let bound = Bound::new(ticks, a.bound.is_closed() && b.bound.is_closed());
        Ok(Sum { times, rest: LinearBound { bound, slope } })
    }

    fn plus(&self, other: &Sum) -> Result<Sum, Halt> {
        Sum::combine((self, 1), (other, 1))
    }

    fn minus(&self, other: &Sum) -> Result<Sum, Halt> {
        Sum::combine((self, 1), (other, -1))
    }

    fn factor(&self, at: usize) -> i64 {
        self.times.get(&at).copied().unwrap_or(0)
    }

    fn with_closed(mut self, is_closed: bool) -> Sum {
        self.rest.bound = Bound::new(self.rest.bound.ticks(), is_closed);
        self
    }

    /// The sum of multiples of both in which the time cancels out. If both bound it from below, that says by
    /// how much `other` is the looser.
    fn cancel(&self, other: &Sum, at: usize) -> Result<Sum, Halt> {
        let (own, others) = (self.factor(at), other.factor(at));
        let divisor = own.gcd(&others);
        Sum::combine((self, -others / divisor), (other, own / divisor))
    }
}

/// The rows that the transitions so far ask for.
struct Rows<'a> {
    perturbation: &'a Perturbation,
    all: Vec<Sum>,
    now: Sum,
    /// What each clock reads, less the time now if it runs.
    clocks: Vec<(Sum, bool)>,
    previous: Option<&'a Transition>,
}

impl<'a> Rows<'a> {
    fn read(&self, clock: Clock) -> Result<Sum, Halt> {
        let (sum, runs) = &self.clocks[clock.index()];
        if *runs { sum.plus(&self.now) } else { Ok(sum.clone()) }
    }

    fn decode(&self, code: Bound) -> Sum {
        Sum::of(LinearBound::decode(code, self.perturbation))
    }

    fn require(&mut self, conjunction: &[Constraint]) -> Result<(), Halt> {
        for it in conjunction {
            self.all.push(
                self.decode(it.bound).minus(&self.read(it.left)?)?.plus(&self.read(it.right)?)?,
            );
        }
        Ok(())
    }

    /// Lets the last transition's delay end at this time.
    fn wait(&mut self, until: Sum) -> Result<(), Halt> {
        let waited = until.minus(&std::mem::replace(&mut self.now, until.clone()))?;
        let Some(previous) = self.previous.take() else { return Ok(()) };
        if previous.delay == Delay::None {
            self.all.push(Sum::of(LinearBound::ZERO).minus(&waited)?);
        }
        self.all.push(waited.with_closed(previous.delay != Delay::Positive));
        self.require(&previous.stay)
    }

    fn take(&mut self, taken: &'a Transition) -> Result<(), Halt> {
        self.require(&taken.guard)?;
        if !taken.has_target() {
            return Ok(());
        }
        let assigned = taken
            .assignments
            .iter()
            .map(|it| self.read(it.source)?.plus(&self.decode(Bound::new(it.offset, true))));
        for (it, value) in taken.assignments.iter().zip(assigned.collect::<Result<Vec<_>, _>>()?) {
            self.clocks[it.clock.index()] = (value, false);
        }
        for clock in (1..self.clocks.len() as u32).map(Clock) {
            let runs = !taken.stopped.contains(&clock);
            if runs != self.clocks[clock.index()].1 {
                let value = self.read(clock)?;
                self.clocks[clock.index()] =
                    (if runs { value.minus(&self.now)? } else { value }, runs);
            }
        }
        self.previous = Some(taken);
        self.require(&taken.entry)
    }
}

/// Each transition has the unknown time with its number, and the period comes after those.
fn list_rows(path: &TimedPath, perturbation: &Perturbation) -> Result<Vec<Sum>, Halt> {
    let TimedPath { transitions, cycle_start, takes_time, .. } = path;
    let zero = Sum::of(LinearBound::ZERO);
    let clocks = vec![(zero.clone(), false); transitions[0].assignments.len() + 1];
    let mut rows = Rows { perturbation, all: Vec::new(), now: zero, clocks, previous: None };
    for (at, taken) in transitions.iter().enumerate() {
        rows.wait(Sum::time(at))?;
        rows.take(taken)?;
    }
    let (cycle, period) = (&transitions[*cycle_start..], Sum::time(transitions.len()));
    if cycle.is_empty() {
        return Ok(rows.all);
    }
    if cycle.iter().flat_map(|it| &it.assignments).any(|it| it.source != Clock::ZERO) {
        return Err(Halt::GaveUp("its run sets a clock from another in a loop".to_owned()));
    }
    for (at, taken) in (*cycle_start..).zip(cycle) {
        rows.wait(Sum::time(at).plus(&period)?)?;
        rows.take(taken)?;
    }
    rows.wait(Sum::combine((&Sum::time(*cycle_start), 1), (&period, 2))?)?;
    rows.all.push(period.clone().with_closed(!takes_time));
    // Later turns are like the second, but for clocks that are never set. None that is bounded may grow.
    let mut bounded: Vec<Clock> = cycle.iter().flat_map(Transition::bounded).collect();
    bounded.sort();
    bounded.dedup();
    bounded
        .retain(|&clock| cycle.iter().flat_map(|it| &it.assignments).all(|it| it.clock != clock));
    for (at, taken) in (*cycle_start..).zip(cycle) {
        if bounded.iter().any(|it| !taken.stopped.contains(it)) {
            let is_last = at + 1 == transitions.len();
            let next =
                if is_last { Sum::time(*cycle_start).plus(&period)? } else { Sum::time(at + 1) };
            rows.all.push(Sum::time(at).minus(&next)?);
        }
    }
    Ok(rows.all)
}

pub(super) fn eliminate_times(
    path: &TimedPath,
    perturbation: &Perturbation,
    stop: &Stop,
) -> Result<Vec<LinearBound>, Halt> {
    let rows = list_rows(path, perturbation)?;
    // A time goes as soon as no later row speaks of it, so that rows stay short.
    let mut last_use = vec![0; path.times.len()];
    for (row, sum) in rows.iter().enumerate() {
        sum.times.keys().for_each(|&at| last_use[at] = row);
    }
    let mut order: Vec<usize> = (0..last_use.len()).collect();
    order.sort_by_key(|&at| last_use[at]);
    let mut buckets = Buckets { perturbation, last_use, rows: FxHashMap::default() };
    rows.into_iter().for_each(|it| buckets.add(it));
    for at in order {
        if stop.is_raised() {
            return Err(Halt::Stopped);
        }
        let (lower, upper): (Vec<_>, Vec<_>) =
            buckets.take(Some(at)).partition(|it| it.factor(at) > 0);
        let pinned = (lower.len() * upper.len() > MOST_PAIRS)
            .then(|| find_tightest(&lower, at, path))
            .transpose()?;
        for own in pinned.map_or(&lower[..], std::slice::from_ref) {
            for other in &upper {
                buckets.add(own.cancel(other, at)?);
            }
            for other in lower.iter().filter(|_| pinned.is_some()) {
                let may_tie = other.rest.bound.is_closed() || !own.rest.bound.is_closed();
                buckets.add(own.cancel(other, at)?.with_closed(may_tie));
            }
        }
    }
    Ok(buckets.take(None).map(|it| it.rest).collect())
}

/// The lower bound on a time that is the highest in the known run.
fn find_tightest<'s>(lower: &'s [Sum], at: usize, path: &TimedPath) -> Result<&'s Sum, Halt> {
    lower.iter().try_fold(&lower[0], |best, other| {
        let slack = best.cancel(other, at)?;
        let times = slack.times.iter().map(|(&at, &factor)| path.times[at] * i128::from(factor));
        let slack =
            times.fold(path.tick * slack.rest.bound.ticks().into(), |sum, it| sum + it).numerator();
        Ok(if slack < 0 || slack == 0 && !other.rest.bound.is_closed() { other } else { best })
    })
}

type Bucket = BTreeMap<BTreeMap<usize, i64>, Vec<LinearBound>>;

/// Each row waits with the first of its times to go, beside those that differ from it only in their rest.
struct Buckets<'a> {
    perturbation: &'a Perturbation,
    last_use: Vec<usize>,
    rows: FxHashMap<Option<usize>, Bucket>,
}

impl Buckets<'_> {
    fn add(&mut self, Sum { times, rest }: Sum) {
        let first = times.keys().copied().min_by_key(|&at| self.last_use[at]);
        let alike = self.rows.entry(first).or_default().entry(times).or_default();
        let is_tighter = |a: LinearBound, b| holds_throughout(a.within(b), self.perturbation);
        if !alike.iter().any(|&it| is_tighter(it, rest)) {
            alike.retain(|&it| !is_tighter(rest, it));
            alike.push(rest);
        }
    }

    fn take(&mut self, at: Option<usize>) -> impl Iterator<Item = Sum> + use<> {
        let all = self.rows.remove(&at).into_iter().flatten();
        all.flat_map(|(times, rests)| {
            rests.into_iter().map(move |rest| Sum { times: times.clone(), rest })
        })
    }
}
