//! What an expression evaluates to.

use super::numbers::Number;
use crate::base::id_type;
use crate::model::{ClockId, FormulaId, TermId};
use crate::readers::tam::resolve::EnumerationId;

id_type!(SlopedId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Value<'a> {
    Number(Number),
    /// A number that depends on variables.
    Fraction(Fraction),
    /// A number that depends on the parameters of a region, and maybe on variables.
    Sloped(SlopedId),
    Truth(bool),
    /// A Boolean signal or variable.
    Flag(TermId),
    Formula(FormulaId),
    /// A value of an enumeration. Which one is settled by what it is compared with.
    Literal(&'a str),
    /// An enumerated signal or variable.
    Named(TermId, EnumerationId),
    Clocks(ClockSum),
}

/// What a signal or variable holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Boolean,
    Integer,
    Named(EnumerationId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Fraction {
    pub top: TermId,
    pub bottom: TermId,
}

/// `plus - minus + offset`. In a [`Value`] it has a clock, and not the same one twice.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ClockSum {
    pub plus: Option<ClockId>,
    pub minus: Option<ClockId>,
    pub offset: Numeric,
}

/// A number that reads no clock.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Numeric {
    Fixed(Number),
    Varying(Fraction),
    Sloped(SlopedId),
}

impl ClockSum {
    pub fn of(clock: ClockId) -> ClockSum {
        ClockSum { plus: Some(clock), minus: None, offset: Numeric::Fixed(Number::default()) }
    }

    /// The clock, if this is nothing but a clock.
    pub fn as_clock(self) -> Option<ClockId> {
        self.plus.filter(|&clock| self == ClockSum::of(clock))
    }
}

impl Numeric {
    pub fn is_zero(self) -> bool {
        self == Numeric::Fixed(Number::default())
    }

    pub fn fixed(self) -> Option<Number> {
        if let Numeric::Fixed(number) = self { Some(number) } else { None }
    }

    pub fn sloped(self) -> Option<SlopedId> {
        if let Numeric::Sloped(id) = self { Some(id) } else { None }
    }
}

impl From<Numeric> for Value<'_> {
    fn from(numeric: Numeric) -> Self {
        match numeric {
            Numeric::Fixed(number) => Value::Number(number),
            Numeric::Varying(fraction) => Value::Fraction(fraction),
            Numeric::Sloped(id) => Value::Sloped(id),
        }
    }
}
