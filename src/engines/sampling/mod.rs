//! The paper's method: automata become axioms, time is sampled, and lassos or IC3 decide.
//!
//! The stages are `axioms`, `views`, and then `lasso` or `ic3`. Two engines drive them: `search`,
//! the bounded search, and `prove`. With no `delta`, `spaced` looks for traces beside zones.

mod axioms;
mod bounds;
mod conflict;
mod decode;
mod emit;
mod guide;
mod ic3;
mod lasso;
mod limits;
mod print;
mod prove;
mod search;
mod spaced;
mod task;
#[cfg(test)]
mod tests;
mod views;

use std::sync::Arc;

pub(crate) use axioms::Blame;
pub(super) use bounds::refuse_bound;
pub(crate) use bounds::{FIRST_BOUND, ample_bound};
pub(crate) use conflict::conflict;
pub use emit::Form;
pub(crate) use emit::{NotEmitted, emit};
pub use lasso::Encoding;
pub(crate) use limits::{longest_time, obstacle};
use task::Task;

use super::{Engine, Entrant, Goal, Method, Question};
use crate::model::Dialect;

/// The bounded methods use the prover too: that a view has no lasso of any length is often far
/// quicker to show than that it has none of one length. They still claim their bound alone.
pub(super) fn entrants(question: &Question) -> Vec<Entrant> {
    let Question { system, goal, settings, .. } = question;
    let may_help = system.dialect == Dialect::Tam
        && !matches!(goal, Goal::Query(_))
        && [Engine::Z3, Engine::Zones].into_iter().all(|it| settings.allows(it));
    if !system.has_delta() && may_help {
        let own = question.clone();
        return vec![Entrant::new(move || spaced::answer(&own))];
    }
    if obstacle(system, *goal).is_some() {
        return Vec::new();
    }
    let task = Arc::new(Task::new(question.clone()));
    let enter = |engine, answer: fn(&Task) -> _| {
        let task = task.clone();
        let entrant = Entrant::new(move || answer(&task));
        settings
            .allows(engine)
            .then(|| entrant.settling_for_a_bound(settings.method != Method::Auto))
    };
    enter(Engine::Z3, search::answer).into_iter().chain(enter(Engine::Ic3, prove::answer)).collect()
}
