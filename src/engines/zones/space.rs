//! What a search explores: one timed automaton, given by its transitions, that stands for a whole
//! question. Its discrete states are called *discrete states*.

use super::dbm::{
    Assignment, Clock, Constraint, Delay, Federation, LuBounds, Ticks, Valuations, Within,
};
use super::network::Network;
use crate::base::Halt;
use crate::model::{AutomatonId, ChannelId, EdgeRef, FormulaId, LocationId};
use crate::source::Span;

/// The locations, the variables, and then what the question remembers.
pub(super) type Discrete = [i64];

/// An *accepted* run ends in a [`Status::Final`] move, or else is infinite, has only
/// [`Status::Recurrent`] transitions from some point on, and meets each acceptance set again and again.
pub(super) trait Space {
    /// The least and greatest value of each word of a discrete state.
    fn layout(&self) -> Vec<(i64, i64)>;

    /// No bound is larger.
    fn max_constant(&self) -> Ticks;

    /// Whether time must go on for ever in an infinite run that is accepted.
    fn needs_divergence(&self) -> bool;

    /// The transitions into the first discrete states. They assign every clock.
    fn start(&mut self, transitions: &mut Transitions) -> Result<(), Halt>;

    /// The transitions from `discrete`: at least those that one of `among` can take. Final ones come last.
    /// Those with a target are real from any valuation that meets their guard.
    fn transitions(
        &mut self,
        discrete: &Discrete,
        among: &dyn Valuations,
        transitions: &mut Transitions,
    ) -> Result<(), Halt>;

    /// Along each transition, the constants are within these, and a bound rises only on assignment.
    fn lu_bounds(&self, discrete: &Discrete, lu_bounds: &mut LuBounds);

    fn network(&self) -> &Network<'_>;

    /// The formulas without temporal operators that the question reads, if it reads nothing else.
    fn list_observed(&self) -> Option<Vec<FormulaId>>;

    /// A guess at how far a discrete state is from an accepted run.
    fn distance(&mut self, discrete: &Discrete) -> u32;

    /// Hears of the valuations that take a final transition.
    fn finish(&mut self, _place: &Discrete, _taking: Within) -> Reception {
        Reception::Decisive
    }

    /// The valuations through which a run may wait in `discrete`.
    fn waiting(&mut self, discrete: &Discrete) -> Federation;

    /// Whether, in the transitions given so far, it has had to depart from its question.
    fn has_overflowed(&self) -> bool {
        false
    }
}

/// What an infinite run must do again and again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum AcceptanceSet {
    /// Let some time pass.
    Progress,
    /// Fire an edge.
    Act,
    /// Keep this automaton from resting in a `live` location.
    Leave(u32),
    /// Give this tester of an `until` what it waits for.
    Fulfil(u32),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Status {
    /// No accepted run takes it infinitely often.
    #[default]
    Transient,
    Recurrent,
    /// It answers the question, and has only a guard.
    Final(Finish),
    /// It goes wrong, and has only a guard and edges.
    Fault(Fault),
}

/// How a run goes on after a final transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Finish {
    Here,
    /// It waits for as long as the invariants allow.
    Wait,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    /// In this part of an edge, a value or an index leaves its range.
    OutOfRange(EdgeRef, Span),
    /// Any other undefined term.
    Undefined,
    /// This location lets no more time pass, and no edge can fire.
    Stall(AutomatonId, LocationId),
}

/// What a space makes of a final transition that can be taken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reception {
    /// An earlier one was as good.
    Ignored,
    /// It is the best so far.
    Noted,
    Decisive,
}

/// In this order: the guard holds, the assignments happen at once, `entry` holds, and time passes
/// within `stay`.
#[derive(Clone, Debug, Default)]
pub(super) struct Transition {
    pub status: Status,
    /// Whether it is a step of the model, and so a state of the trace.
    pub is_step: bool,
    /// In the order of their updates.
    pub edges: Vec<EdgeRef>,
    pub sent: Vec<ChannelId>,
    pub guard: Vec<Constraint>,
    /// At most one for each clock.
    pub assignments: Vec<Assignment>,
    pub target: Vec<i64>,
    pub entry: Vec<Constraint>,
    pub delay: Delay,
    /// Upper bounds.
    pub stay: Vec<Constraint>,
    pub stopped: Vec<Clock>,
    /// The acceptance sets that it does not meet, in order.
    pub unmet: Vec<AcceptanceSet>,
}

impl Transition {
    pub fn has_target(&self) -> bool {
        matches!(self.status, Status::Transient | Status::Recurrent)
    }

    /// The clocks that it bounds from above.
    pub fn bounded(&self) -> impl Iterator<Item = Clock> {
        let constraints = self.guard.iter().chain(&self.entry).chain(&self.stay);
        constraints.filter(|it| it.is_upper()).map(|it| it.left)
    }

    /// The clocks that do not simply run on.
    pub fn interrupted(&self) -> impl Iterator<Item = Clock> {
        self.assignments.iter().map(|it| it.clock).chain(self.stopped.iter().copied())
    }
}

/// A list that keeps the memory of its transitions when it is cleared.
#[derive(Default)]
pub(super) struct Transitions {
    all: Vec<Transition>,
    len: usize,
}

impl Transitions {
    pub fn clear(&mut self) {
        self.len = 0;
    }

    pub fn pop(&mut self) {
        self.len -= 1;
    }

    /// Adds a transition that does nothing and leads to `target`.
    pub fn add(&mut self, target: &Discrete) -> &mut Transition {
        let added = self.add_copy(&Transition::default());
        added.target.extend_from_slice(target);
        added
    }

    /// Adds a copy of the transition at this position.
    pub fn repeat(&mut self, at: usize) -> &mut Transition {
        let original = std::mem::take(&mut self.all[at]);
        self.add_copy(&original);
        self.all[at] = original;
        &mut self.all[self.len - 1]
    }

    pub fn add_copy(&mut self, original: &Transition) -> &mut Transition {
        if self.len == self.all.len() {
            self.all.push(Transition::default());
        }
        self.len += 1;
        let copy = &mut self.all[self.len - 1];
        (copy.status, copy.is_step, copy.delay) =
            (original.status, original.is_step, original.delay);
        copy.edges.clone_from(&original.edges);
        copy.sent.clone_from(&original.sent);
        copy.guard.clone_from(&original.guard);
        copy.assignments.clone_from(&original.assignments);
        copy.target.clone_from(&original.target);
        copy.entry.clone_from(&original.entry);
        copy.stay.clone_from(&original.stay);
        copy.stopped.clone_from(&original.stopped);
        copy.unmet.clone_from(&original.unmet);
        copy
    }

    /// Takes all transitions out of the list.
    pub fn drain(&mut self) -> Vec<Transition> {
        let taken = self.to_vec();
        self.clear();
        taken
    }
}

impl std::ops::Deref for Transitions {
    type Target = [Transition];
    fn deref(&self) -> &[Transition] {
        &self.all[..self.len]
    }
}

impl std::ops::DerefMut for Transitions {
    fn deref_mut(&mut self) -> &mut [Transition] {
        &mut self.all[..self.len]
    }
}
