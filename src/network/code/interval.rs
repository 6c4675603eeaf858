//! What the compiler knows of a value: an interval that holds it.

use std::cmp::Ordering;

use super::instruction::{Operator, Orderings, Register};
use crate::model::{Arithmetic, Machine};

pub(super) type ValueRange = (i64, i64);

const ANYTHING: ValueRange = (i64::MIN, i64::MAX);
/// Each branch copies what is known, so the oldest facts are dropped.
const MOST_FACTS: usize = 48;

pub(super) fn hull(a: ValueRange, b: ValueRange) -> ValueRange {
    (a.0.min(b.0), a.1.max(b.1))
}

/// The values of an operator, where it is defined.
pub(super) fn apply(operator: Operator, a: ValueRange, b: ValueRange) -> ValueRange {
    use {Arithmetic::*, Machine::*};
    let corners = || {
        let all = [(a.0, b.0), (a.0, b.1), (a.1, b.0), (a.1, b.1)];
        all.into_iter().try_fold((i64::MAX, i64::MIN), |all, (a, b)| {
            operator.apply(a, b).map(|value| hull(all, (value, value)))
        })
    };
    let known = match operator {
        Operator::Exact(Add | Subtract | Multiply) | Operator::Machine(Minimum | Maximum) => {
            corners()
        }
        Operator::Exact(Remainder) if b.0 > 0 => Some((0, b.1 - 1)),
        Operator::Machine(Modulo) if b.0 > 0 => Some((if a.0 < 0 { 1 - b.1 } else { 0 }, b.1 - 1)),
        Operator::Machine(_) => Some((i32::MIN.into(), i32::MAX.into())),
        Operator::Exact(_) => None,
    };
    known.unwrap_or(ANYTHING)
}

/// Whether all pairs of values pass the test, or none does; if either is so.
pub(super) fn decide(test: Orderings, a: ValueRange, b: ValueRange) -> Option<bool> {
    let possible = [
        (Ordering::Less, a.0 < b.1),
        (Ordering::Equal, a.0 <= b.1 && b.0 <= a.1),
        (Ordering::Greater, a.1 > b.0),
    ];
    let mut outcomes = possible.into_iter().filter(|it| it.1).map(|it| test.passes(it.0));
    let first = outcomes.next()?;
    outcomes.all(|it| it == first).then_some(first)
}

/// The intervals of some locals at one point of a program.
#[derive(Clone, Default)]
pub(super) struct Facts(Vec<(Register, ValueRange)>);

impl Facts {
    pub fn get(&self, local: Register) -> Option<ValueRange> {
        self.0.iter().find(|it| it.0 == local).map(|it| it.1)
    }

    pub fn set(&mut self, local: Register, interval: ValueRange) {
        self.forget(|it| it == local);
        if self.0.len() == MOST_FACTS {
            self.0.remove(0);
        }
        self.0.push((local, interval));
    }

    pub fn forget(&mut self, is_written: impl Fn(Register) -> bool) {
        self.0.retain(|it| !is_written(it.0));
    }

    /// What holds on both of two ways to a point. A way that cannot be taken has no facts at all.
    pub fn join(first: Option<Facts>, second: Option<Facts>) -> Option<Facts> {
        let (Some(first), Some(second)) = (&first, &second) else { return first.or(second) };
        let both =
            first.0.iter().filter_map(|&(local, own)| Some((local, hull(own, second.get(local)?))));
        Some(Facts(both.collect()))
    }
}
