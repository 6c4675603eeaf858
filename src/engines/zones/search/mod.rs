//! Looking for an accepted run of a [`Space`](super::space::Space).

mod compact;
mod components;
mod concrete;
mod discrete;
mod emptiness;
mod expander;
mod explorer;
mod forest;
mod graph;
mod guide;
mod ids;
mod layers;
mod lookahead;
mod passed;
mod records;
mod retrace;
mod setup;
mod shorten;
mod symbolic;
mod waiting;
mod walk;

pub(super) use components::{Obligations, list_accepting};
pub(super) use concrete::ConcreteWalker;
pub(super) use emptiness::{Emptiness, EmptinessCheck};
pub(super) use expander::Subsumption;
pub(super) use explorer::{End, Event, Explorer};
pub(super) use graph::{Buffers, ZoneGraph};
pub(super) use ids::{Arc, NodeId};
pub(super) use setup::SearchSetup;
pub(super) use shorten::shorten;
pub(super) use symbolic::SymbolicState;
pub(super) use waiting::Order;
pub(super) use walk::RandomWalk;
