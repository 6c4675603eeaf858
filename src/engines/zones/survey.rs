//! What in a model can make a pass hollow: runs that cannot go on, and edges that a range blocks.
//!
//! One search lists the states that runs reach while they keep to the assumptions. A second, with no
//! covering and no assumptions, finds which combinations of locations and values lie on a behaviour.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::limits::Allowance;
use super::network::{Facts, location_in};
use super::product::{Rules, Subject};
use super::search::{
    Arc, Covering, Cursor, Debts, End, Event, Explorer, Graph, NodeId, Order, list_accepting,
};
use super::solve::SLICE;
use super::space::{Duty, Fault, Finish, Move, Status};
use super::symmetry::Symmetry;
use super::testers::{Overflow, Precision, Sought};
use super::witness::realise_path;
use crate::base::{Halt, Id};
use crate::engines::Question;
use crate::evidence::trace::Run;
use crate::model::{AutomatonId, EdgeRef, LocationId, System, Urgency};
use crate::source::Span;

/// Only so many ways into doomed states are shown. More would mostly repeat them.
const MOST_WAYS: usize = 8;
/// Assumptions that overflow these testers rule out more runs, and so hide a warning at worst.
const PRECISION: Precision = Precision { capacity: 2, overflow: Overflow::Tighten };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Harm {
    /// This part of the edge keeps it from firing.
    OutOfRange(EdgeRef, Span),
    /// This location lets no more time pass, and no edge can fire.
    Stall(AutomatonId, LocationId),
    /// On every run through these locations and values, time stops.
    TimeLock,
    /// Time can go on, but only with this automaton resting in this `live` location, or the like.
    DeadEnd(AutomatonId, LocationId),
}

#[derive(Clone, Debug)]
pub(crate) struct Hazard {
    pub harm: Harm,
    /// It ends where the harm is. It has yet to be replayed.
    pub run: Run,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Survey {
    pub hazards: Vec<Hazard>,
    /// Whether every edge that a range blocks was found.
    pub has_all_ranges: bool,
    /// Whether every kind of time-lock was, and every dead end.
    pub has_all_locks: bool,
}

/// The question's goal plays no part.
pub(crate) fn survey(question: &Question) -> Survey {
    let system = &*question.system;
    let (may_lock, may_miss) = (may_lock(system), may_miss_range(system));
    let mut survey =
        Survey { hazards: Vec::new(), has_all_ranges: !may_miss, has_all_locks: !may_lock };
    if may_lock || may_miss {
        // What was found before a halt stands.
        fill(question, may_lock, &mut survey).ok();
    }
    survey
}

fn may_lock(system: &System) -> bool {
    let mut locations = system.automata.values().flat_map(|it| it.locations.values());
    locations.any(|it| it.live || it.urgency != Urgency::Lazy || !it.invariants.is_empty())
        || system.automata.values().flat_map(|it| it.edges.values()).any(|it| it.urgent)
        || system.channels.values().any(|it| it.urgent)
}

fn may_miss_range(system: &System) -> bool {
    let facts = Facts::new(system);
    system
        .automata
        .values()
        .flat_map(|it| it.edges.values())
        .any(|edge| facts.may_fail_on(system, edge))
}

fn fill(question: &Question, may_lock: bool, survey: &mut Survey) -> Result<(), Halt> {
    let rules = Rules { assumptions: true, faults: true, precision: PRECISION };
    let symmetry = Symmetry::default();
    let mut reachable = explore(question, &symmetry, Subject::Behaviours(Sought::Never, rules))?;
    let is_complete = exhaust(question, &mut reachable).is_ok();
    for end in reachable.faults.clone() {
        let harm = match end.1.status {
            Status::Fault(Fault::OutOfRange(edge, span)) => Harm::OutOfRange(edge, span),
            Status::Fault(Fault::Stall(automaton, location)) => Harm::Stall(automaton, location),
            _ => continue,
        };
        survey.hazards.extend(realise(&mut reachable, &end, harm)?);
    }
    survey.has_all_ranges |= is_complete;
    if may_lock && is_complete {
        let mut exact = explore(
            question,
            &symmetry,
            Subject::Behaviours(
                Sought::Nothing,
                Rules { assumptions: false, faults: false, ..rules },
            ),
        )?;
        exhaust(question, &mut exact)?;
        let doomed = list_doomed(&question.system, &exact.graph);
        add_ways_in(&mut reachable, &doomed, &mut survey.hazards)?;
        survey.has_all_locks = true;
    }
    Ok(())
}

fn explore<'a>(
    question: &'a Question,
    symmetry: &'a Symmetry,
    subject: Subject,
) -> Result<Explorer<'a>, Halt> {
    Explorer::new(
        subject.space(&question.system, &question.stop)?,
        symmetry,
        Order::Breadth,
        Covering::Transiently,
    )
}

fn exhaust(question: &Question, explorer: &mut Explorer) -> Result<(), Halt> {
    let mut allowance = Allowance::new(question);
    while !matches!(explorer.advance(explorer.work + SLICE / 8)?, Event::Exhausted) {
        allowance.check(explorer.graph.len(), explorer.graph.bytes())?;
    }
    Ok(())
}

fn realise(explorer: &mut Explorer, (node, end): &End, harm: Harm) -> Result<Option<Hazard>, Halt> {
    let finish = if matches!(harm, Harm::Stall(..)) { Finish::Wait } else { Finish::Here };
    let mut path = explorer.trace(*node, &mut Cursor::default())?;
    path.push(Move { status: Status::Final(finish), ..end.clone() });
    // It is quick, and what was found should be shown although the time is up.
    let run = realise_path(&mut *explorer.space, &path, &Default::default())?;
    Ok(run.map(|run| Hazard { harm, run }))
}

fn combination(system: &System, graph: &Graph, node: NodeId) -> Vec<i64> {
    let mut place = Vec::new();
    graph.place_of(node, &mut place);
    place.truncate(system.automata.len() + system.variables.len());
    place
}

/// The combinations of locations and values that lie on no behaviour.
fn list_doomed(system: &System, graph: &Graph) -> FxHashMap<Vec<i64>, Harm> {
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
    list_accepting(arcs.clone(), &graph.debts).iter().for_each(|component| spread(component, None));
    let careless = |debts: &Debts| Debts {
        unmet: debts.unmet.iter().copied().filter(|&it| it == Duty::Progress).collect(),
        ..debts.clone()
    };
    let has_live =
        graph.debts.iter().flat_map(|it| &it.unmet).any(|it| matches!(it, Duty::Leave(_)));
    let divergent = if has_live {
        list_accepting(arcs, &graph.debts.iter().map(careless).collect::<Vec<_>>())
    } else {
        Vec::new()
    };
    for component in divergent {
        let (unmet, _) =
            Debts::outstanding(component.iter().map(|arc| &graph.debts[arc.debts as usize]));
        if let Some(&Duty::Leave(automaton)) = unmet.first() {
            let (automaton, place) = (
                AutomatonId::new(automaton as usize),
                combination(system, graph, component[0].from),
            );
            spread(&component, Some(Harm::DeadEnd(automaton, location_in(&place, automaton))));
        }
    }
    let (mut doomed, mut sound) = (FxHashMap::default(), FxHashSet::default());
    for node in graph.list_nodes() {
        let place = combination(system, graph, node);
        match fates.get(&node) {
            Some(None) => drop(sound.insert(place)),
            Some(Some(dead_end)) => drop(doomed.insert(place, *dead_end)),
            None => drop(doomed.entry(place).or_insert(Harm::TimeLock)),
        }
    }
    doomed.retain(|place, _| !sound.contains(place));
    doomed
}

/// Adds the shortest ways into doomed combinations, unless a stall's run already takes their last step.
fn add_ways_in(
    reachable: &mut Explorer,
    doomed: &FxHashMap<Vec<i64>, Harm>,
    hazards: &mut Vec<Hazard>,
) -> Result<(), Halt> {
    let system = reachable.space.network().system;
    let harm = |node| doomed.get(&combination(system, &reachable.graph, node)).copied();
    let entries = reachable.graph.list_tree().filter(|_| !doomed.is_empty());
    let entries = entries.filter(|&(node, parent)| harm(node) != parent.and_then(harm));
    let entries: Vec<_> =
        entries.filter_map(|(node, _)| Some((node, harm(node)?))).take(MOST_WAYS).collect();
    for (node, harm) in entries {
        let Some(hazard) = realise(reachable, &(Some(node), Move::default()), harm)? else {
            continue;
        };
        let last = &hazard.run.states[hazard.run.states.len() - 1];
        let is_told = |it: &Hazard| {
            let is_alike =
                it.harm == harm || harm == Harm::TimeLock && matches!(it.harm, Harm::Stall(..));
            is_alike && it.run.states.iter().any(|state| state.edges == last.edges)
        };
        if !hazards.iter().any(is_told) {
            hazards.push(hazard);
        }
    }
    Ok(())
}
