//! Why a run violates or witnesses a property or a query, or aborts, in the model's own words.
//!
//! Every statement is read off the reference semantics: nothing here decides what a formula means.

mod beside;
mod cast;
mod clause;
mod culprit;
mod narrator;
mod origin;
mod query;
mod reasons;
mod temporal;
#[cfg(test)]
mod tests;
mod wording;

use crate::base::{Interval, Time};
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::{Ending, Position};
use crate::model::{AutomatonId, FormulaId, PropertyId, PropertyKind, VariableId};
use crate::source::Span;
pub(crate) use wording::localised;

#[derive(Clone, Debug)]
pub(crate) struct Explanation {
    pub property: PropertyId,
    /// The instant that is explained.
    pub at: Time,
    pub position: Position,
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

/// Explains the truth value that the property's formula has at `position`, or the run's abort.
pub(crate) fn explain(
    behaviour: &Behaviour,
    property: PropertyId,
    position: Position,
) -> Explanation {
    let asked = &behaviour.system().properties[property];
    let (mut span, mut uses) = culprit::locate(behaviour, asked.formula, position);
    let story = match (asked.kind, &behaviour.run().ending) {
        (_, Ending::Abort { edges, .. }) => {
            if let Some(&edge) = edges.first() {
                (span, uses) = (behaviour.system().edge(edge).span, Vec::new());
            }
            query::tell_abort(behaviour, asked, edges)
        }
        (PropertyKind::Query(query), _) => query::tell(behaviour, asked, query, position),
        (kind, _) => {
            let failed = kind == PropertyKind::Always && !behaviour.holds(asked.formula, position);
            narrator::tell(behaviour, asked.formula, position, failed)
        }
    };
    let narrator::Story { sentences, formulas, culprits, window, instants } = story;
    let (automata, variables) = cast::gather(behaviour, &formulas, &culprits);
    let mut instants: Vec<Time> = instants.iter().map(|it| it.time).collect();
    instants.sort();
    instants.dedup();
    Explanation {
        property,
        at: position.time,
        position,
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
