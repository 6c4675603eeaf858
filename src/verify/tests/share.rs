//! Whole checks of random models: how many stay undecided, and whether any verdict is wrong.

use std::collections::BTreeMap;
use std::time::Duration;

use super::{check, sampled};
use crate::evidence::replay::Behaviour;
use crate::testing::{Case, Shape, cases, random_run};
use crate::verify::{Method, Settings, Verdict};

const SHAPES: [Shape; 4] = [Shape::AUTOMATA, Shape::LOGIC, Shape::AUTOMATA, Shape::NETWORK];

/// Fails if a random behaviour or the bounded search contradicts the verdict.
fn challenge(case: &mut Case, verdict: Verdict) {
    if !matches!(verdict, Verdict::Proved | Verdict::Vacuous) {
        return;
    }
    for parts in [1, 2, 3, 4].repeat(5) {
        let Some(run) = random_run(&mut case.rng, &case.system, case.system.step / parts, 8) else {
            continue;
        };
        let violation = Behaviour::replay(&case.system, &run).unwrap().find(case.formula, false);
        assert!(
            verdict == Verdict::Proved && violation.is_none(),
            "{verdict:?}\n{}\n{run:?}",
            case.text
        );
    }
    let settings = Settings { method: Method::Bounded, bound: Some(10), ..Settings::default() };
    assert_ne!(check(&case.text, settings).verdict, Verdict::Violated, "{}", case.text);
}

fn count_verdicts(count: u64, settings: Settings) -> BTreeMap<&'static str, usize> {
    let mut counts = BTreeMap::new();
    for mut case in cases(count, &SHAPES) {
        let finding =
            check(&case.text, Settings { timeout: Duration::from_secs(5), ..settings.clone() });
        if settings.method == Method::Auto {
            challenge(&mut case, finding.verdict);
            if !matches!(finding.verdict, Verdict::Proved | Verdict::Violated | Verdict::Vacuous) {
                println!(
                    "// {:?}: {}\n{}",
                    finding.verdict,
                    finding.reason.unwrap_or_default(),
                    case.text
                );
            }
        }
        *counts.entry(finding.verdict.name()).or_default() += 1;
    }
    counts
}

#[test]
fn no_verdict_on_a_random_model_is_contradicted() {
    for settings in [sampled(), Settings::default()] {
        let counts = count_verdicts(40, settings);
        assert!(counts["proved"] >= 5 && counts["violated"] >= 5, "{counts:?}");
    }
}

#[test]
#[ignore = "takes minutes; it gives the figures in docs/method.md"]
fn share_of_undecided_models() {
    let paper = Settings { method: Method::Approximation, ..Settings::default() };
    let (ours, papers) = (count_verdicts(1_000, sampled()), count_verdicts(1_000, paper));
    println!("sampled: {ours:?}\napproximation: {papers:?}");
    let decided: usize =
        ["proved", "violated", "vacuous"].iter().filter_map(|name| ours.get(name)).sum();
    assert!(100 * decided >= 98 * ours.values().sum::<usize>());
}
