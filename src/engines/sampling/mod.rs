//! The paper's method: automata become axioms, time is sampled, and lassos or IC3 decide.

pub(crate) mod axioms;
pub(crate) mod ic3;
pub(crate) mod lasso;
pub(crate) mod views;
