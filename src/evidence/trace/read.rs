//! Reads saved traces in the names of a model. Whether they are behaviours is for replay to say.

use rustc_hash::FxHashMap;
use serde_json::{Map, Value};

use super::number::{read_time, read_whole};
use super::{Run, State};
use crate::base::{Id, Time};
use crate::model::{Automaton, AutomatonId, Domain, EdgeId, EdgeRef, LocationId, System};
use crate::source::{decode, printable, suggest};

/// A trace as it was saved.
#[derive(Clone, Debug)]
pub(crate) struct SavedTrace {
    /// The name of the result that it came with, if it came in a whole document.
    pub name: Option<String>,
    /// With the likeliest edge wherever the words fit several.
    pub run: Run,
    /// By rising state.
    pub choices: Vec<Choice>,
}

/// The parallel edges that `run.states[state].edges[slot]` may be, likeliest first.
#[derive(Clone, Debug)]
pub(crate) struct Choice {
    pub state: usize,
    pub slot: usize,
    pub edges: Vec<EdgeId>,
}

/// Why a file gives no trace of the model.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub(crate) struct TraceError(String);

impl TraceError {
    fn within(self, place: &str) -> TraceError {
        TraceError(format!("{place}: {}", self.0))
    }
}

type Result<T> = std::result::Result<T, TraceError>;

fn refuse<T>(message: impl Into<String>) -> Result<T> {
    Err(TraceError(message.into()))
}

/// Every trace in a `trace` object, one result or a whole document: at least one.
pub(crate) fn read(system: &System, bytes: &[u8]) -> Result<Vec<SavedTrace>> {
    let text = decode(bytes).map_err(TraceError)?;
    if text.trim().is_empty() {
        return refuse("the file is empty");
    }
    let document: Value = serde_json::from_str(&text)
        .map_err(|error| TraceError(format!("this is not valid JSON: {error}")))?;
    if let Some(format) = document.get("format").filter(|format| read_whole(format) != Some(1)) {
        return refuse(format!("this version reads format 1, not format {}", quote(format)));
    }
    let reader = Reader::new(system);
    let results = match &document["results"] {
        _ if document.get("states").is_some() => return Ok(vec![reader.trace(&document)?]),
        Value::Array(results) => results,
        _ if document.get("trace").is_some() => std::slice::from_ref(&document),
        _ => {
            return refuse(
                "expected a trace with \"states\", or the output of `check --format json`",
            );
        }
    };
    let mut traces = Vec::new();
    for result in results.iter().filter(|result| !result["trace"].is_null()) {
        let place = format!("the trace of {}", quote(&result["name"]));
        let trace = reader.trace(&result["trace"]).map_err(|error| error.within(&place))?;
        traces.push(SavedTrace { name: result["name"].as_str().map(String::from), ..trace });
    }
    if traces.is_empty() {
        return refuse("no result has a trace: only `violated` and `witnessed` ones do");
    }
    Ok(traces)
}

/// The edges that an entry of `edges` may mean.
struct Mention {
    automaton: AutomatonId,
    /// All with its source and target, likeliest first.
    parallel: Vec<EdgeId>,
    /// How many of them also have its line and index, so far as it gives those.
    exact: usize,
}

struct Reader<'a> {
    system: &'a System,
    automata: FxHashMap<&'a str, AutomatonId>,
}

impl<'a> Reader<'a> {
    fn new(system: &'a System) -> Reader<'a> {
        let automata = system.automata.iter().map(|(id, it)| (it.name.as_str(), id)).collect();
        Reader { system, automata }
    }

    fn trace(&self, trace: &Value) -> Result<SavedTrace> {
        let cycle = field(trace, "loop")?;
        let loop_start = time(cycle, "start").map_err(|error| error.within("loop"))?;
        let period = time(cycle, "period").map_err(|error| error.within("loop"))?;
        let (mut states, mut mentions) = (Vec::new(), Vec::new());
        for (index, state) in list(field(trace, "states")?, "states")?.iter().enumerate() {
            let (state, edges) =
                self.state(state).map_err(|error| error.within(&format!("states[{index}]")))?;
            states.push(state);
            mentions.extend(edges.into_iter().enumerate().map(|(slot, edge)| (index, slot, edge)));
        }
        // One edge that is not where the trace says shows that the file was edited since.
        let edited = mentions.iter().any(|(_, _, mention)| mention.exact == 0);
        let choices = mentions.into_iter().filter_map(|(state, slot, mention)| {
            let mut edges = mention.parallel;
            if !edited {
                edges.truncate(mention.exact);
            }
            (edges.len() > 1).then_some(Choice { state, slot, edges })
        });
        let run = Run::looping(states, loop_start, period);
        Ok(SavedTrace { name: None, run, choices: choices.collect() })
    }

    fn state(&self, state: &Value) -> Result<(State, Vec<Mention>)> {
        let time = time(state, "time")?;
        let edges = state.get("edges").map_or(Ok(&[][..]), |edges| list(edges, "edges"))?;
        let mut mentions = edges.iter().map(|edge| self.edge(edge)).collect::<Result<Vec<_>>>()?;
        mentions.sort_by_key(|mention| mention.automaton);
        let Value::Object(given) = field(state, "values")? else {
            return refuse("\"values\" must be an object");
        };
        let locations = self
            .system
            .automata
            .values()
            .map(|automaton| location(automaton, value_of(given, &automaton.name)?));
        let values = self.system.variables.values().map(|variable| {
            value(&variable.name, &variable.domain, value_of(given, &variable.name)?)
        });
        let likeliest = |it: &Mention| EdgeRef { automaton: it.automaton, edge: it.parallel[0] };
        let state = State {
            time,
            edges: mentions.iter().map(likeliest).collect(),
            locations: locations.collect::<Result<_>>()?,
            values: values.collect::<Result<_>>()?,
        };
        Ok((state, mentions))
    }

    fn edge(&self, edge: &Value) -> Result<Mention> {
        let name = field(edge, "automaton")?;
        let Some(&id) = name.as_str().and_then(|name| self.automata.get(name)) else {
            let hint = hint(name, self.system.automata.values().map(|it| it.name.as_str()));
            return refuse(format!("the model has no automaton {}{hint}", quote(name)));
        };
        let automaton = &self.system.automata[id];
        let from = location(automaton, field(edge, "from")?)?;
        let to = location(automaton, field(edge, "to")?)?;
        let parallel = automaton.edges.iter().filter(|(_, it)| (it.from, it.to) == (from, to));
        let mut parallel: Vec<EdgeId> = parallel.map(|(id, _)| id).collect();
        if parallel.is_empty() {
            let (from, to) = (&automaton.locations[from].name, &automaton.locations[to].name);
            return refuse(format!("{} has no edge {from} -> {to}", automaton.name));
        }
        let differs =
            |key, actual: usize| read_whole(&edge[key]).is_some_and(|it| it != actual as i64);
        let mismatch = |&id: &EdgeId| {
            let line = self.system.source.line(automaton.edges[id].span);
            (differs("index", id.index()), differs("line", line))
        };
        parallel.sort_by_key(mismatch);
        let exact = parallel.iter().filter(|id| mismatch(id) == (false, false)).count();
        Ok(Mention { automaton: id, parallel, exact })
    }
}

fn field<'v>(object: &'v Value, key: &str) -> Result<&'v Value> {
    if !object.is_object() {
        return refuse(format!("expected an object with \"{key}\", not {}", quote(object)));
    }
    object.get(key).ok_or_else(|| TraceError(format!("\"{key}\" is missing")))
}

fn list<'v>(value: &'v Value, key: &str) -> Result<&'v [Value]> {
    value.as_array().map_or_else(|| refuse(format!("\"{key}\" must be a list")), |list| Ok(&**list))
}

fn time(object: &Value, key: &str) -> Result<Time> {
    let value = field(object, key)?;
    let time = match value {
        Value::String(text) => read_time(text),
        Value::Number(number) => read_time(&number.to_string()),
        _ => None,
    };
    time.ok_or_else(|| {
        TraceError(format!(
            "\"{key}\" must be a time such as \"3\" or \"7/2\", not negative and with at most 18 \
             digits, but it is {}",
            quote(value)
        ))
    })
}

fn value_of<'v>(values: &'v Map<String, Value>, name: &str) -> Result<&'v Value> {
    values.get(name).ok_or_else(|| {
        TraceError(format!(
            "there is no value for {name}; was the trace made from this model, with the same --set?"
        ))
    })
}

fn location(automaton: &Automaton, name: &Value) -> Result<LocationId> {
    let found = automaton.locations.iter().find(|(_, location)| *name == location.name);
    found.map(|(id, _)| id).ok_or_else(|| {
        let hint = hint(name, automaton.locations.values().map(|it| it.name.as_str()));
        TraceError(format!("{} has no location {}{hint}", automaton.name, quote(name)))
    })
}

fn value(name: &str, domain: &Domain, value: &Value) -> Result<i64> {
    let read = match domain {
        Domain::Boolean => value.as_bool().map(i64::from),
        Domain::Range { .. } => read_whole(value),
        Domain::Names(names) => names.iter().position(|name| value == name).map(|at| at as i64),
    };
    read.ok_or_else(|| {
        let expected = match domain {
            Domain::Boolean => "true or false".to_string(),
            Domain::Range { low, high } => format!("a whole number in {low}..{high}"),
            Domain::Names(names) => format!("one of {}", names.join(", ")),
        };
        TraceError(format!("{name} must be {expected}, not {}", quote(value)))
    })
}

const QUOTED_CHARACTERS: usize = 60;

fn hint<'n>(name: &Value, candidates: impl Iterator<Item = &'n str>) -> String {
    let name = name.as_str().filter(|name| name.len() <= QUOTED_CHARACTERS);
    let close = name.and_then(|name| suggest(name, candidates));
    close.map_or(String::new(), |close| format!("; did you mean \"{close}\"?"))
}

/// A piece of the file, made short and safe to print.
fn quote(value: &Value) -> String {
    let mut text = value.to_string();
    if let Some((cut, _)) = text.char_indices().nth(QUOTED_CHARACTERS) {
        text.replace_range(cut.., "...");
    }
    printable(&text)
}
