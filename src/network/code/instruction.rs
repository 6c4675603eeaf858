//! The instructions, and the arithmetic that they do.

use std::cmp::Ordering;

use crate::model::{Arithmetic, Comparison, Machine};

/// Why an evaluation gives no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Break {
    OutOfRange,
    Undefined,
}

pub(crate) type Value<T> = Result<T, Break>;

/// It holds a local, a constant or an intermediate value.
pub(super) type Register = u32;
/// A word of the discrete state.
pub(super) type Slot = u32;
/// A position in the program.
pub(super) type Address = u32;
/// A position among the tables of the register file.
pub(super) type TableId = u32;

#[derive(Clone, Copy)]
pub(super) enum Instruction {
    Move {
        to: Register,
        from: Register,
    },
    Load {
        to: Register,
        slot: Slot,
    },
    Store {
        slot: Slot,
        from: Register,
    },
    /// Fails if the index misses the table.
    LookUp {
        to: Register,
        table: TableId,
        index: Register,
    },
    /// The same, and then loads the slot that the table names.
    LoadElement {
        to: Register,
        table: TableId,
        index: Register,
    },
    /// `from` holds the number of a local's register.
    MoveFromLocal {
        to: Register,
        from: Register,
    },
    /// These two fail if the value is outside the range of the slot or local whose number `to` holds.
    StoreElement {
        to: Register,
        from: Register,
    },
    MoveToLocal {
        to: Register,
        from: Register,
    },
    Add {
        to: Register,
        a: Register,
        b: Register,
    },
    Subtract {
        to: Register,
        a: Register,
        b: Register,
    },
    Apply {
        operator: Operator,
        to: Register,
        a: Register,
        b: Register,
    },
    /// Fails unless the value lies between the other two.
    Check {
        value: Register,
        low: Register,
        high: Register,
    },
    /// The offset is in whole units of time, or else in ticks.
    SetClock {
        is_in_ticks: bool,
        clock: Register,
        source: Register,
        offset: Register,
    },
    Jump(Address),
    Branch {
        test: Orderings,
        a: Register,
        b: Register,
        to: Address,
    },
    /// A jump back, which looks now and then whether the work should end.
    Repeat(Address),
    Fail(Break),
    Exit(Register),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    Exact(Arithmetic),
    Machine(Machine),
}

impl Operator {
    #[inline(always)]
    pub fn apply(self, a: i64, b: i64) -> Option<i64> {
        match self {
            Operator::Exact(Arithmetic::Add) => a.checked_add(b),
            Operator::Exact(Arithmetic::Subtract) => a.checked_sub(b),
            Operator::Exact(Arithmetic::Multiply) => a.checked_mul(b),
            Operator::Exact(Arithmetic::Divide) => a.checked_div(b).filter(|it| it * b == a),
            Operator::Exact(Arithmetic::Remainder) => a.checked_rem_euclid(b),
            Operator::Machine(operator) => operate(operator, a, b),
        }
    }
}

#[inline(always)]
fn operate(operator: Machine, a: i64, b: i64) -> Option<i64> {
    let count = || u32::try_from(b).ok().filter(|&count| count < 32);
    let result = match operator {
        Machine::Quotient => a.checked_div(b)?,
        Machine::Modulo => a.checked_rem(b)?,
        Machine::Minimum => a.min(b),
        Machine::Maximum => a.max(b),
        Machine::BitAnd => a & b,
        Machine::BitOr => a | b,
        Machine::BitXor => a ^ b,
        Machine::ShiftLeft => a.checked_mul(1 << count()?)?,
        Machine::ShiftRight => a >> count()?,
        Machine::Power => a.checked_pow(u32::try_from(b).ok()?)?,
    };
    i32::try_from(result).ok().map(i64::from)
}

/// A comparison as the orderings that pass it, a bit for each, so that it needs no branch of its own.
#[derive(Clone, Copy)]
pub(super) struct Orderings(u8);

impl Orderings {
    /// Passed where the comparison has this truth value.
    pub fn new(comparison: Comparison, truth: bool) -> Orderings {
        Orderings((0..3).map(|a| u8::from(comparison.holds(a, 1) == truth) << a).sum())
    }

    #[inline(always)]
    pub fn passes(self, ordering: Ordering) -> bool {
        self.0 >> (ordering as i8 + 1) & 1 == 1
    }
}
