//! Why a property fails on a behaviour, or a `reachable` holds, in the model's own words.
//!
//! Every statement is read off the reference semantics: nothing here decides what a formula means.

mod cast;
mod clause;
mod culprit;
mod narrator;
mod origin;
mod reasons;
mod temporal;
#[cfg(test)]
mod tests;
mod wording;

use crate::base::{Interval, Time};
use crate::evidence::replay::Behaviour;
use crate::model::{AutomatonId, FormulaId, PropertyId, PropertyKind, VariableId};
use crate::source::Span;
pub(crate) use wording::localised;

#[derive(Clone, Debug)]
pub(crate) struct Explanation {
    pub property: PropertyId,
    /// The instant that is explained.
    pub at: Time,
    /// To be read in order, as one paragraph.
    pub sentences: Vec<String>,
    /// The part of the source that fails, or that a `reachable` meets.
    pub span: Span,
    /// The uses of definitions that lead from the property to `span`, outermost first.
    pub uses: Vec<Span>,
    /// The subformulas that the sentences speak of, in that order.
    pub formulas: Vec<FormulaId>,
    /// Those that `formulas` read come first, and then those that acted on them.
    pub automata: Vec<AutomatonId>,
    /// Signals and variables, in the same order.
    pub variables: Vec<VariableId>,
    /// The instants that the deciding temporal operator looks at.
    pub window: Option<Interval>,
    /// The instants that the sentences speak of, rising.
    pub instants: Vec<Time>,
}

/// Explains the truth value that the property's formula has at `at`.
pub(crate) fn explain(behaviour: &Behaviour, property: PropertyId, at: Time) -> Explanation {
    let asked = &behaviour.system().properties[property];
    let failed = asked.kind == PropertyKind::Always && !behaviour.holds_at(asked.formula, at);
    let story = narrator::tell(behaviour, asked.formula, at, failed);
    let (span, uses) = culprit::locate(behaviour, asked.formula, at);
    let (automata, variables) = cast::gather(behaviour, &story.formulas);
    let narrator::Story { sentences, formulas, window, mut instants } = story;
    instants.sort();
    instants.dedup();
    Explanation {
        property,
        at,
        sentences,
        span,
        uses,
        formulas,
        automata,
        variables,
        window,
        instants,
    }
}
