//! Each reduction against the plain search, and its proofs against the checker.

use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;

use super::QUICK;
use crate::base::{Id, Stop};
use crate::engines::deadlines::with_deadlines;
use crate::engines::zones::abstraction::list_abstractions;
use crate::engines::zones::certificate;
use crate::engines::zones::product::{Objective, QueryGoal, Rules};
use crate::engines::zones::search::{Emptiness, EmptinessCheck, Explorer, Order, SearchSetup};
use crate::engines::zones::symmetrise::symmetrise;
use crate::engines::zones::symmetry::Symmetry;
use crate::engines::zones::testers::{Overflow, Precision, Sought};
use crate::engines::{Answer, Goal, Notes, Question, Settings, decide};
use crate::evidence::replay::Behaviour;
use crate::model::{PropertyId, QueryKind, System};
use crate::readers::tam::elaborate::system;
use crate::testing::{Shape, cases, foreign, in_all_formats, pick, random_run, seeds};

/// Larger searches are left out, to keep the tests quick.
const MOST_WORK: usize = 20_000;

fn objective_of(system: &System) -> Option<Objective> {
    let formula = system.properties[PropertyId::new(0)].formula;
    let rules = Rules {
        assumptions: true,
        faults: false,
        precision: Precision { capacity: 2, overflow: Overflow::Loosen },
    };
    Some(match system.query(PropertyId::new(0)).map(|it| &it.kind) {
        None => Objective::Behaviours(Sought::Formula(formula, false), rules),
        Some(QueryKind::Possibly) => Objective::Runs(QueryGoal::Reach(formula, true)),
        Some(QueryKind::Invariantly) => Objective::Runs(QueryGoal::Reach(formula, false)),
        Some(&QueryKind::LeadsTo(condition)) => {
            Objective::Runs(QueryGoal::Sustain { condition, truth: false, trigger: Some(formula) })
        }
        Some(_) => return None,
    })
}

/// Whether the search is empty, if it ends soon and is exact. Its proof or its trace is checked.
fn is_empty(
    system: &System,
    objective: &Objective,
    symmetry: &Symmetry,
    order: Order,
    text: &str,
) -> Option<bool> {
    let mut search = EmptinessCheck::new(
        SearchSetup { symmetry, ..SearchSetup::new(system, objective, &Stop::default()) },
        order,
    )
    .ok()?;
    while search.work() < MOST_WORK && !search.explorer.has_overflowed() {
        match search.advance(500).ok()? {
            None => {}
            Some(Emptiness::Empty) => {
                let Explorer { graph, expander, setup, .. } = &mut search.explorer;
                let checked =
                    certificate::check((graph, &mut *expander.space), setup, Duration::MAX);
                assert!(checked.is_ok(), "{text}");
                return Some(true);
            }
            Some(Emptiness::Accepted(run)) if !search.explorer.has_overflowed() => {
                let property = &system.properties[PropertyId::new(0)];
                let replayed = Behaviour::replay_as(system, &run, property)
                    .unwrap_or_else(|defect| panic!("{defect}\n{text}"));
                assert!(replayed.shows(property).is_some(), "{text}");
                return Some(false);
            }
            Some(_) => return None,
        }
    }
    None
}

/// Instances of one template. In half of them, one clause treats the instances differently.
pub(super) fn write_family(rng: &mut Rng) -> String {
    let mut flaws = usize::from(rng.bool());
    let mut clause = |rng: &mut Rng, fair: &[&'static str], flawed: &[&'static str]| match flaws > 0
        && rng.u32(..8) == 0
    {
        true => (flaws -= 1, *pick(rng, flawed)).1,
        false => *pick(rng, fair),
    };
    let edges: String = [
        (0, 1),
        (1, 2),
        (2, 3),
        (3, 0),
        (rng.u32(..4), rng.u32(..4)),
        (rng.u32(..4), rng.u32(..4)),
    ]
    .map(|(from, to)| {
        let data = clause(
            rng,
            &[
                "true",
                "id == 0",
                "id == i",
                "id != i",
                "last == id",
                "not up[i]",
                "id == 0 or up[id]",
            ],
            &["id < i", "i != 2", "id == 1", "up[1]", "id + 1 != i"],
        );
        let timing =
            clause(rng, &["true", "true", "x > 2", "x <= 2", "x >= 1"], &["x > i", "x < i"]);
        let message = clause(
            rng,
            &["", "", "", "send c", "receive c", "send d", "receive d", "send to[i]"],
            &["send to[1]"],
        );
        let update = clause(
            rng,
            &["", "", "do id = i", "do id = 0", "do up[i] = not up[i]", "do last = id"],
            &["do id = 1", "do id = i % N + 1", "do up[2] = true"],
        );
        format!(
            "  l{from} -> l{to} when ({data}) and {timing} {message} {} {update};\n",
            pick(rng, &["", "reset x"])
        )
    })
    .concat();
    let question = pick(
        rng,
        &[
            "property p: forall i in 1..N: forall j in i+1..N: not (P[i].l3 and P[j].l3);",
            "property p: not (P[1].l3 and P[2].l2);",
            "property p: not (P[3].l3 and id == 1);",
            "property p: P[1].l1 implies eventually[0,3] not P[1].l1;",
            "query q: E<> forall i in 1..N: P[i].l2 or P[i].l3;",
            "query q: E<> P[1].l3 and P[2].l1 and P[3].l2 and last == 3;",
            "query q: A[] not deadlock;",
            "query q: P[2].l1 --> P[2].l2;",
        ],
    );
    format!(
        "{}const N = 3; var id : 0..N = {}; var last : 0..N = 0; var up[1..N] : bool; chan c, to[1..N]; broadcast chan d;
automaton P[i in 1..N] {{ clock x; location l0, l1, l2, l3; initial l0; invariant l1: x <= 2; {}\n{edges}}}
automaton Gate {{ location g; initial g; g -> g select i in 1..N receive to[i] do last = i; }}\n{question}",
        pick(rng, &["", "", "", "delta 1;"]),
        pick(rng, &["0", "0", "0", "2"]),
        pick(rng, &["", "", "live l2;"]),
    )
}

#[test]
fn symmetry_changes_no_answer_on_families_that_are_symmetric_or_nearly_so() {
    let (mut counts, mut folded_proofs) = ([0; 2], 0);
    for mut rng in seeds(150).map(Rng::with_seed) {
        let text = write_family(&mut rng);
        let (system, stop) = (system(&text), Stop::default());
        let objective = objective_of(&system).unwrap();
        let space = objective.space(&system, &stop).unwrap();
        let mut symmetry = Symmetry::find(space.network(), &space.list_observed().unwrap(), &stop);
        if symmetry.is_trivial() {
            continue;
        }
        let [plain, reduced] = [&Symmetry::default(), &symmetry]
            .map(|it| is_empty(&system, &objective, it, Order::SubsumersFirst, &text));
        if let Some((plain, reduced)) = plain.zip(reduced) {
            assert_eq!(plain, reduced, "{text}");
            counts[usize::from(plain)] += 1;
        }
        symmetry.folds_cycles = true;
        if let Some((plain, folded)) =
            plain.zip(is_empty(&system, &objective, &symmetry, Order::SubsumersFirst, &text))
        {
            assert_eq!(plain, folded, "{text}");
            folded_proofs += usize::from(plain);
        }
    }
    assert!(counts[0] > 8 && counts[1] > 8, "{counts:?}");
    assert!(folded_proofs > 8, "{folded_proofs}");
}

fn list_networks() -> impl Iterator<Item = (System, String)> {
    let lean = Shape { assumptions: false, depth: 1, ..Shape::DENSE };
    let shapes = [lean, Shape::QUERIES, Shape::DENSE, Shape { dense: false, ..lean }];
    let random: Vec<_> = cases(120, &shapes).map(|case| (case.system, case.text)).collect();
    let families = seeds(40).map(|seed| write_family(&mut Rng::with_seed(seed)));
    let others = seeds(30).flat_map(|seed| in_all_formats(&mut Rng::with_seed(seed)));
    random.into_iter().chain(families.chain(others).map(|text| (foreign(&text, &[]), text)))
}

#[test]
fn an_abstraction_has_a_run_if_its_system_has_and_no_order_changes_the_answer() {
    let (plain, mut challenged, mut proofs) = (Symmetry::default(), 0, 0);
    for (system, text) in list_networks() {
        let Some(objective) = objective_of(&system) else { continue };
        let Some(whole) = is_empty(&system, &objective, &plain, Order::Breadth, &text) else {
            continue;
        };
        assert_ne!(
            is_empty(&system, &objective, &plain, Order::Guided, &text),
            Some(!whole),
            "{text}"
        );
        for abstraction in objective
            .abstractable(&system)
            .map_or(Vec::new(), |it| list_abstractions(&system, &[it.0]))
        {
            let proves = is_empty(&abstraction, &objective, &plain, Order::SubsumersFirst, &text)
                == Some(true);
            assert!(whole || !proves, "a wrong proof:\n{text}");
            challenged += usize::from(!whole);
            proofs += usize::from(proves);
        }
    }
    assert!(challenged > 20 && proofs > 10, "{challenged} {proofs}");
}

#[test]
fn the_loosest_bounds_of_a_family_take_no_run_away() {
    let (plain, mut counts) = (Symmetry::default(), [0; 2]);
    for mut rng in seeds(120).map(Rng::with_seed) {
        let mut text = write_family(&mut rng);
        for (bound, uneven) in [("x > 2", ["x > i", "x == i"]), ("x <= 2", ["x <= i", "x < 4 - i"])]
        {
            text = text.replace(bound, uneven[rng.usize(..2)]);
        }
        let system = system(&text);
        let objective = objective_of(&system).filter(|it| it.abstractable(&system).is_some());
        let Some((objective, even)) = objective.zip(symmetrise(&system)) else { continue };
        for run in (0..3).filter_map(|_| random_run(&mut rng, &system, system.step / 2, 8)) {
            Behaviour::replay(&even, &run).unwrap_or_else(|defect| panic!("{defect}\n{text}"));
        }
        let [whole, proves] = [&system, &even]
            .map(|it| is_empty(it, &objective, &plain, Order::SubsumersFirst, &text));
        if let Some((whole, proves)) = whole.zip(proves) {
            assert!(whole || !proves, "a wrong proof:\n{text}");
            counts[usize::from(proves)] += 1;
        }
    }
    assert!(counts[0] > 8 && counts[1] > 8, "{counts:?}");
}

#[test]
fn implied_deadlines_remove_no_behaviour_and_change_no_answer() {
    let small = Shape { automata: 2, depth: 1, assumptions: false, ..Shape::DENSE };
    let (plain, mut behaviours, mut counts) = (Symmetry::default(), 0, [0; 2]);
    for mut case in cases(400, &[small, Shape { dense: false, ..small }]) {
        let (system, text) = (&case.system, &case.text);
        let Some(with_invariants) = with_deadlines(system) else { continue };
        for run in (0..4).filter_map(|_| random_run(&mut case.rng, system, system.step / 2, 8)) {
            Behaviour::replay(&with_invariants, &run)
                .unwrap_or_else(|defect| panic!("{defect}\n{text}"));
            behaviours += 1;
        }
        let objective = objective_of(system).unwrap();
        let [before, after] = [system, &with_invariants]
            .map(|it| is_empty(it, &objective, &plain, Order::SubsumersFirst, text));
        if let Some((before, after)) = before.zip(after) {
            assert_eq!(before, after, "{text}");
            counts[usize::from(before)] += 1;
        }
    }
    assert!(behaviours > 50 && counts[0] > 8 && counts[1] > 8, "{behaviours} {counts:?}");
}

#[test]
fn the_zones_of_an_earlier_query_prove_only_what_a_search_of_its_own_proves() {
    let (shapes, mut counts) = ([Shape::QUERIES, Shape { dense: false, ..Shape::QUERIES }], [0; 2]);
    for mut case in cases(200, &shapes) {
        let earlier = pick(
            &mut case.rng,
            &["true", "A.x >= 0", "A.x < 2 or A.x >= 2", "deadlock or not deadlock"],
        );
        let text = format!("{}query all: A[] {earlier};", case.text);
        let (system, notes) = (Arc::new(system(&text)), Notes::default());
        let ask = |query, notes: &Notes| {
            let (goal, stop) = (Goal::Query(PropertyId::new(query)), Stop::default().within(QUICK));
            let question = Question::new(system.clone(), goal, Settings::default(), stop);
            decide(Question { notes: notes.clone(), ..question }).unwrap()
        };
        if !matches!(objective_of(&system), Some(Objective::Runs(QueryGoal::Reach(..)))) {
            continue;
        }
        ask(1, &notes);
        let is_reused = ask(0, &notes).detail.is_some_and(|it| it.contains("earlier query"));
        let has_run = matches!(ask(0, &Notes::default()).answer, Answer::Found { .. });
        assert!(!(is_reused && has_run), "a wrong proof:\n{text}");
        counts[usize::from(has_run)] += usize::from(is_reused || has_run);
    }
    assert!(counts[0] > 8 && counts[1] > 8, "{counts:?}");
}

#[test]
fn the_checker_rejects_a_search_that_has_not_ended_or_that_belongs_to_another_model() {
    let model = |bound: u32| {
        system(&format!(
            "automaton A {{ clock x; location a, b, c; initial a; invariant b: x <= {bound};
               a -> b reset x; b -> a when x >= 1; b -> c when x > 3; }}
             query q: E<> A.c;"
        ))
    };
    let (safe, unsafe_) = (model(3), model(4));
    let objective = objective_of(&safe).unwrap();
    let setup = SearchSetup::new(&safe, &objective, &Stop::default());
    let mut search = EmptinessCheck::new(setup.clone(), Order::Breadth).unwrap();
    let passes = |search: &EmptinessCheck, setup: &SearchSetup| {
        let mut space = setup.space().unwrap();
        certificate::check((&search.explorer.graph, &mut *space), setup, Duration::MAX).is_ok()
    };
    assert!(!passes(&search, &setup));
    assert!(matches!(search.advance(MOST_WORK), Ok(Some(Emptiness::Empty))));
    assert!(passes(&search, &setup));
    assert!(!passes(&search, &SearchSetup { system: &unsafe_, ..setup.clone() }));
}
