//! Ending work early: on request, at a deadline, or because the work above it ended.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{Builder, Scope, ScopedJoinHandle};
use std::time::{Duration, Instant};

/// A handle that ends checks early. Clones share one flag, so any thread may raise it.
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<Flag>);

#[derive(Debug, Default)]
struct Flag {
    raised: AtomicBool,
    deadline: Option<Instant>,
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
    }

    /// A handle that is raised with this one, and that can be raised alone.
    pub(crate) fn child(&self) -> Stop {
        self.within(Duration::MAX)
    }

    /// A child that also raises itself after `limit`.
    pub(crate) fn within(&self, limit: Duration) -> Stop {
        Stop(Arc::new(Flag {
            raised: AtomicBool::new(false),
            deadline: Instant::now().checked_add(limit),
            parent: Some(self.clone()),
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

/// The stages recurse over formulas; this holds the deepest one that the limits admit.
/// Untouched stack costs address space only.
const STACK_BYTES: usize = 256 << 20;

/// Starts a thread with a stack that is large enough for any stage.
pub(crate) fn spawn_scoped<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> std::io::Result<ScopedJoinHandle<'scope, T>> {
    Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work)
}

/// The same for a thread that nobody waits for.
pub(crate) fn spawn_detached(work: impl FnOnce() + Send + 'static) -> std::io::Result<()> {
    Builder::new().stack_size(STACK_BYTES).spawn(work).map(drop)
}

/// Runs `work` on such a stack, or on the caller's if there is no room for one.
pub(crate) fn on_large_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    std::thread::scope(|scope| match spawn_scoped(scope, &work) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => work(),
    })
}
