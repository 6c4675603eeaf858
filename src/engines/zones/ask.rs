//! From a goal to the spaces that decide it.

use std::sync::Arc;

use super::cache;
use super::measure::measure;
use super::product::{Objective, QueryGoal, Rules};
use super::search::Emptiness;
use super::solve::{Setback, Solution, solve};
use super::testers::{Atom, Overflow, Precision, Sought};
use crate::base::Halt;
use crate::engines::deadlines::with_deadlines;
use crate::engines::{Answer, Goal, Question};
use crate::evidence::replay::unless_stopped;
use crate::model::{PropertyId, QueryKind, System, TermKind};

/// How many windows a tester may hold, in the order of trying.
const CAPACITIES: [usize; 6] = [1, 2, 4, 8, 16, 32];

/// An answer, and how it was reached.
pub(super) type Answered = (Answer, String);

pub(super) fn ask(question: &Question) -> Result<Answered, Setback> {
    unless_stopped(&question.stop, || ask_goal(question)).ok_or(Halt::Stopped)?
}

fn ask_goal(question: &Question) -> Result<Answered, Setback> {
    match question.goal {
        Goal::Behaviour => ask_behaviours(question, Sought::Nothing),
        Goal::Formula(formula, truth) => ask_behaviours(question, Sought::Formula(formula, truth)),
        Goal::Location(automaton, location) => {
            ask_behaviours(question, Sought::Atom(Atom::At(automaton, location)))
        }
        Goal::Edge(edge) => ask_behaviours(question, Sought::Atom(Atom::Fired(edge))),
        Goal::Query(property) => ask_query(question, property),
    }
}

fn ask_query(question: &Question, property: PropertyId) -> Result<Answered, Setback> {
    let system = &*question.system;
    let condition = system.properties[property].formula;
    let sustain = |condition, truth, trigger| QueryGoal::Sustain { condition, truth, trigger };
    let goal = match system.query(property).map(|query| &query.kind) {
        Some(QueryKind::Invariantly) => QueryGoal::Reach(condition, false),
        Some(QueryKind::Possibly) => QueryGoal::Reach(condition, true),
        Some(QueryKind::Inevitably) => sustain(condition, false, None),
        Some(QueryKind::PotentiallyAlways) => sustain(condition, true, None),
        Some(QueryKind::LeadsTo(response)) => sustain(*response, false, Some(condition)),
        Some(QueryKind::Measure(extreme, quantities)) => {
            return measure(question, condition, *extreme, quantities);
        }
        Some(QueryKind::Unsupported(_)) | None => {
            return Err(Halt::GaveUp("it is no query for zones".to_owned()).into());
        }
    };
    if let Some(answered) = cache::consult(question, &goal)? {
        return Ok(answered);
    }
    let solution = solve(question, &Objective::Runs(goal))?;
    match &solution.outcome {
        Emptiness::Accepted(run) if !is_exact(system) && !question.is_met_by(run) => {
            Ok(doubt(system, &solution))
        }
        _ => Ok(conclude(system, solution)),
    }
}

/// Looser testers give proofs and tighter ones traces. Both are exact until a queue overflows.
fn ask_behaviours(question: &Question, sought: Sought) -> Result<Answered, Setback> {
    let with_invariants = with_deadlines(&question.system).map(Arc::new);
    let question = &Question {
        system: with_invariants.unwrap_or(question.system.clone()),
        ..question.clone()
    };
    let system = &*question.system;
    for capacity in CAPACITIES {
        for overflow in [Overflow::Loosen, Overflow::Tighten] {
            let rules = Rules {
                assumptions: true,
                faults: false,
                precision: Precision { capacity, overflow },
            };
            let solution = solve(question, &Objective::Behaviours(sought, rules))?;
            let has_overflowed = solution.has_overflowed;
            match &solution.outcome {
                Emptiness::Accepted(run)
                    if (has_overflowed || !is_exact(system)) && !question.is_met_by(run) => {}
                Emptiness::Empty if has_overflowed && overflow == Overflow::Tighten => {}
                Emptiness::Unrealised => {}
                _ => return Ok(conclude(system, solution)),
            }
            if !has_overflowed {
                return Ok(doubt(system, &solution));
            }
        }
    }
    let reason = format!(
        "An interval that is punctual, or nearly so, is asked about more than {} times within its length.",
        CAPACITIES[CAPACITIES.len() - 1]
    );
    Ok((Answer::Undecided { reason, bound: None }, "a search of zones".to_owned()))
}

pub(super) fn conclude(system: &System, solution: Solution) -> Answered {
    let answer = match solution.outcome {
        Emptiness::Accepted(run) | Emptiness::Aborted(run) => Answer::Found { run, bound: None },
        Emptiness::Empty => Answer::Impossible { certified: solution.is_certified },
        Emptiness::Unrealised => return doubt(system, &solution),
    };
    (answer, solution.detail)
}

fn has_copies(system: &System) -> bool {
    system.terms.values().any(|it| matches!(it.kind, TermKind::CopyClock { .. }))
}

/// Whether times that fit a path of zones always make a run.
fn is_exact(system: &System) -> bool {
    !system.has_stopwatches() && !has_copies(system)
}

pub(super) fn doubt(system: &System, solution: &Solution) -> Answered {
    let reason = match (system.has_stopwatches(), has_copies(system)) {
        (true, _) => {
            "The model has stopwatches, which zones can only over-approximate. They allow a run that would settle this, but no such run was found to be real."
        }
        (_, true) => {
            "The model sets clocks from other clocks. Zones allow a run that would settle this, but no such run was found to be real."
        }
        _ => {
            "Zones allow an endless run that would settle this, but none was found whose delays repeat exactly, so there is no trace to show."
        }
    };
    (Answer::Undecided { reason: reason.to_owned(), bound: None }, solution.detail.clone())
}
