//! Each view of time against the exact evaluator, with and without the reductions.

use super::evaluate::{Values, define_bits};
use super::messages::cases_with_messages;
use crate::base::{Id, Stop, Time};
use crate::engines::Goal;
use crate::engines::sampling::axioms::{Bit, Scope, Theory, axiomatise};
use crate::engines::sampling::decode::decode;
use crate::engines::sampling::lasso::{Encoding, search};
use crate::engines::sampling::views::{Lasso, Problem, View, sample};
use crate::evidence::replay::Behaviour;
use crate::testing::{Case, Shape, all_runs, cases, random_run};

const DEEP_LOGIC: Shape = Shape { assumptions: false, depth: 3, ..Shape::LOGIC };
const SHAPES: [Shape; 5] =
    [Shape::LOGIC, DEEP_LOGIC, Shape::AUTOMATA, Shape::NETWORK, Shape::EVERYTHING];

/// What `problem` sees of a behaviour if sample k is taken at `phase + k * step`.
fn observe(
    behaviour: &Behaviour,
    theory: &Theory,
    problem: &Problem,
    phase: Time,
    step: Time,
) -> Lasso {
    let (system, run) = (behaviour.system(), behaviour.run());
    let period = run.period().in_units_of(run.period().gcd(step)) as usize;
    let settling = 60 * problem.view.scale() as usize + 5 * period;
    let loop_start = run.loop_start().in_units_of(step) as usize + settling;
    let steps = loop_start + period;
    let mut bits = problem.bits.map(|_, _| vec![false; steps]);
    let mut lateness = Vec::new();
    for at in 0..steps {
        let sample = phase + step * at as i128;
        let (time, state) =
            (run.entry(run.position(sample).state).time, behaviour.state_at(sample));
        let is_new = at == 0 || time + step > sample;
        lateness.push(if is_new { sample - time } else { Time::ZERO });
        for edge in state
            .edges
            .iter()
            .filter(|edge| is_new && theory.layout.edges[edge.automaton].len() > 0)
        {
            bits[theory.layout.edges[edge.automaton][edge.edge]][at] = true;
        }
        for signal in system.inputs() {
            let (own, domain) =
                (&theory.layout.variables[signal], &system.variables[signal].domain);
            let spells = |code: u64| {
                let holds = |bit: Bit| code >> (bit.index() - own[0].index()) & 1 == 1;
                theory.layout.read(signal, domain, holds) == Some(state.values[signal])
            };
            let code = (0..).find(|&code| spells(code)).unwrap();
            own.iter().enumerate().for_each(|(digit, &bit)| bits[bit][at] = code >> digit & 1 == 1);
        }
    }
    let named = |name: String| problem.bits.iter().find(|bit| *bit.1 == name).map(|bit| bit.0);
    for (id, automaton) in system.automata.iter() {
        let start = &automaton.locations[run.states[0].locations[id]].name;
        named(format!("starts({}.{start})", automaton.name))
            .into_iter()
            .for_each(|bit| bits[bit][0] = true);
    }
    define_bits(problem, &mut bits, steps);
    // A change that is out of scope leaves no mark.
    (0..steps).filter(|&at| !bits[theory.change][at]).for_each(|at| lateness[at] = Time::ZERO);
    if let Some(bit) = problem.on_sample {
        bits[bit] = lateness.iter().map(|&by| by == Time::ZERO).collect();
    }
    for back in 1..=problem.lag as usize {
        let older = |at: usize| at.checked_sub(back).map_or(step / 1000, |at| lateness[at]);
        for (word, order) in
            [("later", std::cmp::Ordering::Less), ("earlier", std::cmp::Ordering::Greater)]
        {
            if let Some(bit) = named(format!("{word}_than({back} back)")) {
                bits[bit] = (0..steps).map(|at| lateness[at].cmp(&older(at)) == order).collect();
            }
        }
    }
    Lasso { bits, loop_start, steps }
}

fn scopes(case: &Case) -> [Scope; 3] {
    [
        Scope::literal(&case.system),
        Scope::whole(&case.system),
        Scope::around(&case.system, case.goal),
    ]
}

#[test]
fn covering_views_admit_every_behaviour_and_every_violation() {
    let mut violations = 0;
    for mut case in cases(150, &SHAPES).chain(cases_with_messages(40)) {
        let (system, step) = (&case.system, case.system.step);
        for scope in scopes(&case) {
            let theory = axiomatise(system, &scope, case.goal);
            let Some(run) = random_run(&mut case.rng, system, step / 3, 6) else { continue };
            let behaviour = Behaviour::replay(system, &run).unwrap();
            for view in [View::PaperUnder, View::Anchored, View::Ordered] {
                let problem = sample(&theory, view);
                let sixths =
                    if view == View::PaperUnder { vec![0] } else { vec![0, case.rng.i128(1..6)] };
                for phase in sixths.into_iter().map(|sixths| step * sixths / 6) {
                    let values =
                        Values::of(&problem, &observe(&behaviour, &theory, &problem, phase, step));
                    let context = || format!("{view:?} at phase {phase}\n{}\n{run:?}", case.text);
                    assert!(
                        values.keeps_constraints(&problem),
                        "a behaviour is lost: {}",
                        context()
                    );
                    for at in 0..20 {
                        let time = phase + step * at as i128;
                        // The paper's view answers for the whole neighbourhood of its sample.
                        let since = |time| run.entry(run.position(time).state).time;
                        let near = (-5..=5).map(|sixths| time + step * sixths / 6);
                        let mut near = near
                            .filter(|&other| other >= Time::ZERO && since(other) == since(time));
                        if view == View::PaperUnder
                            && near.any(|other| !behaviour.holds_at(case.formula, other))
                        {
                            assert!(
                                values.holds(problem.goal, at),
                                "a violation near {time} is lost: {}",
                                context()
                            );
                        }
                        if !behaviour.holds_at(case.formula, time) {
                            violations += 1;
                            assert!(
                                values.holds(problem.goal, at),
                                "a violation at {time} is lost: {}",
                                context()
                            );
                        }
                    }
                }
            }
        }
    }
    assert!(violations > 1_000, "only {violations} violations were tried");
}

#[test]
fn a_smaller_scope_keeps_every_behaviour() {
    let talking = Shape { data: false, signals: 0, depth: 0, ..Shape::NETWORK };
    let mut smaller = 0;
    for mut case in cases(400, &[talking, Shape { depth: 0, ..Shape::NETWORK }]) {
        let (system, scope) = (&case.system, Scope::around(&case.system, case.goal));
        let run = random_run(&mut case.rng, system, system.step, 12);
        let Some(run) = run.filter(|_| scope != Scope::whole(system)) else { continue };
        let (behaviour, theory) =
            (Behaviour::replay(system, &run).unwrap(), axiomatise(system, &scope, case.goal));
        let problem = sample(&theory, View::Anchored);
        let values =
            Values::of(&problem, &observe(&behaviour, &theory, &problem, Time::ZERO, system.step));
        assert!(values.keeps_constraints(&problem), "{}\n{run:?}", case.text);
        smaller += 1;
    }
    assert!(smaller >= 10, "{smaller}");
}

#[test]
fn the_grid_is_exact_on_the_behaviours_that_lie_on_it() {
    for mut case in cases(150, &SHAPES).chain(cases_with_messages(40)) {
        let scale = case.rng.u32(1..=2);
        let (system, step) = (&case.system, case.system.step / scale.into());
        for scope in &scopes(&case)[..2] {
            let theory = axiomatise(system, scope, case.goal);
            let problem = sample(&theory, View::Grid(scale));
            let Some(run) = random_run(&mut case.rng, system, step, 6) else { continue };
            let behaviour = Behaviour::replay(system, &run).unwrap();
            let values =
                Values::of(&problem, &observe(&behaviour, &theory, &problem, Time::ZERO, step));
            assert!(values.keeps_constraints(&problem), "{}\n{run:?}", case.text);
            for at in 0..30 {
                let time = step * at as i128;
                let fails = |time| time >= Time::ZERO && !behaviour.holds_at(case.formula, time);
                let expected = fails(time) || fails(time - step / 2);
                assert_eq!(
                    values.holds(problem.goal, at),
                    expected,
                    "at {time}\n{}\n{run:?}",
                    case.text
                );
            }
        }
    }
}

#[test]
fn every_lasso_of_an_exact_view_is_a_violation() {
    let mut found = [0; 3];
    for case in cases(75, &SHAPES).chain(cases_with_messages(25)) {
        let theory = axiomatise(&case.system, &Scope::whole(&case.system), case.goal);
        for (view, found) in
            [View::PaperOver, View::Grid(1), View::Grid(2)].into_iter().zip(&mut found)
        {
            let lasso = search(
                &sample(&theory, view),
                14,
                &Vec::new(),
                Encoding::Bitvector,
                &Stop::default(),
            );
            let Some(lasso) = lasso.unwrap() else { continue };
            let run = decode(&case.system, &theory, &lasso, view).unwrap();
            let behaviour = Behaviour::replay(&case.system, &run);
            let behaviour =
                behaviour.unwrap_or_else(|defect| panic!("{view:?}: {defect}\n{}", case.text));
            assert!(
                behaviour.find(case.formula, false).is_some(),
                "{view:?}\n{}\n{run:?}",
                case.text
            );
            *found += 1;
        }
    }
    assert!(found.iter().all(|&count| count >= 10), "{found:?}");
}

#[test]
fn the_grid_agrees_with_enumeration_of_small_networks() {
    const POINTS: usize = 4;
    let small = Shape { automata: 2, signals: 0, max_constant: 2, depth: 1, ..Shape::NETWORK };
    let mut outcomes = [0; 2];
    for case in cases(60, &[small, Shape { signals: 1, data: false, ..small }]) {
        let system = &case.system;
        let violates =
            |run| Behaviour::replay(system, run).unwrap().find(case.formula, false).is_some();
        let runs = all_runs(system, system.step, POINTS);
        let enumerated = runs.iter().any(violates);
        let problem = sample(&axiomatise(system, &Scope::whole(system), case.goal), View::Grid(1));
        let finds = |steps| {
            search(&problem, steps, &Vec::new(), Encoding::Bitvector, &Stop::default())
                .unwrap()
                .is_some()
        };
        // The encoding needs further steps for past windows to settle; enumeration does not.
        let agrees = if enumerated { finds(POINTS + 20) } else { !finds(POINTS) };
        assert!(agrees, "enumeration says {enumerated}\n{}", case.text);
        outcomes[usize::from(enumerated)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count >= 10), "{outcomes:?}");
}

#[test]
fn a_view_grows_linearly_with_the_depth_of_nesting() {
    for (before, after) in [("eventually[0,2] always[0,1] ", ""), ("rises(p until[1,3] ", ")")] {
        let size = |depth: usize| {
            let formula = format!("{} p {}", before.repeat(depth), after.repeat(depth));
            let system = crate::readers::tam::elaborate::system(&format!(
                "delta 1; signal p; assume a: {formula};"
            ));
            let theory = axiomatise(&system, &Scope::whole(&system), Goal::Behaviour);
            sample(&theory, View::Anchored).graph.len()
        };
        assert!(size(12) < 3 * size(6), "{before}: {} and {}", size(6), size(12));
    }
}

#[test]
fn a_scope_takes_in_whoever_can_affect_the_goal() {
    // A's edge and B's edge, and whether A depends on B.
    for (own, other, depends) in [
        ("when v == 1", "do v = 1", true),
        ("do w = v", "do v = 1", true),
        ("when row[v] == 1", "do row[1] = 1", true),
        ("when x < 1", "reset x", true),
        ("when B.b", "", true),
        ("send c", "receive c", true),
        ("receive all", "send all", true),
        ("send all", "receive all", false),
        ("do v = 1", "when v == 1", false),
    ] {
        let system = crate::readers::tam::elaborate::system(&format!(
            "delta 1; var v, w, row[0..1] : 0..1 = 0; clock x; chan c; broadcast chan all;
             automaton A {{ location a, b; initial a; a -> b {own}; }}
             automaton B {{ location a, b; initial a; a -> b {other}; }} property p: A.a;"
        ));
        let goal = Goal::Formula(system.properties.values().next().unwrap().formula, false);
        assert_eq!(
            Scope::around(&system, goal) == Scope::whole(&system),
            depends,
            "{own}; {other}"
        );
    }
}
