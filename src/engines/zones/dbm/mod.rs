//! Sets of clock valuations: constraints, federations of them, and zones as difference-bound matrices.

mod constraint;
mod extrapolation;
mod federation;
mod lu;
mod matrix;
mod simd;
#[cfg(test)]
mod tests;

pub(super) use constraint::{Assignment, Bound, Clock, Constraint, Delay, Ticks};
pub(super) use extrapolation::{IRRELEVANT, abstract_lu, extrapolate};
pub(super) use federation::{
    Anywhere, Conjunction, Federation, Valuations, conjoin, exclude, subtract,
};
pub(super) use lu::{LuBounds, NO_BOUND};
pub(super) use matrix::{Dbm, Within};
pub(super) use simd::simd_dispatch;
