//! A discrete state with a zone, and the successors of it.

use super::graph::{Buffers, ZoneGraph};
use super::ids::NodeId;
use crate::base::Halt;
use crate::engines::zones::dbm::{Dbm, LuBounds, Within, abstract_lu, extrapolate};
use crate::engines::zones::space::Space;
use crate::engines::zones::symmetry::{Permutation, Symmetry};
use crate::network::{Clock, Delay, Discrete, Transition, Transitions};

#[derive(Default)]
pub(crate) struct SymbolicState {
    pub discrete: Vec<i64>,
    pub lu_bounds: LuBounds,
    pub zone: Dbm,
    /// What the last [`SymbolicState::follow`] led to.
    pub next: Successor,
    guarded: Dbm,
    sources: Vec<(usize, i64)>,
}

#[derive(Default)]
pub(crate) struct Successor {
    pub lu_bounds: LuBounds,
    pub zone: Dbm,
    pub lu_form: Vec<i64>,
    /// What [`Successor::settle`] did last, and the discrete state that it came to if that was anything.
    pub permutation: Permutation,
    pub discrete: Vec<i64>,
    unpermuted: LuBounds,
    rows: Vec<usize>,
    spare: Vec<i64>,
}

impl SymbolicState {
    /// Goes to before the start, where there is no clock.
    pub fn rewind(&mut self) {
        self.lu_bounds.clear(Clock::ZERO.index() + 1);
        self.lu_bounds.settle(false);
        self.zone = Dbm::origin();
    }

    /// Goes to a node that is kept.
    pub fn load(
        &mut self,
        space: &dyn Space,
        (graph, node): (&ZoneGraph, NodeId),
        buffers: &mut Buffers,
    ) {
        graph.discrete_of(node, &mut self.discrete);
        space.lu_bounds(&self.discrete, &mut self.lu_bounds);
        graph.zone_of(node, &self.lu_bounds, &mut self.zone, buffers);
    }

    /// Lists the transitions that some of its valuations can take, and perhaps others.
    pub fn list_transitions(
        &mut self,
        space: &mut dyn Space,
        into: &mut Transitions,
    ) -> Result<(), Halt> {
        space.transitions(&mut self.discrete, &Within(&self.zone, &self.lu_bounds), into)
    }

    /// The valuations that meet the guard of a transition, if any do.
    pub fn guard(&mut self, taken: &Transition) -> Option<Within<'_>> {
        self.guarded.copy_from(&self.zone);
        self.guarded
            .constrain(&taken.guard, &self.lu_bounds)
            .then_some(Within(&self.guarded, &self.lu_bounds))
    }

    /// Works out the zone that a transition leads to, but not its LU form. False if there is none.
    pub fn follow(&mut self, space: &dyn Space, taken: &Transition) -> bool {
        let Successor { lu_bounds, zone, .. } = &mut self.next;
        space.lu_bounds(&taken.target, lu_bounds);
        let keeps_rows = lu_bounds.clocks == self.lu_bounds.clocks
            && taken.assignments.iter().all(|it| it.source == Clock::ZERO);
        let guarded = if keeps_rows { &mut *zone } else { &mut self.guarded };
        if keeps_rows || !taken.guard.is_empty() {
            guarded.copy_from(&self.zone);
            if !guarded.constrain(&taken.guard, &self.lu_bounds) {
                return false;
            }
        }
        if keeps_rows {
            let resets = taken
                .assignments
                .iter()
                .filter_map(|it| Some((lu_bounds.find(it.clock)?, it.offset)));
            resets.for_each(|(row, ticks)| zone.reset(row, ticks));
        } else {
            let before = if taken.guard.is_empty() { &self.zone } else { &self.guarded };
            zone.assign(
                before,
                (&self.lu_bounds, lu_bounds),
                &taken.assignments,
                &mut self.sources,
            );
        }
        // Upper bounds that hold after a delay held before it.
        let is_implied = taken.delay == Delay::Any && taken.entry == taken.stay;
        (is_implied || zone.constrain(&taken.entry, lu_bounds))
            && zone.delay(taken.delay, (&taken.stay, &taken.stopped), lu_bounds)
    }

    /// Follows a transition and goes to its successor. False if there is none.
    pub fn step(&mut self, space: &dyn Space, taken: &Transition) -> bool {
        let arrives = self.follow(space, taken);
        if arrives {
            self.next.abstract_lu();
            self.enter(&taken.target);
        }
        arrives
    }

    /// Goes to the successor, whose LU form is known, as a search would have stored it.
    pub fn enter(&mut self, target: &Discrete) {
        self.discrete.clear();
        self.discrete.extend(target);
        std::mem::swap(&mut self.lu_bounds, &mut self.next.lu_bounds);
        extrapolate(&self.next.lu_form, &self.lu_bounds, &mut self.zone);
    }
}

impl Successor {
    pub fn abstract_lu(&mut self) {
        abstract_lu(&self.zone, &self.lu_bounds, &mut self.lu_form);
    }

    /// Works out the LU form of a transition's successor, and sorts that as the symmetry asks.
    /// Gives its discrete state, which may then be another, and its LU form.
    pub fn settle<'p>(
        &'p mut self,
        space: &dyn Space,
        symmetry: &Symmetry,
        taken: &'p Transition,
    ) -> (&'p Discrete, &'p [i64]) {
        self.abstract_lu();
        self.sort(space, symmetry, taken)
    }

    /// The same once its LU form is known.
    pub fn sort<'p>(
        &'p mut self,
        space: &dyn Space,
        symmetry: &Symmetry,
        Transition { target, status, .. }: &'p Transition,
    ) -> (&'p Discrete, &'p [i64]) {
        if symmetry.sorts(*status) {
            symmetry.sort(
                (target, &self.lu_bounds, &self.lu_form),
                &mut self.permutation,
                &mut self.spare,
            );
            if !self.permutation.is_identity() {
                self.reorder(space, symmetry, target);
                return (&self.discrete, &self.lu_form);
            }
        }
        (target, &self.lu_form)
    }

    /// Applies its permutation to its LU form and LU bounds, and to `target`, which becomes its discrete state.
    pub fn reorder(&mut self, space: &dyn Space, symmetry: &Symmetry, target: &Discrete) {
        symmetry.permute_discrete(&self.permutation, target, &mut self.discrete);
        std::mem::swap(&mut self.lu_bounds, &mut self.unpermuted);
        std::mem::swap(&mut self.lu_form, &mut self.spare);
        space.lu_bounds(&self.discrete, &mut self.lu_bounds);
        symmetry.list_rows(&self.permutation, (&self.unpermuted, &self.lu_bounds), &mut self.rows);
        self.lu_form.clear();
        for &row in &self.rows {
            let entries = &self.spare[row * self.rows.len()..][..self.rows.len()];
            self.lu_form.extend(self.rows.iter().map(|&column| entries[column]));
        }
    }
}
