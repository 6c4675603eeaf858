//! Each warning, on a model that earns it and on one that nearly does.

use std::sync::Arc;

use super::check;
use crate::base::Stop;
use crate::readers::tam::elaborate::system;
use crate::verify::{Checker, Method, Settings};

fn lint(text: &str) -> Vec<&'static str> {
    let checker = Checker::new(Arc::new(system(&format!("delta 1; {text}"))), Settings::default());
    checker.lint(&Stop::default()).unwrap().warnings.iter().map(|warning| warning.code).collect()
}

fn job(body: &str) -> String {
    format!(
        "signal go; automaton J {{ clock x; var n : 0..2 = 0; location a, b; initial a; {body} }}"
    )
}

const NONE: [&str; 0] = [];

#[test]
fn a_trigger_that_never_occurs() {
    let model = job("a -> b when go; b -> a;") + "property p: J.b and J.a implies go;";
    assert_eq!(lint(&model), ["trigger-never-occurs"]);
    let late = job("a -> b when x > 30;") + "delta 1; property p: J.b implies once J.a;";
    let settings = Settings { method: Method::Bounded, bound: Some(10), ..Settings::default() };
    assert!(check(&late, settings).warnings[0].message.contains("within the bound of 10"));
    assert_eq!(lint(&late.replace("delta 1;", "")), NONE);
}

#[test]
fn a_trigger_counts_however_the_implication_is_written() {
    let model = |formula: &str| {
        format!(
            "signal a, b, c; assume never: not a; assume apart: not (b and c); property p: {formula};"
        )
    };
    for hollow in [
        "not a or b",
        "b or not a",
        "not a or not b",
        "not (a and not b)",
        "not b or not c or a",
        "always (not b or (not a or c))",
        "forall i in 1..2: i == 1 or not a or b",
    ] {
        assert_eq!(lint(&model(hollow)), ["trigger-never-occurs"], "{hollow}");
    }
    for sound in [
        "not b or not c",
        "not b or a or b",
        "not (b and c)",
        "forall i in 1..1: i == 1 or not a or b",
    ] {
        assert_eq!(lint(&model(sound)), NONE, "{sound}");
    }
}

#[test]
fn a_bound_that_is_shorter_than_a_constant() {
    let model = job("a -> b when x > 30;") + "delta 1/2; property p: J.a or J.b;";
    let codes = |bound| {
        let settings =
            Settings { method: Method::Bounded, bound: Some(bound), ..Settings::default() };
        check(&model, settings).warnings.iter().map(|it| it.code).collect::<Vec<_>>()
    };
    assert_eq!(codes(59), ["short-bound"]);
    assert_eq!(codes(60), NONE);
}

#[test]
fn a_warning_that_there_was_no_time_for_is_listed() {
    let model = system("delta 1; signal a, b; property p: a implies a until b;");
    let hurried = Settings { timeout: std::time::Duration::ZERO, ..Settings::default() };
    let unchecked = |settings| {
        Checker::new(Arc::new(model.clone()), settings).lint(&Stop::default()).unwrap().unchecked
    };
    assert_eq!(unchecked(hurried), ["no-behaviour", "until-never-matches", "trigger-never-occurs"]);
    assert_eq!(unchecked(Settings::default()), NONE);
}

#[test]
fn parts_that_no_behaviour_uses() {
    assert_eq!(
        lint(&job("a -> b when x < 1; b -> a;")),
        ["location-in-no-behaviour", "edge-in-no-behaviour"]
    );
    assert_eq!(lint(&job("a -> b when x <= 1; b -> a;")), NONE);
}

#[test]
fn a_time_lock_but_not_a_run_that_is_pruned_on_purpose() {
    let deadline = |rest: &str| job(&format!("a -> b reset x; b -> a when {rest};"));
    assert_eq!(lint(&deadline("x < 2; invariant b: x <= 3")), ["time-lock"]);
    assert_eq!(lint(&deadline("x < 2; invariant b: x < 3")), ["time-lock"]);
    assert_eq!(lint(&deadline("x < 3; invariant b: x < 3")), NONE);
    assert_eq!(lint(&deadline("x < 2; live b")), NONE);
    let waiting = deadline("go; invariant b: x <= 3");
    assert_eq!(lint(&waiting), ["time-lock"]);
    assert_eq!(lint(&(waiting + "assume kind: go;")), NONE);
}

#[test]
fn an_update_that_would_leave_its_range() {
    assert_eq!(lint(&job("a -> b do n = n + 1; b -> a;")), ["out-of-range"]);
    assert_eq!(lint(&job("a -> b when n < 2 do n = n + 1; b -> a;")), NONE);
}

#[test]
fn a_receive_leaves_its_range_only_if_something_can_send() {
    let counter = job("a -> b receive c do n = n + 2; b -> a;") + "chan c;";
    let sender =
        |to: &str| format!("automaton S {{ location a, b; initial a; a -> {to} send c; }}");
    assert_eq!(lint(&(counter.clone() + &sender("b"))), NONE);
    assert!(lint(&(counter + &sender("a"))).contains(&"out-of-range"));
}

#[test]
fn an_until_whose_sides_exclude_each_other() {
    let model = |formula: &str| job("a -> b; b -> a;") + &format!("property p: {formula};");
    assert_eq!(lint(&model("J.a until J.b")), ["until-never-matches"]);
    assert_eq!(lint(&model("(J.a or J.b) since J.b")), NONE);
    let assumed = model("true") + "assume moves: J.a implies J.a until J.b;";
    assert_eq!(lint(&assumed), ["until-never-matches", "no-behaviour"]);
}

#[test]
fn a_receiver_sees_what_its_sender_wrote() {
    let model = "chan c; var message : 0..3 = 0;
        automaton S { location s; initial s; s -> s send c do message = 2; }
        automaton R { var got : 1..3 = 1; location r; initial r;
                      r -> r receive c do got = message, message = 0; }";
    assert_eq!(lint(model), NONE);
}

#[test]
fn another_automaton_may_reset_a_clock_at_a_strict_bound() {
    let model = "clock x; automaton A { location a; initial a; invariant a: x < 5; }
        automaton B { location b; initial b; b -> b when x >= 5 reset x; }";
    assert_eq!(lint(model), NONE);
}

#[test]
fn a_strict_bound_is_left_in_time_for_the_next_location() {
    let model = "automaton A { clock x; location a, b, c; initial a;
        invariant a: x < 5; invariant b: x <= 5; a -> b when x >= 1; b -> c; }";
    assert_eq!(lint(model), NONE);
}

#[test]
fn a_blocked_edge_is_shown_before_a_strict_invariant_runs_out() {
    let model = "var n : 0..1 = 0; automaton C { location c; initial c; c -> c do n = n + 1; }
        automaton T { clock x; location t; initial t; invariant t: x < 2; t -> t reset x; }";
    assert!(lint(model).contains(&"out-of-range"));
}
