//! Symbolic perturbation: a system whose times spell out their own linear terms.
//!
//! Each time is moved by a tiny amount for each parameter, in proportion to its slope. As a whole number of
//! steps it is then a *code*: the high bits are its value at one point, and each group of low bits is a
//! slope. Codes add up as their terms do, and are equal only if their terms are. So whatever is built from
//! them by sums alone, and compares them only where their slopes are equal, is right at every point.
//!
//! Guarantee: at each point that meets the premises, the perturbed system with each code read as its term
//! is the file with those values. Its intervals there are punctual, and start at 0, exactly if their codes say so.

mod amounts;
mod coder;

use num_rational::Ratio;
use num_traits::CheckedMul;
use rustc_hash::FxHashSet;

use super::TermId;
use crate::base::{Halt, Inequality, Linear, MOST_PARAMETERS, Polyhedron};

type Number = Ratio<i128>;

/// How many ticks a time gains with each parameter, in that parameter's own measure.
pub(crate) type Slope = [i32; MOST_PARAMETERS];

/// The ends of a parameter's range.
type Ends = (Number, Option<Number>);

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
