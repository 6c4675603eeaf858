//! All that a `delta` changes in the meaning of a model. Other code asks for the rule that it needs.

use super::{EdgeRef, System};
use crate::base::Time;

impl System {
    pub fn has_delta(&self) -> bool {
        self.delta > Time::ZERO
    }

    /// Whether edges that no channel joins may fire at one instant. If not, they interleave.
    pub fn edges_may_coincide(&self) -> bool {
        self.has_delta()
    }

    /// Whether two edges that fire at one instant may belong to one step, and not only coincide.
    pub fn may_be_partners(&self, a: EdgeRef, b: EdgeRef) -> bool {
        !self.edges_may_coincide() || self.edge(a).may_share_a_channel(self.edge(b))
    }

    /// Whether several steps may share a time, also time 0. Each then makes a position of its own, which
    /// a formula can see even if the step changes nothing that it reads.
    pub fn steps_may_tie(&self) -> bool {
        !self.has_delta()
    }

    /// Whether an invariant may fail at the very instant of a step that mends it, unless its own automaton
    /// moves.
    pub fn steps_may_mend_invariants(&self) -> bool {
        self.has_delta()
    }

    /// Whether there is a unit for sampling time, and so for a bound.
    pub fn has_sampling_unit(&self) -> bool {
        self.has_delta()
    }

    /// A short but round time, by which to space out the events of a trace.
    pub fn pace(&self) -> Time {
        if self.has_delta() { self.delta } else { self.step.min(Time::new(1.into())) }
    }
}
