//! One exploration for several queries.
//!
//! A search for `A[]` or `E<>` that ends with a proof has met every state of the model. Its zones are
//! kept, and a later query that none of them answers needs no search.

use std::sync::Arc;

use super::certificate::rules_out;
use super::limits::memory_limit;
use super::product::{Objective, QueryGoal};
use super::search::{EmptinessCheck, Graph};
use crate::base::Halt;
use crate::engines::{Answer, Question};

/// Later searches need room too, so a graph is kept only if it takes at most this part of the memory.
const SHARE_OF_MEMORY: u64 = 8;

struct CachedGraph {
    graph: Graph,
    /// What the search was for, which gave the zones their LU bounds.
    goal: QueryGoal,
    is_certified: bool,
}

/// Takes the graph of a search that has found nothing, if it has all states of the model.
pub(super) fn keep(question: &Question, search: &mut EmptinessCheck, is_certified: bool) {
    let Objective::Runs(goal @ QueryGoal::Reach(..)) = search.setup.objective else { return };
    if std::ptr::eq(search.setup.system, &*question.system)
        && search.setup.symmetry.is_trivial()
        && search.explorer.graph.bytes() as u64 <= memory_limit(question) / SHARE_OF_MEMORY
    {
        let graph = search.explorer.take_graph();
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
    let is_proof = rules_out(&question.system, (&cache.graph, &cache.goal), goal, &question.stop)?;
    let detail = format!("the {} zones of an earlier query", cache.graph.list_nodes().count());
    Ok(is_proof.then_some((Answer::Impossible { certified: cache.is_certified }, detail)))
}
