//! What every stage shares: exact time, typed ids, formula graphs, cores, memory, and stopping work.

mod arena;
pub(crate) mod cores;
mod graph;
mod interval;
mod linear;
pub(crate) mod memory;
mod print;
mod stack;
mod stop;
mod time;

pub(crate) use arena::{Arena, Id, id_type};
pub(crate) use graph::{Graph, Node, Operator, Ref};
pub(crate) use linear::{Inequality, Linear, MOST_PARAMETERS, Point, Polyhedron};
pub(crate) use print::print_formulas;
pub(crate) use stack::{
    address_space_limit, on_large_stack, side_by_side, spawn_detached, spawn_scoped,
    with_large_stack,
};
pub(crate) use stop::Halt;
pub use stop::Stop;
pub use time::Time;
pub(crate) use time::{Direction, Interval, Steps};
