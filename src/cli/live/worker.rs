//! The thread on which a session checks, so that the user never waits for a solver.

use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};
use std::time::Duration;

use crate::base::{Stop, Time, spawn_detached};
use crate::cli::progress::Meter;
use crate::cli::region::describe_progress;
use crate::model::PropertyId;
use crate::readers::ModelFile;
use crate::study::region::{Plan, Region, divide};
use crate::study::{Conclusion, Instance, Memory, Number, Setup, Tightening, tighten};
use crate::verify::{Finding, InternalError};

/// The time for each property in the first round. Each later round allows more, so that a hard
/// property holds up no easy one.
const FIRST_TRY: Duration = Duration::from_secs(2);

/// All that a finding depends on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Key {
    pub revision: u64,
    pub bound: Option<u32>,
    pub delta: Time,
    pub constants: Vec<Number>,
    /// Its declaration, since a tried property's name may be used again.
    pub property: String,
}

pub(crate) enum Job {
    Check(Box<Instance>, Vec<(PropertyId, Key)>),
    /// A search over each range in turn, for as long as a wider one is worth a try.
    Tighten(Arc<ModelFile>, Box<Setup>, Vec<Tightening>),
    Divide(Arc<ModelFile>, Box<Plan>),
}

pub(crate) enum News {
    /// The result of a check that ran to its end.
    Checked(Box<(Key, Result<Finding, InternalError>)>),
    /// The result of a search for a border, with its `Stop`, which is raised if it is no longer
    /// wanted.
    Tightened(Stop, Result<Tightening, InternalError>),
    /// The same for a region.
    Divided(Stop, Result<Box<Region>, InternalError>),
}

pub(crate) struct Worker {
    jobs: Sender<(Job, Stop)>,
    current: Stop,
}

pub(super) type Listener = Box<dyn Fn(News) + Send + Sync>;

struct Desk {
    memory: Memory,
    meter: Meter,
    tell: Listener,
}

impl Worker {
    pub(super) fn start(tell: Listener, meter: Meter) -> std::io::Result<Worker> {
        let (jobs, queue) = channel::<(Job, Stop)>();
        let desk = Desk { memory: Memory::default(), meter, tell };
        spawn_detached(move || {
            for (job, stop) in queue.iter().filter(|(_, stop)| !stop.is_raised()) {
                match job {
                    Job::Check(instance, wanted) => desk.check(&instance, wanted, &stop),
                    Job::Tighten(file, setup, ranges) => desk.tighten(&file, &setup, ranges, stop),
                    Job::Divide(file, plan) => desk.divide(&file, &plan, stop),
                }
            }
        })?;
        Ok(Worker { jobs, current: Stop::default() })
    }

    pub fn cancel(&mut self) {
        std::mem::take(&mut self.current).raise();
    }

    /// Starts a job, and cancels the one before it.
    pub fn submit(&mut self, job: Job) {
        self.cancel();
        // Sending cannot fail, since the thread runs for as long as this sender exists.
        self.jobs.send((job, self.current.clone())).ok();
    }
}

impl Desk {
    fn check(&self, instance: &Instance, mut wanted: Vec<(PropertyId, Key)>, stop: &Stop) {
        let mut limit = FIRST_TRY;
        while !wanted.is_empty() {
            if wanted.len() == 1 || limit > instance.settings.timeout / 2 {
                limit = Duration::MAX;
            }
            wanted.retain(|(property, key)| {
                if stop.is_raised() {
                    return false;
                }
                self.meter.begin(instance.system.properties[*property].name.clone());
                let turn = stop.within(limit);
                let outcome = self.memory.check(instance, *property, &turn);
                let cut_short = turn.is_raised();
                if !cut_short {
                    self.tell(News::Checked(Box::new((key.clone(), outcome))));
                }
                cut_short
            });
            limit = limit.saturating_mul(4);
        }
    }

    fn tighten(&self, file: &ModelFile, setup: &Setup, ranges: Vec<Tightening>, stop: Stop) {
        let watch = |search: &Tightening, value| {
            self.meter.begin(format!("trying {} = {value}", search.parameter));
        };
        let mut last = None;
        for (round, range) in ranges.into_iter().enumerate() {
            let outcome = last.insert(tighten(range, file, setup, &self.memory, &stop, watch));
            // Proofs for far values can take very long, while violations are quickly found.
            match outcome.as_ref().map(Tightening::conclude) {
                Ok(Conclusion::Fails) => {}
                Ok(Conclusion::Holds) if round == 0 => {}
                _ => break,
            }
        }
        if let Some(outcome) = last {
            self.tell(News::Tightened(stop, outcome));
        }
    }

    fn divide(&self, file: &ModelFile, plan: &Plan, stop: Stop) {
        let meter = &self.meter;
        meter.begin(describe_progress("region", 0));
        let progress = |share| meter.rename(describe_progress("region", share));
        let outcome = divide(file, plan, &progress, &stop);
        self.tell(News::Divided(stop, outcome.map(Box::new)));
    }

    fn tell(&self, news: News) {
        (self.tell)(news);
    }
}
