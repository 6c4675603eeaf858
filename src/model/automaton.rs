//! Timed automata.
//!
//! The edges that fire at one instant all read their guards and channel indices from the values
//! just before it. Then the updates run, each edge's from left to right: first those of senders
//! and of edges with no channel, then those of receivers in the order of their automata.
//!
//! An edge is *enabled* if its automaton is in its source, its guard is true, its channel index is
//! in range and its updates are all defined and in range. A receiver's are judged after those of
//! its sender and of the receivers before it, and of no other edge. The target's invariant plays no
//! part. A broadcast takes along every other automaton with an enabled receive on it.
//!
//! An edge *reads* the clocks and variables named in its guard, its indices and the right sides of
//! its updates, whether or not they decide anything; of an array, it reads the element that the
//! index picks. It *writes* what it resets and assigns. Locations and signals are never written.

use super::{ChannelId, ClockId, Element, FormulaId, TermId, VariableId};
use crate::base::{Arena, id_type};
use crate::source::Span;

id_type!(AutomatonId);
id_type!(
    /// A location within its automaton.
    LocationId
);
id_type!(
    /// An edge within its automaton.
    EdgeId
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct EdgeRef {
    pub automaton: AutomatonId,
    pub edge: EdgeId,
}

#[derive(Clone, Debug)]
pub(crate) struct Automaton {
    /// As in the source: `Gate`, `P[1]`.
    pub name: String,
    pub locations: Arena<LocationId, Location>,
    /// At least one, each once.
    pub initial: Vec<LocationId>,
    pub edges: Arena<EdgeId, Edge>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Location {
    pub name: String,
    /// Conditions without temporal operators. Each holds at every instant in the location, and,
    /// over the values and clocks just before the instant, whenever an edge of the automaton
    /// fires from it, a self-loop included.
    pub invariants: Vec<FormulaId>,
    /// Whether some edge must fire eventually.
    pub live: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub from: LocationId,
    pub to: LocationId,
    /// A condition without temporal operators. `and`, `or` and `implies` stop at the operand that
    /// decides them, from the left; if an undefined term is met before that, the edge cannot fire.
    pub guard: Option<FormulaId>,
    pub message: Option<Message>,
    pub resets: Vec<ClockId>,
    pub updates: Vec<Update>,
    pub span: Span,
}

impl Edge {
    /// Whether, for some values of the indices, both have a message on one channel.
    pub fn may_share_a_channel(&self, other: &Edge) -> bool {
        self.message.as_ref().zip(other.message.as_ref()).is_some_and(|(a, b)| {
            a.channel.candidates().iter().any(|channel| b.channel.candidates().contains(channel))
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Message {
    pub role: Role,
    pub channel: Element<ChannelId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Send,
    Receive,
}

#[derive(Clone, Debug)]
pub(crate) struct Update {
    pub target: Element<VariableId>,
    pub value: TermId,
    pub span: Span,
}
