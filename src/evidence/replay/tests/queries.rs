//! Which runs answer which queries, and loops against their own unrolling.

use fastrand::Rng;

use super::dense::network;
use crate::base::{Stop, Time};
use crate::evidence::explain::explain;
use crate::evidence::replay::{Behaviour, Grid, Standard, Walker, minimise_for, restore};
use crate::evidence::trace::{Ending, Run, State, read, to_json};
use crate::model::{PropertyKind, QueryKind};
use crate::readers::tam::elaborate::system;
use crate::testing::{Shape, model, random_endings, scripted_run, successors};

/// Each case is a query, a script, and the time at which that run shows it, or `-`.
#[track_caller]
fn assert_shows(declarations: &str, bodies: &[&str], cases: &[[&str; 3]]) {
    for [query, script, expected] in cases {
        let system = network(&format!("{declarations} query q: {query};"), bodies);
        let run = scripted_run(&system, script);
        let replayed = Behaviour::replay_run(&system, &run).unwrap();
        let at = replayed.shows(system.properties.values().next().unwrap());
        assert_eq!(
            at.map_or("-".into(), |it| it.time.to_string()),
            *expected,
            "{query} on {script}"
        );
    }
}

#[test]
fn a_state_is_seen_at_both_ends_of_its_delay() {
    let cases = [
        ["E<> A.a and A.x == 2", "2 A>b; stop 5", "2"],
        ["E<> A.b and A.x >= 0", "2 A>b; stop 5", "5"],
        ["A[] A.x <= 3", "2 A>b", "11/2"],
        ["A[] A.x < 3", "2 A>b; before 5", "-"],
        ["E<> A.y - A.x > 999999999999", "2 A>b; 4 A>b; loop 4 2", "1000000000000"],
    ];
    assert_shows("", &["a -> b reset x; b -> b reset x;"], &cases);
}

#[test]
fn a_deadlock_looks_through_every_delay_that_is_allowed() {
    let deadlock = |declarations, bodies: &[&str], at| {
        assert_shows(declarations, bodies, &[["E<> deadlock", "stop 0", at]])
    };
    assert_shows(
        "",
        &["a -> b when x <= 3;"],
        &[["E<> deadlock", "", "7/2"], ["E<> deadlock", "3 A>b; stop 3", "3"]],
    );
    deadlock("", &["invariant a: x <= 3; a -> b when x >= 3;"], "-");
    deadlock("", &["invariant a: x < 3; a -> b when x >= 3;"], "0");
    deadlock("", &["invariant a: x != 2; a -> b when x >= 3;"], "0");
    deadlock("", &["urgent a; a -> b when x > 0;"], "0");
    deadlock("", &["invariant b: x - y > 3; a -> b reset y;"], "-");
    deadlock("", &["invariant b: y < 3; a -> b when x >= 3;"], "0");
    deadlock("", &["committed a;", "a -> b;"], "0");
    deadlock("signal p;", &["a -> b when p;"], "0");
    deadlock("signal p;", &["invariant b: p; a -> b;"], "-");
    deadlock("chan go;", &["a -> b when x > 2 send go;", "a -> b when x <= 2 receive go;"], "0");
    deadlock("delta 2;", &["a -> b when x <= 2;"], "-");
    deadlock("delta 2;", &["a -> b when x < 2;"], "0");
    let together = ["invariant b: B.b; a -> b;", "invariant b: A.b; a -> b;"];
    deadlock("", &together, "0");
    deadlock("delta 1;", &together, "-");
}

#[test]
fn a_maximal_run_loops_waits_or_is_stuck() {
    let cases = [
        ["E[] A.a", "1 A>a; loop 1 0", "0"],
        ["E[] A.a", "1 p=true; 1 p=false; loop 1 0", "-"],
        ["E[] A.a", "stop 2", "-"],
        ["A<> A.c", "2 A>b; before 5", "0"],
        ["A<> A.c", "2 A>b; stop 4", "-"],
        ["A<> A.x > 4", "2 A>b; before 5", "-"],
        ["A<> A.b", "2 A>c", "0"],
        ["A<> A.x == 1000000", "2 A>c", "-"],
        ["A.b --> A.x <= 3", "2 A>b; before 5", "7/2"],
        ["A.a --> A.b", "2 A>b; before 5", "-"],
        ["A.c --> A.x == 2", "2 A>c; 3 A>c; loop 3 3", "-"],
        ["A.c --> A.x == 2 and A.y < 999999", "2 A>c; 3 A>c; loop 3 3", "1999997/2"],
    ];
    let body = "invariant a: x <= 2; invariant b: x < 5; a -> a; a -> b; a -> c; b -> c when x < 3; c -> c reset x;";
    assert_shows("signal p;", &[body], &cases);
}

fn random_query_model(seed: u64) -> (Rng, String) {
    let mut rng = Rng::with_seed(seed);
    let text = model(&mut rng, &Shape { dense: !seed.is_multiple_of(4), ..Shape::QUERIES });
    (rng, text)
}

/// The first `count` states of the unrolled run.
fn unrolled(run: &Run, count: u128) -> Run {
    let entries = (0..count).map(|state| run.entry(state));
    let states: Vec<State> =
        entries.map(|it| State { time: it.time, ..run.state(it).clone() }).collect();
    Run { ending: Ending::Stop { time: states[states.len() - 1].time, attained: true }, states }
}

#[test]
fn a_loop_is_judged_as_its_unrolling_is() {
    let (mut accepted, mut late) = (0, 0);
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let mut atom = || {
            let (clocks, bound) =
                (["x", "y", "z", "y - x", "z - x", "y - z"][rng.usize(..6)], rng.u32(..40));
            let bound = if clocks == "x" { bound % 4 } else { bound };
            format!("{clocks} {} {bound}", ["<", "<=", "!=", "!=", ">", "=="][rng.usize(..6)])
        };
        let [p, q, r] = [(); 3].map(|_| format!("{} or {} or {}", atom(), atom(), atom()));
        let body = format!("invariant b: {p}; a -> b reset x; b -> a when {q}; a -> a reset z;");
        let system = network(
            &format!("clock z; query q: A[] {};", r.replace('x', "A.x").replace('y', "A.y")),
            &[&body],
        );
        let script =
            format!("{} A>a; 5 A>b; {} A>a; loop 5 {}", rng.u32(..5), rng.u32(5..8), rng.u32(3..5));
        let run = scripted_run(&system, &script);
        let long = unrolled(&run, 60);
        match (Behaviour::replay_run(&system, &run), Behaviour::replay_run(&system, &long)) {
            (Ok(short), Ok(long)) => {
                let query = system.properties.values().next().unwrap();
                let found = short.shows(query);
                assert_eq!(found.is_some(), long.shows(query).is_some(), "{body} {r} {script}");
                assert!(found.is_none_or(|at| !long.holds(query.formula, at)));
                let entry = run.entry(rng.u128(..60));
                assert_eq!(short.clocks(entry), long.clocks(entry));
                accepted += 1;
            }
            (short, long) => {
                let (short, long) = (short.err(), long.err());
                assert_eq!(short, long, "{body} {script}");
                late += usize::from(short.unwrap().time > Some(run.entry(12).time));
            }
        }
    }
    assert!(accepted > 100 && late > 20, "{accepted} accepted, {late} refused late");
}

#[test]
fn deadlocks_agree_with_trying_every_step_after_every_delay() {
    let mut found = [0, 0];
    for seed in 0..120 {
        let (mut rng, text) = random_query_model(seed);
        let system = system(&format!("{text} query stuck: E<> deadlock;"));
        let deadlock = system.properties.values().last().unwrap().formula;
        let runs = random_endings(&mut rng, &system, system.step, 8);
        let Some(run) =
            runs.iter().rfind(|it| matches!(it.ending, Ending::Stop { attained: true, .. }))
        else {
            continue;
        };
        let grid = Grid::new(&system, std::iter::once(system.step / 2)).unwrap();
        let mut walker = Walker::new(&system, grid, run.states[0].clone());
        for state in &run.states[1..] {
            walker = walker.advance(state.time, &state.edges, &state.values).unwrap();
        }
        let replayed = Behaviour::replay_run(&system, run).unwrap();
        for from in [walker.state.time, run.length()] {
            let mut times = (0..16).map(|half| from + system.step / 2 * half);
            let acts = |time: Time| {
                successors(&system, &walker, time).iter().any(|it| !it.state.edges.is_empty())
            };
            let expected = !times.any(acts);
            assert_eq!(replayed.holds(deadlock, run.position(from)), expected, "{text} {run:?}");
            found[usize::from(expected)] += 1;
        }
    }
    assert!(found[0] > 50 && found[1] > 10, "{found:?}");
}

#[test]
fn runs_that_answer_queries_are_tidied_explained_and_saved() {
    let (mut before, mut after) = (0, 0);
    for seed in 0..100 {
        let (mut rng, text) = random_query_model(seed);
        let system = system(&text);
        let (id, goal) = system.properties.iter().next().unwrap();
        let shows = |run: &Run| Behaviour::replay_run(&system, run).unwrap().shows(goal);
        let mut runs = random_endings(&mut rng, &system, system.step / 4, 10).into_iter();
        let Some(run) = runs.rfind(|run| shows(run).is_some()) else { continue };
        let minimised = minimise_for(&system, run.clone(), goal, &Stop::default());
        let (at, replayed) =
            (shows(&minimised).expect(&text), Behaviour::replay_run(&system, &minimised).unwrap());
        assert!(!explain(&replayed, id, at).sentences.is_empty());
        let PropertyKind::Query(query) = goal.kind else { panic!() };
        if matches!(system.queries[query].kind, QueryKind::Possibly)
            && minimised.repeated().is_empty()
        {
            assert_eq!(replayed.end(), Some(at), "{text}");
        }
        let saved =
            read(&system, to_json(&system, &minimised, Some(at)).to_string().as_bytes()).unwrap();
        assert_eq!(
            restore(&system, &saved[0], Standard::Run),
            Ok((minimised.clone(), Vec::new())),
            "{text}"
        );
        (before, after) = (before + run.states.len(), after + minimised.states.len());
    }
    assert!(after * 2 < before, "{after} of {before} states are left");
}
