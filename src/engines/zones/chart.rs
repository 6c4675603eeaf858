//! One exploration for several queries.
//!
//! A search for `A[]` or `E<>` that ends with a proof has met every state of the model. Its zones are
//! kept, and a later query that none of them answers needs no search.

use std::sync::Arc;

use super::certificate::rules_out;
use super::limits::memory_limit;
use super::product::{Aim, Subject};
use super::search::{Graph, Hunt};
use crate::base::Halt;
use crate::engines::{Answer, Question};

/// Later searches need room too, so a graph is kept only if it takes at most this part of the memory.
const SHARE_OF_MEMORY: u64 = 8;

struct Chart {
    graph: Graph,
    /// What the search was for, which gave the zones their ceilings.
    aim: Aim,
    is_certified: bool,
}

/// Takes the graph of a search that has found nothing, if it has all states of the model.
pub(super) fn keep(question: &Question, hunt: &mut Hunt, is_certified: bool) {
    let Subject::Runs(aim @ Aim::Reach(..)) = hunt.setup.subject else { return };
    if std::ptr::eq(hunt.setup.system, &*question.system)
        && hunt.setup.symmetry.is_trivial()
        && hunt.explorer.graph.bytes() as u64 <= memory_limit(question) / SHARE_OF_MEMORY
    {
        let graph = hunt.explorer.take_graph();
        question.notes.keep(Arc::new(Chart { graph, aim: aim.clone(), is_certified }));
    }
}

/// A proof that no run meets `aim`, with how it was reached, if the zones that were kept give one.
pub(super) fn consult(question: &Question, aim: &Aim) -> Result<Option<(Answer, String)>, Halt> {
    let (Some(chart), Aim::Reach(..)) = (question.notes.recall::<Chart>(), aim) else {
        return Ok(None);
    };
    if question.settings.certify && !chart.is_certified {
        return Ok(None);
    }
    let is_proof = rules_out(&question.system, (&chart.graph, &chart.aim), aim, &question.stop)?;
    let detail = format!("the {} zones of an earlier query", chart.graph.list_nodes().count());
    Ok(is_proof.then_some((Answer::Impossible { certified: chart.is_certified }, detail)))
}
