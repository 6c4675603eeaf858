//! The evaluator against the table of operators, read word for word and tried at every instant.

use std::collections::HashMap;

use fastrand::Rng;

use crate::base::{Direction, Interval, Time};
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::Run;
use crate::model::{FormulaId, FormulaKind, System, TermKind};
use crate::readers::tam::elaborate::system;
use crate::testing::{formula, scripted_run, time};

/// Times are counted in eighths. Changes and bounds are whole, so a formula is known from its
/// values at halves; the quarters give it witnesses on both sides, and the eighths lie between.
struct BruteForce<'a> {
    system: &'a System,
    run: &'a Run,
    /// By then every formula repeats.
    settled: i64,
    known: HashMap<(FormulaId, i64), bool>,
}

fn eighths(time: Time) -> i64 {
    (time.numerator() * 8 / time.denominator()) as i64
}

impl BruteForce<'_> {
    fn holds(&mut self, f: FormulaId, t: i64) -> bool {
        let t = if t % 8 == 0 { t } else { t / 8 * 8 + 4 };
        if let Some(&known) = self.known.get(&(f, t)) {
            return known;
        }
        let value = self.by_definition(f, t);
        self.known.insert((f, t), value);
        value
    }

    fn by_definition(&mut self, id: FormulaId, t: i64) -> bool {
        use FormulaKind::*;
        match self.system.formulas[id].kind.clone() {
            Constant(value) => value,
            Timing(_) | Sent(_) | Deadlock => unreachable!(),
            Compare(_, signal, _) => {
                let TermKind::Variable(signal) = &self.system.terms[signal].kind else { panic!() };
                let states = self.run.unroll(Time::ZERO).take_while(|(at, _)| eighths(*at) <= t);
                states.last().unwrap().1.values[signal.candidates()[0]] == 1
            }
            At(..) | Clock(..) => panic!("only signals are generated"),
            Labelled(_, f) => self.holds(f, t),
            Not(f) => !self.holds(f, t),
            And(all) => all.iter().all(|&f| self.holds(f, t)),
            Or(all) => all.iter().any(|&f| self.holds(f, t)),
            Implies(f, g) => !self.holds(f, t) || self.holds(g, t),
            Iff(f, g) => self.holds(f, t) == self.holds(g, t),
            Until(way, window, f, g) => self.distances(way, window, t).into_iter().any(|d| {
                self.holds(g, t + d) && (0..=d.abs()).all(|e| self.holds(f, t + e * d.signum()))
            }),
            Release(way, window, f, g) => self.distances(way, window, t).into_iter().all(|d| {
                self.holds(g, t + d) || (0..d.abs()).any(|e| self.holds(f, t + e * d.signum()))
            }),
            Eventually(way, window, f) => {
                self.distances(way, window, t).into_iter().any(|d| self.holds(f, t + d))
            }
            Always(way, window, f) => {
                self.distances(way, window, t).into_iter().all(|d| self.holds(f, t + d))
            }
            Just(Direction::Future, f) => self.holds(f, t + 1),
            Just(Direction::Past, f) => t > 0 && self.holds(f, t - 1),
            Becomes(f, g) => self.becomes((f, true), (g, true), t),
            Rises(f) => self.becomes((f, false), (f, true), t),
            Falls(f) => self.becomes((f, true), (f, false), t),
            Initially(f) => t > 0 || self.holds(f, 0),
        }
    }

    fn becomes(&mut self, f: (FormulaId, bool), g: (FormulaId, bool), t: i64) -> bool {
        let before = t > 0 && self.holds(f.0, t - 1) == f.1;
        before && (self.holds(g.0, t) == g.1 || self.holds(g.0, t + 1) == g.1)
    }

    /// The quarters in `window`, negative if it looks back.
    fn distances(&self, way: Direction, window: Interval, t: i64) -> Vec<i64> {
        let low = eighths(window.low);
        let far = (self.settled - t).max(low) + eighths(self.run.period()) + 8;
        let (sign, far) = if way == Direction::Future { (1, far) } else { (-1, t) };
        let last = window.high.map_or(far, |high| eighths(high) - i64::from(!window.high_closed));
        let all = (low + i64::from(!window.low_closed)..=last).filter(|d| d % 2 == 0);
        all.map(|d| d * sign).filter(|d| t + d >= 0).collect()
    }
}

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
    for seed in 0..2500 {
        let rng = &mut Rng::with_seed(seed);
        let (depth, most) = ([1, 1, 2, 2, 3][rng.usize(..5)], rng.u32(1..=7));
        let text = formula(rng, &["p", "q"], depth, most);
        let system = system(&format!("delta 1; signal p, q; property goal: {text};"));
        let script = random_script(rng);
        let run = scripted_run(&system, &script);
        let behaviour = Behaviour::replay(&system, &run).unwrap();

        let (start, period) = (eighths(run.loop_start()), eighths(run.period()));
        let settled = start + period + i64::from(depth) * (8 * i64::from(most) + period + 8);
        let mut brute = BruteForce { system: &system, run: &run, settled, known: HashMap::new() };
        let goal = goal(&system);
        let instants = (0..settled + period).step_by(4);
        let truth = behaviour.truth(goal, time("1/8") * i128::from(settled + period));
        for t in instants.clone() {
            let (at, expected) = (time("1/8") * i128::from(t), brute.holds(goal, t));
            assert_eq!(behaviour.holds_at(goal, at), expected, "{text} at {at} on {script}");
            assert_eq!(truth.iter().any(|it| it.contains(at)), expected, "{text} on {script}");
        }
        let found = [false, true].map(|truth| {
            let first = instants.clone().find(|&t| brute.holds(goal, t) == truth);
            let found = behaviour.find(goal, truth);
            assert_eq!(found.is_some(), first.is_some(), "{text} on {script}");
            assert!(found.is_none_or(|at| brute.holds(goal, eighths(at.time)) == truth));
            found
        });
        mixed += usize::from(found.iter().all(Option::is_some));
    }
    assert!(mixed > 1000, "only {mixed} formulas ever change");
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
