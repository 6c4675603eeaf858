//! What in a model can make a pass hollow: runs that cannot go on, and edges that a range blocks.
//!
//! A search with no assumptions lists the states of all runs, and `is_lock_free` tries to lead each on to
//! a behaviour. Only if that fails is the exact graph made. What is found is then sought once more
//! with the assumptions, since a run that breaks those does not count.

mod lock_freedom;
mod locked;

use rustc_hash::FxHashMap;

use super::meter::{Rank, WORK_BETWEEN_LOOKS, WorkMeter};
use super::product::{Objective, Rules};
use super::search::{
    End, Event, Explorer, NodeId, Order, SearchSetup, Subsumption, SymbolicState, ZoneGraph,
};

use super::testers::{Overflow, Precision, Sought};
use super::witness::realise_path;
use crate::base::Halt;
use crate::engines::Question;

use crate::evidence::trace::Run;
use crate::model::{AutomatonId, EdgeRef, LocationId, System, Urgency};
use crate::network::{Analysis, Fault, Finish, Status, Transition};
use crate::source::Span;

/// Only so many paths into time-locked states are shown. More would mostly repeat them.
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

/// Each of its searches tries at most about `work` transitions. The question's goal plays no part.
pub(crate) fn survey(question: &Question, work: usize) -> Survey {
    let (system, question) = (&*question.system, &question.clone().within_memory());
    let (may_stall, may_miss) = (may_stall(system), may_miss_range(system));
    let may_lock = may_stall || system.has_live();
    let mut survey =
        Survey { hazards: Vec::new(), has_all_ranges: !may_miss, has_all_locks: !may_lock };
    if may_lock || may_miss {
        // What was found before a halt stands.
        Surveyor { question, work, has_faults: may_stall || may_miss }
            .fill(may_lock, &mut survey)
            .ok();
    }
    survey
}

fn may_stall(system: &System) -> bool {
    let mut locations = system.automata.values().flat_map(|it| it.locations.values());
    locations.any(|it| it.urgency != Urgency::Lazy || !it.invariants.is_empty())
        || system.has_urgent_edges()
}

fn may_miss_range(system: &System) -> bool {
    let analysis = Analysis::new(system);
    system
        .automata
        .values()
        .flat_map(|it| it.edges.values())
        .any(|edge| analysis.may_fail_on(system, edge))
}

struct Surveyor<'a> {
    question: &'a Question,
    work: usize,
    /// Whether the model can have faults, which a part of its graph may show.
    has_faults: bool,
}

impl Surveyor<'_> {
    fn fill(&self, may_lock: bool, survey: &mut Survey) -> Result<(), Halt> {
        let free = Rules { assumptions: false, faults: true, precision: PRECISION };
        let [runs, assumed] = [false, true]
            .map(|assumptions| Objective::Behaviours(Sought::Never, Rules { assumptions, ..free }));
        let behaviours = Objective::Behaviours(Sought::Nothing, Rules { faults: false, ..free });
        let (mut all, is_whole) = self.explore(&runs, Subsumption::Everywhere)?;
        let Question { system, stop, .. } = self.question;
        let is_free = || {
            let stricter = self.question.with_deadlines().system;
            let mut space = behaviours.space(&stricter, stop)?;
            lock_freedom::is_lock_free(&all, &mut *space, self.work, stop)
        };
        let locked = match may_lock {
            _ if !is_whole => None,
            true if is_free() != Ok(true) => {
                let (exact, is_whole) = self.explore(&behaviours, Subsumption::Transiently)?;
                is_whole.then(|| locked::list_locked(system, &exact.graph))
            }
            _ => Some(FxHashMap::default()),
        };
        let is_clean = all.faults.is_empty() && locked.as_ref().is_none_or(FxHashMap::is_empty);
        let mut is_settled = true;
        if !is_clean && !system.assumptions.is_empty() {
            (all, is_settled) = self.explore(&assumed, Subsumption::Everywhere)?;
        }
        add_faults(&mut all, &mut survey.hazards)?;
        locked.iter().try_for_each(|locked| add_ways_in(&mut all, locked, &mut survey.hazards))?;
        survey.has_all_ranges |= is_whole && is_settled;
        survey.has_all_locks |= locked.is_some() && is_settled;
        Ok(())
    }

    /// The graph as far as the limits allow, and whether that is all of it.
    fn explore<'s>(
        &'s self,
        objective: &'s Objective,
        subsumption: Subsumption,
    ) -> Result<(Explorer<'s>, bool), Halt> {
        let setup = SearchSetup::new(&self.question.system, objective, &self.question.stop);
        let mut explorer = Explorer::new(setup, Order::Breadth, subsumption)?;
        let meter = WorkMeter::new(self.question, Rank::Main);
        // A graph that is of use only if whole is given up as soon as it cannot become so.
        let ahead = |it: &Explorer| if self.has_faults { 0 } else { it.forecast() };
        while explorer.work + ahead(&explorer) < self.work
            && meter.check(explorer.graph.len(), explorer.graph.bytes()).is_ok()
        {
            match explorer.advance(explorer.work + WORK_BETWEEN_LOOKS) {
                Ok(Event::Exhausted) => return Ok((explorer, true)),
                Ok(_) => {}
                Err(_) => break,
            }
        }
        Ok((explorer, false))
    }
}

fn add_faults(explorer: &mut Explorer, hazards: &mut Vec<Hazard>) -> Result<(), Halt> {
    for end in explorer.faults.clone() {
        let harm = match end.1.status {
            Status::Fault(Fault::OutOfRange(edge, span)) => Harm::OutOfRange(edge, span),
            Status::Fault(Fault::Stall(automaton, location)) => Harm::Stall(automaton, location),
            _ => continue,
        };
        hazards.extend(realise(explorer, &end, harm)?);
    }
    Ok(())
}

fn realise(explorer: &mut Explorer, (node, end): &End, harm: Harm) -> Result<Option<Hazard>, Halt> {
    let finish = if matches!(harm, Harm::Stall(..)) { Finish::Wait } else { Finish::Here };
    let mut path = explorer.trace(*node, &mut SymbolicState::default())?;
    path.push(Transition { status: Status::Final(finish), ..end.clone() });
    // It is quick, and what was found should be shown although the time is up.
    let run = realise_path(explorer.space(), &path, &Default::default())?;
    Ok(run.map(|run| Hazard { harm, run }))
}

fn combination(system: &System, graph: &ZoneGraph, node: NodeId) -> Vec<i64> {
    let mut discrete = Vec::new();
    graph.discrete_of(node, &mut discrete);
    discrete.truncate(system.automata.len() + system.variables.len());
    discrete
}

/// Adds the shortest paths into time-locked combinations, unless a stall's run already takes their last step.
fn add_ways_in(
    reachable: &mut Explorer,
    locked: &FxHashMap<Vec<i64>, Harm>,
    hazards: &mut Vec<Hazard>,
) -> Result<(), Halt> {
    let system = reachable.setup.system;
    let harm = |node| locked.get(&combination(system, &reachable.graph, node)).copied();
    let entries = reachable.graph.list_tree().filter(|_| !locked.is_empty());
    let entries = entries.filter(|&(node, parent)| harm(node) != parent.and_then(harm));
    let entries: Vec<_> =
        entries.filter_map(|(node, _)| Some((node, harm(node)?))).take(MOST_WAYS).collect();
    for (node, harm) in entries {
        let Some(hazard) = realise(reachable, &(Some(node), Transition::default()), harm)? else {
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
