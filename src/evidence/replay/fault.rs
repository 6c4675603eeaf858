//! Why a term has no value.

use crate::model::{LocalId, System, TermId, VariableId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    pub cause: Cause,
    /// The innermost term around the cause that has words of its own.
    pub term: Option<TermId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Index {
        value: i64,
        low: i64,
        high: i64,
    },
    Range {
        value: i64,
        low: i64,
        high: i64,
    },
    Variable(VariableId, i64),
    Local(LocalId, i64),
    Unassigned(LocalId),
    NegativeClock,
    ZeroDivisor,
    Remainder,
    Overflow,
    /// The count of a shift, or an exponent.
    Count(i64),
    /// It is no condition on one state, or it reads clocks where there are none.
    Misplaced,
    /// No fault: a `return`, which unwinds to its call as an error does.
    Return(i64),
    /// No fault of the model either: replay gave up.
    Limit(&'static str),
}

impl From<Cause> for Fault {
    fn from(cause: Cause) -> Fault {
        Fault { cause, term: None }
    }
}

impl Fault {
    pub fn is_limit(self) -> bool {
        matches!(self.cause, Cause::Limit(_))
    }

    /// Such as ``in `q[n]`, the index 3 is outside 0..2``.
    pub fn describe(self, system: &System) -> String {
        let overflows = |name: &str, value, (low, high)| {
            format!("it would set {name} to {value}, outside {low}..{high}")
        };
        let cause = match self.cause {
            Cause::Index { value, low, high } => {
                format!("the index {value} is outside {low}..{high}")
            }
            Cause::Range { value, low, high } => {
                format!("the value {value} is outside {low}..{high}")
            }
            Cause::Variable(id, value) => {
                overflows(&system.variables[id].name, value, system.variables[id].domain.bounds())
            }
            Cause::Local(id, value) => {
                let local = &system.locals[id];
                overflows(&local.name, value, (local.low, local.high))
            }
            Cause::Unassigned(id) => format!("{} has no value yet", system.locals[id].name),
            Cause::NegativeClock => "it would set a clock below 0".into(),
            Cause::ZeroDivisor => "it divides by 0".into(),
            Cause::Remainder => "a division leaves a remainder".into(),
            Cause::Overflow => "a result is too large for an integer".into(),
            Cause::Count(count) => format!("{count} is out of range for a shift or a power"),
            Cause::Misplaced | Cause::Return(_) => "it has no value here".into(),
            Cause::Limit(reason) => reason.into(),
        };
        match self.term {
            Some(term) => format!("in `{}`, {cause}", system.show_term(term)),
            None => cause,
        }
    }
}
