//! What keeps a step from being taken or time from passing.

use super::defect::Rule;
use super::fault::Fault;
use crate::model::{
    AutomatonId, ChannelId, ClockId, EdgeRef, FormulaId, LocationId, Role, System, VariableId,
};
use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Obstacle {
    Elsewhere(EdgeRef),
    FalseGuard(EdgeRef, FormulaId),
    Undefined(EdgeRef, EdgePart, Fault),
    /// The edge's message has too few partners or too many, as the words say.
    Unpaired(EdgeRef, Role, ChannelId, &'static str),
    /// A receiver misses a broadcast.
    Deaf {
        sender: EdgeRef,
        channel: ChannelId,
        receiver: EdgeRef,
    },
    NoVector(EdgeRef),
    /// With no `delta`, two edges that no channel joins.
    Separate(EdgeRef, EdgeRef),
    Shared {
        writer: EdgeRef,
        other: EdgeRef,
        shared: Shared,
        both_write: bool,
    },
    Committed(AutomatonId),
    Outranked(EdgeRef),
    Invariant {
        automaton: AutomatonId,
        at: LocationId,
        formula: FormulaId,
        fault: Option<Fault>,
    },
    UrgentLocation(AutomatonId),
    UrgentStep(EdgeRef),
    /// Something beside the step could not be judged.
    Unjudged(Fault),
}

/// A part of an edge.
#[derive(Clone, Copy, Debug)]
pub(crate) enum EdgePart {
    Guard(FormulaId),
    Channel,
    Reset,
    Update(Span),
    Effect,
}

/// What two edges of one instant may both touch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shared {
    Variable(VariableId),
    Clock(ClockId),
}

impl Shared {
    pub fn name(self, system: &System) -> &str {
        match self {
            Shared::Variable(id) => &system.variables[id].name,
            Shared::Clock(id) => &system.clocks[id].name,
        }
    }
}

impl From<Fault> for Obstacle {
    fn from(fault: Fault) -> Obstacle {
        Obstacle::Unjudged(fault)
    }
}

impl Obstacle {
    pub fn fault(self) -> Option<Fault> {
        match self {
            Obstacle::Undefined(.., fault) | Obstacle::Unjudged(fault) => Some(fault),
            Obstacle::Invariant { fault, .. } => fault,
            _ => None,
        }
    }

    pub(super) fn rule(self) -> Rule {
        use Obstacle::*;
        match self {
            Unjudged(_) => Rule::Size,
            _ if self.fault().is_some_and(Fault::is_limit) => Rule::Size,
            Elsewhere(_) | FalseGuard(..) | Undefined(..) => Rule::Edge,
            Unpaired(..) | Deaf { .. } | NoVector(_) => Rule::Channel,
            Separate(..) | Shared { .. } => Rule::Sharing,
            Committed(_) | UrgentLocation(_) | UrgentStep(_) => Rule::Urgency,
            Outranked(_) => Rule::Priority,
            Invariant { .. } => Rule::Invariant,
        }
    }
}

/// Whether a check went well. A limit of replay leaves that open.
pub(super) fn passes<T>(check: Result<T, Obstacle>) -> Result<bool, Fault> {
    match check {
        Ok(_) => Ok(true),
        Err(obstacle) => obstacle.fault().filter(|it| it.is_limit()).map_or(Ok(false), Err),
    }
}
