//! What an UPPAAL file says, whether it was XML or XTA.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::model::{Arithmetic, Comparison, Extreme, Machine, Point, Role, Urgency, Warning};
use crate::source::{Span, abbreviate};

#[derive(Debug, Default)]
pub(crate) struct Model {
    pub items: Vec<Item>,
    /// Whether it is in the syntax of version 3.
    pub old: bool,
    /// Stretches of the file, each with words that say where one is. Inner ones come first.
    pub regions: Vec<(Span, String)>,
    pub warnings: Vec<Warning>,
}

#[derive(Debug)]
pub(crate) enum Item {
    Declaration(Declaration),
    Template(Template),
    Instance(Instantiation),
    /// A live sequence chart. Only its name is read.
    Chart(Name),
    /// Channels with their levels, counted from 0. `None` is `default`.
    Priorities(Vec<(Option<Expr>, i32)>, Span),
    /// The processes that run, with their levels.
    System(Vec<(Name, i32)>),
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: Arc<str>,
    pub span: Span,
}

/// `name(parameters) = template(arguments);`
#[derive(Debug)]
pub(crate) struct Instantiation {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub template: Name,
    pub arguments: Vec<Expr>,
}

#[derive(Debug)]
pub(crate) struct Template {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub declarations: Vec<Declaration>,
    pub states: Vec<Vertex>,
    /// Only a template that never runs may lack it.
    pub initial: Option<usize>,
    pub transitions: Vec<Transition>,
}

/// A location or a branchpoint.
#[derive(Debug)]
pub(crate) struct Vertex {
    pub name: Name,
    pub invariants: Vec<Expr>,
    pub urgency: Urgency,
    pub is_branchpoint: bool,
    pub position: Option<Point>,
}

#[derive(Debug, Default)]
pub(crate) struct Transition {
    /// Both count into the template's states.
    pub from: usize,
    pub to: usize,
    pub select: Vec<Binder>,
    pub guard: Option<Expr>,
    pub message: Option<(Expr, Role)>,
    pub updates: Vec<Expr>,
    pub bends: Vec<Point>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum Declaration {
    Variables(TypeName, Vec<Declarator>),
    Types(TypeName, Vec<Declarator>),
    Function(Function),
}

#[derive(Clone, Debug)]
pub(crate) struct Declarator {
    pub name: Name,
    pub dimensions: Vec<Dimension>,
    pub initialiser: Option<Initialiser>,
}

#[derive(Clone, Debug)]
pub(crate) enum Dimension {
    /// A length, or the name of a type.
    Size(Expr),
    Indices(TypeName),
}

#[derive(Clone, Debug)]
pub(crate) enum Initialiser {
    /// A plain number or truth value in a list, which takes far less room than an expression.
    Number(i64, Span),
    Value(Box<Expr>),
    List(Vec<Initialiser>, Span),
    /// `field: value` in a list.
    Named(Box<(Name, Initialiser)>),
}

#[derive(Clone, Debug)]
pub(crate) struct TypeName {
    pub base: Base,
    pub constant: bool,
    pub urgent: bool,
    pub broadcast: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Base {
    Integer(Option<Arc<(Expr, Expr)>>),
    Scalar(Arc<Expr>),
    Boolean,
    Clock,
    Channel,
    Double,
    HybridClock,
    Void,
    Record(Arc<[(TypeName, Vec<Declarator>)]>),
    Named(Name),
}

#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub of: TypeName,
    pub by_reference: bool,
    pub declarator: Declarator,
}

/// `name : type`.
#[derive(Clone, Debug)]
pub(crate) struct Binder {
    pub name: Name,
    pub of: TypeName,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub name: Name,
    pub result: TypeName,
    pub parameters: Vec<Parameter>,
    pub body: Vec<Statement>,
    /// Every use in the body that might change a variable.
    pub changes: Vec<NotedChange>,
}

#[derive(Debug)]
pub(crate) struct NotedChange {
    pub variable: Arc<str>,
    /// The function that it is passed to, and at which position. `None` is an assignment.
    pub passed: Option<(Arc<str>, usize)>,
}

#[derive(Debug)]
pub(crate) enum Statement {
    Declaration(Declaration),
    Block(Vec<Statement>),
    Perform(Expr),
    Assert(Expr),
    If(Expr, Box<Statement>, Box<Statement>),
    /// With no condition it goes on for ever.
    While {
        condition: Option<Expr>,
        body: Box<Statement>,
        tests_first: bool,
        span: Span,
    },
    Each(Binder, Box<Statement>),
    Return(Option<Expr>, Span),
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    /// The text that it is part of, with XML's escapes undone, and its place there.
    pub(super) piece: Arc<str>,
    pub(super) range: Range<usize>,
    pub(super) depth: usize,
    pub(super) words: OnceLock<Arc<str>>,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Number(i64),
    Double(f64),
    /// A string, with its quotes.
    Text(Arc<str>),
    Deadlock,
    Name(Name),
    Index(Box<Expr>, Box<Expr>),
    Field(Box<Expr>, Name),
    Call(Box<Expr>, Vec<Expr>),
    /// `x'`.
    Rate(Box<Expr>),
    Not(Box<Expr>),
    Negated(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    Compare(Comparison, Box<Expr>, Box<Expr>),
    Junction(Junction, Vec<Expr>),
    Imply(Box<Expr>, Box<Expr>),
    Xor(Box<Expr>, Box<Expr>),
    Choice(Box<Expr>, Box<Expr>, Box<Expr>),
    Assign(Option<Operator>, Box<Expr>, Box<Expr>),
    /// `i++` and `i--`: the assignment, and what it adds.
    Postfix(Box<Expr>, i64),
    /// `forall` and `exists`; with no junction, `sum`.
    Quantified(Option<Junction>, Box<Binder>, Box<Expr>),
    /// Expressions between commas. There are at least two.
    Sequence(Vec<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Arithmetic(Arithmetic),
    Machine(Machine),
}

impl Operator {
    pub const ADD: Operator = Operator::Arithmetic(Arithmetic::Add);
    pub const SUBTRACT: Operator = Operator::Arithmetic(Arithmetic::Subtract);
    pub const MULTIPLY: Operator = Operator::Arithmetic(Arithmetic::Multiply);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Junction {
    And,
    Or,
}

#[derive(Debug)]
pub(crate) enum ParsedQuery {
    Invariantly(Expr),
    Possibly(Expr),
    Inevitably(Expr),
    PotentiallyAlways(Expr),
    LeadsTo(Expr, Expr),
    Measure(Extreme, Option<Expr>, Vec<Expr>),
}

impl TypeName {
    /// With no word such as `const` before it.
    pub fn plain(base: Base, span: Span) -> TypeName {
        TypeName { base, constant: false, urgent: false, broadcast: false, span }
    }
}

impl Expr {
    /// As the file writes it, on one line.
    pub fn words(&self) -> &Arc<str> {
        // Each copy of a condition keeps its own, and no report shows more.
        const MOST_CHARACTERS: usize = 240;
        self.words
            .get_or_init(|| abbreviate(&self.piece[self.range.clone()], MOST_CHARACTERS).into())
    }

    /// The variable that this is, or is an element or a field of.
    pub fn root(&self) -> Option<&Name> {
        match &self.kind {
            ExprKind::Name(name) => Some(name),
            ExprKind::Index(whole, _) | ExprKind::Field(whole, _) => whole.root(),
            _ => None,
        }
    }
}

impl ExprKind {
    pub fn operands(&self) -> Vec<&Expr> {
        use ExprKind::*;
        match self {
            Number(_) | Double(_) | Text(_) | Deadlock | Name(_) => Vec::new(),
            Field(a, _) | Rate(a) | Not(a) | Negated(a) | Postfix(a, _) | Quantified(_, _, a) => {
                vec![a]
            }
            Index(a, b) | Imply(a, b) | Xor(a, b) => vec![a, b],
            Binary(_, a, b) | Compare(_, a, b) | Assign(_, a, b) => vec![a, b],
            Choice(a, b, c) => vec![a, b, c],
            Call(callee, arguments) => std::iter::once(&**callee).chain(arguments).collect(),
            Junction(_, all) | Sequence(all) => all.iter().collect(),
        }
    }
}
