//! Collects mistakes, each once however often a template or a quantifier repeats it.

use crate::source::{Diagnostic, Diagnostics};

/// A mistake that has been recorded. What depends on it is skipped without a word.
#[derive(Clone, Copy, Debug)]
pub(super) struct Failed;

pub(super) type Fallible<T> = Result<T, Failed>;

#[derive(Default)]
pub(super) struct Errors {
    pub list: Vec<Diagnostic>,
}

impl Errors {
    pub fn report(&mut self, error: Diagnostic) -> Failed {
        let repeats = |old: &Diagnostic| {
            old.span == error.span && (old.span.is_some() || old.message == error.message)
        };
        if !self.is_full() && !self.list.iter().any(repeats) {
            self.list.push(error);
        }
        Failed
    }

    pub fn is_full(&self) -> bool {
        self.list.len() >= Diagnostics::MOST
    }
}
