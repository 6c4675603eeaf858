//! Linear terms and inequalities over the parameters of a region: the constants that it varies.

use std::ops::Not;

use num_integer::Integer;
use num_rational::Ratio;

pub(crate) const MOST_PARAMETERS: usize = 8;

/// The whole numbers in a point or an inequality stay below this, so that sums of their products fit 128 bits.
const LIMIT: i128 = 1 << 60;

/// The sum of each parameter times its factor, and the constant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Linear {
    pub factors: [Ratio<i128>; MOST_PARAMETERS],
    pub constant: Ratio<i128>,
}

/// A value for each parameter, over the least common denominator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Point {
    pub numerators: [i64; MOST_PARAMETERS],
    pub denominator: i64,
}

/// Says that a linear term is at least 0, or above it. Its numbers have no common divisor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Inequality {
    pub factors: [i64; MOST_PARAMETERS],
    pub constant: i64,
    pub is_strict: bool,
}

/// The points that meet all of its inequalities. An equation is two of them.
pub(crate) type Polyhedron = Vec<Inequality>;

/// The numerators of some fractions over their least common denominator, and that.
fn align(fractions: &[Ratio<i128>]) -> Option<(Vec<i128>, i128)> {
    let common = (fractions.iter())
        .try_fold(1i128, |common, it| (common / common.gcd(it.denom())).checked_mul(*it.denom()))?;
    let numerators = fractions.iter().map(|it| it.numer().checked_mul(common / it.denom()));
    Some((numerators.collect::<Option<_>>()?, common))
}

fn narrow(number: i128) -> Option<i64> {
    (number.checked_abs()? < LIMIT).then_some(number as i64)
}

impl Point {
    /// None if its numbers are too large.
    pub fn new(values: &[Ratio<i128>]) -> Option<Point> {
        let (aligned, denominator) = align(values)?;
        let mut numerators = [0; MOST_PARAMETERS];
        for (numerator, aligned) in numerators.iter_mut().zip(aligned) {
            *numerator = narrow(aligned)?;
        }
        Some(Point { numerators, denominator: narrow(denominator)? })
    }

    pub fn value(&self, parameter: usize) -> Ratio<i128> {
        Ratio::new(self.numerators[parameter].into(), self.denominator.into())
    }

    pub fn lies_in(&self, polyhedron: &[Inequality]) -> bool {
        polyhedron.iter().all(|it| it.holds_at(self))
    }
}

impl Inequality {
    /// None if its numbers are too large.
    pub fn new(
        factors: [i128; MOST_PARAMETERS],
        constant: i128,
        is_strict: bool,
    ) -> Option<Inequality> {
        let divisor = factors.iter().fold(constant.checked_abs()?, |all, it| all.gcd(it)).max(1);
        let mut narrowed = [0; MOST_PARAMETERS];
        for (narrowed, factor) in narrowed.iter_mut().zip(factors) {
            *narrowed = narrow(factor / divisor)?;
        }
        Some(Inequality { factors: narrowed, constant: narrow(constant / divisor)?, is_strict })
    }

    /// That `term` is above 0 if `is_strict`, and else at least 0. None if its numbers are too large.
    pub fn of(term: &Linear, is_strict: bool) -> Option<Inequality> {
        let (whole, _) = align(&[&term.factors[..], &[term.constant]].concat())?;
        Inequality::new(std::array::from_fn(|at| whole[at]), whole[MOST_PARAMETERS], is_strict)
    }

    /// Its term at a point, times the point's denominator.
    pub fn excess(&self, point: &Point) -> i128 {
        let products = self.factors.iter().zip(point.numerators);
        let sum: i128 = products.map(|(&a, b)| i128::from(a) * i128::from(b)).sum();
        sum + i128::from(self.constant) * i128::from(point.denominator)
    }

    pub fn holds_at(&self, point: &Point) -> bool {
        self.excess(point) >= i128::from(self.is_strict)
    }

    /// The same with its border.
    pub fn closed(self) -> Inequality {
        Inequality { is_strict: false, ..self }
    }

    /// The same without its border.
    pub fn open(self) -> Inequality {
        Inequality { is_strict: true, ..self }
    }
}

impl Not for Inequality {
    type Output = Inequality;
    fn not(self) -> Inequality {
        let Inequality { factors, constant, is_strict } = self;
        Inequality { factors: factors.map(|it| -it), constant: -constant, is_strict: !is_strict }
    }
}
