//! The shortest and the fastest trace against enumeration.

use std::sync::Arc;

use super::check;
use crate::base::{Id, Stop, Time};
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::{Position, Run};
use crate::model::{PropertyId, System};
use crate::readers::tam::elaborate::system;
use crate::testing::{Case, Shape, all_prefixes, all_runs, cases, pick, random_run, time};
use crate::verify::{Checker, Settings, TraceChoice};

fn find(system: &System, id: PropertyId, trace: TraceChoice) -> Option<Position> {
    let checker = Checker::new(Arc::new(system.clone()), Settings { trace, ..Settings::default() });
    let finding = checker.check(id, &[], &Stop::default()).unwrap();
    let witness = finding.witness?;
    assert_eq!(finding.advice, [""; 0]);
    Some(witness.at)
}

/// The model with a question about where the last states of a random run are, which is likely far.
fn ask_about_a_late_state(case: &mut Case, question: &str) -> Option<String> {
    let Case { system, rng, .. } = case;
    let run = random_run(rng, system, system.step, 8)?;
    let state = pick(rng, &run.states[run.states.len() / 2..]);
    let places = system
        .automata
        .iter()
        .map(|(id, it)| format!("{}.{}", it.name, it.locations[state.locations[id]].name));
    Some(case.text.clone() + &question.replace('@', &Vec::from_iter(places).join(" and ")))
}

/// How many models it was tried on, and on how many a least trace was better than the first.
fn challenge(
    shapes: &[Shape],
    questions: &[&str],
    list_runs: fn(&mut Case) -> Vec<Run>,
) -> (usize, usize) {
    let (id, mut tried, mut bettered) = (PropertyId::new(1), 0, 0);
    for mut case in cases(20, shapes) {
        let question = *pick(&mut case.rng, questions);
        let Some(text) = ask_about_a_late_state(&mut case, question) else { continue };
        let (system, runs) = (system(&text), list_runs(&mut case));
        let choices = [TraceChoice::Any, TraceChoice::Shortest, TraceChoice::Fastest];
        let [Some(any), Some(shortest), Some(fastest)] = choices.map(|it| find(&system, id, it))
        else {
            continue;
        };
        let property = &system.properties[id];
        let shows = |run| Behaviour::replay_as(&system, run, property).ok()?.shows(property);
        // A time that is not whole is only near the least.
        let slack = if fastest.time.denominator() == 1 { Time::ZERO } else { time("1") };
        for other in runs.iter().filter_map(shows).chain([any, shortest, fastest]) {
            assert!(shortest.state <= other.state, "{shortest:?} {other:?}\n{text}");
            assert!(fastest.time <= other.time + slack, "{fastest:?} {other:?}\n{text}");
        }
        tried += 1;
        bettered += usize::from(shortest.state < any.state || fastest.time < any.time);
    }
    (tried, bettered)
}

#[test]
fn no_run_comes_to_the_state_of_a_query_in_fewer_steps_or_sooner() {
    let shapes = [Shape::QUERIES, Shape::QUERIES, Shape { dense: false, ..Shape::QUERIES }];
    let questions =
        ["query far: E<> @;", "query far: A[] not (@);", "query far: E<> @ or deadlock;"];
    let list_runs =
        |it: &mut Case| all_prefixes(&it.system, it.system.step / 2, it.system.step * 8, 250);
    let (tried, bettered) = challenge(&shapes, &questions, list_runs);
    assert!(tried > 10, "{tried} {bettered}");
}

#[test]
fn no_behaviour_comes_to_the_state_of_a_property_in_fewer_steps_or_sooner() {
    let list_runs = |Case { system, rng, .. }: &mut Case| {
        let random =
            (0..20).filter_map(|it| random_run(rng, system, system.step / (1 + it % 2), 8));
        let is_tiny = system.automata.len() == 1 && system.has_delta();
        random.chain(if is_tiny { all_runs(system, system.step, 4) } else { Vec::new() }).collect()
    };
    let questions = ["reachable far: @;", "property far: not (@);"];
    let (tried, bettered) = challenge(&[Shape::DENSE, Shape::AUTOMATA], &questions, list_runs);
    assert!(tried > 10, "{tried} {bettered}");
}

#[test]
fn a_short_way_counts_although_a_longer_one_subsumes_it_but_not_if_time_then_stops() {
    let model = "automaton P { clock x; location a, b, c, m, e, bad; initial a;
        invariant bad: x <= 100 or not jammed;
        a -> b; a -> m when x >= 50; b -> m when x > 20; m -> e; e -> bad when x <= 90;
        a -> bad when x >= 10 do jammed = true; } var jammed : bool = false;";
    let least = |question: &str, trace| {
        let finding =
            check(&format!("{model} {question};"), Settings { trace, ..Settings::default() });
        assert_eq!(finding.advice, [""; 0]);
        finding.witness.unwrap().at
    };
    assert_eq!(least("query q: E<> P.bad", TraceChoice::Shortest).state, 1);
    assert_eq!(least("query q: E<> P.bad", TraceChoice::Fastest).time, time("10"));
    for question in ["query q: E<> P.bad and not jammed", "property p: not P.bad"] {
        assert_eq!(least(question, TraceChoice::Shortest).state, 3);
        let soonest = least(question, TraceChoice::Fastest).time;
        assert!(time("20") < soonest && soonest < time("21"), "{soonest}");
    }
}

#[test]
fn with_stopwatches_a_time_between_two_units_is_not_called_the_fastest() {
    let text = "automaton P { clock x, y, w, u; location a, b, c, e, d; initial a;
        invariant a: w <= 1 and u' == 0; invariant b: w <= 1 and x' == 0 and y' == 0;
        invariant c: x <= 1 and y' == 0; invariant e: y <= 1;
        a -> b; b -> c when w == 1; c -> e when x == 1; e -> d when y == 1 and u >= 1; }
        query q: E<> P.d;";
    let finding = check(text, Settings { trace: TraceChoice::Fastest, ..Settings::default() });
    assert!(
        finding.advice[0].starts_with("This trace may not be the fastest"),
        "{:?}",
        finding.advice
    );
}
