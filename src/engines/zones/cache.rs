//! One exploration for several queries.
//!
//! A search for `A[]` or `E<>` that ends with a proof has met every state of the model, as far as any
//! query can tell. Its zones are kept. A later such query that none of them answers needs no search,
//! and one for `-->` need only follow the runs on from its trigger. If a query about deadlocks is to come,
//! the search rules those out on its way.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::certificate::rules_out;
use super::conclude::Answered;
use super::meter::{Rank, WORK_BETWEEN_LOOKS, WorkMeter};
use super::product::{Objective, QueryGoal, Reductions, Runs};
use super::search::{Event, Explorer, Order, SearchSetup, Subsumption, ZoneGraph, list_accepting};
use super::solve::{Setback, certify};
use crate::engines::{Answer, Goal, Question, Technique};
use crate::model::{Property, PropertyId, asks_for_deadlock};

/// Later searches need room too, so a graph is kept only if it takes at most this part of the memory.
const SHARE_OF_MEMORY: u64 = 8;
/// A search from the triggers looks for a cycle each time that its work has grown by this factor.
const GROWTH_BETWEEN_LOOKS: usize = 8;

struct CachedGraph {
    graph: ZoneGraph,
    /// What the search was for, which gave the zones their LU bounds.
    goal: QueryGoal,
    reductions: Reductions,
    is_certified: bool,
}

/// Takes the graph of a search that has found nothing, if it has all states of the model.
pub(super) fn keep(question: &Question, explorer: &mut Explorer, is_certified: bool) {
    let SearchSetup { objective, reductions, .. } = explorer.setup;
    let Objective::Runs(goal @ QueryGoal::Reach(..)) = objective else { return };
    if reductions.serve_all_queries
        && explorer.setup.symmetry.is_trivial()
        && explorer.graph.bytes() as u64 <= question.settings.memory_limit() / SHARE_OF_MEMORY
    {
        let (graph, goal) = (explorer.take_graph(), goal.clone());
        question.notes.keep(Arc::new(CachedGraph { graph, goal, reductions, is_certified }));
    }
}

/// Whether a query about deadlocks is yet to be asked, and no search has found that there may be one.
pub(super) fn awaits_deadlock(Question { system, goal, settings, notes, .. }: &Question) -> bool {
    let is_awaited = |(id, property): (PropertyId, &Property)| {
        matches!(*goal, Goal::Query(own) if own < id)
            && (settings.selected.is_empty() || settings.selected.contains(&property.name))
            && asks_for_deadlock(system, [property.formula])
    };
    !notes.may_deadlock.load(Ordering::Relaxed) && system.properties.iter().any(is_awaited)
}

/// A proof that no run meets `goal`, if the zones that were kept give one.
pub(super) fn consult(question: &Question, goal: &QueryGoal) -> Result<Option<Answered>, Setback> {
    let Some(cache) = question.notes.recall::<CachedGraph>() else { return Ok(None) };
    let certified = match *goal {
        QueryGoal::Reach(..) if cache.is_certified || !question.settings.certify => {
            let earlier = (&cache.graph, &cache.goal, cache.reductions);
            rules_out(&question.system, earlier, goal, &question.stop)?
                .then_some(cache.is_certified)
        }
        QueryGoal::Sustain { trigger: Some(_), .. } => follow_triggers(question, &cache, goal)?,
        _ => None,
    };
    Ok(certified.map(|certified| {
        let count = cache.graph.list_nodes().count();
        question.tally.counts().reduce(Technique::CachedZones, count);
        (Answer::Impossible { certified }, format!("the {count} zones of an earlier query"))
    }))
}

/// Whether the proof was checked, if there is one. The checker goes through the earlier zones too.
fn follow_triggers(
    question: &Question,
    cache: &CachedGraph,
    goal: &QueryGoal,
) -> Result<Option<bool>, Setback> {
    let Question { system, stop, .. } = question;
    let runs = |goal: &QueryGoal, with: Reductions| {
        Runs::reduced(system, goal.clone(), with.for_reading(), stop)
    };
    let cached = runs(&cache.goal, cache.reductions)?;
    let reductions = Reductions {
        coarse: cache.reductions.coarse && !cached.is_symmetric(),
        ..cache.reductions
    };
    // Only a space that has passed this test may read the cached states: another lays them out differently.
    let mut triggers = runs(goal, reductions)?;
    if !triggers.has_zones_of(&cached) {
        return Ok(None);
    }
    let objective = Objective::Runs(goal.clone());
    let setup = SearchSetup { reductions, ..SearchSetup::new(system, &objective, stop) };
    let mut explorer = Explorer::new(setup, Order::SubsumersFirst, Subsumption::Everywhere)?;
    explorer
        .resume(cache.graph.clone(), |discrete| Ok(!triggers.list_ends(discrete)?.is_empty()))?;
    let (meter, mut next_look) = (WorkMeter::new(question, Rank::Main), WORK_BETWEEN_LOOKS);
    loop {
        let before = (explorer.graph.len(), explorer.work);
        let event = explorer.advance(explorer.work + WORK_BETWEEN_LOOKS)?;
        meter.count(explorer.graph.len() - before.0, explorer.work - before.1);
        meter.check(explorer.graph.len(), explorer.graph.bytes())?;
        if matches!(event, Event::Paused) && explorer.work < next_look {
            continue;
        }
        next_look = GROWTH_BETWEEN_LOOKS * explorer.work;
        let has_cycle =
            || !list_accepting(explorer.graph.list_arcs(), &explorer.graph.obligations).is_empty();
        match event {
            Event::Finished => return Ok(None),
            _ if !explorer.faults.is_empty() || has_cycle() => return Ok(None),
            Event::Exhausted => return certify(question, &mut explorer).map(Some),
            Event::Paused => {}
        }
    }
}
