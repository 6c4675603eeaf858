//! Compiled code against replay, and the reductions of data and of order against the plain search.

use std::sync::Arc;

use fastrand::Rng;

use super::QUICK;
use crate::base::{Id, Stop};
use crate::engines::zones::answer;
use crate::engines::{Answer, Goal, Notes, Question, Settings, Technique};
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::Ending;
use crate::model::{PropertyId, System};
use crate::testing::{Shape, cases, delicate_network, foreign, program, seeds, urgent_network};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Seen {
    Proof,
    Trace,
    Abort,
}

/// What the main search says with only these techniques, and whether the first applied. Its trace
/// is replayed and its proof checked.
fn search(
    (system, text): (&Arc<System>, &str),
    (property, notes): (usize, &Notes),
    used: &[Technique],
) -> Option<(Seen, bool)> {
    let without = Technique::OPTIONAL.iter().copied().filter(|it| !used.contains(it)).collect();
    let (id, settings) =
        (PropertyId::new(property), Settings { without, certify: true, ..Settings::default() });
    let question = Question::new(
        system.clone(),
        Goal::of(system, id),
        settings,
        Stop::default().within(QUICK),
    );
    let question = Question { notes: notes.clone(), ..question };
    let reply =
        answer(Technique::Zones, &question).unwrap_or_else(|error| panic!("{error}\n{text}"))?;
    let seen = match reply.answer {
        Answer::Impossible { .. } => Seen::Proof,
        Answer::Found { run, .. } => {
            let replayed = Behaviour::replay_as(system, &run, &system.properties[id]);
            let replayed = replayed.unwrap_or_else(|defect| panic!("{defect}\n{text}"));
            let aborts = matches!(run.ending, Ending::Abort { .. });
            assert!(aborts || replayed.shows(&system.properties[id]).is_some(), "{text}");
            if aborts { Seen::Abort } else { Seen::Trace }
        }
        _ => return None,
    };
    let applied = question.tally.counts().reductions.keys().any(|it| used.first() == Some(it));
    Some((seen, applied))
}

/// Asserts that reductions change no answer, and counts the proofs, traces and aborts to which the first
/// applied.
fn compare(models: impl Iterator<Item = (System, String)>, reductions: &[Technique]) -> [usize; 3] {
    let mut counts = [0; 3];
    for (system, text) in models {
        let (system, notes) = (Arc::new(system), Notes::default());
        let Some((reduced, true)) = search((&system, &text), (0, &notes), reductions) else {
            continue;
        };
        if let Some((plain, _)) = search((&system, &text), (0, &notes), &[]) {
            assert_eq!(reduced, plain, "{text}");
            counts[plain as usize] += 1;
        }
    }
    counts
}

fn list_networks(count: u64) -> impl Iterator<Item = (System, String)> {
    seeds(count).map(|seed| {
        let (text, query) = urgent_network(&mut Rng::with_seed(seed));
        (foreign(&text, &[query]), format!("{text}\n{query}"))
    })
}

fn list_delicate(count: u64) -> impl Iterator<Item = (System, String)> {
    seeds(count).map(|seed| {
        let (text, query) = delicate_network(&mut Rng::with_seed(seed));
        (foreign(&text, &[query]), format!("{text}\n{query}"))
    })
}

/// Replay evaluates each guard and update of the one run again, and compares each value.
#[test]
fn compiled_functions_give_the_values_and_the_aborts_that_replay_gives() {
    let mut counts = [0; 3];
    for seed in seeds(150) {
        let text = program(&mut Rng::with_seed(seed));
        let system = Arc::new(foreign(&text, &["E<> steps == 40"]));
        let (seen, _) = search((&system, &text), (0, &Notes::default()), &[]).expect(&text);
        counts[seen as usize] += 1;
    }
    assert!(counts[0] == 0 && counts[1] > 20 && counts[2] > 20, "{counts:?}");
}

#[test]
fn a_partial_order_loses_no_goal_deadlock_or_abort() {
    let counts = compare(list_networks(1_000), &[Technique::PartialOrder]);
    assert!(counts.iter().all(|&it| it > 10), "{counts:?}");
}

#[test]
fn to_merge_committed_steps_changes_no_answer() {
    let with_others = [Technique::MergedSteps, Technique::PartialOrder, Technique::LiveVariables];
    for reductions in [&with_others[..1], &with_others] {
        let counts = compare(list_delicate(300), reductions);
        assert!(counts[0] > 10 && counts[1] > 10, "{counts:?}");
    }
}

#[test]
fn coarse_zones_hide_no_deadlock_and_no_stuck_run() {
    let with_others = [Technique::CoarseZones, Technique::PartialOrder, Technique::MergedSteps];
    for reductions in [&with_others[..1], &with_others] {
        let counts = compare(list_delicate(400), reductions);
        assert!(counts[0] > 20, "{counts:?}");
    }
}

#[test]
fn a_search_for_another_goal_rules_out_deadlocks_only_if_there_are_none() {
    let (all, mut counts) =
        ([Technique::CachedZones, Technique::CoarseZones, Technique::PartialOrder], [0; 2]);
    for seed in seeds(200) {
        let (text, _) = delicate_network(&mut Rng::with_seed(seed));
        let system = Arc::new(foreign(&text, &["A[] A.x >= 0", "A[] not deadlock"]));
        let notes = Notes::default();
        search((&system, &text), (0, &notes), &all);
        let [(later, is_cached), (plain, _)] = [(&notes, &all[..]), (&Notes::default(), &[])]
            .map(|(notes, used)| search((&system, &text), (1, notes), used).expect(&text));
        assert_eq!(later, plain, "{text}");
        counts[usize::from(is_cached)] += 1;
    }
    assert!(counts[0] > 10 && counts[1] > 10, "{counts:?}");
}

#[test]
fn to_forget_dead_and_irrelevant_values_changes_no_answer() {
    let counts = compare(list_networks(350), &[Technique::LiveVariables]);
    assert!(counts.iter().all(|&it| it > 10), "{counts:?}");
    let lean = Shape { assumptions: false, depth: 1, ..Shape::DENSE };
    let shapes = [
        lean,
        Shape::QUERIES,
        Shape { dense: false, ..lean },
        Shape { dense: false, ..Shape::QUERIES },
    ];
    let counts =
        compare(cases(200, &shapes).map(|it| (it.system, it.text)), &[Technique::LiveVariables]);
    assert!(counts[0] > 5 && counts[1] > 5, "{counts:?}");
}

#[test]
fn reduced_zones_answer_a_later_query_only_as_its_own_search_does() {
    let (mut reused, all) = ([0; 4], Technique::OPTIONAL);
    for seed in seeds(250) {
        let (text, query) = urgent_network(&mut Rng::with_seed(seed));
        let (earlier, query) = match seed % 4 {
            0 => ("A[] not deadlock", query),
            1 => ("A[] true", "A.l1 --> A.l2 || B.l2"),
            2 => ("A[] deadlock or not deadlock", "g == 1 && B.l1 --> C.v == 1"),
            _ => ("A[] true", query),
        };
        let (system, notes) = (Arc::new(foreign(&text, &[earlier, query])), Notes::default());
        search((&system, &text), (0, &notes), all);
        if let Some((cached, true)) =
            search((&system, &text), (1, &notes), &[Technique::CachedZones])
        {
            assert_eq!(
                search((&system, &text), (1, &Notes::default()), &[]),
                Some((cached, false)),
                "{text}\n{query}"
            );
            reused[seed as usize % 4] += 1;
        }
    }
    assert!(reused[1..].iter().all(|&it| it > 5), "{reused:?}");
}
