//! Formulas on behaviours with a `delta`.

use fastrand::Rng;

use super::positions::assert_agreement;
use crate::evidence::replay::Behaviour;
use crate::model::{FormulaId, System};
use crate::readers::tam::elaborate::system;
use crate::testing::{formula, scripted_run};

/// A signal may be still in the loop, or repeat from the very start, so that formulas on the two
/// settle at different times.
fn random_script(rng: &mut Rng) -> String {
    let (start, period) = (rng.usize(1..7), rng.usize(1..7));
    let [p, q] = [(); 2].map(|_| {
        let (unrest, mut value) = (rng.u32(2..7), rng.bool());
        let mut values = Vec::new();
        for _ in 0..start + period {
            value ^= rng.u32(..10) < unrest;
            values.push(value);
        }
        match rng.u32(..3) {
            0 => values[start..].fill(value),
            1 => (0..start).rev().for_each(|at| values[at] = values[at + period]),
            _ => {}
        }
        values
    });
    let listed = (0..start + period)
        .filter(|&at| at == 0 || at == start || (p[at], q[at]) != (p[at - 1], q[at - 1]));
    let script: String = listed.map(|at| format!("{at} p={} q={};", p[at], q[at])).collect();
    format!("{script} loop {start} {period}")
}

fn goal(system: &System) -> FormulaId {
    system.properties.values().next().unwrap().formula
}

#[test]
fn random_formulas_agree_with_brute_force() {
    let mut mixed = 0;
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let (depth, most) = ([1, 1, 2, 2, 3][rng.usize(..5)], rng.u32(1..=7));
        let text = formula(rng, &["p", "q"], depth, most);
        let system = system(&format!("delta 1; signal p, q; property goal: {text};"));
        let script = random_script(rng);
        assert_agreement(&system, &text, &script, i64::from(depth * 4 * (most + 2)));
        let run = scripted_run(&system, &script);
        let behaviour = Behaviour::replay(&system, &run).unwrap();
        mixed += usize::from(
            [false, true].iter().all(|&it| behaviour.find(goal(&system), it).is_some()),
        );
    }
    assert!(mixed > 600, "only {mixed} formulas ever change");
}

fn first_false(text: &str, script: &str) -> Option<String> {
    let system = system(&format!("delta 1; signal p, q; property goal: {text};"));
    let run = scripted_run(&system, script);
    Behaviour::replay(&system, &run)
        .unwrap()
        .find(goal(&system), false)
        .map(|at| at.time.to_string())
}

#[test]
fn a_past_window_may_outlast_many_turns() {
    let late = "once[0,50000] once[0,50000] p";
    assert_eq!(first_false(late, "0 p=true; 1 p=false; loop 2 1/1000").unwrap(), "100001");
    let busy = "0 p=true; 1 p=false; 2 q=true; 3 q=false; loop 2 2";
    assert_eq!(first_false(&format!("q implies {late}"), busy).unwrap(), "100002");
}

#[test]
fn the_first_turn_is_entered_from_other_values() {
    let script = "0 p=true; 2 q=true; 3 q=false p=false; loop 1 3";
    assert_eq!(first_false("rises(q) implies just_before p", script).unwrap(), "5");
}

#[test]
fn a_past_operator_may_settle_a_whole_turn_after_its_operands() {
    let script = "1 q=true; 2 q=false; 3 p=true; 6 q=true; 7 q=false; loop 3 5";
    assert_eq!(
        first_false("rises(q) and just_before p implies just_after always (p since q)", script),
        None
    );
    assert_eq!(first_false("once[6,6] true implies p since q", script), None);
}

#[test]
fn found_instants_are_round() {
    let script = "1 p=true; 2 p=false";
    assert_eq!(first_false("not once(1/3,5) rises(p)", script).unwrap(), "2");
    assert_eq!(first_false("not once(0,1) rises(p)", script).unwrap(), "3/2");
    assert_eq!(first_false("not once[1/3,5) rises(p)", script).unwrap(), "4/3");
}
