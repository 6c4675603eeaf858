//! Why a run is not a behaviour.

use std::fmt;

use crate::base::Time;
use crate::model::{EdgeRef, FormulaId, System};
use crate::source::Span;

/// The rule that a run breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    /// Rising times, a proper loop, and values that exist.
    Shape,
    /// The run is too large to judge.
    Size,
    Delta,
    Initial,
    /// Sources, targets, guards and updates.
    Edge,
    Channel,
    Sharing,
    Invariant,
    /// Urgent and committed locations, and urgent edges and channels.
    Urgency,
    Priority,
    Live,
    Assumption,
}

/// The first thing that keeps a run from being a behaviour.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Defect {
    pub rule: Rule,
    pub time: Option<Time>,
    message: String,
}

impl Defect {
    pub(super) fn new(rule: Rule, message: impl Into<String>) -> Defect {
        Defect { rule, time: None, message: message.into() }
    }

    pub(super) fn at(self, time: Time) -> Defect {
        Defect { time: Some(time), ..self }
    }
}

impl fmt::Display for Defect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.time {
            Some(time) => write!(f, "at {time}, {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for Defect {}

pub(super) fn cite(system: &System, what: &str, span: Span) -> String {
    format!("{what} ({})", system.source.cite(span))
}

pub(super) fn cite_edge(system: &System, edge: EdgeRef) -> String {
    cite(system, &format!("`{}`", system.show_edge(edge)), system.edge(edge).span)
}

pub(super) fn cite_formula(system: &System, formula: FormulaId) -> String {
    cite(system, &format!("`{}`", system.show(formula)), system.formulas[formula].span)
}
