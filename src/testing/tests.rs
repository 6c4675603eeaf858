//! The generators are only of use if their models have behaviours and their questions are open.

use fastrand::Rng;

use super::{
    Shape, all_prefixes, all_runs, foreign, in_all_formats, model, random_endings, random_run, time,
};
use crate::evidence::replay::Behaviour;
use crate::readers::tam::elaborate::system;

#[test]
fn most_models_have_behaviours_and_about_half_of_their_properties_fail() {
    for shape in [Shape::LOGIC, Shape::AUTOMATA, Shape::NETWORK, Shape::EVERYTHING, Shape::DENSE] {
        let (mut alive, mut violated, mut looping) = (0, 0, 0);
        for seed in 0..100 {
            let rng = &mut Rng::with_seed(seed);
            let system = system(&model(rng, &shape));
            let goal = system.properties.values().next().unwrap().formula;
            let runs: Vec<_> =
                (0..8).map_while(|_| random_run(rng, &system, system.step / 2, 12)).collect();
            let breaks = |run| Behaviour::replay(&system, run).unwrap().find(goal, false).is_some();
            alive += usize::from(!runs.is_empty());
            violated += usize::from(runs.iter().any(breaks));
            looping += usize::from(runs.iter().any(|run| run.loop_index() < run.states.len()));
        }
        let counts = format!("{alive} alive, {violated} violated, {looping} looping: {shape:?}");
        assert!(alive >= 75 && (25..=65).contains(&violated) && looping >= 40, "{counts}");
    }
}

#[test]
fn enumeration_finds_each_behaviour_once() {
    // Two values at 0, times: stillness after no change, or one at 1, at 2 or at both; and loops
    // from 1 with a change at 1, at 2 or at both, and from 2 with a change at 2 or at both.
    let free = system("delta 1; signal p;");
    assert_eq!(all_runs(&free, time("1"), 3).len(), 2 * (2 + 5));
    let ticking = system(
        "delta 1; automaton A { clock x; location a; initial a; invariant a: x < 2;
         a -> a when x > 1 reset x; }",
    );
    assert_eq!(all_runs(&ticking, time("1"), 6), []);
    let loops = all_runs(&ticking, time("1/2"), 5);
    let loops: Vec<_> = loops.iter().map(|run| (run.loop_start(), run.period())).collect();
    assert_eq!(loops, [(time("1"), time("3/2"))]);
}

#[test]
fn enumeration_takes_steps_at_one_instant() {
    // Two values at 0; stillness after no change, one or two; and a loop of both changes.
    assert_eq!(all_runs(&system("signal p;"), time("1"), 1).len(), 2 * (3 + 1));
    let once =
        system("automaton A { clock x; location a, b; initial a; a -> b when x > 0 reset x; }");
    // In a at 0, 1 and 2; in b since 1 at 1 and 2, and since 2 at 2.
    assert_eq!(all_prefixes(&once, time("1"), time("2"), 100).len(), 6);
}

#[test]
fn random_queries_meet_runs_of_every_kind() {
    let (mut shown, mut stuck, mut zeno) = (0, 0, 0);
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let system = system(&model(rng, &Shape { dense: seed % 4 > 0, ..Shape::QUERIES }));
        let goal = system.properties.values().next().unwrap();
        let runs = random_endings(rng, &system, system.step / 2, 10);
        let replayed: Vec<_> =
            runs.iter().map(|run| Behaviour::replay_run(&system, run).unwrap()).collect();
        shown += usize::from(replayed.iter().any(|it| it.shows(goal).is_some()));
        stuck += usize::from(replayed.iter().any(|it| it.end().is_some() && it.is_maximal()));
        zeno += usize::from(runs.iter().any(|run| !run.diverges() && !run.repeated().is_empty()));
    }
    assert!((20..=70).contains(&shown) && stuck >= 3 && zeno >= 3, "{shown} {stuck} {zeno}");
}

#[test]
fn a_network_has_the_same_runs_in_all_three_formats() {
    let mut reached = 0;
    for seed in 0..40 {
        let texts = in_all_formats(&mut Rng::with_seed(seed));
        let [tam, uppaal, tchecker] = texts.each_ref().map(|text| {
            let system = foreign(text, &[]);
            let goal = system.properties.values().next().unwrap();
            let runs = all_prefixes(&system, time("1"), time("4"), 60).into_iter();
            let judged = runs.map(|run| {
                let replayed = Behaviour::replay_run(&system, &run).unwrap();
                (replayed.shows(goal), replayed.is_maximal(), run.clone())
            });
            judged.collect::<Vec<_>>()
        });
        assert!(tam == uppaal && tam == tchecker, "{}", texts.concat());
        reached += usize::from(tam.iter().any(|it| it.0.is_some()));
    }
    assert!((5..35).contains(&reached), "{reached}");
}
