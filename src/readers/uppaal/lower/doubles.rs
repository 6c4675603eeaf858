//! UPPAAL's operators and functions on IEEE 754 doubles.
//!
//! The standard fixes every bit of `+`, `/` or `sqrt`, but libraries differ in the last bits of
//! `sin` or `exp`. So these are tried with each nearby result, and all must lead to the same end.

use crate::model::Machine;
use crate::readers::uppaal::syntax::Operator;

#[derive(Debug)]
pub(super) struct Routine {
    pub name: &'static str,
    pub arity: usize,
    pub compute: fn(&[f64]) -> f64,
    /// Whether every library gives this result for these arguments.
    pub is_exact: fn(&[f64], f64) -> bool,
}

/// How many doubles apart two libraries' results may be. Each keeps within one or two of the truth.
const SPREAD: usize = 4;

/// The count of results that are tried where one is not exact.
pub(super) const NEARBY: usize = 2 * SPREAD + 1;

/// One of those results.
pub(super) fn nearby(value: f64, which: usize) -> f64 {
    let lowest = (0..SPREAD).fold(value, |value, _| value.next_down());
    (0..which).fold(lowest, |value, _| value.next_up())
}

const fn exact(name: &'static str, arity: usize, compute: fn(&[f64]) -> f64) -> Routine {
    Routine { name, arity, compute, is_exact: |_, _| true }
}

const fn rounded(name: &'static str, arity: usize, compute: fn(&[f64]) -> f64) -> Routine {
    Routine { name, arity, compute, is_exact: |_, result| !result.is_finite() }
}

/// `log` is missing because UPPAAL's manual and C disagree on its base.
static DOUBLES: &[Routine] = &[
    exact("+", 2, |x| x[0] + x[1]),
    exact("-", 2, |x| x[0] - x[1]),
    exact("*", 2, |x| x[0] * x[1]),
    exact("/", 2, |x| x[0] / x[1]),
    exact("?:", 3, |x| if x[0] != 0.0 { x[1] } else { x[2] }),
    exact("fabs", 1, |x| x[0].abs()),
    exact("fmod", 2, |x| x[0] % x[1]),
    exact("fma", 3, |x| x[0].mul_add(x[1], x[2])),
    exact("fmax", 2, |x| x[0].max(x[1])),
    exact("fmin", 2, |x| x[0].min(x[1])),
    exact("fdim", 2, |x| if x[0] <= x[1] { 0.0 } else { x[0] - x[1] }),
    exact("copysign", 2, |x| x[0].copysign(x[1])),
    exact("sqrt", 1, |x| x[0].sqrt()),
    exact("ceil", 1, |x| x[0].ceil()),
    exact("floor", 1, |x| x[0].floor()),
    exact("trunc", 1, |x| x[0].trunc()),
    exact("round", 1, |x| x[0].round()),
    Routine { is_exact: |x, y| is_power(x[0], x[1], y), ..rounded("pow", 2, |x| x[0].powf(x[1])) },
    Routine { is_exact: |x, y| is_power(2.0, x[0], y), ..rounded("exp2", 1, |x| x[0].exp2()) },
    Routine {
        is_exact: |x, y| !y.is_finite() || is_power(2.0, y, x[0]),
        ..rounded("log2", 1, |x| x[0].log2())
    },
    Routine {
        is_exact: |x, y| !y.is_finite() || is_power(10.0, y, x[0]),
        ..rounded("log10", 1, |x| x[0].log10())
    },
    rounded("exp", 1, |x| x[0].exp()),
    rounded("ln", 1, |x| x[0].ln()),
    rounded("sin", 1, |x| x[0].sin()),
    rounded("cos", 1, |x| x[0].cos()),
    rounded("tan", 1, |x| x[0].tan()),
    rounded("asin", 1, |x| x[0].asin()),
    rounded("acos", 1, |x| x[0].acos()),
    rounded("atan", 1, |x| x[0].atan()),
    rounded("atan2", 2, |x| x[0].atan2(x[1])),
    rounded("hypot", 2, |x| x[0].hypot(x[1])),
];

/// Those that give an integer or a truth value.
static INTEGERS: &[Routine] = &[
    exact("fint", 1, |x| x[0].trunc()),
    exact("<", 2, |x| (x[0] < x[1]).into()),
    exact("<=", 2, |x| (x[0] <= x[1]).into()),
    exact("==", 2, |x| (x[0] == x[1]).into()),
    exact("!=", 2, |x| (x[0] != x[1]).into()),
    exact(">=", 2, |x| (x[0] >= x[1]).into()),
    exact(">", 2, |x| (x[0] > x[1]).into()),
    exact("isnan", 1, |x| x[0].is_nan().into()),
    exact("isinf", 1, |x| x[0].is_infinite().into()),
    exact("isfinite", 1, |x| x[0].is_finite().into()),
];

impl Routine {
    pub fn named(name: &str, arity: usize) -> Option<&'static Routine> {
        DOUBLES.iter().chain(INTEGERS).find(|it| it.name == name && it.arity == arity)
    }

    pub fn gives_integer(&self) -> bool {
        INTEGERS.iter().any(|it| it.name == self.name)
    }
}

/// Whether `result` is beyond all doubles, or is `base` to a whole `exponent` with no rounding.
fn is_power(base: f64, exponent: f64, result: f64) -> bool {
    // A product is exact if fusing it with its own negation leaves nothing.
    let times = |a: f64, b: f64| Some(a * b).filter(|&it| a.mul_add(b, -it) == 0.0);
    let (mut power, mut square, mut count) = (Some(1.0), Some(base), exponent.abs() as u32);
    while count > 0 {
        if count % 2 == 1 {
            power = power.zip(square).and_then(|(a, b)| times(a, b));
        }
        (square, count) = (square.and_then(|it| times(it, it)), count / 2);
    }
    let agrees = match exponent < 0.0 {
        true => power.and_then(|power| times(power, result)) == Some(1.0),
        false => power == Some(result),
    };
    !result.is_finite() || agrees && f64::from(exponent as i32) == exponent
}

/// The name of the function that an operator is on doubles, or else what a refusal calls it.
pub(super) fn symbol(operator: Operator) -> &'static str {
    match operator {
        Operator::ADD => "+",
        Operator::SUBTRACT => "-",
        Operator::MULTIPLY => "*",
        Operator::Machine(Machine::Quotient) => "/",
        Operator::Machine(Machine::Power) => "pow",
        Operator::Machine(Machine::Minimum) => "fmin",
        Operator::Machine(Machine::Maximum) => "fmax",
        Operator::Machine(Machine::Modulo) => "%",
        _ => "a bitwise operator",
    }
}
