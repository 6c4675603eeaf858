//! Each rule of the automata, on a run that just keeps it and on one that just breaks it.

use crate::evidence::replay::{Behaviour, Rule};
use crate::evidence::trace::Position;
use crate::readers::tam::elaborate::system;
use crate::testing::{scripted_run, time};

#[track_caller]
fn accepts(model: &str, script: &str) {
    let system = system(&format!("delta 1; {model}"));
    if let Err(defect) = Behaviour::replay(&system, &scripted_run(&system, script)) {
        panic!("{defect}");
    }
}

#[track_caller]
fn refuses(model: &str, script: &str, rule: Rule, words: &str) {
    let system = system(&format!("delta 1; {model}"));
    let defect =
        Behaviour::replay(&system, &scripted_run(&system, script)).err().expect("a defect");
    assert_eq!(defect.rule, rule, "{defect}");
    assert!(defect.to_string().contains(words), "{defect}");
}

fn automaton(name: &str, body: &str) -> String {
    format!("automaton {name} {{ clock x, y; location a, b; initial a; {body} }}\n")
}

#[test]
fn changes_stay_delta_apart() {
    let p = "signal p;";
    accepts(p, "1 p=true; 2 p=false; loop 1 2");
    accepts(p, "1/4; 1 p=true; 5/4; 2 p=false; loop 3 1/1000");
    refuses(p, "1/2 p=true", Rule::Delta, "at 1/2");
    refuses(p, "1 p=true; 2 p=false; loop 1 3/2", Rule::Delta, "at 5/2");
    // The state at 3 changes nothing on the first turn, but does on the second.
    refuses(p, "3; 7/2 p=true; loop 3 4", Rule::Delta, "at 15/2");
    refuses(&automaton("A", "a -> a;"), "1 A>a; loop 1 1/2", Rule::Delta, "at 3/2");
    refuses(&automaton("A", "a -> a;"), "0 A>a", Rule::Delta, "at 0");
}

#[test]
fn malformed_and_extreme_runs_are_refused() {
    let model = "signal n : 0..3;";
    refuses(model, "loop 0 1", Rule::Shape, "start after time 0");
    refuses(model, "loop 1 0", Rule::Shape, "period");
    refuses(model, "2 n=1; 1 n=2; loop 3 1", Rule::Shape, "1 comes after 2");
    refuses(model, "2 n=1; loop 1 1", Rule::Shape, "ends at 2");
    refuses(model, "2 n=4", Rule::Shape, "n (line 1) is 4, outside");
    refuses(model, "1/999999999989; loop 1 1/999999999959", Rule::Size, "too fine");
    refuses(model, "loop 1000000000000000000 1/1000000000000000000", Rule::Size, "too late");
    accepts(model, "1000000000000000000 n=1");
    refuses(&automaton("A", "a -> b; b -> a;"), "1 A>b A>a", Rule::Shape, "two edges");
}

#[test]
fn runs_start_in_an_initial_state_and_move_by_edges() {
    let model = format!("var n : 0..2 = 1; {}", automaton("A", "\na -> b do n = n + 1; b -> a;"));
    accepts(&model, "1 A>b n=2");
    refuses(&model, "0 A@b", Rule::Initial, "not an initial location");
    refuses(&model, "0 n=0", Rule::Initial, "starts as 1");
    refuses(&model, "1 A@b", Rule::Edge, "none of its edges fires");
    refuses(&model, "1 n=2", Rule::Edge, "no edge fires");
    refuses(&model, "1 A>b", Rule::Edge, "must be 2 after `A: a -> b` (line 2)");
    refuses(&model, "1 A>b n=2; loop 1 1", Rule::Edge, "at 2, `A: a -> b` (line 2) cannot fire");
    refuses(&model, "1 A>b n=2; 2 A>a; loop 1 2", Rule::Edge, "would set n to 3");
}

#[test]
fn guards_read_the_values_just_before() {
    let model = format!("signal p; {}", automaton("A", "a -> b when p and x > 2 reset x;"));
    accepts(&model, "1 p=true; 5/2 A>b p=false");
    refuses(&model, "3 A>b p=true", Rule::Edge, "guard");
    refuses(&model, "1 p=true; 2 A>b", Rule::Edge, "A.x = 2");
}

#[test]
fn an_undefined_term_blocks_an_edge_unless_it_is_skipped() {
    let model = |guard: &str| {
        let edge = automaton("A", &format!("a -> b when {guard};"));
        format!("var n : -3..3 = -1; var q[0..1] : 0..1 = 0; {edge}")
    };
    for guard in ["n < 0 or q[n] == 0", "n >= 0 implies q[n] == 0", "n % 3 == 2", "4 / n == -4"] {
        accepts(&model(guard), "1 A>b");
    }
    for guard in
        ["q[n] == 0 or n < 0", "not (q[n] == 1)", "q[(n + 2) / 2] == 0", "3 % (n + 1) >= 0"]
    {
        refuses(&model(guard), "1 A>b", Rule::Edge, "out of range or a division");
    }
    accepts(&format!("{} assume f: not (q[n] == 1) and not (q[n] != 1);", model("true")), "");
}

#[test]
fn invariants_hold_throughout_and_on_leaving() {
    let model = |invariant: &str| {
        let body = format!("invariant a: {invariant}; a -> b; a -> a reset x;");
        format!("signal p; {}", automaton("A", &body))
    };
    accepts(&model("x <= 3"), "3 A>b");
    refuses(&model("x < 3"), "3 A>b", Rule::Invariant, "at 3");
    refuses(&model("x < 3"), "3 A>a; loop 3 3", Rule::Invariant, "at 3");
    refuses(&model("x <= 3"), "", Rule::Invariant, "of A.a");
    refuses(&model("x != 2"), "5 A>b", Rule::Invariant, "at 2");
    refuses(&model("x <= 2 or x >= 3"), "5 A>b", Rule::Invariant, "at 5/2");
    accepts(&model("not p"), "1 A>b p=true");
    refuses(&model("not p"), "1 p=true; 2 A>b", Rule::Invariant, "at 1");
}

#[test]
fn a_clock_that_the_loop_does_not_reset_keeps_growing() {
    let (each_second, idle) = ("2 A>a; loop 2 2", "1; loop 1 1/1000000000");
    accepts(&automaton("A", "a -> a when y != 99999 and x <= 2 reset x;"), each_second);
    refuses(&automaton("A", "a -> a when y != 99998;"), each_second, Rule::Edge, "at 99998");
    refuses(&automaton("A", "a -> a when y <= 99998;"), each_second, Rule::Edge, "at 100000");
    refuses(&automaton("A", "invariant a: y != 777; a -> a;"), each_second, Rule::Invariant, "777");
    refuses(&automaton("A", "invariant a: y < 99999;"), idle, Rule::Invariant, "at 99999");
    // The first turn meets x at 1, and later ones at 3.
    refuses(&automaton("A", "a -> a when x < 3 reset x;"), "1 A>a; loop 1 3", Rule::Edge, "at 4");
}

#[test]
fn a_live_location_is_left() {
    let model = automaton("A", "live b; a -> b; b -> b;");
    accepts(&model, "");
    accepts(&model, "1 A>b; 2 A>b; loop 2 9");
    refuses(&model, "1 A>b; 2 A>b", Rule::Live, "A stays in b");
}

#[test]
fn assumptions_hold_at_every_instant() {
    let model = "signal p;\nassume often: eventually[0,2] p;";
    accepts(model, "2 p=true; 3 p=false; loop 2 3");
    refuses(
        model,
        "2 p=true; 3 p=false; loop 2 4",
        Rule::Assumption,
        "at 3, the assumption often (line 2)",
    );
}

fn network(declarations: &str, edges: [&str; 3]) -> String {
    let automata = ["A", "B", "C"].iter().zip(edges);
    let automata: String =
        automata.map(|(name, it)| automaton(name, &format!("a -> b {it};"))).collect();
    format!("var n : 0..9 = 1; var q[0..1] : 0..1 = 0; {declarations} {automata}")
}

#[test]
fn a_send_pairs_with_one_receive_and_updates_first() {
    let model = network("chan c;", ["receive c do n = n * 3", "send c do n = n + 1", "receive c"]);
    accepts(&model, "1 A>b B>b n=6");
    refuses(&model, "1 A>b B>b n=4", Rule::Edge, "must be 6");
    refuses(&model, "1 B>b n=2", Rule::Channel, "no edge receives");
    refuses(&model, "1 C>b", Rule::Channel, "no edge sends");
    refuses(&model, "1 A>b B>b C>b n=6", Rule::Channel, "several");
    let model = network("chan c[0..1];", ["send c[n] do n = 0", "receive c[1]", "receive c[0]"]);
    accepts(&model, "1 A>b B>b n=0");
    refuses(&model, "1 A>b C>b n=0", Rule::Channel, "c[1]");
}

#[test]
fn a_broadcast_takes_every_enabled_receiver() {
    let model = |last| network("broadcast chan c;", ["send c", "receive c do n = 9", last]);
    accepts(&model("receive c"), "1 A>b B>b C>b n=9");
    refuses(&model("receive c"), "1 A>b B>b n=9", Rule::Channel, "`C: a -> b`");
    refuses(&model("receive c; a -> a"), "1 A>b B>b C>a n=9", Rule::Channel, "must fire too");
    refuses(&model("send c"), "1 A>b B>b C>b n=9", Rule::Channel, "another edge");
    accepts(&model("when n == 9 receive c"), "1 A>b B>b n=9");
    accepts(&model("receive c do n = n + 1"), "1 A>b B>b n=9");
}

#[test]
fn edges_share_an_instant_only_if_independent() {
    let both = "1 A>b B>b q[0]=1";
    let model = |other| network("clock z;", ["reset z do q[0] = 1", other, ""]);
    accepts(&model("when q[n] == 0 and A.a"), both);
    refuses(
        &model("when q[n - 1] == 0"),
        both,
        Rule::Sharing,
        "writes q[0], which the second reads",
    );
    refuses(&model("when n == 1 or q[0] == 0"), both, Rule::Sharing, "q[0]");
    refuses(&model("do n = 0, n = 1 + 0 * q[n]"), both, Rule::Sharing, "q[0]");
    refuses(&model("do q[0] = 1"), both, Rule::Sharing, "writes too");
    refuses(&model("when z >= 1"), both, Rule::Sharing, "writes z");
}

#[test]
fn clocks_and_states_are_known_on_every_turn() {
    let system =
        system(&format!("delta 1; {}", automaton("A", "a -> b reset x; b -> a; a -> a reset y;")));
    let run = scripted_run(&system, "1 A>a; 3 A>b; 4 A>a; loop 2 5");
    let behaviour = Behaviour::replay(&system, &run).unwrap();
    for (at, state, clocks) in [
        ("0", 0, ["0", "0"]),
        ("1/3", 0, ["1/3", "1/3"]),
        ("1002", 401, ["4", "1001"]),
        ("1003", 401, ["5", "1002"]),
        ("2007/2", 402, ["1/2", "2005/2"]),
    ] {
        let read = behaviour.clocks(Position { time: time(at), state });
        assert_eq!(read.values().copied().collect::<Vec<_>>(), clocks.map(time));
    }
    for (at, first_turn) in [("5/2", "1"), ("15/2", "4"), ("1003", "3"), ("1007", "4")] {
        assert_eq!(behaviour.state_at(time(at)).time, time(first_turn));
    }
}
