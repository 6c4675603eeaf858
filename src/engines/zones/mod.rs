//! The zone engine: all of dense time, at any size of constants.
//!
//! `network` compiles the automata and `testers` the formulas. `product` joins them into one
//! `space`, in which `search` looks for an accepted run. `witness` gives such a run its times, and
//! `certificate` checks a search that found none. `symmetry` and `abstraction` make searches
//! smaller, and `solve` races them. `ask`, `measure` and `survey` put the questions, and `cache`
//! keeps one search for later ones.

mod abstraction;
mod ask;
mod cache;
mod certificate;
mod dbm;
mod limits;
mod measure;
mod product;
mod pump;
mod search;
mod solve;
mod space;
mod survey;
mod symmetry;
mod testers;
#[cfg(test)]
mod tests;
mod witness;

use std::time::Duration;

pub(crate) use survey::{Harm, Hazard, Survey, survey};

use super::{Answer, Engine, Entrant, Goal, InternalError, Question, Reply};
use crate::evidence::trace::Run;
use solve::Setback;

/// Zones answer most small questions within this time, before a solver would have started.
const HEAD_START: Duration = Duration::from_millis(15);
/// With no `delta` they use both cores, and the others can only find traces.
const HEAD_START_WITH_NO_DELTA: Duration = Duration::from_millis(400);

pub(super) fn entrant(question: &Question) -> Option<Entrant> {
    let own = question.clone();
    let lead = if question.system.has_delta() { HEAD_START } else { HEAD_START_WITH_NO_DELTA };
    let entrant = Entrant::new(move || answer(&own)).with_head_start(lead);
    question.settings.allows(Engine::Zones).then_some(entrant)
}

fn answer(question: &Question) -> Result<Option<Reply>, InternalError> {
    let (answer, detail) = match ask::ask(question) {
        Ok(answered) => answered,
        Err(Setback::Halted(halt)) => {
            (Answer::Unfinished { cleared: None, halt }, "a search of zones".to_owned())
        }
        Err(Setback::Broken(error)) => return Err(error),
    };
    // A bound that the user gives is for traces to fit into.
    let limit = question.settings.bound.map(|bound| question.system.delta * bound.into());
    let is_too_long = |run: &Run| limit.is_some_and(|limit| run.length() > limit);
    Ok(match &answer {
        Answer::Found { run, .. }
            if is_too_long(run) && !matches!(question.goal, Goal::Query(_)) =>
        {
            None
        }
        _ => Some(answer.by(Engine::Zones, detail)),
    })
}
