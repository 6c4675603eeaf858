//! Why nothing can move: a list of the automata, those that hold the others up first.

use std::cmp::Reverse;

use super::narrator::Story;
use super::origin::{Mechanism, last_move, origin};
use super::suppliers::Suppliers;
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::Position;
use crate::model::AutomatonId;

/// This many automata get an entry.
const MOST_WAITING: usize = 12;

pub(super) fn tell(behaviour: &Behaviour, at: Position, story: &mut Story) {
    let (owner, deadline) = behaviour.deadline(at).unzip();
    let mut automata = rank(behaviour, at, owner.flatten());
    let others = automata.drain(automata.len().min(MOST_WAITING)..).count();
    let first = story.sentences.len();
    for (&automaton, mut sentence) in automata.iter().zip(behaviour.waiting(at, &automata)) {
        let arrival = last_move(behaviour, automaton, at);
        if let Some((entry, edge)) = arrival.filter(|_| has_stopped(behaviour, automaton, at)) {
            let name = &behaviour.system().automata[automaton].name;
            sentence += &origin(behaviour, edge, entry, Mechanism::Guard).replacen(name, " It", 1);
            story.instants.push(entry);
            story.steps.push((entry, edge));
        }
        story.sentences.push(sentence);
    }
    story.sentences.extend((others > 0).then(|| format!("{others} more cannot move either.")));
    story.listed = first..story.sentences.len();
    story.sentences.extend(deadline);
    story.culprits.extend(automata);
}

/// First the one that `stops_time`, then those that have stopped while others may wait on them,
/// and then the rest, by how many may wait on each. Of two alike, the one that moved last leads.
fn rank(behaviour: &Behaviour, at: Position, stops_time: Option<AutomatonId>) -> Vec<AutomatonId> {
    let (system, state) = (behaviour.system(), behaviour.run().state(at));
    let (suppliers, mut waiters) = (Suppliers::new(system), system.automata.map(|_, _| 0));
    let awaited = system.automata.ids().flat_map(|it| suppliers.awaited_by(it, state));
    awaited.for_each(|it| waiters[it] += 1);
    let mut automata = Vec::from_iter(system.automata.ids());
    automata.sort_by_cached_key(|&id| {
        let is_missed = waiters[id] > 0 && has_stopped(behaviour, id, at);
        let moved = last_move(behaviour, id, at).map(|(entry, _)| entry);
        Reverse((stops_time == Some(id), is_missed, waiters[id], moved))
    });
    automata
}

fn has_stopped(behaviour: &Behaviour, automaton: AutomatonId, at: Position) -> bool {
    let location = behaviour.run().state(at).locations[automaton];
    behaviour.system().automata[automaton].edges.values().all(|edge| edge.from != location)
}
