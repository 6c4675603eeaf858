//! A cause by omission: a message that did not come, since its sender had stopped sending.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::clause::{MOST_LISTED, distinct};
use super::narrator::Story;
use super::origin::{Mechanism, last_move, origin};
use super::suppliers::{Need, Suppliers};
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::Position;
use crate::model::{
    Automaton, AutomatonId, ChannelId, Edge, EdgeRef, FormulaKind, LocationId, Role, atoms,
};

/// The search for a sender looks at this many automata.
const MOST_VISITED: usize = 32;

/// Of the automata whose locations `story` speaks of, tells of the first that listened in vain at
/// `at`, or until it moved by itself.
pub(super) fn tell(behaviour: &Behaviour, suppliers: &Suppliers, at: Position, story: &mut Story) {
    let system = behaviour.system();
    let atoms = atoms(system, story.formulas.iter().copied()).into_iter();
    let located = atoms.filter_map(|atom| match system.formulas[atom].kind {
        FormulaKind::At(automaton, _) => Some(automaton),
        _ => None,
    });
    let points = distinct(located.collect()).into_iter().take(MOST_LISTED).flat_map(|automaton| {
        let moved = last_move(behaviour, automaton, at);
        let alone = moved.filter(|&(_, edge)| behaviour.system().edge(edge).message.is_none());
        let before = alone.map(|(entry, _)| Position { state: entry.state - 1, ..entry });
        before.into_iter().chain([at]).map(move |point| (automaton, point))
    });
    let mut found =
        points.filter_map(|(automaton, at)| follow(behaviour, suppliers, automaton, at));
    let Some(Silence { chain, channel, entry, edge }) = found.next() else { return };
    let (sender, channel) = (&system.automata[edge.automaton].name, &system.channels[channel].name);
    story.sentences.push(format!("{chain}."));
    if !story.steps.contains(&(entry, edge)) {
        story.sentences.push(origin(behaviour, edge, entry, Mechanism::Guard));
    }
    story.sentences.push(format!("From {} on, {sender} can never send {channel}.", entry.time));
    story.instants.push(entry);
    story.steps.push((entry, edge));
}

struct Silence {
    /// Who listened for what from whom.
    chain: String,
    /// The last channel of the chain, and the step that put it out of its sender's reach.
    channel: ChannelId,
    entry: Position,
    edge: EdgeRef,
}

/// Goes from listener to sender, as long as a channel has only one, to the nearest that is silent.
fn follow(
    behaviour: &Behaviour,
    suppliers: &Suppliers,
    first: AutomatonId,
    at: Position,
) -> Option<Silence> {
    let (system, state) = (behaviour.system(), behaviour.run().state(at));
    let Automaton { name, locations, .. } = &system.automata[first];
    let opening = format!("In {}, {name} listens", locations[state.locations[first]].name);
    let (mut waiting, mut seen) = (VecDeque::from([(first, opening)]), vec![first]);
    while let Some((listener, opening)) = waiting.pop_front() {
        for need in suppliers.needs(listener, state) {
            let senders = Vec::from_iter(suppliers.of(need, listener).take(2));
            let (Need::Sender(channel), &[sender]) = (need, &senders[..]) else { continue };
            let (message, name) = (&system.channels[channel].name, &system.automata[sender].name);
            let chain = format!("{opening} for {message} from {name}");
            if let Some((entry, edge)) = find_last_chance(behaviour, sender, channel, at) {
                return Some(Silence { chain, channel, entry, edge });
            }
            if !seen.contains(&sender) && seen.len() < MOST_VISITED {
                seen.push(sender);
                waiting.push_back((sender, format!("{chain}, which listens")));
            }
        }
    }
    None
}

/// The step up to `at` after which `sender` has no path to a send on `channel`. A step that sends
/// for the last time does not count: that sender has done its work.
fn find_last_chance(
    behaviour: &Behaviour,
    sender: AutomatonId,
    channel: ChannelId,
    at: Position,
) -> Option<(Position, EdgeRef)> {
    let system = behaviour.system();
    let sends = |edge: &Edge| {
        let message = edge.message.as_ref();
        message
            .is_some_and(|it| it.role == Role::Send && it.channel.candidates().contains(&channel))
    };
    let edges = &system.automata[sender].edges;
    let mut able: FxHashSet<LocationId> = FxHashSet::default();
    let mut open = Vec::from_iter(edges.values().filter(|it| sends(it)).map(|it| it.from));
    while let Some(location) = open.pop() {
        if able.insert(location) {
            open.extend(edges.values().filter(|it| it.to == location).map(|it| it.from));
        }
    }
    let mut moves = behaviour.past(at).filter_map(|entry| {
        let fired = &behaviour.run().state(entry).edges;
        Some((entry, *fired.iter().find(|it| it.automaton == sender)?))
    });
    let (entry, edge) = moves.find(|&(_, edge)| able.contains(&system.edge(edge).from))?;
    let last = system.edge(edge);
    (!able.contains(&last.to) && !sends(last)).then_some((entry, edge))
}
