//! Traces that were found for other values, which replay can try before any solver starts.
//!
//! Under a bound, a trace is offered only if it was found under that bound or a lower one, so that
//! a sweep over the bound says what `check` says, in whatever order its points come.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::Instance;
use crate::base::{Stop, Time};
use crate::evidence::trace::Run;
use crate::model::PropertyId;
use crate::verify::{Finding, InternalError};

/// Each one costs a replay at every later value.
const RUNS_PER_PROPERTY: usize = 4;

#[derive(Default)]
pub(crate) struct Memory(Mutex<FxHashMap<String, VecDeque<Found>>>);

struct Found {
    run: Run,
    delta: Time,
    bound: Option<u32>,
}

impl Found {
    fn suits(&self, instance: &Instance) -> bool {
        instance.settings.bound.is_none_or(|bound| {
            self.delta == instance.system.delta && self.bound.is_some_and(|found| found <= bound)
        })
    }
}

impl Memory {
    /// Checks a property with the help of earlier traces, and keeps the trace that comes out.
    pub fn check(
        &self,
        instance: &Instance,
        property: PropertyId,
        stop: &Stop,
    ) -> Result<Finding, InternalError> {
        let name = &instance.system.properties[property].name;
        let known: Vec<Run> = (self.lock().get(name).into_iter().flatten())
            .filter(|found| found.suits(instance))
            .map(|found| found.run.clone())
            .collect();
        let finding = instance.check(property, &known, stop)?;
        if let Some(witness) = finding.witness.as_ref().filter(|new| !known.contains(&new.run)) {
            let mut all = self.lock();
            let runs = all.entry(name.clone()).or_default();
            let (delta, bound) = (instance.system.delta, instance.settings.bound);
            runs.push_front(Found { run: witness.run.clone(), delta, bound });
            runs.truncate(RUNS_PER_PROPERTY);
        }
        Ok(finding)
    }

    fn lock(&self) -> MutexGuard<'_, FxHashMap<String, VecDeque<Found>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
