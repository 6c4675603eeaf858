//! The engines, and the one way to ask them: a [`Question`] goes in, and a [`Reply`] comes out.

mod answer;
mod conjuncts;
mod deadlines;
mod decide;
mod details;
mod question;
mod race;
mod refusal;
pub(crate) mod sampling;
mod settings;
pub(crate) mod solver;
mod statistics;
mod strategies;
mod technique;
pub(crate) mod zones;

pub use answer::Measure;
pub(crate) use answer::{Answer, InternalError, Reply};
pub(crate) use decide::decide;
pub(crate) use details::{Approach, Between, Census, Details, Evidence, Growth};
pub(crate) use question::{Goal, Notes, Question};
pub(crate) use race::wait_for_losers;
pub(crate) use refusal::refusal;
pub use settings::{Engine, Method, TraceChoice};
pub(crate) use settings::{Progress, Settings};
pub(crate) use statistics::{Effort, Statistics};
pub use technique::Technique;
