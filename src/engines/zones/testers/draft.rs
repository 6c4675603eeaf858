//! One way for the testers to take a segment, while it is being worked out.

use super::formula::NnfId;
use super::{Reaction, Testers, Want};
use crate::base::{Arena, Id};
use crate::network::{AcceptanceSet, Anywhere, Assignment, Clock, Constraint, Valuations};

/// A behaviour is cut into segments, on each of which every subformula keeps its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Segment {
    /// The first position.
    First,
    /// Any other single position.
    Point,
    /// The positions of an open stretch of time.
    Open,
}

#[derive(Clone)]
pub(super) struct Draft<'a> {
    pub testers: &'a Testers,
    pub segment: Segment,
    /// Boxed, since a draft is passed on far more often than it is copied.
    pub reaction: Box<Reaction>,
    /// For a determined node, its value. For any other, whether it is asked to hold.
    pub holds: Arena<NnfId, bool>,
    /// Whether each node may be asked on a later segment.
    pub wanted: Arena<NnfId, Want>,
}

impl Draft<'_> {
    pub fn is_open(&self) -> bool {
        self.segment == Segment::Open
    }

    /// The first word of the discrete state that belongs to the node.
    pub fn word(&mut self, node: NnfId) -> &mut i64 {
        &mut self.reaction.words[self.testers.homes[node].words.start]
    }

    /// The node's first clock.
    pub fn clock(&self, node: NnfId) -> Clock {
        self.testers.homes[node].clock
    }

    /// The value of a node that is determined.
    pub fn known(&self, node: NnfId) -> Option<bool> {
        self.testers.determined[node].then_some(self.holds[node])
    }

    /// Makes sure that `node` holds throughout the segment.
    pub fn ask(mut self, node: NnfId) -> Option<Self> {
        self.request(node).then_some(self)
    }

    /// As [`Draft::ask`], without moving the draft. False if `node` is known not to hold.
    pub fn request(&mut self, node: NnfId) -> bool {
        self.holds[node] = self.known(node).unwrap_or(true);
        self.holds[node]
    }

    /// Each guess of whether `node` holds. In negation normal form a guess of false is always
    /// sound, so it is the only one made if a guess of true would be `useless`.
    pub fn guess(self, node: NnfId, useless: bool) -> Vec<(Self, bool)> {
        match self.known(node) {
            Some(value) => vec![(self, value)],
            None if self.holds[node] => vec![(self, true)],
            None if useless => vec![(self, false)],
            None => [(self.clone(), false)]
                .into_iter()
                .chain(self.ask(node).map(|it| (it, true)))
                .collect(),
        }
    }

    pub fn reset(&mut self, clock: Clock) {
        if !self.reaction.resets.contains(&Assignment::reset(clock)) {
            self.reaction.resets.push(Assignment::reset(clock));
        }
    }

    /// Goes on only if the clocks, as they are now, meet `constraint`.
    pub fn require(self, constraint: Constraint) -> Option<Self> {
        let constraint = constraint.before(&self.reaction.resets);
        self.add_guard(constraint)
    }

    /// The cases in which `constraint` holds, and in which it does not.
    pub fn split(self, constraint: Constraint) -> (Option<Self>, Option<Self>) {
        let constraint = constraint.before(&self.reaction.resets);
        match decide(constraint) {
            Some(true) => (Some(self), None),
            Some(false) => (None, Some(self)),
            None => (self.clone().add_guard(constraint), self.add_guard(!constraint)),
        }
    }

    /// `constraint` speaks of the clocks as they were before the reaction's resets.
    fn add_guard(mut self, constraint: Constraint) -> Option<Self> {
        if let Some(holds) = decide(constraint) {
            return holds.then_some(self);
        }
        self.reaction.guard.push(constraint);
        Anywhere::EXACT.admits(&self.reaction.guard).then_some(self)
    }

    /// Leaves the transition out of the node's acceptance set, since its goal is still to come.
    pub fn postpone(mut self, node: NnfId) -> Self {
        self.reaction.unmet.push(AcceptanceSet::Fulfil(node.index() as u32));
        self
    }
}

/// The truth of a constraint that depends on no clock, as one on a clock that was just reset.
fn decide(constraint: Constraint) -> Option<bool> {
    (constraint.left == constraint.right).then(|| Anywhere::EXACT.admits(&[constraint]))
}
