//! The nodes and arcs that a search has found.

use rustc_hash::FxHashMap;

use super::components::Debts;
use super::places::{PlaceId, Places};
use super::shelves::Shelves;
use crate::base::{Arena, Id, id_type};
use crate::engines::zones::clocks::{Ceilings, Zone, expand};
use crate::engines::zones::space::{Place, Space};

id_type!(NodeId);

#[derive(Clone, Copy)]
pub(super) struct Node {
    place: PlaceId,
    /// The start's nodes are their own parents.
    parent: NodeId,
    /// Which of the parent's moves leads here.
    choice: u32,
    /// The node that took its place, or itself.
    cover: NodeId,
    pub is_recurrent: bool,
    pub is_expanded: bool,
}

/// A recurrent move between two nodes.
#[derive(Clone, Copy)]
pub(crate) struct Arc {
    pub from: NodeId,
    pub to: NodeId,
    pub choice: u32,
    /// Its position among [`Graph::debts`].
    pub debts: u32,
}

pub(crate) struct Graph {
    places: Places,
    shelves: Shelves,
    pub(super) nodes: Arena<NodeId, Node>,
    arcs: Vec<Arc>,
    pub debts: Vec<Debts>,
    debt_numbers: FxHashMap<Debts, u32>,
}

/// Room for the graph's own forms of a place and a zone.
#[derive(Default)]
pub(crate) struct Buffers {
    packed: Vec<u64>,
    encoded: Vec<u8>,
    /// That of the last zone that was asked for.
    pub signature: Vec<i64>,
}

/// How a zone was reached.
pub(super) struct Arrival {
    pub parent: Option<NodeId>,
    pub choice: u32,
    pub is_recurrent: bool,
    /// Whether only an equal zone may stand for it.
    pub is_exact: bool,
}

pub(super) enum Insertion {
    Known(NodeId),
    /// With whether it covers a node that was expanded.
    New(NodeId, bool),
}

impl Graph {
    pub(super) fn new(space: &dyn Space) -> Graph {
        let (places, shelves) =
            (Places::new(&space.layout()), Shelves::new(space.highest_ceiling()));
        let (nodes, arcs, debts, debt_numbers) = Default::default();
        Graph { places, shelves, nodes, arcs, debts, debt_numbers }
    }

    pub fn bytes(&self) -> usize {
        // Waiting nodes are listed once more, and the search for cycles makes a graph of the arcs.
        let lists = (size_of::<Node>() + size_of::<NodeId>()) * self.nodes.len()
            + 6 * size_of::<Arc>() * self.arcs.len();
        lists + self.places.bytes() + self.shelves.bytes()
    }

    /// How many nodes it has, covered ones too.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn insert(
        &mut self,
        (place, signature): (&Place, &[i64]),
        arrival: Arrival,
        buffers: &mut Buffers,
    ) -> Insertion {
        let Arrival { parent, choice, is_recurrent, is_exact } = arrival;
        let (place, encoded) =
            (self.places.intern(place, &mut buffers.packed), &mut buffers.encoded);
        self.shelves.encode(signature, encoded);
        if let Some(known) = self.shelves.find(place, encoded, is_exact) {
            return Insertion::Known(known);
        }
        let (node, mut overtakes) = (NodeId::new(self.nodes.len()), false);
        if !is_exact {
            self.shelves.remove_covered(place, encoded, |covered| {
                self.nodes[covered].cover = node;
                overtakes |= self.nodes[covered].is_expanded;
            });
        }
        self.shelves.add(place, node, encoded);
        let parent = parent.unwrap_or(node);
        self.nodes.push(Node {
            place,
            parent,
            choice,
            cover: node,
            is_recurrent,
            is_expanded: false,
        });
        Insertion::New(node, overtakes)
    }

    pub(super) fn connect(&mut self, (from, choice): (NodeId, u32), to: NodeId, debts: &Debts) {
        let number = self.debt_numbers.get(debts).copied().unwrap_or_else(|| {
            self.debt_numbers.insert(debts.clone(), self.debts.len() as u32);
            self.debts.push(debts.clone());
            self.debts.len() as u32 - 1
        });
        self.arcs.push(Arc { from, to, choice, debts: number });
    }

    /// Whether nothing covers the node.
    pub fn is_kept(&self, node: NodeId) -> bool {
        self.nodes[node].cover == node
    }

    pub fn list_nodes(&self) -> impl Iterator<Item = NodeId> {
        self.nodes.ids().filter(|&it| self.is_kept(it))
    }

    /// The nodes that are kept, with the numbers of their places, and in the order of those.
    pub fn list_by_place(&self) -> Vec<(usize, NodeId)> {
        let mut nodes: Vec<_> =
            self.list_nodes().map(|it| (self.nodes[it].place.index(), it)).collect();
        nodes.sort_unstable();
        nodes
    }

    /// The arcs between the nodes that are kept.
    pub fn list_arcs(&self) -> Vec<Arc> {
        if self.arcs.is_empty() {
            return Vec::new();
        }
        // A cover is newer than what it covers.
        let mut covers = self.nodes.map(|_, node| node.cover);
        self.nodes.ids().rev().for_each(|id| covers[id] = covers[covers[id]]);
        let kept = self.arcs.iter().filter(|arc| self.is_kept(arc.from));
        kept.map(|&arc| Arc { to: covers[arc.to], ..arc }).collect()
    }

    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        Some(self.nodes[node].parent).filter(|&parent| parent != node)
    }

    /// Every node with its parent, oldest first.
    pub fn list_tree(&self) -> impl Iterator<Item = (NodeId, Option<NodeId>)> {
        self.nodes.ids().map(|node| (node, self.parent(node)))
    }

    /// Which moves lead from before the start to a node, the last first.
    pub(super) fn list_choices(&self, node: Option<NodeId>) -> Vec<u32> {
        std::iter::successors(node, |&it| self.parent(it)).map(|it| self.nodes[it].choice).collect()
    }

    pub fn place_of(&self, node: NodeId, place: &mut Vec<i64>) {
        self.places.unpack(self.nodes[node].place, place);
    }

    /// The zone of a node that is kept.
    pub fn zone_of(
        &self,
        node: NodeId,
        ceilings: &Ceilings,
        zone: &mut Zone,
        buffers: &mut Buffers,
    ) {
        self.shelves.fetch(
            (self.nodes[node].place, node),
            ceilings.len().pow(2),
            &mut buffers.signature,
        );
        expand(&buffers.signature, ceilings, zone);
    }

    /// A node that covers the zone with this signature.
    pub fn find_cover(
        &self,
        place: &Place,
        signature: &[i64],
        buffers: &mut Buffers,
    ) -> Option<NodeId> {
        self.shelves.encode(signature, &mut buffers.encoded);
        self.shelves.find(self.places.find(place, &mut buffers.packed)?, &buffers.encoded, false)
    }
}
