//! Zones: convex sets of valuations, as matrices of the tightest bounds on all differences.

use super::{LuBounds, simd_dispatch};
use crate::network::{Assignment, Bound, Clock, Constraint, Delay, Ticks, Valuations};

/// Entry `(i, j)` bounds row `i`'s clock minus row `j`'s. It is never empty, and always closed:
/// no entry can be tightened from the others. Which clock has which row is up to [`LuBounds`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Dbm {
    pub(super) size: usize,
    pub(super) entries: Vec<Bound>,
}

impl Dbm {
    /// The zone of no clocks.
    pub fn origin() -> Dbm {
        Dbm { size: 1, entries: vec![Bound::ZERO] }
    }

    #[inline(always)]
    pub fn get(&self, left: usize, right: usize) -> Bound {
        self.entries[left * self.size + right]
    }

    pub fn entries(&self) -> &[Bound] {
        &self.entries
    }

    /// Takes these entries, row by row. They must be closed.
    pub fn fill(&mut self, size: usize, entries: impl Iterator<Item = Bound>) {
        self.size = size;
        self.entries.clear();
        self.entries.extend(entries);
    }

    pub fn copy_from(&mut self, other: &Dbm) {
        self.size = other.size;
        self.entries.clone_from(&other.entries);
    }

    /// Tightens every entry of row `left` by a path that reaches row `via` within `bound`.
    #[inline(always)]
    fn relax(&mut self, left: usize, via: usize, bound: Bound) {
        let size = self.size;
        let Ok([row, onwards]) =
            self.entries.get_disjoint_mut([left, via].map(|at| at * size..(at + 1) * size))
        else {
            return;
        };
        for (entry, &further) in row.iter_mut().zip(&*onwards) {
            *entry = (*entry).min(bound + further);
        }
    }

    pub(super) fn close(&mut self) {
        self.close_partly(0..self.size, &[]);
    }

    /// Closes a matrix in which only some whole `rows`, and some single `cells`, may not be tight.
    pub(super) fn close_partly(
        &mut self,
        rows: impl Iterator<Item = usize> + Clone,
        cells: &[(usize, usize)],
    ) {
        simd_dispatch(
            #[inline(always)]
            || {
                for via in 0..self.size {
                    for left in rows.clone() {
                        let bound = self.get(left, via);
                        if bound != Bound::NONE {
                            self.relax(left, via, bound);
                        }
                    }
                    for &(left, right) in cells {
                        let round = self.get(left, via) + self.get(via, right);
                        let entry = &mut self.entries[left * self.size + right];
                        *entry = round.min(*entry);
                    }
                }
            },
        )
    }

    /// Keeps the valuations that meet `conjunction`. False if there are none; it must not be used then.
    #[must_use]
    pub fn constrain(&mut self, conjunction: &[Constraint], lu_bounds: &LuBounds) -> bool {
        simd_dispatch(
            #[inline(always)]
            || {
                for constraint in conjunction {
                    let (left, right) =
                        (lu_bounds.row(constraint.left), lu_bounds.row(constraint.right));
                    if constraint.bound + self.get(right, left) < Bound::ZERO {
                        return false;
                    }
                    if constraint.bound < self.get(left, right) {
                        for row in 0..self.size {
                            let bound = self.get(row, left) + constraint.bound;
                            if bound < self.get(row, right) {
                                self.relax(row, right, bound);
                            }
                        }
                    }
                }
                true
            },
        )
    }

    /// Sets a row's clock to a constant.
    pub fn reset(&mut self, row: usize, ticks: Ticks) {
        let size = self.size;
        for other in 0..size {
            self.entries[row * size + other] = self.entries[other].plus(ticks);
            self.entries[other * size + row] = self.entries[other * size].plus(-ticks);
        }
        self.entries[row * size + row] = Bound::ZERO;
    }

    /// Becomes what `assignments` make of `before`, for the clocks that are live in `to`.
    pub fn assign(
        &mut self,
        before: &Dbm,
        (from, to): (&LuBounds, &LuBounds),
        assignments: &[Assignment],
        sources: &mut Vec<(usize, i64)>,
    ) {
        sources.clear();
        sources.extend(to.clocks.iter().map(|&clock| {
            let assignment = assignments.iter().find(|it| it.clock == clock);
            let (source, offset) = assignment.map_or((clock, 0), |it| (it.source, it.offset));
            (from.row(source), offset)
        }));
        let has_offsets = assignments.iter().any(|it| it.offset != 0);
        self.size = to.len();
        self.entries.clear();
        for &(left, added) in &*sources {
            let row = &before.entries[left * before.size..][..before.size];
            match has_offsets {
                true => self
                    .entries
                    .extend(sources.iter().map(|&(right, taken)| row[right].plus(added - taken))),
                false => self.entries.extend(sources.iter().map(|&(right, _)| row[right])),
            }
        }
    }

    /// Lets time pass within the upper bounds `stay`, while the `stopped` clocks stand still. It
    /// is exact if there are none of those, and too large otherwise.
    #[must_use]
    pub fn delay(
        &mut self,
        delay: Delay,
        (stay, stopped): (&[Constraint], &[Clock]),
        lu_bounds: &LuBounds,
    ) -> bool {
        if delay == Delay::None {
            return true;
        }
        let size = self.size;
        let still: Vec<usize> = stopped.iter().filter_map(|&clock| lu_bounds.find(clock)).collect();
        for row in (1..size).filter(|row| !still.contains(row)) {
            self.entries[row * size] = Bound::NONE;
            still.iter().for_each(|&column| self.entries[row * size + column] = Bound::NONE);
            if delay == Delay::Positive {
                self.entries[row] = self.entries[row].open();
            }
        }
        // To lift bounds keeps a matrix closed, but a stopped clock may now be further behind.
        if !still.is_empty() && delay == Delay::Positive {
            self.close();
        }
        self.bound_above(stay, lu_bounds)
    }

    /// As [`Dbm::constrain`] for upper bounds, in one pass over the matrix for all of them.
    fn bound_above(&mut self, stay: &[Constraint], lu_bounds: &LuBounds) -> bool {
        simd_dispatch(
            #[inline(always)]
            || {
                let size = self.size;
                for constraint in stay {
                    let bounded = lu_bounds.row(constraint.left);
                    if constraint.bound + self.get(0, bounded) < Bound::ZERO {
                        return false;
                    }
                    if constraint.bound < self.get(bounded, 0) {
                        for row in self.entries.chunks_exact_mut(size).skip(1) {
                            row[0] = row[0].min(row[bounded] + constraint.bound);
                        }
                    }
                }
                for row in (1..size).take_while(|_| !stay.is_empty()) {
                    let bound = self.get(row, 0);
                    if bound != Bound::NONE {
                        self.relax(row, 0, bound);
                    }
                }
                true
            },
        )
    }
}

/// A zone with the clocks of its rows.
#[derive(Clone, Copy)]
pub(crate) struct Within<'a>(pub &'a Dbm, pub &'a LuBounds);

impl Valuations for Within<'_> {
    fn bound(&self, left: Clock, right: Clock) -> Bound {
        let rows = self.1.find(left).zip(self.1.find(right));
        rows.map_or(Bound::NONE, |(left, right)| self.0.get(left, right))
    }

    /// It is exact.
    fn admits(&self, conjunction: &[Constraint]) -> bool {
        let Within(zone, lu_bounds) = *self;
        let mut differences = false;
        for (at, one) in conjunction.iter().enumerate() {
            let (left, right) = (lu_bounds.row(one.left), lu_bounds.row(one.right));
            if one.bound + zone.get(right, left) < Bound::ZERO {
                return false;
            }
            if one.bound >= zone.get(left, right) {
                continue;
            }
            differences |= left != 0 && right != 0;
            // Without differences, a cycle passes the zero clock once: through two constraints.
            for other in &conjunction[..at] {
                let (next, last) = (lu_bounds.row(other.left), lu_bounds.row(other.right));
                let cycle = one.bound + zone.get(right, next) + other.bound + zone.get(last, left);
                if cycle < Bound::ZERO {
                    return false;
                }
            }
        }
        !differences || conjunction.len() <= 2 || zone.clone().constrain(conjunction, lu_bounds)
    }
}
