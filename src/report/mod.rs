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
pub(crate) mod region;
#[cfg(test)]
mod samples;
mod separation;
mod status;
pub(crate) mod stepping;
pub(crate) mod sweep;
#[cfg(test)]
mod tests;
pub(crate) mod text;
pub(crate) mod tightening;
mod timeline;
pub(crate) mod vcd;

pub(crate) use file::{FileError, FileReport, render_all, render_latest, render_summary};
pub(crate) use horizon::find_last_time;
pub(crate) use measure::name_outcome;
pub(crate) use separation::Separation;
pub(crate) use status::{Status, Strictness};
