//! Reads saved traces in the names of a model. Whether they are behaviours is for replay to say.

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::fields::{
    Result, TraceError, field, hint, list, location, no_value, quote, refuse, time, value, value_of,
};
use super::number::read_whole;
use super::{Ending, Run, State};
use crate::base::Id;
use crate::model::{AutomatonId, EdgeId, EdgeRef, System, VariableId};
use crate::source::decode;

/// A trace as it was saved.
#[derive(Clone, Debug)]
pub(crate) struct SavedTrace {
    /// The name of the result that it came with, if it came in a whole document.
    pub name: Option<String>,
    /// With the likeliest edge wherever the words fit several.
    pub run: Run,
    /// By rising state.
    pub choices: Vec<Choice>,
    /// Whether some edge is not at the line and index that the trace gives.
    pub is_edited: bool,
    /// The signals and variables that no state has a value for. They are as at time 0, or least.
    pub missing: Vec<VariableId>,
    /// Whether it was written for a `delta`, so that its loop need not start at a step.
    pub is_by_time: bool,
}

/// The parallel edges that `run.states[state].edges[slot]` may be, likeliest first. The edges of
/// an abort count as those of one more state.
#[derive(Clone, Debug)]
pub(crate) struct Choice {
    pub state: usize,
    pub slot: usize,
    pub edges: Vec<EdgeId>,
    /// How many of them fit all that the trace says.
    pub exact: usize,
}

/// Every trace in a `trace` object, one result or a whole document: at least one.
pub(crate) fn read(system: &System, bytes: &[u8]) -> Result<Vec<SavedTrace>> {
    let text = decode(bytes).map_err(TraceError)?;
    if text.trim().is_empty() {
        return refuse("the file is empty");
    }
    let document: Value = serde_json::from_str(&text)
        .map_err(|error| TraceError(format!("this is not valid JSON: {error}")))?;
    if let Some(format) =
        document.get("format").filter(|format| !matches!(read_whole(format), Some(1..=3)))
    {
        return refuse(format!("this version reads formats 1 to 3, not format {}", quote(format)));
    }
    let reader = Reader::new(system);
    let results = match &document["results"] {
        _ if document.get("states").is_some() => return Ok(vec![reader.trace(&document)?]),
        Value::Array(results) => results,
        _ if ["trace", "values", "between"].iter().any(|it| document.get(it).is_some()) => {
            std::slice::from_ref(&document)
        }
        _ => {
            return refuse(
                "expected a trace with \"states\", or the output of `check --format json`",
            );
        }
    };
    let mut traces = Vec::new();
    for result in results {
        let values = ["values", "between"].into_iter().filter_map(|list| result[list].as_array());
        let parts = values.flatten().chain([result]).map(|part| &part["trace"]);
        for trace in parts.filter(|trace| !trace.is_null()) {
            let place = format!("the trace of {}", quote(&result["name"]));
            let trace = reader.trace(trace).map_err(|error| error.within(&place))?;
            traces.push(SavedTrace { name: result["name"].as_str().map(String::from), ..trace });
        }
    }
    if traces.is_empty() {
        return refuse(
            "no result has a trace: only `violated`, `witnessed`, `aborted` and `measured` ones do",
        );
    }
    Ok(traces)
}

/// The edges that an entry of `edges` may mean.
struct Mention {
    automaton: AutomatonId,
    /// All with its source and target, likeliest first.
    parallel: Vec<EdgeId>,
    /// How many of them also have its `select` values, line and index, so far as it gives those.
    exact: usize,
}

impl Mention {
    fn likeliest(&self) -> EdgeRef {
        EdgeRef { automaton: self.automaton, edge: self.parallel[0] }
    }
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
        let listed = list(field(trace, "states")?, "states")?;
        let is_missing =
            |name: &str| listed.iter().all(|state| state["values"].get(name).is_none());
        let missing = self.system.variables.iter().filter(|(_, it)| is_missing(&it.name));
        let missing: Vec<VariableId> = missing.map(|(id, _)| id).collect();
        let (mut states, mut steps) = (Vec::new(), Vec::new());
        for (index, state) in listed.iter().enumerate() {
            let within = |error: TraceError| error.within(&format!("states[{index}]"));
            let (state, edges) = self.state(state, &missing).map_err(within)?;
            states.push(state);
            steps.push(edges);
        }
        if !missing.is_empty()
            && !listed.is_empty()
            && missing.len() == self.system.variables.len() + self.system.automata.len()
        {
            return Err(no_value(&self.system.variables[missing[0]].name));
        }
        let tried = self.edges(&trace["abort"]).map_err(|error| error.within("abort"))?;
        let ending = ending(trace, &states, &tried)?;
        steps.push(tried);
        let is_edited = steps.iter().flatten().any(|mention| mention.exact == 0);
        let choices = steps.into_iter().enumerate().flat_map(|(state, mentions)| {
            let choice = move |(slot, it): (usize, Mention)| Choice {
                state,
                slot,
                edges: it.parallel,
                exact: it.exact,
            };
            mentions.into_iter().enumerate().map(choice)
        });
        Ok(SavedTrace {
            name: None,
            choices: choices.filter(|choice| choice.edges.len() > 1).collect(),
            is_edited,
            missing,
            is_by_time: matches!(ending, Ending::Loop { .. })
                && trace["loop"].get("index").is_none(),
            run: Run { states, ending },
        })
    }

    fn state(&self, state: &Value, missing: &[VariableId]) -> Result<(State, Vec<Mention>)> {
        let time = time(state, "time")?;
        let mut mentions = self.edges(state)?;
        mentions.sort_by_key(|mention| mention.automaton);
        let Value::Object(given) = field(state, "values")? else {
            return refuse("\"values\" must be an object");
        };
        let locations = self
            .system
            .automata
            .values()
            .map(|automaton| location(automaton, value_of(given, &automaton.name)?));
        let values = self.system.variables.iter().map(|(id, variable)| {
            if missing.binary_search(&id).is_ok() {
                return Ok(variable.initial.unwrap_or(variable.domain.bounds().0));
            }
            value(&variable.name, &variable.domain, value_of(given, &variable.name)?)
        });
        let state = State {
            time,
            edges: mentions.iter().map(Mention::likeliest).collect(),
            locations: locations.collect::<Result<_>>()?,
            values: values.collect::<Result<_>>()?,
        };
        Ok((state, mentions))
    }

    fn edges(&self, step: &Value) -> Result<Vec<Mention>> {
        let edges = step.get("edges").map_or(Ok(&[][..]), |edges| list(edges, "edges"))?;
        edges.iter().map(|edge| self.edge(edge)).collect()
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
            let mut selected = automaton.edges[id].selected.iter();
            let is_other = selected.any(|(name, it)| {
                read_whole(&edge["select"][name]).is_some_and(|saved| saved != *it)
            });
            (is_other, differs("index", id.index()), differs("line", line))
        };
        parallel.sort_by_key(mismatch);
        let exact = parallel.iter().filter(|id| mismatch(id) == (false, false, false)).count();
        Ok(Mention { automaton: id, parallel, exact })
    }
}

fn ending(trace: &Value, states: &[State], tried: &[Mention]) -> Result<Ending> {
    let cycle = field(trace, "loop")?;
    if !cycle.is_null() {
        let times = ["start", "period"].map(|key| time(cycle, key).map_err(|it| it.within("loop")));
        let [start, period] = times;
        let (start, period) = (start?, period?);
        let index = match cycle.get("index") {
            None => states.partition_point(|state| state.time < start),
            Some(index) => {
                read_whole(index).and_then(|it| usize::try_from(it).ok()).ok_or_else(|| {
                    TraceError(format!(
                        "loop: \"index\" must count into the states, but it is {}",
                        quote(index)
                    ))
                })?
            }
        };
        return Ok(Ending::Loop { index, start, period });
    }
    let end = field(trace, "end")?;
    let time = time(end, "value").map_err(|error| error.within("end"))?;
    match end.get("attained").map_or(Some(true), Value::as_bool) {
        None => refuse("end: \"attained\" must be true or false"),
        Some(attained) if trace["abort"].is_null() => Ok(Ending::Stop { time, attained }),
        Some(_) => {
            Ok(Ending::Abort { time, edges: tried.iter().map(Mention::likeliest).collect() })
        }
    }
}
