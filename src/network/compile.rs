//! Automata, laid out by location.

use std::ops::Deref;

use super::convex::Condition;
use super::layout::{Layout, location_in};
use super::liveness::Liveness;
use super::observation::Observation;
use crate::base::{Arena, Halt};
use crate::model::{Automaton, AutomatonId, ChannelId, EdgeId, LocationId, Role, System, Urgency};

pub(crate) struct Network<'a> {
    layout: Layout<'a>,
    /// Whether steps shut each other out, so that guards are read negated too.
    pub has_priorities: bool,
    pub has_stopwatches: bool,
    pub(super) has_urgent_edges: bool,
    /// Whether steps that meet an undefined term are listed, as faults.
    pub(super) lists_faults: bool,
    pub(super) automata: Arena<AutomatonId, CompiledAutomaton>,
    /// The automata that may receive on each channel.
    pub(super) listeners: Arena<ChannelId, Vec<AutomatonId>>,
    pub(super) liveness: Liveness,
    /// The automata that have an urgent or committed location.
    urgent_automata: Vec<AutomatonId>,
}

impl<'a> Network<'a> {
    pub fn new(system: &'a System, observation: &Observation) -> Result<Network<'a>, Halt> {
        let layout = Layout::new(system, observation)?;
        let may_be_urgent =
            |it: &Automaton| it.locations.values().any(|it| it.urgency != Urgency::Lazy);
        Ok(Network {
            has_priorities: system.has_priorities(),
            has_stopwatches: system.has_stopwatches(),
            has_urgent_edges: system.has_urgent_edges(),
            lists_faults: observation.faults || system.dialect.aborts(),
            automata: compile(&layout)?,
            listeners: list_listeners(system),
            urgent_automata: Vec::from_iter(
                system.automata.iter().filter(|it| may_be_urgent(it.1)).map(|it| it.0),
            ),
            liveness: Liveness::new(&layout, observation),
            layout,
        })
    }

    #[inline]
    pub fn urgency(&self, discrete: &[i64], id: AutomatonId) -> Urgency {
        self.automata[id].locations[location_in(discrete, id)].urgency
    }

    /// The greatest urgency of a discrete state's locations.
    pub fn most_urgent(&self, discrete: &[i64]) -> Urgency {
        self.urgent_automata.iter().map(|&id| self.urgency(discrete, id)).max().unwrap_or_default()
    }

    /// How many variables its steps may reset because their values cannot matter.
    pub fn count_forgotten(&self) -> usize {
        self.liveness.len()
    }
}

impl<'a> Deref for Network<'a> {
    type Target = Layout<'a>;

    fn deref(&self) -> &Layout<'a> {
        &self.layout
    }
}

pub(super) struct CompiledAutomaton {
    pub locations: Arena<LocationId, CompiledLocation>,
    pub guards: Arena<EdgeId, Condition>,
}

pub(super) struct CompiledLocation {
    pub invariant: Condition,
    pub urgency: Urgency,
    /// The edges from here that start a step: those that send, or have no channel.
    pub leading: Vec<EdgeId>,
    /// The edges from here that receive or join, once for each channel that they may have. Sorted.
    pub following: Vec<(ChannelId, EdgeId)>,
    /// The positions of the vectors that this automaton leads and can join from here.
    pub vectors: Vec<usize>,
}

fn compile(layout: &Layout) -> Result<Arena<AutomatonId, CompiledAutomaton>, Halt> {
    let system = layout.system;
    let mut led = system.automata.map(|_, _| Vec::new());
    for (at, vector) in system.vectors.iter().enumerate() {
        if let Some(leader) = vector.members.iter().min_by_key(|member| member.weak) {
            led[leader.automaton].push((at, (!leader.weak).then_some(leader.channel)));
        }
    }
    system.automata.iter().map(|(id, it)| compile_automaton(layout, it, &led[id])).collect()
}

/// `led` has the vectors that it leads, each with the channel that it must join on, if any.
fn compile_automaton(
    layout: &Layout,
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
    let locations = automaton.locations.iter().map(|(id, location)| {
        let (leading, mut following) = std::mem::take(&mut leaving[id]);
        following.sort();
        following.dedup();
        let joins = |channel| following.iter().any(|it| it.0 == channel);
        Ok(CompiledLocation {
            invariant: Condition::new(layout, &location.invariants)?,
            urgency: location.urgency,
            vectors: led.iter().filter(|it| it.1.is_none_or(joins)).map(|it| it.0).collect(),
            leading,
            following,
        })
    });
    let guards = automaton.edges.values().map(|it| Condition::new(layout, it.guard.as_slice()));
    Ok(CompiledAutomaton {
        locations: locations.collect::<Result<_, Halt>>()?,
        guards: guards.collect::<Result<_, _>>()?,
    })
}

fn list_listeners(system: &System) -> Arena<ChannelId, Vec<AutomatonId>> {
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
