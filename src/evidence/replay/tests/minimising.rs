//! Tidying keeps the finding, and leaves little else.

use fastrand::Rng;

use crate::base::{Stop, Time};
use crate::evidence::replay::Behaviour;
use crate::evidence::replay::minimise::minimise;
use crate::evidence::trace::Run;
use crate::model::{FormulaId, System};
use crate::readers::tam::elaborate::system;
use crate::testing::{Shape, model, random_run, scripted_run};

fn formula(system: &System, name: &str) -> FormulaId {
    system.properties.values().find(|it| it.name == name).unwrap().formula
}

fn find(system: &System, run: &Run, formula: FormulaId, truth: bool) -> Option<Time> {
    Behaviour::replay(system, run).unwrap().find(formula, truth).map(|it| it.time)
}

#[track_caller]
fn assert_tidies(text: &str, name: &str, padded: &str, expected: &str) {
    let system = system(text);
    let (padded, goal) = (scripted_run(&system, padded), formula(&system, name));
    assert!(find(&system, &padded, goal, false).is_some());
    assert_eq!(
        minimise(&system, padded, goal, false, &Stop::default()),
        scripted_run(&system, expected)
    );
}

#[test]
fn random_findings_survive_and_shrink() {
    let (mut before, mut after) = (0, 0);
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let text = model(rng, &[Shape::LOGIC, Shape::EVERYTHING, Shape::DENSE][seed as usize % 3]);
        let system = system(&text);
        let Some(run) = random_run(rng, &system, system.step / 4, 14) else { continue };
        let goal = formula(&system, "goal");
        let truth = find(&system, &run, goal, false).is_none();
        let minimised = minimise(&system, run.clone(), goal, truth, &Stop::default());
        assert!(find(&system, &minimised, goal, truth).is_some(), "{text}");
        assert!(minimised.states.windows(2).all(|pair| pair[1].differs_from(&pair[0])), "{text}");
        (before, after) = (before + run.states.len(), after + minimised.states.len());
    }
    assert!(after * 3 < before, "{after} of {before} states are left");
}

#[test]
fn earlier_rounds_go_and_what_stays_comes_early() {
    let padded = "5/2 Job>fetch; 4 Job>run; 13/2 Job>idle; 21/2 Job>fetch; 27/2 Job>run; \
                  35/2 Job>idle; 20 Job>fetch; 22 Job>run; 23 Job>idle; loop 19 7";
    let text = include_str!("../../../../tests/models/deadline.tam");
    assert_tidies(text, "before_deadline", padded, "1 Job>fetch; 4 Job>run; 8 Job>idle");
}

#[test]
fn idle_inputs_are_left_alone_and_a_needed_fraction_stays() {
    let padded = "0 q=true; 5/4 q=false; 3 p=true; 17/4 q=true; 6 p=false; 7 q=false; loop 5 4";
    let text = include_str!("../../../../tests/models/offgrid.tam");
    assert_tidies(text, "between", padded, "1 p=true; 5/2 q=true");
}

#[test]
fn bystanders_stand_still() {
    let text = include_str!("../../../../tests/models/fischer.tam").replace("WAIT = K", "WAIT = 7");
    let padded = "1 P[3]>req; 3 P[3]>wait id=3; 23/2 P[3]>cs; 13 P[3]>idle id=0; \
                  29/2 P[1]>req P[2]>req; 16 P[1]>wait id=1; 47/2 P[1]>cs; 49/2 P[2]>wait id=2; \
                  33 P[2]>cs; 35 P[1]>idle id=0; 36 P[4]>req; 38 P[4]>wait id=4";
    let expected =
        "1 P[1]>req P[2]>req; 2 P[1]>wait id=1; 10 P[1]>cs; 11 P[2]>wait id=2; 19 P[2]>cs";
    assert_tidies(&text, "mutex", padded, expected);
}

#[test]
fn the_budget_suffices_for_sixteen_busy_processes() {
    let text = include_str!("../../../../tests/models/fischer.tam")
        .replace("WAIT = K", "WAIT = 7")
        .replace("N = 4", "N = 16");
    // All ask at once and write in turn, and the last to write gets in.
    let round = |start: usize, ids: &[usize]| {
        let asks: String = ids.iter().map(|id| format!(" P[{id}]>req")).collect();
        let writes =
            ids.iter().zip(start + 1..).map(|(id, at)| format!("{at} P[{id}]>wait id={id};"));
        let (writes, last) = (String::from_iter(writes), ids[ids.len() - 1]);
        let (enters, leaves) = (2 * start + 33, start + 18);
        format!("{start}{asks}; {writes} {enters}/2 P[{last}]>cs; {leaves} P[{last}]>idle id=0;")
    };
    let race = |[a, b, c, d, e]: [&str; 5]| {
        format!(
            "{a} P[1]>req P[2]>req; {b} P[1]>wait id=1; {c} P[1]>cs; {d} P[2]>wait id=2; {e} P[2]>cs;"
        )
    };
    let padded = [
        round(1, &[9, 1, 3, 4, 5, 6, 7, 8]),
        round(20, &[10, 11, 2, 12, 13, 14, 15, 16]),
        race(["40", "83/2", "49", "50", "117/2"]),
        "60 P[1]>idle id=0;".into(),
        round(61, &[3, 5, 7, 9, 11, 13]),
    ];
    assert_tidies(&text, "mutex", &padded.concat(), &race(["1", "2", "10", "11", "19"]));
}

#[test]
fn a_loop_that_must_stay_is_written_once() {
    let text = "delta 1; signal p; assume beats: eventually[0,9] rises(p); property low: not p;";
    let padded = "3 p=true; 5 p=false; 8 p=true; 9 p=false; 12 p=true; 14 p=false; loop 7 9";
    assert_tidies(text, "low", padded, "0 p=true; 1 p=false; 2 p=true; loop 1 2");
}
