//! The two solvers, made stoppable. Only the back ends use them.

pub(crate) mod sat;
pub(crate) mod smt;
