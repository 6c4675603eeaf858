//! `check`: exit statuses, JSON, and what it takes as input.

use serde_json::{Value, json};

use crate::support::{ENDLESS, Scratch, VACUOUS, run};

fn column(document: &Value, field: &str) -> Value {
    document["results"].as_array().unwrap().iter().map(|result| result[field].clone()).collect()
}

#[test]
fn each_verdict_has_its_exit_status() {
    let model = "delta 1; signal a;
        property sure: a or not a; property wrong: a; reachable can: a; reachable cannot: a and not a;";
    for (options, verdict, status) in [
        ("-p sure --require-proof", "proved", 0),
        ("-p sure --method bounded --bound 5", "bounded", 0),
        ("-p sure --method bounded --bound 5 --require-proof", "bounded", 3),
        ("-p wrong", "violated", 1),
        ("-p can --require-proof", "witnessed", 0),
        ("-p cannot", "unreachable", 1),
        ("-p cannot --method bounded --bound 5", "inconclusive", 3),
    ] {
        Scratch::with(&[]).feed(&format!("check - {options}"), model).exits(status).prints(verdict);
    }
    Scratch::with(&[]).feed("check -", VACUOUS).exits(3).prints("vacuous");
    Scratch::with(&[]).feed("check - -p hard --timeout 0.05", ENDLESS).exits(3).prints("timeout");
}

#[test]
fn a_violation_wins_over_an_open_question_in_either_order() {
    let scratch = Scratch::with(&["deadline.tam"]);
    scratch.feed("check - deadline.tam", VACUOUS).exits(1).prints("vacuous");
    scratch.feed("check deadline.tam -", VACUOUS).exits(1).prints("vacuous");
}

#[test]
fn the_json_has_the_agreed_shape() {
    // A trace has the bound that it was sought under, and zones know none.
    assert_shape("--engine zones", Value::is_null);
    assert_shape("--engine z3 --engine ic3", Value::is_u64);
    assert_shape("--bound 30", |bound| bound == 30);
}

fn assert_shape(options: &str, is_bound: fn(&Value) -> bool) {
    let ran = run(&format!("check deadline.tam {options} --format json")).exits(1);
    let document = ran.json();
    assert_eq!((&document["format"], &document["delta"]), (&json!(1), &json!("1")));
    assert!(document["assumption"].as_str().unwrap().contains("at least delta = 1 apart"));
    assert_eq!(column(&document, "name"), json!(["by_deadline", "before_deadline"]));
    assert_eq!(column(&document, "verdict"), json!(["proved", "violated"]));
    assert_eq!(ran.err, "");

    let (proved, violated) = (&document["results"][0], &document["results"][1]);
    assert_eq!((proved.get("bound"), proved.get("trace")), (Some(&Value::Null), None));
    assert_eq!((&proved["kind"], &proved["warnings"]), (&json!("property"), &json!([])));
    assert!(
        proved["seconds"].is_f64() && proved["method"].is_string() && proved["advice"].is_array()
    );
    assert!(violated.get("bound").is_some_and(is_bound) && violated["explanation"][0].is_string());
    let trace = &violated["trace"];
    assert!(
        [&trace["at"], &trace["loop"]["start"], &trace["loop"]["period"]].map(Value::is_string)
            == [true; 3]
    );
    assert_eq!(trace["states"][0], json!({"time": "0", "edges": [], "values": {"Job": "idle"}}));
    let edge = &trace["states"][1]["edges"][0];
    assert_eq!(
        json!([edge["automaton"], edge["from"], edge["to"], edge["line"]]),
        json!(["Job", "idle", "fetch", 13])
    );
}

#[test]
fn a_warning_has_a_code_a_hint_and_a_line_and_is_printed_once() {
    let model = "delta 1; signal a, b;\nassume off: not a;\nproperty hollow: a implies b;";
    let document = Scratch::with(&[]).feed("check - --format json", model).exits(0).json();
    let warning = &document["results"][0]["warnings"][0];
    assert_eq!((&warning["code"], &warning["line"]), (&json!("trigger-never-occurs"), &json!(3)));
    assert!(warning["message"].is_string() && warning["hint"].is_string());

    let odd_step = "delta 1; signal a; property p: once[0,0.01] a; property q: a;";
    assert_eq!(Scratch::with(&[]).feed("check -", odd_step).out.matches("warning[").count(), 1);
}

#[test]
fn several_files_make_one_document_and_a_bad_one_stops_no_other() {
    let scratch = Scratch::with(&["deadline.tam"]);
    scratch.write("half.tam", "delta 1/2; reachable start: true;");
    scratch.write("bad.tam", "delta 1; property p: nothing;");
    let ran = scratch.run("check deadline.tam bad.tam half.tam --format json").exits(2);
    let document = ran.json();
    assert!(ran.err.contains("bad.tam:1"));
    assert_eq!(column(&document, "file"), json!(["deadline.tam", "deadline.tam", "half.tam"]));
    assert_eq!(column(&document, "delta"), json!(["1", "1", "1/2"]));
    assert_eq!(document["delta"], Value::Null);
    assert!(document["files"][1]["errors"][0]["message"].as_str().unwrap().contains("nothing"));
}

#[test]
fn with_several_files_a_name_applies_to_those_that_have_it() {
    let ran = run("check deadline.tam fischer.tam -p by_deadline --set D=6 --format json");
    assert_eq!(column(&ran.exits(1).json(), "verdict"), json!(["violated"]));
    run("check deadline.tam fischer.tam -p mutx").refuses("did you mean `mutex`?");
    run("check deadline.tam fischer.tam --set WAT=1").refuses("did you mean `WAIT`?");
}

#[test]
fn bad_usage_is_refused_with_a_reason() {
    for (options, reason) in [
        ("--property by_dedline", "did you mean `by_deadline`?"),
        ("--set FETCh=2", "did you mean `FETCH`?"),
        ("--set D", "as in N=5"),
        ("--set D=six", "is not a number"),
        ("--memory 500", "such as 500M"),
        ("--engine spin", "possible values: z3, ic3, zones"),
        ("--delta -1", "cannot be negative"),
        ("--bound 0", "whole number from 1"),
        ("--bound 4000000000", "limit"),
        ("--timeout 0", "above 0"),
        ("--timeout nan", "above 0"),
        ("--method magic", "approximation"),
        ("- -", "only once"),
    ] {
        run(&format!("check deadline.tam --format json {options}")).refuses(reason);
    }
    Scratch::with(&[]).run("check gone.tam").refuses("cannot read gone.tam");
    Scratch::with(&[]).run("check .").refuses("cannot read .");
    Scratch::with(&[]).run("check /dev/zero").refuses("larger than the limit");
    Scratch::with(&[]).feed("check -", "delta 1;\nsignal a").refuses("<stdin>:2");
}

#[test]
fn any_positive_timeout_is_taken() {
    for timeout in ["600.5", "1200/2", "1e300"] {
        run(&format!("check deadline.tam -p by_deadline --timeout {timeout}")).exits(0);
    }
}

#[test]
fn a_model_without_a_property_says_so() {
    Scratch::with(&[]).feed("check -", "delta 1;").exits(0).prints("has no property");
    let ran = Scratch::with(&[]).feed("check - --format json", "delta 1;").exits(0);
    assert!(ran.json()["results"] == json!([]) && ran.err.contains("has no property"));
}

#[test]
fn the_text_fits_the_columns_and_a_pipe_gets_no_escapes() {
    let scratch = Scratch::with(&["deadline.tam"]);
    let widest = |columns: &str| {
        let output =
            scratch.command("check deadline.tam").env("COLUMNS", columns).output().unwrap();
        let text = String::from_utf8(output.stdout).unwrap();
        assert!(!text.contains(['\x1b', '\r']) && output.stderr.is_empty());
        text.lines().map(|line| line.chars().count()).max().unwrap()
    };
    assert!(widest("50") <= 50 && widest("160") > 50 && widest("nonsense") <= 100);
}

#[test]
fn the_full_trace_is_given_on_request() {
    let model = "delta 1; signal a, bystander; property p: a;";
    assert!(!Scratch::with(&[]).feed("check -", model).exits(1).out.contains("bystander  "));
    assert!(Scratch::with(&[]).feed("check - --full-trace", model).out.contains("bystander  "));
}

#[test]
fn the_method_is_named_only_in_json_and_when_asked_for() {
    let check = "check deadline.tam -p by_deadline --engine ic3 --certify --memory 1G";
    assert!(!run(check).exits(0).out.contains("IC3"));
    run(&format!("{check} --verbose")).prints("(engine ic3; IC3").prints("proof certified");
    let document = run(&format!("{check} --format json")).json();
    let result = &document["results"][0];
    assert!(document["format"] == 1 && result["engine"] == "ic3" && result["certified"] == true);
}
