//! Timed traces: runs that loop or end, with exact times, and their form in JSON.

mod fields;
mod number;
mod read;
mod run;
mod write;

pub(crate) use number::read_time;
pub(crate) use read::{SavedTrace, read};
pub(crate) use run::{Ending, Position, Pump, Run, State};
pub(crate) use write::{edge_to_json, exit_to_json, to_json, values_to_json};
