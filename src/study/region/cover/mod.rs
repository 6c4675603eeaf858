//! Covering a box with pieces, on each of which one verdict is proved.
//!
//! Each worker takes a point that no piece covers, and adds the piece around it. Samples go first, and then Z3
//! finds the gaps that they miss. The box is covered only once Z3 finds none.

mod gaps;
#[cfg(test)]
mod tests;
mod thin;

use std::cell::LazyCell;
use std::num::NonZero;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use self::gaps::Gaps;
use self::thin::{FEW_CONSTRAINTS, thin};
use super::geometry::Geometry;
use super::points::Sampler;
use super::{Class, Cover, Domain};
use crate::base::{Halt, Point, Polyhedron, Stop, on_large_stack, side_by_side};
use crate::engines::solver::smt::in_context;
use crate::model::{Parametric, PropertyId};
use crate::readers::ModelFile;
use crate::study::{Instance, Setup};
use crate::verify::{Generalisation, InternalError, Lemmas, Verdict};

/// A point first gets this part of the time-out, so that a hard one does not keep the others waiting.
const PARTS_FOR_A_POINT: u32 = 16;
/// After so many points in a row that gave no piece, the rest is left unknown.
const MOST_FAILURES: usize = 40;
/// Z3 is slow to start on a thread, so for this long only the first worker asks it.
const TIME_FOR_ONE_SOLVER: Duration = Duration::from_millis(400);
const PAUSE: Duration = Duration::from_millis(1);

/// What is to be divided.
pub(crate) struct Task<'a> {
    pub file: &'a ModelFile,
    pub setup: &'a Setup,
    pub parametric: &'a Parametric,
    pub property: PropertyId,
    pub domain: &'a Domain,
}

/// What the workers share.
struct Ledger {
    cover: Cover,
    sampler: Sampler,
    /// The samples that no piece covers, and how many of them have been handed out.
    open: Vec<Point>,
    taken: usize,
    /// The points that are being worked on, each with the way to stop that.
    busy: Vec<(Point, Stop)>,
    patience: Duration,
    failures: usize,
    error: Option<InternalError>,
}

/// What came of a point.
enum Outcome {
    Piece(Class, Polyhedron),
    /// Another try would fail too.
    Failed,
    /// Another piece has covered it, or it waits for more time.
    Dropped,
}

struct Work<'a> {
    task: &'a Task<'a>,
    ledger: Mutex<Ledger>,
    samples: usize,
    lemmas: Lemmas,
    progress: &'a (dyn Fn(u32) + Sync),
    /// Raised when there is no more to do.
    stop: Stop,
}

/// `progress` hears of the share of the box that is decided, in thousandths.
pub(crate) fn cover(
    task: &Task,
    progress: &(dyn Fn(u32) + Sync),
    stop: &Stop,
) -> Result<Cover, InternalError> {
    let mut sampler =
        Sampler::new(task.domain, task.parametric.parameters.iter().map(|it| it.value));
    let (open, settings) = (sampler.spread(), &task.setup.settings);
    let ledger = Ledger {
        cover: Cover { is_cut_short: true, ..Cover::default() },
        sampler,
        open,
        taken: 0,
        busy: Vec::new(),
        patience: settings.timeout / PARTS_FOR_A_POINT,
        failures: 0,
        error: None,
    };
    let (samples, ledger) = (ledger.open.len(), Mutex::new(ledger));
    let work =
        Work { task, ledger, samples, lemmas: Lemmas::default(), progress, stop: stop.child() };
    for &requirement in &task.parametric.requirements {
        work.add(Class::Invalid, vec![!requirement]);
    }
    on_large_stack(|| {
        side_by_side(&mut Vec::from_iter(0..settings.cores()), |&mut at| work.run(at == 0))
    });
    let Ledger { mut cover, error, .. } =
        work.ledger.into_inner().unwrap_or_else(PoisonError::into_inner);
    if cover.is_cut_short {
        cover.gaps.push("The search ended before all of the box was decided.".to_owned());
    }
    error.map_or(Ok(cover), Err)
}

impl Work<'_> {
    fn lock(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn run(&self, is_first: bool) {
        let began = Instant::now();
        let outcome = in_context(|| {
            let (mut gaps, whole_box) = (None, LazyCell::new(|| Geometry::new(self.task.domain)));
            while !self.stop.is_raised() && self.lock().failures <= MOST_FAILURES {
                let sample = self.lock().take_sample();
                let point = match sample {
                    Some(point) => point,
                    None if !is_first && began.elapsed() < TIME_FOR_ONE_SOLVER => {
                        std::thread::sleep(PAUSE);
                        continue;
                    }
                    None => match self
                        .find_gap(gaps.get_or_insert_with(|| Gaps::new(self.task.domain)))?
                    {
                        Some(point) => point,
                        None => {
                            self.lock().cover.is_cut_short = false;
                            break;
                        }
                    },
                };
                match self.try_point(point) {
                    Outcome::Piece(class, piece) if piece.len() > FEW_CONSTRAINTS => {
                        self.add(class, thin(&whole_box, (&piece, &point), &self.stop)?);
                    }
                    Outcome::Piece(class, piece) => self.add(class, piece),
                    Outcome::Failed => gaps.iter().for_each(|it| it.skip(&point)),
                    Outcome::Dropped => {}
                }
            }
            Ok(())
        });
        if let Err(halt) = outcome {
            self.lock().note(&halt);
        }
        self.stop.raise();
    }

    fn find_gap(&self, gaps: &mut Gaps) -> Result<Option<Point>, Halt> {
        let fresh = self.lock().cover.pieces[gaps.pieces..].to_vec();
        fresh.iter().for_each(|it| gaps.add(it));
        let found = gaps.find(&self.stop)?;
        let Ledger { sampler, cover, .. } = &mut *self.lock();
        Ok(found.map(|(point, may_move)| {
            if may_move { sampler.find_neighbour(point, |it| !cover.contains(it)) } else { point }
        }))
    }

    fn try_point(&self, point: Point) -> Outcome {
        let mut ledger = self.lock();
        if ledger.cover.contains(&point) {
            return Outcome::Dropped;
        }
        let (patience, stop) = (ledger.patience, self.stop.within(ledger.patience));
        ledger.busy.push((point, stop.clone()));
        drop(ledger);
        let outcome = self.classify(point, &stop);
        let mut ledger = self.lock();
        if let Some(at) = ledger.busy.iter().position(|it| it.0 == point) {
            ledger.busy.swap_remove(at);
        }
        match outcome {
            Ok(Ok((class, mut piece))) => {
                piece.sort();
                piece.dedup();
                return Outcome::Piece(class, piece);
            }
            Ok(Err(_)) if ledger.cover.contains(&point) => {}
            Ok(Err(Halt::Stopped)) => {
                ledger.patience = ledger.patience.max(patience.saturating_mul(2));
                ledger.open.push(point);
            }
            Ok(Err(halt)) => {
                ledger.failures += 1;
                ledger.note(&halt);
                return Outcome::Failed;
            }
            Err(error) => {
                ledger.error = Some(error);
                self.stop.raise();
            }
        }
        Outcome::Dropped
    }

    fn classify(
        &self,
        point: Point,
        stop: &Stop,
    ) -> Result<Result<(Class, Polyhedron), Halt>, InternalError> {
        let Task { file, parametric, domain, property, .. } = *self.task;
        let mut setup = self.task.setup.clone();
        let limit = setup.settings.memory_limit();
        let share = limit / setup.settings.cores() as u64;
        setup.settings.memory = Some(share);
        setup.settings.memory_of_host = setup.settings.memory_of_host.saturating_add(limit - share);
        (setup.settings.jobs, setup.settings.progress) = (NonZero::new(1), None);
        let set = domain
            .ranges
            .iter()
            .enumerate()
            .try_for_each(|(at, it)| setup.set(&it.parameter, point.value(at)));
        let instance = match set.and_then(|()| Instance::new(file, &setup)) {
            Ok(instance) => instance,
            Err(refusal) => return Ok(Err(Halt::GaveUp(refusal.headline()))),
        };
        let ends: Vec<_> = domain.ranges.iter().map(|it| (it.low, it.high)).collect();
        let perturbed = match parametric.perturb(&point, &ends) {
            Ok(system) => Arc::new(system),
            Err(halt) => return Ok(Err(halt)),
        };
        let (checker, lemmas) = (&instance.checker, &self.lemmas);
        let outcome = Generalisation { checker, perturbed, point, property, lemmas, stop }.run()?;
        Ok(outcome.map(|(verdict, piece)| (Class::of(verdict), piece)))
    }

    fn add(&self, class: Class, piece: Polyhedron) {
        let mut ledger = self.lock();
        let Ledger { open, taken, busy, .. } = &mut *ledger;
        *taken -= open[..*taken].iter().filter(|it| it.lies_in(&piece)).count();
        open.retain(|it| !it.lies_in(&piece));
        busy.iter().filter(|it| it.0.lies_in(&piece)).for_each(|it| it.1.raise());
        (self.progress)(
            (1000 * self.samples.saturating_sub(open.len()) / self.samples.max(1)) as u32,
        );
        ledger.cover.pieces.push((class, piece));
        ledger.failures = 0;
    }
}

impl Ledger {
    fn take_sample(&mut self) -> Option<Point> {
        self.open.get(self.taken).copied().inspect(|_| self.taken += 1)
    }

    fn note(&mut self, halt: &Halt) {
        let gap = format!("Some values were left: {}.", halt.to_string().trim_end_matches('.'));
        if *halt != Halt::Stopped && !self.cover.gaps.contains(&gap) {
            self.cover.gaps.push(gap);
        }
    }
}

impl Cover {
    fn contains(&self, point: &Point) -> bool {
        self.pieces.iter().any(|it| point.lies_in(&it.1))
    }
}

impl Class {
    pub(super) fn of(verdict: Verdict) -> Class {
        match verdict {
            Verdict::Proved | Verdict::Witnessed => Class::Holds,
            Verdict::Violated | Verdict::Unreachable => Class::Fails,
            Verdict::Vacuous => Class::Vacuous,
            Verdict::Aborted => Class::Aborted,
            _ => Class::Unknown,
        }
    }
}
