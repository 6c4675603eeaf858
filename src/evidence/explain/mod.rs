//! Why a run violates or witnesses a property or a query, or aborts, in the model's own words.
//!
//! Every statement is read off the reference semantics: nothing here decides what a formula means.

mod abort;
mod beside;
mod cases;
mod cast;
mod clause;
mod culprit;
mod measure;
mod narrator;
mod origin;
mod query;
mod reasons;
mod silence;
mod standstill;
mod suppliers;
mod temporal;
#[cfg(test)]
mod tests;
mod wording;

use std::ops::Range;

use rustc_hash::FxHashSet;

use self::cases::Cases;
use self::narrator::Story;
use self::suppliers::Suppliers;
use crate::base::{Interval, Time};
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::{Ending, Position, State};
use crate::model::{
    AutomatonId, ClockId, FormulaId, PropertyId, PropertyKind, Quantity, QueryKind, VariableId,
};
use crate::source::Span;
pub(crate) use cases::is_quantifier;
pub(crate) use wording::localised;

const MOST_FORMULAS: usize = 40;
/// Formulas whose names begin with so many equal bytes count as one.
const NAME_BYTES: usize = 600;

#[derive(Clone, Debug)]
pub(crate) struct Explanation {
    pub property: PropertyId,
    /// The instant that is explained.
    pub at: Time,
    pub position: Position,
    /// To be read in order.
    pub sentences: Vec<String>,
    /// Which of them are the items of a list.
    listed: Range<usize>,
    /// The part of the source that fails, or that a `reachable` meets.
    pub span: Span,
    /// The uses of definitions, or the calls, that lead from the property to `span`, outermost first.
    pub uses: Vec<Span>,
    /// The subformulas that the sentences speak of, in that order.
    pub formulas: Vec<FormulaId>,
    pub cases: Cases,
    /// Those that the sentences speak of come first, and then those that acted on them.
    pub automata: Vec<AutomatonId>,
    /// Signals and variables, in the same order.
    pub variables: Vec<VariableId>,
    /// The clock that is measured, if one is.
    pub clocks: Vec<ClockId>,
    /// The instants that the deciding temporal operator looks at, or that a measured clock counts.
    pub window: Option<Interval>,
    /// The instants that the sentences speak of, rising.
    pub instants: Vec<Time>,
    /// The steps that they speak of.
    pub steps: Vec<Position>,
}

impl Explanation {
    /// The sentences before its list, the items of that, and the sentences after it.
    pub fn parts(&self) -> [&[String]; 3] {
        let Range { start, end } = self.listed;
        [&self.sentences[..start], &self.sentences[start..end], &self.sentences[end..]]
    }
}

/// Explains the truth value that the property's formula has at `position`, or the run's abort.
pub(crate) fn explain(
    behaviour: &Behaviour,
    property: PropertyId,
    position: Position,
) -> Explanation {
    let asked = &behaviour.system().properties[property];
    let (story, places) = match (asked.kind, &behaviour.run().ending) {
        (_, Ending::Abort { edges, .. }) => abort::tell(behaviour, asked, edges),
        (PropertyKind::Query(query), _) => {
            (query::tell(behaviour, asked, query, position), Vec::new())
        }
        (kind, _) => {
            let failed = kind == PropertyKind::Always && !behaviour.holds(asked.formula, position);
            (narrator::tell(behaviour, asked.formula, position, failed), Vec::new())
        }
    };
    complete(behaviour, property, position, story, places)
}

/// Explains the value that the run gives an expression of a `sup` or an `inf`. If the run has a
/// loop, the value grows in it, and `exit` leads from there to the query's condition.
pub(crate) fn explain_value(
    behaviour: &Behaviour,
    property: PropertyId,
    position: Position,
    quantity: &Quantity,
    exit: &[State],
) -> Explanation {
    let asked = &behaviour.system().properties[property];
    let story = measure::tell(behaviour, asked.formula, quantity, exit);
    complete(behaviour, property, position, story, vec![asked.span])
}

/// `places` lead to the part of the source to underline. With none, the formula decides that.
fn complete(
    behaviour: &Behaviour,
    property: PropertyId,
    position: Position,
    mut story: Story,
    mut places: Vec<Span>,
) -> Explanation {
    let system = behaviour.system();
    let formula = system.properties[property].formula;
    let (span, uses) = match places.pop() {
        Some(span) => (span, places),
        None => culprit::locate(behaviour, formula, position),
    };
    let response = system.query(property).and_then(|query| match query.kind {
        QueryKind::LeadsTo(response) => Some(response),
        _ => None,
    });
    let cases = Cases::below(system, response.into_iter().chain([formula]));
    // Each use of a definition is a formula of its own.
    let mut seen = FxHashSet::default();
    story.formulas.retain(|&it| {
        seen.len() < MOST_FORMULAS && seen.insert(cases.label(system, it, NAME_BYTES))
    });

    let suppliers = Suppliers::new(system);
    if story.listed.is_empty() && !matches!(behaviour.run().ending, Ending::Abort { .. }) {
        let last = story.instants.iter().copied().fold(position, Position::max);
        silence::tell(behaviour, &suppliers, last, &mut story);
    }
    let (automata, variables) = cast::gather(behaviour, &suppliers, &story);
    let Story { sentences, listed, formulas, clocks, window, instants, steps, .. } = story;
    let mut instants: Vec<Time> = instants.iter().map(|it| it.time).collect();
    instants.sort();
    instants.dedup();
    Explanation {
        property,
        at: position.time,
        position,
        sentences,
        listed,
        span,
        uses,
        formulas,
        cases,
        automata,
        variables,
        clocks,
        window,
        instants,
        steps: steps.into_iter().map(|(entry, _)| entry).collect(),
    }
}
