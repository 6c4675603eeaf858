//! Threads with stacks that hold any stage's recursion over any model that the readers admit.

use std::cell::Cell;
use std::thread::{Builder, JoinHandle, Scope, ScopedJoinHandle};

/// Untouched stack costs address space only, so unless that is limited there is plenty to spare.
const AMPLE_BYTES: usize = 256 << 20;
/// The deepest formulas that the limits admit take under 16 MB, even in an unoptimised build.
const LEAST_BYTES: usize = 24 << 20;
/// Of a limited address space, a stack takes one such part: eight of them leave three quarters.
const PARTS: usize = 32;

thread_local!(static IS_ON_LARGE_STACK: Cell<bool> = const { Cell::new(false) });

/// The bytes of address space that the process may use (`ulimit -v`), if they are limited.
pub(crate) fn address_space_limit() -> Option<usize> {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: the call only fills in `limit`.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
    usize::try_from(limit.rlim_cur).ok().filter(|_| limit.rlim_cur != libc::RLIM_INFINITY)
}

/// How to start a thread with such a stack, and what it is to run.
pub(crate) fn with_large_stack<T>(work: impl FnOnce() -> T) -> (Builder, impl FnOnce() -> T) {
    let share = address_space_limit().map_or(AMPLE_BYTES, |limit| limit / PARTS);
    let builder = Builder::new().stack_size(share.clamp(LEAST_BYTES, AMPLE_BYTES));
    (builder, || {
        IS_ON_LARGE_STACK.set(true);
        work()
    })
}

/// Starts a thread with a stack that is large enough for any stage.
pub(crate) fn spawn_scoped<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> std::io::Result<ScopedJoinHandle<'scope, T>> {
    let (builder, work) = with_large_stack(work);
    builder.spawn_scoped(scope, work)
}

/// The same for a thread that may outlive its caller.
pub(crate) fn spawn_detached(
    work: impl FnOnce() + Send + 'static,
) -> std::io::Result<JoinHandle<()>> {
    let (builder, work) = with_large_stack(work);
    builder.spawn(work)
}

/// Runs `work` on such a stack: the caller's if it is one, or if there is no room for another.
pub(crate) fn on_large_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    if IS_ON_LARGE_STACK.get() {
        return work();
    }
    std::thread::scope(|scope| match spawn_scoped(scope, &work) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => work(),
    })
}

/// Has each of the `workers` do `work`, side by side. The first is on the calling thread. One for which
/// there is no thread does nothing, so they must take their jobs from a common list.
pub(crate) fn side_by_side<W: Send>(workers: &mut [W], work: impl Fn(&mut W) + Sync) {
    let Some((first, others)) = workers.split_first_mut() else { return };
    std::thread::scope(|scope| {
        let threads: Vec<_> =
            others.iter_mut().map_while(|it| spawn_scoped(scope, || work(it)).ok()).collect();
        work(first);
        for thread in threads {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
    })
}
