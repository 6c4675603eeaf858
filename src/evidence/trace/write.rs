//! A run as JSON.

use serde_json::{Map, Value, json};

use super::{Run, State};
use crate::base::{Id, Time};
use crate::model::{Domain, EdgeRef, System};

/// The `trace` object of the JSON format. `at` is the instant that the trace is about.
pub(crate) fn to_json(system: &System, run: &Run, at: Option<Time>) -> Value {
    let mut trace = Map::new();
    if let Some(at) = at {
        trace.insert("at".into(), at.to_string().into());
    }
    let cycle = json!({"start": run.loop_start().to_string(), "period": run.period().to_string()});
    trace.insert("loop".into(), cycle);
    let states = run.states.iter().map(|state| state_to_json(system, state));
    trace.insert("states".into(), states.collect());
    trace.into()
}

fn state_to_json(system: &System, state: &State) -> Value {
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
    json!({
        "time": state.time.to_string(),
        "edges": state.edges.iter().map(|&edge| edge_to_json(system, edge)).collect::<Value>(),
        "values": locations.chain(variables).collect::<Map<_, _>>(),
    })
}

/// `index` counts the automaton's edges from 0, and tells apart parallel ones on one line.
fn edge_to_json(system: &System, id: EdgeRef) -> Value {
    let (automaton, edge) = (&system.automata[id.automaton], system.edge(id));
    json!({
        "automaton": automaton.name,
        "from": automaton.locations[edge.from].name,
        "to": automaton.locations[edge.to].name,
        "line": system.source.line(edge.span),
        "index": id.edge.index(),
    })
}
