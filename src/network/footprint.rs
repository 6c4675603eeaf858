//! What a step reads and writes.

use crate::model::{AutomatonId, ChannelId, ClockId, VariableId};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Resource {
    Automaton(AutomatonId),
    Channel(ChannelId),
    Variable(VariableId),
    Clock(ClockId),
}

#[derive(Default)]
pub(super) struct Footprint {
    pub reads: Vec<Resource>,
    pub writes: Vec<Resource>,
    /// Whether it depends on the discrete state.
    pub varies: bool,
}

impl Footprint {
    pub fn disturbs(&self, other: &Footprint) -> bool {
        self.writes.iter().any(|it| other.reads.contains(it) || other.writes.contains(it))
    }
}
