//! Symbolic transitions: what a step asks of the clocks and does to them, and where it leads.

use super::constraint::{Assignment, Clock, Constraint, Delay};
use crate::model::{AutomatonId, ChannelId, EdgeRef, LocationId};
use crate::source::Span;

/// A discrete state: the locations, the variables, and then what a question remembers.
pub(crate) type Discrete = [i64];

/// A set of transitions that an accepted infinite run takes again and again, as in a generalised
/// Büchi automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum AcceptanceSet {
    /// Those that let some time pass.
    Progress,
    /// Those that fire an edge.
    Act,
    /// Those that keep this automaton from resting in a `live` location.
    Leave(u32),
    /// Those that give this tester of an `until` what it waits for.
    Fulfil(u32),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Status {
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
pub(crate) enum Finish {
    Here,
    /// It waits for as long as the invariants allow.
    Wait,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// In this part of an edge, a value or an index leaves its range.
    OutOfRange(EdgeRef, Span),
    /// Any other undefined term.
    Undefined,
    /// This location lets no more time pass, and no edge can fire.
    Stall(AutomatonId, LocationId),
}

/// In this order: the guard holds, the assignments happen at once, `entry` holds, and time passes
/// within `stay`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Transition {
    pub status: Status,
    /// Whether it is a step of the model, and so a state of the trace.
    pub is_step: bool,
    /// In the order of their updates.
    pub edges: Vec<EdgeRef>,
    pub sent: Vec<ChannelId>,
    /// The edges of further steps at the same instant, each with the number of its step.
    pub merged: Vec<(u32, EdgeRef)>,
    pub guard: Vec<Constraint>,
    /// At most one for each clock.
    pub assignments: Vec<Assignment>,
    pub target: Vec<i64>,
    pub entry: Vec<Constraint>,
    pub delay: Delay,
    /// Upper bounds.
    pub stay: Vec<Constraint>,
    pub stopped: Vec<Clock>,
    /// The acceptance sets that it is not in, sorted.
    pub unmet: Vec<AcceptanceSet>,
    /// In a space that rewrites the transitions of another: which of those it stands for.
    pub original: u32,
}

impl Transition {
    pub fn has_target(&self) -> bool {
        matches!(self.status, Status::Transient | Status::Recurrent)
    }

    /// The edges of each step of the model that it takes.
    pub fn list_steps(&self) -> impl Iterator<Item = Vec<EdgeRef>> {
        let later = self.merged.chunk_by(|a, b| a.0 == b.0);
        let later = later.map(|step| step.iter().map(|it| it.1).collect());
        self.is_step.then(|| self.edges.clone()).into_iter().chain(later)
    }

    /// What the clocks must meet just before it.
    pub fn list_conditions(&self) -> impl Iterator<Item = Constraint> {
        let entry = self.entry.iter().map(|it| it.before(&self.assignments));
        self.guard.iter().copied().chain(entry)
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
pub(crate) struct Transitions {
    all: Vec<Transition>,
    len: usize,
    /// Whether a partial-order reduction has left some out.
    pub is_reduced: bool,
}

impl Transitions {
    pub fn clear(&mut self) {
        (self.len, self.is_reduced) = (0, false);
    }

    /// Keeps these transitions, in their order.
    pub fn retain(&mut self, mut keeps: impl FnMut(&Transition) -> bool) {
        let count = std::mem::take(&mut self.len);
        for at in 0..count {
            if keeps(&self.all[at]) {
                self.all.swap(self.len, at);
                self.len += 1;
            }
        }
    }

    pub fn pop(&mut self) {
        self.len -= 1;
    }

    /// Adds a transition that does nothing and leads to `target`.
    pub fn add(&mut self, target: &Discrete) -> &mut Transition {
        let added = self.next_free();
        (added.status, added.is_step, added.delay) = Default::default();
        added.edges.clear();
        added.sent.clear();
        added.merged.clear();
        added.guard.clear();
        added.assignments.clear();
        added.entry.clear();
        added.stay.clear();
        added.stopped.clear();
        added.unmet.clear();
        added.target.clear();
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

    fn next_free(&mut self) -> &mut Transition {
        if self.len == self.all.len() {
            self.all.push(Transition::default());
        }
        self.len += 1;
        &mut self.all[self.len - 1]
    }

    pub fn add_copy(&mut self, original: &Transition) -> &mut Transition {
        let copy = self.next_free();
        (copy.status, copy.is_step, copy.delay, copy.original) =
            (original.status, original.is_step, original.delay, original.original);
        copy.edges.clone_from(&original.edges);
        copy.sent.clone_from(&original.sent);
        copy.merged.clone_from(&original.merged);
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
