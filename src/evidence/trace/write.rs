//! A run as JSON.

use serde_json::{Map, Value, json};

use super::{Ending, Position, Run, State};
use crate::base::Id;
use crate::evidence::replay::Valuation;
use crate::model::{Domain, EdgeRef, System};

/// The `trace` object of the JSON format. `at` is the position that the trace is about. A loop of a
/// model with a `delta` has the keys of format 1, and all else those of format 2.
pub(crate) fn to_json(system: &System, run: &Run, at: Option<Position>) -> Value {
    let is_format_2 = system.steps_may_tie() || !run.diverges();
    let mut trace = Map::new();
    if let Some(at) = at {
        trace.insert("at".into(), at.time.to_string().into());
        trace.extend(is_format_2.then(|| ("at_index".into(), run.listed(at.state).into())));
    }
    let edges = |edges: &[EdgeRef], before: &State| -> Value {
        edges
            .iter()
            .map(|&edge| edge_to_json(system, edge, is_format_2.then_some(before)))
            .collect()
    };
    let mut end = |time: String, attained: bool| {
        trace.insert("loop".into(), Value::Null);
        trace.insert("end".into(), json!({"value": time, "attained": attained}));
    };
    match &run.ending {
        Ending::Loop { index, start, period } => {
            let mut cycle = json!({"start": start.to_string(), "period": period.to_string()});
            if is_format_2 {
                cycle["index"] = json!(index);
            }
            trace.insert("loop".into(), cycle);
        }
        Ending::Stop { time, attained } => end(time.to_string(), *attained),
        Ending::Abort { time, edges: tried } => {
            end(time.to_string(), true);
            let tried = edges(tried, &run.states[run.states.len() - 1]);
            trace.insert("abort".into(), json!({"edges": tried}));
        }
    }
    let states = run.states.iter().enumerate().map(|(index, state)| {
        state_to_json(system, state, edges(&state.edges, &run.states[index.saturating_sub(1)]))
    });
    trace.insert("states".into(), states.collect());
    trace.into()
}

/// The steps that follow the last state of `run`, written like its own.
pub(crate) fn exit_to_json(system: &System, run: &Run, exit: &[State]) -> Value {
    let steps = run.states.last().into_iter().chain(exit).zip(exit).map(|(before, state)| {
        let edges = state.edges.iter().map(|&edge| edge_to_json(system, edge, Some(before)));
        state_to_json(system, state, edges.collect())
    });
    steps.collect()
}

fn state_to_json(system: &System, state: &State, edges: Value) -> Value {
    json!({"time": state.time.to_string(), "edges": edges, "values": values_to_json(system, state)})
}

/// Each automaton's location, and each signal and variable.
pub(crate) fn values_to_json(system: &System, state: &State) -> Value {
    let locations = system.automata.iter().map(|(id, automaton)| {
        (automaton.name.clone(), json!(automaton.locations[state.locations[id]].name))
    });
    let variables = system.variables.iter().map(|(id, variable)| {
        let value = match &variable.domain {
            Domain::Boolean => json!(state.values[id] != 0),
            Domain::Range { .. } => json!(state.values[id]),
            names @ Domain::Names(_) => json!(names.show(state.values[id])),
        };
        (variable.name.clone(), value)
    });
    locations.chain(variables).collect::<Map<_, _>>().into()
}

/// `index` counts the automaton's edges from 0, and tells apart parallel ones on one line.
/// The channel is named if the state `before` the step is given.
pub(crate) fn edge_to_json(system: &System, id: EdgeRef, before: Option<&State>) -> Value {
    let (automaton, edge) = (&system.automata[id.automaton], system.edge(id));
    let mut entry = json!({
        "automaton": automaton.name,
        "from": automaton.locations[edge.from].name,
        "to": automaton.locations[edge.to].name,
        "line": system.source.line(edge.span),
        "index": id.edge.index(),
    });
    if !edge.selected.is_empty() {
        entry["select"] =
            edge.selected.iter().map(|(name, value)| (name.clone(), *value)).collect();
    }
    if let Some((message, before)) = edge.message.as_ref().zip(before)
        && let Some(channel) = Valuation::new(system, before).pick(&message.channel)
    {
        entry["channel"] = json!(system.channels[channel].name);
    }
    entry
}
