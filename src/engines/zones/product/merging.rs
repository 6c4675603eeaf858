//! Statement merging: a committed state that is only passed through is not stored.
//!
//! A step into a committed state is merged with the step out of it, if that is the only one, every
//! valuation can take it, and it is invisible.
//!
//! Guarantee: the runs are those of the model with such states left out. Each of them lasts no time, has
//! no fault, is not stuck, and agrees with the next state on all else that the question reads.

use super::delays::{Delays, Hold};
use super::observed::Observed;
use crate::model::Cell;
use crate::network::{
    Anywhere, Clock, Invariant, Network, Transition, Transitions, Valuations, clock_of,
};

/// A loop of committed steps must come to a state that is stored.
const MOST_MERGED: u32 = 64;
/// Of more committed automata than make one handshake, mostly several can move.
const MOST_COMMITTED: usize = 2;

pub(super) struct Merger {
    observed: Observed,
    /// The words and the clocks that the question reads.
    slots: Vec<usize>,
    clocks: Vec<Clock>,
    next: Transitions,
    /// That of the state that is being passed.
    invariant: Invariant,
}

impl Merger {
    /// There is none for a network with no committed location.
    pub fn new(network: &Network, observed: Observed) -> Option<Merger> {
        let slot = |cell: &Cell| {
            if let Cell::Variable(id) = cell { Some(network.slot(*id)) } else { None }
        };
        network.may_commit().then(|| Merger {
            slots: observed.cells.iter().filter_map(slot).collect(),
            clocks: observed.cells.iter().filter_map(|it| it.clock()).map(clock_of).collect(),
            observed,
            next: Transitions::default(),
            invariant: Invariant::new(network.anywhere),
        })
    }

    /// Adds to a step, which has yet to enter its target, those that may be merged with it.
    pub fn extend(&mut self, delays: &mut Delays, step: &mut Transition, hold: Hold) {
        for number in 0..MOST_MERGED {
            if !self.find_next(delays, &mut step.target) {
                return;
            }
            if number == 0 {
                delays.read_invariant(&mut step.target, hold);
                std::mem::swap(&mut self.invariant, &mut delays.invariant);
            }
            if !self.is_next_sure(delays, hold) {
                return;
            }
            if number == 0 {
                let entry = self.invariant.common.iter().map(|it| it.before(&step.assignments));
                step.guard.extend(entry);
            }
            let next = &mut self.next[0];
            step.assignments.retain(|own| next.assignments.iter().all(|it| it.clock != own.clock));
            step.assignments.extend(&next.assignments);
            step.merged.extend(next.edges.iter().map(|&edge| (number, edge)));
            std::mem::swap(&mut step.target, &mut next.target);
            std::mem::swap(&mut self.invariant, &mut delays.invariant);
        }
    }

    /// Whether `discrete` is committed, and has one step, which has no guard and is invisible.
    fn find_next(
        &mut self,
        Delays { network, scratch, .. }: &mut Delays,
        discrete: &mut [i64],
    ) -> bool {
        if !(1..=MOST_COMMITTED).contains(&network.count_committed(discrete))
            || !network.find_sole_step(discrete, scratch, &mut self.next)
        {
            return false;
        }
        let next = &self.next[0];
        next.has_target()
            && next.guard.is_empty()
            && next
                .assignments
                .iter()
                .all(|it| it.source == Clock::ZERO && !self.clocks.contains(&it.clock))
            && self.slots.iter().all(|&slot| next.target[slot] == discrete[slot])
            && !next.edges.iter().any(|&it| self.observed.sees_move(network.system, it))
    }

    /// Whether that step can enter its target, with no fault, from all of the invariant that it leaves.
    fn is_next_sure(&mut self, delays: &mut Delays, hold: Hold) -> bool {
        let (Transition { target, assignments, .. }, left) = (&mut self.next[0], &self.invariant);
        delays.read_invariant(target, hold);
        let Delays { network, scratch, invariant: entered, .. } = delays;
        let mut entry = entered.common.iter().map(|it| it.before(assignments));
        [left, entered].iter().all(|it| it.is_convex() && it.undefined.is_empty())
            && (assignments.is_empty() && entered.common == left.common
                || entry.all(|it| left.implies(it) || !Anywhere::EXACT.admits(&[!it])))
            && network.list_stopped(target, scratch, &mut Vec::new())
    }
}
