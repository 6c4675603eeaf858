//! Traces on their way through JSON.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::evidence::replay::{Behaviour, Standard, restore};
use crate::evidence::trace::{Run, State, read, to_json};
use crate::model::System;
use crate::readers::tam::elaborate::system;
use crate::testing::{Shape, model, random_run, scripted_run};

fn load(system: &System, trace: &Value) -> Result<Run, String> {
    let traces = read(system, trace.to_string().as_bytes()).map_err(|error| error.to_string())?;
    restore(system, &traces[0], Standard::Behaviour)
        .map(|it| it.0)
        .map_err(|defect| defect.to_string())
}

fn without_indices(mut trace: Value) -> Value {
    for state in trace["states"].as_array_mut().unwrap() {
        for edge in state["edges"].as_array_mut().unwrap() {
            edge.as_object_mut().unwrap().remove("index");
        }
    }
    trace
}

#[test]
fn random_behaviours_come_back_even_from_a_model_on_one_line() {
    let mut tried = 0;
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let text = model(rng, &Shape::EVERYTHING);
        let (system, one_line) = (system(&text), system(&text.replace('\n', " ")));
        let Some(run) = random_run(rng, &system, system.step / 2, 8) else { continue };
        assert_eq!(load(&system, &to_json(&system, &run, None)).as_ref(), Ok(&run), "{text}");
        assert_eq!(load(&one_line, &to_json(&one_line, &run, None)).as_ref(), Ok(&run), "{text}");
        let vague = without_indices(to_json(&system, &run, None));
        assert_eq!(load(&one_line, &vague).err(), None, "{text}");
        tried += 1;
    }
    assert!(tried > 70);
}

const TWINS: &str = "delta 1/2; signal mode : {off, eco}; signal p; var n : 0..3 = 0;
automaton A { clock x; location a, b; initial a;
  a -> a;
  a -> a reset x;
  a -> b when x < 2;
}";

fn twins_trace(system: &System) -> Value {
    to_json(system, &scripted_run(system, "1 A>a; 5/2 A>a#2 mode=eco; 4 A>b"), None)
}

/// What is said of the trace of `TWINS` on an edited model.
fn after_edit(old: &str, new: &str) -> Result<(Run, Vec<String>), String> {
    let (trace, edited) = (twins_trace(&system(TWINS)), system(&TWINS.replace(old, new)));
    let traces = read(&edited, trace.to_string().as_bytes()).map_err(|it| it.to_string())?;
    restore(&edited, &traces[0], Standard::Behaviour).map_err(|defect| defect.to_string())
}

#[test]
fn a_trace_survives_harmless_edits_and_says_so() {
    let notes = |old, new| after_edit(old, new).unwrap().1;
    assert!(notes("delta", "delta").is_empty());
    assert_eq!(
        notes("a -> a;\n  a -> a reset x;", "a -> a reset x;\n  a -> a;"),
        ["Matched anew, among edges with the same ends: `A: a -> a` (line 3)."]
    );
    assert_eq!(
        notes("signal p;", "signal p, q; var m : 0..3 = 2;"),
        [
            "Not in the trace, and so filled in from the model: m.",
            "Not in the trace, and so filled in as constant: q = false."
        ]
    );
    let (run, _) = after_edit("reset x;", "reset x do m = m + 1; var m : 0..3 = 2;").unwrap();
    let last = |state: &State| *state.values.values().last().unwrap();
    assert_eq!(run.states.iter().map(last).collect::<Vec<_>>(), [2, 2, 3, 3]);
    let harmed = after_edit("x < 2", "x < 1").unwrap_err();
    assert!(harmed.starts_with("at 4, `A: a -> b` (line 5) cannot"), "{harmed}");
}

#[test]
fn a_loop_is_unrolled_until_a_new_variable_repeats() {
    let text = "delta 1; automaton A { location a; initial a; a -> a; }";
    let trace = to_json(&system(text), &scripted_run(&system(text), "1 A>a; loop 1 2"), None);
    let edited = system(&text.replace("a -> a;", "var n : 0..3 = 0; a -> a do n = n % 3 + 1;"));
    let expected = scripted_run(&edited, "1 A>a A.n=1; 3 A>a A.n=2; 5 A>a A.n=3; loop 1 6");
    assert_eq!(load(&edited, &trace), Ok(expected));
}

#[test]
fn a_trace_for_a_delta_is_read_without_one() {
    let (sampled, dense) = (system("delta 1; signal p;"), system("signal p;"));
    let run = scripted_run(&sampled, "1; 3 p=true; 4 p=false; loop 2 3");
    let expected = scripted_run(&dense, "3 p=true; 4 p=false; loop 3 3");
    assert_eq!(load(&dense, &to_json(&sampled, &run, None)), Ok(expected));
}

#[test]
fn format_2_has_indices_ends_selections_and_channels() {
    let system = system(
        "chan go[1..2]; automaton A { location a; initial a; a -> a select i in 1..2 send go[i]; }
         automaton B { location a; initial a; a -> a receive go[2]; }",
    );
    let steps = "0 A>a#2 B>a; 0 A>a#2 B>a;";
    for (ending, key, expected) in [
        ("loop 0 0 2", "loop", json!({"start": "0", "period": "0", "index": 2})),
        ("before 5", "end", json!({"value": "5", "attained": false})),
        ("stop 5", "loop", Value::Null),
    ] {
        let run = scripted_run(&system, &format!("{steps} {ending}"));
        let trace = to_json(&system, &run, Some(run.entry(1)));
        assert_eq!((&trace[key], &trace["at_index"]), (&expected, &json!(1)));
        let edge = &trace["states"][1]["edges"][0];
        assert_eq!((&edge["select"], &edge["channel"]), (&json!({"i": 2}), &json!("go[2]")));
        let saved = read(&system, without_indices(trace).to_string().as_bytes()).unwrap();
        assert_eq!(restore(&system, &saved[0], Standard::Run), Ok((run, Vec::new())));
    }
}

#[test]
fn documents_numbers_and_other_encodings_are_read() {
    let system = system(TWINS);
    let mut trace = twins_trace(&system);
    let run = load(&system, &trace).unwrap();
    trace["states"][1]["time"] = json!(1);
    trace["states"][2]["time"] = json!(2.5);
    trace["loop"]["period"] = json!("0.50");
    trace["states"][1]["values"]["n"] = json!(0.0);
    trace["states"][2]["values"]["n"] = json!("0");
    trace["note"] = json!({"by": "é"});
    let results =
        json!([{"name": "a", "trace": trace}, {"name": "b"}, {"name": "c", "trace": trace}]);
    let text = format!("\u{feff}{:#}", json!({"format": 1.0, "results": results}));
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let traces = read(&system, &utf16).unwrap();
    assert_eq!(traces.iter().flat_map(|it| it.name.as_deref()).collect::<Vec<_>>(), ["a", "c"]);
    assert!(traces.iter().all(|it| it.run == run));
}

#[test]
fn mistakes_say_where_they_are() {
    let system = system(TWINS);
    for (place, value, words) in [
        ("/states/1/time", json!("soon"), "states[1]: \"time\" must be a time"),
        ("/states/1/values/mode", json!("max\u{9b}"), "one of off, eco, not \"max\u{fffd}\""),
        ("/states/1/values/n", json!(1.5), "n must be a whole number in 0..3"),
        ("/states/1/values/p", json!(1), "p must be true or false"),
        ("/states/1/values", json!({}), "no value for A"),
        ("/states/1/edges/0/automaton", json!("Z9"), "no automaton \"Z9\""),
        ("/states/1/edges/0/from", json!("b"), "A has no edge b -> a"),
        ("/states/1", json!(7), "expected an object"),
        ("/states", json!([]), "no states"),
        ("/loop", json!({"start": "1"}), "loop: \"period\" is missing"),
        ("", json!({"format": 4, "results": []}), "not format 4"),
        ("", json!({"results": [{"name": "a"}]}), "no result has a trace"),
        ("", json!([]), "expected a trace"),
    ] {
        let mut trace = twins_trace(&system);
        *trace.pointer_mut(place).unwrap() = value;
        let error = load(&system, &trace).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
    assert!(
        read(&system, "[".repeat(100_000).as_bytes()).unwrap_err().to_string().contains("JSON")
    );
}

/// The first trace of a stored document opens, breaks the first property, and is written as it was.
fn assert_comes_back(model: &str, document: &str) {
    let (system, document) = (system(model), serde_json::from_str::<Value>(document).unwrap());
    let run = load(&system, &document).unwrap();
    let quick = system.properties.values().next().unwrap().formula;
    let at = Behaviour::replay(&system, &run).unwrap().find(quick, false);
    assert_eq!(to_json(&system, &run, at), document["results"][0]["trace"]);
}

#[test]
fn format_1_is_still_read_and_written() {
    assert_comes_back(
        include_str!("../../../../tests/traces/format-1.tam"),
        include_str!("../../../../tests/traces/format-1.json"),
    );
}

#[test]
fn format_2_is_still_read_and_written() {
    assert_comes_back(
        include_str!("../../../../tests/traces/format-2.tam"),
        include_str!("../../../../tests/traces/format-2.json"),
    );
}
