//! The successors of one node. It only reads the graph, so several can work side by side.

use rustc_hash::FxHashSet;

use super::components::Obligations;
use super::graph::{Arrival, Buffers, ZoneGraph};
use super::ids::NodeId;
use super::symbolic::SymbolicState;
use crate::base::Halt;
use crate::engines::zones::space::Space;
use crate::engines::zones::symmetry::{Symmetry, Twins};
use crate::model::AutomatonId;
use crate::network::{Discrete, Status, Transition, Transitions};

/// A search has about this many matrices at hand, of eight bytes an entry.
const BYTES_PER_ENTRY: u64 = 8 * 8;

/// Where a zone may stand for a smaller one. A cycle that is closed in that way may not be real.
pub(crate) enum Subsumption {
    Everywhere,
    Except(FxHashSet<Vec<i64>>),
    /// Not after a recurrent transition.
    Transiently,
}

impl Subsumption {
    fn is_barred(&self, discrete: &Discrete) -> bool {
        match self {
            Subsumption::Everywhere => false,
            Subsumption::Except(discretes) => discretes.contains(discrete),
            Subsumption::Transiently => true,
        }
    }
}

pub(crate) struct NodeExpander<'a> {
    pub space: Box<dyn Space + 'a>,
    pub symmetry: &'a Symmetry,
    focus: &'a [AutomatonId],
    pub(super) state: SymbolicState,
    pub(super) transitions: Transitions,
    /// They hold the key of the last successor, and `obligations` those of its arc, if it has one.
    pub(super) buffers: Buffers,
    pub(super) obligations: Obligations,
    twins: Twins,
    /// How many steps were merged into the transitions that it has followed.
    pub merged: usize,
    /// The bytes that the process may hold, if a single zone could outgrow those.
    tight_memory: Option<u64>,
}

impl<'a> NodeExpander<'a> {
    pub fn new(
        space: Box<dyn Space + 'a>,
        (symmetry, focus): (&'a Symmetry, &'a [AutomatonId]),
        memory: u64,
    ) -> Self {
        let is_tight = !fits(space.network().count_clocks(), memory);
        NodeExpander {
            space,
            symmetry,
            focus,
            state: SymbolicState::default(),
            transitions: Transitions::default(),
            buffers: Buffers::default(),
            obligations: Obligations::default(),
            twins: Twins::default(),
            merged: 0,
            tight_memory: is_tight.then_some(memory),
        }
    }

    /// Lists the transitions from a node, or from before the start.
    pub(super) fn list_transitions(
        &mut self,
        graph: &ZoneGraph,
        node: Option<NodeId>,
    ) -> Result<(), Halt> {
        if let Some(node) = node {
            let SymbolicState { discrete, lu_bounds, zone, .. } = &mut self.state;
            graph.discrete_of(node, discrete);
            self.space.lu_bounds(discrete, lu_bounds);
            graph.zone_of(node, lu_bounds, zone, &mut self.buffers);
            self.symmetry.list_twins((discrete, lu_bounds, &self.buffers.lu_form), &mut self.twins);
            self.state.list_transitions(&mut *self.space, &mut self.transitions)?;
        } else {
            self.state.rewind();
            self.space.start(&mut self.transitions)?;
        }
        let Some(limit) = self.tight_memory else { return Ok(()) };
        self.transitions.iter().filter(|it| it.has_target()).try_for_each(|taken| {
            self.space.lu_bounds(&taken.target, &mut self.state.next.lu_bounds);
            fits(self.state.next.lu_bounds.len(), limit)
                .then_some(())
                .ok_or(Halt::OutOfMemory { limit })
        })
    }

    /// Whether a listed transition is the image of another, or lies outside the focus.
    pub(super) fn is_skipped(&self, choice: usize) -> bool {
        self.twins.is_mirrored(self.symmetry, &self.transitions, choice)
            || !self.focus.is_empty() && !self.is_in_focus(&self.transitions[choice])
    }

    /// Others take part only on a channel. To fire at the same instant is no reason.
    fn is_in_focus(&self, Transition { edges, sent, .. }: &Transition) -> bool {
        let mut inside = edges.iter().map(|it| self.focus.contains(&it.automaton));
        if sent.is_empty() { inside.all(|it| it) } else { inside.any(|it| it) }
    }

    /// Follows a listed transition that has a target, unless no valuation can. It also says whether
    /// the transition is an arc, which lies between two recurrent nodes.
    pub(super) fn follow(
        &mut self,
        (graph, subsumption): (&ZoneGraph, &Subsumption),
        (parent, choice): (Option<NodeId>, usize),
    ) -> Option<(Arrival, bool)> {
        let taken = &self.transitions[choice];
        self.state.follow(&*self.space, taken).then_some(())?;
        graph.encode(self.state.next.settle(&*self.space, self.symmetry, taken), &mut self.buffers);
        self.merged += taken.merged.last().map_or(0, |it| it.0 as usize + 1);
        let is_recurrent = taken.status == Status::Recurrent;
        let is_arc = is_recurrent && parent.is_some_and(|it| graph.nodes[it].is_recurrent);
        if is_arc {
            self.obligations.describe(taken, self.space.needs_divergence());
            self.obligations.fold(self.symmetry);
        }
        let is_exact = is_recurrent && subsumption.is_barred(&taken.target);
        Some((Arrival { parent, choice: choice as u32, is_recurrent, is_exact }, is_arc))
    }
}

fn fits(clocks: usize, memory: u64) -> bool {
    (clocks as u64).pow(2).saturating_mul(BYTES_PER_ENTRY) <= memory
}
