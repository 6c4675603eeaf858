//! The assumptions that rule something out.

use std::sync::Arc;

use super::inquiry::{Inquiry, is_met};
use super::join;
use crate::engines::Goal;
use crate::model::{Assumption, System};

impl Inquiry<'_> {
    /// Names a minimal set of assumptions, if some behaviour meets `goal` with none.
    pub(super) fn blame_assumptions(&mut self, goal: Goal) -> bool {
        if self.is_unassuming {
            return false;
        }
        let with_none = self.is_met_under(goal, Vec::new());
        self.is_unassuming = with_none == Some(false);
        if with_none != Some(true) {
            return false;
        }
        let (mut needed, mut is_minimal) = (self.probe.assumptions.clone(), true);
        for at in (0..needed.len()).rev() {
            let rest = [&needed[..at], &needed[at + 1..]].concat();
            match rest.is_empty().then_some(true).or_else(|| self.is_met_under(goal, rest.clone()))
            {
                Some(false) => needed = rest,
                Some(true) => {}
                None => is_minimal = false,
            }
        }
        let cite = |it: &Assumption| format!("`{}` ({})", it.name, self.probe.source.cite(it.span));
        let named = join(&needed.iter().map(cite).collect::<Vec<_>>());
        self.say(match (needed.len(), is_minimal) {
            (1, _) => {
                format!("The assumption {named} rules it out. With no assumption it happens.")
            }
            (_, true) => {
                format!("The assumptions {named} together rule it out, and no fewer of them do.")
            }
            (_, false) => format!("The assumptions {named} together rule it out."),
        });
        true
    }

    fn is_met_under(&mut self, goal: Goal, assumptions: Vec<Assumption>) -> Option<bool> {
        is_met(self.ask(|probe| (Arc::new(System { assumptions, ..probe }), goal))?)
    }
}
