//! Proofs on abstractions: of the whole goal, or else of one conjunct after another.

use std::iter::once;

use crate::engines::conjuncts::{Parts, split};
use crate::engines::zones::abstraction::{assume_once, list_abstractions};
use crate::engines::zones::meter::{Rank, WorkMeter};
use crate::engines::zones::product::Objective;
use crate::engines::zones::search::{Emptiness, EmptinessCheck, Order, SearchSetup};
use crate::engines::zones::solve::{
    Setback, Solution, allow, choose_conjuncts, find_symmetry, forgets_more, run_until,
};
use crate::engines::zones::symmetrise::symmetrise;
use crate::engines::{Question, Technique};
use crate::model::System;
use crate::network::Forgetting;

pub(super) fn solve(question: &Question, objective: &Objective) -> Result<Solution, Setback> {
    let Question { system, settings, .. } = question;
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
    let chosen = choose_conjuncts(question, &parts);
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
    let set_up_on = |system, objective| SearchSetup {
        reductions,
        ..SearchSetup::new(system, objective, &question.stop)
    };
    let uses_symmetry = goal.is_some() && question.settings.uses(Technique::Symmetry);
    let even = uses_symmetry.then(|| symmetrise(system)).flatten();
    let even = even.as_ref().map(|it| set_up_on(it, objective)).and_then(|setup| {
        let symmetry = find_symmetry(&setup, &*setup.space().ok()?);
        (!symmetry.is_trivial()).then_some((setup, symmetry))
    });
    let setups = (even.iter().map(|(setup, symmetry)| SearchSetup { symmetry, ..setup.clone() }))
        .chain(smaller.iter().map(|it| set_up_on(it, objective)))
        .chain(weaker.iter().map(|it| set_up_on(&it.0, &it.1)))
        // The system itself is an abstraction where the main search must keep values for others' sake.
        .chain(once(set_up_on(system, objective)).filter(|it| forgets_more(question, it)));
    let searches = setups.filter_map(|it| EmptinessCheck::new(it, Order::SubsumersFirst).ok());
    let meter = WorkMeter::new(question, Rank::Prover);
    let solution =
        run_until((question, &meter), searches, |outcome| matches!(outcome, Emptiness::Empty))?;
    Ok(Solution { detail: solution.detail + ", of an abstraction", ..solution })
}
