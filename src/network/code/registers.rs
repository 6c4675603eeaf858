//! The registers and tables that all programs of one machine share.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::instruction::{Break, Register, TableId, Value};

pub(super) struct LookupTable {
    pub first: i64,
    pub entries: Arc<[i64]>,
}

impl LookupTable {
    #[inline(always)]
    pub fn get(&self, index: i64) -> Value<i64> {
        let at = index.wrapping_sub(self.first) as usize;
        self.entries.get(at).copied().ok_or(Break::OutOfRange)
    }
}

/// The first registers are the system's locals, in their order.
#[derive(Default)]
pub(super) struct Registers {
    pub values: Vec<i64>,
    pub tables: Vec<LookupTable>,
    constants: FxHashMap<i64, Register>,
    temporaries: Vec<Register>,
    /// By the address of the system's own array, and its first index.
    table_ids: FxHashMap<(usize, i64), TableId>,
}

impl Registers {
    pub fn new(locals: usize) -> Registers {
        Registers { values: vec![0; locals], ..Registers::default() }
    }

    pub fn constant(&mut self, value: i64) -> Register {
        *self.constants.entry(value).or_insert_with(|| {
            self.values.push(value);
            self.values.len() as Register - 1
        })
    }

    /// The register for the intermediate value at this depth.
    pub fn temporary(&mut self, depth: usize) -> Register {
        while self.temporaries.len() <= depth {
            self.temporaries.push(self.values.len() as Register);
            self.values.push(0);
        }
        self.temporaries[depth]
    }

    /// The table for an array of the system, whose `entries` are worked out once.
    pub fn table<T>(
        &mut self,
        (array, first): (&Arc<[T]>, i64),
        entries: impl FnOnce() -> Arc<[i64]>,
    ) -> TableId {
        *self.table_ids.entry((array.as_ptr().addr(), first)).or_insert_with(|| {
            self.tables.push(LookupTable { first, entries: entries() });
            self.tables.len() as TableId - 1
        })
    }
}
