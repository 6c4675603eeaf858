//! Integer terms and formulas.
//!
//! A term is *undefined* if an index leaves its range, a divisor is 0 or a quotient is not whole.
//! In assumptions, properties and invariants a comparison with an undefined side is false. In an
//! edge, an undefined term keeps the edge from firing, or aborts the run: see [`super::Dialect`].
//!
//! Other tools' statements and functions are terms too. Operands are evaluated from left to right,
//! each time that they are met. Outside an edge's effects, a term assigns nothing but locals.

use std::sync::Arc;

use super::{
    AutomatonId, ChannelId, ClockId, FormulaId, LocalId, LocationId, TermId, VariableId, Words,
};
use crate::base::{Direction, Interval, Time};
use crate::source::Span;

/// A variable, clock or channel, known outright or picked from an array.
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
    Machine(Machine, TermId, TermId),
    /// 1 if the condition holds and 0 if not: the right side of `done = a and b`. It reads no
    /// clock, and is evaluated like a guard. In an update, locations and signals have their values
    /// from just before the instant.
    Condition(FormulaId),
    /// `values[index - first]`.
    Table {
        name: Arc<str>,
        values: Arc<[i64]>,
        first: i64,
        index: TermId,
    },
    /// It has been assigned earlier in the same guard, invariant, condition or list of effects.
    Local(Element<LocalId>),
    /// The first term if the condition holds, and else the second. The other is not evaluated.
    Choice(FormulaId, TermId, TermId),
    /// Undefined outside `low..=high`.
    InRange {
        term: TermId,
        low: i64,
        high: i64,
    },
    /// Picks the target, evaluates the value, stores it and gives it. A value outside the target's
    /// range is undefined, as is a negative one for a clock.
    Assign(Target, TermId),
    /// Sets `target` to what `source` reads now, plus `offset`, and gives 0.
    CopyClock {
        target: Element<ClockId>,
        source: Element<ClockId>,
        offset: TermId,
    },
    /// Each in turn. It gives the last one's value, or 0 if there is none.
    Sequence(Arc<[TermId]>),
    /// It gives 0, if it ends.
    While(FormulaId, TermId),
    /// A function's body, written out for this call. It gives the value of the first `Return` that
    /// is met in it, or else that of the body.
    Call(TermId),
    Return(TermId),
    /// The same as its operand, with the words in which the file writes it.
    Written(Words, TermId),
}

#[derive(Clone, Debug)]
pub(crate) enum Target {
    Variable(Element<VariableId>),
    Local(Element<LocalId>),
    Clock(Element<ClockId>),
}

/// A time that may depend on the variables: `term` times `unit`. The unit is above 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Amount {
    pub term: TermId,
    pub unit: Time,
}

/// `clock - minus`, or the clock alone, compared with a bound that may be negative. Its parts are
/// evaluated in this order.
#[derive(Clone, Debug)]
pub(crate) struct Timing {
    pub clock: Element<ClockId>,
    pub minus: Option<Element<ClockId>>,
    pub comparison: Comparison,
    pub bound: Amount,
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

/// The operators that only other tools' languages have. A result beyond 32 bits is undefined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Machine {
    /// Division as in C, which rounds toward 0.
    Quotient,
    /// What `Quotient` leaves, with the sign of the dividend.
    Modulo,
    Minimum,
    Maximum,
    BitAnd,
    BitOr,
    BitXor,
    /// Both shifts are undefined for a count outside `0..=31`.
    ShiftLeft,
    ShiftRight,
    /// Undefined for a negative exponent.
    Power,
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
    /// Only in guards, invariants and queries. The bound is not negative.
    Clock(ClockId, Comparison, Time),
    /// Any other condition on clocks. It stands where `Clock` may.
    Timing(Timing),
    /// True at the position that a step which sends on the channel enters, and nowhere else. Only
    /// in assumptions and properties.
    Sent(Element<ChannelId>),
    /// No edge can fire, now or after any delay that is allowed. Only in queries.
    Deadlock,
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
    /// The words in which another tool's file writes the formula.
    Written(String),
    /// One case of a quantifier, which is an `And` or an `Or` of such cases.
    Case { name: String, value: i64 },
}

impl Comparison {
    /// The same comparison with its sides swapped.
    pub fn mirrored(self) -> Comparison {
        match self {
            Comparison::Less => Comparison::Greater,
            Comparison::AtMost => Comparison::AtLeast,
            Comparison::AtLeast => Comparison::AtMost,
            Comparison::Greater => Comparison::Less,
            Comparison::Equal | Comparison::Unequal => self,
        }
    }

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
    /// Whether its value depends on more than the present position.
    pub fn is_temporal(&self) -> bool {
        use FormulaKind::*;
        match self {
            Constant(_) | Compare(..) | At(..) | Clock(..) | Timing(_) | Sent(_) | Deadlock => {
                false
            }
            Not(_) | And(_) | Or(_) | Implies(..) | Iff(..) | Labelled(..) => false,
            Until(..) | Release(..) | Eventually(..) | Always(..) | Just(..) => true,
            Becomes(..) | Rises(_) | Falls(_) | Initially(_) => true,
        }
    }

    /// The formulas directly below this one, from left to right.
    pub fn operands(&self) -> Vec<FormulaId> {
        use FormulaKind::*;
        match self {
            Constant(_) | Compare(..) | At(..) | Clock(..) => Vec::new(),
            Timing(_) | Sent(_) | Deadlock => Vec::new(),
            And(all) | Or(all) => all.clone(),
            Implies(f, g) | Iff(f, g) | Becomes(f, g) => vec![*f, *g],
            Until(_, _, f, g) | Release(_, _, f, g) => vec![*f, *g],
            Not(f) | Rises(f) | Falls(f) | Initially(f) | Just(_, f) | Labelled(_, f) => vec![*f],
            Eventually(_, _, f) | Always(_, _, f) => vec![*f],
        }
    }
}
