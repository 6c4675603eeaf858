//! Turns what is computed on doubles into an integer term, mostly a table of all its results.

use super::Lowerer;
use super::arithmetic::{WORD, bounds, hull, is_within};
use super::doubles::{NEARBY, nearby, symbol};
use super::gaps::Gap;
use super::numbers::Number;
use super::places::LeafCell;
use super::reals::{Real, RealOp};
use crate::model::{Machine, TermKind};
use crate::readers::uppaal::syntax::Operator;

const MOST_ENTRIES: usize = 1 << 20;
/// For all tables of a model together. It is under a second's work.
const MOST_STEPS: usize = 50_000_000;
/// Each result that is not exact multiplies the work by [`NEARBY`].
const MOST_INEXACT: u32 = 4;

/// Evaluates steps for given values of their inputs.
struct Calculator<'a> {
    steps: &'a [RealOp],
    /// One for each input, in their order.
    inputs: Vec<f64>,
    stack: Vec<f64>,
    steps_taken: usize,
}

impl Calculator<'_> {
    fn new(steps: &[RealOp]) -> Calculator<'_> {
        Calculator { steps, inputs: Vec::new(), stack: Vec::new(), steps_taken: 0 }
    }

    /// The result, and the functions that were not exact. Each digit of `nudges` says which nearby
    /// value one of those gives.
    fn run(&mut self, mut nudges: usize) -> Result<(f64, Vec<&'static str>), Gap> {
        let (stack, mut inputs, mut inexact) = (&mut self.stack, self.inputs.iter(), Vec::new());
        self.steps_taken += self.steps.len();
        for step in self.steps {
            let value = match step {
                RealOp::Perform(_) => continue,
                RealOp::Constant(value) => *value,
                RealOp::Input(_) => *inputs.next().ok_or(Gap::Variable)?,
                RealOp::Pick(cells) => match stack.pop().and_then(|at| cells.get(at as usize)) {
                    Some(LeafCell::Double(value)) => *value,
                    Some(LeafCell::Ignored) => return Err(Gap::Variable),
                    // No value of the indices leads here.
                    _ => 0.0,
                },
                RealOp::Apply(function) => {
                    let first = stack.len() - function.arity;
                    let mut value = (function.compute)(&stack[first..]);
                    if !(function.is_exact)(&stack[first..], value) {
                        inexact.push(function.name);
                        (value, nudges) = (nearby(value, nudges % NEARBY), nudges / NEARBY);
                    }
                    stack.truncate(first);
                    value
                }
            };
            stack.push(value);
        }
        Ok((stack.pop().ok_or(Gap::Variable)?, inexact))
    }

    /// The integer that every library leads to. None if that is no number of 32 bits.
    fn integer(&mut self) -> Result<Option<i64>, Gap> {
        let whole = |value: f64| (f64::from(value as i32) == value).then_some(value as i64);
        let (first, mut inexact) = self.run(0)?;
        let mut nudges = 1;
        while nudges < NEARBY.pow(inexact.len() as u32) {
            let (other, its) = self.run(nudges)?;
            if its.len() > inexact.len() {
                inexact = its;
            }
            if whole(other) != whole(first) || inexact.len() as u32 > MOST_INEXACT {
                return Err(Gap::Rounding(inexact[0]));
            }
            nudges += 1;
        }
        Ok(whole(first))
    }
}

impl Real {
    /// As one constant, if it is exactly one.
    pub(super) fn folded(mut self) -> Real {
        let is_closed = self.terms().next().is_none();
        let result = is_closed.then(|| Calculator::new(&self.steps).run(0));
        if let Some(Ok((value, inexact))) = result
            && inexact.is_empty()
        {
            self.steps = [RealOp::Constant(value)].into();
        }
        self
    }
}

impl Lowerer<'_> {
    /// The term for a value whose last step gives an integer. It aborts a run in which that has
    /// more than 32 bits, or is infinite or no number.
    pub(super) fn integer(&mut self, real: &Real) -> Result<Number, Gap> {
        let mut steps = Vec::new();
        let real = self.saved(real, false, &mut steps);
        let result = match self.quotient(&real.steps) {
            Some(quotient) => quotient,
            None => self.tabulate(&real)?,
        };
        Ok(self.after(&steps, result))
    }

    /// `fint(a / b)` for whole `a` and `b` of 32 bits, which needs no table: doubles have so many
    /// more bits that rounding never reaches the next integer.
    fn quotient(&mut self, steps: &[RealOp]) -> Option<Number> {
        let [operands @ .., RealOp::Apply(divide), RealOp::Apply(last)] = steps else {
            return None;
        };
        let mut stack = ((divide.name, last.name) == ("/", "fint")).then(Vec::new)?;
        for step in operands {
            let number = match *step {
                RealOp::Constant(it) if f64::from(it as i32) == it => Number::Known(it as i64),
                RealOp::Input(input) => input,
                RealOp::Apply(function) => {
                    let plain = [Operator::ADD, Operator::SUBTRACT, Operator::MULTIPLY];
                    let operator = plain.into_iter().find(|&it| symbol(it) == function.name)?;
                    let (b, a) = (stack.pop()?, stack.pop()?);
                    let (range, _) = bounds(operator, self.bounds(a), self.bounds(b));
                    is_within(range, WORD).then(|| self.operate(operator, a, b))?
                }
                _ => return None,
            };
            stack.push(number);
        }
        let (b, a) = (stack.pop()?, stack.pop()?);
        Some(self.operate(Operator::Machine(Machine::Quotient), a, b))
    }

    /// Its inputs are inert.
    fn tabulate(&mut self, real: &Real) -> Result<Number, Gap> {
        // For each input: its least value, its count of values, and its weight in the position.
        let (mut digits, mut entries, mut position) = (Vec::new(), 1usize, Number::Known(0));
        for input in real.terms() {
            if let Some(earlier) = real.terms().zip(&digits).find(|it| self.are_same(it.0, input)) {
                digits.push(*earlier.1);
                continue;
            }
            let (low, high) = self.bounds(input);
            let (count, weight) = ((high - low + 1) as usize, entries);
            entries =
                weight.checked_mul(count).filter(|&it| it <= MOST_ENTRIES).ok_or(Gap::TooWide)?;
            digits.push((low, count, weight));
            let digit = self.operate(Operator::SUBTRACT, input, Number::Known(low));
            let weighted = self.operate(Operator::MULTIPLY, digit, Number::Known(weight as i64));
            position = self.operate(Operator::ADD, position, weighted);
        }
        let mut calculator = Calculator::new(&real.steps);
        let results = (0..entries).map(|at| {
            let value = |&(low, count, weight)| (low + (at / weight % count) as i64) as f64;
            calculator
                .inputs
                .splice(.., digits.iter().map(|digit: &(i64, usize, usize)| value(digit)));
            if self.budget.steps_on_doubles > MOST_STEPS {
                return Err(Gap::TooWide);
            }
            let result = calculator.integer();
            self.budget.steps_on_doubles += std::mem::take(&mut calculator.steps_taken);
            result
        });
        let results = results.collect::<Result<Vec<_>, _>>()?;
        let range = hull(results.iter().flatten().map(|&it| (it, it))).unwrap_or((0, 0));
        // What has no value gets one just outside the range.
        let outside = if range.0 > WORD.0 { range.0 - 1 } else { range.1 + 1 };
        let values: Vec<i64> = results.iter().map(|it| it.unwrap_or(outside)).collect();
        let number = match hull(values.iter().map(|&it| (it, it))).unwrap_or(range) {
            (low, high) if low == high => Number::Known(low),
            all => {
                let (values, index) = (values.into(), self.term_id(position));
                self.term(
                    TermKind::Table { name: "fint".into(), values, first: 0, index },
                    all,
                    true,
                )
            }
        };
        Ok(self.in_range(number, range))
    }
}
