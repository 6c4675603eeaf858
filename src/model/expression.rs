//! Integer terms and formulas.
//!
//! A term is *undefined* if an index leaves its range, a divisor is 0 or a quotient is not whole.
//! In assumptions, properties and invariants a comparison with an undefined side is false. In an
//! edge, an undefined term keeps the edge from firing.

use std::sync::Arc;

use super::{AutomatonId, ClockId, LocationId, VariableId};
use crate::base::{Direction, Interval, Time, id_type};
use crate::source::Span;

id_type!(TermId);
id_type!(FormulaId);

/// A variable or channel, known outright or picked from an array.
#[derive(Clone, Debug)]
pub(crate) enum Element<I> {
    Fixed(I),
    /// `elements[index - first]`.
    Picked {
        elements: Arc<[I]>,
        first: i64,
        index: TermId,
    },
}

impl<I> Element<I> {
    /// Everything that this may stand for.
    pub fn candidates(&self) -> &[I] {
        match self {
            Element::Fixed(id) => std::slice::from_ref(id),
            Element::Picked { elements, .. } => elements,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub kind: TermKind,
    /// The least and greatest value that it can take where defined, or wider; within ±2^60.
    pub bounds: (i64, i64),
}

#[derive(Clone, Debug)]
pub(crate) enum TermKind {
    Constant(i64),
    Variable(Element<VariableId>),
    Arithmetic(Arithmetic, TermId, TermId),
    /// 1 if the condition holds and 0 if not: the right side of `done = a and b`. It occurs in
    /// updates only, reads no clock, and is evaluated like a guard. Locations and signals in it
    /// have their values from just before the instant.
    Condition(FormulaId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    /// Defined only if it leaves no remainder.
    Divide,
    /// Never negative: `-1 % 3` is 2.
    Remainder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

#[derive(Clone, Debug)]
pub(crate) struct Formula {
    pub kind: FormulaKind,
    pub span: Span,
}

/// Each operator that users can write has its own variant, so that explanations use their words.
#[derive(Clone, Debug)]
pub(crate) enum FormulaKind {
    Constant(bool),
    /// A Boolean variable `b` reads as `b == 1`.
    Compare(Comparison, TermId, TermId),
    At(AutomatonId, LocationId),
    /// Only in guards and invariants. The bound is not negative.
    Clock(ClockId, Comparison, Time),
    Not(FormulaId),
    And(Vec<FormulaId>),
    Or(Vec<FormulaId>),
    Implies(FormulaId, FormulaId),
    Iff(FormulaId, FormulaId),
    /// `until` and `since`.
    Until(Direction, Interval, FormulaId, FormulaId),
    /// `release` and `trigger`.
    Release(Direction, Interval, FormulaId, FormulaId),
    /// `eventually` and `once`.
    Eventually(Direction, Interval, FormulaId),
    /// `always` and `historically`.
    Always(Direction, Interval, FormulaId),
    /// `just_after` and `just_before`.
    Just(Direction, FormulaId),
    Becomes(FormulaId, FormulaId),
    Rises(FormulaId),
    Falls(FormulaId),
    Initially(FormulaId),
    /// The same as its operand, with where it came from.
    Labelled(Label, FormulaId),
}

#[derive(Clone, Debug)]
pub(crate) enum Label {
    /// A use of a definition, with its arguments evaluated: `busy(1)`.
    Definition(String),
    /// One case of a quantifier, which is an `And` or an `Or` of such cases.
    Case { name: String, value: i64 },
}

impl Comparison {
    pub fn holds<T: Ord>(self, left: T, right: T) -> bool {
        match self {
            Comparison::Less => left < right,
            Comparison::AtMost => left <= right,
            Comparison::Equal => left == right,
            Comparison::Unequal => left != right,
            Comparison::AtLeast => left >= right,
            Comparison::Greater => left > right,
        }
    }
}

impl FormulaKind {
    /// The formulas directly below this one, from left to right.
    pub fn operands(&self) -> Vec<FormulaId> {
        use FormulaKind::*;
        match self {
            Constant(_) | Compare(..) | At(..) | Clock(..) => Vec::new(),
            And(all) | Or(all) => all.clone(),
            Implies(f, g) | Iff(f, g) | Becomes(f, g) => vec![*f, *g],
            Until(_, _, f, g) | Release(_, _, f, g) => vec![*f, *g],
            Not(f) | Rises(f) | Falls(f) | Initially(f) | Just(_, f) | Labelled(_, f) => vec![*f],
            Eventually(_, _, f) | Always(_, _, f) => vec![*f],
        }
    }
}
