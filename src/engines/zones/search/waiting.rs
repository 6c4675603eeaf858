//! The nodes whose successors have yet to be made.

use std::collections::VecDeque;

use super::guide::Guide;
use super::ids::NodeId;

/// Which waiting node is taken next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    /// The oldest, which gives the shortest traces.
    Breadth,
    /// The same, but first one that has subsumed a node whose successors were already made.
    SubsumersFirst,
    /// One that seems near to the goal, or to something new.
    Guided,
}

pub(super) struct Waiting {
    order: Order,
    queue: VecDeque<NodeId>,
    /// It has the nodes in place of the queue, if the search is guided.
    pub guide: Option<Guide>,
}

impl Waiting {
    pub fn new(order: Order) -> Waiting {
        Waiting {
            order,
            queue: VecDeque::new(),
            guide: (order == Order::Guided).then(Guide::default),
        }
    }

    pub fn push(&mut self, node: NodeId, overtakes: bool) {
        match self.order == Order::SubsumersFirst && overtakes {
            true => self.queue.push_front(node),
            false => self.queue.push_back(node),
        }
    }

    /// The nodes that will be taken next, unless others overtake them. A guided search does not know.
    pub fn list_next(&self) -> &VecDeque<NodeId> {
        &self.queue
    }

    pub fn len(&self) -> usize {
        self.queue.len() + self.guide.as_ref().map_or(0, Guide::len)
    }

    pub fn pop(&mut self) -> Option<NodeId> {
        self.queue.pop_front().or_else(|| self.guide.as_mut()?.pop())
    }
}
