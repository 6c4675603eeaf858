//! Looking for an accepted run of a [`Space`](super::space::Space).

mod components;
mod discrete;
mod emptiness;
mod explorer;
mod graph;
mod passed;
mod retrace;
mod symbolic;
mod waiting;
mod walk;

pub(super) use components::{Obligations, list_accepting};
pub(super) use emptiness::{Emptiness, EmptinessCheck, Setup};
pub(super) use explorer::{End, Event, Explorer, Subsumption};
pub(super) use graph::{Arc, Buffers, Graph, NodeId};
pub(super) use symbolic::SymbolicState;
pub(super) use waiting::Order;
pub(super) use walk::RandomWalk;
