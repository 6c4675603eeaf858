//! The reference semantics: what a model means in dense time, computed exactly on one run.
//!
//! It shares no code with any engine, so that a fault there cannot hide here. From the bottom up:
//! - `condition` and `term` give values at an `instant`, and `step` fires edges there;
//! - `obstacle` says why a step or a delay is refused, and `blame` puts that into words;
//! - `walker` waits and takes one step, and `walk` follows a whole run;
//! - `timeline` numbers a run's positions, and `formula` says at which of them formulas hold;
//! - `behaviour` is a run that has passed, and `truth`, `query`, `measure` and `waiting` answer for it;
//! - `configuration` is the end of a run that is still being made, and `windows` lists its next steps.

mod behaviour;
mod blame;
mod cancellation;
mod choose;
mod clocks;
mod condition;
mod configuration;
mod deadlock;
mod defect;
mod fault;
mod formula;
mod grid;
mod instant;
mod invariants;
mod measure;
mod minimise;
mod obstacle;
mod offers;
mod query;
mod reading;
mod reads;
mod shape;
mod sharing;
mod signal;
mod step;
mod temporal;
mod term;
#[cfg(test)]
mod tests;
mod timeline;
mod truth;
mod waiting;
mod walk;
mod walker;
mod windows;

pub(crate) use behaviour::Behaviour;
pub(crate) use cancellation::unless_stopped;
pub(crate) use choose::{Standard, restore};
pub(crate) use condition::Valuation;
pub(crate) use configuration::Configuration;
pub(crate) use defect::{Defect, Rule};
pub(crate) use grid::time_constants;
pub(crate) use measure::grows_for_ever;
pub(crate) use minimise::minimise_for;
pub(crate) use reads::{subterms, terms_in};
pub(crate) use timeline::Stretch;
pub(crate) use windows::{Step, Steps};
#[cfg(test)]
pub(crate) use {
    grid::{Grid, HalfTick},
    walker::Walker,
};
