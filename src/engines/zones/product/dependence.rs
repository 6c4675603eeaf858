//! Which automata an edge depends on, for `stubborn`.
//!
//! Guarantee: it errs only towards dependence. It goes by what an automaton may do in any location, and
//! by all that an index may pick.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{DfsEvent, depth_first_search};
use rustc_hash::FxHashSet;

use super::observed::Observed;
use crate::base::Arena;
use crate::model::{
    Accesses, AutomatonId, Cell, ChannelId, EdgeId, EdgeRef, LocationId, Part, Role, System,
    Urgency,
};
use crate::network::Network;

type Automata = BTreeSet<AutomatonId>;

/// Who else has a say in an edge.
pub(super) struct Dependence {
    /// The automata that must be members even while its guard is false, and those that must if not.
    pub if_disabled: Box<[AutomatonId]>,
    pub if_enabled: Box<[AutomatonId]>,
    pub is_visible: bool,
}

/// What each automaton does anywhere.
#[derive(Default)]
pub(super) struct Index {
    readers: BTreeMap<Cell, Automata>,
    writers: BTreeMap<Cell, Automata>,
    /// By channel, and by whether they send on it.
    ends: BTreeMap<(ChannelId, bool), Automata>,
    may_abort_in_a_vector: bool,
    pub committing: Automata,
    pub leaving: Arena<AutomatonId, Arena<LocationId, Vec<EdgeId>>>,
    /// Each cycle of an automaton has one of these pairs of locations.
    pub back_edges: FxHashSet<(AutomatonId, LocationId, LocationId)>,
}

impl Index {
    pub fn new(network: &Network) -> Index {
        let (system, mut index) = (network.system, Index::default());
        for (id, automaton) in system.automata.iter() {
            let mut accesses = Accesses::of_automaton(system, automaton);
            accesses.writes.insert(Cell::Location(id));
            accesses
                .reads
                .into_iter()
                .for_each(|it| _ = index.readers.entry(it).or_default().insert(id));
            accesses
                .writes
                .into_iter()
                .for_each(|it| _ = index.writers.entry(it).or_default().insert(id));
            let mut leaving = automaton.locations.map(|_, _| Vec::new());
            for (at, edge) in automaton.edges.iter() {
                leaving[edge.from].push(at);
                index.may_abort_in_a_vector |=
                    edge.message.as_ref().is_some_and(|it| it.role == Role::Join)
                        && edge.guard.is_some_and(|it| network.analysis.partial[it]);
                let Some(message) = edge.message.as_ref().filter(|it| it.role != Role::Join) else {
                    continue;
                };
                for &channel in message.channel.candidates() {
                    index.ends.entry((channel, message.role == Role::Send)).or_default().insert(id);
                }
            }
            index.leaving.push(leaving);
            let commits = automaton.locations.values().any(|it| it.urgency == Urgency::Committed);
            index.committing.extend(commits.then_some(id));
            // Sorted, so that automata which differ only in the order of their edges get the same.
            let pairs: BTreeSet<_> = automaton.edges.values().map(|it| (it.from, it.to)).collect();
            let graph = DiGraphMap::<LocationId, ()>::from_edges(pairs);
            let roots = automaton.initial.iter().copied().min().into_iter().chain(graph.nodes());
            depth_first_search(&graph, roots.filter(|&it| graph.contains_node(it)), |event| {
                if let DfsEvent::BackEdge(from, to) = event {
                    index.back_edges.insert((id, from, to));
                }
            });
        }
        index
    }

    pub fn list_writers(&self, cells: &BTreeSet<Cell>) -> impl Iterator<Item = AutomatonId> {
        cells.iter().filter_map(|cell| self.writers.get(cell)).flatten().copied()
    }

    /// The automata that may share a step with an edge; and whether such a step can also go ahead
    /// without it, so that it matters whether its automaton is in its source.
    fn list_partners(&self, system: &System, id: EdgeRef) -> (Automata, bool) {
        let Some(message) = &system.edge(id).message else { return Default::default() };
        let channels = message.channel.candidates();
        if message.role != Role::Join {
            let ends =
                channels.iter().filter_map(|&it| self.ends.get(&(it, message.role != Role::Send)));
            return (ends.flatten().copied().collect(), system.hears_broadcast(system.edge(id)));
        }
        let (mut partners, mut is_optional) = (Automata::new(), false);
        for vector in &system.vectors {
            let mut own = vector.members.iter().filter(|it| it.automaton == id.automaton);
            if let Some(own) = own.find(|it| channels.contains(&it.channel)) {
                partners.extend(vector.members.iter().map(|it| it.automaton));
                is_optional |= own.weak;
            }
        }
        (partners, is_optional)
    }

    pub fn find_dependence(&self, system: &System, id: EdgeRef, observed: &Observed) -> Dependence {
        let (automaton, edge) = (&system.automata[id.automaton], system.edge(id));
        let (partners, is_optional) = self.list_partners(system, id);
        let guard = Accesses::of(system, edge.guard.map(Part::Formula));
        let mut if_disabled: Automata = self.list_writers(&guard.reads).collect();
        // An offer lets the guards of partners be tried, and so abort: in a vector, or if it is committed.
        let lets_abort = automaton.locations[edge.from].urgency == Urgency::Committed
            || self.may_abort_in_a_vector
                && edge.message.as_ref().is_some_and(|it| it.role == Role::Join);
        if is_optional || lets_abort {
            if_disabled.extend(&partners);
        }
        let mut own =
            Accesses::of(system, edge.parts().chain(automaton.locations[edge.to].parts()));
        own.add_effects(system, edge);
        let is_visible = !own.writes.is_disjoint(&observed.cells) || observed.sees_move(system, id);
        own.writes.insert(Cell::Location(id.automaton));
        let mut if_enabled = partners;
        if_enabled.extend(self.list_writers(&own.reads));
        if_enabled.extend(self.list_writers(&own.writes));
        if_enabled.extend(own.writes.iter().filter_map(|cell| self.readers.get(cell)).flatten());
        for &next in &self.leaving[id.automaton][edge.to] {
            let (callers, is_optional) = self.list_partners(system, EdgeRef { edge: next, ..id });
            if_enabled.extend(callers.into_iter().filter(|_| is_optional));
        }
        let [if_disabled, if_enabled] = [if_disabled, if_enabled].map(Box::from_iter);
        Dependence { if_disabled, if_enabled, is_visible }
    }
}
