//! Which values come next to a value, and which range to search around it.

use num_traits::{CheckedAdd, CheckedMul, Signed};

use crate::study::{Axis, Number, Parameter};

/// The bound moves by more than 1, since one step more seldom changes a verdict.
const BOUND_STEP: i128 = 5;

/// The value one step up or down, where `None` is a bound that the search chooses.
pub(super) fn step_value(parameter: &Parameter, value: Option<Number>, up: bool) -> Option<Number> {
    let sign = if up { 1 } else { -1 };
    match (parameter, value) {
        (Parameter::Bound, value) => {
            let next = value.unwrap_or_default() + sign * BOUND_STEP;
            next.is_positive().then_some(next)
        }
        (Parameter::Delta, Some(value)) if value == Number::ZERO => {
            Some(Number::from(i128::from(up)))
        }
        // Halving keeps the time constants on the grid of samples.
        (Parameter::Delta, Some(value)) => value.checked_mul(&Number::from(2).pow(sign as i32)),
        (_, Some(value)) => value.checked_add(&sign.into()),
        (_, None) => None,
    }
}

/// Ranges around `value`, each wider than the one before. The first is close, since that is where
/// borders mostly are, and far values are often vacuous or slow.
pub(super) fn choose_ranges(parameter: &Parameter, value: Option<Number>) -> Vec<Axis> {
    let value = value.unwrap_or(Number::from(4 * BOUND_STEP));
    if *parameter == Parameter::Delta {
        let scale = |power| value.checked_mul(&Number::from(2).pow(power));
        let ranges = [1, 3].map(|most| Axis::List((-most..=most).filter_map(scale).collect()));
        return ranges.into_iter().filter(|_| value.is_positive()).collect();
    }
    let step = Number::new(1, *value.denom());
    let quarter = step * (value.numer().abs() / 4 + 1);
    let ranges = [1, 4, 16, 128].into_iter().filter_map(|quarters| {
        let reach = quarter.checked_mul(&quarters.into())?;
        let first = if value.is_positive() { step.max(value - reach) } else { value - reach };
        Axis::range(first, value + reach, step).ok()
    });
    ranges.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_up_and_a_step_down_cancel() {
        let constant = Parameter::Constant("T".to_string());
        let third = Some(Number::new(1, 3));
        for (parameter, value) in
            [(constant, third), (Parameter::Delta, third), (Parameter::Bound, None)]
        {
            let above = step_value(&parameter, value, true);
            assert!(above > value);
            assert_eq!(step_value(&parameter, above, false), value);
        }
    }

    #[test]
    fn no_delta_steps_up_to_1_and_has_no_range() {
        let step = |up| step_value(&Parameter::Delta, Some(Number::ZERO), up);
        assert_eq!([true, false].map(step), [Some(Number::ONE), Some(Number::ZERO)]);
        assert!(choose_ranges(&Parameter::Delta, Some(Number::ZERO)).is_empty());
    }

    #[test]
    fn each_range_holds_the_value() {
        for value in [Number::from(7), Number::new(5, 2), Number::ZERO, Number::from(-3)] {
            let ranges = choose_ranges(&Parameter::Constant("T".to_string()), Some(value));
            assert_eq!(ranges.iter().filter(|axis| axis.values().any(|it| it == value)).count(), 4);
        }
    }
}
