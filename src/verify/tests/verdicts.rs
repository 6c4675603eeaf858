//! Models whose verdict is known by construction.

use std::sync::Arc;

use super::{check, sampled};
use crate::base::{Halt, Id, Stop, Time};
use crate::engines::Answer;
use crate::model::PropertyId;
use crate::verify::Verdict::{self, *};
use crate::verify::rules::{Asked, without_trace};
use crate::verify::{Checker, Engine, Finding, Form, Method, Settings};

/// Zones would win the race, so each kind of engine answers alone.
fn verdict(text: &str) -> Verdict {
    let verdict = check(text, only(Engine::Zones)).verdict;
    assert_eq!(check(text, sampled()).verdict, verdict, "{text}");
    verdict
}

fn within(bound: u32) -> Settings {
    Settings { method: Method::Bounded, bound: Some(bound), ..Settings::default() }
}

fn only(engine: Engine) -> Settings {
    Settings { engines: vec![engine], ..Settings::default() }
}

fn server(live: &str, question: &str) -> String {
    format!(
        "delta 1; automaton S {{ location idle, busy, done; initial idle; {live}
           idle -> busy; busy -> done; done -> idle; }} {question};"
    )
}

const SLOW: &str =
    "delta 1; automaton A { clock x; location a, b; initial a; a -> b when x >= 40; }";

#[test]
fn an_unbounded_response_needs_live() {
    let response = "property p: S.busy implies eventually S.idle";
    assert_eq!(verdict(&server("live busy, done;", response)), Proved);
    assert_eq!(verdict(&server("live busy;", response)), Violated);
    assert_eq!(verdict(&server("live;", "property p: always eventually S.done")), Proved);
    assert_eq!(verdict(&server("live;", "property p: eventually always S.idle")), Violated);
}

#[test]
fn a_reachable_is_witnessed_unreachable_or_open() {
    assert_eq!(verdict(&server("", "reachable r: S.done")), Witnessed);
    assert_eq!(
        verdict(&server("", "reachable r: S.done and historically not S.busy")),
        Unreachable
    );
    assert_eq!(check(&format!("{SLOW} reachable r: A.b;"), within(20)).verdict, Inconclusive);
}

#[test]
fn a_short_bound_is_never_a_proof() {
    let model = format!("{SLOW} property p: A.a;");
    assert_eq!(check(&model, within(20)).verdict, Bounded);
    assert_eq!(check(&model, Settings { bound: Some(20), ..Settings::default() }).verdict, Bounded);
    for settings in [sampled(), Settings::default()] {
        assert!(check(&model, settings).witness.unwrap().at.time >= crate::testing::time("40"));
    }
}

#[test]
fn a_model_with_no_behaviour_proves_nothing() {
    let none =
        "delta 1; signal p; assume on: p; assume off: eventually not p; assume idle: p or not p;";
    let finding = check(&format!("{none} property q: false;"), Settings::default());
    assert_eq!((finding.verdict, finding.bound), (Vacuous, None));
    assert_eq!(
        finding.advice[0],
        "These conflict, and no fewer do: the assumption on (line 1) and the assumption off (line 1)."
    );
}

#[test]
fn a_conflict_is_named_without_z3_too() {
    let model = "delta 1; signal p;
        automaton A { clock x; location a, b; initial a; invariant a: x <= 3;
          a -> b when x >= 6;
          b -> a when p; } assume on: p; property q: false;";
    let finding = check(model, only(Engine::Ic3));
    assert_eq!(
        finding.advice[0],
        "These conflict, and no fewer do: the guard of A: a -> b (line 3) and the invariant of A.a (line 2)."
    );
}

#[test]
fn each_sampled_engine_works_alone() {
    for (engine, best) in [(Engine::Z3, Bounded), (Engine::Ic3, Proved)] {
        for (live, verdict) in [("live busy, done;", best), ("live busy;", Violated)] {
            let model = server(live, "property p: S.busy implies eventually S.idle");
            let finding = check(&model, only(engine));
            assert_eq!((finding.verdict, finding.engine), (verdict, Some(engine)));
            assert_eq!(finding.certified, (verdict == Proved).then_some(true));
        }
    }
}

#[test]
fn a_trace_serves_the_later_properties_that_it_breaks() {
    let model = server("", "property p: not S.done; property q: not S.busy; property r: true");
    let system = Arc::new(crate::readers::tam::elaborate::system(&model));
    let checker = Checker::new(system.clone(), Settings::default());
    let findings = system.properties.map(|id, _| checker.check(id, &[], &Stop::default()).unwrap());
    let reused = |it: &Finding| it.method.as_deref() == Some("replay of an earlier trace");
    let seen: Vec<_> = findings.values().map(|it| (it.verdict, reused(it))).collect();
    assert_eq!(seen, [(Violated, false), (Violated, true), (Proved, false)]);
}

#[test]
fn a_run_that_cannot_go_on_is_no_violation() {
    let model =
        "delta 1; automaton A { clock x; location a, trap; initial a; invariant trap: x <= 9;
                   a -> trap reset x; } property p: A.a;";
    assert_eq!(verdict(model), Proved);
}

#[test]
fn a_tie_that_misses_the_anchor_is_proved() {
    // The three gaps add up to more than 3, whatever the offset of the first change.
    let model = "delta 1; automaton A { clock x, y; location a, b, c, d, e; initial a;
                   a -> b reset x, y; b -> c when y > 2; c -> d when x <= 3; d -> e; }
                 property p: not (A.e and historically[0,2] A.e);";
    let finding = check(model, only(Engine::Ic3));
    assert_eq!(
        (finding.verdict, finding.method.unwrap().as_str()),
        (Proved, "IC3 on the ordered view")
    );
}

#[test]
fn a_stopped_check_gives_no_verdict() {
    let system = crate::readers::tam::elaborate::system(&server("", "property p: true"));
    let stop = Stop::default();
    stop.raise();
    let finding =
        Checker::new(Arc::new(system), Settings::default()).check(PropertyId::new(0), &[], &stop);
    assert_eq!(finding.unwrap().verdict, Timeout);
}

#[test]
fn a_violation_at_time_zero_is_found() {
    for settings in [sampled(), Settings::default()] {
        let finding = check("delta 1; signal p; property q: just_before (p or not p);", settings);
        assert_eq!(finding.witness.unwrap().at.time, Time::ZERO);
    }
}

#[test]
fn a_receiver_is_enabled_whatever_unrelated_edges_write() {
    let model = |start: u32, question: &str| {
        format!(
            "delta 1; broadcast chan b; var v : 0..1 = {start};
             automaton S {{ clock x; location a, z; initial a; a -> z when x == 2 send b; }}
             automaton E {{ clock y; location a, z; initial a; a -> z when y == 2 do v = 1 - v; }}
             automaton R {{ location a, z; initial a; a -> z receive b do v = v + 1; }}
             reachable r: {question};"
        )
    };
    assert_eq!(verdict(&model(1, "S.z and E.z and R.a")), Witnessed);
    assert_eq!(verdict(&model(0, "S.z and E.z")), Unreachable);
}

#[test]
fn the_papers_checks_do_not_clear_a_bound_that_a_violation_just_fits() {
    let model = "delta 1; automaton A { location a, b; initial a; a -> b; } property p: A.a;";
    let settings = Settings { method: Method::Approximation, ..within(2) };
    assert_eq!(check(model, within(2)).verdict, Violated);
    assert_eq!(check(model, settings).verdict, Inconclusive);
}

#[test]
fn a_search_that_is_cut_short_passes_only_beyond_the_bound_that_it_owed() {
    let system = crate::readers::tam::elaborate::system("delta 1;");
    let run = crate::testing::scripted_run(&system, "loop 1 1");
    let verdict = |given, ample, halt| {
        let cut_short = Answer::Unfinished { cleared: Some(256), halt };
        let exists = Answer::Found { run: run.clone(), bound: Some(8) };
        without_trace(&cut_short.into(), &exists, Asked { reachable: false, given, ample }).verdict
    };
    assert_eq!(verdict(None, 256, Halt::Stopped), Bounded);
    assert_eq!(verdict(None, 90_000, Halt::Stopped), Timeout);
    assert_eq!(verdict(None, 90_000, Halt::GaveUp("too large".to_owned())), Inconclusive);
    assert_eq!(verdict(Some(300), 32, Halt::Stopped), Timeout);
}

#[test]
fn a_loop_may_be_as_long_as_the_common_multiple_of_the_periods() {
    let model = "delta 1; automaton T[p in 9..11] { clock x; location a; initial a;
                   invariant a: x <= p; a -> a when x >= p reset x; } property q: not T[9].a;";
    for settings in [sampled(), Settings::default()] {
        assert_eq!(
            check(model, settings).witness.unwrap().run.period(),
            crate::testing::time("990")
        );
    }
}

#[test]
fn a_trace_fits_the_bound_as_it_is_written() {
    let swinging =
        "invariant a, b: x <= 10; a -> b when x == 10 reset x; b -> a when x == 10 reset x;";
    for (edges, bound) in [(swinging, 21), ("a -> b;", 2)] {
        let model = format!(
            "delta 1; automaton A {{ clock x; location a, b; initial a; {edges} }} property p: A.a;"
        );
        let length = check(&model, within(bound)).witness.unwrap().run.length();
        assert!(length <= crate::testing::time(&bound.to_string()), "{length}");
    }
}

#[test]
fn a_goal_nested_hundreds_deep_gives_a_small_circuit() {
    let formula = "eventually[0,2] always[0,1] ".repeat(200);
    let model = format!("delta 1; signal p; assume on: p; property q: {formula} p;");
    let checker =
        Checker::new(Arc::new(crate::readers::tam::elaborate::system(&model)), Settings::default());
    assert!(
        checker.emit(PropertyId::new(0), Form::Aiger, &Stop::default()).unwrap().len() < 2_000_000
    );
}

#[test]
fn a_guard_that_the_loop_never_uses_need_not_settle() {
    let settings = Settings { method: Method::Approximation, ..within(5) };
    assert_eq!(check(&format!("{SLOW} signal s; property p: s;"), settings).verdict, Violated);
}

#[test]
fn a_deadline_counts_as_one_round_of_fairness() {
    let model = "delta 1; automaton A { clock x; location a, b; initial a; invariant b: x <= 200;
                   a -> b reset x; b -> a; } property p: eventually A.a;";
    let checker =
        Checker::new(Arc::new(crate::readers::tam::elaborate::system(model)), Settings::default());
    let circuit = checker.emit(PropertyId::new(0), Form::Aiger, &Stop::default()).unwrap();
    assert!(String::from_utf8_lossy(&circuit).contains("with 1 rounds"));
}

#[test]
fn a_trace_that_replay_gives_up_on_is_inconclusive_and_a_wrong_one_is_an_error() {
    let system = crate::readers::tam::elaborate::system("signal n : 0..3; property p: n == 1;");
    let checker = Checker::new(system.into(), Settings::default());
    let confirm = |script| {
        let run = crate::testing::scripted_run(&checker.system, script);
        checker.confirm(Id::new(0), run, &Stop::default())
    };
    let finding = confirm("1/999999999989 n=2; loop 1 1/999999999959").unwrap();
    assert!(finding.verdict == Inconclusive && finding.witness.is_none());
    assert!(finding.reason.unwrap().contains("too fine"));
    assert!(confirm("2 n=4").is_err());
}

#[test]
fn a_stop_ends_the_replay_of_an_endless_loop_but_not_of_a_short_one() {
    for (limit, verdict) in [("true", Timeout), ("i < 9", Witnessed)] {
        let model = format!(
            "void f() {{ int i; while ({limit}) i = (i + 1) % 99; }}
             process P() {{ state a, b; init a; trans a -> b {{ assign f(); }}; }} system P;"
        );
        let system = crate::testing::foreign(&model, &["E<> P.b"]);
        let run = crate::testing::scripted_run(&system, "0 P>b; stop 0");
        let (checker, stop) = (Checker::new(system.into(), Settings::default()), Stop::default());
        stop.raise();
        assert_eq!(checker.confirm(Id::new(0), run, &stop).unwrap().verdict, verdict);
    }
}

#[test]
fn a_time_or_a_value_that_is_divided_by_a_variable_is_exact() {
    let ask = |bound: &str, question: &str| {
        let text = format!(
            "const SPEED[0..1] = {{30, 77}}; var n : -2..3 = 3; var m : 0..1 = 1;
             automaton P {{ clock x; location run, done; initial run; invariant run: x <= {bound};
               run -> done when x >= {bound}; }} {question};"
        );
        let system = crate::readers::tam::elaborate::system(&text);
        let guard =
            system.automata.values().flat_map(|it| it.edges.values()).find_map(|it| it.guard);
        assert_eq!(system.show(guard.unwrap()), format!("P.x >= {bound}"));
        check(&text, Settings::default())
    };
    for (bound, value) in
        [("10 / n", "10/3"), ("(n + 1) / SPEED[m]", "4/77"), ("1 / (n * n)", "1/9")]
    {
        assert_eq!(ask(bound, "property p: not P.done").verdict, Verdict::Violated);
        for quantity in ["P.x", bound] {
            let found = ask(bound, &format!("query q: sup{{P.run}}: {quantity}")).values[0].value();
            assert_eq!(found.unwrap().to_string(), value, "{quantity}");
        }
    }
}
