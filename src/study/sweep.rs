//! Checks every point of a grid, several at a time.

use std::num::NonZero;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Answer, Grid, Instance, Memory, Refusal, Setup};
use crate::base::{Stop, spawn_scoped};
use crate::model::{PropertyId, System};
use crate::readers::ModelFile;
use crate::verify::InternalError;

pub(crate) struct Sweep {
    pub file: Arc<ModelFile>,
    pub base: Setup,
    pub grid: Grid,
    /// No value adds or removes a property, so these ids serve at every point.
    pub properties: Vec<PropertyId>,
}

/// What was found at one point of the grid.
pub(crate) struct Point {
    pub index: usize,
    pub outcome: Result<(Arc<System>, Vec<Answer>), Refusal>,
}

impl Sweep {
    /// Hands each point to `report` as it finishes. After a stop, no further point is begun.
    pub fn run(
        &self,
        jobs: NonZero<usize>,
        stop: &Stop,
        report: impl Fn(Point) + Sync,
    ) -> Result<(), InternalError> {
        let (memory, next, stop) = (Memory::default(), AtomicUsize::new(0), stop.child());
        let work = || loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            if index >= self.grid.len() || stop.is_raised() {
                return Ok(());
            }
            report(self.check_point(index, &memory, &stop).inspect_err(|_| stop.raise())?);
        };
        std::thread::scope(|scope| {
            // This thread works too, so a helper that cannot be started only costs time.
            let helpers: Vec<_> = (1..jobs.get().min(self.grid.len()))
                .map_while(|_| spawn_scoped(scope, work).ok())
                .collect();
            helpers.into_iter().fold(work(), |outcome, helper| {
                let failed = |_| Err(InternalError("a thread of the sweep failed".to_string()));
                outcome.and(helper.join().unwrap_or_else(failed))
            })
        })
    }

    fn check_point(
        &self,
        index: usize,
        memory: &Memory,
        stop: &Stop,
    ) -> Result<Point, InternalError> {
        let setup = self.grid.apply(index, &self.base);
        let outcome = match setup.and_then(|setup| Instance::new(&self.file, &setup)) {
            Ok(instance) => {
                let answers = (self.properties.iter())
                    .map(|&property| Ok((property, memory.check(&instance, property, stop)?)))
                    .collect::<Result<_, _>>()?;
                Ok((instance.system, answers))
            }
            Err(refusal) => Err(refusal),
        };
        Ok(Point { index, outcome })
    }
}
