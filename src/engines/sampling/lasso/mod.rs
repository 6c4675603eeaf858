//! Bounded search: a prefix and a loop that together take a given number of steps.
//!
//! Guarantee: every lasso found, repeated for ever, satisfies the problem. Every such lasso is
//! found, provided that the past windows which its loop uses read the same on entering the loop
//! as on coming round.

mod array;
mod backend;
mod bitvector;
mod blasted;
mod encode;
mod query;
mod relevance;

pub use backend::Encoding;
pub(crate) use query::{Prefix, conflict, search, search_in_z3, smtlib};
