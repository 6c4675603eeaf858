use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;

use super::{Claim, Outcome, Stepper, show_window};
use crate::base::{Id, Stop, Time};
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::{Ending, State, to_json};
use crate::model::{EdgeRef, FormulaKind, PropertyId, System};
use crate::network::{Anywhere, Constraint, Invariant, Network, Observation, Scratch, Transitions};
use crate::readers::{ModelFile, Request};
use crate::source::Source;
use crate::study::{Setup, judge};
use crate::testing::{
    Shape, delicate_network, foreign, in_all_formats, model, program, seeds, time, urgent_network,
};
use crate::verify::Verdict;

const SHAPES: [Shape; 4] = [
    Shape { extras: true, ..Shape::EVERYTHING },
    Shape::DENSE,
    Shape { stopwatches: true, ..Shape::DENSE },
    Shape::QUERIES,
];

/// Models of all formats, some with a `delta`, stopwatches, priorities or errors.
fn draw_model(seed: u64, random: &mut Rng) -> String {
    match seed % 9 {
        4 => urgent_network(random).0,
        5 => urgent_network(random)
            .0
            .replace("system A, B, C", "chan priority c < d; system A < B, C"),
        6 => delicate_network(random).0,
        7 => in_all_formats(random)[2].clone(),
        8 => program(random),
        index => model(random, &SHAPES[index as usize]),
    }
}

/// Calls `visit` at each point of some random runs, and after some delays.
fn visit_runs(count: u64, length: usize, mut visit: impl FnMut(&Stepper, &str, &mut Rng)) {
    for seed in seeds(count) {
        let random = &mut Rng::with_seed(seed);
        let text = draw_model(seed, random);
        let system = Arc::new(foreign(&text, &[]));
        let Ok(mut stepper) = Stepper::start(system.clone(), Some(random)) else { continue };
        for _ in 0..length {
            if random.u8(..4) == 0 {
                stepper.wait_until(stepper.time() + system.step / random.i128(1..=3)).ok();
            }
            visit(&stepper, &text, random);
            if stepper.wander(1, None, random, &Stop::default()) != Outcome::Complete {
                visit(&stepper, &text, random);
                break;
            }
        }
    }
}

/// Now, and the times at and close to each end of a window.
fn list_probes(stepper: &Stepper) -> BTreeSet<Time> {
    let (now, hair) = (stepper.time(), stepper.system().step / 1009);
    let windows = stepper.steps().list.iter().flat_map(|it| &it.window);
    let ends = windows.flat_map(|it| [it.low, it.high.unwrap_or(it.low + time("100"))]);
    let ends = ends.chain((0..6).map(|it| now + stepper.system().step * it));
    ends.flat_map(|it| [it - hair, it, it + hair]).filter(|&it| it >= now).collect()
}

#[test]
fn a_step_can_be_taken_at_both_ends_of_its_window_and_nowhere_outside() {
    let (mut inside, mut outside, mut unions) = (0, 0, 0);
    visit_runs(108, 8, |stepper, text, _| {
        let (steps, probes) = (&stepper.steps().list, list_probes(stepper));
        for (step, probe) in steps.iter().flat_map(|it| probes.iter().map(move |&at| (it, at))) {
            let is_inside = step.window.iter().any(|it| it.contains(probe));
            if is_inside || !step.aborts {
                let taken = stepper.clone().take_step(step, probe);
                assert_eq!(
                    taken.is_ok(),
                    is_inside,
                    "{step:?} at {probe}: {taken:?}\n{:?}\n{text}",
                    stepper.run()
                );
            }
            (inside, outside) =
                (inside + usize::from(is_inside), outside + usize::from(!is_inside));
            unions += usize::from(step.window.len() > 1);
        }
    });
    assert!(inside > 1000 && outside > 1000 && unions > 0, "{inside} {outside} {unions}");
}

/// The sets of edges that the compiled network lets fire at `time`, if the state lasts until then.
fn list_compiled_steps(stepper: &Stepper, network: &Network, time: Time) -> BTreeSet<Vec<EdgeRef>> {
    let (state, stop) = (stepper.state(), Stop::default());
    let readings =
        stepper.last().here.wait(stepper.system(), time).unwrap().clocks(stepper.system(), time);
    let clocks =
        [Time::ZERO].into_iter().chain(readings.values().copied()).chain([time - state.time]);
    let clocks = Vec::from_iter(clocks);
    let holds = |Constraint { left, right, bound }: Constraint| {
        let (value, limit) =
            (clocks[left.index()] - clocks[right.index()], network.tick * bound.ticks().into());
        value < limit || value == limit && bound.is_closed()
    };
    let locations = state.locations.values().map(|it| it.index() as i64);
    let mut discrete = Vec::from_iter(locations.chain(state.values.values().copied()));
    let (scratch, mut steps) = (&mut Scratch::new(network, &stop), Transitions::default());
    network.steps(&mut discrete, scratch, &Anywhere::EXACT, &mut steps);
    let possible = steps.iter().filter(|step| {
        let mut invariant = Invariant::new(Anywhere::EXACT);
        step.has_target() && !step.edges.is_empty() && step.guard.iter().all(|&it| holds(it)) && {
            network.add_invariants(
                (&mut step.target.clone(), scratch),
                network.list_bounded(),
                &mut invariant,
            );
            invariant
                .conjunctions()
                .iter()
                .any(|all| all.iter().all(|it| holds(it.before(&step.assignments))))
        }
    });
    possible.map(|it| sorted(&it.edges)).collect()
}

fn sorted(edges: &[EdgeRef]) -> Vec<EdgeRef> {
    BTreeSet::from_iter(edges.iter().copied()).into_iter().collect()
}

#[test]
fn the_steps_are_those_that_zones_have() {
    let mut compared = 0;
    visit_runs(108, 8, |stepper, text, _| {
        let system = &**stepper.system();
        // Zones keep differences of clocks in words of their own, which a run does not have.
        let is_diagonal =
            |kind: &FormulaKind| matches!(kind, FormulaKind::Timing(it) if it.minus.is_some());
        if stepper.abort().is_some() || system.formulas.values().any(|it| is_diagonal(&it.kind)) {
            return;
        }
        let network = Network::new(system, &Observation::default()).ok().unwrap();
        for probe in list_probes(stepper)
            .into_iter()
            .filter(|&it| stepper.last().here.wait(system, it).is_ok())
        {
            let steps = stepper.steps().list.iter();
            let steps = steps
                .filter(|step| !step.aborts && step.window.iter().any(|it| it.contains(probe)));
            let listed = BTreeSet::from_iter(steps.map(|it| sorted(&it.edges)));
            assert_eq!(
                listed,
                list_compiled_steps(stepper, &network, probe),
                "at {probe} of {:?}\n{text}",
                stepper.run()
            );
            compared += listed.len();
        }
    });
    assert!(compared > 1000, "{compared}");
}

#[test]
fn each_run_passes_replay_and_can_be_taken_over() {
    let mut aborts = 0;
    visit_runs(108, 10, |stepper, text, _| {
        let (system, run) = (stepper.system(), stepper.run());
        let saved = to_json(system, &run, None).to_string();
        let judged = judge(system, &[], saved.as_bytes())
            .unwrap_or_else(|why| panic!("{why}\n{saved}\n{text}"));
        let again = Stepper::follow(system.clone(), &judged.runs[0], None).unwrap();
        assert_eq!((again.run(), again.clocks()), (run, stepper.clocks()), "{text}");
        aborts += usize::from(matches!(again.run().ending, Ending::Abort { .. }));
    });
    assert!(aborts > 0);
}

#[test]
fn a_breach_stays_whatever_follows_and_whatever_went_before() {
    let (mut broken, mut late) = (0, 0);
    for seed in seeds(120) {
        let random = &mut Rng::with_seed(seed);
        let text = model(
            random,
            &[Shape::LOGIC, Shape::DENSE, Shape { dense: true, ..Shape::LOGIC }][seed as usize % 3],
        );
        let system = Arc::new(foreign(&text, &[]));
        let Ok(mut stepper) = Stepper::start(system.clone(), Some(random)) else { continue };
        stepper.wander(12, None, random, &Stop::default());
        let (goal, first) = (PropertyId::new(0), random.usize(..=stepper.index()));
        let formula = system.properties[goal].formula;
        let breach =
            stepper.breaches().iter().find(|it| it.claim == Claim::Property(goal)).map(|it| it.at);
        let seen_late = stepper.last().here.find_already_false(
            &system,
            (stepper.states_from(first), first),
            &[formula],
        )[0];
        stepper.wander(12, None, random, &Stop::default());
        let run = stepper.run();
        let longer = Behaviour::replay_run(&system, &run).unwrap();
        for at in breach.into_iter().chain(seen_late) {
            assert!(!longer.holds(formula, at), "at {at:?} of {run:?}\n{text}");
        }
        (broken, late) =
            (broken + usize::from(breach.is_some()), late + usize::from(seen_late.is_some()));
    }
    assert!(broken > 20 && late > 10, "{broken} {late}");
}

fn describe_locations(system: &System, state: &State) -> String {
    let named = system
        .automata
        .iter()
        .map(|(id, it)| format!("{}.{}", it.name, it.locations[state.locations[id]].name));
    Vec::from_iter(named).join(" and ")
}

#[test]
fn until_finds_what_a_run_can_come_to() {
    let mut found = 0;
    visit_runs(27, 6, |stepper, text, random| {
        if stepper.abort().is_some() || stepper.system().automata.len() == 0 || random.u8(..3) > 0 {
            return;
        }
        let mut further = stepper.clone();
        further.wander(3, None, random, &Stop::default());
        let (goal, mut seeker) =
            (describe_locations(stepper.system(), further.state()), stepper.clone());
        let source = Source::decode("test", text.as_bytes()).unwrap();
        let file = ModelFile::read(Request::new(source, None)).unwrap();
        let finding = seeker.until(&goal, (&file, &Setup::default()), &Stop::default());
        let verdict = finding
            .unwrap_or_else(|why| panic!("{goal}: {why}\n{:?}\n{text}", stepper.run()))
            .verdict;
        if verdict != Verdict::Inconclusive || !stepper.system().has_stopwatches() {
            assert_eq!(verdict, Verdict::Witnessed, "{goal}\n{:?}\n{text}", stepper.run());
            assert_eq!(seeker.state().locations, further.state().locations);
            found += 1;
        }
    });
    assert!(found > 20, "{found}");
}

fn list_windows(stepper: &Stepper) -> Vec<String> {
    stepper.steps().list.iter().map(|it| show_window(&it.window)).collect()
}

#[test]
fn windows_have_holes_where_guards_invariants_and_priorities_make_them() {
    let start = |text| Stepper::new(Arc::new(foreign(text, &[]))).unwrap();
    let mut stepper = start(
        "automaton A { clock x; location a, b; initial a; invariant a: x < 5 or x > 6;
            invariant b: x != 4; a -> b when x < 1 or x > 2; a -> a when x > 6; }",
    );
    assert_eq!(list_windows(&stepper), ["in [0,1) or (2,4) or (4,5)"]);
    stepper.wait_until(time("9/2")).unwrap();
    assert_eq!(list_windows(&stepper), ["in [9/2,5)"]);
    let stepper = start(
        "clock x; process P() { state a; init a; trans a -> a {}; }
         process Q() { state a; init a; trans a -> a { guard x > 1 && x <= 2; }; } system P < Q;",
    );
    assert_eq!(list_windows(&stepper), ["in [0,1] or (2,inf)", "in (1,2]"]);
}

#[test]
fn a_zeno_run_ends_before_its_times_are_too_fine_to_replay() {
    let text = "automaton A { clock x, y; location a; initial a; invariant a: y < 1; a -> a when x > 0 reset x; }";
    let mut stepper = Stepper::new(Arc::new(foreign(text, &[]))).unwrap();
    let outcome = stepper.wander(1000, None, &mut Rng::with_seed(0), &Stop::default());
    assert!(matches!(outcome, Outcome::CutShort(why) if why.contains("too fine")));
    let saved = to_json(stepper.system(), &stepper.run(), None).to_string();
    assert!(stepper.index() > 50 && judge(stepper.system(), &[], saved.as_bytes()).is_ok());
}
