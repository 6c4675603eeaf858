//! Why a term has no value.

use std::sync::Arc;

use crate::model::{LocalId, Subscript, System, TermId, TermKind, VariableId, Words};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    pub cause: Cause,
    /// The innermost term around the cause that has words of its own.
    pub term: Option<TermId>,
    /// Of another tool's terms around that one, the outermost in the same function.
    pub statement: Option<TermId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Index {
        value: i64,
        low: i64,
        high: i64,
    },
    /// The index that [`System::subscripts`] has at `rank`, with the first of its outer ones.
    Subscript {
        rank: u32,
        value: i64,
        outer: [Option<i32>; 2],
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
        Fault { cause, term: None, statement: None }
    }
}

impl Fault {
    pub fn is_limit(self) -> bool {
        matches!(self.cause, Cause::Limit(_))
    }

    /// The fault as it leaves `term`.
    pub(super) fn within(self, system: &System, term: TermId) -> Fault {
        // In other tools' files, only the terms that keep the file's words can be shown.
        let Some(words) = words_of(system, term) else {
            return Fault {
                term: self.term.or((!system.dialect.aborts()).then_some(term)),
                ..self
            };
        };
        let call = |words: &Words| words.call.as_ref().map(Arc::as_ptr);
        let is_beside = self.words(system).is_none_or(|inner| call(inner) == call(words));
        let statement = if is_beside { Some(term) } else { self.statement };
        Fault { term: self.term.or(Some(term)), statement, ..self }
    }

    /// The statement of another tool's file in which it lies.
    pub fn words(self, system: &System) -> Option<&Words> {
        words_of(system, self.statement?)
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
            Cause::Subscript { rank, value, outer } => {
                describe_subscript(system, &system.subscripts[rank as usize], value, outer)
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

fn words_of(system: &System, term: TermId) -> Option<&Words> {
    match &system.terms[term].kind {
        TermKind::Written(words, _) => Some(words),
        _ => None,
    }
}

fn describe_subscript(
    system: &System,
    subscript: &Subscript,
    value: i64,
    outer: [Option<i32>; 2],
) -> String {
    let fill = |name: String, index: Option<i32>| {
        name.replacen('?', &index.map_or("...".to_owned(), |it| it.to_string()), 1)
    };
    let array = outer.into_iter().fold(subscript.array.to_string(), fill).replace('?', "...");
    let TermKind::InRange { low, high, .. } = system.terms[subscript.check].kind else {
        unreachable!("a subscript is the check of a range")
    };
    format!("the index {value} of {array} is outside {low}..{high}")
}
