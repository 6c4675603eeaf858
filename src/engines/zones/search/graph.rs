//! The nodes and arcs that a search has found.

use rustc_hash::FxHashMap;

use super::components::Obligations;
use super::discrete::DiscreteTable;
use super::ids::{Arc, DiscreteId, NodeId};
use super::passed::PassedList;
use super::records::Relation;
use crate::base::{Arena, Id};
use crate::engines::zones::dbm::{Dbm, LuBounds, extrapolate};
use crate::engines::zones::space::Space;
use crate::network::Discrete;

#[derive(Clone, Copy)]
pub(super) struct ZoneNode {
    discrete: DiscreteId,
    /// The start's nodes are their own parents.
    parent: NodeId,
    /// Which of the parent's transitions leads here.
    choice: u32,
    /// The node that has subsumed it, or itself.
    subsumer: NodeId,
    pub is_recurrent: bool,
    pub is_expanded: bool,
    /// Whether a partial-order reduction has left some of its transitions out.
    pub is_reduced: bool,
}

#[derive(Clone)]
pub(crate) struct ZoneGraph {
    discretes: DiscreteTable,
    passed: PassedList,
    pub(super) nodes: Arena<NodeId, ZoneNode>,
    arcs: Vec<Arc>,
    pub obligations: Vec<Obligations>,
    obligation_numbers: FxHashMap<Obligations, u32>,
}

/// Room for the graph's own forms of a discrete state and a zone.
#[derive(Default)]
pub(crate) struct Buffers {
    packed: Vec<u64>,
    encoded: Vec<u8>,
    /// That of the last zone that was asked for.
    pub lu_form: Vec<i64>,
}

impl Buffers {
    pub(super) fn key(&self) -> NodeKey<'_> {
        NodeKey { packed: &self.packed, encoded: &self.encoded }
    }
}

/// A discrete state and an LU form, as the graph stores them.
#[derive(Clone, Copy)]
pub(super) struct NodeKey<'a> {
    pub packed: &'a [u64],
    pub encoded: &'a [u8],
}

/// How a zone was reached.
#[derive(Clone, Copy)]
pub(super) struct Arrival {
    pub parent: Option<NodeId>,
    pub choice: u32,
    pub is_recurrent: bool,
    /// Whether only an equal zone may stand for it.
    pub is_exact: bool,
}

/// The first nodes that a zone has yet to be compared with: as one that may subsume it, and as one
/// that it may subsume.
#[derive(Clone, Copy)]
pub(super) struct Unseen {
    subsumers: NodeId,
    subsumed: NodeId,
}

impl Unseen {
    /// Any node may subsume the zone, but the zone subsumes none that is older than `first`.
    pub fn sparing_before(first: NodeId) -> Unseen {
        Unseen { subsumed: first, ..Unseen::all() }
    }

    pub fn all() -> Unseen {
        Unseen { subsumers: NodeId::new(0), subsumed: NodeId::new(0) }
    }
}

pub(super) enum Insertion {
    Known(NodeId),
    /// With whether it subsumes a node that was expanded.
    New(NodeId, bool),
}

impl ZoneGraph {
    pub(super) fn new(space: &dyn Space) -> ZoneGraph {
        ZoneGraph {
            discretes: DiscreteTable::new(&space.layout()),
            passed: PassedList::new(space.max_constant()),
            nodes: Arena::default(),
            arcs: Vec::new(),
            obligations: Vec::new(),
            obligation_numbers: FxHashMap::default(),
        }
    }

    pub fn bytes(&self) -> usize {
        // Waiting nodes are listed once more, and the search for cycles makes a graph of the arcs.
        let lists = (size_of::<ZoneNode>() + size_of::<NodeId>()) * self.nodes.len()
            + 6 * size_of::<Arc>() * self.arcs.len();
        lists + self.discretes.bytes() + self.passed.bytes()
    }

    /// How many nodes it has, subsumed ones too.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Leaves the key of a symbolic state in `buffers`.
    pub(super) fn encode(&self, (discrete, lu_form): (&Discrete, &[i64]), buffers: &mut Buffers) {
        self.discretes.pack(discrete, &mut buffers.packed);
        self.passed.encode(lu_form, &mut buffers.encoded);
    }

    /// A node that stands for a zone; or else what is left to do for it when more nodes have come.
    pub(super) fn find(
        &self,
        NodeKey { packed, encoded }: NodeKey,
        is_exact: bool,
    ) -> Result<NodeId, Unseen> {
        let (first, next) = (NodeId::new(0), NodeId::new(self.nodes.len()));
        let discrete = self.discretes.find(packed);
        let find = |relation| self.passed.find((discrete?, first), encoded, relation);
        find(if is_exact { Relation::Equals } else { Relation::Subsumes }).ok_or_else(|| {
            let subsumes_some = !is_exact && find(Relation::IsSubsumed).is_some();
            Unseen { subsumers: next, subsumed: if subsumes_some { first } else { next } }
        })
    }

    pub(super) fn insert(
        &mut self,
        NodeKey { packed, encoded }: NodeKey,
        arrival: Arrival,
        unseen: Unseen,
    ) -> Insertion {
        let Arrival { parent, choice, is_recurrent, is_exact } = arrival;
        let discrete = self.discretes.intern(packed);
        let relation = if is_exact { Relation::Equals } else { Relation::Subsumes };
        if let Some(known) = self.passed.find((discrete, unseen.subsumers), encoded, relation) {
            return Insertion::Known(known);
        }
        let (node, mut overtakes) = (NodeId::new(self.nodes.len()), false);
        if !is_exact {
            self.passed.remove_subsumed((discrete, unseen.subsumed), encoded, |subsumed| {
                self.nodes[subsumed].subsumer = node;
                overtakes |= self.nodes[subsumed].is_expanded;
            });
        }
        self.passed.add(discrete, node, encoded);
        let parent = parent.unwrap_or(node);
        self.nodes.push(ZoneNode {
            discrete,
            parent,
            choice,
            subsumer: node,
            is_recurrent,
            is_expanded: false,
            is_reduced: false,
        });
        Insertion::New(node, overtakes)
    }

    pub(super) fn find_obligations(&self, obligations: &Obligations) -> Option<u32> {
        self.obligation_numbers.get(obligations).copied()
    }

    pub(super) fn intern_obligations(&mut self, obligations: &Obligations) -> u32 {
        self.find_obligations(obligations).unwrap_or_else(|| {
            self.obligation_numbers.insert(obligations.clone(), self.obligations.len() as u32);
            self.obligations.push(obligations.clone());
            self.obligations.len() as u32 - 1
        })
    }

    pub(super) fn connect(&mut self, arc: Arc) {
        self.arcs.push(arc);
    }

    /// Whether nothing subsumes the node.
    pub fn is_kept(&self, node: NodeId) -> bool {
        self.nodes[node].subsumer == node
    }

    pub fn list_nodes(&self) -> impl Iterator<Item = NodeId> {
        self.nodes.ids().filter(|&it| self.is_kept(it))
    }

    /// The nodes that are kept, with the numbers of their discrete states, and in the order of those.
    pub fn list_by_discrete(&self) -> Vec<(usize, NodeId)> {
        let mut nodes: Vec<_> =
            self.list_nodes().map(|it| (self.nodes[it].discrete.index(), it)).collect();
        nodes.sort_unstable();
        nodes
    }

    /// The arcs between the nodes that are kept.
    pub fn list_arcs(&self) -> Vec<Arc> {
        if self.arcs.is_empty() {
            return Vec::new();
        }
        // A subsumer is newer than what it subsumes.
        let mut subsumers = self.nodes.map(|_, node| node.subsumer);
        self.nodes.ids().rev().for_each(|id| subsumers[id] = subsumers[subsumers[id]]);
        let kept = self.arcs.iter().filter(|arc| self.is_kept(arc.from));
        kept.map(|&arc| Arc { to: subsumers[arc.to], ..arc }).collect()
    }

    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        Some(self.nodes[node].parent).filter(|&parent| parent != node)
    }

    /// Every node with its parent, oldest first.
    pub fn list_tree(&self) -> impl Iterator<Item = (NodeId, Option<NodeId>)> {
        self.nodes.ids().map(|node| (node, self.parent(node)))
    }

    /// Which transitions lead from before the start to a node, the last first.
    pub(super) fn list_choices(&self, node: Option<NodeId>) -> Vec<u32> {
        std::iter::successors(node, |&it| self.parent(it)).map(|it| self.nodes[it].choice).collect()
    }

    pub fn discrete_of(&self, node: NodeId, discrete: &mut Vec<i64>) {
        self.discretes.unpack(self.nodes[node].discrete, discrete);
    }

    pub fn count_discretes(&self) -> usize {
        self.discretes.len()
    }

    /// The discrete state with this number, in the order in which they were met.
    pub fn read_discrete(&self, number: usize, discrete: &mut Vec<i64>) {
        self.discretes.unpack(DiscreteId::new(number), discrete);
    }

    /// The zone of a node that is kept.
    pub fn zone_of(
        &self,
        node: NodeId,
        lu_bounds: &LuBounds,
        zone: &mut Dbm,
        buffers: &mut Buffers,
    ) {
        self.passed.fetch(
            (self.nodes[node].discrete, node),
            lu_bounds.len().pow(2),
            &mut buffers.lu_form,
        );
        extrapolate(&buffers.lu_form, lu_bounds, zone);
    }

    /// A node that subsumes the zone with this LU form.
    pub fn find_subsumer(
        &self,
        discrete: &Discrete,
        lu_form: &[i64],
        buffers: &mut Buffers,
    ) -> Option<NodeId> {
        self.encode((discrete, lu_form), buffers);
        self.find(buffers.key(), false).ok()
    }
}
