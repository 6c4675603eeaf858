//! A behaviour as a list of changes, of which the last ones repeat for ever.

use crate::base::{Arena, Time};
use crate::model::{AutomatonId, EdgeRef, LocationId, VariableId};

/// A candidate behaviour. Only replay says whether it is one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    /// Time 0 and every change before `loop_start + period`, by rising time.
    pub states: Vec<State>,
    /// Above 0. The changes from here on repeat every `period`; there may be none.
    pub loop_start: Time,
    pub period: Time,
}

/// A change, and the values that hold from it until the next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct State {
    pub time: Time,
    /// The edges that fire, in the order of their automata.
    pub edges: Vec<EdgeRef>,
    pub locations: Arena<AutomatonId, LocationId>,
    pub values: Arena<VariableId, i64>,
}
