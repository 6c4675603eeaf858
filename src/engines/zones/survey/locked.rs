//! The combinations of locations and values that lie on no behaviour, read off a whole zone graph
//! in which no zone subsumes another.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Harm, combination};
use crate::base::Id;
use crate::engines::zones::search::{Arc, NodeId, Obligations, ZoneGraph, list_accepting};
use crate::model::{AutomatonId, System};
use crate::network::{AcceptanceSet, location_in};

pub(super) fn list_locked(system: &System, graph: &ZoneGraph) -> FxHashMap<Vec<i64>, Harm> {
    let arcs = graph.list_arcs();
    let mut arriving: FxHashMap<NodeId, Vec<NodeId>> = FxHashMap::default();
    arcs.iter().for_each(|arc| arriving.entry(arc.to).or_default().push(arc.from));
    // For each node from which time can go on: what keeps that from being a behaviour, if anything.
    let mut fates: FxHashMap<NodeId, Option<Harm>> = FxHashMap::default();
    let mut spread = |component: &[Arc], fate: Option<Harm>| {
        let mut open = vec![component[0].from];
        while let Some(node) = open.pop() {
            if let Entry::Vacant(entry) = fates.entry(node) {
                entry.insert(fate);
                open.extend(arriving.get(&node).into_iter().flatten());
            }
        }
    };
    list_accepting(arcs.clone(), &graph.obligations)
        .iter()
        .for_each(|component| spread(component, None));
    let careless = |obligations: &Obligations| Obligations {
        unmet: obligations
            .unmet
            .iter()
            .copied()
            .filter(|&it| it == AcceptanceSet::Progress)
            .collect(),
        ..obligations.clone()
    };
    let has_live = graph
        .obligations
        .iter()
        .flat_map(|it| &it.unmet)
        .any(|it| matches!(it, AcceptanceSet::Leave(_)));
    let divergent = if has_live {
        list_accepting(arcs, &graph.obligations.iter().map(careless).collect::<Vec<_>>())
    } else {
        Vec::new()
    };
    for component in divergent {
        let (unmet, _) = Obligations::outstanding(
            component.iter().map(|arc| &graph.obligations[arc.obligations as usize]),
        );
        if let Some(&AcceptanceSet::Leave(automaton)) = unmet.first() {
            let (automaton, discrete) = (
                AutomatonId::new(automaton as usize),
                combination(system, graph, component[0].from),
            );
            spread(&component, Some(Harm::DeadEnd(automaton, location_in(&discrete, automaton))));
        }
    }
    let (mut locked, mut sound) = (FxHashMap::default(), FxHashSet::default());
    for node in graph.list_nodes() {
        let discrete = combination(system, graph, node);
        match fates.get(&node) {
            Some(None) => drop(sound.insert(discrete)),
            Some(Some(dead_end)) => drop(locked.insert(discrete, *dead_end)),
            None => drop(locked.entry(discrete).or_insert(Harm::TimeLock)),
        }
    }
    locked.retain(|discrete, _| !sound.contains(discrete));
    locked
}
