//! Whether the invariants hold at an instant, and which clocks stand still.

use super::condition::Valuation;
use super::fault::Fault;
use super::instant::Instant;
use super::obstacle::Obstacle;
use crate::model::{AutomatonId, ClockId, Stopwatch};

impl Instant<'_> {
    pub(super) fn check_invariants(&self) -> Result<(), Obstacle> {
        self.valuation().check_invariants(self.system.automata.ids())
    }
}

impl Valuation<'_> {
    /// Checks the locations that `automata` are in.
    pub(super) fn check_invariants(
        &mut self,
        automata: impl IntoIterator<Item = AutomatonId>,
    ) -> Result<(), Obstacle> {
        for automaton in automata {
            let at = self.locations[automaton];
            let location = &self.system.automata[automaton].locations[at];
            let broken = |formula, fault| Obstacle::Invariant { automaton, at, formula, fault };
            for &invariant in &location.invariants {
                self.start_afresh();
                if !self.holds(invariant).map_err(|fault| broken(invariant, Some(fault)))? {
                    return Err(broken(invariant, None));
                }
            }
            for stopwatch in &location.stopwatches {
                self.stopped(stopwatch).map_err(|fault| broken(stopwatch.stopped, Some(fault)))?;
            }
        }
        Ok(())
    }

    /// The clock that `stopwatch` holds still, if it does.
    pub(super) fn stopped(&mut self, stopwatch: &Stopwatch) -> Result<Option<ClockId>, Fault> {
        self.holds(stopwatch.stopped)?.then(|| self.element(&stopwatch.clock)).transpose()
    }
}
