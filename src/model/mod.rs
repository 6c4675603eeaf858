//! The typed model: templates, quantifiers and constants are expanded, and names are resolved.
//! Nothing here depends on the syntax of `.tam` files.

mod automaton;
mod expression;
mod show;
mod system;

pub(crate) use automaton::*;
pub(crate) use expression::*;
pub(crate) use show::Level;
pub(crate) use system::*;
