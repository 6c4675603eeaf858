//! The typed model: templates, quantifiers and constants are expanded, and names are resolved.
//! The types owe nothing to the syntax of `.tam` files; only `show` speaks it.

mod accesses;
mod atoms;
mod automaton;
mod dialect;
mod expression;
mod ids;
mod parametric;
mod parts;
mod perturbation;
mod provenance;
mod query;
mod show;
mod spacing;
mod system;

pub(crate) use accesses::{Accesses, Cell};
pub(crate) use atoms::{asks_for_deadlock, atoms};
pub(crate) use automaton::*;
pub(crate) use dialect::Dialect;
pub(crate) use expression::*;
pub(crate) use ids::*;
pub(crate) use parametric::{Base, Parametric};
pub(crate) use parts::Part;
pub(crate) use perturbation::{Perturbation, Slope};
pub(crate) use provenance::{CallSite, Subscript, Words};
pub(crate) use query::*;
pub(crate) use show::Precedence;
pub(crate) use system::*;
