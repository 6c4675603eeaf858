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

use super::{
    Amount, AutomatonId, ChannelId, ClockId, EdgeId, Element, FormulaId, LocationId, TermId,
    VariableId,
};
use crate::base::Arena;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct EdgeRef {
    pub automaton: AutomatonId,
    pub edge: EdgeId,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Automaton {
    /// As in the source: `Gate`, `P[1]`.
    pub name: String,
    /// The name of the template that it is an instance of.
    pub template: Option<String>,
    /// Higher ones win: see [`super::Dialect::Uppaal`].
    pub priority: i32,
    pub locations: Arena<LocationId, Location>,
    /// At least one, each once.
    pub initial: Vec<LocationId>,
    pub edges: Arena<EdgeId, Edge>,
    pub span: Span,
}

/// A place in the author's drawing. The second coordinate grows downwards.
pub(crate) type Point = (i32, i32);

#[derive(Clone, Debug, Default)]
pub(crate) struct Location {
    pub name: String,
    /// Conditions without temporal operators. Each holds at every instant in the location, and,
    /// over the values and clocks just before the instant, whenever an edge of the automaton
    /// fires from it, a self-loop included.
    pub invariants: Vec<FormulaId>,
    /// Whether some edge must fire eventually.
    pub live: bool,
    pub urgency: Urgency,
    pub stopwatches: Vec<Stopwatch>,
    pub position: Option<Point>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Urgency {
    #[default]
    Lazy,
    /// No time passes here.
    Urgent,
    /// Nor that, and the next step moves an automaton that is in such a location.
    Committed,
}

/// A clock that stands still in a location while a condition, which reads no clock, holds.
#[derive(Clone, Debug)]
pub(crate) struct Stopwatch {
    pub clock: Element<ClockId>,
    pub stopped: FormulaId,
}

#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub from: LocationId,
    pub to: LocationId,
    /// A condition without temporal operators. `and`, `or` and `implies` stop at the operand that
    /// decides them, from the left; if an undefined term is met before that, the edge cannot fire.
    pub guard: Option<FormulaId>,
    pub message: Option<Message>,
    /// Each clock at most once.
    pub resets: Vec<Reset>,
    pub updates: Vec<Update>,
    /// Another tool's statements, which are evaluated in turn after the updates.
    pub effects: Vec<TermId>,
    /// No time passes while it is enabled. It has no message, and no clock in its guard.
    pub urgent: bool,
    /// The values of its `select`, which has made one edge for each choice.
    pub selected: Vec<(String, i64)>,
    /// The corners of its line in the author's drawing.
    pub bends: Vec<Point>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reset {
    pub clock: ClockId,
    /// None is 0. It reads the state before the step, and is undefined if negative. Of two resets
    /// of one clock in a step, the later one in the order of the updates counts.
    pub value: Option<Amount>,
}

impl Edge {
    /// An edge that is always open and does nothing.
    pub fn new(from: LocationId, to: LocationId, span: Span) -> Edge {
        Edge {
            from,
            to,
            guard: None,
            message: None,
            resets: Vec::new(),
            updates: Vec::new(),
            effects: Vec::new(),
            urgent: false,
            selected: Vec::new(),
            bends: Vec::new(),
            span,
        }
    }

    /// The clocks of its resets.
    pub fn reset_clocks(&self) -> impl Iterator<Item = ClockId> {
        self.resets.iter().map(|reset| reset.clock)
    }

    pub fn resets_clock(&self, clock: ClockId) -> bool {
        self.reset_clocks().any(|reset| reset == clock)
    }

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
    /// It fires only in a [`SyncVector`] that lists its automaton with this channel.
    Join,
}

/// Automata that move together, each by an edge that joins on the listed channel. Their updates
/// run in the order of the list. At least one automaton moves.
#[derive(Clone, Debug)]
pub(crate) struct SyncVector {
    pub members: Vec<SyncMember>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct SyncMember {
    pub automaton: AutomatonId,
    pub channel: ChannelId,
    /// It is left out if, and only if, its location has no such edge, whatever the guards.
    pub weak: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Update {
    pub target: Element<VariableId>,
    pub value: TermId,
    pub span: Span,
}
