//! Small questions whose answers are known by hand, each at a corner of the semantics.

use std::sync::Arc;
use std::time::Duration;

use super::{ask, ask_engine};
use crate::base::{Halt, Id, Stop};
use crate::engines::zones::product::{Objective, Rules};
use crate::engines::zones::testers::{Overflow, Precision, Sought};
use crate::engines::{Answer, Engine, Goal, Notes, Question, Settings, decide};
use crate::model::PropertyId;
use crate::network::Transitions;
use crate::testing::foreign;

/// `run` if a run settles the first question, `none` if there is none, or else the values.
fn answer(text: &str, queries: &[&str]) -> String {
    let (system, id) = (foreign(text, queries), PropertyId::new(0));
    match ask(&system, Goal::of(&system, id), text) {
        Answer::Found { .. } => "run".to_owned(),
        Answer::Impossible { .. } => "none".to_owned(),
        Answer::Measured { values, .. } => {
            let value = values[0].value.map_or("inf".to_owned(), |it| it.to_string());
            if values[0].attained || values[0].value.is_none() {
                value
            } else {
                format!("nearly {value}")
            }
        }
        _ => "undecided".to_owned(),
    }
}

#[test]
fn a_window_in_the_past_may_lie_inside_another() {
    assert_eq!(answer("signal s; reachable r: once[3,6] once[1,2] s;", &[]), "run");
    assert_eq!(answer("signal s; property h: historically[3,6] historically[1,2] s;", &[]), "run");
    assert_eq!(
        answer("signal s; reachable r: once[3,6] once[1,2] s and not once[4,8] s;", &[]),
        "none"
    );
}

#[test]
fn a_signal_that_nothing_reads_can_use_up_the_gap() {
    let model = "automaton P { clock x; location a, b; initial a; invariant a: x <= 2; a -> b when x >= 2; b -> b; }";
    for query in ["A[] not deadlock", "A<> P.b"] {
        assert_eq!(answer(&format!("delta 1; signal s; {model} query q: {query};"), &[]), "run");
        assert_eq!(answer(&format!("delta 1; {model} query q: {query};"), &[]), "none");
    }
}

#[test]
fn an_instant_at_which_a_step_mends_an_invariant_is_no_state() {
    let model = "delta 1; clock x; automaton P { location a; initial a; invariant a: x < 5; }
        automaton Q { location a; initial a; a -> a when x >= 5 reset x; }";
    assert_eq!(answer(&format!("{model} query q: E[] x < 5;"), &[]), "run");
    assert_eq!(answer(&format!("{model} query q: E<> x >= 5;"), &[]), "none");
}

#[test]
fn a_clock_that_stands_still_keeps_its_bound_for_ever() {
    let model = "clock x; process P() { state a { x' == 0 }; init a; } system P;";
    assert_eq!(answer(model, &["E[] x <= 5"]), "run");
    assert_eq!(answer(model, &["sup: x"]), "0");
}

#[test]
fn with_stopwatches_a_bound_that_is_not_attained_may_be_too_loose() {
    let model = "clock x, y, z, u;
        process P() { state a { z' == 0 }, b { y' == 0 && u' == 0 }, c { y' == 0 }, d { y' == 0 }; init a;
          trans a -> b { }, b -> c { guard x == 1; }, c -> d { guard z == 1 && u < 1; }; } system P;";
    assert_eq!(answer(model, &["sup{P.d}: y"]), "undecided");
}

#[test]
fn an_extreme_may_lie_far_beyond_the_constants_or_nowhere() {
    let model = |rest: &str| {
        format!(
            "clock t; automaton A {{ clock x; var n : 0..50 = 0; location a, b; initial a; invariant a: x < 2;
               a -> a when x >= 1 and n < 50 reset x {rest}; a -> b when n == 50; }}"
        )
    };
    assert_eq!(answer(&(model("do n = n + 1") + "query q: sup{A.a}: t;"), &[]), "nearly 102");
    assert_eq!(answer(&(model("do n = n + 1") + "query q: inf{A.b}: t;"), &[]), "50");
    assert_eq!(answer(&(model("do n = n + 1") + "query q: sup: t;"), &[]), "inf");
    assert_eq!(answer(&(model("") + "query q: sup{A.a}: t;"), &[]), "inf");
}

#[test]
fn a_cycle_counts_only_if_time_can_go_on_in_it() {
    let model = |members: &str| {
        format!("automaton A {{ clock x, y; location a; initial a; {members} }} reachable r: true;")
    };
    assert_eq!(answer(&model("invariant a: x <= 1; a -> a reset y;"), &[]), "none");
    assert_eq!(answer(&model("invariant a: x <= 0; a -> a reset x;"), &[]), "none");
    assert_eq!(answer(&model("invariant a: x <= 1; a -> a reset x = 1;"), &[]), "none");
    assert_eq!(answer(&model("invariant a: x <= 1; a -> a reset x;"), &[]), "run");
}

#[test]
fn a_run_whose_delays_must_shrink_for_ever_has_no_trace() {
    let model = "automaton A { clock x, y; location a, b, c; initial a; live;
        a -> b when x > 0 and x < 1 reset y; b -> c when x == 1 reset x; c -> b when y < 1 and x > 0 reset y; }
        reachable r: true;";
    assert_eq!(answer(model, &[]), "undecided");
}

#[test]
fn a_window_that_an_open_stretch_starts_is_open_too() {
    let model = "broadcast chan c; automaton S { clock x; location a, b, d; initial a;
        invariant a: x <= 1; invariant b: x <= 2;
        a -> b when x == 1 reset x; b -> d when x == 2 send c; }";
    let ask = |window| {
        let never = format!("assume n: S.b implies always{window} always[2,3] not c;");
        answer(&format!("{model} {never} reachable r: S.d;"), &[])
    };
    assert_eq!([ask("(0,2]"), ask("[0,2]")], ["run", "none"]);
}

#[test]
fn testers_with_very_many_ways_obey_a_stop() {
    let system = foreign(
        "signal p; const N = 12; var v[1..N] : bool;
         assume a: forall i in 1..N: eventually[0,i] p or eventually[0,i] v[i];",
        &[],
    );
    let rules = Rules {
        assumptions: true,
        faults: false,
        precision: Precision { capacity: 1, overflow: Overflow::Loosen },
    };
    let (objective, stop) = (Objective::Behaviours(Sought::Nothing, rules), Stop::default());
    let mut space = objective.space(&system, &stop).unwrap();
    stop.raise();
    assert_eq!(space.start(&mut Transitions::default()), Err(Halt::Stopped));
}

#[test]
fn the_winner_of_a_race_has_its_proof_checked() {
    // Both are too large for the plain search alone, and their broadcasts and loops look for a stop.
    let whole = foreign(include_str!("../../../../examples/csma.tam"), &[]);
    let abstracted = foreign(
        "bool wait() { for (i : int[0,9000]) { } return true; }
         process Q() { clock x; int[0,60] n; state a; init a;
           trans a -> a { guard n < 60 && x >= 1 && wait(); assign n++, x = 0; }; }
         process P(const int[0,11] i) { clock y; state a, b; init a; trans a -> b { guard y > i; }; }
         system P, Q;",
        &["A[] Q.n <= 60"],
    );
    for system in [whole, abstracted] {
        let goal = Goal::of(&system, PropertyId::new(0));
        let answer = ask_engine(Engine::Zones, Duration::MAX, &system, goal, "");
        assert!(matches!(answer, Answer::Impossible { certified: true }), "{answer:?}");
    }
}

#[test]
fn earlier_zones_say_nothing_of_what_they_did_not_follow() {
    let model = "signal s; signal level : 0..3;
        automaton A { clock x, y; location a, b; initial a; invariant a: x <= 2; a -> b when x >= 1 reset y; }
        query all: A[] true;";
    for later in
        ["level == 3", "A.b and A.x - A.y == 2", "A.b and A.y > 7", "A.a and A.x > 1", "deadlock"]
    {
        let system = Arc::new(foreign(&format!("{model} query q: E<> {later};"), &[]));
        let notes = Notes::default();
        let [_, answer] = [0, 1].map(|at| {
            let goal = Goal::Query(PropertyId::new(at));
            let question =
                Question::new(system.clone(), goal, Settings::default(), Stop::default());
            decide(Question { notes: notes.clone(), ..question }).unwrap().answer
        });
        assert!(matches!(answer, Answer::Found { .. }), "{later}");
    }
}

#[test]
fn bystanders_neither_hide_a_run_nor_make_a_proof_by_keeping_still() {
    let model = |guard: &str| {
        format!(
            "var open : bool = false;
             automaton B[i in 1..9] {{ clock x; location a, b, c; initial a;
               a -> b when x >= i reset x; b -> c when x <= i; c -> a; }}
             automaton Key {{ location a, b; initial a; a -> b when Door.near do open = true; }}
             automaton Door {{ location a, near, trap, past; var n : 0..9 = 0; initial a;
               a -> a when n < 9 do n = n + 1; a -> trap; trap -> past when n > 9; a -> near when n == 9;
               near -> past when {guard}; }}
             query q: E<> Door.past;"
        )
    };
    assert_eq!([model("true"), model("open")].map(|it| answer(&it, &[])), ["run", "run"]);
}

#[test]
fn operands_that_assign_keep_their_order_under_symmetry() {
    let model = |first: &str, second: &str| {
        let process = |name: &str, value: &str| {
            format!(
                "process {name}() {{ state s, t; init s;
                   trans s -> t {{ guard !busy && n == 6000; assign yes = true, no = {value}, busy = true; }}; }}"
            )
        };
        format!(
            "bool a, yes, no, busy; int[0,6000] n;
             bool f() {{ a = no; return busy; }} bool g() {{ a = yes; return busy; }} {} {}
             process Z() {{ state z; init z; trans z -> z {{ guard n < 6000; assign n++; }}; }}
             system P, Q, Z;",
            process("P", first),
            process("Q", second)
        )
    };
    for (first, second) in [("f() && g()", "g() && f()"), ("!f() || !g()", "!g() || !f()")] {
        let system = foreign(&model(first, second), &["E<> a"]);
        let goal = Goal::of(&system, PropertyId::new(0));
        let answer = ask_engine(Engine::Zones, Duration::MAX, &system, goal, first);
        assert!(matches!(answer, Answer::Found { .. }), "{first}");
    }
}
