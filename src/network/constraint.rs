//! Bounds on differences of clocks, and what a transition does to clocks.

use std::ops::{Add, Not};

use crate::model::{Comparison, Perturbation};

/// A time as a whole number of the system's steps.
pub(crate) type Ticks = i64;

/// A clock of the model, of the gap between changes, or of a tester.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Clock(pub u32);

impl Clock {
    /// It always reads 0, so that a bound on one clock is a bound on a difference too.
    pub const ZERO: Clock = Clock(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// `< c` as `2c`, and `<= c` as `2c + 1`. The tighter bound is the smaller number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Bound(pub i64);

impl Bound {
    /// Far enough from overflow that it can be added to itself.
    pub const NONE: Bound = Bound(1 << 61);
    pub const ZERO: Bound = Bound(1);

    pub fn new(ticks: Ticks, closed: bool) -> Bound {
        Bound(2 * ticks + i64::from(closed))
    }

    pub fn ticks(self) -> Ticks {
        self.0 >> 1
    }

    pub fn is_closed(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn closed(self) -> Bound {
        Bound(self.0 | 1)
    }

    pub fn open(self) -> Bound {
        Bound(self.0 & !1)
    }

    /// What the bound of a perturbed system comes to at its point.
    pub fn at_point(self, perturbation: &Perturbation) -> Bound {
        Bound::new(perturbation.value(self.ticks()), self.is_closed())
    }

    /// The bound moved by `ticks`.
    pub fn plus(self, ticks: Ticks) -> Bound {
        if self == Bound::NONE { self } else { Bound(self.0 + 2 * ticks) }
    }
}

impl Add for Bound {
    type Output = Bound;
    #[inline(always)]
    fn add(self, other: Bound) -> Bound {
        let sum = Bound(self.0 + other.0 - ((self.0 | other.0) & 1));
        if self.max(other) == Bound::NONE { Bound::NONE } else { sum }
    }
}

/// `left - right` is within `bound`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Constraint {
    pub left: Clock,
    pub right: Clock,
    pub bound: Bound,
}

impl Constraint {
    pub fn at_most(clock: Clock, ticks: Ticks, closed: bool) -> Constraint {
        Constraint { left: clock, right: Clock::ZERO, bound: Bound::new(ticks, closed) }
    }

    pub fn at_least(clock: Clock, ticks: Ticks, closed: bool) -> Constraint {
        Constraint { left: Clock::ZERO, right: clock, bound: Bound::new(-ticks, closed) }
    }

    /// The constraints whose conjunction is `left - right OP ticks`. For `!=` that is `==`.
    pub fn comparing(
        (left, right): (Clock, Clock),
        comparison: Comparison,
        ticks: Ticks,
    ) -> impl Iterator<Item = Constraint> {
        use Comparison::*;
        let closed = !matches!(comparison, Less | Greater);
        let above = Constraint { left, right, bound: Bound::new(ticks, closed) };
        let below = Constraint { left: right, right: left, bound: Bound::new(-ticks, closed) };
        let above = (!matches!(comparison, Greater | AtLeast)).then_some(above);
        above.into_iter().chain((!matches!(comparison, Less | AtMost)).then_some(below))
    }

    /// Whether it bounds one clock from above.
    pub fn is_upper(self) -> bool {
        self.right == Clock::ZERO && self.left != Clock::ZERO
    }

    /// Whether it bounds one clock from below.
    pub fn is_lower(self) -> bool {
        self.left == Clock::ZERO && self.right != Clock::ZERO
    }

    /// Whether it compares two clocks.
    pub fn is_diagonal(self) -> bool {
        self.left != Clock::ZERO && self.right != Clock::ZERO
    }

    /// What must hold before `assignments` for this to hold after them.
    pub fn before(self, assignments: &[Assignment]) -> Constraint {
        let value = |clock| {
            let assignment = assignments.iter().find(|it| it.clock == clock);
            assignment.map_or((clock, 0), |it| (it.source, it.offset))
        };
        let ((left, added), (right, taken)) = (value(self.left), value(self.right));
        Constraint { left, right, bound: self.bound.plus(taken - added) }
    }
}

impl Not for Constraint {
    type Output = Constraint;
    fn not(self) -> Constraint {
        Constraint { left: self.right, right: self.left, bound: Bound(1 - self.bound.0) }
    }
}

/// Sets `clock` to what `source` read before the transition, plus `offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Assignment {
    pub clock: Clock,
    pub source: Clock,
    pub offset: Ticks,
}

impl Assignment {
    pub fn reset(clock: Clock) -> Assignment {
        Assignment { clock, source: Clock::ZERO, offset: 0 }
    }
}

/// How much time passes after a transition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Delay {
    #[default]
    None,
    Any,
    Positive,
}
