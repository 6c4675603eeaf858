//! The discrete states met so far, each packed into as few bits as its ranges allow.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::ids::DiscreteId;
use crate::base::Id;
use crate::network::Discrete;

/// Where one word of a discrete state lies. None lies across two cells.
#[derive(Clone, Copy)]
struct Field {
    least: i64,
    mask: u64,
    cell: u32,
    shift: u32,
}

#[derive(Clone)]
pub(super) struct DiscreteTable {
    fields: Vec<Field>,
    /// Cells for each discrete state.
    stride: usize,
    cells: Vec<u64>,
    table: HashTable<u32>,
}

impl DiscreteTable {
    pub fn new(layout: &[(i64, i64)]) -> DiscreteTable {
        let (mut cell, mut shift) = (0, 0);
        let fields = layout.iter().map(|&(least, most)| {
            let bits = u64::BITS - most.abs_diff(least).leading_zeros();
            if shift + bits >= u64::BITS {
                (cell, shift) = (cell + 1, 0);
            }
            shift += bits;
            Field { least, mask: (1 << bits) - 1, cell, shift: shift - bits }
        });
        DiscreteTable {
            fields: fields.collect(),
            stride: cell as usize + 1,
            cells: Vec::new(),
            table: HashTable::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.table.len()
    }

    pub fn bytes(&self) -> usize {
        8 * self.cells.len() + 5 * self.table.capacity()
    }

    pub fn pack(&self, discrete: &Discrete, packed: &mut Vec<u64>) {
        packed.clear();
        let (mut cell, mut spilt) = (0, 0);
        for (field, &word) in self.fields.iter().zip(discrete) {
            if field.cell as usize > packed.len() {
                packed.push(std::mem::take(&mut cell));
            }
            let bits = word.wrapping_sub(field.least) as u64;
            spilt |= bits & !field.mask;
            cell |= bits << field.shift;
        }
        packed.push(cell);
        assert_eq!(spilt, 0, "a discrete state lies within its layout");
    }

    fn cells_of(cells: &[u64], stride: usize, id: u32) -> &[u64] {
        &cells[id as usize * stride..][..stride]
    }

    pub fn find(&self, packed: &[u64]) -> Option<DiscreteId> {
        let hash = FxBuildHasher.hash_one(packed);
        let found =
            self.table.find(hash, |&id| Self::cells_of(&self.cells, self.stride, id) == packed);
        found.map(|&id| DiscreteId::new(id as usize))
    }

    pub fn intern(&mut self, packed: &[u64]) -> DiscreteId {
        let hash = FxBuildHasher.hash_one(packed);
        let DiscreteTable { stride, cells, table, .. } = self;
        let fresh = table.len() as u32;
        let entry = table.entry(
            hash,
            |&id| Self::cells_of(cells, *stride, id) == packed,
            |&id| FxBuildHasher.hash_one(Self::cells_of(cells, *stride, id)),
        );
        let id = *entry.or_insert(fresh).get();
        if id == fresh {
            cells.extend(packed);
        }
        DiscreteId::new(id as usize)
    }

    pub fn unpack(&self, id: DiscreteId, discrete: &mut Vec<i64>) {
        let cells = Self::cells_of(&self.cells, self.stride, id.index() as u32);
        discrete.clear();
        discrete.extend(
            self.fields
                .iter()
                .map(|it| it.least + (cells[it.cell as usize] >> it.shift & it.mask) as i64),
        );
    }
}
