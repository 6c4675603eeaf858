//! Lists that depend on where each automaton is.

use super::layout::location_in;
use crate::base::{Arena, Id};
use crate::model::{AutomatonId, LocationId, System};

/// A list for each location of each automaton. They lie side by side, since every step goes through
/// those of all automata.
#[derive(PartialEq)]
pub(crate) struct ByLocation<T> {
    /// The automata that have an item in some location.
    owners: Vec<AutomatonId>,
    /// Where each automaton's locations begin in `starts`.
    offsets: Arena<AutomatonId, u32>,
    /// Where each location's items begin, and where the last ones end.
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> ByLocation<T> {
    pub fn new<I: IntoIterator<Item = T>>(
        system: &System,
        mut list: impl FnMut(AutomatonId, LocationId) -> I,
    ) -> ByLocation<T> {
        let (mut owners, mut starts, mut items) = (Vec::new(), vec![0], Vec::new());
        let offsets = system.automata.map(|id, automaton| {
            let (offset, before) = (starts.len() as u32 - 1, items.len());
            for location in automaton.locations.ids() {
                items.extend(list(id, location));
                starts.push(items.len() as u32);
            }
            owners.extend((items.len() > before).then_some(id));
            offset
        });
        ByLocation { owners, offsets, starts, items }
    }

    /// In their order. The lists of all others are empty.
    pub fn owners(&self) -> impl Iterator<Item = AutomatonId> {
        self.owners.iter().copied()
    }

    /// The list of an automaton in a discrete state.
    #[inline(always)]
    pub fn get(&self, id: AutomatonId, discrete: &[i64]) -> &[T] {
        let at = self.offsets[id] as usize + location_in(discrete, id).index();
        &self.items[self.starts[at] as usize..self.starts[at + 1] as usize]
    }

    /// The lists of all automata in a discrete state.
    #[inline(always)]
    pub fn list(&self, discrete: &[i64]) -> impl Iterator<Item = &T> {
        self.owners().flat_map(|id| self.get(id, discrete))
    }

    /// The items of all locations.
    pub fn all(&self) -> &[T] {
        &self.items
    }
}
