//! Each strategy, the splitting of conjunctions, and more cores, against the plain search.

use std::num::NonZero;
use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;

use super::QUICK;
use super::reductions::write_family;
use crate::base::{Id, Stop};
use crate::engines::conjuncts::{Parts, split};
use crate::engines::zones::symmetry::list_representatives;
use crate::engines::zones::{answer, cover};
use crate::engines::{Answer, Goal, Question, Reply, Settings, Technique, decide};
use crate::evidence::trace::Ending;
use crate::model::{PropertyId, System};
use crate::readers::tam::elaborate::system;
use crate::testing::{Shape, cases, foreign, pick, seeds, urgent_network};

fn put(system: &Arc<System>, goal: Goal, without: &[Technique], jobs: usize) -> Question {
    let (without, jobs) = (without.to_vec(), NonZero::new(jobs));
    let settings = Settings { without, jobs, certify: true, ..Settings::default() };
    Question::new(system.clone(), goal, settings, Stop::default().within(QUICK))
}

/// Whether the reply has a run, if it settles the question. The run is replayed.
fn has_run(question: &Question, reply: &Reply, text: &str) -> Option<bool> {
    match &reply.answer {
        Answer::Found { run, .. } => {
            let aborts = matches!(run.ending, Ending::Abort { .. });
            assert!(aborts || question.is_met_by(run), "{text}");
            Some(true)
        }
        Answer::Impossible { .. } => Some(false),
        _ => None,
    }
}

fn ask_plainly(system: &Arc<System>, goal: Goal, text: &str) -> Option<bool> {
    let question = put(system, goal, Technique::OPTIONAL, 1);
    let question = Question { stop: question.stop.within(QUICK / 10), ..question };
    has_run(&question, &answer(Technique::Zones, &question).unwrap()?, text)
}

fn list_models(count: u64) -> impl Iterator<Item = (Arc<System>, Goal, String)> {
    let shapes =
        [Shape::DENSE, Shape::QUERIES, Shape::NETWORK, Shape { dense: true, ..Shape::LOGIC }];
    let networks = seeds(count / 2).map(|seed| {
        let (text, query) = urgent_network(&mut Rng::with_seed(seed));
        (foreign(&text, &[query]), format!("{text}\n{query}"))
    });
    let random: Vec<_> = cases(count, &shapes).map(|case| (case.system, case.text)).collect();
    random.into_iter().chain(networks).map(|(system, text)| {
        let goal = Goal::of(&system, PropertyId::new(0));
        (Arc::new(system), goal, text)
    })
}

#[test]
fn no_verdict_depends_on_one_technique_or_on_the_number_of_cores() {
    let mut counts = [0; 2];
    for (system, goal, text) in list_models(16) {
        let Some(plain) = ask_plainly(&system, goal, &text) else { continue };
        for (&left_out, jobs) in Technique::ALL[1..].iter().flat_map(|it| [(it, 1), (it, 4)]) {
            let question = put(&system, goal, &[left_out], jobs);
            let reply = decide(question.clone()).unwrap_or_else(|error| panic!("{error}\n{text}"));
            assert_eq!(
                has_run(&question, &reply, &text),
                Some(plain),
                "without {left_out:?}\n{text}"
            );
        }
        counts[usize::from(plain)] += 1;
    }
    assert!(counts[0] > 3 && counts[1] > 3, "{counts:?}");
}

/// In a race on so small a model, the main search would answer before any of them had started.
#[test]
fn each_helper_on_its_own_agrees_with_the_plain_search() {
    let helpers =
        [Technique::Abstraction, Technique::Slice, Technique::Guided, Technique::RandomWalk];
    let mut counts = [0; 4];
    for (system, goal, text) in list_models(100) {
        let Some(plain) = ask_plainly(&system, goal, &text) else { continue };
        for (helper, count) in helpers.into_iter().zip(&mut counts) {
            let question = put(&system, goal, &[], 1);
            let time = if helper == Technique::RandomWalk {
                Duration::from_millis(20)
            } else {
                QUICK / 10
            };
            let question = Question { stop: question.stop.within(time), ..question };
            let reply = answer(helper, &question).unwrap_or_else(|error| panic!("{error}\n{text}"));
            if let Some(own) = reply.and_then(|it| has_run(&question, &it, &text)) {
                assert_eq!(own, plain, "{helper:?}\n{text}");
                *count += 1;
            }
        }
    }
    assert!(counts.iter().all(|&it| it > 5), "{counts:?}");
}

#[test]
fn a_slice_leaves_out_automata_that_could_merely_fire_at_the_same_instant() {
    let text = include_str!("../../../../examples/concurrent.tam").replace("N = 2", "N = 4");
    let text = text + "reachable both: Run[1].ok2 and once(0,T1) Run[2].ko2;";
    let system = Arc::new(system(&text));
    let goal = Goal::of(&system, system.properties.ids().last().unwrap());
    let question =
        Question { stop: Stop::default().within(QUICK * 20), ..put(&system, goal, &[], 1) };
    let reply = answer(Technique::Slice, &question).unwrap().unwrap();
    assert_eq!(has_run(&question, &reply, &text), Some(true));
    // It ends at its first look for a cycle, in which each policy of walks has a turn.
    let states = question.tally.counts().states;
    assert!(states < 2_000, "{states}");
}

#[test]
fn walks_from_the_start_find_a_behaviour_of_automata_that_assumptions_tie_together() {
    let text = include_str!("../../../../examples/concurrent.tam").replace("N = 2", "N = 4");
    let question = put(&Arc::new(system(&text)), Goal::Behaviour, &[], 1);
    let reply = answer(Technique::Zones, &question).unwrap().unwrap();
    assert_eq!(has_run(&question, &reply, &text), Some(true));
    assert_eq!(question.tally.counts().states, 1);
}

#[test]
fn a_coverage_is_whole_once_all_edges_have_fired_however_many_states_are_left() {
    let text = "var n: 0..1000000000 = 0;
        automaton A { location a, b, c; initial a; a -> b do n = n + 1; b -> a; }
        reachable never: false;";
    let system = Arc::new(system(text));
    let never = system.properties[PropertyId::new(0)].formula;
    let coverage = cover(&put(&system, Goal::Behaviour, &[], 1), never);
    assert_eq!((coverage.is_whole, coverage.fired.len()), (true, 2));
}

#[test]
fn a_conjunction_fails_exactly_if_one_of_each_orbit_of_its_parts_does() {
    let properties = [
        "forall i in 1..N: P[i].l1 implies eventually[0,2] not P[i].l1",
        "forall i in 1..N: P[i].l1 implies eventually[0,1+i%2] not P[i].l1",
        "forall i in 1..N: P[i].l3 implies once P[i].l2",
        "initially always[0,3] forall i in 1..N: P[i].l3 implies once[0,2] id == i",
        "id == 1 implies forall i in 1..N: not P[i].l3 or just_before P[i].l3",
        "forall i in 1..N: always[0,1] not (P[i].l1 and i == 3)",
        "forall i in 1..N: P[i].l0 implies always[0,3] not P[i].l1",
        "forall i in 1..N: P[i].l0 implies eventually[0,5] P[i].l1",
        "not exists i in 1..N: rises(P[i].l3) and not up[i]",
        "eventually[0,1] true and always[0,1] (forall i in 1..N: not P[i].l3 or last != i)",
    ];
    let (mut counts, mut merged) = ([0; 2], 0);
    for mut rng in seeds(50).map(Rng::with_seed) {
        let family = write_family(&mut rng).replace("delta 1;", "");
        let assumed = pick(
            &mut rng,
            &["", "", "assume a: not P[1].l3;", "assume a: forall i in 1..N: not P[i].l3;"],
        );
        let text = format!("{family}\n{assumed} property all: {};", pick(&mut rng, &properties));
        let whole = Arc::new(system(&text));
        let formula = whole.properties[PropertyId::new(1)].formula;
        let parts = split(&whole, (formula, false), Parts::Any).expect(&text);
        let chosen = list_representatives(&parts.system, &parts.formulas, &Stop::default());
        let Some(plain) = ask_plainly(&whole, Goal::Formula(formula, false), &text) else {
            continue;
        };
        let system = Arc::new(parts.system);
        let answers: Option<Vec<_>> = chosen
            .iter()
            .map(|&it| ask_plainly(&system, Goal::Formula(it, false), &text))
            .collect();
        if let Some(answers) = answers {
            assert_eq!(answers.contains(&true), plain, "{text}");
            counts[usize::from(plain)] += 1;
            merged += usize::from(chosen.len() < parts.formulas.len());
        }
    }
    assert!(counts[0] > 3 && counts[1] > 3 && merged > 3, "{counts:?} {merged}");
}

#[test]
fn more_cores_store_the_same_zones_and_find_the_same_trace() {
    let text = std::fs::read_to_string("benches/models/uneven.tam").unwrap();
    let queries = "query a: P[1].req --> P[1].wait; query b: E<> forall i in 1..N: P[i].wait;";
    let system =
        Arc::new(system(&format!("{}{queries}", text.replace("const N = 8", "const N = 5"))));
    for id in system.properties.ids() {
        let [one, eight] = [1, 8].map(|jobs| {
            let question = put(&system, Goal::of(&system, id), Technique::OPTIONAL, jobs);
            let reply = decide(Question { stop: Stop::default(), ..question }).unwrap();
            let counts =
                reply.statistics.main().map(|it| (it.counts.states, it.counts.transitions));
            (format!("{:?}", reply.answer), counts)
        });
        assert_eq!(one, eight);
    }
}
