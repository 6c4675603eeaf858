//! The searches of the whole model, which end with a trace or with a proof.

use crate::engines::zones::cache;
use crate::engines::zones::meter::{Rank, WorkMeter};
use crate::engines::zones::product::Objective;
use crate::engines::zones::search::{Emptiness, EmptinessCheck, Order, SearchSetup};
use crate::engines::zones::solve::{Setback, Solution, exhaust, run_for, set_up};
use crate::engines::zones::symmetry::Symmetry;
use crate::engines::{Question, Technique};

/// Most searches end within this many transitions, which is sooner than a symmetry is found.
const WORK_BEFORE_SYMMETRY: usize = 5_000;

pub(super) fn solve(question: &Question, objective: &Objective) -> Result<Solution, Setback> {
    search(question, objective, (Order::SubsumersFirst, Rank::Main))
}

pub(super) fn solve_guided(
    question: &Question,
    objective: &Objective,
) -> Result<Solution, Setback> {
    search(question, objective, (Order::Guided, Rank::Tracer))
}

fn search(
    question: &Question,
    objective: &Objective,
    (order, rank): (Order, Rank),
) -> Result<Solution, Setback> {
    let (mut setup, meter) = (set_up(question, objective), WorkMeter::new(question, rank));
    let mut plain = EmptinessCheck::new(setup.clone(), order)?;
    if let Some(outcome) = run_for(&meter, &mut plain, WORK_BEFORE_SYMMETRY)? {
        return conclude(question, &mut plain, outcome);
    }
    let space = &plain.explorer.expander.space;
    let observed = space.list_observed().filter(|_| question.settings.uses(Technique::Symmetry));
    let mut symmetry =
        observed.map(|it| Symmetry::find(space.network(), &it, &setup.stop)).unwrap_or_default();
    if symmetry.is_trivial() {
        let outcome = exhaust(&meter, &mut plain)?;
        return conclude(question, &mut plain, outcome);
    }
    drop(plain);
    // What other queries read need not be symmetric, and a sorted graph is of no use to them.
    setup.reductions.serve_all_queries = false;
    symmetry.folds_cycles = !objective.is_reachability();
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
