//! What edges do: when each can fire, what it touches, and the values that result.

use std::collections::{BTreeMap, BTreeSet};

use super::number::SymbolicInt;
use super::translate::{Accessed, MtlTranslator, NewValues, ReadAt, Vocabulary};
use super::{Mtl, MtlGraph, MtlOp};
use crate::model::{AutomatonId, ChannelId, EdgeRef, Role, VariableId};

pub(super) struct SymbolicFiring {
    pub edge: EdgeRef,
    pub fires: Mtl,
    /// The automaton is in the source.
    pub at_source: Mtl,
    /// The guard's value, where it is defined.
    pub guard: Mtl,
    /// Every term is defined and every new value in range.
    pub in_range: Mtl,
    /// The same if only the edges of one broadcast have run, where that may differ.
    in_range_alone: BTreeMap<ChannelId, Mtl>,
    pub role: Option<Role>,
    /// Each channel that it may use, and when.
    pub channels: Vec<(ChannelId, Mtl)>,
    pub reads: Vec<(Accessed, Mtl)>,
    pub writes: Vec<(Accessed, Mtl)>,
    /// The variables as its updates leave them.
    results: NewValues,
}

impl SymbolicFiring {
    /// Whether its updates allow it to take part in a message on `channel`.
    pub fn in_range_on(&self, channel: ChannelId) -> Mtl {
        self.in_range_alone.get(&channel).copied().unwrap_or(self.in_range)
    }
}

/// All edges of `automata`, and the variables once those that fire have run. The new values are
/// right wherever the rule on sharing an instant is kept.
pub(super) fn run_edges(
    graph: &mut MtlGraph,
    vocabulary: &Vocabulary,
    automata: impl Iterator<Item = AutomatonId>,
) -> (Vec<SymbolicFiring>, NewValues) {
    let edges = automata.flat_map(|automaton| {
        vocabulary.system.automata[automaton]
            .edges
            .ids()
            .map(move |edge| EdgeRef { automaton, edge })
    });
    let (mut all, store) = take_turns(graph, vocabulary, edges, None);
    // A receiver that stays out of a broadcast conflicts with nobody, so the values above may hold
    // updates that it must not see. Where that can matter, the broadcast is run once more, alone.
    let may_overflow =
        all.iter().filter(|f| f.role == Some(Role::Receive) && f.in_range != Mtl::TRUE);
    let mut channels: BTreeSet<_> =
        may_overflow.flat_map(|f| &f.channels).map(|end| end.0).collect();
    channels.retain(|&channel| vocabulary.system.channels[channel].broadcast);
    for channel in channels {
        let on_it =
            |firing: &&mut SymbolicFiring| firing.channels.iter().any(|end| end.0 == channel);
        let members: Vec<_> = all.iter_mut().filter(on_it).collect();
        let (alone, _) =
            take_turns(graph, vocabulary, members.iter().map(|f| f.edge), Some(channel));
        for (member, alone) in members.into_iter().zip(alone) {
            member.in_range_alone.insert(channel, alone.in_range);
        }
    }
    (all, store)
}

/// Runs the updates of the edges that fire, or of those that fire on the `only` channel.
fn take_turns(
    graph: &mut MtlGraph,
    vocabulary: &Vocabulary,
    edges: impl Iterator<Item = EdgeRef>,
    only: Option<ChannelId>,
) -> (Vec<SymbolicFiring>, NewValues) {
    // Within a turn no edge sees another's updates. Receivers come last, a turn for each automaton.
    let mut turns: BTreeMap<Option<AutomatonId>, Vec<EdgeRef>> = BTreeMap::new();
    for edge in edges {
        let message = &vocabulary.system.edge(edge).message;
        let receives = message.as_ref().is_some_and(|message| message.role == Role::Receive);
        turns.entry(receives.then_some(edge.automaton)).or_default().push(edge);
    }
    let (mut all, mut store) = (Vec::new(), NewValues::default());
    for turn in turns.into_values() {
        let mut firings: Vec<_> =
            turn.into_iter().map(|e| run_edge(graph, vocabulary, &store, e)).collect();
        for firing in &mut firings {
            if let Some(&(_, picked)) = firing.channels.iter().find(|end| Some(end.0) == only) {
                firing.fires = graph.and(firing.fires, picked);
            }
        }
        merge_results(graph, vocabulary, &firings, &mut store);
        all.extend(firings);
    }
    all.sort_by_key(|firing| firing.edge);
    (all, store)
}

fn run_edge(
    graph: &mut MtlGraph,
    vocabulary: &Vocabulary,
    store: &NewValues,
    id: EdgeRef,
) -> SymbolicFiring {
    let edge = vocabulary.system.edge(id);
    let mut before = MtlTranslator::new(graph, vocabulary, ReadAt::Edge, &[]);
    let guard = edge.guard.map(|guard| before.formula(guard));
    let channels = edge.message.as_ref().map(|message| before.pick(&message.channel));
    let mut reads = before.reads;
    let mut in_range: Vec<_> = guard.iter().map(|guard| guard.defined).collect();
    in_range.extend(channels.iter().map(|channels| channels.defined));

    let mut writes: Vec<_> = edge.reset_clocks().map(|c| (Accessed::Clock(c), Mtl::TRUE)).collect();
    let mut results = NewValues::default();
    for update in &edge.updates {
        let stores = [&results, store];
        let mut now = MtlTranslator::new(graph, vocabulary, ReadAt::Edge, &stores);
        let (targets, new) = (now.pick(&update.target), now.term(update.value));
        let old: Vec<_> = targets.value.iter().map(|&(target, _)| now.value(target)).collect();
        reads.append(&mut now.reads);
        in_range.extend([targets.defined, new.defined]);
        for ((target, picked), old) in targets.value.into_iter().zip(old) {
            let domain = &vocabulary.system.variables[target].domain;
            let fits = graph.lies_in(&new.value, domain.bounds());
            in_range.push(graph.implies(picked, fits));
            let new = SymbolicInt::stored(domain, graph.store(domain, &new.value));
            results.insert(target, graph.select(&[(picked, new), (!picked, old)]));
            writes.push((Accessed::Variable(target), picked));
        }
    }
    SymbolicFiring {
        edge: id,
        fires: graph.op(MtlOp::Event(vocabulary.layout.edges[id.automaton][id.edge])),
        at_source: graph.op(MtlOp::Before(vocabulary.layout.locations[id.automaton][edge.from])),
        guard: guard.map_or(Mtl::TRUE, |guard| graph.implies(guard.defined, guard.value)),
        in_range: graph.all(in_range),
        in_range_alone: BTreeMap::new(),
        role: edge.message.as_ref().map(|message| message.role),
        channels: channels.map(|channels| channels.value).unwrap_or_default(),
        reads,
        writes,
        results,
    }
}

fn merge_results(
    graph: &mut MtlGraph,
    vocabulary: &Vocabulary,
    turn: &[SymbolicFiring],
    store: &mut NewValues,
) {
    let mut writers: BTreeMap<VariableId, Vec<(Mtl, SymbolicInt)>> = BTreeMap::new();
    for firing in turn {
        let mut written: BTreeMap<VariableId, Vec<Mtl>> = BTreeMap::new();
        for &(resource, when) in &firing.writes {
            if let Accessed::Variable(variable) = resource {
                written.entry(variable).or_default().push(when);
            }
        }
        for (variable, ways) in written {
            let picked = graph.any(ways);
            let option = (graph.and(firing.fires, picked), firing.results[&variable].clone());
            writers.entry(variable).or_default().push(option);
        }
    }
    for (variable, mut options) in writers {
        let old = store.remove(&variable);
        let old = old.unwrap_or_else(|| vocabulary.variable(graph, ReadAt::Edge, variable));
        options.push((!graph.any(options.iter().map(|option| option.0)), old));
        let domain = &vocabulary.system.variables[variable].domain;
        let new = graph.select(&options);
        store.insert(variable, SymbolicInt::stored(domain, graph.store(domain, &new)));
    }
}
