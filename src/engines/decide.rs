//! From a question to one race, or to one for each conjunct of its goal.

use std::sync::Arc;
use std::time::Duration;

use super::conjuncts::{Conjuncts, Parts, split};
use super::race::{Entrant, race};
use super::refusal::refuse_sampling;
use super::strategies::list_entrants;
use super::{Answer, Engine, Goal, InternalError, Notes, Question, Reply, Technique, zones};
use crate::base::Halt;
use crate::base::cores::Budget;

/// A goal is split only if a search of the whole takes longer than this. On a small model that is
/// quicker than one for each conjunct.
const TIME_FOR_THE_WHOLE: Duration = Duration::from_millis(20);

/// Races the strategies that apply. A run in the reply has yet to be replayed.
pub(crate) fn decide(question: Question) -> Result<Reply, InternalError> {
    let question = question.within_memory();
    let Question { system, settings, .. } = &question;
    // With a `delta` the solvers take a conjunction whole, at little more than the cost of one part.
    let may_split = !system.has_sampling_unit()
        && settings.allows(Engine::Zones)
        && settings.uses(Technique::Conjuncts);
    let mut reply = match question.goal {
        Goal::Formula(formula, truth) if may_split => {
            match split(system, (formula, truth), Parts::Temporal) {
                Some(conjuncts) => decide_in_parts(&question, conjuncts, truth)?,
                None => race_for(&question, &question)?,
            }
        }
        _ => race_for(&question, &question)?,
    };
    if let Answer::Unfinished { halt, .. } = &mut reply.answer
        && (question.stop.is_out_of_memory() || matches!(halt, Halt::OutOfMemory { .. }))
    {
        *halt = Halt::OutOfMemory { limit: settings.memory_limit() };
    }
    let details = question.details.lock().clone();
    Ok(Reply { details, ..reply })
}

fn race_for(whole: &Question, proved: &Question) -> Result<Reply, InternalError> {
    let (stop, main_bytes) = (whole.stop.child(), Arc::default());
    let [whole, proved] = [whole, proved].map(|it| Question {
        stop: stop.clone(),
        main_bytes: Arc::clone(&main_bytes),
        ..it.clone()
    });
    let entrants = list_entrants(&whole, &proved);
    if entrants.is_empty() {
        let why = refuse_sampling(&whole.system, whole.goal, "Each engine that may run");
        let reason =
            why.unwrap_or_else(|| "None of the engines that may run applies".to_owned()) + ".";
        return Ok(Answer::Undecided { reason, bound: None }.into());
    }
    race(entrants, whole.settings.cores(), &stop)
}

fn search_briefly(question: &Question) -> Result<Reply, InternalError> {
    let question = Question { stop: question.stop.child(), ..question.clone() };
    let entrant = Entrant::new(Technique::Zones, Budget::MAIN, &question, |it| {
        let stop = it.stop.within_own(TIME_FOR_THE_WHOLE);
        zones::answer(Technique::Zones, &Question { stop, ..it.clone() })
    });
    race(vec![entrant], question.settings.cores(), &question.stop)
}

fn decide_in_parts(
    whole: &Question,
    parts: Conjuncts,
    truth: bool,
) -> Result<Reply, InternalError> {
    let mut best = search_briefly(whole)?;
    if matches!(best.answer, Answer::Found { .. } | Answer::Impossible { .. }) {
        return Ok(best);
    }
    let mut statistics = std::mem::take(&mut best.statistics);
    let chosen = zones::choose_conjuncts(whole, &parts);
    let (system, count) = (Arc::new(parts.system), parts.formulas.len());
    let (mut is_certified, mut open) = (true, None);
    let first = Question { system, notes: Notes::default(), ..whole.clone() };
    for &formula in &chosen {
        best = race_for(whole, &Question { goal: Goal::Formula(formula, truth), ..first.clone() })?;
        statistics.absorb(std::mem::take(&mut best.statistics));
        match best.answer {
            Answer::Impossible { certified } => is_certified &= certified,
            // A later part may still have a trace.
            Answer::Undecided { .. } => open = Some(best.clone()),
            _ => return Ok(Reply { statistics, ..best }),
        }
    }
    statistics.0.iter_mut().take(1).for_each(|it| it.counts.reduce(Technique::Conjuncts, count));
    let detail = match chosen.len() {
        all if all == count => format!("a search of zones for each of {count} conjuncts"),
        some => {
            format!("a search of zones for {some} of {count} conjuncts, and symmetry for the rest")
        }
    };
    let proof = Answer::Impossible { certified: is_certified }.by(Engine::Zones, detail);
    Ok(Reply { statistics, ..open.unwrap_or(proof) })
}
