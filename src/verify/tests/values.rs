//! The runs behind a `sup` or `inf`, and what is said when a search does not end.

use std::sync::Arc;

use super::check;
use crate::base::{Id, Stop};
use crate::engines::Between;
use crate::evidence::replay::Behaviour;
use crate::model::{PropertyId, QueryKind};
use crate::readers::tam::elaborate::system;
use crate::testing::{Shape, cases, time};
use crate::verify::{Checker, Progress, Settings, Verdict};

#[test]
fn each_value_has_a_run_that_comes_within_one_unit_of_it_or_goes_on_for_ever() {
    let coarse = "automaton A { clock x; location a, b; initial a; invariant a: x < 3000;
        a -> b when x > 1000; }";
    let known =
        ["sup{A.a}: A.x", "inf{A.b}: A.x", "sup: A.x"].map(|it| format!("{coarse} query q: {it};"));
    let random = cases(100, &[Shape::QUERIES]).map(|it| it.text);
    let (id, mut count) = (PropertyId::new(0), 0);
    for text in known.into_iter().chain(random) {
        let system = system(&text);
        let QueryKind::Measure(_, quantities) = &system.query(id).unwrap().kind else { continue };
        let finding = check(&text, Settings::default());
        for (at, measure) in finding.values.iter().enumerate() {
            let run = &finding.value_traces[at].as_ref().unwrap().witness.run;
            let replayed = Behaviour::replay_run(&system, run).unwrap();
            let read = replayed.read_end(system.properties[id].formula, &quantities[at]);
            let is_right = match measure.value().map(|it| it - read.unwrap()) {
                None => run.diverges(),
                Some(gap) if measure.is_attained() => gap == time("0"),
                Some(gap) => gap != time("0") && gap.max(gap * -1) < time("1"),
            };
            assert!(is_right, "{measure:?} {read:?}\n{text}");
            count += 1;
        }
    }
    assert!(count > 10, "{count}");
}

#[test]
fn a_search_that_is_stopped_says_what_grew_and_how_far_the_value_got() {
    let text = "const MOST = 900000; var sent : 0..MOST = 0;
        automaton Link { location idle, busy; initial idle; idle -> busy do sent = sent + 1; busy -> idle; }
        query most: sup: sent;";
    let stop = Stop::default();
    let listener = stop.clone();
    let progress = move |it| {
        if matches!(it, Progress::Exploring { states: 8_000.., .. }) {
            listener.raise();
        }
    };
    let settings = Settings { progress: Some(Arc::new(progress)), ..Settings::default() };
    let finding = Checker::new(Arc::new(system(text)), settings)
        .check(PropertyId::new(0), &[], &stop)
        .unwrap();
    assert_eq!(finding.verdict, Verdict::Timeout);
    let growth: Vec<_> = finding.growth.iter().map(|it| (it.name.as_str(), it.values)).collect();
    assert!(matches!(growth[..], [("sent", 4_000..5_000), ("Link", 2)]), "{growth:?}");
    assert!(finding.advice.concat().contains("--set a smaller MOST"), "{:?}", finding.advice);
    let Between { reached, limit } = finding.between[0];
    assert!(reached > Some(time("2000")) && limit == Some(time("900000")), "{reached:?} {limit:?}");
    assert_eq!(finding.value_traces[0].as_ref().unwrap().value, reached);
}
