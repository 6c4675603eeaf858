//! UPPAAL's 32-bit operators, on values and on ranges of them.

use crate::model::{Arithmetic, Machine};
use crate::readers::uppaal::syntax::Operator;

/// The least and the greatest value.
pub(super) type Bounds = (i64, i64);

pub(super) const WORD: Bounds = (i32::MIN as i64, i32::MAX as i64);

pub(super) fn hull(all: impl IntoIterator<Item = Bounds>) -> Option<Bounds> {
    all.into_iter().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

pub(super) fn meet(a: Bounds, b: Bounds) -> Option<Bounds> {
    Some((a.0.max(b.0), a.1.min(b.1))).filter(|(low, high)| low <= high)
}

pub(super) fn is_within(inner: Bounds, outer: Bounds) -> bool {
    outer.0 <= inner.0 && inner.1 <= outer.1
}

/// The result before it is cut to 32 bits, if there is one.
fn exact(operator: Operator, a: i64, b: i64) -> Option<i64> {
    let count = u32::try_from(b).ok();
    let shift = count.filter(|&count| count < 32);
    match operator {
        Operator::Arithmetic(Arithmetic::Add) => a.checked_add(b),
        Operator::Arithmetic(Arithmetic::Subtract) => a.checked_sub(b),
        Operator::Arithmetic(Arithmetic::Multiply) => a.checked_mul(b),
        // UPPAAL has no exact division.
        Operator::Arithmetic(Arithmetic::Divide | Arithmetic::Remainder) => None,
        Operator::Machine(Machine::Quotient) => a.checked_div(b),
        Operator::Machine(Machine::Modulo) => a.checked_rem(b),
        Operator::Machine(Machine::Minimum) => Some(a.min(b)),
        Operator::Machine(Machine::Maximum) => Some(a.max(b)),
        Operator::Machine(Machine::BitAnd) => Some(a & b),
        Operator::Machine(Machine::BitOr) => Some(a | b),
        Operator::Machine(Machine::BitXor) => Some(a ^ b),
        Operator::Machine(Machine::ShiftLeft) => a.checked_mul(1 << shift?),
        Operator::Machine(Machine::ShiftRight) => Some(a >> shift?),
        Operator::Machine(Machine::Power) => a.checked_pow(count?),
    }
}

pub(super) fn apply(operator: Operator, a: i64, b: i64) -> Option<i64> {
    exact(operator, a, b).filter(|&result| is_within((result, result), WORD))
}

/// Bounds on the exact results, and whether there always is one.
pub(super) fn bounds(operator: Operator, a: Bounds, b: Bounds) -> (Bounds, bool) {
    let corners = |rights: &[i64]| {
        let pairs = rights.iter().flat_map(|&right| [(a.0, right), (a.1, right)]);
        let results = pairs.filter_map(|(left, right)| exact(operator, left, right));
        hull(results.map(|result| (result, result))).unwrap_or((0, 0))
    };
    let has_zero = is_within((0, 0), b);
    let Operator::Machine(machine) = operator else { return (corners(&[b.0, b.1]), true) };
    match machine {
        Machine::Minimum | Machine::Maximum => (corners(&[b.0, b.1]), true),
        Machine::Quotient => {
            (corners(&[b.0, b.1, (-1).clamp(b.0, b.1), 1.clamp(b.0, b.1)]), !has_zero)
        }
        Machine::Modulo => {
            let most = (b.0.abs().max(b.1.abs()) - 1).max(0);
            ((a.0.clamp(-most, 0), a.1.clamp(0, most)), !has_zero)
        }
        Machine::BitAnd => {
            let most = [a, b].into_iter().filter(|side| side.0 >= 0).map(|side| side.1).min();
            (most.map_or(WORD, |most| (0, most)), true)
        }
        Machine::BitOr | Machine::BitXor if a.0 >= 0 && b.0 >= 0 => {
            ((0, (a.1.max(b.1) as u64 + 1).next_power_of_two() as i64 - 1), true)
        }
        Machine::BitOr | Machine::BitXor => (WORD, true),
        Machine::ShiftLeft | Machine::ShiftRight => {
            (corners(&[b.0.clamp(0, 31), b.1.clamp(0, 31)]), is_within(b, (0, 31)))
        }
        Machine::Power => {
            let most = exact(operator, a.0.abs().max(a.1.abs()), b.1.max(0));
            let most = most.unwrap_or(i64::MAX).max(1);
            ((if a.0 < 0 { -most } else { 0 }, most), b.0 >= 0)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounds_hold_every_result() {
        use Machine::*;
        let machine = [
            Quotient, Modulo, Minimum, Maximum, BitAnd, BitOr, BitXor, ShiftLeft, ShiftRight, Power,
        ];
        let plain = [Operator::ADD, Operator::SUBTRACT, Operator::MULTIPLY];
        let mut random = fastrand::Rng::with_seed(1);
        for operator in machine.map(Operator::Machine).into_iter().chain(plain) {
            for _ in 0..300 {
                let [a, b] = [(); 2].map(|()| {
                    let low = random.i64(-12..30);
                    (low, low + random.i64(0..14))
                });
                let (range, is_total) = bounds(operator, a, b);
                for (x, y) in (a.0..=a.1).flat_map(|x| (b.0..=b.1).map(move |y| (x, y))) {
                    match apply(operator, x, y) {
                        Some(z) => assert!(is_within((z, z), range), "{x} {operator:?} {y}"),
                        None => {
                            assert!(!is_total || !is_within(range, WORD), "{x} {operator:?} {y}")
                        }
                    }
                }
            }
        }
    }
}
