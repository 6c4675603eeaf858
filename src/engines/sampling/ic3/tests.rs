//! IC3 against explicit search and against ABC, on seeded random circuits and models.

use std::collections::HashSet;
use std::process::Command;

use fastrand::Rng;

use super::circuit::{Circuit, Net, Terminal};
use super::reach::InductiveInvariant;
use super::symmetry::find_swaps;
use super::{Reachability, build_circuit, certify, reach, write_aiger};
use crate::base::{Id, Node, Stop};
use crate::engines::Goal;
use crate::engines::sampling::axioms::{Scope, axiomatise};
use crate::engines::sampling::views::{View, sample};
use crate::model::PropertyId;
use crate::testing::{Shape, model};

const INPUTS: usize = 3;

fn random_circuit(seed: u64) -> (Circuit, Vec<Net>) {
    let (rng, mut circuit) = (&mut Rng::with_seed(seed), Circuit::new());
    let latches: Vec<_> = (0..rng.usize(3..=9)).map(|_| circuit.latch()).collect();
    let mut nets: Vec<_> = (0..INPUTS).map(|_| circuit.input()).chain(latches.clone()).collect();
    let pick = |rng: &mut Rng, nets: &[Net]| nets[rng.usize(..nets.len())].negated_if(rng.bool());
    for _ in 0..20 {
        let (a, b) = (pick(rng, &nets), pick(rng, &nets));
        nets.push(if rng.u32(..4) == 0 {
            circuit.graph.differ(a, b)
        } else {
            circuit.graph.and(a, b)
        });
    }
    latches.iter().for_each(|&latch| circuit.set_next(latch, pick(rng, &nets)));
    let constraint = circuit.graph.any([(); 3].map(|_| pick(rng, &nets)));
    circuit.require(constraint);
    circuit.bad = circuit.graph.all([(); 4].map(|_| pick(rng, &latches)));
    // Candidates are only suggestions, so false ones must do no harm.
    circuit.candidates =
        (0..4).map(|_| vec![pick(rng, &latches[..1]), pick(rng, &latches[1..])]).collect();
    (circuit, latches)
}

fn reaches_bad(circuit: &Circuit, latches: &[Net]) -> bool {
    let cone = circuit
        .graph
        .cone(circuit.cone().into_iter().chain(latches.iter().map(|&l| circuit.next(l))));
    let (mut seen, mut open) = (HashSet::from([0]), vec![0_u32]);
    while let Some(state) = open.pop() {
        for inputs in 0..1_u32 << INPUTS {
            let mut values = vec![false; circuit.graph.len()];
            let holds = |values: &[bool], net: Net| values[net.index()] != net.is_negated();
            for &net in &cone {
                values[net.index()] = match circuit.graph.node(net) {
                    Node::And(all) => all.iter().all(|&f| holds(&values, f)),
                    Node::Op(Terminal::Input(number)) => inputs >> (number - 1) & 1 == 1,
                    Node::Op(Terminal::Latch(latch)) => state >> latch.index() & 1 == 1,
                };
            }
            if circuit.constraints.iter().all(|&net| holds(&values, net)) {
                if holds(&values, circuit.bad) {
                    return true;
                }
                let next = latches
                    .iter()
                    .rev()
                    .fold(0, |bits, &l| bits << 1 | u32::from(holds(&values, circuit.next(l))));
                open.extend(seen.insert(next).then_some(next));
            }
        }
    }
    false
}

fn invariant(circuit: &Circuit) -> Option<InductiveInvariant> {
    match reach(circuit, &Stop::default(), &|_| {}).unwrap() {
        Reachability::Never(invariant) => Some(invariant),
        Reachability::Path(_) => None,
    }
}

fn is_certified(circuit: &Circuit, invariant: &InductiveInvariant) -> bool {
    certify(circuit, invariant, &Stop::default()).unwrap()
}

#[test]
fn ic3_agrees_with_explicit_search() {
    let mut outcomes = [0; 2];
    for seed in 0..400 {
        let (circuit, latches) = random_circuit(seed);
        let invariant = invariant(&circuit);
        assert_eq!(invariant.is_none(), reaches_bad(&circuit, &latches), "seed {seed}");
        assert!(invariant.iter().all(|found| is_certified(&circuit, found)), "seed {seed}");
        outcomes[usize::from(invariant.is_some())] += 1;
    }
    assert!(outcomes.iter().all(|&count| count >= 80), "{outcomes:?}");
}

#[test]
fn ic3_agrees_with_abc() {
    let of_model = |seed: u64| {
        let shape = [Shape::LOGIC, Shape::AUTOMATA, Shape::NETWORK][seed as usize % 3];
        circuit_of(&model(&mut Rng::with_seed(seed), &shape), seed as u32 % 4)
    };
    let circuits: Vec<_> =
        (0..60).flat_map(|seed| [random_circuit(seed).0, of_model(seed)]).collect();
    let folder = tempfile::tempdir().unwrap();
    let mut script = String::new();
    for (at, circuit) in circuits.iter().enumerate() {
        std::fs::write(folder.path().join(format!("{at}.aig")), write_aiger(circuit, "")).unwrap();
        script += &format!("read {at}.aig; pdr; ");
    }
    let run = |program| Command::new(program).args(["-c", &script]).current_dir(&folder).output();
    let abc = run("berkeley-abc").or_else(|_| run("yosys-abc"));
    let output =
        String::from_utf8(abc.expect("berkeley-abc or yosys-abc must be installed").stdout)
            .unwrap();
    let answers =
        output.lines().filter(|line| line.contains("Property proved") || line.contains("asserted"));
    let theirs: Vec<_> = answers.map(|line| line.contains("Property proved")).collect();
    let ours: Vec<_> = circuits.iter().map(|circuit| invariant(circuit).is_some()).collect();
    assert_eq!(ours, theirs, "{output}");
}

/// A Fischer-like protocol, which is symmetric unless one of the `flaws` is set in.
fn processes(rng: &mut Rng) -> Circuit {
    let mut text = format!(
        "delta 1; var id : 0..3 = 0; automaton P[i in 1..3] {{ clock x; location a, b, c, d; initial a;
           invariant b: x <= {}; a -> b when id == 0 reset x; b -> c reset x do id = i;
           c -> d when x > {} and id == i; d -> a do id = 0; }}
         property p: forall i in 1..3: forall j in i+1..3: not (P[i].d and P[j].d);",
        rng.u32(3..=5),
        rng.u32(0..=4),
    );
    let flaws = [
        ("x <= ", "x <= i / i + i % 2 + "),
        ("id == i;", "id >= i;"),
        ("i in 1..3:", "i in 2..3:"),
    ];
    if let Some((old, new)) = flaws.get(rng.usize(..6)) {
        text = text.replace(old, new);
    }
    circuit_of(&text, 0)
}

fn circuit_of(model: &str, rounds: u32) -> Circuit {
    let system = crate::readers::tam::elaborate::system(model);
    let goal = Goal::Formula(system.properties[PropertyId::new(0)].formula, false);
    let theory = axiomatise(&system, &Scope::whole(&system), goal);
    build_circuit(&sample(&theory, View::Anchored), rounds)
}

#[test]
fn symmetry_changes_no_answer() {
    let (mut swaps, mut safe) = ([0; 3], 0);
    for seed in 0..40 {
        let circuit = processes(&mut Rng::with_seed(seed));
        swaps[find_swaps(&circuit, &circuit.cone(), &Stop::default()).unwrap().len()] += 1;
        let mut plain = circuit.clone();
        plain.origins.clear();
        let found = invariant(&circuit);
        assert_eq!(found.is_some(), invariant(&plain).is_some(), "seed {seed}");
        assert!(found.iter().all(|found| is_certified(&circuit, found)), "seed {seed}");
        safe += usize::from(found.is_some());
    }
    assert!(swaps.iter().all(|&count| count > 0) && (5..35).contains(&safe), "{swaps:?} {safe}");
}

#[test]
fn a_corrupted_invariant_is_rejected() {
    // A token passes from the first latch to the second, but nothing ever makes one.
    let mut circuit = Circuit::new();
    let [first, second, idle] = [(); 3].map(|_| circuit.latch());
    circuit.set_next(second, first);
    circuit.set_next(first, first);
    circuit.set_next(idle, idle);
    circuit.bad = second;
    let holds = |cubes: &[Net]| {
        is_certified(&circuit, &InductiveInvariant(cubes.iter().map(|&net| vec![net]).collect()))
    };
    assert!(holds(&[first, second]));
    assert!(!holds(&[first, second, !idle]), "initiation");
    assert!(!holds(&[second]), "consecution");
    assert!(!holds(&[first]), "safety");
}
