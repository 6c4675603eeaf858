//! The reference semantics: what a model means in dense time, computed exactly on one run.
//!
//! It shares no code with discretisation or encoding, so that a fault there cannot hide here.

mod behaviour;
mod choose;
mod clocks;
mod condition;
mod defect;
mod fault;
mod formula;
mod grid;
mod instant;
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
mod tidy;
mod timeline;
mod truth;
mod waiting;
mod walk;
mod walker;

pub(crate) use behaviour::Behaviour;
pub(crate) use choose::{Standard, restore};
pub(crate) use condition::Valuation;
pub(crate) use defect::{Defect, Rule};
pub(crate) use grid::{pace, time_constants};
pub(crate) use reads::{subterms, terms_in};
pub(crate) use tidy::{tidy, tidy_for};
pub(crate) use timeline::Stretch;
#[cfg(test)]
pub(crate) use {
    grid::{Grid, Place},
    walker::Walker,
};
