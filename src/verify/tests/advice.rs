//! Advice, followed to the letter.

use std::time::Duration;

use super::check;
use crate::verify::Verdict::*;
use crate::verify::{Finding, Method, Settings};

const SLOW: &str = "automaton A { clock x; location a, b; initial a; a -> b when x >= 40; }";

fn within(bound: u32) -> Settings {
    Settings { method: Method::Bounded, bound: Some(bound), ..Settings::default() }
}

/// The number after `flag` in the advice.
fn advised(finding: &Finding, flag: &str) -> u32 {
    let advice = finding.advice.join(" ");
    let (_, rest) = advice.split_once(flag).unwrap_or_else(|| panic!("no {flag} in: {advice}"));
    rest.trim().split('.').next().unwrap().parse().unwrap()
}

#[test]
fn the_bound_that_is_advised_finds_the_trace() {
    let model = format!("delta 1; {SLOW} reachable r: A.b;");
    let bound = advised(&check(&model, within(20)), "try --bound");
    assert_eq!(check(&model, within(bound)).verdict, Witnessed);

    let model = model.replace("initial a;", "initial a; live a;");
    let vacuous = check(&model, within(20));
    assert_eq!((vacuous.verdict, vacuous.bound), (Vacuous, Some(20)));
    assert_eq!(check(&model, within(advised(&vacuous, "try --bound"))).verdict, Witnessed);
}

#[test]
fn no_larger_bound_is_advised_where_none_can_help() {
    let model = format!("delta 1; {SLOW} reachable r: A.b and A.a;");
    let advice = ["A proof settles it, and no bound does: leave out --method and --bound."];
    assert_eq!(check(&model, within(20)).advice, advice);
    assert_eq!(check(&model, Settings::default()).verdict, Unreachable);
}

#[test]
fn the_delta_that_is_advised_gives_a_behaviour() {
    let hasty = |delta| {
        format!(
            "delta {delta}; automaton A {{ clock x; location a; initial a; invariant a: x <= 1;
               a -> a reset x; }} property p: A.a;"
        )
    };
    let delta = advised(&check(&hasty(2), Settings::default()), "try --delta");
    assert_eq!(check(&hasty(delta), Settings::default()).verdict, Proved);
}

#[test]
fn long_constants_call_for_a_coarser_delta_and_not_for_more_time() {
    let model = |delta| format!("delta {delta}; {} property p: A.a;", SLOW.replace("40", "30000"));
    let hurried = check(&model(1), Settings { timeout: Duration::ZERO, ..Settings::default() });
    assert_eq!(hurried.verdict, Timeout);
    assert!(!hurried.advice.join(" ").contains("--timeout"));
    let bounded = Settings { method: Method::Bounded, ..Settings::default() };
    assert_eq!(check(&model(advised(&hurried, "try --delta")), bounded).verdict, Violated);
}
