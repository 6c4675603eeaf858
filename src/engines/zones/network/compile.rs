//! Automata, laid out by location.

use super::Network;
use super::conditions::Condition;
use super::lu::{self, LuList};
use crate::base::{Arena, Halt};
use crate::model::{Automaton, AutomatonId, ChannelId, EdgeId, LocationId, Role, System};

pub(super) struct CompiledAutomaton {
    pub locations: Arena<LocationId, CompiledLocation>,
    pub guards: Arena<EdgeId, Condition>,
}

pub(super) struct CompiledLocation {
    pub invariant: Condition,
    /// The edges from here that start a step: those that send, or have no channel.
    pub leading: Vec<EdgeId>,
    /// The edges from here that receive or join, once for each channel that they may have. Sorted.
    pub following: Vec<(ChannelId, EdgeId)>,
    /// The positions of the vectors that this automaton leads and can join from here.
    pub vectors: Vec<usize>,
    pub lu_bounds: LuList,
}

pub(super) fn compile(network: &Network) -> Result<Arena<AutomatonId, CompiledAutomaton>, Halt> {
    let system = network.system;
    let mut led = system.automata.map(|_, _| Vec::new());
    for (at, vector) in system.vectors.iter().enumerate() {
        if let Some(leader) = vector.members.iter().min_by_key(|member| member.weak) {
            led[leader.automaton].push((at, (!leader.weak).then_some(leader.channel)));
        }
    }
    system.automata.iter().map(|(id, it)| compile_automaton(network, it, &led[id])).collect()
}

/// `led` has the vectors that it leads, each with the channel that it must join on, if any.
fn compile_automaton(
    network: &Network,
    automaton: &Automaton,
    led: &[(usize, Option<ChannelId>)],
) -> Result<CompiledAutomaton, Halt> {
    let mut leaving = automaton.locations.map(|_, _| (Vec::new(), Vec::new()));
    for (id, edge) in automaton.edges.iter() {
        let (leading, following) = &mut leaving[edge.from];
        match edge.message.as_ref().filter(|it| it.role != Role::Send) {
            Some(message) => {
                following.extend(message.channel.candidates().iter().map(|&it| (it, id)))
            }
            None => leading.push(id),
        }
    }
    let mut lu_bounds = lu::list_local(network, automaton)?;
    let locations = automaton.locations.iter().map(|(id, location)| {
        let (leading, mut following) = std::mem::take(&mut leaving[id]);
        following.sort();
        following.dedup();
        let joins = |channel| following.iter().any(|it| it.0 == channel);
        Ok(CompiledLocation {
            invariant: Condition::new(network, &location.invariants)?,
            vectors: led.iter().filter(|it| it.1.is_none_or(joins)).map(|it| it.0).collect(),
            lu_bounds: std::mem::take(&mut lu_bounds[id]),
            leading,
            following,
        })
    });
    let guards = automaton.edges.values().map(|it| Condition::new(network, it.guard.as_slice()));
    Ok(CompiledAutomaton {
        locations: locations.collect::<Result<_, Halt>>()?,
        guards: guards.collect::<Result<_, _>>()?,
    })
}

pub(super) fn list_listeners(system: &System) -> Arena<ChannelId, Vec<AutomatonId>> {
    let mut listeners = system.channels.map(|_, _| Vec::new());
    for (id, automaton) in system.automata.iter() {
        let messages = automaton.edges.values().filter_map(|edge| edge.message.as_ref());
        for message in messages.filter(|it| it.role == Role::Receive) {
            for &channel in message.channel.candidates() {
                if listeners[channel].last() != Some(&id) {
                    listeners[channel].push(id);
                }
            }
        }
    }
    listeners
}
