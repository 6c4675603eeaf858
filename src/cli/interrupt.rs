//! What Ctrl-C and SIGTERM do, and how the process ends.
//!
//! Both are caught from the start, since process 1 of a container gets no default action.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::SignalsInfo;
use signal_hook::iterator::exfiltrator::WithRawSiginfo;

use crate::base::Stop;
use crate::report::Status;

/// How long a command may take to report after a signal, before the process ends anyway. It may be
/// stuck in writing to a full pipe.
const LAST_RESORT: Duration = Duration::from_secs(3);
/// What a shell reports of a process that SIGINT has ended.
const ENDED_BY_SIGINT: i32 = 128 + SIGINT;

static STOP: LazyLock<Stop> = LazyLock::new(Stop::default);
static DEFERRED: AtomicBool = AtomicBool::new(false);
static FROM_KEYBOARD: AtomicBool = AtomicBool::new(false);

/// From here on a signal ends the process at once, until [`defer`] is called.
pub(super) fn listen() -> std::io::Result<()> {
    // A shell ignores SIGINT for its background jobs, which Ctrl-C is not meant for.
    let wanted = [SIGTERM].into_iter().chain((!is_ignored(SIGINT)).then_some(SIGINT));
    let mut signals = SignalsInfo::<WithRawSiginfo>::new(wanted)?;
    std::thread::Builder::new().spawn(move || {
        if let Some(signal) = signals.forever().next() {
            FROM_KEYBOARD.store(is_from_keyboard(&signal), Ordering::SeqCst);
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

/// Ends the process without running destructors: Z3's would pull its tables from under a solver
/// that is still at work, and freeing memory only takes time.
///
/// After Ctrl-C it ends by that signal, since only then does a shell stop the loop that called it.
pub(super) fn exit(status: Status) -> ! {
    if !FROM_KEYBOARD.load(Ordering::SeqCst) {
        signal_hook::low_level::exit(status.code())
    }
    // SAFETY: neither call takes a pointer, and the default action runs none of our code.
    unsafe {
        libc::signal(SIGINT, libc::SIG_DFL);
        libc::raise(SIGINT);
    }
    // Process 1 of a container is not ended by a signal's default action.
    signal_hook::low_level::exit(ENDED_BY_SIGINT)
}

fn is_ignored(signal: i32) -> bool {
    // SAFETY: zeroes are a valid `sigaction`, and with no new action the call only reads the old.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action);
        action.sa_sigaction == libc::SIG_IGN
    }
}

/// A terminal's signals come from the kernel, and not from a process.
fn is_from_keyboard(signal: &libc::siginfo_t) -> bool {
    #[cfg(target_os = "linux")]
    let is_kernels = signal.si_code == libc::SI_KERNEL;
    // SAFETY: the field is a plain number, whatever the signal.
    #[cfg(not(target_os = "linux"))]
    let is_kernels = unsafe { signal.si_pid() } == 0;
    signal.si_signo == SIGINT && is_kernels
}
