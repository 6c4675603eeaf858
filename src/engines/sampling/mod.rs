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

use super::{InternalError, Question, Reply};
pub(super) use spaced::answer as spaced;

pub(super) type Work = Box<dyn FnOnce() -> Result<Option<Reply>, InternalError> + Send>;

/// The bounded search and the prover, which tell each other what they learn. There are none if
/// sampling cannot express the question.
pub(super) fn share_task(question: &Question) -> Option<[Work; 2]> {
    obstacle(&question.system, question.goal).is_none().then(|| {
        let task = Arc::new(Task::new(question.clone()));
        [search::answer, prove::answer].map(|answer| {
            let task = task.clone();
            Box::new(move || answer(&task)) as Work
        })
    })
}
