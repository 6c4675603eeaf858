//! Ending work early: on request, at a limit of time or memory, or because the work above it ended.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering};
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
    /// How many pieces of work are under way whose time does not count, and the nanoseconds of past ones.
    pauses: AtomicU32,
    extension: AtomicU64,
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
                let late = Instant::now().checked_duration_since(*deadline);
                late.is_some_and(|late| {
                    self.0.pauses.load(Ordering::Acquire) == 0
                        && late >= Duration::from_nanos(self.0.extension.load(Ordering::Relaxed))
                })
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

    /// Does `work` while the deadlines of this handle and of those above it stand still.
    pub(crate) fn without_deadlines<T>(&self, work: impl FnOnce() -> T) -> T {
        let flags =
            || std::iter::successors(Some(&self.0), |it| it.parent.as_ref().map(|it| &it.0));
        flags().for_each(|it| _ = it.pauses.fetch_add(1, Ordering::Relaxed));
        let (began, result) = (Instant::now(), work());
        for flag in flags() {
            flag.extension.fetch_add(began.elapsed().as_nanos() as u64, Ordering::Relaxed);
            flag.pauses.fetch_sub(1, Ordering::Release);
        }
        result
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
