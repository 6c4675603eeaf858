//! The searches of the whole model, which end with a trace or with a proof.

use crate::engines::zones::cache;
use crate::engines::zones::meter::{Rank, WorkMeter};
use crate::engines::zones::product::Objective;
use crate::engines::zones::search::{Emptiness, EmptinessCheck, Order, SearchSetup};
use crate::engines::zones::solve::{Setback, Solution, exhaust, find_symmetry, run_for, set_up};
use crate::engines::zones::symmetry::Symmetry;
use crate::engines::{Question, Technique};

/// Most searches end within this many transitions, which is sooner than a symmetry is found.
const WORK_BEFORE_SYMMETRY: usize = 5_000;

/// Coarse zones are tried first. They are fewer, and mostly leave no doubt that nothing is stuck.
pub(super) fn solve(question: &Question, objective: &Objective) -> Result<Solution, Setback> {
    let (exact, how) = (set_up(question, objective), (Order::SubsumersFirst, Rank::Main));
    let mut coarse = exact.clone();
    coarse.reductions.coarse = question.settings.uses(Technique::CoarseZones);
    let may_doubt = coarse.reductions.coarse && objective.minds_stuck(&question.system);
    let solution = search(question, coarse, how)?;
    match &solution.outcome {
        _ if !may_doubt => Ok(solution),
        Emptiness::Accepted(run) if question.is_met_by(run) => Ok(solution),
        Emptiness::Accepted(_) | Emptiness::Unrealised => search(question, exact, how),
        Emptiness::Empty | Emptiness::Aborted(_) => {
            question.tally.counts().reduce(Technique::CoarseZones, 1);
            Ok(solution)
        }
    }
}

pub(super) fn solve_guided(
    question: &Question,
    objective: &Objective,
) -> Result<Solution, Setback> {
    search(question, set_up(question, objective), (Order::Guided, Rank::Tracer))
}

fn search(
    question: &Question,
    mut setup: SearchSetup,
    (order, rank): (Order, Rank),
) -> Result<Solution, Setback> {
    let meter = WorkMeter::new(question, rank);
    setup.reductions.merging = question.settings.uses(Technique::MergedSteps);
    let mut plain = EmptinessCheck::new(setup.clone(), order)?;
    if let Some(outcome) = run_for(&meter, &mut plain, WORK_BEFORE_SYMMETRY)? {
        return conclude(question, &mut plain, outcome);
    }
    let mut symmetry = match question.settings.uses(Technique::Symmetry) {
        true => find_symmetry(&setup, &*plain.explorer.expander.space),
        false => Symmetry::default(),
    };
    if symmetry.is_trivial() {
        let outcome = exhaust(&meter, &mut plain)?;
        return conclude(question, &mut plain, outcome);
    }
    drop(plain);
    // What other queries read need not be symmetric, and a sorted graph is of no use to them.
    setup.reductions.serve_all_queries = false;
    loop {
        let mut reduced =
            EmptinessCheck::new(SearchSetup { symmetry: &symmetry, ..setup.clone() }, order)?;
        match exhaust(&meter, &mut reduced)? {
            Emptiness::Unrealised if symmetry.folds_cycles => drop(reduced),
            outcome => return conclude(question, &mut reduced, outcome),
        }
        symmetry.folds_cycles = false;
    }
}

fn conclude(
    question: &Question,
    search: &mut EmptinessCheck,
    outcome: Emptiness,
) -> Result<Solution, Setback> {
    let solution = Solution::new(question, search, outcome)?;
    if matches!(solution.outcome, Emptiness::Empty) {
        cache::keep(question, &mut search.explorer, solution.is_certified);
    }
    Ok(solution)
}
