//! Properties of random networks: each trace is replayed, and each proof is challenged.

use std::time::Duration;

use super::{QUICK, ask, ask_engine};
use crate::engines::{Answer, Engine, Goal};
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::Run;
use crate::readers::tam::elaborate::system;
use crate::testing::{Case, Shape, all_runs, cases, random_run};

fn violates(case: &Case, run: &Run) -> bool {
    let behaviour = Behaviour::replay(&case.system, run)
        .unwrap_or_else(|defect| panic!("{defect}\n{}\n{run:?}", case.text));
    behaviour.find(case.formula, false).is_some()
}

/// Whether zones prove the property, or None if they do not decide it.
fn decide(case: &mut Case, time: Duration) -> Option<bool> {
    match ask_engine(Engine::Zones, time, &case.system, case.goal, &case.text) {
        Answer::Found { run, .. } => assert!(violates(case, &run), "{}\n{run:?}", case.text),
        Answer::Impossible { .. } => {
            for parts in [1, 2, 3, 4].repeat(5) {
                let run = random_run(&mut case.rng, &case.system, case.system.step / parts, 8);
                assert!(
                    !run.as_ref().is_some_and(|it| violates(case, it)),
                    "a wrong proof:\n{}\n{run:?}",
                    case.text
                );
            }
            return Some(true);
        }
        other => {
            println!("// {other:?}\n{}", case.text);
            return None;
        }
    }
    Some(false)
}

/// How many are proved, violated and undecided.
fn count(cases: impl Iterator<Item = Case>, time: Duration) -> [usize; 3] {
    let decisions: Vec<_> = cases.map(|mut case| decide(&mut case, time)).collect();
    [Some(true), Some(false), None].map(|kind| decisions.iter().filter(|&&it| it == kind).count())
}

const DENSE: [Shape; 4] = [
    Shape { dense: true, ..Shape::AUTOMATA },
    Shape { dense: true, ..Shape::LOGIC },
    Shape::DENSE,
    Shape { off_delta: true, ..Shape::DENSE },
];

#[test]
fn no_random_behaviour_contradicts_a_proof() {
    let [proved, violated, undecided] = count(cases(80, &DENSE), QUICK);
    assert!(proved > 15 && violated > 15, "{proved} {violated} {undecided}");
}

#[test]
fn no_behaviour_with_stopwatches_contradicts_a_proof() {
    let shapes = [DENSE[0], Shape { extras: false, ..Shape::DENSE }];
    let shapes = shapes.map(|shape| Shape { stopwatches: true, ..shape });
    let [proved, violated, undecided] = count(cases(60, &shapes), QUICK / 3);
    assert!(proved > 10 && violated > 10, "{proved} {violated} {undecided}");
}

#[test]
fn a_bound_on_a_clock_that_stands_still_is_no_deadline() {
    let text =
        "automaton A { clock e, t; location a, b; initial a; invariant a: e <= 1 and e' == 0;
        a -> b when t <= 2; } property leaves: eventually A.b;";
    let system = system(text);
    let goal = Goal::Formula(system.properties.values().next().unwrap().formula, false);
    assert!(matches!(ask(&system, goal, text), Answer::Found { .. }));
}

#[test]
fn a_clock_whose_rate_is_undefined_stands_still() {
    let text =
        "var n : 0..1, on[1..1] : bool = true; automaton A { clock e, t; location a, b; initial a;
        invariant a: e' == on[n]; a -> b when t > 1 and e == 0; } property stays: A.a;";
    let system = system(text);
    let goal = Goal::Formula(system.properties.values().next().unwrap().formula, false);
    assert!(matches!(ask(&system, goal, text), Answer::Found { .. }));
}

#[test]
fn no_short_behaviour_of_a_small_network_contradicts_a_proof() {
    let small =
        Shape { automata: 2, signals: 0, assumptions: false, max_constant: 2, ..Shape::DENSE };
    for mut case in cases(60, &[small, Shape { dense: false, ..small }]) {
        if decide(&mut case, QUICK) == Some(true) {
            let wrong = all_runs(&case.system, case.system.step, 2)
                .into_iter()
                .find(|run| violates(&case, run));
            assert_eq!(wrong, None, "a wrong proof:\n{}", case.text);
        }
    }
}

/// How many answers of the sampled engines could be held against those of zones.
fn compare_engines(cases: impl Iterator<Item = Case>) -> usize {
    let mut compared = 0;
    for mut case in cases {
        // Only a trace can contradict a proof, and only a proof a trace.
        let Some(is_proved) = decide(&mut case, QUICK) else { continue };
        for engine in [Engine::Ic3].into_iter().chain(is_proved.then_some(Engine::Z3)) {
            match ask_engine(engine, QUICK / 3, &case.system, case.goal, &case.text) {
                Answer::Found { run, .. } => {
                    assert!(!is_proved, "a wrong proof:\n{}\n{run:?}", case.text)
                }
                Answer::Impossible { .. } => assert!(is_proved, "{}", case.text),
                _ => continue,
            }
            compared += 1;
        }
    }
    compared
}

#[test]
fn each_sampled_engine_agrees_on_its_own() {
    let shapes = [Shape::AUTOMATA, Shape::LOGIC, Shape::NETWORK, Shape::EVERYTHING];
    assert!(compare_engines(cases(60, &shapes)) > 20);
}

#[test]
fn all_engines_agree_on_choices() {
    assert!(compare_engines(cases(20, &[Shape { choices: true, ..Shape::NETWORK }])) > 5);
    let [proved, violated, _] = count(cases(40, &[Shape { choices: true, ..Shape::DENSE }]), QUICK);
    assert!(proved > 5 && violated > 5, "{proved} {violated}");
}

#[test]
fn a_choice_is_undefined_only_by_its_test_and_its_chosen_side() {
    let cases = [
        ("(if n > 0 then 2 / n else 1) > 0", true),
        ("(if 2 / n > 5 then 1 else 1) == 1", false),
        ("(if not T[n] > 5 then 1 else 1) == 1 iff n > 0", true),
        ("min(T[n], 0) == 0 iff n > 0", true),
        ("max(n, 1) + min(n, 1) == sum i in 0..1: if i == 0 then n else 1", true),
    ];
    for (formula, holds) in cases {
        let text =
            format!("delta 1; const T[1..2] = {{1, 2}}; signal n : 0..2; property p: {formula};");
        let system = system(&text);
        let goal = Goal::Formula(system.properties.values().next().unwrap().formula, false);
        for engine in [Engine::Zones, Engine::Ic3] {
            match ask_engine(engine, 20 * QUICK, &system, goal, &text) {
                Answer::Impossible { .. } if holds => {}
                Answer::Found { .. } if !holds => {}
                other => panic!("{other:?} from {engine:?}: {text}"),
            }
        }
    }
}

#[test]
#[ignore = "takes minutes; it gives the figures in docs/zones.md"]
fn share_of_undecided_models_with_no_delta() {
    let [proved, violated, undecided] = count(cases(1_000, &DENSE), Duration::from_secs(10));
    println!("{proved} proved, {violated} violated, {undecided} undecided");
    assert!(99 * undecided <= proved + violated);
}
