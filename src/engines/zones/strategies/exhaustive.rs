//! The searches of the whole model, which end with a trace or with a proof.

use std::sync::atomic::Ordering;

use crate::engines::zones::cache;
use crate::engines::zones::meter::{Rank, WorkMeter};
use crate::engines::zones::product::{Objective, Reductions};
use crate::engines::zones::search::{Emptiness, EmptinessCheck, Explorer, Order, SearchSetup};
use crate::engines::zones::solve::{Setback, Solution, exhaust, find_symmetry, run_for, set_up};
use crate::engines::zones::symmetry::Symmetry;
use crate::engines::{Question, Technique};

/// Most searches end within this many transitions, which is sooner than a symmetry is found.
const WORK_BEFORE_SYMMETRY: usize = 5_000;
/// Merging goes on after those only if it has passed through a state for every so many transitions.
const TRANSITIONS_PER_MERGED_STEP: usize = 6;

/// Coarse zones are tried first. They are fewer, and mostly leave no doubt that nothing is stuck.
pub(super) fn solve(question: &Question, objective: &Objective) -> Result<Solution, Setback> {
    let (mut setup, how) = (set_up(question, objective), (Order::SubsumersFirst, Rank::Main));
    let minds_stuck = objective.minds_stuck(&question.system);
    let Reductions { coarse, also_deadlock, serve_all_queries, .. } = &mut setup.reductions;
    *coarse = question.settings.uses(Technique::CoarseZones);
    *also_deadlock =
        *coarse && *serve_all_queries && !minds_stuck && cache::awaits_deadlock(question);
    if *also_deadlock || *coarse && minds_stuck {
        let solution = search(question, setup.clone(), how)?;
        match &solution.outcome {
            Emptiness::Accepted(run) if question.is_met_by(run) => return Ok(solution),
            Emptiness::Empty | Emptiness::Aborted(_) => {
                question.tally.counts().reduce(Technique::CoarseZones, 1);
                return Ok(solution);
            }
            Emptiness::Accepted(_) | Emptiness::Unrealised => {}
        }
        question.notes.may_deadlock.store(true, Ordering::Relaxed);
        (setup.reductions.coarse, setup.reductions.also_deadlock) = (!minds_stuck, false);
    }
    search(question, setup, how)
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
    while is_on_trial(&plain, order) {
        let work = plain.work() + 1;
        if let Some(outcome) = run_for(&meter, &mut plain, work)? {
            return conclude(question, &mut plain, outcome);
        }
    }
    let mut symmetry = match question.settings.uses(Technique::Symmetry) {
        true => find_symmetry(&setup, &*plain.explorer.expander.space),
        false => Symmetry::default(),
    };
    let drops_merging = may_merge(&plain.explorer) && !pays_to_merge(&plain.explorer);
    if symmetry.is_trivial() && !drops_merging {
        let outcome = exhaust(&meter, &mut plain)?;
        return conclude(question, &mut plain, outcome);
    }
    drop(plain);
    setup.reductions.merging &= !drops_merging;
    if symmetry.is_trivial() {
        symmetry.folds_cycles = false;
    } else {
        // What other queries read need not be symmetric, and a sorted graph is of no use to them.
        (setup.reductions.serve_all_queries, setup.reductions.also_deadlock) = (false, false);
    }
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

/// Whether it is too soon to choose the reductions. The work so far is lost if they change, so a search
/// that is plainly going to be long does not wait, unless it has yet to see whether merging pays.
fn is_on_trial(search: &EmptinessCheck, order: Order) -> bool {
    let explorer = &search.explorer;
    let may_end_soon = || {
        !search.has_begun() || order == Order::Guided || explorer.forecast() < WORK_BEFORE_SYMMETRY
    };
    search.work() < WORK_BEFORE_SYMMETRY && (may_merge(explorer) || may_end_soon())
}

fn may_merge(explorer: &Explorer) -> bool {
    explorer.setup.reductions.merging && explorer.expander.space.network().may_commit()
}

/// Steps are merged anew on each way into their state, and each try that fails costs a step too.
fn pays_to_merge(explorer: &Explorer) -> bool {
    explorer.count_merged() * TRANSITIONS_PER_MERGED_STEP >= explorer.work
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
