//! What Ctrl-C and SIGTERM do.
//!
//! Both are caught from the start, since process 1 of a container gets no default action.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use super::status::Status;
use crate::base::Stop;

/// How long a command has to report. It cannot if, say, nobody reads its output.
const LAST_RESORT: Duration = Duration::from_secs(3);

static STOP: LazyLock<Stop> = LazyLock::new(Stop::default);
static DEFERRED: AtomicBool = AtomicBool::new(false);

/// From here on a signal ends the process at once, until [`defer`] is called.
pub(super) fn listen() -> std::io::Result<()> {
    let mut signals = Signals::new([SIGINT, SIGTERM])?;
    std::thread::Builder::new().spawn(move || {
        if signals.forever().next().is_some() {
            if DEFERRED.load(Ordering::SeqCst) {
                STOP.raise();
                std::thread::sleep(LAST_RESORT);
            }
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
