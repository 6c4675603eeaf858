//! What matters of a zone, given its place's ceilings.
//!
//! A valuation *simulates* another if each clock is equal in both, or smaller but above its lower
//! ceiling, or larger while the other's is above its upper ceiling. It can then follow every run of
//! the other, with the same delays (Behrmann, Bouyer, Larsen and Pelánek, 2006).
//!
//! Guarantee: one zone's signature is at most another's, entry by entry, exactly if each of its
//! valuations is simulated by one of the other. That is the test of Herbreteau, Srivathsan and
//! Walukiewicz (2016), with all that depends on one zone worked out in advance. Signatures' entries
//! lie within the ceilings, so there are finitely many, and they are small.

use super::{Bound, Ceilings, UNBOUNDED, Zone, widely};

/// An entry that decides nothing.
pub(crate) const IRRELEVANT: i64 = i64::MIN;

/// Whatever is at least this, in a row with this lower ceiling, is as good as no bound.
#[inline(always)]
fn cap(least: i64, lower: i64) -> i64 {
    ((least + 1) & !1) + 2 * lower
}

pub(crate) fn sign(zone: &Zone, ceilings: &Ceilings, signature: &mut Vec<i64>) {
    widely(
        #[inline(always)]
        || {
            let size = zone.size;
            signature.clear();
            signature.resize(size * size, IRRELEVANT);
            let (first, rest) = signature.split_at_mut(size);
            for ((least, entry), &upper) in first.iter_mut().zip(&zone.entries).zip(&ceilings.upper)
            {
                if upper != UNBOUNDED && *entry >= Bound::new(-upper, true) {
                    *least = entry.0;
                }
            }
            let rows = rest.chunks_exact_mut(size).zip(zone.entries.chunks_exact(size).skip(1));
            for ((signed, row), &lower) in rows.zip(&ceilings.lower[1..]) {
                if lower != UNBOUNDED {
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

/// A zone that has this signature, and includes every other that has.
pub(crate) fn expand(signature: &[i64], ceilings: &Ceilings, zone: &mut Zone) {
    let size = ceilings.len();
    let first = &signature[..size];
    zone.size = size;
    zone.entries.clear();
    zone.entries.extend(first.iter().zip(&ceilings.upper).map(|(&least, &upper)| match least {
        IRRELEVANT if upper == UNBOUNDED => Bound::ZERO,
        IRRELEVANT => Bound::new(-upper, false),
        _ => Bound(least),
    }));
    for (row, &lower) in signature.chunks_exact(size).zip(&ceilings.lower).skip(1) {
        zone.entries.extend(row.iter().zip(first).map(|(&entry, &least)| {
            let binds = entry != IRRELEVANT && entry < cap(least, lower);
            if binds { Bound(entry) } else { Bound::NONE }
        }));
    }
    (0..size).for_each(|row| zone.entries[row * size + row] = Bound::ZERO);
    zone.close();
}
