//! Covering a box with pieces, on each of which one verdict is proved.
//!
//! Each worker takes a point that no piece covers, and adds the piece around it. Samples go first, and then Z3
//! finds the gaps that they miss. The box is covered only once Z3 finds none.

use std::num::NonZero;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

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
    is_complete: bool,
    error: Option<InternalError>,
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
        cover: Cover::default(),
        sampler,
        open,
        taken: 0,
        busy: Vec::new(),
        patience: settings.timeout / PARTS_FOR_A_POINT,
        failures: 0,
        is_complete: false,
        error: None,
    };
    let (samples, ledger) = (ledger.open.len(), Mutex::new(ledger));
    let work =
        Work { task, ledger, samples, lemmas: Lemmas::default(), progress, stop: stop.child() };
    for &requirement in &task.parametric.requirements {
        work.add(Class::Invalid, vec![!requirement]);
    }
    on_large_stack(|| side_by_side(&mut vec![(); settings.cores()], |()| work.run()));
    let Ledger { mut cover, is_complete, error, .. } =
        work.ledger.into_inner().unwrap_or_else(PoisonError::into_inner);
    if is_complete {
        cover.gaps.clear();
    } else if stop.is_raised() {
        cover.gaps.push("The search ended before all of the box was decided.".to_owned());
    }
    error.map_or(Ok(cover), Err)
}

impl Work<'_> {
    fn lock(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn run(&self) {
        let outcome = in_context(|| {
            let mut gaps = None;
            while let Some(point) = self.pick(&mut gaps)? {
                if let Err(error) = self.try_point(point) {
                    self.lock().error = Some(error);
                    return Ok(());
                }
            }
            self.lock().is_complete = true;
            Ok(())
        });
        if let Err(halt) = outcome {
            self.lock().note(&halt);
        }
        self.stop.raise();
    }

    /// `gaps` is this worker's view of the box, without so many of the pieces.
    fn pick(&self, gaps: &mut Option<(Geometry, usize)>) -> Result<Option<Point>, Halt> {
        let mut ledger = self.lock();
        if self.stop.is_raised() || ledger.failures > MOST_FAILURES {
            return Err(Halt::Stopped);
        }
        if let Some(&point) = ledger.open.get(ledger.taken) {
            ledger.taken += 1;
            return Ok(Some(point));
        }
        let known = gaps.as_ref().map_or(0, |it| it.1);
        let fresh = ledger.cover.pieces[known..].to_vec();
        drop(ledger);
        let (geometry, known) = gaps.get_or_insert_with(|| (Geometry::new(self.task.domain), 0));
        fresh.iter().for_each(|(_, piece)| geometry.exclude(piece));
        *known += fresh.len();
        let Some(point) = geometry.find(&[], [], &self.stop)? else { return Ok(None) };
        let Ledger { sampler, cover, .. } = &mut *self.lock();
        Ok(Some(sampler.find_neighbour(point, |it| !cover.contains(it))))
    }

    fn try_point(&self, point: Point) -> Result<(), InternalError> {
        let mut ledger = self.lock();
        if ledger.cover.contains(&point) {
            return Ok(());
        }
        let (patience, stop) = (ledger.patience, self.stop.within(ledger.patience));
        ledger.busy.push((point, stop.clone()));
        drop(ledger);
        let outcome = self.classify(point, &stop)?;
        let mut ledger = self.lock();
        if let Some(at) = ledger.busy.iter().position(|it| it.0 == point) {
            ledger.busy.swap_remove(at);
        }
        match outcome {
            Ok((class, piece)) => {
                drop(ledger);
                self.add(class, piece);
            }
            Err(_) if ledger.cover.contains(&point) => {}
            Err(Halt::Stopped) => {
                ledger.patience = ledger.patience.max(patience.saturating_mul(2));
                ledger.open.push(point);
            }
            Err(halt) => {
                ledger.failures += 1;
                ledger.note(&halt);
            }
        }
        Ok(())
    }

    fn classify(
        &self,
        point: Point,
        stop: &Stop,
    ) -> Result<Result<(Class, Polyhedron), Halt>, InternalError> {
        let Task { file, parametric, domain, property, .. } = *self.task;
        let mut setup = self.task.setup.clone();
        let workers = setup.settings.cores() as u64;
        setup.settings.memory = Some(setup.settings.memory_limit() / workers);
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

    fn add(&self, class: Class, mut piece: Polyhedron) {
        piece.sort();
        piece.dedup();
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
