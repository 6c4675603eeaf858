//! Proofs on abstractions: of the whole goal, or else of one conjunct after another.

use crate::engines::conjuncts::{Parts, split};
use crate::engines::zones::abstraction::{assume_once, list_abstractions};
use crate::engines::zones::meter::{Rank, WorkMeter};
use crate::engines::zones::product::Objective;
use crate::engines::zones::search::{Emptiness, EmptinessCheck, Order, SearchSetup};
use crate::engines::zones::solve::{Setback, Solution, allow, find_symmetry, run_until, set_up};
use crate::engines::zones::space::Space;
use crate::engines::zones::symmetrise::symmetrise;
use crate::engines::zones::symmetry::list_representatives;
use crate::engines::{Question, Technique};
use crate::model::System;
use crate::network::Forgetting;

pub(super) fn solve(question: &Question, objective: &Objective) -> Result<Solution, Setback> {
    let Question { system, settings, stop, .. } = question;
    if objective.tightens() {
        return Ok(Solution::unsettled(true));
    }
    let whole = prove(question, system, objective)?;
    let may_split = !is_proof(&whole) && settings.uses(Technique::Conjuncts);
    let goal = objective.abstractable(system).filter(|_| may_split);
    let Some(parts) = goal.and_then(|goal| split(system, goal, Parts::Any)) else {
        return Ok(whole);
    };
    let (count, mut is_certified) = (parts.formulas.len(), true);
    let chosen = match settings.uses(Technique::Symmetry) {
        true => list_representatives(&parts.system, &parts.formulas, stop),
        false => parts.formulas,
    };
    for &formula in &chosen {
        let solution = prove(question, &parts.system, &objective.seeking(formula))?;
        if !is_proof(&solution) {
            return Ok(whole);
        }
        is_certified &= solution.is_certified;
    }
    question.tally.counts().reduce(Technique::Conjuncts, count);
    let detail = format!("a search of an abstraction for {} of {count} conjuncts", chosen.len());
    Ok(Solution { outcome: Emptiness::Empty, is_certified, has_overflowed: false, detail })
}

fn is_proof(solution: &Solution) -> bool {
    matches!(solution.outcome, Emptiness::Empty)
}

fn prove(question: &Question, system: &System, objective: &Objective) -> Result<Solution, Setback> {
    let goal = objective.abstractable(system);
    let smaller = goal.map_or(Vec::new(), |(formula, _)| list_abstractions(system, &[formula]));
    let weaker =
        goal.filter(|_| !objective.is_reachability()).and_then(|it| assume_once(system, it));
    let weaker = weaker.map(|(system, formula)| (system, objective.seeking(formula)));
    let reductions = allow(question, Forgetting::Irrelevant);
    let set_up_on = |(system, objective)| SearchSetup {
        reductions,
        ..SearchSetup::new(system, objective, &question.stop)
    };
    let start = |it| EmptinessCheck::new(set_up_on(it), Order::SubsumersFirst).ok();
    let even = goal
        .filter(|_| question.settings.uses(Technique::Symmetry))
        .and_then(|_| symmetrise(system));
    let even = even.as_ref().map(|it| set_up_on((it, objective)));
    let symmetry = even
        .as_ref()
        .and_then(|it| Some(find_symmetry(it, &*it.space().ok()?)))
        .unwrap_or_default();
    let even = even.filter(|_| !symmetry.is_trivial()).and_then(|it| {
        EmptinessCheck::new(SearchSetup { symmetry: &symmetry, ..it }, Order::SubsumersFirst).ok()
    });
    let all =
        smaller.iter().map(|it| (it, objective)).chain(weaker.iter().map(|it| (&it.0, &it.1)));
    let mut searches: Vec<_> = even.into_iter().chain(all.filter_map(start)).collect();
    // The system itself is an abstraction where the main search must keep values for others' sake.
    let forgotten = |space: &dyn Space| space.network().count_forgotten();
    let by_main = SearchSetup { system, ..set_up(question, objective) }
        .space()
        .map_or(0, |it| forgotten(&*it));
    searches.extend(
        start((system, objective)).filter(|it| forgotten(&*it.explorer.expander.space) > by_main),
    );
    let meter = WorkMeter::new(question, Rank::Prover);
    let solution =
        run_until((question, &meter), searches, |outcome| matches!(outcome, Emptiness::Empty))?;
    Ok(Solution { detail: solution.detail + ", of an abstraction", ..solution })
}
