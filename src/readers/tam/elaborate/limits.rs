//! How large a model may grow when it is expanded.

use super::errors::{Failed, Outcome};
use super::expander::Expander;
use crate::source::{Diagnostic, Span, grouped};

/// The size of the integers that variables and terms may reach.
pub(super) const MAX_INTEGER: i128 = 1 << 60;

#[derive(Clone, Copy)]
pub(super) enum Resource {
    Automata,
    Locations,
    Edges,
    /// Signals, variables, clocks, channels and local constants, counting each element of an array.
    Elements,
    /// Operators and operands, and the elements that a computed index can pick.
    Nodes,
}

impl Resource {
    fn limit(self) -> (usize, &'static str) {
        match self {
            Resource::Automata => (10_000, "automata"),
            Resource::Locations => (100_000, "locations"),
            Resource::Edges => (100_000, "edges"),
            Resource::Elements => (100_000, "signals, variables, clocks and channels"),
            Resource::Nodes => (2_000_000, "operators and operands"),
        }
    }
}

#[derive(Default)]
pub(super) struct Budget {
    used: [usize; 5],
    exhausted: bool,
}

impl Expander<'_> {
    /// Takes from the budget before the work is done. Once it has run out, all work fails.
    pub fn spend(&mut self, resource: Resource, amount: usize, span: Span) -> Outcome<()> {
        if self.budget.exhausted || self.errors.is_full() {
            return Err(Failed);
        }
        let (limit, what) = resource.limit();
        let used = &mut self.budget.used[resource as usize];
        *used = used.saturating_add(amount);
        if *used <= limit {
            return Ok(());
        }
        self.budget.exhausted = true;
        let message = format!("the expanded model passes the limit of {} {what}", grouped(limit));
        Err(self.fail(Diagnostic::at(span, message).hint(
            "templates, arrays, quantifiers and definitions are written out in full; \
             make their ranges smaller, or nest fewer of them",
        )))
    }
}
