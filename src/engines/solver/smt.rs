//! Running Z3 so that it can be stopped, and so that only a definite answer counts.

use std::cell::Cell;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use z3::ast::{Bool, Int, Real};
use z3::{Config, Context, Model, Params, SatResult, Solver, Tactic};

use crate::base::cores::spend;
use crate::base::{Halt, Stop, with_large_stack};

/// What a small question takes. Z3 cannot be paused, so it keeps its core for the whole of a call.
const COST_OF_A_CALL: Duration = Duration::from_millis(5);

/// The release of the Z3 library that was loaded.
pub(crate) fn z3_version() -> String {
    z3::full_version().trim_start_matches("Z3 ").to_owned()
}

thread_local! {
    /// Whether Z3 was ever interrupted on this thread, which can leave a context unfit for use.
    static INTERRUPTED: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` in a sound context. Making one takes milliseconds, so the thread's own is preferred.
pub(crate) fn in_context<T: Send>(
    work: impl FnOnce() -> Result<T, Halt> + Send,
) -> Result<T, Halt> {
    if !INTERRUPTED.get() {
        return work();
    }
    let (thread, work) = with_large_stack(work);
    z3::with_z3_config_on(thread, &Config::new(), work).map_err(no_thread)?
}

fn no_thread(error: std::io::Error) -> Halt {
    Halt::GaveUp(format!("no thread could be started ({error})"))
}

/// Z3 would otherwise take Ctrl-C from the program for as long as it runs.
fn leaving_ctrl_c(solver: Solver) -> Solver {
    let mut params = Params::new();
    params.set_bool("ctrl_c", false);
    solver.set_params(&params).expect("every solver of every release has this parameter");
    solver
}

pub(crate) fn number(value: i64) -> Real {
    Real::from_int(&Int::from_i64(value))
}

/// A solver for any theory.
pub(crate) fn general_solver() -> Solver {
    leaving_ctrl_c(Solver::new())
}

/// A solver for Booleans and bit-vectors.
pub(crate) fn finite_solver() -> Solver {
    let [simplify, blast, sat] = ["simplify", "bit-blast", "sat"].map(Tactic::new);
    leaving_ctrl_c(simplify.and_then(&blast).and_then(&sat).solver())
}

/// The same for many questions in a row, or for one whose core is wanted.
pub(crate) fn incremental_solver() -> Solver {
    leaving_ctrl_c(Solver::new_for_logic("QF_FD").unwrap_or_default())
}

/// Whether the solver's assertions and the `assumed` literals can hold together.
pub(crate) fn solve(solver: &Solver, assumed: &[Bool], stop: &Stop) -> Result<bool, Halt> {
    spend(COST_OF_A_CALL);
    if stop.is_raised() {
        return Err(Halt::Stopped);
    }
    let context = Context::thread_local();
    let handle = context.handle();
    let (finished, wait) = channel::<()>();
    let answer = std::thread::scope(|scope| {
        let watch = move || {
            while wait.recv_timeout(Duration::from_millis(2)) == Err(RecvTimeoutError::Timeout) {
                if stop.is_raised() {
                    handle.interrupt();
                }
            }
        };
        let watcher = std::thread::Builder::new().spawn_scoped(scope, watch);
        let answer = watcher.map(|_| solver.check_assumptions(assumed));
        drop(finished);
        answer
    });
    match answer {
        _ if stop.is_raised() => {
            INTERRUPTED.set(true);
            Err(Halt::Stopped)
        }
        Ok(SatResult::Sat) => Ok(true),
        Ok(SatResult::Unsat) => Ok(false),
        Ok(SatResult::Unknown) => {
            let why = solver.get_reason_unknown().unwrap_or_default();
            Err(Halt::GaveUp(format!("Z3 gave no answer ({why})")))
        }
        Err(error) => Err(no_thread(error)),
    }
}

/// What `read` makes of a solution, if there is one.
pub(crate) fn read_solution<T>(
    solver: &Solver,
    stop: &Stop,
    read: impl FnOnce(&Model) -> Option<T>,
) -> Result<Option<T>, Halt> {
    if !solve(solver, &[], stop)? {
        return Ok(None);
    }
    let solution = solver.get_model().and_then(|model| read(&model));
    solution.map(Some).ok_or_else(|| Halt::GaveUp("Z3's model could not be read".to_owned()))
}
