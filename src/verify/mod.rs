//! Decides which checks run, and what their answers prove. `rules` holds the verdicts' rules.

mod advice;
mod bounds;
mod checker;
mod decide;
mod decode;
mod emit;
mod guide;
mod lint;
mod options;
mod outcome;
mod prove;
mod rules;
mod search;
#[cfg(test)]
mod tests;

pub use crate::engines::sampling::lasso::Encoding;
pub(crate) use crate::engines::solver::smt::z3_version;
pub(crate) use bounds::admit;
pub(crate) use checker::{Checker, replay_found};
pub use emit::Form;
pub use options::Method;
pub(crate) use options::{Progress, Settings};
pub use outcome::Verdict;
pub(crate) use outcome::{Finding, InternalError, Witness};
