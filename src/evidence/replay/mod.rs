//! The reference semantics: what a model means in dense time, computed exactly on one run.
//!
//! It shares no code with discretisation or encoding, so that a fault there cannot hide here.

mod behaviour;
mod choose;
mod condition;
mod defect;
mod formula;
mod grid;
mod shape;
mod sharing;
mod signal;
mod step;
mod temporal;
#[cfg(test)]
mod tests;
mod tidy;
mod walk;

pub(crate) use behaviour::Behaviour;
pub(crate) use choose::choose_edges;
pub(crate) use condition::Valuation;
pub(crate) use defect::{Defect, Rule};
pub(crate) use grid::time_constants;
pub(crate) use tidy::tidy;
#[cfg(test)]
pub(crate) use {
    grid::{Grid, Place},
    walk::Walker,
};
