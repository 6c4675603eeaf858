//! The box of a region: the values that its parameters range over.

use num_integer::Integer;

use crate::base::{Inequality, Linear, Point, Polyhedron};
use crate::study::{Number, Parameter};

/// One side of the box.
#[derive(Clone, Debug)]
pub(crate) struct Range {
    pub parameter: Parameter,
    pub low: Number,
    pub high: Option<Number>,
    pub is_whole: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Domain {
    /// In the order of the parameters' numbers.
    pub ranges: Vec<Range>,
    /// What `--where` asks.
    pub cuts: Polyhedron,
}

impl Domain {
    /// Those of the ranges and the cuts. The ends of ranges must be small enough for that.
    pub fn list_inequalities(&self) -> Polyhedron {
        let side = |at: usize, sign: i128, end: Number| {
            let mut term = Linear { constant: -end * sign, ..Linear::default() };
            term.factors[at] = sign.into();
            Inequality::of(&term, false)
        };
        let sides = self.ranges.iter().enumerate().flat_map(|(at, it)| {
            [side(at, 1, it.low), it.high.and_then(|high| side(at, -1, high))]
        });
        sides.flatten().chain(self.cuts.iter().copied()).collect()
    }

    pub fn contains(&self, point: &Point) -> bool {
        let mut values = self.ranges.iter().zip(self.list_values(point));
        point.lies_in(&self.cuts)
            && values.all(|(range, value)| {
                (range.low..=range.high.unwrap_or(value)).contains(&value)
                    && (value.is_integer() || !range.is_whole)
            })
    }

    pub fn list_values(&self, point: &Point) -> Vec<Number> {
        (0..self.ranges.len()).map(|at| point.value(at)).collect()
    }

    pub fn is_whole(&self) -> bool {
        self.ranges.iter().all(|it| it.is_whole)
    }

    fn reads_whole_only(&self, inequality: &Inequality) -> bool {
        self.ranges.iter().zip(inequality.factors).all(|(it, factor)| it.is_whole || factor == 0)
    }

    /// The same points. Over whole numbers, it is not strict and its factors have no common divisor.
    pub fn tighten(&self, inequality: Inequality) -> Inequality {
        if !self.reads_whole_only(&inequality) {
            return inequality;
        }
        let divisor = inequality.factors.iter().fold(0, |all, it| all.gcd(it)).max(1);
        let constant = (inequality.constant - i64::from(inequality.is_strict)).div_euclid(divisor);
        Inequality {
            factors: inequality.factors.map(|it| it / divisor),
            constant,
            is_strict: false,
        }
    }

    /// The same points by a strict inequality, if there is one.
    pub fn make_strict(&self, inequality: Inequality) -> Option<Inequality> {
        match self.tighten(inequality) {
            it if self.reads_whole_only(&it) => {
                Some(Inequality { constant: it.constant + 1, ..it.open() })
            }
            it => it.is_strict.then_some(it),
        }
    }
}
