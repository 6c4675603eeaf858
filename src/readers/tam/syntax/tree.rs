//! A file as it was written: nothing is resolved, typed or expanded.

use std::sync::Arc;

use num_rational::Ratio;

use crate::base::{Arena, Direction, id_type};
use crate::model::{Arithmetic, Comparison, Extreme, Role, Urgency};
use crate::source::Span;

id_type!(ExprId);

#[derive(Debug, Default)]
pub(crate) struct File {
    /// The path of another tool's model.
    pub import: Option<Name>,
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
    Channel { broadcast: bool, urgent: bool },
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

/// An assumption, a property or a query.
#[derive(Debug)]
pub(crate) struct Claim {
    pub kind: ClaimKind,
    pub name: Name,
    /// Of a query, its first condition. A measure may have none.
    pub formula: Option<ExprId>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum ClaimKind {
    Assumption,
    Property,
    Reachable,
    /// A query, with the place of the text that follows its name.
    Query(QueryForm, Span),
}

#[derive(Debug)]
pub(crate) enum QueryForm {
    Invariantly,
    Possibly,
    Inevitably,
    PotentiallyAlways,
    LeadsTo(ExprId),
    Measure(Extreme, Vec<ExprId>),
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
    /// The locations in which no time passes.
    pub urgent: Vec<(Name, Urgency)>,
    pub edges: Vec<Edge>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Invariant {
    /// If it names none, it holds in all.
    pub locations: Vec<Name>,
    pub condition: ExprId,
}

/// Its channel, its clocks and the targets of its updates are all [`ExprKind::Reference`]s.
#[derive(Debug)]
pub(crate) struct Edge {
    /// It stands for one edge from each.
    pub from: Vec<Name>,
    pub to: Name,
    pub urgent: bool,
    pub select: Vec<Binder>,
    pub guard: Option<ExprId>,
    pub message: Option<(Role, ExprId)>,
    /// Each clock, and its new value unless that is left out.
    pub resets: Vec<(ExprId, Option<ExprId>)>,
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
    /// Its place, without any brackets around the whole.
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Number(Ratio<i128>),
    Truth(bool),
    Reference(Box<Reference>),
    Call(Name, Vec<ExprId>),
    /// `{2, 5, 3}`. It is only ever the whole value of a declaration.
    Table(Vec<ExprId>),
    /// `e'`, where that makes no stopwatch.
    Rate(ExprId),
    /// `e' == rate`, as a part of an invariant: the clock and its rate.
    Stopwatch(ExprId, ExprId),
    Negate(ExprId),
    Arithmetic(Arithmetic, ExprId, ExprId),
    Compare(Comparison, ExprId, ExprId),
    Not(ExprId),
    Junction(Junction, Vec<ExprId>),
    Implies(ExprId, ExprId),
    Iff(ExprId, ExprId),
    /// `forall` is a conjunction and `exists` a disjunction.
    Quantifier(Junction, Box<Binder>, ExprId),
    /// `sum i in 1..N: share[i]`.
    Sum(Box<Binder>, ExprId),
    /// `if`, `then` and `else`, with what follows each.
    Choice([ExprId; 3]),
    /// The operands are as many as the operator takes.
    Temporal(Temporal, Option<WrittenInterval>, Vec<ExprId>),
}

/// `x`, `req[i]`, `Gate.down`, `P[i].queue[0]`.
#[derive(Debug)]
pub(crate) struct Reference {
    pub head: PathSegment,
    /// Only an imported model's names have more than one.
    pub members: Vec<PathSegment>,
}

#[derive(Debug)]
pub(crate) struct PathSegment {
    pub name: Name,
    /// Only an imported model's names have more than one.
    pub indices: Vec<ExprId>,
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
pub(crate) struct WrittenInterval {
    pub bounds: crate::base::Interval<ExprId>,
    pub span: Span,
}

impl File {
    /// The constants that can be set, but for `delta`.
    pub fn constant_names(&self) -> Vec<&str> {
        let constants = self.globals.iter().filter(|it| it.is_constant() && it.indices.is_none());
        constants.map(|it| it.name.text.as_str()).filter(|&name| name != "delta").collect()
    }

    /// The tables, and the automata that have constants: what a name such as `T[1]` or `P.D` starts with.
    pub fn list_holders(&self) -> impl Iterator<Item = &str> {
        let tables = self.globals.iter().filter(|it| it.is_constant() && it.indices.is_some());
        let automata =
            self.automata.iter().filter(|it| it.locals.iter().any(Declaration::is_constant));
        tables.map(|it| &*it.name.text).chain(automata.map(|it| &*it.name.text))
    }

    pub fn property_names(&self) -> Vec<String> {
        let properties = self.claims.iter().filter(|claim| !claim.is_assumption());
        properties.map(|claim| claim.name.text.clone()).collect()
    }
}

impl Declaration {
    /// Whether it is a constant or a table.
    pub fn is_constant(&self) -> bool {
        matches!(self.kind, DeclarationKind::Constant(_))
    }

    pub fn is_channel(&self) -> bool {
        matches!(self.kind, DeclarationKind::Channel { .. })
    }
}

impl Claim {
    pub fn is_assumption(&self) -> bool {
        matches!(self.kind, ClaimKind::Assumption)
    }

    pub fn expressions(&self) -> impl Iterator<Item = ExprId> {
        let more = match &self.kind {
            ClaimKind::Query(QueryForm::LeadsTo(goal), _) => std::slice::from_ref(goal),
            ClaimKind::Query(QueryForm::Measure(_, quantities), _) => quantities,
            _ => &[][..],
        };
        self.formula.into_iter().chain(more.iter().copied())
    }
}

impl Reference {
    pub fn segments(&self) -> impl Iterator<Item = &PathSegment> {
        std::iter::once(&self.head).chain(&self.members)
    }

    /// The indices of all its segments, from left to right.
    pub fn indices(&self) -> impl Iterator<Item = ExprId> {
        self.segments().flat_map(|segment| segment.indices.iter().copied())
    }
}

impl ExprKind {
    /// The expressions directly below this one.
    pub fn operands(&self) -> Vec<ExprId> {
        use ExprKind::*;
        match self {
            Number(_) | Truth(_) => Vec::new(),
            Reference(reference) => reference.indices().collect(),
            Call(_, all) | Table(all) | Junction(_, all) => all.clone(),
            Rate(a) | Negate(a) | Not(a) => vec![*a],
            Stopwatch(clock, rate) => vec![*clock, *rate],
            Arithmetic(_, a, b) | Compare(_, a, b) | Implies(a, b) | Iff(a, b) => vec![*a, *b],
            Quantifier(_, binder, body) | Sum(binder, body) => {
                vec![binder.range.low, binder.range.high, *body]
            }
            Choice(parts) => parts.to_vec(),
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
                let bare = reference.members.is_empty() && reference.head.indices.is_empty();
                bare.then_some(&reference.head.name.text)
            }
            _ => None,
        }
    }
}
