//! Timed traces: behaviours that end in a loop, with exact times, and their form in JSON.

mod lasso;
mod number;
mod read;
mod write;

pub(crate) use lasso::{Run, State};
pub(crate) use read::{SavedTrace, read};
pub(crate) use write::to_json;
