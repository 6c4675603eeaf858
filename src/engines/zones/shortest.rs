//! The run with the fewest steps to a state.

use super::meter::{Rank, WorkMeter};
use super::product::{Objective, QueryGoal, Reductions};
use super::search::{Explorer, Order, SearchSetup, Subsumption, SymbolicState, ZoneGraph};
use super::solve::allow;
use super::witness::realise_path;
use crate::base::Halt;
use crate::engines::Question;
use crate::evidence::trace::Run;
use crate::model::FormulaId;
use crate::network::Forgetting;

/// So many nodes take about as long as a look at the limits.
const NODES_BETWEEN_LOOKS: usize = 64;

pub(crate) struct Shortest {
    /// No run needs fewer.
    pub steps: usize,
    /// It has that many, and has yet to be replayed. With stopwatches there may be none.
    pub run: Option<Run>,
}

/// For the states in which `condition` has this truth value, if a run comes to one.
pub(crate) fn find_shortest(
    question: &Question,
    (condition, truth): (FormulaId, bool),
) -> Result<Option<Shortest>, Halt> {
    let question = &question.clone().within_memory();
    let (objective, stop) = (Objective::Runs(QueryGoal::Reach(condition, truth)), &question.stop);
    // A stubborn set may put steps first that the goal does not need.
    let reductions = Reductions { partial_order: false, ..allow(question, Forgetting::Irrelevant) };
    let setup = SearchSetup { reductions, ..SearchSetup::new(&question.system, &objective, stop) };
    let mut explorer = Explorer::new(setup, Order::Breadth, Subsumption::Everywhere)?;
    let (meter, mut visits) = (WorkMeter::new(question, Rank::Main), 0);
    let check_limits = |graph: &ZoneGraph| {
        visits += 1;
        if visits % NODES_BETWEEN_LOOKS == 0 {
            meter.check(graph.len(), graph.bytes())
        } else {
            Ok(())
        }
    };
    let Some((node, end)) = explorer.seek_by_layers(check_limits)? else { return Ok(None) };
    let path = [explorer.trace(node, &mut SymbolicState::default())?, vec![end]].concat();
    let steps = path[1..].iter().filter(|it| it.is_step).count();
    Ok(Some(Shortest { steps, run: realise_path(explorer.space(), &path, stop)? }))
}
