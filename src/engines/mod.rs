//! The engines, and the one way to ask them: a [`Question`] goes in, and a [`Reply`] comes out.

mod answer;
mod question;
mod race;
pub(crate) mod sampling;
mod settings;
pub(crate) mod solver;

pub use answer::Measure;
pub(crate) use answer::{Answer, InternalError, Reply};
pub(crate) use question::{Goal, Question};
use race::{Entrant, race};
pub use settings::{Engine, Method};
pub(crate) use settings::{Progress, Settings};

use crate::model::System;

/// Races the engines that apply. A run in the reply has yet to be replayed.
pub(crate) fn decide(question: Question) -> Result<Reply, InternalError> {
    let question = Question { stop: question.stop.child(), ..question };
    race(sampling::entrants(&question), &question.stop)
}

/// Why these settings cannot work on this model, if they cannot.
pub(crate) fn refusal(system: &System, settings: &Settings) -> Option<String> {
    sampling::refusal(system, settings)
}
