//! From transitions to a timed run.

mod differences;
mod run;
mod stopwatches;

use super::space::TimedPath;
use crate::base::Time;
use crate::network::Transition;
pub(super) use run::{in_finer_ticks, realise_in_ticks, realise_lasso, realise_path, realise_pump};
pub(super) use stopwatches::{require, step_back, unknown_clocks};

/// Transitions in a row. The `cycle` is taken any number of times, always with the same delays. If there
/// is a `tail`, it follows; and else the cycle goes on for ever.
#[derive(Clone, Copy)]
struct SymbolicPath<'a> {
    stem: &'a [Transition],
    cycle: &'a [Transition],
    tail: &'a [Transition],
    /// Whether a turn of the cycle must take time.
    takes_time: bool,
}

impl SymbolicPath<'_> {
    fn with_times(self, found: &Schedule, tick: Time) -> TimedPath {
        let transitions = [self.stem, self.cycle].concat();
        let times = [&found.times[..transitions.len()], &[found.period]].concat();
        TimedPath {
            transitions,
            cycle_start: self.stem.len(),
            takes_time: self.takes_time,
            times,
            tick,
        }
    }
}

struct Schedule {
    /// Of the stem's transitions, of the first turn's, and of the tail's if it followed that turn.
    times: Vec<Time>,
    period: Time,
    /// What each clock reads before the last transition of a path that is only a stem.
    readings: Vec<Time>,
}
