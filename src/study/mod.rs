//! Checks one file under one or many values of its constants, `delta` and the bound.

mod axis;
mod border;
mod grid;
mod instance;
mod judge;
mod memory;
mod names;
pub(crate) mod region;
pub(crate) mod stepper;
mod sweep;
mod tighten;

pub(crate) use axis::Axis;
pub(crate) use grid::{Grid, Shard, find_valid_system};
pub(crate) use instance::{Answer, Instance, Number, Parameter, Refusal, Setup};
pub(crate) use judge::{Judgement, MAX_TRACE_BYTES, Replayed, judge};
pub(crate) use memory::Memory;
pub(crate) use names::{find_parameter, find_property, normalise_name, select_properties};
pub(crate) use sweep::{Point, Sweep};
pub(crate) use tighten::{Conclusion, Probe, Tightening, tighten};
