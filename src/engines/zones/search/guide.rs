//! The order of a guided search: best first, by the distance to the goal and by novelty.
//!
//! A node is *novel* if it is the first to give some word of the discrete state its value, and its *age*
//! counts the steps since its last novel ancestor. The distance is only a guess, and often flat. Staying
//! near what is new then climbs to the values that are hard to come by. No one weighting suits all
//! models, so several queues take turns.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::ids::NodeId;
use crate::base::Id;
use crate::network::Discrete;

/// What each queue takes the least of, from the distance and the age. Of equals it takes the newest.
const PRIORITIES: [fn(u32, u32) -> Priority; 3] = [
    |distance, _| (distance, 0),
    |distance, age| (distance, age),
    |distance, age| (distance.saturating_add(age / 4), 0),
];

type Priority = (u32, u32);
type PriorityQueue = BinaryHeap<(Reverse<Priority>, NodeId)>;

#[derive(Default)]
pub(super) struct Guide {
    queues: [PriorityQueue; PRIORITIES.len()],
    turn: usize,
    /// By node, while it waits.
    ages: Vec<Option<u32>>,
    waiting: usize,
    /// That of the node that was taken last.
    age: u32,
    /// Each word with each value that a step has changed it to.
    met: FxHashSet<(usize, i64)>,
}

impl Guide {
    /// Adds a successor of the node that was taken last, whose discrete state is `source`.
    pub fn push(&mut self, node: NodeId, (source, target): (&Discrete, &Discrete), distance: u32) {
        let changed = source.iter().zip(target).enumerate().filter(|(_, (old, new))| old != new);
        let is_novel =
            changed.fold(false, |any, (slot, (_, &new))| self.met.insert((slot, new)) | any);
        let age = if is_novel { 0 } else { self.age + 1 };
        for (queue, key) in self.queues.iter_mut().zip(PRIORITIES) {
            queue.push((Reverse(key(distance, age)), node));
        }
        self.ages.resize(node.index(), None);
        self.ages.push(Some(age));
        self.waiting += 1;
    }

    pub fn len(&self) -> usize {
        self.waiting
    }

    pub fn pop(&mut self) -> Option<NodeId> {
        self.turn = (self.turn + 1) % PRIORITIES.len();
        loop {
            let (_, node) = self.queues[self.turn].pop()?;
            if let Some(age) = self.ages[node.index()].take() {
                (self.age, self.waiting) = (age, self.waiting - 1);
                return Some(node);
            }
        }
    }
}
