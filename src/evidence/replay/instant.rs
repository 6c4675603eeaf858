//! One point of a delay: the state, what the clocks read, and whether the invariants hold.

use std::borrow::Cow;

use super::condition::Valuation;
use super::fault::Fault;
use super::grid::{Grid, HalfTick};
use super::obstacle::Obstacle;
use super::reading::{Reading, Watch};
use super::walker::Walker;
use crate::base::Time;
use crate::evidence::trace::State;
use crate::model::{AutomatonId, ClockId, EdgeRef, Stopwatch, System, Urgency};

pub(crate) struct Instant<'a> {
    pub(super) system: &'a System,
    pub(super) state: &'a State,
    pub(super) walker: &'a Walker<'a>,
    /// Since the state was entered.
    pub(super) waited: Reading,
    pub(super) watch: Watch<'a>,
}

impl<'a> Instant<'a> {
    pub(super) fn new(walker: &'a Walker<'a>, waited: Reading) -> Instant<'a> {
        let Walker { system, state, rounds, .. } = walker;
        Instant { system, state, walker, waited, watch: Watch::new(rounds) }
    }

    pub(super) fn grid(&self) -> Grid {
        self.walker.grid
    }

    pub(super) fn time(&self) -> Time {
        self.grid().time(self.walker.entered + self.waited.value)
    }

    pub(super) fn valuation(&self) -> Valuation<'_> {
        let mut valuation = Valuation::new(self.system, self.state);
        (valuation.instant, valuation.clocks) = (Some(self), Cow::Borrowed(&self.walker.clocks));
        valuation
    }

    /// The first later point at which anything asked of this one so far may have another answer,
    /// unless that is more than `longest` after the state was entered.
    pub(super) fn later(&self, longest: Option<HalfTick>) -> Option<Instant<'a>> {
        let waited = self.waited + self.watch.delay()?;
        let is_beyond = |end| self.walker.rounds.sign(waited - Reading::fixed(end)).is_gt();
        (!longest.is_some_and(is_beyond)).then(|| Instant::new(self.walker, waited))
    }

    pub(super) fn urgency(&self, automaton: AutomatonId) -> Urgency {
        self.system.automata[automaton].locations[self.state.locations[automaton]].urgency
    }

    /// The edges of `automaton` that start where it is.
    pub(super) fn leaving(
        &self,
        automaton: AutomatonId,
    ) -> impl Iterator<Item = EdgeRef> + use<'a> {
        let (edges, at) = (&self.system.automata[automaton].edges, self.state.locations[automaton]);
        edges
            .iter()
            .filter(move |(_, it)| it.from == at)
            .map(move |(edge, _)| EdgeRef { automaton, edge })
    }

    pub(super) fn check_invariants(&self) -> Result<(), Obstacle> {
        self.valuation().check_invariants(self.system.automata.ids())
    }

    /// Checks that no location, edge or channel is urgent. Invariants play no part.
    pub(super) fn check_no_urgency(&self) -> Result<(), Obstacle> {
        let mut automata = self.system.automata.ids();
        if let Some(automaton) = automata.find(|&it| self.urgency(it) != Urgency::Lazy) {
            return Err(Obstacle::UrgentLocation(automaton));
        }
        self.urgent_step()?.map_or(Ok(()), |edge| Err(Obstacle::UrgentStep(edge)))
    }
}

/// Whether a check went well. A limit of replay leaves that open.
pub(super) fn passes<T>(check: Result<T, Obstacle>) -> Result<bool, Fault> {
    match check {
        Ok(_) => Ok(true),
        Err(obstacle) => obstacle.fault().filter(|it| it.is_limit()).map_or(Ok(false), Err),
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
