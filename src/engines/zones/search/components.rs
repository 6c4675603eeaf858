//! The parts of a zone graph in which an accepted run can stay for ever.
//!
//! Time goes on in a cycle only if it passes somewhere, and if each clock that the cycle bounds is
//! also reset in it (Herbreteau, Srivathsan and Walukiewicz, 2012). So the arcs that bound a clock
//! which their component never resets are cut, until none is left.

use std::collections::{BTreeSet, VecDeque};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::ids::{Arc, NodeId};
use crate::engines::zones::symmetry::Symmetry;
use crate::network::{AcceptanceSet, Clock, Transition};

/// What a transition leaves for others in its cycle to do, and what it does for them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Obligations {
    pub unmet: Vec<AcceptanceSet>,
    pub bounded: Vec<Clock>,
    pub interrupted: Vec<Clock>,
}

impl Obligations {
    pub fn describe(&mut self, taken: &Transition, needs_divergence: bool) {
        self.unmet.clone_from(&taken.unmet);
        self.bounded.clear();
        self.interrupted.clear();
        if needs_divergence {
            self.bounded.extend(taken.bounded());
            self.interrupted.extend(taken.interrupted());
            self.bounded.sort_unstable();
            self.bounded.dedup();
        }
    }

    /// Leaves what a graph that is reduced by this symmetry can tell.
    pub fn fold(&mut self, symmetry: &Symmetry) {
        if symmetry.folds_cycles {
            self.unmet.retain(|&set| symmetry.demands(set));
            for clocks in [&mut self.bounded, &mut self.interrupted] {
                clocks.iter_mut().for_each(|clock| *clock = symmetry.merge_clock(*clock));
                clocks.sort_unstable();
                clocks.dedup();
            }
        }
    }

    /// The acceptance sets that none of `all` meets, and the clocks that they bound but never reset.
    pub fn outstanding<'d>(
        mut all: impl Iterator<Item = &'d Obligations> + Clone,
    ) -> (Vec<AcceptanceSet>, Vec<Clock>) {
        let mut blocked: Vec<Clock> = Vec::new();
        for &clock in all.clone().flat_map(|it| &it.bounded) {
            if let Err(at) = blocked.binary_search(&clock) {
                blocked.insert(at, clock);
            }
        }
        all.clone().for_each(|it| blocked.retain(|clock| !it.interrupted.contains(clock)));
        let mut unmet = all.next().map_or(Vec::new(), |it| it.unmet.clone());
        all.for_each(|it| unmet.retain(|set| it.unmet.contains(set)));
        (unmet, blocked)
    }
}

/// Sets of arcs, each strongly connected, that together meet every acceptance set and block no clock.
pub(crate) fn list_accepting(arcs: Vec<Arc>, obligations: &[Obligations]) -> Vec<Vec<Arc>> {
    let (mut open, mut accepting) = (vec![arcs], Vec::new());
    while let Some(arcs) = open.pop() {
        for mut component in split(arcs) {
            let kinds: BTreeSet<u32> = component.iter().map(|arc| arc.obligations).collect();
            let (unmet, blocked) =
                Obligations::outstanding(kinds.iter().map(|&it| &obligations[it as usize]));
            if unmet.is_empty() && blocked.is_empty() {
                accepting.push(component);
            } else if unmet.is_empty() {
                component.retain(|arc| {
                    !obligations[arc.obligations as usize]
                        .bounded
                        .iter()
                        .any(|it| blocked.contains(it))
                });
                open.push(component);
            }
        }
    }
    accepting.sort_by_cached_key(|component| component.iter().map(|arc| arc.from).min());
    accepting
}

/// The arcs inside each strongly connected component that has any.
fn split(mut arcs: Vec<Arc>) -> Vec<Vec<Arc>> {
    let (mut graph, mut numbers) =
        (DiGraph::<(), ()>::new(), FxHashMap::<NodeId, NodeIndex>::default());
    // Each cycle has an arc that leads to no newer node, and lies within the span of such arcs.
    let backward = || arcs.iter().filter(|arc| arc.to <= arc.from);
    let span = backward().map(|arc| arc.to).min().zip(backward().map(|arc| arc.from).max());
    let Some((first, last)) = span else { return Vec::new() };
    arcs.retain(|arc| [arc.from, arc.to].iter().all(|it| (first..=last).contains(it)));
    graph.reserve_edges(arcs.len());
    for arc in &arcs {
        let [from, to] =
            [arc.from, arc.to].map(|it| *numbers.entry(it).or_insert_with(|| graph.add_node(())));
        graph.add_edge(from, to, ());
    }
    let mut component_of = vec![0; graph.node_count()];
    for (number, members) in kosaraju_scc(&graph).into_iter().enumerate() {
        members.into_iter().for_each(|it| component_of[it.index()] = number);
    }
    let ends = graph
        .raw_edges()
        .iter()
        .map(|it| [it.source(), it.target()].map(|it| component_of[it.index()]));
    let mut inside: Vec<_> = ends.zip(arcs).filter(|([from, to], _)| from == to).collect();
    inside.sort_by_key(|it| it.0);
    inside.chunk_by(|a, b| a.0 == b.0).map(|all| all.iter().map(|it| it.1).collect()).collect()
}

/// A short closed walk through an accepting component that starts with `first` and discharges every obligation.
pub(super) fn find_tour(component: &[Arc], first: Arc, obligations: &[Obligations]) -> Vec<Arc> {
    let mut leaving: FxHashMap<NodeId, Vec<Arc>> = FxHashMap::default();
    component.iter().for_each(|&arc| leaving.entry(arc.from).or_default().push(arc));
    let mut tour = vec![first];
    loop {
        let (unmet, blocked) =
            Obligations::outstanding(tour.iter().map(|arc| &obligations[arc.obligations as usize]));
        let (end, is_discharged) =
            (tour[tour.len() - 1].to, unmet.is_empty() && blocked.is_empty());
        if is_discharged && end == first.from {
            return tour;
        }
        tour.extend(find_path(&leaving, end, |arc| {
            let its = &obligations[arc.obligations as usize];
            let discharges = unmet.iter().any(|it| !its.unmet.contains(it))
                || its.interrupted.iter().any(|it| blocked.contains(it));
            discharges || is_discharged && arc.to == first.from
        }));
    }
}

/// A shortest path that ends with an arc that is sought. The component has one.
fn find_path(
    leaving: &FxHashMap<NodeId, Vec<Arc>>,
    start: NodeId,
    is_sought: impl Fn(&Arc) -> bool,
) -> Vec<Arc> {
    let (mut reached_by, mut open) = (FxHashMap::<NodeId, Arc>::default(), VecDeque::from([start]));
    loop {
        let node = open.pop_front().expect("an accepting component discharges each obligation");
        if let Some(&last) = leaving[&node].iter().find(|arc| is_sought(arc)) {
            let mut path: Vec<Arc> =
                std::iter::successors(Some(last), |arc| reached_by.get(&arc.from).copied())
                    .collect();
            path.reverse();
            return path;
        }
        for &arc in &leaving[&node] {
            if arc.to != start && !reached_by.contains_key(&arc.to) {
                reached_by.insert(arc.to, arc);
                open.push_back(arc.to);
            }
        }
    }
}
