//! The engines, and the one way to ask them: a [`Question`] goes in, and a [`Reply`] comes out.

mod answer;
mod deadlines;
mod question;
mod race;
mod refusal;
pub(crate) mod sampling;
mod settings;
pub(crate) mod solver;
pub(crate) mod zones;

pub use answer::Measure;
pub(crate) use answer::{Answer, InternalError, Reply};
pub(crate) use question::{Goal, Notes, Question};
pub(crate) use race::wait_for_losers;
use race::{Entrant, race};
pub(crate) use refusal::refusal;
pub use settings::{Engine, Method};
pub(crate) use settings::{Progress, Settings};

/// Races the engines that apply. A run in the reply has yet to be replayed.
pub(crate) fn decide(question: Question) -> Result<Reply, InternalError> {
    let stop = question.stop.child();
    let question = Question { rivals: stop.child(), stop, ..question };
    let sampled = Question { stop: question.rivals.clone(), ..question.clone() };
    let entrants: Vec<_> =
        zones::entrant(&question).into_iter().chain(sampling::entrants(&sampled)).collect();
    if entrants.is_empty() {
        let why =
            refusal::refuse_sampling(&question.system, question.goal, "Each engine that may run");
        let reason =
            why.unwrap_or_else(|| "None of the engines that may run applies".to_owned()) + ".";
        return Ok(Answer::Undecided { reason, bound: None }.into());
    }
    race(entrants, &question.stop)
}
