//! Sets of clock valuations: constraints, unions of them, and zones as difference-bound matrices.

mod ceilings;
mod constraint;
mod signature;
#[cfg(test)]
mod tests;
mod union;
mod wide;
mod zone;

pub(super) use ceilings::{Ceilings, UNBOUNDED};
pub(super) use constraint::{Assignment, Bound, Clock, Constraint, Delay, Ticks};
pub(super) use signature::{IRRELEVANT, expand, sign};
pub(super) use union::{Anywhere, Piece, Union, Valuations, conjoin, exclude, subtract};
pub(super) use wide::widely;
pub(super) use zone::{Within, Zone};
