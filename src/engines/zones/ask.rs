//! From a goal to the spaces that decide it.

use super::cache;
use super::conclude::{Answered, conclude, doubt, is_exact};
use super::measure::measure;
use super::product::{Objective, QueryGoal, Rules};
use super::refine::refine;
use super::search::Emptiness;
use super::solve::Setback;
use super::strategies::solve;
use super::testers::{Atom, Overflow, Precision, Sought};
use crate::base::Halt;
use crate::engines::{Answer, Engine, Goal, InternalError, Question, Reply, Technique};
use crate::evidence::replay::unless_stopped;
use crate::evidence::trace::Run;
use crate::model::{PropertyId, QueryKind, System};

/// How many windows a tester may hold, in the order of trying.
const CAPACITIES: [usize; 6] = [1, 2, 4, 8, 16, 32];

/// What one strategy says. Only the main one speaks if it does not settle the question.
pub(crate) fn answer(
    strategy: Technique,
    question: &Question,
) -> Result<Option<Reply>, InternalError> {
    let answered = unless_stopped(&question.stop, || ask(strategy, question));
    let (answer, detail) = match answered.unwrap_or(Err(Halt::Stopped.into())) {
        Ok(answered) => answered,
        Err(Setback::Halted(halt)) => {
            (Answer::Unfinished { cleared: None, halt }, "a search of zones".to_owned())
        }
        Err(Setback::Broken(error)) => return Err(error),
    };
    // A bound that the user gives is for traces to fit into.
    let limit = question.settings.bound.map(|bound| question.system.delta * bound.into());
    let fits = |run: &Run| limit.is_none_or(|limit| run.length() <= limit);
    let counts = match &answer {
        Answer::Found { run, .. } => fits(run) || matches!(question.goal, Goal::Query(_)),
        Answer::Impossible { .. } => true,
        _ => strategy == Technique::Zones,
    };
    Ok(counts.then(|| answer.by(Engine::Zones, detail)))
}

fn ask(strategy: Technique, question: &Question) -> Result<Answered, Setback> {
    let sought = match question.goal {
        Goal::Behaviour => Sought::Nothing,
        Goal::Formula(formula, truth) => Sought::Formula(formula, truth),
        Goal::Location(automaton, location) => Sought::Atom(Atom::At(automaton, location)),
        Goal::Edge(edge) => Sought::Atom(Atom::Fired(edge)),
        Goal::Query(property) => return ask_query(strategy, question, property),
    };
    ask_behaviours(strategy, &question.with_deadlines(), sought)
}

/// What a query seeks, unless it measures.
pub(super) fn pose_query(system: &System, property: PropertyId) -> Result<QueryGoal, Halt> {
    let condition = system.properties[property].formula;
    let sustain = |condition, truth, trigger| QueryGoal::Sustain { condition, truth, trigger };
    Ok(match system.query(property).map(|query| &query.kind) {
        Some(QueryKind::Invariantly) => QueryGoal::Reach(condition, false),
        Some(QueryKind::Possibly) => QueryGoal::Reach(condition, true),
        Some(QueryKind::Inevitably) => sustain(condition, false, None),
        Some(QueryKind::PotentiallyAlways) => sustain(condition, true, None),
        Some(QueryKind::LeadsTo(response)) => sustain(*response, false, Some(condition)),
        _ => return Err(Halt::GaveUp("it is no query for this strategy".to_owned())),
    })
}

pub(super) fn pose_behaviours(sought: Sought, precision: Precision) -> Objective {
    Objective::Behaviours(sought, Rules { assumptions: true, faults: false, precision })
}

/// In the order of trying.
pub(super) fn list_precisions() -> impl Iterator<Item = Precision> {
    let both = |capacity| {
        [Overflow::Loosen, Overflow::Tighten].map(|overflow| Precision { capacity, overflow })
    };
    CAPACITIES.into_iter().flat_map(both)
}

fn ask_query(
    strategy: Technique,
    question: &Question,
    property: PropertyId,
) -> Result<Answered, Setback> {
    let system = &*question.system;
    if let Some(QueryKind::Measure(extreme, quantities)) = system.query(property).map(|it| &it.kind)
        && strategy == Technique::Zones
    {
        return measure(question, system.properties[property].formula, *extreme, quantities);
    }
    let goal = pose_query(system, property)?;
    if strategy == Technique::Zones
        && let Some(answered) = cache::consult(question, &goal)?
    {
        return Ok(answered);
    }
    let solution = solve(strategy, question, &Objective::Runs(goal.clone()))?;
    let is_in_doubt = match &solution.outcome {
        Emptiness::Accepted(run) => !is_exact(system) && !question.is_met_by(run),
        outcome => matches!(outcome, Emptiness::Unrealised),
    };
    match goal {
        _ if !is_in_doubt => Ok(conclude(system, solution)),
        QueryGoal::Reach(condition, truth)
            if strategy == Technique::Zones && system.has_stopwatches() =>
        {
            refine(question, (condition, truth))
        }
        _ => Ok(doubt(system, &solution)),
    }
}

/// Looser testers give proofs and tighter ones traces. Both are exact until a queue overflows.
fn ask_behaviours(
    strategy: Technique,
    question: &Question,
    sought: Sought,
) -> Result<Answered, Setback> {
    let system = &*question.system;
    for precision in list_precisions() {
        let solution = solve(strategy, question, &pose_behaviours(sought, precision))?;
        let has_overflowed = solution.has_overflowed;
        match &solution.outcome {
            Emptiness::Accepted(run)
                if (has_overflowed || !is_exact(system)) && !question.is_met_by(run) => {}
            Emptiness::Empty if has_overflowed && precision.overflow == Overflow::Tighten => {}
            Emptiness::Unrealised => {}
            _ => return Ok(conclude(system, solution)),
        }
        if !has_overflowed {
            return Ok(doubt(system, &solution));
        }
    }
    let reason = format!(
        "An interval that is punctual, or nearly so, is asked about more than {} times within its length.",
        CAPACITIES[CAPACITIES.len() - 1]
    );
    Ok((Answer::Undecided { reason, bound: None }, "a search of zones".to_owned()))
}
