//! Deadlocks and stuck runs under LU bounds that are not made equal.
//!
//! A valuation may be stuck although one that simulates it is not. So the zones of such a search say
//! nothing of deadlocks by themselves, but every reachable valuation is simulated by one of theirs.
//!
//! Guarantee: what [`Simulated`] implies holds of each valuation that one of a zone simulates, and its
//! hull holds all of those. If none in the hull is stuck, none that is reachable is.

use crate::engines::zones::dbm::{Dbm, LuBounds};
use crate::network::{Constraint, Valuations};

/// The valuations that those of a zone simulate. It may be asked to admit guards only, which the LU
/// bounds cover.
pub(super) struct Simulated<'a> {
    pub zone: &'a dyn Valuations,
    pub lu_bounds: &'a LuBounds,
}

impl Valuations for Simulated<'_> {
    fn admits(&self, guard: &[Constraint]) -> bool {
        self.zone.admits(guard)
    }

    fn implies(&self, constraint: Constraint) -> bool {
        self.lu_bounds.covers(!constraint) && self.zone.implies(constraint)
    }
}

impl Simulated<'_> {
    /// Makes `hull` a zone that holds those of them that meet `invariant`, which the LU bounds must
    /// cover. False if there are none.
    pub fn enclose(&self, invariant: &[Constraint], hull: &mut Dbm) -> bool {
        let (clocks, lu_bounds) = (&self.lu_bounds.clocks, self.lu_bounds);
        let row = |&left| clocks.iter().map(move |&right| self.zone.bound(left, right));
        hull.fill(clocks.len(), clocks.iter().flat_map(row));
        hull.constrain(invariant, lu_bounds) && {
            hull.widen_to_simulated(lu_bounds);
            hull.constrain(invariant, lu_bounds)
        }
    }
}
