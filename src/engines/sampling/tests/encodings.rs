//! Both back ends against plain enumeration of lassos, on random discrete formulas.

use fastrand::Rng;

use super::evaluate::{Values, unroll};
use crate::base::{Arena, Direction, Id, Stop};
use crate::engines::sampling::axioms::{Bit, Scope, axiomatise};
use crate::engines::sampling::ic3::{Reachability, build_circuit, extend, reach};
use crate::engines::sampling::lasso::{Encoding, search, search_in_z3};
use crate::engines::sampling::views::{Lasso, Ltl, LtlGraph, Problem, Requirement, View, sample};
use crate::testing::{Shape, cases, seeds};

/// Steps enough for three nested past operators to repeat.
const SETTLING: usize = 24;

fn formula(rng: &mut Rng, graph: &mut LtlGraph, depth: u32, widest: u32) -> Ltl {
    let direction = if rng.bool() { Direction::Past } else { Direction::Future };
    let f = if depth == 0 {
        // Bit 0 is true from the start, which lets formulas tell step 0 from the others.
        graph.bit(Bit::new(rng.usize(1..=7) % 3))
    } else {
        let (f, g) =
            (formula(rng, graph, depth - 1, widest), formula(rng, graph, depth - 1, widest));
        match rng.u32(..5) {
            0 => graph.shift(direction, rng.u32(1..=widest), f),
            1 => graph.within(direction, rng.u32(1..=widest), f),
            2 => graph.until(direction, f, g),
            _ => graph.and(f, g),
        }
    };
    f.negated_if(rng.bool())
}

fn problem(seed: u64, widest: u32) -> Problem {
    let (rng, mut graph) = (&mut Rng::with_seed(seed), LtlGraph::default());
    let constraints = [false, true].map(|recurrent| {
        let (f, g) = (formula(rng, &mut graph, 1, widest), formula(rng, &mut graph, 2, widest));
        Requirement { formula: graph.or(f, g), recurrent, blame: None }
    });
    let (first, second) =
        (formula(rng, &mut graph, 3, widest), formula(rng, &mut graph, 3, widest));
    Problem {
        view: View::Grid(1),
        goal: graph.and(first, second),
        graph,
        bits: ["started", "p", "q"].map(str::to_owned).into_iter().collect(),
        definitions: Vec::new(),
        constraints: constraints.into(),
        choices: Vec::new(),
        on_sample: None,
        lag: 0,
    }
}

fn is_model(problem: &Problem, lasso: &Lasso) -> bool {
    let values = Values::of(problem, &unroll(lasso, SETTLING + 3 * lasso.steps));
    values.keeps_constraints(problem) && values.ever(problem.goal, 0)
}

fn has_model(problem: &Problem, steps: usize) -> bool {
    let lasso = |code: u32, loop_start| {
        let row = |first: usize| (0..steps).map(|at| code >> (first + at) & 1 == 1).collect();
        let bits: Arena<_, _> = [vec![true; steps], row(0), row(steps)].into_iter().collect();
        Lasso { bits, loop_start, steps }
    };
    (0..1 << (2 * steps)).any(|code| (1..steps).any(|start| is_model(problem, &lasso(code, start))))
}

#[test]
fn both_encodings_agree_with_enumeration() {
    let mut outcomes = [0; 2];
    for seed in seeds(100) {
        let (problem, steps) = (problem(seed, 5), 2 + seed as usize % 3);
        let solve = |steps, encoding| {
            search(&problem, steps, &Vec::new(), encoding, &Stop::default()).unwrap()
        };
        let in_z3 =
            search_in_z3(&problem, steps, &Vec::new(), Encoding::Bitvector, &Stop::default());
        let found =
            [in_z3.unwrap(), solve(steps, Encoding::Bitvector), solve(steps, Encoding::Array)];
        assert!(found.iter().all(|lasso| lasso.is_some() == found[0].is_some()), "seed {seed}");
        assert!(found.iter().flatten().all(|lasso| is_model(&problem, lasso)), "seed {seed}");
        let enumerated = has_model(&problem, steps);
        if enumerated {
            let longer = solve(steps + SETTLING, Encoding::Bitvector);
            assert!(longer.is_some_and(|lasso| is_model(&problem, &lasso)), "seed {seed}");
        }
        outcomes[usize::from(enumerated)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count >= 20), "{outcomes:?}");
}

#[test]
fn wide_windows_are_blasted_as_z3_reads_them() {
    let mut outcomes = [0; 2];
    for seed in seeds(20) {
        let problem = problem(seed, 40);
        let stop = &Stop::default();
        let ours = search(&problem, 37, &Vec::new(), Encoding::Bitvector, stop).unwrap();
        let theirs = search_in_z3(&problem, 37, &Vec::new(), Encoding::Bitvector, stop).unwrap();
        assert_eq!(ours.is_some(), theirs.is_some(), "seed {seed}");
        assert!(ours.iter().all(|lasso| is_model(&problem, lasso)), "seed {seed}");
        outcomes[usize::from(ours.is_some())] += 1;
    }
    assert!(outcomes.iter().all(|&count| count >= 3), "{outcomes:?}");
}

#[test]
fn both_encodings_agree_on_models() {
    for case in cases(30, &[Shape::LOGIC, Shape::AUTOMATA, Shape::NETWORK]) {
        let theory = axiomatise(&case.system, &Scope::whole(&case.system), case.goal);
        for view in [View::PaperUnder, View::PaperOver, View::Anchored] {
            let problem = sample(&theory, view);
            let finds = |encoding| {
                search(&problem, 7, &Vec::new(), encoding, &Stop::default()).unwrap().is_some()
            };
            assert_eq!(
                finds(Encoding::Bitvector),
                finds(Encoding::Array),
                "{view:?}\n{}",
                case.text
            );
        }
    }
}

#[test]
fn a_circuit_is_safe_just_when_there_is_no_lasso() {
    let mut outcomes = [0; 2];
    for seed in seeds(200) {
        let problem = problem(seed, 5);
        let stop = &Stop::default();
        let has_lasso = search(&problem, 2 * SETTLING, &Vec::new(), Encoding::Bitvector, stop)
            .unwrap()
            .is_some();
        let is_safe = |rounds| {
            matches!(
                reach(&build_circuit(&problem, rounds), stop, &|_| {}).unwrap(),
                Reachability::Never(_)
            )
        };
        assert_eq!([0, 1, SETTLING as u32].into_iter().any(is_safe), !has_lasso, "seed {seed}");
        outcomes[usize::from(has_lasso)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count >= 40), "{outcomes:?}");
}

#[test]
fn a_path_that_is_run_on_into_a_loop_is_a_model() {
    let mut found = 0;
    for seed in seeds(200) {
        let (problem, stop) = (problem(seed, 5), &Stop::default());
        let circuit = build_circuit(&problem, seed as u32 % 3);
        if let Reachability::Path(path) = reach(&circuit, stop, &|_| {}).unwrap()
            && let Some(lasso) = extend(&circuit, &path, Bit::new(1), 100, 1, stop).unwrap()
        {
            assert!(is_model(&problem, &lasso), "seed {seed}");
            found += 1;
        }
    }
    assert!(found >= 40, "{found}");
}

#[test]
fn a_circuit_gives_each_formula_its_value_on_a_fixed_word() {
    const LENGTH: usize = 10;
    for seed in seeds(600) {
        let (rng, mut problem) = (&mut Rng::with_seed(seed), problem(seed, 5));
        let graph = &mut problem.graph;
        let from = |graph: &mut LtlGraph, step: usize| {
            graph.shift(Direction::Past, step as u32, Ltl::TRUE)
        };
        let at = |graph: &mut LtlGraph, step: usize| {
            let (begun, over) = (from(graph, step), from(graph, step + 1));
            graph.and(begun, if step + 1 < LENGTH { !over } else { Ltl::TRUE })
        };
        let rows = [100, 25, 75]
            .map(|percent| (0..LENGTH).map(|_| rng.u32(..100) < percent).collect::<Vec<_>>());
        let mut rules = Vec::new();
        for (bit, row) in rows.iter().enumerate() {
            let steps: Vec<_> =
                (0..LENGTH).filter(|&step| row[step]).map(|step| at(graph, step)).collect();
            let (bit, raised) = (graph.bit(Bit::new(bit)), graph.any(steps));
            rules.push(!graph.differ(bit, raised));
        }
        // Goals and constraints have monitors of different kinds.
        let (f, now) =
            (formula(rng, graph, 1 + seed as u32 % 3, 3), at(graph, rng.usize(..LENGTH - 1)));
        let as_goal = rng.bool();
        rules.extend((!as_goal).then(|| graph.implies(now, f)));
        problem.goal = if as_goal { graph.and(now, f) } else { Ltl::TRUE };
        let always = |formula| Requirement { formula, recurrent: false, blame: None };
        problem.constraints = rules.into_iter().map(always).collect();
        let word =
            Lasso { bits: rows.into_iter().collect(), loop_start: LENGTH - 1, steps: LENGTH };
        let reached =
            reach(&build_circuit(&problem, SETTLING as u32), &Stop::default(), &|_| {}).unwrap();
        assert_eq!(
            matches!(reached, Reachability::Path(_)),
            is_model(&problem, &word),
            "seed {seed}"
        );
    }
}
