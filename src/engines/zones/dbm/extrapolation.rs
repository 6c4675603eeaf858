//! What matters of a zone, given its discrete state's LU bounds.
//!
//! A valuation *simulates* another if each clock is equal in both, or smaller but above its lower
//! bound, or larger while the other's is above its upper bound. It can then follow every run of
//! the other, with the same delays (Behrmann, Bouyer, Larsen and Pelánek, 2006).
//!
//! Guarantee: one zone's LU form is at most another's, entry by entry, exactly if each of its
//! valuations is simulated by one of the other. That is the test of Herbreteau, Srivathsan and
//! Walukiewicz (2016), with all that depends on one zone worked out in advance. The entries of LU forms
//! lie within the LU bounds, so there are finitely many, and they are small.

use super::{Dbm, LuBounds, NO_BOUND, simd_dispatch};
use crate::network::Bound;

/// An entry that decides nothing.
pub(crate) const IRRELEVANT: i64 = i64::MIN;

/// A smaller matrix is closed sooner than its loose entries are listed.
const LEAST_SIZE_TO_SELECT: usize = 10;
/// A whole row is tightened in about the time of this part of its entries, one by one.
const CELLS_IN_A_VECTOR: usize = 5;

/// Whatever is at least this, in a row with this lower bound, is as good as no bound.
#[inline(always)]
fn cap(least: i64, lower: i64) -> i64 {
    ((least + 1) & !1) + 2 * lower
}

pub(crate) fn abstract_lu(zone: &Dbm, lu_bounds: &LuBounds, lu_form: &mut Vec<i64>) {
    simd_dispatch(
        #[inline(always)]
        || {
            let size = zone.size;
            lu_form.clear();
            lu_form.resize(size * size, IRRELEVANT);
            let (first, rest) = lu_form.split_at_mut(size);
            for ((least, entry), &upper) in
                first.iter_mut().zip(&zone.entries).zip(&lu_bounds.upper)
            {
                if upper != NO_BOUND && *entry >= Bound::new(-upper, true) {
                    *least = entry.0;
                }
            }
            let rows = rest.chunks_exact_mut(size).zip(zone.entries.chunks_exact(size).skip(1));
            for ((signed, row), &lower) in rows.zip(&lu_bounds.lower[1..]) {
                if lower != NO_BOUND {
                    for ((signed, entry), &least) in signed.iter_mut().zip(row).zip(&*first) {
                        *signed = if least == IRRELEVANT {
                            least
                        } else {
                            entry.0.min(cap(least, lower))
                        };
                    }
                }
            }
        },
    )
}

/// A zone that has this LU form, and includes every other that has.
pub(crate) fn extrapolate(lu_form: &[i64], lu_bounds: &LuBounds, zone: &mut Dbm) {
    let size = lu_bounds.len();
    let first = &lu_form[..size];
    zone.size = size;
    zone.entries.clear();
    zone.entries.extend(first.iter().zip(&lu_bounds.upper).map(|(&least, &upper)| match least {
        IRRELEVANT if upper == NO_BOUND => Bound::ZERO,
        IRRELEVANT => Bound::new(-upper, false),
        _ => Bound(least),
    }));
    for (row, &lower) in lu_form.chunks_exact(size).zip(&lu_bounds.lower).skip(1) {
        zone.entries.extend(row.iter().zip(first).map(|(&entry, &least)| {
            let binds = entry != IRRELEVANT && entry < cap(least, lower);
            if binds { Bound(entry) } else { Bound::NONE }
        }));
    }
    (0..size).for_each(|row| zone.entries[row * size + row] = Bound::ZERO);
    if size < LEAST_SIZE_TO_SELECT {
        return zone.close();
    }
    // An entry that was kept comes from a closed matrix, so no way round can be shorter.
    let (mut rows, mut cells) = (Vec::with_capacity(size), Vec::new());
    for (row, entries) in zone.entries.chunks_exact(size).enumerate() {
        let is_loose = |&column: &usize| {
            entries[column] == Bound::NONE || row == 0 && first[column] == IRRELEVANT
        };
        match (0..size).filter(is_loose).count() {
            count if count * CELLS_IN_A_VECTOR > size => rows.push(row),
            _ => cells.extend((0..size).filter(is_loose).map(|column| (row, column))),
        }
    }
    zone.close_partly(rows.iter().copied(), &cells);
}

impl Dbm {
    /// Widens it so that it holds each valuation that one of its own simulates.
    pub fn widen_to_simulated(&mut self, lu_bounds: &LuBounds) {
        let most: Vec<Bound> = (0..self.size).map(|row| self.get(row, 0)).collect();
        for (row, entries) in self.entries.chunks_exact_mut(self.size).enumerate() {
            // A clock may be larger in the simulated valuation once it has passed its lower bound.
            let may_grow = most[row] > Bound::new(lu_bounds.lower[row], true);
            for (column, entry) in entries.iter_mut().enumerate().filter(|it| it.0 != row) {
                let upper = lu_bounds.upper[column];
                if may_grow {
                    *entry = Bound::NONE;
                } else if most[column] > Bound::new(upper, true) {
                    // This one may be smaller there, but stays above its upper bound.
                    *entry = (*entry).max(most[row] + Bound::new(-upper, false).min(Bound::ZERO));
                }
            }
        }
        self.close();
    }
}
