//! The discrete states met so far, each packed into as few bits as its ranges allow.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::ids::DiscreteId;
use crate::base::Id;
use crate::network::Discrete;

/// Where one word of a discrete state lies in its cell. None lies across two.
#[derive(Clone, Copy)]
struct Field {
    least: i64,
    mask: u64,
    shift: u32,
}

/// A discrete state's number beside its hash, so that the table grows without reading the states.
#[derive(Clone, Copy)]
struct Entry {
    hash: u32,
    id: u32,
}

#[derive(Clone)]
pub(super) struct DiscreteTable {
    /// For each cell of a discrete state: the fields of as many words as fit.
    fields: Vec<Vec<Field>>,
    cells: Vec<u64>,
    table: HashTable<Entry>,
}

fn hash(packed: &[u64]) -> u32 {
    FxBuildHasher.hash_one(packed) as u32
}

/// The table takes its position from the low bits, and a tag from the high ones.
fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl DiscreteTable {
    pub fn new(layout: &[(i64, i64)]) -> DiscreteTable {
        let (mut fields, mut last, mut shift) = (Vec::new(), Vec::new(), 0);
        for &(least, most) in layout {
            let bits = u64::BITS - most.abs_diff(least).leading_zeros();
            if shift + bits >= u64::BITS {
                fields.push(std::mem::take(&mut last));
                shift = 0;
            }
            last.push(Field { least, mask: (1 << bits) - 1, shift });
            shift += bits;
        }
        fields.push(last);
        DiscreteTable { fields, cells: Vec::new(), table: HashTable::new() }
    }

    pub fn len(&self) -> usize {
        self.table.len()
    }

    pub fn bytes(&self) -> usize {
        8 * self.cells.len() + (size_of::<Entry>() + 1) * self.table.capacity()
    }

    pub fn pack(&self, mut discrete: &Discrete, packed: &mut Vec<u64>) {
        let mut spilt = 0;
        packed.clear();
        packed.extend(self.fields.iter().map(|fields| {
            let words = discrete.split_off(..fields.len()).unwrap_or_default();
            fields.iter().zip(words).fold(0, |cell, (field, word)| {
                let bits = word.wrapping_sub(field.least) as u64;
                spilt |= bits & !field.mask;
                cell | bits << field.shift
            })
        }));
        assert_eq!(spilt, 0, "a discrete state lies within its layout");
    }

    fn cells_of(&self, id: u32) -> &[u64] {
        &self.cells[id as usize * self.fields.len()..][..self.fields.len()]
    }

    pub fn find(&self, packed: &[u64]) -> Option<DiscreteId> {
        let hash = hash(packed);
        let is_it = |it: &Entry| it.hash == hash && self.cells_of(it.id).iter().eq(packed);
        self.table.find(spread(hash), is_it).map(|it| DiscreteId::new(it.id as usize))
    }

    pub fn intern(&mut self, packed: &[u64]) -> DiscreteId {
        self.find(packed).unwrap_or_else(|| {
            let entry = Entry { hash: hash(packed), id: self.table.len() as u32 };
            self.table.insert_unique(spread(entry.hash), entry, |it| spread(it.hash));
            self.cells.extend(packed);
            DiscreteId::new(entry.id as usize)
        })
    }

    pub fn unpack(&self, id: DiscreteId, discrete: &mut Vec<i64>) {
        discrete.clear();
        for (fields, cell) in self.fields.iter().zip(self.cells_of(id.index() as u32)) {
            discrete.extend(fields.iter().map(|it| it.least + (cell >> it.shift & it.mask) as i64));
        }
    }
}
