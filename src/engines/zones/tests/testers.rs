//! On a model with a single behaviour, the testers must say exactly what the evaluator says.

use fastrand::Rng;

use super::ask;
use crate::base::Id;
use crate::engines::{Answer, Goal};
use crate::evidence::replay::Behaviour;
use crate::model::{PropertyId, System};
use crate::readers::tam::elaborate::system;
use crate::testing::{formula, seeds};

/// A row of states, many of which last no time, and of which the last ones may repeat.
fn write_script(rng: &mut Rng, length: usize) -> String {
    let (mut members, restart) = (String::new(), rng.usize(..=length));
    let mut text = format!(
        "var p : bool = {}; var q : bool = {}; broadcast chan c;\n",
        rng.bool(),
        rng.bool()
    );
    for at in (0..length).filter(|&at| at + 1 < length || restart < length) {
        let stays =
            ["0", "0", "1", "1", "2", "1/2", "3"][rng.usize(if at == restart { 2 } else { 0 }..7)];
        let (next, send) = (
            if at + 1 < length { at + 1 } else { restart },
            if rng.u32(..4) == 0 { "send c" } else { "" },
        );
        members += &format!(
            "  invariant s{at}: x <= {stays}; s{at} -> s{next} when x == {stays} {send} reset x do p = {}, q = {};\n",
            rng.bool(),
            rng.bool()
        );
    }
    let locations: Vec<_> = (0..length).map(|at| format!("s{at}")).collect();
    text += &format!(
        "automaton S {{ clock x; location {}; initial s0;\n{members}}}\n",
        locations.join(", ")
    );
    text
}

/// Calls `check` with a script and a formula that is asked in one of its states, and with whether
/// the formula holds somewhere in that state, and throughout it.
fn for_each_case(count: u64, check: impl Fn(&str, &str, &str, [bool; 2]) -> bool) {
    let (mut all, mut decided) = (0, 0);
    for mut rng in seeds(count).map(Rng::with_seed) {
        let (length, depth) = (rng.usize(2..7), rng.u32(1..=3));
        let most = [2, 3, 6][rng.usize(..3)];
        let (script, formula) = (
            write_script(&mut rng, length),
            formula(&mut rng, &["p", "q", "p", "q", "c"], depth, most),
        );
        let position = format!("S.s{}", rng.usize(..length));
        let text = format!(
            "{script}reachable yes: {position} and ({formula});\nreachable no: {position} and not ({formula});"
        );
        let system = system(&text);
        let Answer::Found { run, .. } = ask(&system, Goal::Behaviour, &text) else {
            panic!("no behaviour:\n{text}")
        };
        let behaviour = Behaviour::replay(&system, &run).unwrap();
        let [yes, no] = [0, 1].map(|id| {
            behaviour.find(system.properties[PropertyId::new(id)].formula, true).is_some()
        });
        decided += usize::from(check(&script, &position, &formula, [yes, !no]));
        all += 1;
    }
    assert!(100 * decided >= 95 * all, "{decided} of {all}");
}

/// Whether it was decided.
fn expect(text: &str, goal: impl Fn(&System) -> Goal, is_possible: bool) -> bool {
    let system = system(text);
    match ask(&system, goal(&system), text) {
        Answer::Found { .. } => assert!(is_possible, "accepted too much:\n{text}"),
        Answer::Impossible { .. } => assert!(!is_possible, "a wrong proof:\n{text}"),
        _ => return false,
    }
    true
}

#[test]
fn a_formula_that_is_asked_once() {
    for_each_case(150, |script, position, formula, [somewhere, throughout]| {
        let goal =
            |system: &System| Goal::Formula(system.properties[PropertyId::new(0)].formula, true);
        expect(&format!("{script}reachable r: {position} and ({formula});"), goal, somewhere)
            & expect(
                &format!("{script}reachable r: {position} and not ({formula});"),
                goal,
                !throughout,
            )
    });
}

#[test]
fn a_formula_that_is_asked_again_and_again() {
    for_each_case(150, |script, position, formula, [somewhere, throughout]| {
        expect(
            &format!("{script}assume a: {position} implies ({formula});"),
            |_| Goal::Behaviour,
            throughout,
        ) & expect(
            &format!("{script}assume a: {position} implies not ({formula});"),
            |_| Goal::Behaviour,
            !somewhere,
        )
    });
}
