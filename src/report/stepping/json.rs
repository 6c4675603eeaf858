//! The JSON of `step` and `simulate`. Programs rely on it: add fields, and change none.

use serde_json::{Value, json};

use crate::base::{Interval, Time};
use crate::evidence::trace::{edge_to_json, to_json, values_to_json};
use crate::model::{EdgeRef, System};
use crate::study::stepper::{Breach, Step, Stepper};

/// Where the run is, and the steps that it can take.
pub(crate) fn describe_state(stepper: &Stepper) -> Value {
    let (system, clocks, steps) = (&**stepper.system(), stepper.clocks(), stepper.steps());
    let clocks = system.clocks.iter().map(|(id, it)| (it.name.clone(), clocks[id].to_string()));
    let listed = (1..).zip(&steps.list).map(|(number, it)| describe_step(stepper, number, it));
    let mut state = json!({"time": stepper.time().to_string(), "index": stepper.index()});
    state["values"] = values_to_json(system, stepper.state());
    state["clocks"] = clocks.collect();
    state["steps"] = listed.collect();
    state["broken"] = describe_breaches(system, stepper.breaches());
    if let Some(why) = &steps.cut_short {
        state["steps_left_out"] = why.as_str().into();
    }
    if let Some(abort) = stepper.abort() {
        state["aborted"] = abort.clause.as_str().into();
    }
    state
}

/// The `trace` object of the run so far, with what it breaks.
pub(crate) fn describe_run(stepper: &Stepper, breaches: &[Breach]) -> Value {
    let mut trace = to_json(stepper.system(), &stepper.run(), None);
    trace["broken"] = describe_breaches(stepper.system(), breaches);
    trace
}

/// What [`Stepper::why`] gives.
pub(crate) fn describe_needs(stepper: &Stepper, needs: &[(EdgeRef, String)]) -> Value {
    let describe = |(edge, need): &(EdgeRef, String)| json!({"edge": edge_to_json(stepper.system(), *edge, Some(stepper.state())), "reason": need});
    needs.iter().map(describe).collect()
}

fn describe_step(
    stepper: &Stepper,
    number: usize,
    Step { edges, window, aborts, .. }: &Step,
) -> Value {
    let mut edges = edges.clone();
    edges.sort();
    let edges = edges.iter().map(|&it| edge_to_json(stepper.system(), it, Some(stepper.state())));
    let earliest = |it: &Interval| describe_end(Some(it.low), it.low_closed);
    let latest = |it: &Interval| describe_end(it.high, it.high_closed);
    let mut step = json!({"number": number});
    step["edges"] = edges.collect();
    step["earliest"] = earliest(&window[0]);
    step["latest"] = latest(&window[window.len() - 1]);
    if window.len() > 1 {
        let parts = window.iter().map(|it| json!({"earliest": earliest(it), "latest": latest(it)}));
        step["windows"] = parts.collect();
    }
    if *aborts {
        step["aborts"] = true.into();
    }
    step
}

fn describe_end(time: Option<Time>, attained: bool) -> Value {
    json!({"value": time.map_or("inf".to_owned(), |it| it.to_string()), "attained": attained})
}

fn describe_breaches(system: &System, breaches: &[Breach]) -> Value {
    let describe = |Breach { claim, at }: &Breach| {
        let (name, kind, time) = (claim.name(system), claim.kind(system), at.time.to_string());
        json!({"name": name, "kind": kind, "at": time, "at_index": at.state as u64})
    };
    breaches.iter().map(describe).collect()
}
