//! The rules that models with no `delta` add, and those of other tools' dialects, each on a run that
//! just keeps it and on one that just breaks it.

use crate::evidence::replay::{Behaviour, Rule};
use crate::model::System;
use crate::readers::tam::elaborate::system;
use crate::testing::{foreign, scripted_run, time};

/// Each script is a run, or else it is followed by ` ! ` and words of its defect.
#[track_caller]
fn judge(system: &System, rule: Rule, scripts: &[&str]) {
    for script in scripts {
        let (script, words) =
            script.split_once(" ! ").map_or((*script, None), |(a, b)| (a, Some(b)));
        match (Behaviour::replay_run(system, &scripted_run(system, script)).err(), words) {
            (None, None) => {}
            (Some(defect), Some(words))
                if defect.rule == rule && defect.to_string().contains(words) => {}
            (defect, _) => panic!("{script}: {defect:?}"),
        }
    }
}

/// Automata A, B and C with these bodies.
pub(super) fn network(declarations: &str, bodies: &[&str]) -> System {
    let automata = ["A", "B", "C"].iter().zip(bodies).map(|(name, body)| {
        format!("automaton {name} {{ clock x, y; location a, b, c; initial a; {body} }}\n")
    });
    system(&format!("{declarations} var n : -1..3 = 0;\n{}", String::from_iter(automata)))
}

#[test]
fn steps_interleave_and_none_is_empty() {
    let system = network("signal p;", &["a -> b;", "a -> b;"]);
    judge(&system, Rule::Sharing, &["0 A>b; 0 B>b p=true", "1 A>b B>b ! two steps"]);
    let shapes = [
        "1 p=true; 1 p=false; loop 1 0",
        "1 p=true; 2 p=false; loop 1 1",
        "1 ! fires no edge",
        "1 p=true; loop 1 2 ! at 3, a step fires no edge",
        "2 A>b; 1 B>b; stop 3 ! must not fall",
        "1 p=true; 3 p=false; loop 1 1 ! first turn ends at 2",
        "1 p=true; 2 p=false; loop 1/2 3 1 ! does not fit its index",
        "1 A>b; before 1 ! ends before",
        "abort 0 ! only the models of other tools",
    ];
    judge(&system, Rule::Shape, &shapes);
    let zeno = scripted_run(&system, "1 p=true; 1 p=false; loop 1 0");
    assert!(Behaviour::replay(&system, &zeno).is_err());
}

#[test]
fn invariants_hold_at_both_ends_of_a_delay_and_between_steps() {
    let system = network(
        "clock z;",
        &["invariant a: z < 2 and n < 2;", "a -> a reset z; a -> b do n = 2; b -> a do n = 0;"],
    );
    let scripts = [
        "1 B>a; before 3",
        "2 B>a; stop 2 ! at 2",
        "1 B>b n=2; 1 B>a n=0; stop 1 ! at 1",
        "stop 2 ! at 2",
    ];
    judge(&system, Rule::Invariant, &scripts);
    let sampled = network("delta 1; clock z;", &["invariant a: z < 2;", "a -> a reset z;"]);
    judge(&sampled, Rule::Invariant, &["2 B>a; stop 2"]);
}

#[test]
fn urgency_stops_time_and_commitment_chooses_the_step() {
    let body = |kind| format!("{kind} b; a -> b; b -> c;");
    let urgent = network("signal p;", &[&body("urgent"), "a -> b;"]);
    judge(
        &urgent,
        Rule::Urgency,
        &["1 A>b; 1 B>b; 1 p=true; 1 A>c", "1 A>b; 2 A>c ! which is urgent", "1 A>b ! at 1"],
    );
    let committed = network(
        "signal p; chan go;",
        &[&(body("committed") + "b -> a receive go;"), "a -> b; a -> c send go;"],
    );
    let scripts = [
        "1 A>b; 1 A>c p=true",
        "1 A>b; 1 A>a B>c",
        "1 A>b; 1 B>b; 1 A>c ! must move",
        "1 A>b; 1 p=true; 1 A>c ! must move",
    ];
    judge(&committed, Rule::Urgency, &scripts);
}

#[test]
fn an_enabled_urgent_step_stops_time() {
    let edge = network(
        "signal p;",
        &["invariant b: n > 5; urgent a -> b when p; a -> c;", "urgent a -> b do n = n + 4;"],
    );
    judge(
        &edge,
        Rule::Urgency,
        &["", "1 p=true; 1 p=false", "1 p=true; 1 A>c", "1 p=true; 2 A>c ! is urgent, and enabled"],
    );
    let pair = |kind| {
        network(
            &format!("urgent {kind} go; signal p;"),
            &["a -> b send go;", "a -> b when p receive go;"],
        )
    };
    judge(&pair("chan"), Rule::Urgency, &["", "3 p=true; 3 A>b B>b", "3 p=true; 4 A>b B>b ! at 3"]);
    judge(&pair("broadcast chan"), Rule::Urgency, &["0 A>b", "1 A>b ! at 0"]);
    let itself = network("urgent chan go;", &["a -> b send go; a -> c receive go;"]);
    judge(&itself, Rule::Urgency, &[""]);
}

#[test]
fn bounds_and_resets_may_be_expressions() {
    let body = "invariant b: x <= COST[n]; a -> b reset x = n + 1 do n = 1; b -> c when y - x == 2; \
                a -> a do n = -1; a -> c reset x = n;";
    let system = network("const COST[0..1] = {9, 4};", &[body]);
    judge(
        &system,
        Rule::Edge,
        &["3 A>b n=1; 6 A>c", "2 A>b n=1; 3 A>c ! is false", "1 A>a n=-1; 1 A>c ! below 0"],
    );
    judge(&system, Rule::Invariant, &["3 A>b n=1; 7 A>c ! at 13/2"]);
    let run = scripted_run(&system, "3 A>b n=1; 6 A>c");
    let clocks = Behaviour::replay(&system, &run).unwrap().clocks(run.position(time("9/2")));
    assert_eq!(clocks.values().copied().collect::<Vec<_>>(), [time("5/2"), time("9/2")]);
}

#[test]
fn with_a_delta_an_edge_reads_its_bounds_and_reset_values() {
    for reader in ["when x >= n", "reset x = n", "when x - z <= 0"] {
        let system = network(
            "delta 1; clock z;",
            &["a -> b reset z do n = 1;", &format!("a -> b {reader};")],
        );
        judge(&system, Rule::Sharing, &["1 B>b", "1 A>b B>b n=1 ! which the second reads"]);
    }
}

#[test]
fn a_drifting_difference_is_followed_to_the_end() {
    let looping = |clause: &str| network("", &[&format!("{clause} reset x;")]);
    let script = |words: &str| format!("2 A>a; loop 2 2{words}");
    let far = "1000000000000";
    judge(&looping("a -> a when y - x != 999999999999"), Rule::Edge, &[&script("")]);
    judge(
        &looping(&format!("a -> a when y - x != {far}")),
        Rule::Edge,
        &[&script(" ! at 1000000000002,")],
    );
    // Only in the second half of the one delay in which y passes the bound do both fail.
    let late = looping(&format!("invariant a: x <= 1 or y <= {far} - 2 or y >= {far} - 1; a -> a"));
    judge(&late, Rule::Invariant, &[&script(""), "1 A>a; loop 1 2 ! at 1999999999997/2"]);
}

fn xta(declarations: &str, bodies: &[&str], line: &str) -> System {
    let processes = ["A", "B", "C"]
        .iter()
        .zip(bodies)
        .map(|(name, body)| format!("process {name}() {{ {body} }}\n"));
    foreign(
        &format!("{declarations}\n{}system {line};", String::from_iter(processes)),
        &["E<> 1 / n == 5"],
    )
}

fn edges(edges: &str) -> String {
    format!("state a, b, c; init a; trans {edges};")
}

#[test]
fn an_undefined_term_aborts_another_tools_run() {
    let body = edges(
        "a -> a { assign n++; }, a -> b { guard q[n] == 0; }, a -> c { guard n > 0; assign n = half(n); }",
    );
    let system = xta(
        "int[0,2] n; int q[2]; int half(int v) { if (v > 1) return 4 / (v - 2); return 0; }",
        &[&body],
        "A",
    );
    let twice = "1 A>a n=1; 1 A>a n=2;";
    judge(
        &system,
        Rule::Edge,
        &["abort 1 A>a ! do not fail", &format!("{twice} 1 A>b ! outside 0..1")],
    );
    let query = system.properties.values().next();
    for (ending, words) in [
        ("A>a", "set n to 3, outside 0..2"),
        ("A>b", "index 2 of q is outside 0..1"),
        ("A>c", "divides by 0"),
    ] {
        let run = scripted_run(&system, &format!("{twice} abort 4 {ending}"));
        let (at, abort) = Behaviour::replay_run(&system, &run).unwrap().abort(None).unwrap();
        let sentence = abort.clause;
        assert!(at.time == time("4") && sentence.contains(words), "{sentence}");
    }
    for (script, aborts) in [("abort 0", true), ("1 A>a n=1; abort 1", false)] {
        let run = scripted_run(&system, script);
        assert_eq!(Behaviour::replay_run(&system, &run).unwrap().abort(query).is_some(), aborts);
    }
}

#[test]
fn another_tools_receiver_is_enabled_by_its_guard_alone() {
    let bodies = [edges("a -> b { sync go!; }"), edges("a -> b { sync go?; assign n = n + 3; }")];
    let system = xta("int[0,2] n; broadcast chan go;", &[&bodies[0], &bodies[1]], "A, B");
    judge(&system, Rule::Channel, &["abort 0 A>b B>b", "0 A>b ! must fire too"]);
}

#[test]
fn a_step_that_would_abort_is_no_deadlock() {
    for receives in ["", ", a -> c { sync go?; }"] {
        let text = format!(
            "int[0,1] n; chan go; process A() {{ {} }} process B() {{ {} }} system A, B;",
            edges("a -> b { sync go!; }"),
            edges(&format!("a -> b {{ sync go?; assign n = n + 2; }}{receives}")),
        );
        let system = foreign(&text, &["E<> deadlock", "E<> not deadlock"]);
        let run = scripted_run(&system, "stop 0");
        let replayed = Behaviour::replay_run(&system, &run).unwrap();
        let shown: Vec<_> =
            system.properties.values().map(|it| replayed.shows(it).is_some()).collect();
        assert_eq!(shown, [false, true]);
    }
}

#[test]
fn functions_compute_as_in_c() {
    let functions = "int n; int sum(int k) { int i, s = 0; for (i = 1; i <= k; i++) { if (i == 4) return s; s += i; } return -s; }";
    for (term, value) in [
        ("sum(3)", -6),
        ("sum(9)", 6),
        ("(n - 7) / 2", -3),
        ("(n - 7) % 2", -1),
        ("(n + 5 << 2 | 1) ^ 4 & 6", 17),
        ("(n - 7 >> 1) <? 2", -4),
        ("n > 0 ? 1 / n : (n + 2) ** 3", 8),
    ] {
        let system = xta(functions, &[&edges(&format!("a -> b {{ assign n = {term}; }}"))], "A");
        judge(&system, Rule::Edge, &[&format!("0 A>b n={value}")]);
    }
    let endless = xta(
        "int n; void spin() { while (n < 1) {} }",
        &[&edges("a -> b { assign spin(), n = 1; }")],
        "A",
    );
    judge(&endless, Rule::Size, &["0 A>b n=1 ! does not end"]);
}

#[test]
fn a_step_of_higher_rank_goes_first_if_it_can() {
    let high = "state a, b { n == 0 }, c; init a; trans a -> b { guard x >= 2; };";
    let low = edges("a -> b {}, a -> a { assign n = 1; }");
    let system = xta("int n; clock x;", &[&low, high], "A < B");
    judge(
        &system,
        Rule::Priority,
        &["1 A>b", "2 B>b; 2 A>b", "1 A>a n=1; 2 A>b", "2 A>b ! `B: a -> b`"],
    );
    let bodies = [edges("a -> b { sync go!; }"), edges("a -> b {}")];
    let system = xta(
        "int n; broadcast chan go; chan priority default < go;",
        &[&bodies[0], &bodies[1]],
        "A < B",
    );
    judge(&system, Rule::Priority, &["1 A>b; 1 B>b", "1 B>b ! has priority"]);
}

#[test]
fn a_stopwatch_stands_still() {
    let body = "state a, b { x' == 0 }, c; init a; trans a -> b {}, b -> a { guard x < 1000000; }, a -> c { guard x == 3; };";
    let system = xta("int n; clock x;", &[body], "A");
    let scripts = [
        "1 A>b; 5 A>a; 7 A>c",
        "1 A>b; 2 A>a; 3 A>c ! x = 2",
        "1 A>b; 3 A>a; loop 1 2",
        "1 A>b; 3 A>a; loop 1 3 ! at 3000000,",
    ];
    judge(&system, Rule::Edge, &scripts);
}

fn tchecker(lines: &str) -> System {
    let processes = ["A", "B", "C"]
        .map(|it| format!("process:{it}\nlocation:{it}:a{{initial:}}\nlocation:{it}:b\n"));
    let start = "system:s\nevent:e\nevent:f\nclock:1:x\nclock:1:y\nclock:1:z\nint:1:0:9:1:n\n";
    foreign(&format!("{start}{}{}\n", processes.concat(), lines.replace("; ", "\n")), &[])
}

#[test]
fn a_vector_takes_its_members_in_its_own_order() {
    let system = tchecker(
        "edge:A:a:b:e{do:n=n*3}; edge:B:a:b:e{do:n=n+1}; edge:C:a:b:e; edge:C:a:b:f; sync:B@e:A@e:C@e?",
    );
    let scripts = [
        "0 A>b B>b C>b n=6",
        "0 C>b#2; 0 A>b B>b n=6",
        "0 A>b B>b n=6 ! fit no `sync`",
        "0 B>b C>b n=2 ! fit no `sync`",
    ];
    judge(&system, Rule::Channel, &scripts);
    judge(&system, Rule::Edge, &["0 A>b B>b C>b n=4 ! must be 6"]);
    let both =
        tchecker("edge:A:a:b:e{do:n=n*3}; edge:B:a:b:e{do:n=n+1}; sync:B@e:A@e; sync:A@e:B@e");
    judge(&both, Rule::Edge, &["0 A>b B>b n=6", "0 A>b B>b n=4"]);
}

#[test]
fn clocks_that_swap_drift_together() {
    // On every second turn x holds the clock that was set 5 ahead.
    let swapping = |bound| {
        tchecker(&format!(
            "edge:A:a:b:e{{do:x=y+5}}; edge:A:b:b:e{{provided:x<{bound}:do:z=x+0;x=y+0;y=z+0}}"
        ))
    };
    judge(&swapping(1_000_000), Rule::Edge, &["0 A>b; 1 A>b; loop 1 1 ! at 999995,"]);
    judge(&swapping(1_000_001), Rule::Edge, &["0 A>b; 1 A>b; loop 1 1 ! at 999997,"]);
}
