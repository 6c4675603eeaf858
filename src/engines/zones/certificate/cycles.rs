//! Whether a graph of recurrent transitions has room for an accepted run.

use std::collections::BTreeSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashMap;

use crate::engines::zones::search::NodeId;
use crate::engines::zones::symmetry::Symmetry;
use crate::network::{AcceptanceSet, Clock, Transition};

pub(crate) struct Link {
    ends: (NodeId, NodeId),
    unmet: Box<[AcceptanceSet]>,
    /// Only if time must go on.
    bounded: Box<[Clock]>,
    interrupted: Box<[Clock]>,
}

impl Link {
    pub fn new(
        ends: (NodeId, NodeId),
        taken: &Transition,
        symmetry: &Symmetry,
        needs_divergence: bool,
    ) -> Link {
        let merge = |clock| symmetry.merge_clock(clock);
        Link {
            ends,
            unmet: taken.unmet.iter().copied().filter(|&it| symmetry.demands(it)).collect(),
            bounded: taken.bounded().filter(|_| needs_divergence).map(merge).collect(),
            interrupted: taken.interrupted().filter(|_| needs_divergence).map(merge).collect(),
        }
    }
}

/// The links that an infinite run takes again and again are strongly connected. If time goes on,
/// none of them bounds a clock that all of them let run on.
pub(crate) fn may_accept(links: Vec<Link>) -> bool {
    let mut open = vec![links];
    while let Some(links) = open.pop() {
        let graph = DiGraphMap::<NodeId, ()>::from_edges(links.iter().map(|it| it.ends));
        let components = kosaraju_scc(&graph).into_iter().enumerate();
        let component_of: FxHashMap<NodeId, usize> =
            components.flat_map(|(at, all)| all.into_iter().map(move |it| (it, at))).collect();
        let mut inside: FxHashMap<usize, Vec<Link>> = FxHashMap::default();
        for link in
            links.into_iter().filter(|it| component_of[&it.ends.0] == component_of[&it.ends.1])
        {
            inside.entry(component_of[&link.ends.0]).or_default().push(link);
        }
        for mut links in inside.into_values() {
            if links[0].unmet.iter().any(|set| links.iter().all(|it| it.unmet.contains(set))) {
                continue;
            }
            let interrupted: BTreeSet<Clock> =
                links.iter().flat_map(|it| it.interrupted.iter().copied()).collect();
            let before = links.len();
            links.retain(|it| it.bounded.iter().all(|clock| interrupted.contains(clock)));
            if links.len() == before {
                return true;
            }
            open.push(links);
        }
    }
    false
}
