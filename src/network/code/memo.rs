//! The results of a costly condition, for the values of the words that it reads.
//!
//! Most steps change none of those words, so a search meets the same values again and again.

use super::instruction::{Instruction, Slot};
use super::registers::LookupTable;

/// A power of two. Each set of values has one row, which it takes over from the last that was there.
const ROWS: usize = 64;

pub(super) struct Memo {
    reads: Box<[Slot]>,
    /// A row is the result plus one, or 0 while it is empty; and then the values.
    rows: Box<[i64]>,
}

/// The words that a program may read.
pub(super) fn list_reads(code: &[Instruction], tables: &[LookupTable]) -> Vec<Slot> {
    let (mut reads, mut seen) = (Vec::new(), Vec::new());
    for instruction in code {
        match *instruction {
            Instruction::Load { slot, .. } => reads.push(slot),
            Instruction::LoadElement { table, .. } if !seen.contains(&table) => {
                seen.push(table);
                reads.extend(tables[table as usize].entries.iter().map(|&it| it as Slot));
            }
            _ => {}
        }
    }
    reads.sort_unstable();
    reads.dedup();
    reads
}

impl Memo {
    pub fn new(reads: Vec<Slot>) -> Memo {
        Memo { rows: vec![0; ROWS * (reads.len() + 1)].into(), reads: reads.into() }
    }

    pub fn words(&self) -> usize {
        self.rows.len()
    }

    /// The result in this state; or else the cell for it, which now belongs to this state.
    #[inline]
    pub fn find(&mut self, discrete: &[i64]) -> Result<i64, &mut i64> {
        let values = || self.reads.iter().map(|&slot| discrete[slot as usize]);
        let hash =
            values().fold(0u64, |hash, value| hash.rotate_left(5).wrapping_add(value as u64));
        let at = hash.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - ROWS.ilog2());
        let length = self.reads.len() + 1;
        let (result, known) = self.rows[at as usize * length..][..length].split_at_mut(1);
        if result[0] != 0 && values().eq(known.iter().copied()) {
            return Ok(result[0] - 1);
        }
        known.iter_mut().zip(values()).for_each(|(known, value)| *known = value);
        result[0] = 0;
        Err(&mut result[0])
    }
}
