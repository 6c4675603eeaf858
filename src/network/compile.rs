//! Automata, laid out by location.

use std::ops::Deref;

use super::by_location::ByLocation;
use super::convex::Condition;
use super::layout::Layout;
use super::liveness::Liveness;
use super::observation::Observation;
use crate::base::{Arena, Halt};
use crate::model::{
    AutomatonId, ChannelId, Edge, EdgeId, LocationId, Role, Stopwatch, System, Urgency,
};

pub(crate) struct Network<'a> {
    layout: Layout<'a>,
    /// Whether steps shut each other out, so that guards are read negated too.
    pub has_priorities: bool,
    pub has_stopwatches: bool,
    /// Whether steps that meet an undefined term are listed, as faults.
    pub(super) lists_faults: bool,
    pub(super) guards: Arena<AutomatonId, Arena<EdgeId, Condition>>,
    pub(super) invariants: ByLocation<Condition>,
    pub(super) stopwatches: ByLocation<&'a Stopwatch>,
    /// Nothing, where time may pass.
    urgencies: ByLocation<Urgency>,
    pub(super) leaders: ByLocation<Leader>,
    /// The edges that are urgent, or may send on an urgent channel.
    pub(super) urgent_leaders: ByLocation<Leader>,
    /// The edges that receive or join, once for each channel that they may have. Sorted.
    pub(super) followers: ByLocation<(ChannelId, EdgeId)>,
    /// The automata that may receive on each channel.
    pub(super) listeners: Arena<ChannelId, Vec<AutomatonId>>,
    pub(super) liveness: Liveness,
}

/// What starts a step.
#[derive(Clone, Copy)]
pub(super) enum Leader {
    /// One that sends, or has no channel.
    Edge(EdgeId),
    /// The position of a vector whose first member that must join is this automaton.
    Vector(usize),
}

type Leaving = Arena<AutomatonId, Arena<LocationId, Vec<EdgeId>>>;

impl<'a> Network<'a> {
    pub fn new(system: &'a System, observation: &Observation) -> Result<Network<'a>, Halt> {
        let (layout, leaving) = (Layout::new(system, observation)?, list_leaving(system));
        let location = |id, at| &system.automata[id].locations[at];
        let is_urgent = |edge: &Edge| {
            let mut channels = edge.message.iter().flat_map(|it| it.channel.candidates());
            edge.urgent || channels.any(|&it| system.channels[it].urgent)
        };
        let guards = system.automata.values().map(|automaton| {
            automaton
                .edges
                .values()
                .map(|it| Condition::new(&layout, it.guard.as_slice()))
                .collect()
        });
        Ok(Network {
            has_priorities: system.has_priorities(),
            has_stopwatches: system.has_stopwatches(),
            lists_faults: observation.faults || system.dialect.aborts(),
            guards: guards.collect::<Result<_, _>>()?,
            invariants: compile_invariants(&layout)?,
            stopwatches: ByLocation::new(system, |id, at| &location(id, at).stopwatches),
            urgencies: ByLocation::new(system, |id, at| {
                Some(location(id, at).urgency).filter(|&it| it != Urgency::Lazy)
            }),
            leaders: list_leaders(system, &leaving),
            urgent_leaders: ByLocation::new(system, |id, at| {
                let edges = &system.automata[id].edges;
                let all = leaving[id][at].iter().copied();
                all.filter(|&it| leads(&edges[it]) && is_urgent(&edges[it])).map(Leader::Edge)
            }),
            followers: ByLocation::new(system, |id, at| list_offers(system, id, &leaving[id][at])),
            listeners: list_listeners(system),
            liveness: Liveness::new(&layout, observation),
            layout,
        })
    }

    #[inline]
    pub fn urgency(&self, discrete: &[i64], id: AutomatonId) -> Urgency {
        self.urgencies.get(id, discrete).first().copied().unwrap_or_default()
    }

    /// The greatest urgency of a discrete state's locations.
    pub fn most_urgent(&self, discrete: &[i64]) -> Urgency {
        self.urgencies.list(discrete).fold(Urgency::Lazy, |most, &it| most.max(it))
    }

    pub fn may_commit(&self) -> bool {
        self.urgencies.all().contains(&Urgency::Committed)
    }

    pub fn count_committed(&self, discrete: &[i64]) -> usize {
        self.urgencies.list(discrete).filter(|&&it| it == Urgency::Committed).count()
    }

    /// The automata that have an invariant in some location.
    pub fn list_bounded(&self) -> impl Iterator<Item = AutomatonId> {
        self.invariants.owners()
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

fn list_leaving(system: &System) -> Leaving {
    system.automata.map(|_, automaton| {
        let mut leaving = automaton.locations.map(|_, _| Vec::new());
        automaton.edges.iter().for_each(|(id, edge)| leaving[edge.from].push(id));
        leaving
    })
}

fn leads(edge: &Edge) -> bool {
    edge.message.as_ref().is_none_or(|it| it.role == Role::Send)
}

fn compile_invariants(layout: &Layout) -> Result<ByLocation<Condition>, Halt> {
    let (system, mut failure) = (layout.system, None);
    let invariants = ByLocation::new(system, |id, at| {
        let formulas = &system.automata[id].locations[at].invariants;
        let compiled = (!formulas.is_empty()).then(|| Condition::new(layout, formulas));
        compiled.and_then(|it| it.map_err(|halt| failure = Some(halt)).ok())
    });
    failure.map_or(Ok(invariants), Err)
}

fn list_offers(system: &System, id: AutomatonId, edges: &[EdgeId]) -> Vec<(ChannelId, EdgeId)> {
    let mut offers = Vec::new();
    for &edge in edges {
        let message = system.automata[id].edges[edge].message.iter();
        let channels =
            message.filter(|it| it.role != Role::Send).flat_map(|it| it.channel.candidates());
        offers.extend(channels.map(|&channel| (channel, edge)));
    }
    offers.sort();
    offers.dedup();
    offers
}

fn list_leaders(system: &System, leaving: &Leaving) -> ByLocation<Leader> {
    // The vectors that each automaton leads, with the channel that it must join on, if any.
    let mut led = system.automata.map(|_, _| Vec::new());
    for (at, vector) in system.vectors.iter().enumerate() {
        if let Some(leader) = vector.members.iter().min_by_key(|member| member.weak) {
            led[leader.automaton].push((at, (!leader.weak).then_some(leader.channel)));
        }
    }
    ByLocation::new(system, |id, at| {
        let (edges, leaving) = (&system.automata[id].edges, &leaving[id][at]);
        let offers = if led[id].is_empty() { Vec::new() } else { list_offers(system, id, leaving) };
        let joins = move |channel| offers.iter().any(|it| it.0 == channel);
        let vectors = led[id].iter().filter(move |it| it.1.is_none_or(&joins));
        let own = leaving.iter().copied().filter(|&it| leads(&edges[it]));
        own.map(Leader::Edge).chain(vectors.map(|it| Leader::Vector(it.0)))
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
