//! A file as it was written: nothing is resolved, typed or expanded.

use std::sync::Arc;

use num_rational::Ratio;

use crate::base::{Arena, Direction, id_type};
use crate::model::{Arithmetic, Comparison, PropertyKind, Role};
use crate::source::Span;

id_type!(ExprId);

#[derive(Debug, Default)]
pub(crate) struct File {
    /// The constants include `delta`.
    pub globals: Vec<Declaration>,
    pub definitions: Vec<Definition>,
    pub automata: Vec<Automaton>,
    pub claims: Vec<Claim>,
    /// In an arena, so that dropping a deep one does not recurse.
    pub expressions: Arena<ExprId, Expr>,
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub name: Name,
    /// The indices of an array.
    pub indices: Option<Range>,
    pub kind: DeclarationKind,
}

#[derive(Clone, Debug)]
pub(crate) enum DeclarationKind {
    Constant(ExprId),
    Signal(Domain),
    Variable(Domain, Option<ExprId>),
    Clock,
    Channel { broadcast: bool },
}

#[derive(Clone, Debug)]
pub(crate) enum Domain {
    Boolean,
    Range(Range),
    Names(Arc<[Name]>),
}

/// `low..high`, both included.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Range {
    pub low: ExprId,
    pub high: ExprId,
    pub span: Span,
}

/// `name in low..high`.
#[derive(Debug)]
pub(crate) struct Binder {
    pub name: Name,
    pub range: Range,
}

#[derive(Debug)]
pub(crate) struct Definition {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: ExprId,
}

/// An assumption or a property.
#[derive(Debug)]
pub(crate) struct Claim {
    /// An assumption has none.
    pub kind: Option<PropertyKind>,
    pub name: Name,
    pub formula: ExprId,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Automaton {
    pub name: Name,
    /// The index of a template.
    pub binder: Option<Binder>,
    pub locals: Vec<Declaration>,
    pub locations: Vec<Name>,
    pub initial: Vec<Name>,
    pub invariants: Vec<Invariant>,
    /// Whether there is a `live` that names no location.
    pub all_live: bool,
    pub live: Vec<Name>,
    pub edges: Vec<Edge>,
}

#[derive(Debug)]
pub(crate) struct Invariant {
    pub locations: Vec<Name>,
    pub condition: ExprId,
}

/// Its channel, its clocks and the targets of its updates are all [`ExprKind::Reference`]s.
#[derive(Debug)]
pub(crate) struct Edge {
    pub from: Name,
    pub to: Name,
    pub guard: Option<ExprId>,
    pub message: Option<(Role, ExprId)>,
    pub resets: Vec<ExprId>,
    pub updates: Vec<Update>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Update {
    pub target: ExprId,
    pub value: ExprId,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    /// Without any brackets around the whole.
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Number(Ratio<i128>),
    Truth(bool),
    Reference(Box<Reference>),
    Call(Name, Vec<ExprId>),
    Negate(ExprId),
    Arithmetic(Arithmetic, ExprId, ExprId),
    Compare(Comparison, ExprId, ExprId),
    Not(ExprId),
    Junction(Junction, Vec<ExprId>),
    Implies(ExprId, ExprId),
    Iff(ExprId, ExprId),
    /// `forall` is a conjunction and `exists` a disjunction.
    Quantifier(Junction, Box<Binder>, ExprId),
    /// The operands are as many as the operator takes.
    Temporal(Temporal, Option<Interval>, Vec<ExprId>),
}

/// `x`, `req[i]`, `Gate.down`, `P[i].queue[0]`.
#[derive(Debug)]
pub(crate) struct Reference {
    pub head: Segment,
    pub member: Option<Segment>,
}

#[derive(Debug)]
pub(crate) struct Segment {
    pub name: Name,
    pub index: Option<ExprId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Junction {
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Temporal {
    Until(Direction),
    Release(Direction),
    Eventually(Direction),
    Always(Direction),
    Just(Direction),
    Becomes,
    Rises,
    Falls,
    Initially,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Interval {
    pub bounds: crate::base::Interval<ExprId>,
    pub span: Span,
}

impl File {
    /// The constants that can be set, but for `delta`.
    pub fn constant_names(&self) -> Vec<&str> {
        let constants =
            self.globals.iter().filter(|it| matches!(it.kind, DeclarationKind::Constant(_)));
        constants.map(|it| it.name.text.as_str()).filter(|&name| name != "delta").collect()
    }

    pub fn property_names(&self) -> Vec<String> {
        let properties = self.claims.iter().filter(|claim| claim.kind.is_some());
        properties.map(|claim| claim.name.text.clone()).collect()
    }
}

impl ExprKind {
    /// The expressions directly below this one.
    pub fn operands(&self) -> Vec<ExprId> {
        use ExprKind::*;
        match self {
            Number(_) | Truth(_) => Vec::new(),
            Reference(reference) => {
                let member = reference.member.as_ref().and_then(|member| member.index);
                reference.head.index.into_iter().chain(member).collect()
            }
            Call(_, all) | Junction(_, all) => all.clone(),
            Negate(a) | Not(a) => vec![*a],
            Arithmetic(_, a, b) | Compare(_, a, b) | Implies(a, b) | Iff(a, b) => vec![*a, *b],
            Quantifier(_, binder, body) => vec![binder.range.low, binder.range.high, *body],
            Temporal(_, interval, all) => {
                let ends = interval.iter().flat_map(|i| [Some(i.bounds.low), i.bounds.high]);
                ends.flatten().chain(all.iter().copied()).collect()
            }
        }
    }

    /// The name, if this is nothing but a name.
    pub fn bare_name(&self) -> Option<&str> {
        match self {
            ExprKind::Reference(reference) => {
                let bare = reference.member.is_none() && reference.head.index.is_none();
                bare.then_some(&reference.head.name.text)
            }
            _ => None,
        }
    }
}
