//! A network together with a question, as one [`Space`](super::space::Space).

mod behaviours;
mod deadlock;
mod runs;
mod timeline;

pub(super) use behaviours::{Behaviours, Rules};
pub(super) use runs::{Aim, Measured, Runs};
