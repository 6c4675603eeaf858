//! Symbolic perturbation: a system whose times spell out their own linear terms.
//!
//! Each time is moved by a tiny amount for each parameter, in proportion to its slope. As a whole number of
//! steps it is then a *code*: the high bits are its value at one point, and each group of low bits is a
//! slope. Codes add up as their terms do, and are equal only if their terms are. So whatever is built from
//! them by sums alone, and compares them only where their slopes are equal, is right at every point.
//!
//! Guarantee: at each point that meets the premises, the perturbed system with each code read as its term
//! is the file with those values. Its intervals there are punctual, and start at 0, exactly if their codes say so.

use std::sync::Arc;

use num_integer::Integer;
use num_rational::Ratio;
use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, CheckedSub, Signed};
use rustc_hash::FxHashSet;

use super::{Amount, Arithmetic, FormulaKind, Parametric, System, Target, Term, TermId, TermKind};
use crate::base::{Halt, Inequality, Interval, Linear, MOST_PARAMETERS, Point, Polyhedron, Time};

type Number = Ratio<i128>;

/// How many ticks a time gains with each parameter, in that parameter's own measure.
pub(crate) type Slope = [i32; MOST_PARAMETERS];

/// A bound in a transition is a sum of fewer of the model's times than this: two bounds, each with two resets.
const MOST_SUMMANDS: i128 = 7;
/// Slopes must leave room for long sums of them in 32 bits, and codes for the zones' limit on ticks.
const MOST_BITS_IN_A_SLOPE: u32 = 20;
const MOST_BITS: u32 = 50;

/// The ends of a parameter's range.
pub(crate) type Ends = (Number, Option<Number>);

/// How one parameter shows in codes.
#[derive(Debug)]
struct Digit {
    bits: u32,
    /// The ticks that a time with slope 1 gains as the parameter grows by 1.
    rate: Number,
    /// How many ticks that makes from 0 to the point, and from there to the ends of the range.
    at_point: i128,
    to_ends: (i128, Option<i128>),
}

#[derive(Debug)]
pub(crate) struct Perturbation {
    digits: Vec<Digit>,
    /// Those of all digits.
    bits: u32,
    /// The terms that are codes, and not numbers of units.
    codes: FxHashSet<TermId>,
    pub premises: Polyhedron,
}

fn too_large() -> Halt {
    Halt::GaveUp("the times have too many digits for so many varied constants".to_owned())
}

impl Perturbation {
    /// The bits of a code that are not all 0 if it depends on a parameter.
    pub fn mask(&self) -> i64 {
        (1 << self.bits) - 1
    }

    pub fn is_code(&self, term: TermId) -> bool {
        self.codes.contains(&term)
    }

    /// The ticks that a code stands for at the point.
    pub fn value(&self, code: i64) -> i64 {
        (code + (1 << self.bits >> 1)) >> self.bits
    }

    pub fn slope(&self, mut code: i64) -> Slope {
        let mut slope = Slope::default();
        for (entry, Digit { bits, .. }) in slope.iter_mut().zip(&self.digits) {
            let rest = (code + (1 << bits >> 1)) >> bits;
            (*entry, code) = ((code - (rest << bits)) as i32, rest);
        }
        slope
    }

    /// The least that a time with this value and slope comes to in the box, if it has a least.
    pub fn find_least(&self, value: i64, slope: &Slope) -> Option<i128> {
        slope.iter().zip(&self.digits).try_fold(value.into(), |sum: i128, (&slope, digit)| {
            let reach = if slope >= 0 { digit.to_ends.0 } else { digit.to_ends.1? };
            Some(sum + i128::from(slope) * reach)
        })
    }

    /// That a time with this value and slope is above 0, or else at least 0.
    pub fn inequality(
        &self,
        value: i64,
        slope: &Slope,
        is_strict: bool,
    ) -> Result<Inequality, Halt> {
        let mut term = Linear { constant: i128::from(value).into(), ..Linear::default() };
        for ((factor, &slope), digit) in term.factors.iter_mut().zip(slope).zip(&self.digits) {
            *factor = digit.rate.checked_mul(&i128::from(slope).into()).ok_or_else(too_large)?;
            term.constant -= digit.at_point * i128::from(slope);
        }
        Inequality::of(&term, is_strict).ok_or_else(too_large)
    }
}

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

fn number(time: Time) -> Number {
    Number::new_raw(time.numerator(), time.denominator())
}

fn gcd(a: Number, b: Number) -> Option<Number> {
    let denominator = (a.denom() / a.denom().gcd(b.denom())).checked_mul(*b.denom())?;
    Some(Number::new(a.numer().gcd(b.numer()), denominator))
}

/// How many `unit`s make `whole`, which is a multiple of it.
fn count(whole: Number, unit: Number) -> Option<i128> {
    Some(whole.checked_div(&unit)?.to_integer()).filter(|it| it.unsigned_abs() < 1 << 60)
}

struct Coder<'a> {
    parametric: &'a Parametric,
    system: System,
    perturbation: Perturbation,
    /// The time that 1 stands for in a code.
    step: Number,
    /// The point, with each parameter moved by its tiny amount.
    moved: Vec<Number>,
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
            digits.push(
                Some(Digit { bits, rate, at_point, to_ends })
                    .filter(|_| bits <= MOST_BITS_IN_A_SLOPE)?,
            );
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
    fn fix_reset(&mut self, code: i64) -> Result<i64, Halt> {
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

    fn code_amounts(&mut self) -> Result<(), Halt> {
        let Parametric { system, slopes, .. } = self.parametric;
        let is_varied = |it: &Amount| slopes.contains_key(&it.term);
        for (id, formula) in system.formulas.iter() {
            if let FormulaKind::Timing(mut timing) = formula.kind.clone()
                && is_varied(&timing.bound)
            {
                timing.bound = self.code_amount(timing.bound, false)?;
                self.system.formulas[id].kind = FormulaKind::Timing(timing);
            }
        }
        for (automaton, edges) in system.automata.iter().map(|(id, it)| (id, &it.edges)) {
            for (edge, resets) in edges.iter().map(|(id, it)| (id, &it.resets)) {
                for (at, value) in resets.iter().map(|it| it.value.filter(is_varied)).enumerate() {
                    let Some(value) = value else { continue };
                    let value = Some(self.code_amount(value, true)?);
                    self.system.automata[automaton].edges[edge].resets[at].value = value;
                }
            }
        }
        for (id, term) in system.terms.iter() {
            if let TermKind::Assign(target @ Target::Clock(_), value) = &term.kind
                && slopes.contains_key(value)
            {
                let value = Amount { term: *value, unit: Time::new(Number::ONE) };
                let code = self.code_amount(value, true)?.term;
                let (kind, bounds) =
                    (TermKind::Assign(target.clone(), code), self.system.terms[code].bounds);
                self.system.terms[id] = Term { kind, bounds };
            }
        }
        Ok(())
    }

    fn code_amount(&mut self, amount: Amount, is_reset: bool) -> Result<Amount, Halt> {
        let summands = self.list_summands(amount).ok_or_else(too_large)?;
        let term = match self.tabulate(&summands)? {
            Some((shape, mut codes)) => {
                for code in codes.iter_mut().filter(|_| is_reset) {
                    *code = self.fix_reset(*code)?;
                }
                let bounds =
                    codes.iter().fold((i64::MAX, i64::MIN), |(a, b), &it| (a.min(it), b.max(it)));
                let kind = match shape {
                    TermKind::Table { name, first, index, .. } => {
                        TermKind::Table { name, values: codes.into(), first, index }
                    }
                    _ => TermKind::Constant(codes[0]),
                };
                self.system.terms.push(Term { kind, bounds })
            }
            None => {
                let sum = self.add_up(&summands).ok_or_else(too_large)?;
                let (least, terms) = (self.system.terms[sum].bounds.0, &self.system.terms);
                let has_one_slope =
                    summands[1..].iter().all(|it| terms[it.0].bounds.0 == terms[it.0].bounds.1);
                match is_reset {
                    true if has_one_slope && least >= 0 => self.assume(least, false)?,
                    true => {
                        let reason = "a clock is set to a time that depends on variables and may be negative";
                        return Err(Halt::GaveUp(reason.to_owned()));
                    }
                    false => {}
                }
                sum
            }
        };
        self.perturbation.codes.insert(term);
        Ok(Amount { term, unit: Time::new(self.step) })
    }

    /// The terms, each with a factor, that add up to an amount's code. Its own comes first.
    fn list_summands(&self, amount: Amount) -> Option<Vec<(TermId, i128)>> {
        let mut summands = vec![(amount.term, count(number(amount.unit), self.step)?)];
        for &(at, slope) in &self.parametric.slopes[&amount.term] {
            let shift = self.moved[at].checked_sub(&self.parametric.parameters[at].value)?;
            summands.push((slope.term, count(number(slope.unit).checked_mul(&shift)?, self.step)?));
        }
        Some(summands)
    }

    /// Each value of a sum of constants and of tables over one index, with one of those that has them all.
    fn tabulate(&self, summands: &[(TermId, i128)]) -> Result<Option<(TermKind, Vec<i64>)>, Halt> {
        let (mut shape, mut sums) = (TermKind::Constant(0), vec![0i128]);
        for &(mut term, factor) in summands {
            while let TermKind::Written(_, inner) = self.system.terms[term].kind {
                term = inner;
            }
            let kind = &self.system.terms[term].kind;
            let values = match (kind, &shape) {
                (TermKind::Constant(value), _) => std::slice::from_ref(value),
                (TermKind::Table { values, .. }, TermKind::Constant(_)) if !values.is_empty() => {
                    (sums, shape) = (vec![sums[0]; values.len()], kind.clone());
                    values
                }
                (
                    TermKind::Table { values, first, index, .. },
                    TermKind::Table { first: own_first, index: own_index, .. },
                ) if (first, index, values.len()) == (own_first, own_index, sums.len()) => values,
                _ => return Ok(None),
            };
            for (sum, &value) in sums.iter_mut().zip(values.iter().cycle()) {
                *sum = sum.saturating_add(factor * i128::from(value));
            }
        }
        let codes = sums.into_iter().map(narrow).collect::<Option<_>>().ok_or_else(too_large)?;
        Ok(Some((shape, codes)))
    }

    fn add_up(&mut self, summands: &[(TermId, i128)]) -> Option<TermId> {
        let terms = &mut self.system.terms;
        let mut sum = terms.push(Term { kind: TermKind::Constant(0), bounds: (0, 0) });
        for &(term, factor) in summands {
            let ((low, high), (least, most)) = (terms[term].bounds, terms[sum].bounds);
            let (a, b) = (narrow(factor * i128::from(low))?, narrow(factor * i128::from(high))?);
            let factor = narrow(factor)?;
            let factor =
                terms.push(Term { kind: TermKind::Constant(factor), bounds: (factor, factor) });
            let kind = TermKind::Arithmetic(Arithmetic::Multiply, term, factor);
            let product = terms.push(Term { kind, bounds: (a.min(b), a.max(b)) });
            let bounds = (narrow((least + a.min(b)).into())?, narrow((most + a.max(b)).into())?);
            sum = terms
                .push(Term { kind: TermKind::Arithmetic(Arithmetic::Add, sum, product), bounds });
        }
        Some(sum)
    }
}

fn narrow(code: i128) -> Option<i64> {
    (code.unsigned_abs() < 1 << 60).then_some(code as i64)
}
