//! What every stage shares: exact time, typed ids, and stopping work.

mod arena;
mod interval;
mod stop;
mod time;

pub(crate) use arena::{Arena, Id, id_type};
pub use stop::Stop;
pub(crate) use stop::spawn_scoped;
pub use time::Time;
pub(crate) use time::{Direction, Interval};
