//! One point of a delay: the state, and what the clocks read.

use super::grid::{Grid, HalfTick};
use super::reading::{Reading, Rounds, Watch};
use crate::base::{Arena, Id, Time};
use crate::evidence::trace::State;
use crate::model::{AutomatonId, ClockId, EdgeRef, System, Urgency};

pub(crate) struct Instant<'a> {
    pub(super) system: &'a System,
    pub(super) grid: Grid,
    pub(super) state: &'a State,
    pub(super) entered: HalfTick,
    /// As they read when the state was entered.
    pub(super) clocks: &'a Arena<ClockId, Reading>,
    pub(super) rounds: &'a Rounds,
    /// Since the state was entered.
    pub(super) waited: Reading,
    pub(super) watch: Watch<'a>,
}

impl<'a> Instant<'a> {
    /// Another point of the same delay, `waited` after its start.
    pub(super) fn moved_to(&self, waited: Reading) -> Instant<'a> {
        Instant { waited, watch: Watch::new(self.rounds), ..*self }
    }

    pub(super) fn time(&self) -> Time {
        self.grid.time(self.entered + self.waited.value)
    }

    /// The time since the last change, which an extra clock after the system's measures.
    pub(super) fn since_change(&self) -> Reading {
        self.clocks[ClockId::new(self.system.clocks.len())].after(self.waited)
    }

    /// The first later point at which anything asked of this one so far may have another answer,
    /// unless that is more than `longest` after the state was entered.
    pub(super) fn later(&self, longest: Option<HalfTick>) -> Option<Instant<'a>> {
        let waited = self.waited + self.watch.delay()?;
        let is_beyond = |end| self.rounds.sign(waited - Reading::fixed(end)).is_gt();
        (!longest.is_some_and(is_beyond)).then(|| self.moved_to(waited))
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
}
