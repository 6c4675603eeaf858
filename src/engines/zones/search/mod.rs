//! Looking for an accepted run of a [`Space`](super::space::Space).

mod components;
mod cursor;
mod explorer;
mod graph;
mod hunt;
mod places;
mod probe;
mod retrace;
mod shelves;
mod waiting;

pub(super) use components::{Debts, list_accepting};
pub(super) use cursor::Cursor;
pub(super) use explorer::{Covering, End, Event, Explorer};
pub(super) use graph::{Arc, Buffers, Graph, NodeId};
pub(super) use hunt::{Hunt, Outcome, Setup};
pub(super) use probe::Probe;
pub(super) use waiting::Order;
