//! How large a model may grow when it is expanded.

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
    pub exhausted: bool,
}

impl Budget {
    pub fn take(
        &mut self,
        resource: Resource,
        amount: usize,
        span: Span,
    ) -> Result<(), Diagnostic> {
        let (limit, what) = resource.limit();
        let used = &mut self.used[resource as usize];
        *used = used.saturating_add(amount);
        if *used <= limit {
            return Ok(());
        }
        self.exhausted = true;
        let message = format!("the expanded model passes the limit of {} {what}", grouped(limit));
        Err(Diagnostic::at(span, message).hint(
            "templates, arrays, quantifiers and definitions are written out in full; \
             make their ranges smaller, or nest fewer of them",
        ))
    }
}
