//! Ending a replay whose loops and functions take too long.
//!
//! Only an evaluation that is itself long looks at the stop, so any other trace that was found is
//! replayed and shown, even after the time has run out.

use std::cell::RefCell;

use crate::base::Stop;

/// An evaluation looks at the stop after each so many operators: about a millisecond.
pub(super) const VISITS_BETWEEN_LOOKS: usize = 1 << 16;

struct Cancellation {
    stop: Stop,
    has_cut: bool,
}

thread_local! {
    /// Thread-local, since every part of replay evaluates terms and would have to pass a stop down.
    static WATCH: RefCell<Option<Cancellation>> = const { RefCell::new(None) };
}

/// What `work` gives, unless `stop` cut one of its evaluations short. Its answers mean nothing then.
pub(crate) fn unless_stopped<T>(stop: &Stop, work: impl FnOnce() -> T) -> Option<T> {
    struct Restore(Option<Cancellation>);
    impl Drop for Restore {
        fn drop(&mut self) {
            WATCH.set(self.0.take());
        }
    }
    let _outer = Restore(WATCH.replace(Some(Cancellation { stop: stop.clone(), has_cut: false })));
    let result = work();
    WATCH.take().filter(|watch| !watch.has_cut).map(|_| result)
}

/// Whether the evaluation that asks has to end.
pub(super) fn is_cut() -> bool {
    WATCH.with_borrow_mut(|watch| {
        watch.as_mut().is_some_and(|watch| {
            watch.has_cut |= watch.stop.is_raised();
            watch.has_cut
        })
    })
}
