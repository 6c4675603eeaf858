//! A system's automata, compiled for whatever runs them: zones, random walks, a stepper.
//!
//! Guarantee: the steps from a discrete state are exactly those of the language, each with the clock
//! valuations from which it can be taken. It shares no code with replay. No constraint that it
//! makes compares two clocks: [`differences`] keeps those comparisons in the discrete state.
//!
//! From the bottom up: `constraint`, `federation` and `transition` are what it hands out. `layout`
//! says what a discrete state holds, `code`, `evaluate` and `conditions` read one, `influence` and
//! `liveness` say which of its values may be forgotten, and `compile` makes the [`Network`].
//! The other files are its methods, which `steps` puts together.

mod analysis;
mod by_location;
mod code;
mod compile;
mod conditions;
mod constraint;
mod convex;
mod differences;
mod evaluate;
mod federation;
mod footprint;
mod influence;
mod invariants;
mod layout;
mod liveness;
mod observation;
mod sharing;
mod signals;
mod steps;
mod synchronise;
mod ticks;
mod transition;

pub(crate) use analysis::Analysis;
pub(crate) use by_location::ByLocation;
pub(crate) use compile::Network;
pub(crate) use conditions::{Conditions, list_operands};
pub(crate) use constraint::{Assignment, Bound, Clock, Constraint, Delay, Ticks};
pub(crate) use convex::Condition;
pub(crate) use evaluate::{Evaluator, Scratch};
pub(crate) use federation::{Anywhere, Conjunction, Federation, Valuations, conjoin, subtract};
pub(crate) use invariants::Invariant;
pub(crate) use layout::location_in;
pub(crate) use observation::{Forgetting, Observation, Polarity};
pub(crate) use ticks::{clock_of, limit};
pub(crate) use transition::{
    AcceptanceSet, Discrete, Fault, Finish, Status, Transition, Transitions,
};
