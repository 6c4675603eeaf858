//! Bounds that are linear in the parameters, and the conditions that an answer asks of them.

use std::ops::{Add, Not};

use rustc_hash::FxHashMap;

use crate::base::{Halt, Polyhedron};
use crate::model::{Perturbation, Slope};
use crate::network::{Bound, Network};

/// A bound at the point, and how it moves with the parameters. As a condition, it says that 0 keeps the bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct LinearBound {
    pub bound: Bound,
    pub slope: Slope,
}

impl LinearBound {
    pub const NONE: LinearBound = LinearBound { bound: Bound::NONE, slope: [0; _] };
    pub const ZERO: LinearBound = LinearBound { bound: Bound::ZERO, slope: [0; _] };

    pub fn decode(code: Bound, perturbation: &Perturbation) -> LinearBound {
        LinearBound { bound: code.at_point(perturbation), slope: perturbation.slope(code.ticks()) }
    }

    /// The condition that whatever keeps this bound keeps `other`. Neither is [`LinearBound::NONE`].
    pub fn within(self, other: LinearBound) -> LinearBound {
        let may_tie = other.bound.is_closed() || !self.bound.is_closed();
        LinearBound {
            bound: Bound::new(other.bound.ticks() - self.bound.ticks(), may_tie),
            slope: std::array::from_fn(|at| other.slope[at] - self.slope[at]),
        }
    }
}

impl Add for LinearBound {
    type Output = LinearBound;
    #[inline(always)]
    fn add(self, other: LinearBound) -> LinearBound {
        let slope = std::array::from_fn(|at| self.slope[at] + other.slope[at]);
        LinearBound { bound: self.bound + other.bound, slope }
    }
}

/// The opposite condition.
impl Not for LinearBound {
    type Output = LinearBound;
    fn not(self) -> LinearBound {
        LinearBound { bound: Bound(1 - self.bound.0), slope: self.slope.map(|it| -it) }
    }
}

/// Conditions that hold at the point.
pub(super) struct Conditions<'a> {
    perturbation: &'a Perturbation,
    tightest: FxHashMap<Slope, Bound>,
}

impl<'a> Conditions<'a> {
    /// Those on which the network's discrete states mean what they say.
    pub fn new(network: &Network, perturbation: &'a Perturbation) -> Conditions<'a> {
        let mut conditions = Conditions { perturbation, tightest: FxHashMap::default() };
        let decode = |code| LinearBound::decode(code, perturbation);
        for (lower, higher) in network.differences.list_orders() {
            conditions.require(decode(lower).within(decode(higher)));
        }
        conditions
    }

    /// True only if it holds wherever these do.
    pub fn imply(&self, condition: LinearBound) -> bool {
        holds_throughout(condition, self.perturbation)
            || self.tightest.get(&condition.slope).is_some_and(|&it| it <= condition.bound)
    }

    pub fn require(&mut self, condition: LinearBound) {
        assert!(condition.bound >= Bound::ZERO, "a condition holds at the point");
        if !self.imply(condition) {
            self.tightest.insert(condition.slope, condition.bound);
        }
    }

    /// With the premises of the perturbation.
    pub fn finish(self) -> Result<Polyhedron, Halt> {
        let Conditions { perturbation, tightest } = self;
        let own = tightest
            .iter()
            .map(|(slope, it)| perturbation.inequality(it.ticks(), slope, !it.is_closed()));
        own.chain(perturbation.premises.iter().copied().map(Ok)).collect()
    }
}

/// Whether a condition holds in all of the box.
pub(super) fn holds_throughout(condition: LinearBound, perturbation: &Perturbation) -> bool {
    let LinearBound { bound, slope } = condition;
    bound >= Bound::ZERO
        && (slope == Slope::default()
            || perturbation.find_least(bound.ticks(), &slope) >= Some((!bound.is_closed()).into()))
}
