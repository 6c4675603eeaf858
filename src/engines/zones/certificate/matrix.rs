//! Difference-bound matrices, by the book (Bengtsson and Yi, 2004).

use crate::engines::zones::dbm::{Dbm, LuBounds, simd_dispatch};
use crate::network::{Anywhere, Bound, Clock, Constraint, Delay, Ticks, Transition, Valuations};

/// Bounds are `2c` for `< c` and `2c + 1` for `<= c`, as in the certificate.
const NONE: i64 = Bound::NONE.0;
const AT_MOST_ZERO: i64 = 1;

#[inline(always)]
fn add(a: i64, b: i64) -> i64 {
    if a == NONE || b == NONE { NONE } else { (a & !1) + (b & !1) + (a & b & 1) }
}

/// Entry `i * size + j` bounds clock `i` minus clock `j`.
#[derive(Default)]
pub(super) struct Matrix {
    size: usize,
    entries: Vec<i64>,
    spare: Vec<i64>,
}

impl Matrix {
    pub fn clone_from(&mut self, other: &Matrix) {
        self.size = other.size;
        self.entries.clone_from(&other.entries);
    }

    pub fn copy(&mut self, zone: &Dbm, size: usize) {
        self.size = size;
        self.entries.clear();
        self.entries.extend(zone.entries().iter().map(|it| it.0));
    }

    pub fn entries(&self) -> &[i64] {
        &self.entries
    }

    pub fn export(&self, zone: &mut Dbm) {
        zone.fill(self.size, self.entries.iter().copied().map(Bound));
    }

    fn at(&self, i: usize, j: usize) -> i64 {
        self.entries[i * self.size + j]
    }

    fn rows(&self) -> std::slice::ChunksExact<'_, i64> {
        self.entries.chunks_exact(self.size)
    }

    /// Whether no way round is shorter than an entry, and no clock can be negative.
    pub fn is_closed(&self) -> bool {
        simd_dispatch(
            #[inline(always)]
            || {
                let is_tight = |row: &[i64]| {
                    let mut ways = row.iter().zip(self.rows()).filter(|(first, _)| **first != NONE);
                    ways.all(|(&first, via)| {
                        row.iter()
                            .zip(via)
                            .fold(true, |all, (&direct, &then)| all & (direct <= add(first, then)))
                    })
                };
                (0..self.size)
                    .all(|i| self.at(i, i) == AT_MOST_ZERO && self.at(0, i) <= AT_MOST_ZERO)
                    && self.rows().all(is_tight)
            },
        )
    }

    /// False if nothing is left.
    pub fn constrain(&mut self, conjunction: &[Constraint], lu_bounds: &LuBounds) -> bool {
        simd_dispatch(
            #[inline(always)]
            || {
                conjunction.iter().all(|it| {
                    self.tighten(lu_bounds.row(it.left), lu_bounds.row(it.right), it.bound.0)
                })
            },
        )
    }

    #[inline(always)]
    fn tighten(&mut self, x: usize, y: usize, bound: i64) -> bool {
        if add(bound, self.at(y, x)) < AT_MOST_ZERO {
            return false;
        }
        if bound < self.at(x, y) {
            self.spare.clear();
            self.spare.extend(&self.entries[y * self.size..][..self.size]);
            for row in self.entries.chunks_exact_mut(self.size) {
                let to_y = add(row[x], bound);
                if to_y < row[y] {
                    row.iter_mut()
                        .zip(&self.spare)
                        .for_each(|(entry, &on)| *entry = (*entry).min(add(to_y, on)));
                }
            }
        }
        true
    }

    /// Takes all of a transition but its guard. False if nothing is left.
    pub fn follow(&mut self, taken: &Transition, from: &LuBounds, to: &LuBounds) -> bool {
        let source = |&clock| match taken.assignments.iter().find(|it| it.clock == clock) {
            Some(it) => (from.row(it.source), it.offset),
            None => (from.row(clock), 0),
        };
        self.rearrange(&to.clocks.iter().map(source).collect::<Vec<_>>());
        self.constrain(&taken.entry, to)
            && (taken.delay == Delay::None
                || self.delay(taken, to) && self.constrain(&taken.stay, to))
    }

    /// Makes each new clock an old one, plus a constant.
    pub fn rearrange(&mut self, sources: &[(usize, i64)]) {
        self.spare.clear();
        for &(i, plus) in sources {
            let row = &self.entries[i * self.size..][..self.size];
            self.spare
                .extend(sources.iter().map(|&(j, minus)| add(row[j], 2 * (plus - minus) + 1)));
        }
        std::mem::swap(&mut self.entries, &mut self.spare);
        self.size = sources.len();
    }

    fn delay(&mut self, taken: &Transition, lu_bounds: &LuBounds) -> bool {
        let size = self.size;
        let runs = |i: usize| i > 0 && !taken.stopped.contains(&lu_bounds.clocks[i]);
        for i in (0..size).filter(|&i| runs(i)) {
            let still = if taken.stopped.is_empty() { 0..1 } else { 0..size };
            still.filter(|&j| !runs(j)).for_each(|j| self.entries[i * size + j] = NONE);
        }
        // After a delay above 0, no running clock is at its lower bound.
        let mut passed = (0..size).filter(|&i| runs(i) && taken.delay == Delay::Positive);
        passed.all(|i| self.tighten(0, i, self.at(0, i) & !1))
    }

    /// Whether each valuation is simulated by one of `other`, which must be closed: the test of
    /// Herbreteau, Srivathsan and Walukiewicz (2016), as they state it.
    pub fn is_simulated_by(&self, other: &Matrix, lu_bounds: &LuBounds) -> bool {
        simd_dispatch(
            #[inline(always)]
            || {
                let rows = self.rows().zip(other.rows()).zip(&lu_bounds.lower);
                rows.filter(|(_, lower)| **lower >= 0).all(|((own, others), &lower)| {
                    let columns =
                        own.iter().zip(others).zip(self.entries.iter().zip(&lu_bounds.upper));
                    columns.fold(true, |all, ((&own, &others), (&least, &upper))| {
                        all & !((least > -2 * upper)
                            & (others < own)
                            & (add(others, -2 * lower) < least))
                    })
                })
            },
        )
    }
}

/// The lower and upper bound of a clock that is live.
pub(super) fn look_up(lu_bounds: &LuBounds, clock: Clock) -> Option<(Ticks, Ticks)> {
    lu_bounds.find(clock).map(|row| (lu_bounds.lower[row], lu_bounds.upper[row]))
}

/// Whether a valuation meets the constraint whenever one that it simulates does.
pub(super) fn respects(lu_bounds: &LuBounds, constraint: &Constraint) -> bool {
    let ticks = constraint.bound.ticks();
    match (constraint.left, constraint.right) {
        (Clock::ZERO, Clock::ZERO) => true,
        (clock, Clock::ZERO) => look_up(lu_bounds, clock).is_some_and(|(_, upper)| ticks <= upper),
        (Clock::ZERO, clock) => look_up(lu_bounds, clock).is_some_and(|(lower, _)| -ticks <= lower),
        _ => false,
    }
}

/// Whether a zone that misses the constraint rules it out for all that the zone simulates. Only the
/// test for a deadlock compares two clocks, and it needs the two LU bounds of each to be equal.
fn is_decisive(lu_bounds: &LuBounds, constraint: &Constraint) -> bool {
    respects(lu_bounds, constraint)
        || lu_bounds.lower == lu_bounds.upper && constraint.is_diagonal()
}

/// A constraint beyond the LU bounds counts as met, so that LU bounds which are too low hide no transition.
impl Valuations for (&Matrix, &LuBounds) {
    fn bound(&self, left: Clock, right: Clock) -> Bound {
        let rows = self.1.find(left).zip(self.1.find(right));
        Bound(rows.map_or(NONE, |(left, right)| self.0.at(left, right)))
    }

    fn admits(&self, conjunction: &[Constraint]) -> bool {
        let (matrix, lu_bounds) = *self;
        if !conjunction.iter().all(|it| is_decisive(lu_bounds, it)) {
            let decisive: Vec<_> =
                conjunction.iter().copied().filter(|it| is_decisive(lu_bounds, it)).collect();
            return Anywhere::EXACT.admits(conjunction) && self.admits(&decisive);
        }
        if let [only] = conjunction {
            return add(
                only.bound.0,
                matrix.at(lu_bounds.row(only.right), lu_bounds.row(only.left)),
            ) >= AT_MOST_ZERO;
        }
        let mut copy = Matrix::default();
        copy.clone_from(matrix);
        copy.constrain(conjunction, lu_bounds)
    }
}
