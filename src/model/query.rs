//! Questions about runs, which may stop time or take infinitely many steps in finite time.

use super::{Amount, ClockId, Element, FormulaId};

/// The clock that is never reset. A system has it only if a query reads it, and a model's own name hides it.
pub(crate) const ELAPSED: &str = "elapsed";

#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub kind: QueryKind,
    /// As it was written.
    pub text: String,
}

/// Each speaks of the condition `c` that is its property's formula.
#[derive(Clone, Debug)]
pub(crate) enum QueryKind {
    /// `A[] c`.
    Invariantly,
    /// `E<> c`.
    Possibly,
    /// `A<> c`.
    Inevitably,
    /// `E[] c`.
    PotentiallyAlways,
    /// `c --> d`.
    LeadsTo(FormulaId),
    /// `sup{c}: ...` and `inf{c}: ...`.
    Measure(Extreme, Vec<Quantity>),
    /// Why it gets no answer.
    Unsupported(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extreme {
    Supremum,
    Infimum,
}

#[derive(Clone, Debug)]
pub(crate) enum Quantity {
    Number(Amount),
    Clock(Element<ClockId>),
}
