//! Which parametric searches are tried for a proof.
//!
//! A proof on an abstraction is preferred. It reads fewer clocks, and so needs fewer conditions.

use super::check::check;
use super::list_objectives;
use super::search::{Search, Stage};
use super::successors::Successors;
use crate::base::{Halt, Polyhedron};
use crate::engines::conjuncts::{Parts, split};
use crate::engines::zones::abstraction::list_abstractions;
use crate::engines::zones::product::{Objective, Reductions};
use crate::engines::zones::search::SearchSetup;
use crate::engines::zones::solve::{allow, choose_conjuncts, find_symmetry};
use crate::engines::zones::symmetry::Symmetry;
use crate::engines::zones::testers::Overflow;
use crate::engines::{Goal, Question, Technique};
use crate::model::System;
use crate::network::Forgetting;

/// The abstractions may try this many transitions before the system itself is searched beside them.
const LEAD: usize = 1_000;
/// A search that is still open after this many transitions starts again if it has a symmetry.
const WORK_BEFORE_SYMMETRY: usize = 300;

/// What a proof says of runs that abort.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Aborts {
    RuledOut,
    Allowed,
}

/// Where nothing meets the goal of a question about a perturbed system, if that is so at its point.
pub(crate) fn generalise_proof(question: &Question, aborts: Aborts) -> Result<Polyhedron, Halt> {
    let Question { system, settings, goal, .. } = question;
    let (Goal::Formula(formula, truth), true) = (*goal, settings.uses(Technique::Conjuncts)) else {
        return prove_goal(question, (system, *goal), aborts);
    };
    let Some(parts) = split(system, (formula, truth), Parts::Temporal) else {
        return prove_goal(question, (system, *goal), aborts);
    };
    let chosen = choose_conjuncts(question, &parts);
    let prove = |it| prove_goal(question, (&parts.system, Goal::Formula(it, truth)), aborts);
    chosen.into_iter().map(prove).collect::<Result<Vec<_>, _>>().map(|it| it.concat())
}

fn prove_goal(
    question: &Question,
    (system, goal): (&System, Goal),
    aborts: Aborts,
) -> Result<Polyhedron, Halt> {
    for objective in list_objectives(system, goal, Overflow::Loosen)? {
        match prove(question, (system, &objective), aborts)? {
            Ok(conditions) => return Ok(conditions),
            Err(Failure::Overflowed) => {}
            Err(Failure::Final) => break,
        }
    }
    Err(Halt::GaveUp("no zones were found that carry its proof to other values".to_owned()))
}

enum Failure {
    /// Testers with more room may do better.
    Overflowed,
    Final,
}

/// A search, and how it may start again.
struct Attempt<'a> {
    search: Search<'a>,
    setup: SearchSetup<'a>,
    may_seek_symmetry: bool,
}

fn prove(
    question: &Question,
    (system, objective): (&System, &Objective),
    aborts: Aborts,
) -> Result<Result<Polyhedron, Failure>, Halt> {
    let Question { settings, stop, .. } = question;
    let goal = objective.abstractable(system).filter(|_| settings.uses(Technique::Abstraction));
    let smaller = goal.map_or(Vec::new(), |(formula, _)| list_abstractions(system, &[formula]));
    let forgetting = allow(question, Forgetting::Irrelevant).forgetting;
    let begin = |system| {
        let reductions = Reductions { forgetting, ..Reductions::default() };
        let setup = SearchSetup { reductions, ..SearchSetup::new(system, objective, stop) };
        let search = Search::new(Successors::new(&setup, Symmetry::default(), aborts)?, false);
        Ok::<_, Halt>(Attempt {
            search,
            setup,
            may_seek_symmetry: settings.uses(Technique::Symmetry),
        })
    };
    let mut attempts: Vec<_> = smaller.iter().filter_map(|it| begin(it).ok()).collect();
    attempts.push(begin(system)?);
    loop {
        let (last, bytes) =
            (attempts.len() - 1, attempts.iter().map(|it| it.search.bytes as u64).sum::<u64>());
        if stop.is_raised() {
            return Err(Halt::Stopped);
        } else if bytes > settings.memory_limit() {
            return Err(Halt::OutOfMemory { limit: settings.memory_limit() });
        }
        // The system itself gets as much work as all abstractions together.
        let spent = |at: usize| {
            if at == last {
                attempts[at].search.work + LEAD
            } else {
                attempts[at].search.work * last
            }
        };
        let at = (0..=last).min_by_key(|&at| spent(at)).unwrap_or(last);
        let Attempt { search, setup, may_seek_symmetry } = &mut attempts[at];
        let stage = search.advance();
        if stage == Ok(Stage::Open) {
            if search.work > WORK_BEFORE_SYMMETRY && std::mem::take(may_seek_symmetry) {
                let symmetry = find_symmetry(setup, &*search.successors.space);
                if !symmetry.is_trivial() {
                    *search = Search::new(Successors::new(setup, symmetry, aborts)?, false);
                }
            }
            continue;
        }
        if stage == Ok(Stage::Exhausted)
            && let Some(conditions) = check(&search.zones, &mut search.successors, stop)?
        {
            return Ok(Ok(conditions));
        }
        if at < last {
            attempts.remove(at);
        } else if stage? == Stage::Refuted || search.zones.keeps_cycles {
            let has_overflowed = search.successors.space.has_overflowed();
            return Ok(Err(if has_overflowed { Failure::Overflowed } else { Failure::Final }));
        } else {
            // A cycle may come from the sorting of states, or else from subsumption.
            let mut symmetry = std::mem::take(&mut search.successors.symmetry);
            let keeps_cycles = !std::mem::take(&mut symmetry.folds_cycles);
            *may_seek_symmetry = false;
            *search = Search::new(Successors::new(setup, symmetry, aborts)?, keeps_cycles);
        }
    }
}
