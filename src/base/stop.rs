//! Ending work early: on request, at a limit of time or memory, or because the work above it ended.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::cores::Turn;
use super::memory::holds_more_than;

/// A handle that ends checks early. Clones share one flag, so any thread may raise it.
#[derive(Clone, Default)]
pub struct Stop(Arc<Flag>);

#[derive(Default)]
struct Flag {
    raised: AtomicBool,
    limit: Option<Limit>,
    is_deadline_lifted: AtomicBool,
    is_out_of_memory: AtomicBool,
    parent: Option<Stop>,
}

enum Limit {
    Deadline(Instant),
    /// What a thread may have spent. One that has the cores to itself is about to answer, and goes on.
    Spending(Turn, Duration),
    /// The bytes that the process may hold.
    Memory(u64),
}

impl std::fmt::Debug for Stop {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Stop").field("is_raised", &self.is_raised()).finish()
    }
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
            || self.0.limit.as_ref().is_some_and(|limit| self.has_reached(limit))
    }

    fn has_reached(&self, limit: &Limit) -> bool {
        match limit {
            Limit::Deadline(deadline) => {
                Instant::now() >= *deadline && !self.0.is_deadline_lifted.load(Ordering::Relaxed)
            }
            Limit::Spending(turn, most) => turn.spent() >= *most && !turn.is_favoured(),
            Limit::Memory(bytes) => {
                if holds_more_than(*bytes) {
                    self.0.is_out_of_memory.store(true, Ordering::Relaxed);
                    self.raise();
                }
                self.is_out_of_memory()
            }
        }
    }

    /// The bytes that the process may hold before this is raised.
    pub(crate) fn memory_limit(&self) -> u64 {
        match (&self.0.limit, &self.0.parent) {
            (Some(Limit::Memory(bytes)), _) => *bytes,
            (_, parent) => parent.as_ref().map_or(u64::MAX, Stop::memory_limit),
        }
    }

    /// Whether its own limit of memory has raised it.
    pub(crate) fn is_out_of_memory(&self) -> bool {
        self.0.is_out_of_memory.load(Ordering::Relaxed)
    }

    /// From now on, only a request ends this work and the work above it.
    pub(crate) fn lift_deadlines(&self) {
        self.0.is_deadline_lifted.store(true, Ordering::Relaxed);
        self.0.parent.iter().for_each(Stop::lift_deadlines);
    }

    /// A handle that is raised with this one, and that can be raised alone.
    pub(crate) fn child(&self) -> Stop {
        self.limited(None)
    }

    /// A child that also raises itself after `time`.
    pub(crate) fn within(&self, time: Duration) -> Stop {
        self.limited(Instant::now().checked_add(time).map(Limit::Deadline))
    }

    /// The same, but only the time in which this thread holds a core counts.
    pub(crate) fn within_own(&self, time: Duration) -> Stop {
        let Some(turn) = Turn::current() else { return self.within(time) };
        let most = turn.spent().saturating_add(time);
        self.limited(Some(Limit::Spending(turn, most)))
    }

    /// A child that also raises itself once the process holds more than this.
    pub(crate) fn within_memory(&self, bytes: u64) -> Stop {
        self.limited(Some(Limit::Memory(bytes)))
    }

    fn limited(&self, limit: Option<Limit>) -> Stop {
        Stop(Arc::new(Flag { limit, parent: Some(self.clone()), ..Flag::default() }))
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
