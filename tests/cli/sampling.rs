//! What needs sampling refuses, by name, what sampling cannot express.

use crate::support::Scratch;

const ASKERS: [&str; 6] = [
    "check - --method approximation",
    "check - --method bounded",
    "check - --bound 20",
    "check - --engine z3",
    "check - --engine ic3",
    "emit - --as smtlib",
];

fn model(delta: &str, edge: &str) -> String {
    format!(
        "{delta} var n : 0..3 = 1;
         automaton A {{ clock x, y; location a, b; initial a; {edge}; }} property p: A.a;"
    )
}

#[test]
fn each_way_to_ask_for_sampling_names_the_obstacle() {
    for (model, obstacle) in [
        (model("", "a -> b"), "needs a `delta` above 0"),
        (model("delta 1;", "a -> b when x - y >= 2"), "a difference of clocks (line 2)"),
        (model("delta 1;", "a -> b when x >= n"), "depends on variables (line 2)"),
        (model("delta 1;", "a -> b reset x = 1"), "a reset to a value other than 0 (line 2)"),
        (model("delta 1;", "a -> b when x > 100001"), "the limit of 100,000 steps"),
    ] {
        for asker in ASKERS {
            Scratch::with(&[]).feed(asker, &model).refuses(obstacle);
        }
    }
}

#[test]
fn zones_alone_take_no_bound() {
    let model = model("delta 1;", "a -> b");
    for flag in ["--bound 9", "--method bounded"] {
        Scratch::with(&[])
            .feed(&format!("check - --engine zones {flag}"), &model)
            .refuses("`zones`");
    }
}

#[test]
fn a_sweep_over_delta_may_start_at_zero() {
    let sweep = "sweep - --vary delta=0..1:1/2 --method bounded --format csv";
    let ran = Scratch::with(&[]).feed(sweep, &model("delta 1;", "a -> b"));
    assert_eq!(ran.out.matches("violated").count(), 2, "{}", ran.out);
    assert_eq!(ran.out.matches("invalid").count(), 1, "{}", ran.out);
}
