//! The nodes whose successors have yet to be made.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::ids::NodeId;

/// Which waiting node is taken next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    /// The oldest, which gives the shortest traces.
    Breadth,
    /// The same, but first one that has subsumed a node whose successors were already made.
    SubsumersFirst,
    /// The one that seems nearest to the goal, and of those the newest.
    Guided,
}

pub(super) struct Waiting {
    order: Order,
    queue: VecDeque<NodeId>,
    heap: BinaryHeap<(Reverse<u32>, NodeId)>,
}

impl Waiting {
    pub fn new(order: Order) -> Waiting {
        Waiting { order, queue: VecDeque::new(), heap: BinaryHeap::new() }
    }

    pub fn push(&mut self, node: NodeId, overtakes: bool, distance: impl FnOnce() -> u32) {
        match self.order {
            Order::Guided => self.heap.push((Reverse(distance()), node)),
            Order::SubsumersFirst if overtakes => self.queue.push_front(node),
            Order::SubsumersFirst | Order::Breadth => self.queue.push_back(node),
        }
    }

    /// The nodes that will be taken next, unless others overtake them. A guided search does not know.
    pub fn list_next(&self) -> &VecDeque<NodeId> {
        &self.queue
    }

    pub fn len(&self) -> usize {
        self.queue.len() + self.heap.len()
    }

    pub fn pop(&mut self) -> Option<NodeId> {
        self.queue.pop_front().or_else(|| Some(self.heap.pop()?.1))
    }
}
