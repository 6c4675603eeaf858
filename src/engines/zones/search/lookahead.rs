//! The use of more cores: the nodes that wait are expanded ahead of their turn, side by side.
//!
//! Each thread drops the successors that the graph already subsumes, which most are. One thread then
//! adds the rest, node by node in the order of the plain search.
//!
//! Guarantee: the nodes and their order are those of a search on one core. A successor that was
//! subsumed stays so, since a node only ever gives way to one that subsumes it.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use super::expander::{NodeExpander, Subsumption};
use super::graph::{Arrival, NodeKey, Unseen, ZoneGraph};
use super::ids::NodeId;
use crate::base::{Halt, side_by_side};

/// Long enough to pay for starting the threads, and short enough for their results to stay in the cache.
const TIME_PER_ROUND: Duration = Duration::from_millis(5);
/// Nor does a thread keep more bytes of zones than this, however wide the model is.
const MOST_BYTES: usize = 2 << 20;
/// A thread takes this many nodes at a time.
const NODES_IN_A_SHARE: usize = 4;

/// A successor that may be new, or that ends an arc.
pub(super) struct Candidate {
    pub arrival: Arrival,
    /// The number of its arc's obligations, if it has an arc.
    pub obligations: Option<u32>,
    pub known: Result<NodeId, Unseen>,
    packed: Range<usize>,
    encoded: Range<usize>,
}

pub(super) struct Expansion {
    /// Its node's position among those that waited.
    rank: usize,
    pub node: NodeId,
    pub transitions: usize,
    pub is_reduced: bool,
    worker: usize,
    successors: Range<usize>,
}

/// What one thread has made in a round.
#[derive(Default)]
struct Output {
    expansions: Vec<Expansion>,
    successors: Vec<Candidate>,
    cells: Vec<u64>,
    bytes: Vec<u8>,
    halt: Option<Halt>,
}

#[derive(Default)]
pub(super) struct Lookahead<'a> {
    /// For the threads other than the search's own.
    pub helpers: Vec<NodeExpander<'a>>,
    outputs: Vec<Output>,
    ready: VecDeque<Expansion>,
    /// How many more nodes the search takes by itself, after a round that left it nothing.
    rest: usize,
}

impl<'a> Lookahead<'a> {
    pub fn is_used_up(&self) -> bool {
        self.ready.is_empty() && self.rest == 0
    }

    /// The expansion of the node whose turn it is, if that was made.
    pub fn take(&mut self, node: NodeId) -> Option<Expansion> {
        self.rest = self.rest.saturating_sub(1);
        self.ready.front().filter(|it| it.node == node)?;
        self.ready.pop_front()
    }

    pub fn successor(&self, expansion: &Expansion, at: usize) -> Option<(&Candidate, NodeKey<'_>)> {
        let Output { successors, cells, bytes, .. } = &self.outputs[expansion.worker];
        let it = successors[expansion.successors.clone()].get(at)?;
        Some((
            it,
            NodeKey { packed: &cells[it.packed.clone()], encoded: &bytes[it.encoded.clone()] },
        ))
    }

    /// Expands the first of the `waiting` nodes, with `own` and with this many helpers.
    pub fn fill(
        &mut self,
        (own, helpers): (&mut NodeExpander<'a>, usize),
        search: (&ZoneGraph, &Subsumption),
        waiting: &VecDeque<NodeId>,
    ) -> Result<(), Halt> {
        self.outputs.resize_with(helpers + 1, Output::default);
        let expanders = std::iter::once(own).chain(&mut self.helpers);
        let mut workers: Vec<_> = expanders.zip(&mut self.outputs).enumerate().collect();
        let (next, began) = (AtomicUsize::new(0), Instant::now());
        side_by_side(&mut workers, |(worker, (expander, output))| {
            output.successors.clear();
            output.cells.clear();
            output.bytes.clear();
            while output.halt.is_none()
                && output.bytes.len() <= MOST_BYTES
                && began.elapsed() < TIME_PER_ROUND
            {
                let first = next.fetch_add(NODES_IN_A_SHARE, Ordering::Relaxed);
                if first >= waiting.len() {
                    break;
                }
                let mut share = (first..).zip(waiting.range(first..).take(NODES_IN_A_SHARE));
                let expand = |(rank, &node)| output.expand(expander, search, (*worker, rank, node));
                output.halt = share.try_for_each(expand).err();
            }
        });
        self.ready.extend(self.outputs.iter_mut().flat_map(|it| it.expansions.drain(..)));
        self.rest = if self.ready.is_empty() { next.into_inner() } else { 0 };
        self.ready.make_contiguous().sort_by_key(|it| it.rank);
        self.outputs.iter_mut().find_map(|it| it.halt.take()).map_or(Ok(()), Err)
    }
}

impl Output {
    /// A node from which a run can end, that has an arc of a new kind, or whose successors are too large,
    /// is left to the search itself.
    fn expand(
        &mut self,
        expander: &mut NodeExpander,
        search @ (graph, _): (&ZoneGraph, &Subsumption),
        (worker, rank, node): (usize, usize, NodeId),
    ) -> Result<(), Halt> {
        if !graph.is_kept(node) {
            return Ok(());
        }
        expander.list_transitions(graph, Some(node))?;
        let (first, transitions) = (self.successors.len(), expander.transitions.len());
        for choice in 0..transitions {
            if expander.is_skipped(choice) {
                continue;
            }
            if !expander.transitions[choice].has_target() || self.bytes.len() > MOST_BYTES {
                return Ok(());
            }
            let Some((arrival, is_arc)) = expander.follow(search, (Some(node), choice)) else {
                continue;
            };
            let (key, obligations) = (
                expander.buffers.key(),
                is_arc.then(|| graph.find_obligations(&expander.obligations)),
            );
            let known = graph.find(key, arrival.is_exact);
            if obligations == Some(None) {
                return Ok(());
            } else if known.is_err() || is_arc {
                let (cells, bytes) = (self.cells.len(), self.bytes.len());
                if known.is_err() {
                    self.cells.extend(key.packed);
                    self.bytes.extend(key.encoded);
                }
                let (packed, encoded) = (cells..self.cells.len(), bytes..self.bytes.len());
                let obligations = obligations.flatten();
                self.successors.push(Candidate { arrival, obligations, known, packed, encoded });
            }
        }
        let (successors, is_reduced) =
            (first..self.successors.len(), expander.transitions.is_reduced);
        self.expansions.push(Expansion { rank, node, transitions, is_reduced, worker, successors });
        Ok(())
    }
}
