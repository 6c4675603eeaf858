//! What the main search of zones has to show beside its answer.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::base::Time;
use crate::evidence::trace::{Pump, Run};

#[derive(Clone, Debug, Default)]
pub(crate) struct Details {
    /// Of a `sup` or `inf`: one for each expression.
    pub approaches: Vec<Approach>,
    /// Of the latest search that was cut short.
    pub census: Option<Census>,
}

/// They are noted as the search goes, since one that is slow to stop is not waited for.
#[derive(Clone, Default)]
pub(crate) struct SharedDetails(Arc<Mutex<Details>>);

impl SharedDetails {
    pub fn lock(&self) -> MutexGuard<'_, Details> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// How near the search has come to a supremum or an infimum.
#[derive(Clone, Debug, Default)]
pub(crate) struct Approach {
    pub between: Between,
    /// It has passed replay.
    pub evidence: Option<Evidence>,
}

/// What is known of a supremum or an infimum that was not settled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Between {
    /// A replayed run has this value.
    pub reached: Option<Time>,
    /// No run goes beyond this.
    pub limit: Option<Time>,
}

#[derive(Clone, Debug)]
pub(crate) enum Evidence {
    /// It ends with the value that was reached.
    Reaches(Run),
    Grows(Pump),
}

/// What a search had stored when it ended.
#[derive(Clone, Debug)]
pub(crate) struct Census {
    pub zones: usize,
    pub discrete_states: usize,
    /// Most values first. Each has at least two.
    pub growth: Vec<Growth>,
}

/// A variable or an automaton, and how many of its values or locations a search has met.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Growth {
    pub name: String,
    pub values: u64,
}
