//! What Ctrl-C and SIGTERM do.
//!
//! Both are caught from the start, since process 1 of a container gets no default action.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use super::status::Status;
use crate::base::Stop;

static STOP: LazyLock<Stop> = LazyLock::new(Stop::default);
static DEFERRED: AtomicBool = AtomicBool::new(false);

/// From here on a signal ends the process at once, until [`defer`] is called.
pub(super) fn listen() -> std::io::Result<()> {
    let mut signals = Signals::new([SIGINT, SIGTERM])?;
    std::thread::Builder::new().spawn(move || {
        for _ in &mut signals {
            if !DEFERRED.load(Ordering::SeqCst) {
                super::abort(Status::Undecided, "tamtl: interrupted");
            }
            STOP.raise();
            // The command now has time to report. It cannot if, say, nobody reads its output.
            std::thread::sleep(std::time::Duration::from_secs(3));
            super::abort(Status::Undecided, "tamtl: interrupted");
        }
    })?;
    Ok(())
}

/// From here on a signal raises the returned handle, and the command reports what it has.
pub(super) fn defer() -> Stop {
    DEFERRED.store(true, Ordering::SeqCst);
    STOP.child()
}
