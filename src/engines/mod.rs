//! The engines, and the solvers that they share.

pub(crate) mod sampling;
pub(crate) mod solver;
