//! Choosing the digits of codes, and coding intervals and `delta`.

use std::sync::Arc;

use num_integer::Integer;
use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, Signed};
use rustc_hash::FxHashSet;

use super::{Digit, Ends, Number, Perturbation, Slope, too_large};
use crate::base::{Halt, Interval, Linear, Point, Time};
use crate::model::{FormulaKind, Parametric, System};

/// A bound in a transition is a sum of fewer of the model's times than this: two bounds, each with two resets.
const MOST_SUMMANDS: i128 = 7;
/// Slopes must leave room for long sums of them in 32 bits, and codes for the zones' limit on ticks.
const MOST_BITS_IN_A_SLOPE: u32 = 20;
const MOST_BITS: u32 = 50;

impl Parametric {
    /// The system at a point that meets the requirements, and lies within these `ends`.
    pub fn perturb(&self, point: &Point, ends: &[Ends]) -> Result<System, Halt> {
        let mut coder = Coder::new(self, point, ends).ok_or_else(too_large)?;
        coder.code_amounts()?;
        coder.code_intervals()?;
        let Coder { mut system, perturbation, step, .. } = coder;
        (system.step, system.perturbation) = (Time::new(step), Some(Arc::new(perturbation)));
        Ok(system)
    }

    fn list_linear(&self) -> impl Iterator<Item = &Linear> {
        let ends = self.intervals.values().flat_map(|(low, high)| [low].into_iter().chain(high));
        ends.chain(&self.delta)
    }

    /// The greatest common divisor of a parameter's factors, and the largest of them in that measure.
    fn measure(&self, parameter: usize) -> Option<(Number, i128)> {
        let mut factors: Vec<(Number, i128)> =
            self.list_linear().map(|it| (it.factors[parameter].abs(), 1)).collect();
        let mut most_in_a_time = 1;
        for slopes in self.slopes.values() {
            let before = factors.len();
            for (_, amount) in slopes.iter().filter(|it| it.0 == parameter) {
                let (low, high) = self.system.terms[amount.term].bounds;
                factors.push((number(amount.unit), low.abs().max(high.abs()).into()));
            }
            most_in_a_time = most_in_a_time.max((factors.len() - before) as i128);
        }
        let unit = factors.iter().try_fold(Number::ZERO, |all, it| gcd(all, it.0))?;
        let most = (factors.iter().filter(|it| it.0 > Number::ZERO))
            .try_fold(0, |most, it| Some(count(it.0, unit)?.checked_mul(it.1)?.max(most)))?;
        Some((unit, most.checked_mul(most_in_a_time)?))
    }
}

pub(super) fn number(time: Time) -> Number {
    Number::new_raw(time.numerator(), time.denominator())
}

fn gcd(a: Number, b: Number) -> Option<Number> {
    let denominator = (a.denom() / a.denom().gcd(b.denom())).checked_mul(*b.denom())?;
    Some(Number::new(a.numer().gcd(b.numer()), denominator))
}

/// How many `unit`s make `whole`, which is a multiple of it.
pub(super) fn count(whole: Number, unit: Number) -> Option<i128> {
    Some(whole.checked_div(&unit)?.to_integer()).filter(|it| it.unsigned_abs() < 1 << 60)
}

pub(super) struct Coder<'a> {
    pub parametric: &'a Parametric,
    pub system: System,
    pub perturbation: Perturbation,
    /// The time that 1 stands for in a code.
    pub step: Number,
    /// The point, with each parameter moved by its tiny amount.
    pub moved: Vec<Number>,
}

impl<'a> Coder<'a> {
    fn new(parametric: &'a Parametric, point: &Point, ends: &[Ends]) -> Option<Coder<'a>> {
        let measures =
            (0..ends.len()).map(|it| parametric.measure(it)).collect::<Option<Vec<_>>>()?;
        let mut tick = gcd(number(parametric.system.step), Number::ONE)?;
        tick = parametric.list_linear().try_fold(tick, |tick, it| gcd(tick, it.constant))?;
        for (at, (&(low, high), (unit, _))) in ends.iter().zip(&measures).enumerate() {
            let values = [point.value(at), parametric.parameters[at].value, low];
            for value in values.into_iter().chain(high) {
                tick = gcd(tick, unit.checked_mul(&value)?)?;
            }
        }
        let mut digits = Vec::new();
        for (at, (&(low, high), &(unit, most))) in ends.iter().zip(&measures).enumerate() {
            let bits =
                (2 * most.checked_mul(MOST_SUMMANDS)?).checked_ilog2().map_or(0, |it| it + 1);
            let ticks = |value: Number| count(unit.checked_mul(&value)?, tick);
            let at_point = ticks(point.value(at))?;
            let to_high = if let Some(high) = high { Some(ticks(high)? - at_point) } else { None };
            let (rate, to_ends) = (unit.checked_div(&tick)?, (ticks(low)? - at_point, to_high));
            digits.push((bits <= MOST_BITS_IN_A_SLOPE).then_some(Digit {
                bits,
                rate,
                at_point,
                to_ends,
            })?);
        }
        let bits = Some(digits.iter().map(|it| it.bits).sum()).filter(|&it| it < MOST_BITS)?;
        let step =
            tick.checked_div(&Number::from(1i128 << bits)).filter(|it| *it.denom() < 1 << 80)?;
        let (mut moved, mut weight) = (Vec::new(), step);
        for (at, (digit, (unit, _))) in digits.iter().zip(&measures).enumerate() {
            let nudge = if digit.bits == 0 { Number::ZERO } else { weight.checked_div(unit)? };
            moved.push(point.value(at).checked_add(&nudge)?);
            weight = weight.checked_mul(&(1 << digit.bits).into())?;
        }
        let (codes, premises) = (FxHashSet::default(), parametric.requirements.clone());
        let perturbation = Perturbation { digits, bits, codes, premises };
        Some(Coder { parametric, system: parametric.system.clone(), perturbation, step, moved })
    }

    fn code_linear(&self, term: &Linear) -> Result<i64, Halt> {
        let mut products = term.factors.iter().zip(&self.moved);
        let sum =
            products.try_fold(term.constant, |sum, (a, b)| sum.checked_add(&a.checked_mul(b)?));
        sum.and_then(|it| count(it, self.step)).map(|it| it as i64).ok_or_else(too_large)
    }

    /// Makes it a premise that a code is above 0, or else at least 0.
    fn assume(&mut self, code: i64, is_strict: bool) -> Result<(), Halt> {
        let perturbation = &mut self.perturbation;
        let (value, slope) = (perturbation.value(code), perturbation.slope(code));
        if slope != Slope::default() {
            perturbation.premises.push(perturbation.inequality(value, &slope, is_strict)?);
        }
        Ok(())
    }

    /// A code with the sign that this one has at the point, and so has wherever the premises hold.
    fn fix_sign(&mut self, code: i64) -> Result<i64, Halt> {
        match self.perturbation.value(code).signum() {
            0 => self.assume(code, false).and(self.assume(-code, false)).map(|()| 0),
            sign => self.assume(sign * code, true).map(|()| code),
        }
    }

    /// The same for a reset, of which it only matters whether it is negative.
    pub fn fix_reset(&mut self, code: i64) -> Result<i64, Halt> {
        if code >= 0 { self.assume(code, false).map(|()| code) } else { self.fix_sign(code) }
    }

    fn code_intervals(&mut self) -> Result<(), Halt> {
        let step = self.step;
        let time = |code: i64| Time::new(step * i128::from(code));
        if let Some(delta) = &self.parametric.delta {
            self.system.delta = time(self.fix_sign(self.code_linear(delta)?)?);
        }
        for (&id, (low, high)) in &self.parametric.intervals {
            let low = self.fix_sign(self.code_linear(low)?)?;
            let width =
                high.map(|high| self.fix_sign(self.code_linear(&high)? - low)).transpose()?;
            let (FormulaKind::Until(_, within, ..)
            | FormulaKind::Release(_, within, ..)
            | FormulaKind::Eventually(_, within, _)
            | FormulaKind::Always(_, within, _)) = &mut self.system.formulas[id].kind
            else {
                unreachable!("only these operators have an interval")
            };
            *within = Interval { low: time(low), high: width.map(|it| time(low + it)), ..*within };
        }
        Ok(())
    }
}
