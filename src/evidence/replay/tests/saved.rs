//! Traces on their way through JSON.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::evidence::replay::{Behaviour, choose_edges};
use crate::evidence::trace::{Run, read, to_json};
use crate::model::System;
use crate::readers::tam::elaborate::system;
use crate::testing::{Shape, model, random_run, scripted_run};

fn load(system: &System, trace: &Value) -> Result<Run, String> {
    let traces = read(system, trace.to_string().as_bytes()).map_err(|error| error.to_string())?;
    choose_edges(system, &traces[0]).map_err(|defect| defect.to_string())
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

#[test]
fn a_line_is_believed_unless_the_file_was_edited() {
    let original = system(TWINS);
    let mut trace = without_indices(twins_trace(&original));
    assert!(load(&system(&format!("\n\n\n\n{TWINS}")), &trace).is_ok());
    trace["states"][2]["edges"][0]["line"] = json!(3);
    assert!(load(&original, &trace).unwrap_err().starts_with("at 4, `A: a -> b` (line 5) cannot"));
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
        ("", json!({"format": 2, "results": []}), "not format 2"),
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

#[test]
fn format_1_is_still_read_and_written() {
    let system = system(include_str!("../../../../tests/traces/format-1.tam"));
    let document: Value =
        serde_json::from_str(include_str!("../../../../tests/traces/format-1.json")).unwrap();
    let run = load(&system, &document).unwrap();
    let quick = system.properties.values().next().unwrap().formula;
    let at = Behaviour::replay(&system, &run).unwrap().find(quick, false);
    assert_eq!(to_json(&system, &run, at), document["results"][0]["trace"]);
}
