//! Decides which checks run, and what their answers prove.

mod options;
mod outcome;

pub use options::{Encoding, Method};
pub(crate) use options::{Progress, Settings};
pub use outcome::Verdict;
pub(crate) use outcome::{Finding, InternalError, Witness};
