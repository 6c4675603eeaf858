//! Decides which questions are put, and what their answers prove.
//!
//! `property` leads a check. It asks through `checker`, has `rules` turn the answers into a
//! `finding`, and then adds `advice`, `reasons` and the warnings of `lint`. Imports point that way only.

mod advice;
mod allow;
mod checker;
mod finding;
mod generalise;
mod least;
mod lint;
mod probe;
mod property;
mod reasons;
mod resume;
mod rules;
#[cfg(test)]
mod tests;

pub(crate) use crate::engines::sampling::NotEmitted;
pub use crate::engines::sampling::{Encoding, Form};
pub(crate) use crate::engines::solver::smt::z3_version;
pub(crate) use crate::engines::{Between, Effort, InternalError, Progress, Settings, refusal};
pub use crate::engines::{Engine, Measure, Method, Technique, TraceChoice};
pub(crate) use allow::{AllowedCode, NOTHING_CHECKED};
pub(crate) use checker::Checker;
pub use finding::Verdict;
pub(crate) use finding::{Blockage, Finding, ValueTrace, Witness};
pub(crate) use generalise::{Generalisation, Lemmas};
pub(crate) use lint::Lint;
pub(crate) use resume::{Way, find_way};
