//! Looking for an accepted run of a [`Space`](super::space::Space).

mod components;
mod cursor;
mod explorer;
mod graph;
mod hunt;
mod places;
mod probe;
mod shelves;

pub(super) use components::{Debts, list_accepting};
pub(super) use cursor::Cursor;
pub(super) use explorer::{Covering, End, Event, Explorer, Order};
pub(super) use graph::{Arc, Buffers, Graph, NodeId};
pub(super) use hunt::{Hunt, MakeSpace, Outcome};
