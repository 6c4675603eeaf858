//! What has made a search large: how many values each variable and automaton takes in its states.
//!
//! Guarantee: each took at least that many. The count is exact unless the states had to be sampled.

use std::cmp::Reverse;

use super::search::ZoneGraph;
use crate::engines::{Census, Growth};
use crate::network::Network;

/// Reading this many words takes about ten milliseconds. Beyond that, states are sampled evenly.
const MOST_WORDS_READ: usize = 6_000_000;
/// The sets of values share this many bits. Values that a set cannot tell apart count as one.
const MOST_BITS: u64 = 1 << 26;
const MOST_NAMED: usize = 20;

pub(super) fn take_census(graph: &ZoneGraph, network: &Network) -> Census {
    let (system, mut ranges) = (network.system, network.ranges());
    ranges.truncate(network.count_visible());
    let share = MOST_BITS / ranges.len().max(1) as u64;
    let empty_set = |&(least, most): &(i64, i64)| {
        vec![0_u64; (most.abs_diff(least).min(share) / 64 + 1).next_power_of_two() as usize]
    };
    let mut sets: Vec<Vec<u64>> = ranges.iter().map(empty_set).collect();
    let (discrete_states, mut discrete) = (graph.count_discretes(), Vec::new());
    let sampled = discrete_states.min(MOST_WORDS_READ / (ranges.len() + 4));
    for at in 0..sampled {
        graph.read_discrete(at * discrete_states / sampled, &mut discrete);
        for ((set, range), value) in sets.iter_mut().zip(&ranges).zip(&discrete) {
            let bit = value.abs_diff(range.0) as usize & (64 * set.len() - 1);
            set[bit / 64] |= 1 << (bit % 64);
        }
    }
    let automata = system.automata.values().map(|it| &it.name);
    let names = automata.chain(system.variables.values().map(|it| &it.name));
    let counts = sets.iter().map(|set| set.iter().map(|it| u64::from(it.count_ones())).sum());
    let mut counted: Vec<(&String, u64)> = names.zip(counts).filter(|it| it.1 > 1).collect();
    counted.sort_by_key(|it| Reverse(it.1));
    counted.truncate(MOST_NAMED);
    let growth = counted.into_iter().map(|(name, values)| Growth { name: name.clone(), values });
    Census { zones: graph.len(), discrete_states, growth: growth.collect() }
}
