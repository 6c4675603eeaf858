//! What the declarations have been turned into.

use std::sync::Arc;

use super::value::{Numeric, Sort};
use crate::model::{AutomatonId, ChannelId, ClockId, Element, LocationId, VariableId};
use crate::readers::tam::errors::Fallible;

#[derive(Clone)]
pub(super) enum NameSlot {
    /// Not declared yet. Constants are declared first, so this is no constant.
    Pending,
    Failed,
    Ready(Declared),
}

#[derive(Clone)]
pub(super) enum Declared {
    /// It reads no variable, and nor does an entry of a table.
    Constant(Numeric),
    Truth(bool),
    /// A table of constants, with its name, as in `P[1].COST`. A Boolean one holds 0 and 1.
    Table(Array<Numeric>, Arc<str>, Sort),
    Variables(Array<VariableId>, Sort),
    Clocks(Array<ClockId>),
    Channels(Array<ChannelId>),
}

/// The elements of an array, or the one element of what is no array.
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
    pub locals: Vec<Vec<NameSlot>>,
}

impl From<Fallible<Declared>> for NameSlot {
    fn from(item: Fallible<Declared>) -> NameSlot {
        item.map_or(NameSlot::Failed, NameSlot::Ready)
    }
}

/// What a reference picks, before it is read or written.
pub(super) enum Referent {
    Constant(Numeric),
    Truth(bool),
    /// An entry of the table with this name.
    Entry(Element<Numeric>, Arc<str>, Sort),
    Variable(Element<VariableId>, Sort),
    Clock(ClockId),
    Channel(Element<ChannelId>),
    Location(Element<AutomatonId>, LocationId),
}
