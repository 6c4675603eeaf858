//! What later checks need to know of each term and formula.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::base::Arena;
use crate::model::{FormulaId, System, TermId, VariableId};
use crate::source::Span;

#[derive(Clone, Copy, Default)]
pub(super) struct NodeFacts {
    pub depth: usize,
    /// Its nodes, if nothing were shared.
    pub size: usize,
    /// Where it compares a clock, if it does.
    pub clock: Option<Span>,
    /// Where it has a temporal operator, if it has one.
    pub temporal: Option<Span>,
    /// Where it has a channel as an atom, if it has one.
    pub channel: Option<Span>,
    /// Where it says `deadlock`, if it does.
    pub deadlock: Option<Span>,
    /// The truth value that constants give it, wherever it is defined.
    pub known: Option<bool>,
}

impl NodeFacts {
    pub fn above(operands: impl IntoIterator<Item = NodeFacts>) -> NodeFacts {
        operands.into_iter().fold(NodeFacts { size: 1, ..NodeFacts::default() }, |all, one| {
            NodeFacts {
                depth: all.depth.max(one.depth + 1),
                size: all.size.saturating_add(one.size),
                clock: all.clock.or(one.clock),
                temporal: all.temporal.or(one.temporal),
                channel: all.channel.or(one.channel),
                deadlock: all.deadlock.or(one.deadlock),
                known: None,
            }
        })
    }
}

/// What makes two terms the same.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum TermKey {
    Constant(i64),
    /// The first and last element tell an array from every other.
    Variable(VariableId, VariableId, Option<(i64, TermId)>),
    Arithmetic(u8, TermId, TermId),
    Condition(FormulaId),
    Choice(FormulaId, TermId, TermId),
    Written(Arc<str>, TermId),
    /// A table's name, values and first index, and the index.
    Entry(Arc<str>, Arc<[i64]>, i64, TermId),
}

pub(super) struct Nodes {
    pub formulas: Arena<FormulaId, NodeFacts>,
    pub terms: Arena<TermId, NodeFacts>,
    /// Equal terms get one id, so that uses of a definition with equal arguments are shared too.
    pub shapes: FxHashMap<TermKey, TermId>,
}

impl Nodes {
    /// The file never refers to the nodes that an imported system has, so their facts are blank.
    pub fn of(system: &System) -> Nodes {
        Nodes {
            formulas: system.formulas.map(|_, _| NodeFacts::default()),
            terms: system.terms.map(|_, _| NodeFacts::default()),
            shapes: FxHashMap::default(),
        }
    }
}
