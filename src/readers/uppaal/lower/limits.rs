//! How large a model may grow when it is written out.

use super::Lowerer;
use crate::readers::uppaal::syntax::{MAX_DEPTH, too_deep};
use crate::source::{Diagnosed, Diagnostic, Span, grouped};

#[derive(Clone, Copy)]
pub(super) enum Resource {
    Processes,
    Locations,
    Edges,
    /// Variables, clocks and channels, counting each leaf of an array or a struct.
    Elements,
    /// Operators, operands and statements, and leaves that are declared or copied.
    Nodes,
    /// The elements that computed indices can pick.
    Candidates,
    /// The bytes of the names of all that is declared.
    Names,
}

impl Resource {
    pub fn limit(self) -> (usize, &'static str) {
        match self {
            Resource::Processes => (10_000, "processes"),
            Resource::Locations => (100_000, "locations"),
            Resource::Edges => (500_000, "edges"),
            Resource::Elements => (100_000, "variables, clocks and channels"),
            Resource::Nodes => (4_000_000, "operators and operands"),
            Resource::Candidates => (50_000_000, "elements under computed indices"),
            Resource::Names => (100_000_000, "bytes of names"),
        }
    }

    pub fn refusal(self, span: Span) -> Diagnostic {
        let (limit, what) = self.limit();
        let message = format!("written out, this passes the limit of {} {what}", grouped(limit));
        Diagnostic::at(span, message).hint(
            "templates, arrays, selections, quantifiers and calls are written out in full; \
             make their ranges smaller, or nest fewer of them",
        )
    }
}

#[derive(Clone, Default)]
pub(super) struct Budget {
    used: [usize; 7],
    depth: usize,
    /// How many copies of the present statement unrolled loops make, less one.
    pub further_copies: usize,
    /// Steps of evaluation, for calls that might be constant and for what has to be.
    pub steps_tried: usize,
    pub steps_required: usize,
    /// Steps on doubles, to fill tables of what they give.
    pub steps_on_doubles: usize,
}

impl Budget {
    /// Sets half of what is left aside, so that one query cannot starve the later ones.
    pub fn set_aside(&mut self) -> [usize; 2] {
        [Resource::Nodes, Resource::Candidates].map(|resource| {
            let half = (resource.limit().0 - self.used[resource as usize]) / 2;
            self.used[resource as usize] += half;
            half
        })
    }

    pub fn take_back(&mut self, [nodes, candidates]: [usize; 2]) {
        self.used[Resource::Nodes as usize] -= nodes;
        self.used[Resource::Candidates as usize] -= candidates;
    }
}

impl Lowerer<'_> {
    /// Takes from the budget before the work is done.
    pub(super) fn spend(&mut self, resource: Resource, amount: usize, span: Span) -> Diagnosed<()> {
        let used = &mut self.budget.used[resource as usize];
        let total = Some(used.saturating_add(amount)).filter(|&total| total <= resource.limit().0);
        *used = total.ok_or_else(|| resource.refusal(span))?;
        Ok(())
    }

    /// Does work that may lead to more of its kind. Calls nest what the parser saw apart.
    pub(super) fn nested<T>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> Diagnosed<T>,
    ) -> Diagnosed<T> {
        self.spend(Resource::Nodes, 1, span)?;
        if self.budget.depth > 2 * MAX_DEPTH {
            return Err(too_deep(span, 2 * MAX_DEPTH));
        }
        self.budget.depth += 1;
        let outcome = work(self);
        self.budget.depth -= 1;
        outcome
    }
}
