//! The evaluator against the table of operators, read word for word and tried at every position.

use std::collections::HashMap;

use fastrand::Rng;

use crate::base::{Direction, Interval, Time};
use crate::evidence::replay::{Behaviour, Valuation};
use crate::evidence::trace::{Ending, Position, Run, State};
use crate::model::{FormulaId, FormulaKind, System};
use crate::readers::tam::elaborate::system;
use crate::testing::{formula, scripted_run, time};

/// Steps and bounds are whole, so a formula is constant between two whole times. The points are the
/// positions at whole times, and three quarters between, of which the middle one speaks for all.
struct BruteForce<'a> {
    system: &'a System,
    run: &'a Run,
    /// Each with its time in quarters.
    points: Vec<(i64, Position)>,
    /// By then every formula repeats.
    settled: i64,
    known: HashMap<(FormulaId, usize), bool>,
}

fn quarters(time: Time) -> i64 {
    (time.numerator() * 4 / time.denominator()) as i64
}

impl<'a> BruteForce<'a> {
    fn new(system: &'a System, run: &'a Run, settled: i64, horizon: i64) -> Self {
        let (turn, mut points) = (run.repeated().len(), Vec::new());
        let turns = (1..).take_while(|_| turn > 0).flat_map(|n| {
            run.repeated().iter().map(move |it| quarters(it.time) + n * quarters(run.period()))
        });
        let mut entries = run.states.iter().map(|it| quarters(it.time)).chain(turns).peekable();
        let mut begun = 0;
        for t in 0..horizon {
            let (time, first) = (time("1/4") * t.into(), begun);
            while entries.next_if_eq(&t).is_some() {
                begun += 1;
            }
            points.extend((first.min(begun - 1)..begun).map(|state| (t, Position { time, state })));
        }
        BruteForce { system, run, points, settled, known: HashMap::new() }
    }

    fn time(&self, point: usize) -> i64 {
        self.points[point].0
    }

    fn holds(&mut self, f: FormulaId, point: usize) -> bool {
        let point = [point, point + 1, point, point.wrapping_sub(1)][self.time(point) as usize % 4];
        if let Some(&known) = self.known.get(&(f, point)) {
            return known;
        }
        let value = self.by_definition(f, point);
        self.known.insert((f, point), value);
        value
    }

    fn by_definition(&mut self, id: FormulaId, at: usize) -> bool {
        use FormulaKind::*;
        let position = self.points[at].1;
        match self.system.formulas[id].kind.clone() {
            Constant(value) => value,
            Compare(_, signal, _) => {
                Valuation::new(self.system, self.run.state(position)).term(signal) == Some(1)
            }
            Sent(_) => {
                let is_entered = at > 0 && self.points[at - 1].1.state != position.state;
                is_entered && !self.run.state(position).edges.is_empty()
            }
            At(..) | Clock(..) | Timing(_) | Deadlock => panic!("not generated"),
            Labelled(_, f) => self.holds(f, at),
            Not(f) => !self.holds(f, at),
            And(all) => all.iter().all(|&f| self.holds(f, at)),
            Or(all) => all.iter().any(|&f| self.holds(f, at)),
            Implies(f, g) => !self.holds(f, at) || self.holds(g, at),
            Iff(f, g) => self.holds(f, at) == self.holds(g, at),
            Until(way, window, f, g) => self.window(way, window, at).into_iter().any(|there| {
                self.holds(g, there) && (at.min(there)..=at.max(there)).all(|it| self.holds(f, it))
            }),
            Release(way, window, f, g) => self.window(way, window, at).into_iter().all(|there| {
                // Before a point between whole times come others that are like it.
                let is_before = |it| it != there || there != at && self.time(there) % 4 != 0;
                let before: Vec<_> =
                    (at.min(there)..=at.max(there)).filter(|&it| is_before(it)).collect();
                self.holds(g, there) || before.into_iter().any(|it| self.holds(f, it))
            }),
            Eventually(way, window, f) => {
                self.window(way, window, at).into_iter().any(|it| self.holds(f, it))
            }
            Always(way, window, f) => {
                self.window(way, window, at).into_iter().all(|it| self.holds(f, it))
            }
            Just(Direction::Future, f) => self.holds(f, at + 1),
            Just(Direction::Past, f) => at > 0 && self.holds(f, at - 1),
            Becomes(f, g) => self.becomes((f, true), (g, true), at),
            Rises(f) => self.becomes((f, false), (f, true), at),
            Falls(f) => self.becomes((f, true), (f, false), at),
            Initially(f) => at > 0 || self.holds(f, 0),
        }
    }

    fn becomes(&mut self, f: (FormulaId, bool), g: (FormulaId, bool), at: usize) -> bool {
        let before = at > 0 && self.holds(f.0, at - 1) == f.1;
        let time_passes = self.time(at + 1) > self.time(at);
        before && (self.holds(g.0, at) == g.1 || time_passes && self.holds(g.0, at + 1) == g.1)
    }

    fn window(&self, way: Direction, window: Interval, at: usize) -> Vec<usize> {
        let (window, now) = (window.map(quarters), self.time(at));
        let far = (self.settled - now).max(window.low) + quarters(self.run.period()) + 4;
        let far = window.high.unwrap_or(far);
        let side: Vec<usize> = match way {
            Direction::Future => (at..).take_while(|&it| self.time(it) - now <= far).collect(),
            Direction::Past => (0..=at).collect(),
        };
        side.into_iter().filter(|&it| window.contains((self.time(it) - now).abs())).collect()
    }
}

/// Compares the two on the system's property, written `text`, whose windows add up to `reach`
/// quarters at most. It counts the positions whose truth lasts no time.
pub(super) fn assert_agreement(system: &System, text: &str, script: &str, reach: i64) -> usize {
    let (run, goal) =
        (scripted_run(system, script), system.properties.values().next().unwrap().formula);
    let mut fleeting = 0;
    let behaviour = Behaviour::replay(system, &run).unwrap_or_else(|it| panic!("{it}: {script}"));
    let period = quarters(run.period());
    let settled = quarters(run.length()) + reach + 4 * period;
    let mut brute = BruteForce::new(system, &run, settled, settled + 2 * reach + 6 * period + 16);
    let mut first = [None, None];
    for point in 0..brute.points.partition_point(|it| it.0 < settled + period) {
        let (position, expected) = (brute.points[point].1, brute.holds(goal, point));
        assert_eq!(behaviour.holds(goal, position), expected, "{text} at {position:?} on {script}");
        first[usize::from(expected)].get_or_insert(position);
        if brute.time(point + 1) > brute.time(point) {
            assert_eq!(behaviour.holds_at(goal, position.time), expected, "{text} on {script}");
        } else {
            fleeting += usize::from(expected != brute.holds(goal, point + 1));
        }
    }
    for (truth, first) in [false, true].into_iter().zip(first) {
        let found = behaviour.find(goal, truth);
        assert_eq!(found.is_some(), first.is_some(), "{text} on {script}");
        assert!(found.is_none_or(|at| behaviour.holds(goal, at) == truth), "{text} on {script}");
    }
    fleeting
}

const MODEL: &str =
    "signal p, q; broadcast chan c; automaton A { location a; initial a; a -> a send c; }";

/// Steps change a signal or send, and often share an instant, also across the loop's seam.
fn random_script(rng: &mut Rng) -> String {
    let (mut now, mut values) = (0, [rng.bool(), rng.bool()]);
    let mut script = format!("0 p={} q={};", values[0], values[1]);
    let (prefix, turn) = (rng.usize(..5), rng.usize(..6));
    let (mut start, mut entered) = (0, values);
    for step in 0..prefix + turn {
        let before = values;
        now += [0, 0, 1, 1, 2, 3][rng.usize(..6)];
        values.iter_mut().for_each(|it| *it ^= rng.u32(..10) < 4);
        if step == prefix {
            (start, entered) = (now, values);
        }
        let sends = values == before || rng.u32(..4) == 0;
        script +=
            &format!("{now} p={} q={} {};", values[0], values[1], if sends { "A>a" } else { "" });
    }
    if turn == 0 {
        return script;
    }
    if values == entered {
        script += &format!("{now} p={};", !values[0]);
    }
    format!("{script} loop {start} {} {}", (now - start + rng.u32(..3)).max(1), prefix + 1)
}

fn random_case(rng: &mut Rng) -> (System, FormulaId, String, i64) {
    let (depth, most) = ([1, 1, 2, 2, 3][rng.usize(..5)], rng.u32(1..=4));
    let text = formula(rng, &["p", "q", "p", "q", "c"], depth, most);
    let system = system(&format!("{MODEL} property goal: {text};"));
    let goal = system.properties.values().next().unwrap().formula;
    (system, goal, text, i64::from(depth * 4 * (most + 2)))
}

#[test]
fn random_formulas_agree_with_brute_force_at_every_position() {
    let mut fleeting = 0;
    for seed in 0..2000 {
        let rng = &mut Rng::with_seed(seed);
        let ((system, _, text, reach), script) = (random_case(rng), random_script(rng));
        fleeting += assert_agreement(&system, &text, &script, reach);
    }
    assert!(fleeting > 2000, "only {fleeting} truths last no time");
}

#[test]
fn what_is_already_false_stays_false_whatever_follows() {
    let mut found = 0;
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let ((system, goal, text, _), script) = (random_case(rng), random_script(rng));
        let run = scripted_run(&system, &script);
        let states: Vec<State> = run.states[..rng.usize(1..=run.states.len())].to_vec();
        let next = run.states.get(states.len()).unwrap_or(&states[states.len() - 1]).time;
        let time = if rng.bool() { next } else { states[states.len() - 1].time };
        let prefix = Run { states, ending: Ending::Stop { time, attained: true } };
        if let Some(at) = Behaviour::replay_run(&system, &prefix).unwrap().already_false(goal) {
            let whole = Behaviour::replay(&system, &run).unwrap();
            assert!(!whole.holds(goal, at), "{text} at {at:?} on {script}, cut at {time}");
            found += 1;
        }
    }
    assert!(found > 500, "{found}");
}

#[test]
fn a_deadline_is_already_false_once_it_has_passed() {
    let at = |claim: &str, script| {
        let system = system(&format!("{MODEL} property goal: {claim};"));
        let (goal, run) =
            (system.properties.values().next().unwrap(), scripted_run(&system, script));
        Behaviour::replay_run(&system, &run).unwrap().already_false(goal.formula).map(|it| it.time)
    };
    let deadline = "p implies eventually[0,5] q";
    assert_eq!(at(deadline, "1 p=true; stop 6"), None);
    assert_eq!(at(deadline, "1 p=true; stop 7"), Some(time("1")));
    assert_eq!(at("not p", "1 p=true; stop 1"), Some(time("1")));
}
