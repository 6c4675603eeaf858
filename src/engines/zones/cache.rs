//! One exploration for several queries.
//!
//! A search for `A[]` or `E<>` that ends with a proof has met every state of the model, as far as
//! any such query can tell. Its zones are
//! kept, and a later query that none of them answers needs no search.

use std::sync::Arc;

use super::certificate::rules_out;

use super::product::{Objective, QueryGoal};
use super::search::{Explorer, ZoneGraph};
use crate::base::Halt;
use crate::engines::{Answer, Question, Technique};

/// Later searches need room too, so a graph is kept only if it takes at most this part of the memory.
const SHARE_OF_MEMORY: u64 = 8;

struct CachedGraph {
    graph: ZoneGraph,
    /// What the search was for, which gave the zones their LU bounds.
    goal: QueryGoal,
    is_certified: bool,
}

/// Takes the graph of a search that has found nothing, if it has all states of the model.
pub(super) fn keep(question: &Question, explorer: &mut Explorer, is_certified: bool) {
    let Objective::Runs(goal @ QueryGoal::Reach(..)) = explorer.setup.objective else { return };
    if explorer.setup.reductions.serve_all_queries
        && explorer.setup.symmetry.is_trivial()
        && explorer.graph.bytes() as u64 <= question.settings.memory_limit() / SHARE_OF_MEMORY
    {
        let graph = explorer.take_graph();
        question.notes.keep(Arc::new(CachedGraph { graph, goal: goal.clone(), is_certified }));
    }
}

/// A proof that no run meets `goal`, with how it was reached, if the zones that were kept give one.
pub(super) fn consult(
    question: &Question,
    goal: &QueryGoal,
) -> Result<Option<(Answer, String)>, Halt> {
    let (Some(cache), QueryGoal::Reach(..)) = (question.notes.recall::<CachedGraph>(), goal) else {
        return Ok(None);
    };
    if question.settings.certify && !cache.is_certified {
        return Ok(None);
    }
    if !rules_out(&question.system, (&cache.graph, &cache.goal), goal, &question.stop)? {
        return Ok(None);
    }
    let count = cache.graph.list_nodes().count();
    question.tally.counts().reduce(Technique::CachedZones, count);
    let detail = format!("the {count} zones of an earlier query");
    Ok(Some((Answer::Impossible { certified: cache.is_certified }, detail)))
}
