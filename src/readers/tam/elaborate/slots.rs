//! What the declarations have been turned into.

use std::sync::Arc;

use super::numbers::Number;
use super::value::Sort;
use crate::model::{AutomatonId, ChannelId, ClockId, Element, LocationId, VariableId};
use crate::readers::tam::errors::Outcome;

#[derive(Clone)]
pub(super) enum Slot {
    /// Not declared yet. Constants come first, so it is none of them.
    Pending,
    Failed,
    Ready(Item),
}

#[derive(Clone)]
pub(super) enum Item {
    Constant(Number),
    /// With its name, as in `P[1].COST`.
    Table(Array<Number>, Arc<str>),
    Variables(Array<VariableId>, Sort),
    Clocks(Array<ClockId>),
    Channels(Array<ChannelId>),
}

/// At least one element.
#[derive(Clone)]
pub(super) struct Array<I> {
    /// The first index. What is not an array has none, and one element.
    pub first: Option<i64>,
    pub elements: Arc<[I]>,
}

/// The instances of an automaton of the file.
pub(super) struct Template {
    /// Positions in the two lists below.
    pub instances: Array<usize>,
    pub automata: Arc<[AutomatonId]>,
    pub locals: Vec<Vec<Slot>>,
}

impl From<Outcome<Item>> for Slot {
    fn from(item: Outcome<Item>) -> Slot {
        item.map_or(Slot::Failed, Slot::Ready)
    }
}

/// What a reference picks, before it is read or written.
pub(super) enum Place {
    Constant(Number),
    /// An entry of the table with this name.
    Entry(Element<Number>, Arc<str>),
    Variable(Element<VariableId>, Sort),
    Clock(ClockId),
    Channel(Element<ChannelId>),
    Location(Element<AutomatonId>, LocationId),
}
