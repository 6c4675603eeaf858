//! Which edges fire together: the axioms of channels, and of sharing an instant.
//! Their size grows with the number of edges, not with the number of their combinations.

use std::collections::BTreeMap;

use super::edges::SymbolicFiring;
use super::translate::Accessed;
use super::{Mtl, MtlGraph};
use crate::model::{AutomatonId, ChannelId, Role, System};

/// One automaton's edges on one channel.
#[derive(Default)]
struct Port {
    sends: Vec<Mtl>,
    receives: Vec<Mtl>,
    enabled_receives: Vec<Mtl>,
}

pub(super) fn pair_messages(
    graph: &mut MtlGraph,
    system: &System,
    all: &[SymbolicFiring],
) -> Vec<Mtl> {
    let mut ports: BTreeMap<ChannelId, BTreeMap<AutomatonId, Port>> = BTreeMap::new();
    for firing in all {
        for &(channel, picked) in &firing.channels {
            let port = ports.entry(channel).or_default().entry(firing.edge.automaton).or_default();
            let uses = graph.and(firing.fires, picked);
            if firing.role == Some(Role::Send) {
                port.sends.push(uses);
            } else {
                port.receives.push(uses);
                let enabled = [firing.at_source, firing.guard, firing.in_range_on(channel), picked];
                port.enabled_receives.push(graph.all(enabled));
            }
        }
    }
    let mut axioms = Vec::new();
    for (channel, ports) in ports {
        let sends: Vec<_> = ports.values().map(|port| graph.any(port.sends.clone())).collect();
        let receives: Vec<_> =
            ports.values().map(|port| graph.any(port.receives.clone())).collect();
        let (sent, received) = (graph.any(sends.clone()), graph.any(receives.clone()));
        axioms.extend([graph.at_most_one(&sends), graph.implies(received, sent)]);
        if !system.channels[channel].broadcast {
            // An automaton fires one edge an instant, so the receiver is another automaton.
            axioms.extend([graph.at_most_one(&receives), graph.implies(sent, received)]);
            continue;
        }
        for (at, port) in ports.values().enumerate() {
            for &enabled in &port.enabled_receives {
                axioms.push(graph.any([!sent, sends[at], receives[at], !enabled]));
            }
        }
    }
    axioms
}

/// Edges that fire as one: those on a channel, or an automaton's edge with no channel.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Party {
    Alone(AutomatonId),
    Joined(ChannelId),
}

/// What is written at an instant is touched by one party alone.
pub(super) fn separate_parties(graph: &mut MtlGraph, all: &[SymbolicFiring]) -> Vec<Mtl> {
    let mut touches: BTreeMap<Accessed, BTreeMap<Party, Vec<Mtl>>> = BTreeMap::new();
    let mut writes: BTreeMap<Accessed, Vec<Mtl>> = BTreeMap::new();
    let mut users: BTreeMap<Accessed, Vec<AutomatonId>> = BTreeMap::new();
    for firing in all {
        let parties: Vec<_> = match firing.role {
            None => vec![(Party::Alone(firing.edge.automaton), Mtl::TRUE)],
            Some(_) => firing.channels.iter().map(|&(c, when)| (Party::Joined(c), when)).collect(),
        };
        for &(resource, when) in firing.reads.iter().chain(&firing.writes) {
            users.entry(resource).or_default().push(firing.edge.automaton);
            for &(party, member) in &parties {
                let touch = graph.all([firing.fires, when, member]);
                touches.entry(resource).or_default().entry(party).or_default().push(touch);
            }
        }
        for &(resource, when) in &firing.writes {
            writes.entry(resource).or_default().push(graph.and(firing.fires, when));
        }
    }
    writes.retain(|resource, _| users[resource].windows(2).any(|pair| pair[0] != pair[1]));
    let axioms = writes.into_iter().map(|(resource, writes)| {
        let parties = touches.remove(&resource).unwrap_or_default();
        let touching: Vec<_> = parties.into_values().map(|ways| graph.any(ways)).collect();
        let (written, alone) = (graph.any(writes), graph.at_most_one(&touching));
        graph.implies(written, alone)
    });
    axioms.collect()
}
