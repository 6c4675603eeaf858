//! The values that one parameter takes: `A..B`, `A..B:STEP` or `A,B,C`.

use num_integer::Integer;
use rustc_hash::FxHashSet;

use super::Number;
use crate::readers::read_constant;

/// At least one value, each once.
#[derive(Clone, Debug)]
pub(crate) enum Axis {
    /// `(first + index * step) / denominator`, which cannot overflow. A range is never spelt out,
    /// since halving visits few of its values.
    Range {
        first: i128,
        step: i128,
        denominator: i128,
        len: u64,
    },
    List(Vec<Number>),
}

impl Axis {
    pub fn read(text: &str) -> Result<Axis, String> {
        let Some((first, rest)) = text.split_once("..") else {
            let mut values = text.split(',').map(read_value).collect::<Result<Vec<_>, _>>()?;
            let mut seen = FxHashSet::default();
            values.retain(|value| seen.insert(*value));
            return Ok(Axis::List(values));
        };
        let (last, step) = match rest.split_once(':') {
            Some((last, step)) => (last, Some(read_value(step)?)),
            None => (rest, None),
        };
        let (first, last) = (read_value(first)?, read_value(last)?);
        let axis = Axis::range(first, last, step.unwrap_or(Number::ONE))?;
        if step.is_none() && axis.len() == 1 && first != last {
            return Err(format!(
                "the step is 1 unless you give one, so this is only {first}; \
                 write {first}..{last}:STEP"
            ));
        }
        Ok(axis)
    }

    /// From `first` in steps up to `last`, which is left out if no step falls on it.
    pub fn range(first: Number, last: Number, step: Number) -> Result<Axis, String> {
        if step <= Number::ZERO {
            return Err(format!("the step must be above 0, and it is {step}"));
        }
        if first > last {
            return Err(format!("the range is empty; write {last}..{first}"));
        }
        let scale = || {
            let denominator = [first, last, step].iter().try_fold(1i128, |common, number| {
                (common / common.gcd(number.denom())).checked_mul(*number.denom())
            })?;
            let whole = |number: Number| number.numer().checked_mul(denominator / number.denom());
            let (first, step) = (whole(first)?, whole(step)?);
            let steps = u64::try_from(whole(last)?.checked_sub(first)? / step).ok()?;
            Some(Axis::Range { first, step, denominator, len: steps.checked_add(1)? })
        };
        scale().ok_or_else(|| "the range has too many values; take a larger step".to_string())
    }

    pub fn len(&self) -> u64 {
        match self {
            Axis::Range { len, .. } => *len,
            Axis::List(values) => values.len() as u64,
        }
    }

    pub fn value(&self, index: u64) -> Number {
        match self {
            Axis::Range { first, step, denominator, .. } => {
                Number::new(first + i128::from(index) * step, *denominator)
            }
            Axis::List(values) => values[index as usize],
        }
    }

    pub fn values(&self) -> impl Iterator<Item = Number> {
        (0..self.len()).map(|index| self.value(index))
    }

    pub fn sorted(mut self) -> Axis {
        if let Axis::List(values) = &mut self {
            values.sort();
        }
        self
    }
}

fn read_value(text: &str) -> Result<Number, String> {
    match text.trim() {
        "" => Err("a number is missing; write A..B, A..B:STEP or A,B,C".to_string()),
        value => read_constant(value),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spell(text: &str) -> String {
        let axis = Axis::read(text).unwrap();
        axis.values().map(|value| value.to_string()).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ranges_and_lists_give_exact_values() {
        assert_eq!(spell("1..4"), "1 2 3 4");
        assert_eq!(spell("-1..1"), "-1 0 1");
        assert_eq!(spell("3..3"), "3");
        assert_eq!(spell("1..8:3"), "1 4 7");
        assert_eq!(spell("0.1..0.3:0.1"), "1/10 1/5 3/10");
        assert_eq!(spell("1/2 .. 1 : 1/6"), "1/2 2/3 5/6 1");
        assert_eq!(spell("1, 1/2, 0.5, 3"), "1 1/2 3");
    }

    #[test]
    fn a_long_range_is_not_spelt_out() {
        let axis = Axis::read("1..1000000000").unwrap();
        assert_eq!(axis.len(), 1_000_000_000);
        assert_eq!(axis.value(999_999_999), Number::from(1_000_000_000));
    }

    #[test]
    fn mistakes_are_refused() {
        for text in ["", "4..1", "1..4:0", "1..4:-1", "1..", "..4", "1,,2", "a..b", "1/4..1"] {
            assert!(Axis::read(text).is_err(), "{text}");
        }
        let huge = Number::from(i128::MAX);
        assert!(Axis::range(-huge, huge, Number::new(1, 3)).is_err());
    }
}
