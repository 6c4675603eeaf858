//! Decides which questions are put, and what their answers prove. `rules` holds the verdicts' rules.

mod advice;
mod checker;
mod lint;
mod outcome;
mod rules;
#[cfg(test)]
mod tests;

pub use crate::engines::sampling::Form;
pub use crate::engines::sampling::lasso::Encoding;
pub(crate) use crate::engines::solver::smt::z3_version;
pub use crate::engines::{Engine, Measure, Method};
pub(crate) use crate::engines::{InternalError, Progress, Settings, refusal};
pub(crate) use checker::{Checker, replay_found};
pub use outcome::Verdict;
pub(crate) use outcome::{Finding, Witness};
