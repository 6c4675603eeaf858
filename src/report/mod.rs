//! Results as people and programs read them. Nothing here prints.

mod clauses;
pub(crate) mod csv;
mod file;
mod horizon;
pub(crate) mod html;
pub(crate) mod json;
pub(crate) mod junit;
mod marks;
mod markup;
mod measure;
#[cfg(test)]
mod samples;
mod status;
pub(crate) mod sweep;
#[cfg(test)]
mod tests;
pub(crate) mod text;
pub(crate) mod tightening;
mod timeline;
pub(crate) mod vcd;

pub(crate) use file::{
    Failure, FileReport, render_all, render_latest, render_summary, replay_witness,
};
pub(crate) use horizon::find_last_time;
pub(crate) use measure::name_outcome;
pub(crate) use status::{Status, Strictness};

/// The assumption on `delta`, for results that do not share one.
const OWN_DELTA: &str = "Each verdict assumes that changes are at least its own delta apart.";
