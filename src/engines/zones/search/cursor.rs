//! A place with a zone, and the successors of it.

use crate::engines::zones::clocks::{Ceilings, Clock, Within, Zone, expand, sign};
use crate::engines::zones::space::{Move, Place, Space, Status};
use crate::engines::zones::symmetry::{Shuffle, Symmetry};

#[derive(Default)]
pub(crate) struct Cursor {
    pub place: Vec<i64>,
    pub ceilings: Ceilings,
    pub zone: Zone,
    /// What the last [`Cursor::follow`] led to.
    pub next: Successor,
    guarded: Zone,
    sources: Vec<(usize, i64)>,
}

#[derive(Default)]
pub(crate) struct Successor {
    pub ceilings: Ceilings,
    pub zone: Zone,
    pub signature: Vec<i64>,
    /// What [`Successor::settle`] did last, and the place that it came to if that was anything.
    pub shuffle: Shuffle,
    pub place: Vec<i64>,
    unshuffled: Ceilings,
    rows: Vec<usize>,
    spare: Vec<i64>,
}

impl Cursor {
    /// Goes to before the start, where there is no clock.
    pub fn rewind(&mut self) {
        self.ceilings.clear(Clock::ZERO.index() + 1);
        self.ceilings.settle(false);
        self.zone = Zone::origin();
    }

    pub fn within(&self) -> Within<'_> {
        Within(&self.zone, &self.ceilings)
    }

    /// The valuations that meet the guard of a move, if any do.
    pub fn guard(&mut self, taken: &Move) -> Option<Within<'_>> {
        self.guarded.copy_from(&self.zone);
        self.guarded
            .constrain(&taken.guard, &self.ceilings)
            .then_some(Within(&self.guarded, &self.ceilings))
    }

    /// Works out the zone that a move leads to, but not its signature. False if there is none.
    pub fn follow(&mut self, space: &dyn Space, taken: &Move) -> bool {
        if !taken.guard.is_empty() && self.guard(taken).is_none() {
            return false;
        }
        let before = if taken.guard.is_empty() { &self.zone } else { &self.guarded };
        let Successor { ceilings, zone, .. } = &mut self.next;
        space.ceilings(&taken.target, ceilings);
        zone.assign(before, (&self.ceilings, ceilings), &taken.assignments, &mut self.sources);
        zone.constrain(&taken.entry, ceilings)
            && zone.delay(taken.delay, (&taken.stay, &taken.stopped), ceilings)
    }

    /// Goes to the successor, whose signature is known, as a search would have stored it.
    pub fn enter(&mut self, target: &Place) {
        self.place.clear();
        self.place.extend(target);
        std::mem::swap(&mut self.ceilings, &mut self.next.ceilings);
        expand(&self.next.signature, &self.ceilings, &mut self.zone);
    }
}

impl Successor {
    pub fn sign(&mut self) {
        sign(&self.zone, &self.ceilings, &mut self.signature);
    }

    /// Signs the successor of a move and, unless that may lie on a cycle, puts it into the order that
    /// stands for all others. Gives its place, which may then be another, and its signature.
    pub fn settle<'p>(
        &'p mut self,
        space: &dyn Space,
        symmetry: &Symmetry,
        Move { target, status, .. }: &'p Move,
    ) -> (&'p Place, &'p [i64]) {
        self.sign();
        if *status == Status::Transient && !symmetry.is_trivial() {
            symmetry.sort(
                (target, &self.ceilings, &self.signature),
                &mut self.shuffle,
                &mut self.spare,
            );
            if !self.shuffle.is_identity() {
                self.reorder(space, symmetry, target);
                return (&self.place, &self.signature);
            }
        }
        (target, &self.signature)
    }

    /// Applies its shuffle to its signature and ceilings, and to `target`, which becomes its place.
    pub fn reorder(&mut self, space: &dyn Space, symmetry: &Symmetry, target: &Place) {
        symmetry.shuffle_place(&self.shuffle, target, &mut self.place);
        std::mem::swap(&mut self.ceilings, &mut self.unshuffled);
        std::mem::swap(&mut self.signature, &mut self.spare);
        space.ceilings(&self.place, &mut self.ceilings);
        symmetry.list_rows(&self.shuffle, (&self.unshuffled, &self.ceilings), &mut self.rows);
        self.signature.clear();
        for &row in &self.rows {
            let entries = &self.spare[row * self.rows.len()..][..self.rows.len()];
            self.signature.extend(self.rows.iter().map(|&column| entries[column]));
        }
    }
}
