//! Queries on random networks, against the runs that simulation and enumeration give.

use super::ask;
use crate::base::Id;
use crate::engines::{Answer, Goal, Measure};
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::Run;
use crate::model::{Extreme, PropertyId, QueryKind};
use crate::testing::{
    Case, Shape, all_prefixes, cases, foreign, in_all_formats, random_endings, seeds,
};

fn list_runs(case: &mut Case) -> Vec<Run> {
    let step = case.system.step;
    let mut runs = all_prefixes(&case.system, step / 2, step * 6, 300);
    for parts in [1, 2, 3].repeat(3) {
        runs.extend(random_endings(&mut case.rng, &case.system, step / parts, 8));
    }
    runs
}

fn challenge_measures(case: &mut Case, measures: Option<&[Measure]>) {
    let runs = list_runs(case);
    let Some(QueryKind::Measure(extreme, quantities)) =
        case.system.query(PropertyId::new(0)).map(|it| &it.kind)
    else {
        return;
    };
    for (at, quantity) in quantities.iter().enumerate() {
        let read =
            |run| Behaviour::replay_run(&case.system, run).ok()?.read_end(case.formula, quantity);
        for value in runs.iter().filter_map(read) {
            let Measure { value: limit, attained } =
                measures.unwrap_or_else(|| panic!("it is reachable:\n{}", case.text))[at];
            let is_inside = |limit| {
                value == limit && attained
                    || value != limit && (value < limit) == (*extreme == Extreme::Supremum)
            };
            assert!(limit.is_none_or(is_inside), "{value} against {limit:?}:\n{}", case.text);
        }
    }
}

/// Challenges each answer, and says how many are undecided, and of how many.
fn challenge(cases: impl Iterator<Item = Case>) -> (usize, usize) {
    let (mut all, mut undecided, id) = (0, 0, PropertyId::new(0));
    for mut case in cases {
        let shows = |case: &Case, run: &Run| {
            let replayed = Behaviour::replay_run(&case.system, run)
                .unwrap_or_else(|defect| panic!("{defect}\n{}\n{run:?}", case.text));
            replayed.shows(&case.system.properties[id]).is_some()
        };
        match ask(&case.system, Goal::Query(id), &case.text) {
            Answer::Found { run, .. } => assert!(shows(&case, &run), "{}\n{run:?}", case.text),
            Answer::Measured { values, .. } => challenge_measures(&mut case, Some(&values)),
            Answer::Impossible { .. } => {
                let wrong = list_runs(&mut case).into_iter().find(|run| shows(&case, run));
                assert_eq!(wrong, None, "a wrong proof:\n{}", case.text);
                challenge_measures(&mut case, None);
            }
            other => {
                println!("// {other:?}\n{}", case.text);
                undecided += 1;
            }
        }
        all += 1;
    }
    (undecided, all)
}

#[test]
fn each_trace_shows_its_query_and_no_run_contradicts_a_proof() {
    let shapes = [Shape::QUERIES, Shape::QUERIES, Shape { dense: false, ..Shape::QUERIES }];
    let (undecided, all) = challenge(cases(150, &shapes));
    assert!(50 * undecided < all, "{undecided} of {all}");
}

#[test]
fn no_run_with_stopwatches_contradicts_a_proof() {
    let shape = Shape { stopwatches: true, extras: false, ..Shape::QUERIES };
    let (undecided, all) = challenge(cases(50, &[shape]));
    assert!(4 * undecided < all, "{undecided} of {all}");
}

#[test]
fn a_network_has_the_same_verdict_in_each_format() {
    let mut reachable = 0;
    for seed in seeds(100) {
        let texts = in_all_formats(&mut fastrand::Rng::with_seed(seed));
        let verdicts = texts.each_ref().map(|text| {
            match ask(&foreign(text, &[]), Goal::Query(PropertyId::new(0)), text) {
                Answer::Found { .. } => true,
                Answer::Impossible { .. } => false,
                other => panic!("{other:?}\n{text}"),
            }
        });
        assert_eq!(verdicts, [verdicts[0]; 3], "{}", texts.join("\n"));
        reachable += usize::from(verdicts[0]);
    }
    assert!(reachable > 10);
}
