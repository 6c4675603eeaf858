//! Ending work early: on request, at a deadline, or because the work above it ended.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A handle that ends checks early. Clones share one flag, so any thread may raise it.
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<Flag>);

#[derive(Debug, Default)]
struct Flag {
    raised: AtomicBool,
    deadline: Option<Instant>,
    is_deadline_lifted: AtomicBool,
    parent: Option<Stop>,
}

impl Stop {
    /// Asks all work that holds this handle to end.
    pub fn raise(&self) {
        self.0.raised.store(true, Ordering::Relaxed);
    }

    /// Whether the work should end.
    pub fn is_raised(&self) -> bool {
        self.0.raised.load(Ordering::Relaxed)
            || self.0.parent.as_ref().is_some_and(Stop::is_raised)
            || self.0.deadline.is_some_and(|deadline| Instant::now() >= deadline)
                && !self.0.is_deadline_lifted.load(Ordering::Relaxed)
    }

    /// From now on, only a request ends this work and the work above it.
    pub(crate) fn lift_deadlines(&self) {
        self.0.is_deadline_lifted.store(true, Ordering::Relaxed);
        self.0.parent.iter().for_each(Stop::lift_deadlines);
    }

    /// A handle that is raised with this one, and that can be raised alone.
    pub(crate) fn child(&self) -> Stop {
        self.within(Duration::MAX)
    }

    /// A child that also raises itself after `limit`.
    pub(crate) fn within(&self, limit: Duration) -> Stop {
        Stop(Arc::new(Flag {
            deadline: Instant::now().checked_add(limit),
            parent: Some(self.clone()),
            ..Flag::default()
        }))
    }
}

/// Why work ended without an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Stopped,
    /// A solver could not go on, for this reason.
    GaveUp(String),
    /// The search outgrew this many bytes.
    OutOfMemory {
        limit: u64,
    },
}

impl std::fmt::Display for Halt {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Halt::Stopped => f.write_str("it was stopped"),
            Halt::GaveUp(why) => f.write_str(why),
            Halt::OutOfMemory { limit } => {
                write!(f, "it needed more than the memory limit of {} MB", limit >> 20)
            }
        }
    }
}
