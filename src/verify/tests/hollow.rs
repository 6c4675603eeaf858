//! Passes that say less than they seem to, and their neighbours that are sound.

use std::sync::Arc;

use crate::base::{Id, Stop};
use crate::model::{PropertyId, System};
use crate::readers::tam::elaborate::system;
use crate::testing::foreign;
use crate::verify::{Checker, Engine, Settings};

/// Whether the first property passes with this warning. `check` and `lint` must agree.
fn warns(code: &str, system: System, engines: &[Engine]) -> bool {
    let settings =
        Settings { deny_warnings: true, engines: engines.to_vec(), ..Settings::default() };
    let (system, stop) = (Arc::new(system), Stop::default());
    let checker = || Checker::new(system.clone(), settings.clone());
    let finding = checker().check(PropertyId::new(0), &[], &stop).unwrap();
    let lint = checker().lint(&stop).unwrap();
    let text = &system.source.text;
    assert_eq!(finding.passes(false), Some(true), "{text}");
    assert!(
        !finding.unchecked_warnings.contains(&code) && !lint.unchecked.contains(&code),
        "{text}"
    );
    let [checked, linted] =
        [finding.warnings, lint.warnings].map(|all| all.iter().any(|it| it.code == code));
    assert_eq!(checked, linted, "{text}");
    checked
}

/// `i` counts up to 3 and `d` down to 0. `k` stays below 3, and `M` never leaves `off`.
const COUNTER: &str = "var a[0..2] : 0..3 = {1, 2, 3}; const T[0..2] = {4, 5, 6}; chan c[0..2];
    var i : 0..3 = 0; var d : 0..3 = 3; var k : 0..3 = 0;
    automaton P { clock x; location s, full; initial s;
      s -> s when i < 2 do i = i + 1, d = d - 1, k = i; s -> full when i == 2 do i = 3, d = 0; }
    automaton W[n in 0..2] { location idle, busy; initial idle; }
    automaton M { location off, on; initial off; }";

fn on_counter(code: &str, claim: &str) -> bool {
    warns(code, system(&format!("{COUNTER} {claim};")), &[])
}

#[test]
fn an_atom_that_is_undefined_in_a_reachable_state() {
    for claim in [
        "property p: not (a[i] == 0)",
        "property p: not (T[i] == 0)",
        "property p: not (6 / d == 1)",
        "property p: not (6 % d == 5)",
        "property p: not W[i].busy",
        "property p: not c[i]",
        "property p: not (a[i] == 0 and i < 3)",
        "property p: forall n in 0..1: not (a[k + 2 * n] == 0)",
        "property p: P.s implies always not (a[i] == 0)",
        "property p: not rises(a[i] == 0)",
        "query q: A[] not (a[i] == 0)",
        "query q: A[] not (P.x < T[i] - 9)",
        "query q: P.s --> not (a[i] == 0)",
        "query q: sup: a[i]",
    ] {
        assert!(on_counter("undefined-atom", claim), "{claim}");
    }
}

#[test]
fn an_atom_that_is_guarded_or_never_undefined() {
    for claim in [
        "property p: not (a[k] == 0) and not W[k].busy",
        "property p: not (i < 3 and a[i] == 0)",
        "property p: P.s implies a[i] > 0 and 6 / d > 1",
        "property p: P.full or not W[i].busy",
        "property p: initially a[i] == 1",
        "property p: P.s implies historically a[i] > 0",
        "query q: A[] P.full or a[i] > 0",
        "query q: sup{P.s}: a[i]",
    ] {
        assert!(!on_counter("undefined-atom", claim), "{claim}");
    }
}

#[test]
fn the_sampled_engines_find_undefined_atoms_too() {
    for (claim, expected) in [("not (a[i] == 0)", true), ("P.s implies a[i] > 0", false)] {
        let system = system(&format!("delta 1; {COUNTER} property p: {claim};"));
        assert_eq!(warns("undefined-atom", system, &[Engine::Z3, Engine::Ic3]), expected);
    }
}

#[test]
fn a_query_whose_left_side_never_holds() {
    let uppaal = "typedef int[0,1] id; int n;
        process M() { state off, on, warm; init off; trans off -> warm { assign n = 1; }; }
        process P(const id i) { state a, cs; init a; } system M, P;";
    let tchecker = "system:s\nevent:e\nint:1:0:1:0:n\nprocess:M\nlocation:M:off{initial:}\n\
        location:M:on\nlocation:M:warm\nedge:M:off:warm:e{do:n=1}\n";
    let tam = "var n : 0..1 = 0; automaton M { location off, on, warm; initial off; off -> warm do n = 1; }";
    for (query, expected) in [
        ("M.on --> M.off", true),
        ("false --> M.off", true),
        ("A[] M.on imply n == 1", true),
        ("A[] (M.warm imply n == 1) and (M.warm and n == 0 imply M.off)", true),
        ("M.warm --> n == 1", false),
        ("A[] M.warm imply n == 1", false),
        ("A[] not M.on", false),
    ] {
        let own = system(&format!("{tam} query q: {};", query.replace("imply", "implies")));
        for system in [own, foreign(uppaal, &[query]), foreign(tchecker, &[query])] {
            assert_eq!(warns("trigger-never-occurs", system, &[]), expected, "{query}");
        }
    }
    let mutex = "A[] forall (i : id) forall (j : id) P(i).cs && P(j).cs imply i == j";
    assert!(!warns("trigger-never-occurs", foreign(uppaal, &[mutex]), &[]));
}

#[test]
fn a_querys_trigger_may_occur_on_a_run_that_stops_time() {
    let model = "automaton A { clock x; location a, b; initial a; invariant b: x <= 1; a -> b; }";
    let warns_of = |claim| warns("trigger-never-occurs", system(&format!("{model} {claim};")), &[]);
    assert!(!warns_of("query q: A[] A.b implies A.x <= 1"));
    assert!(warns_of("property p: A.b implies once A.a"));
}

#[test]
fn initially_in_a_reachable() {
    for (formula, expected) in [
        ("initially M.on", true),
        ("initially P.s", true),
        ("M.on or eventually initially M.on", true),
        ("P.full and initially M.on", true),
        ("P.full and initially P.s", false),
        ("not initially not P.s", false),
        ("historically initially P.s", false),
    ] {
        let claim = format!("reachable r: {formula}");
        assert_eq!(on_counter("initially-in-reachable", &claim), expected, "{formula}");
    }
    assert!(!on_counter("initially-in-reachable", "property p: initially P.s"));
}
