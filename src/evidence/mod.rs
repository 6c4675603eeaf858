//! What every engine's findings go through: one kind of run, its replay, and its explanation.

pub(crate) mod explain;
pub(crate) mod replay;
pub(crate) mod trace;
