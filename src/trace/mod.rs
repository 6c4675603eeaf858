//! Timed traces: behaviours that end in a loop, with exact times.

mod lasso;

pub(crate) use lasso::{Run, State};
