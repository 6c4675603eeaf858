//! The box of a region: the values that its parameters range over.

use crate::base::{Inequality, Linear, Polyhedron};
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
}
