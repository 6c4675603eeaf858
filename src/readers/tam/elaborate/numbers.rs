//! Exact arithmetic on constants, which refuses to overflow.

use num_rational::Ratio;
use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, CheckedSub, Signed, Zero};

use crate::base::{Arena, on_large_stack};
use crate::model::Arithmetic;
use crate::readers::tam::syntax::{self, ExprId, ExprKind};
use crate::source::abbreviate;

pub(super) type Number = Ratio<i128>;

/// The limit for a numerator or denominator. It is so far within `i128` that no negation overflows.
const MAX_PART: u128 = 10_u128.pow(30);

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum NumberError {
    #[error("division by zero")]
    DivisionByZero,
    #[error("this number passes the limit of 10^30 for a numerator or denominator")]
    TooLarge,
}

pub(super) fn admit(number: Number) -> Result<Number, NumberError> {
    let fits = number.numer().unsigned_abs().max(number.denom().unsigned_abs()) <= MAX_PART;
    if fits { Ok(number) } else { Err(NumberError::TooLarge) }
}

pub(super) fn calculate(operator: Arithmetic, a: Number, b: Number) -> Result<Number, NumberError> {
    let result = match operator {
        Arithmetic::Divide | Arithmetic::Remainder if b.is_zero() => {
            return Err(NumberError::DivisionByZero);
        }
        Arithmetic::Add => a.checked_add(&b),
        Arithmetic::Subtract => a.checked_sub(&b),
        Arithmetic::Multiply => a.checked_mul(&b),
        Arithmetic::Divide => a.checked_div(&b),
        Arithmetic::Remainder => {
            let quotient = calculate(Arithmetic::Divide, a, b.abs())?.floor();
            quotient.checked_mul(&b.abs()).and_then(|whole| a.checked_sub(&whole))
        }
    };
    admit(result.ok_or(NumberError::TooLarge)?)
}

/// Reads the value of a constant: a number, or `false` or `true`, which are 0 and 1.
pub(crate) fn read_constant(text: &str) -> Result<Ratio<i128>, String> {
    text.trim()
        .parse()
        .map_or_else(|_| read_number(text), |truth: bool| Ok(i128::from(truth).into()))
}

/// Reads a number as a model would write it, with arithmetic but without names.
pub(crate) fn read_number(text: &str) -> Result<Ratio<i128>, String> {
    let shown = abbreviate(text, 40);
    let refusal = || format!("`{shown}` is not a number; write one such as `3`, `0.25` or `1/3`");
    let is_numeric = |c: char| c.is_ascii_digit() || "+-*/%(). ".contains(c);
    if !text.chars().all(is_numeric) || text.contains("/*") {
        return Err(refusal());
    }
    let declaration = format!("const value = {text};");
    let file = on_large_stack(|| syntax::parse(&declaration, 0)).map_err(|_| refusal())?;
    // Operands come before their operators, and the whole comes last.
    let mut values: Arena<ExprId, Number> = Arena::default();
    for expression in file.expressions.values() {
        let value = match expression.kind {
            ExprKind::Number(number) => Ok(number),
            ExprKind::Negate(a) => Ok(-values[a]),
            ExprKind::Arithmetic(operator, a, b) => calculate(operator, values[a], values[b]),
            _ => return Err(refusal()),
        };
        values.push(value.map_err(|reason| format!("`{shown}`: {reason}"))?);
    }
    values.values().next_back().copied().ok_or_else(refusal)
}
