//! A whole model: its data, its automata, and what is assumed and asked of them.

use std::sync::Arc;

use num_rational::Ratio;

use super::{
    Amount, Automaton, AutomatonId, ChannelId, ClockId, Comparison, Dialect, Edge, EdgeRef,
    Element, Extreme, Formula, FormulaId, FormulaKind, LocalId, Perturbation, PropertyId, Query,
    QueryId, QueryKind, Role, Subscript, SyncVector, Term, TermId, VariableId,
};
use crate::base::{Arena, Time};
use crate::source::{Source, Span};

#[derive(Clone, Debug)]
pub(crate) struct System {
    pub source: Arc<Source>,
    pub dialect: Dialect,
    /// The least distance between two changes. If it is 0, steps interleave and may share an instant.
    pub delta: Time,
    /// Above 0. The greatest common divisor of `delta` and of every time constant and unit; 1 if
    /// all of those are 0.
    pub step: Time,
    pub constants: Vec<Constant>,
    /// Signals and variables, one entry for each element of an array.
    pub variables: Arena<VariableId, Variable>,
    pub locals: Arena<LocalId, Local>,
    pub clocks: Arena<ClockId, Clock>,
    /// One entry for each element of an array.
    pub channels: Arena<ChannelId, Channel>,
    /// In order of declaration; a template's instances by rising index.
    pub automata: Arena<AutomatonId, Automaton>,
    pub vectors: Vec<SyncVector>,
    pub assumptions: Vec<Assumption>,
    pub properties: Arena<PropertyId, Property>,
    pub queries: Arena<QueryId, Query>,
    /// A formula's operands have smaller ids than it has, and may be shared.
    pub formulas: Arena<FormulaId, Formula>,
    pub terms: Arena<TermId, Term>,
    /// The automaton that an atom such as `P[i].cs` picks. Its formula only lists the cases.
    pub picked_automata: rustc_hash::FxHashMap<FormulaId, Element<AutomatonId>>,
    /// In the order of their terms.
    pub subscripts: Vec<Subscript>,
    /// Whether the reader has left out edges whose guards the constants make false.
    pub has_dropped_edges: bool,
    /// If its times stand for linear terms.
    pub perturbation: Option<Arc<Perturbation>>,
    /// The warnings from reading the model.
    pub warnings: Vec<Warning>,
}

impl System {
    /// A system that declares nothing, and has no `delta`.
    pub fn new(source: Arc<Source>, dialect: Dialect) -> System {
        System {
            source,
            dialect,
            delta: Time::ZERO,
            step: Time::new(1.into()),
            constants: Vec::new(),
            variables: Arena::default(),
            locals: Arena::default(),
            clocks: Arena::default(),
            channels: Arena::default(),
            automata: Arena::default(),
            vectors: Vec::new(),
            assumptions: Vec::new(),
            properties: Arena::default(),
            queries: Arena::default(),
            formulas: Arena::default(),
            terms: Arena::default(),
            picked_automata: Default::default(),
            subscripts: Vec::new(),
            has_dropped_edges: false,
            perturbation: None,
            warnings: Vec::new(),
        }
    }

    pub fn has_live(&self) -> bool {
        self.automata.values().flat_map(|it| it.locations.values()).any(|it| it.live)
    }

    pub fn has_priorities(&self) -> bool {
        self.automata.values().any(|it| it.priority != 0)
            || self.channels.values().any(|it| it.priority != 0)
    }

    pub fn has_stopwatches(&self) -> bool {
        let mut locations = self.automata.values().flat_map(|it| it.locations.values());
        locations.any(|it| !it.stopwatches.is_empty())
    }

    /// The clocks that some location may stop, with repeats.
    pub fn list_stopwatches(&self) -> impl Iterator<Item = ClockId> {
        let locations = self.automata.values().flat_map(|it| it.locations.values());
        locations.flat_map(|it| &it.stopwatches).flat_map(|it| it.clock.candidates()).copied()
    }

    /// Whether an edge or a channel is urgent.
    pub fn has_urgent_edges(&self) -> bool {
        self.automata.values().flat_map(|it| it.edges.values()).any(|it| it.urgent)
            || self.channels.values().any(|it| it.urgent)
    }

    /// The time that a statement gives a clock by assigning this term.
    pub fn assigned_time(&self, term: TermId) -> Amount {
        let is_code = self.perturbation.as_ref().is_some_and(|it| it.is_code(term));
        Amount { term, unit: if is_code { self.step } else { Time::new(1.into()) } }
    }

    pub fn edge(&self, edge: EdgeRef) -> &Edge {
        &self.automata[edge.automaton].edges[edge.edge]
    }

    /// What `property` asks, if it is a query.
    pub fn query(&self, property: PropertyId) -> Option<&Query> {
        match self.properties[property].kind {
            PropertyKind::Query(query) => Some(&self.queries[query]),
            PropertyKind::Always | PropertyKind::Reachable => None,
        }
    }

    /// Whether a run would witness `property`, and not violate it.
    pub fn is_existential(&self, property: &Property) -> bool {
        match property.kind {
            PropertyKind::Query(query) => {
                matches!(
                    self.queries[query].kind,
                    QueryKind::Possibly | QueryKind::PotentiallyAlways
                )
            }
            kind => kind == PropertyKind::Reachable,
        }
    }

    /// The property in whose text `warning` lies, if it is about one.
    pub fn property_of(&self, warning: &Warning) -> Option<PropertyId> {
        let Span { start, end } = warning.span?;
        let mut all = self.properties.iter();
        all.find(|(_, it)| it.span.start <= start && end <= it.span.end).map(|(id, _)| id)
    }

    /// Whether an edge may receive on a broadcast channel.
    pub fn hears_broadcast(&self, edge: &Edge) -> bool {
        let message = edge.message.as_ref().filter(|it| it.role == Role::Receive);
        message
            .is_some_and(|it| it.channel.candidates().iter().any(|&it| self.channels[it].broadcast))
    }

    /// The signals.
    pub fn inputs(&self) -> impl Iterator<Item = VariableId> {
        self.variables.iter().filter(|(_, variable)| variable.initial.is_none()).map(|(id, _)| id)
    }

    /// Whether the choice between `a` and `b` by `test` is `min(a, b)` or `max(a, b)`.
    pub fn find_extreme(&self, test: FormulaId, a: TermId, b: TermId) -> Option<Extreme> {
        match self.formulas[test].kind {
            FormulaKind::Compare(Comparison::AtMost, x, y) if (x, y) == (a, b) => {
                Some(Extreme::Infimum)
            }
            FormulaKind::Compare(Comparison::AtLeast, x, y) if (x, y) == (a, b) => {
                Some(Extreme::Supremum)
            }
            _ => None,
        }
    }

    /// Formulas whose conjunction is `formula`, seen through definitions and quantifiers.
    pub fn conjuncts(&self, formula: FormulaId) -> Vec<FormulaId> {
        let mut seen = rustc_hash::FxHashSet::default();
        let (mut open, mut found) = (vec![formula], Vec::new());
        while let Some(next) = open.pop() {
            match &self.formulas[next].kind {
                _ if !seen.insert(next) => {}
                FormulaKind::And(all) => open.extend(all.iter().rev()),
                FormulaKind::Labelled(_, inner) => open.push(*inner),
                _ => found.push(next),
            }
        }
        found
    }
}

/// A named number, with overrides applied.
#[derive(Clone, Debug)]
pub(crate) struct Constant {
    pub name: String,
    pub value: Ratio<i128>,
    /// Whether it is `false` or `true`, which are held as 0 and 1.
    pub is_boolean: bool,
}

impl Constant {
    /// Its value as the source writes it.
    pub fn show(&self) -> String {
        if self.is_boolean {
            Domain::Boolean.show(self.value.to_integer() as i64)
        } else {
            self.value.to_string()
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    /// As in the source: `id`, `req[2]`, `P[1].count`.
    pub name: String,
    pub domain: Domain,
    /// The automaton that declares it. Others may still read and write it.
    pub owner: Option<AutomatonId>,
    /// The value at time 0. A signal has none: it is an input, and no edge writes it.
    pub initial: Option<i64>,
    pub span: Span,
}

/// A function's parameter or variable. It is no part of the state.
#[derive(Clone, Debug)]
pub(crate) struct Local {
    pub name: String,
    pub low: i64,
    pub high: i64,
}

/// The values of a variable. All are held as integers: `false` is 0, and names count from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Domain {
    Boolean,
    Range { low: i64, high: i64 },
    Names(Arc<[String]>),
}

impl Domain {
    /// The least and the greatest value.
    pub fn bounds(&self) -> (i64, i64) {
        match self {
            Domain::Boolean => (0, 1),
            Domain::Range { low, high } => (*low, *high),
            Domain::Names(names) => (0, names.len() as i64 - 1),
        }
    }

    /// A value as the source writes it.
    pub fn show(&self, value: i64) -> String {
        match self {
            Domain::Boolean => (value != 0).to_string(),
            Domain::Range { .. } => value.to_string(),
            Domain::Names(names) => names[value as usize].clone(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Clock {
    /// As in the source: `now`, `P[1].x`.
    pub name: String,
    pub owner: Option<AutomatonId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Channel {
    /// As in the source: `go`, `take[2]`.
    pub name: String,
    pub broadcast: bool,
    /// No time passes while a step on it is enabled.
    pub urgent: bool,
    /// Higher ones win, and an edge with no channel has 0: see [`Dialect::Uppaal`].
    pub priority: i32,
}

/// A formula that holds at every instant of every behaviour. It reads no clock.
#[derive(Clone, Debug)]
pub(crate) struct Assumption {
    pub name: String,
    pub formula: FormulaId,
    pub span: Span,
}

/// A question about the behaviours, which reads no clock, or a query about the runs.
#[derive(Clone, Debug)]
pub(crate) struct Property {
    pub name: String,
    pub kind: PropertyKind,
    pub formula: FormulaId,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PropertyKind {
    /// To hold at every instant of every behaviour.
    Always,
    /// To hold at some instant of some behaviour.
    Reachable,
    /// The property's formula is its first condition, or `true` if it has none.
    Query(QueryId),
}

/// Something that changes no verdict but that the model's author should know.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Warning {
    /// Stable, in kebab case: `trigger-never-occurs`.
    pub code: &'static str,
    pub message: String,
    pub hint: String,
    pub span: Option<Span>,
}
