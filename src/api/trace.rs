//! A behaviour in the model's own names.

use std::fmt;

use crate::base::{Time, on_large_stack};
use crate::evidence::explain::{Explanation, explain, explain_value};
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::{self, Ending};
use crate::model::{Domain, EdgeRef, PropertyId, Quantity, QueryKind, System};
use crate::verify::{Finding, InternalError, Measure, ValueTrace, Witness};

/// A run that passed replay: a list of changes, of which the last ones repeat for ever. With no
/// `delta`, changes may share an instant, and a query's run may [end](Trace::end).
///
/// ```
/// use tamtl::{Model, Options, Value, Verifier};
///
/// let model = Model::from_text("lamp.tam", "
///     delta 1;
///     automaton Lamp { clock x; location off, on; initial off; off -> on when x == 3; }
///     reachable lit: Lamp.on;")?;
/// let outcome = Verifier::new(&model, &Options::default())?.check("lit")?;
/// let trace = outcome.trace().expect("it is witnessed");
/// let last = trace.states().last().expect("time 0 is always listed");
/// assert_eq!(last.time().to_string(), "3");
/// assert_eq!(last.value("Lamp"), Some(Value::Name("on")));
/// assert!(last.edges().any(|edge| edge.from() == "off"));
/// # Ok::<(), tamtl::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Trace<'a> {
    system: &'a System,
    property: PropertyId,
    witness: &'a Witness,
    /// Of the run behind a value: what is measured, and what it comes to.
    value: Option<(&'a Quantity, &'a ValueTrace)>,
}

impl<'a> Trace<'a> {
    /// The run behind a verdict.
    pub(crate) fn of(
        system: &'a System,
        property: PropertyId,
        finding: &'a Finding,
    ) -> Option<Self> {
        Some(Trace { system, property, witness: finding.witness.as_ref()?, value: None })
    }

    /// The run behind the value of the expression with this index, in a `sup` or an `inf`.
    pub(crate) fn of_value(
        system: &'a System,
        property: PropertyId,
        finding: &'a Finding,
        index: usize,
    ) -> Option<Self> {
        let QueryKind::Measure(_, quantities) = &system.query(property)?.kind else { return None };
        let own @ ValueTrace { witness, .. } = finding.value_traces.get(index)?.as_ref()?;
        Some(Trace { system, property, witness, value: Some((quantities.get(index)?, own)) })
    }

    /// Every run of a finding.
    #[cfg(feature = "cli")]
    pub(crate) fn all(system: &'a System, property: PropertyId, finding: &'a Finding) -> Vec<Self> {
        let indices = 0..finding.value_traces.len();
        let values = indices.filter_map(|index| Trace::of_value(system, property, finding, index));
        Trace::of(system, property, finding).into_iter().chain(values).collect()
    }

    /// The expression whose value it shows, if it shows one.
    pub fn expression(self) -> Option<String> {
        self.value.map(|(quantity, _)| self.system.show_quantity(quantity))
    }

    /// What that expression is at the end of the run, unless it grows without limit.
    pub fn value(self) -> Option<Time> {
        self.value?.1.value
    }

    /// It has passed replay before, so a failure is tamtl's fault.
    pub(crate) fn replay(self) -> Result<(Behaviour<'a>, Explanation), InternalError> {
        let Trace { system, property, witness: Witness { run, at }, value } = self;
        let behaviour = Behaviour::replay_as(system, run, &system.properties[property])
            .map_err(|defect| InternalError(format!("a trace failed replay: {defect}")))?;
        let explanation = match value {
            Some((quantity, it)) => explain_value(&behaviour, property, *at, quantity, &it.exit),
            None => explain(&behaviour, property, *at),
        };
        Ok((behaviour, explanation))
    }

    /// An instant at which the property is false, the `reachable` true, or the value read.
    pub fn at(self) -> Time {
        self.witness.at.time
    }

    /// Which of [`Trace::states`] holds there, counted from 0.
    pub fn at_index(self) -> usize {
        self.witness.run.listed(self.witness.at.state)
    }

    /// When the run ends, if it does not go on for ever.
    pub fn end(self) -> Option<Measure> {
        let (time, attained) = match self.witness.run.ending {
            Ending::Loop { .. } => return None,
            Ending::Stop { time, attained } => (time, attained),
            Ending::Abort { time, .. } => (time, true),
        };
        Some(Measure { value: Some(time), attained })
    }

    /// The first of [`Trace::states`] that repeats, or their number if none does.
    pub fn loop_index(self) -> usize {
        self.witness.run.loop_index()
    }

    /// The changes from this instant on repeat every [`Trace::period`]. There may be none.
    pub fn loop_start(self) -> Time {
        self.witness.run.loop_start()
    }

    /// The length of one turn of the loop. It is 0 if the run ends, or if its loop takes no time.
    pub fn period(self) -> Time {
        self.witness.run.period()
    }

    /// Time 0 and each change up to the end of the loop's first turn.
    pub fn states(self) -> impl Iterator<Item = State<'a>> {
        self.witness.run.states.iter().map(move |state| State { system: self.system, state })
    }

    /// Of a value with no limit: the steps that lead from the loop, in which it grows, to the
    /// query's condition. Their times are those after one turn.
    pub fn exit(self) -> impl Iterator<Item = State<'a>> {
        let exit = self.value.into_iter().flat_map(|(_, it)| &it.exit);
        exit.map(move |state| State { system: self.system, state })
    }

    /// Sentences that say why the property is false or the `reachable` true, or how the value
    /// comes about.
    pub fn explanation(self) -> Vec<String> {
        on_large_stack(|| self.replay().expect("a witness has passed replay").1.sentences)
    }

    /// The `trace` object of the command line's JSON, which `replay` reads.
    pub fn to_json(self) -> String {
        self.describe().to_string()
    }

    pub(crate) fn describe(self) -> serde_json::Value {
        let Witness { run, at } = self.witness;
        let mut object = trace::to_json(self.system, run, Some(*at));
        if let Some((_, ValueTrace { exit, .. })) = self.value.filter(|it| !it.1.exit.is_empty()) {
            object["exit"] = trace::exit_to_json(self.system, run, exit);
        }
        object
    }
}

/// A change, and the values that hold from it until the next.
#[derive(Clone, Copy)]
pub struct State<'a> {
    pub(super) system: &'a System,
    pub(super) state: &'a trace::State,
}

impl<'a> State<'a> {
    /// The instant of the change.
    pub fn time(self) -> Time {
        self.state.time
    }

    /// The edges that fire at this instant.
    pub fn edges(self) -> impl Iterator<Item = Edge<'a>> {
        self.state.edges.iter().map(move |&fired| Edge::new(self.system, fired))
    }

    /// Each automaton, signal and variable, named as in the source: `P[1]`, `P[1].count`.
    pub fn values(self) -> impl Iterator<Item = (&'a str, Value<'a>)> {
        let locations = self.system.automata.iter().map(move |(id, automaton)| {
            let location = &automaton.locations[self.state.locations[id]];
            (automaton.name.as_str(), Value::Name(&location.name))
        });
        locations.chain(self.system.variables.iter().map(move |(id, variable)| {
            let value = match (&variable.domain, self.state.values[id]) {
                (Domain::Boolean, value) => Value::Boolean(value != 0),
                (Domain::Range { .. }, value) => Value::Integer(value),
                (Domain::Names(names), value) => Value::Name(&names[value as usize]),
            };
            (variable.name.as_str(), value)
        }))
    }

    /// One of [`State::values`].
    pub fn value(self, name: &str) -> Option<Value<'a>> {
        self.values().find(|(known, _)| *known == name).map(|(_, value)| value)
    }
}

/// What an automaton, signal or variable holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value<'a> {
    /// Of a Boolean.
    Boolean(bool),
    /// Of a range.
    Integer(i64),
    /// A location, or a member of a set such as `{off, eco}`.
    Name(&'a str),
}

/// An edge that fires.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Edge<'a> {
    automaton: &'a str,
    from: &'a str,
    to: &'a str,
    line: usize,
}

impl<'a> Edge<'a> {
    pub(super) fn new(system: &'a System, id: EdgeRef) -> Edge<'a> {
        let (automaton, edge) = (&system.automata[id.automaton], system.edge(id));
        Edge {
            automaton: &automaton.name,
            from: &automaton.locations[edge.from].name,
            to: &automaton.locations[edge.to].name,
            line: system.source.line(edge.span),
        }
    }

    /// Its automaton, as in `P[1]`.
    pub fn automaton(self) -> &'a str {
        self.automaton
    }

    /// The location that it leaves.
    pub fn from(self) -> &'a str {
        self.from
    }

    /// The location that it enters.
    pub fn to(self) -> &'a str {
        self.to
    }

    /// Its line in the model, counted from 1.
    pub fn line(self) -> usize {
        self.line
    }
}

impl fmt::Debug for Trace<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_json())
    }
}

impl fmt::Debug for State<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at {}: ", self.time())?;
        f.debug_map().entries(self.values()).finish()
    }
}
