//! Zones as difference-bound matrices (DBMs), and their abstraction by LU bounds.

mod extrapolation;
mod lu;
mod matrix;
mod simd;
#[cfg(test)]
mod tests;

pub(super) use extrapolation::{IRRELEVANT, abstract_lu, extrapolate};
pub(super) use lu::{LuBounds, NO_BOUND};
pub(super) use matrix::{Dbm, Within};
pub(super) use simd::simd_dispatch;
