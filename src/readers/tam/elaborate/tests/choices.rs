//! `if`, `min`, `max` and `sum`; Boolean constants; and `elapsed`.

use super::{Overrides, PRELUDE, automaton, mistakes, system, try_system, with_prelude};
use crate::model::System;

fn shown(system: &System) -> String {
    system.show(system.properties.values().next().unwrap().formula)
}

#[test]
fn choices_are_grouped_folded_and_shown() {
    let cases = [
        ("n == if p then 1 else id + 1 and q", "n == (if p then 1 else id + 1) and q"),
        ("n == if p then 1 else if q then 2 else 3", "n == (if p then 1 else if q then 2 else 3)"),
        ("if p then q else r or b", "(p implies q) and (not p implies r or b)"),
        ("if (N > 2) then p else req[9]", "p"),
        ("req[if p and n > 1 then 1 else 2]", "req[if p and n > 1 then 1 else 2]"),
        ("eventually[0,if N == 3 then 5 else 6] p", "eventually[0,5] p"),
        ("n < (if p then 1/2 else 1/3)", "n * 6 < (if p then 3 else 2)"),
        ("mode == if p then off else eco", "mode == (if p then off else eco)"),
        ("(if p then mode else off) != eco", "(if p then mode else off) != eco"),
        ("HARD[n] and not HARD[1]", "HARD[n]"),
        ("min(n, id) <= max(id, 1, 2)", "min(n, id) <= max(max(id, 1), 2)"),
        ("n == min(4, 1/2 + 1/2, N) + max(-1, -2)", "n == 0"),
        ("sum i in 1..N: P[i].count <= n", "P[1].count + P[2].count + P[3].count <= n"),
        (
            "sum i in 1..2: if req[i] then 1 else 0 < 2",
            "(if req[1] then 1 else 0) + (if req[2] then 1 else 0) < 2",
        ),
        ("n == (sum i in 1..5000: i) - 12502499 + sum i in 1..0: n", "n == 1"),
    ];
    for (written, expected) in cases {
        assert_eq!(
            shown(&with_prelude(&format!(
                "const HARD[0..1] = {{true, false}}; property it: {written};"
            ))),
            expected
        );
    }
}

#[test]
fn min_and_max_narrow_the_range() {
    let system = with_prelude(&automaton("a -> z do n = min(n, id), n = max(n, 4);"));
    let edge = system.automata.values().flat_map(|it| it.edges.values()).last().unwrap();
    let bounds = edge.updates.iter().map(|it| system.terms[it.value].bounds);
    assert_eq!(Vec::from_iter(bounds), [(0, 3), (4, 9)]);
}

#[test]
fn the_words_of_choices_are_still_names() {
    let cases = [
        (
            "var if, then, else, sum, min : 0..1;",
            "if - then + sum < min(min, else)",
            "if - then + sum < min(min, else)",
        ),
        (
            "var then, else : 0..1;",
            "0 < if then > 0 then else else then",
            "0 < (if then > 0 then else else then)",
        ),
        ("var if : bool, sum : 0..1;", "0 < if if then sum else 1", "0 < (if if then sum else 1)"),
        (
            "signal then; define if(a) = a; define max(a, b) = a;",
            "if(then) and max(then, 1)",
            "if(then) and max(then, 1)",
        ),
    ];
    for (declarations, written, expected) in cases {
        assert_eq!(shown(&system(&format!("{declarations} property it: {written};"))), expected);
    }
}

#[test]
fn mistakes_in_choices_are_named() {
    let cases = [
        ("n == if p then 1", "this `if` has no `else`"),
        ("n == if p", "this `if` has no `then`"),
        ("p then q", "this `then` has no `if`"),
        ("n == if now > 1 then 1 else 2", "a choice between values can ask only of"),
        ("n == if once p then 1 else 2", "a choice between values can ask only of"),
        ("mode == if p then off else 1", "not of one kind"),
        ("n == sum i in 1..N: req[i]", "expected a number"),
        ("min(now, 1) > 0", "expected a number"),
    ];
    for (written, expected) in cases {
        let found = mistakes(&format!("{PRELUDE}query it: A[] {written};")).to_string();
        assert!(found.contains(expected), "{found}");
    }
}

#[test]
fn choices_that_nest_too_deeply_are_refused() {
    for opening in ["if p then 1 else ", "if - ", "sum i in ", "sum i in 1..1: "] {
        let found = mistakes(&format!("{PRELUDE}property it: n == {}1;", opening.repeat(30_000)));
        assert!(found.to_string().contains("nesting passes the limit"), "{opening}");
    }
}

#[test]
fn overrides_reach_truth_values_entries_and_the_constants_of_automata() {
    let text = "const ON = true, BIG = T[2] > 5, T[1..2] = {1, 2}, HARD[0..1] = {true, false};
        automaton P[i in 1..2] { const D = 10 * i, E = D + 1, U[0..0] = {0}; location a; initial a; }
        var n : 0..9;
        property it: n == T[2] + P[1].E + P[2].E + P[2].U[0] + (if ON then 0 else 100)
          + (if BIG or HARD[1] then 1000 else 0);";
    let set = |given: &[(&str, i128)]| {
        let constants = given.iter().map(|&(name, value)| (name.into(), value.into())).collect();
        let system = try_system(text, &Overrides { constants, delta: None });
        system.map_or_else(|errors| errors.to_string(), |system| shown(&system))
    };
    assert_eq!(set(&[]), "n == 34");
    assert_eq!(set(&[("ON", 0)]), "n == 134");
    assert_eq!(set(&[("HARD[1]", 1)]), "n == 1034");
    assert_eq!(set(&[("T[2]", 6)]), "n == 1038");
    assert_eq!(set(&[("P.D", 0)]), "n == 4");
    assert_eq!(set(&[("P[1].D", 5), ("P.D", 0), ("P.U[0]", 50)]), "n == 59");
    let refusals = [
        ("ON", "it is `true` or `false`"),
        ("T[3]", "it has `T[1]` and `T[2]`"),
        ("T", "as in `T[1]`"),
        ("t[1]", "did you mean `T[1]`?"),
        ("P[3].D", "`P[2].D`"),
        ("P.a", "cannot set `P.a`"),
    ];
    for (name, expected) in refusals {
        assert!(set(&[(name, 2)]).contains(expected), "{}", set(&[(name, 2)]));
    }
    assert!(mistakes("const ON = true; delta ON;").to_string().contains("expected a number"));
}

#[test]
fn elapsed_is_a_clock_only_where_a_query_reads_it() {
    let clocks =
        |text: &str| Vec::from_iter(system(text).clocks.values().map(|it| it.name.clone()));
    assert_eq!(clocks("query a: sup: elapsed; query b: E<> elapsed > 1;"), ["elapsed"]);
    assert!(clocks("define late = elapsed > 1; query a: E<> true;").is_empty());
    assert!(clocks("var elapsed : 0..1; query a: sup: elapsed;").is_empty());
    let refusal = |text: &str| mistakes(text).errors[0].message.clone();
    assert_eq!(refusal(&automaton("a -> z when elapsed > 1;")), "only a query can read `elapsed`");
    assert_eq!(refusal("property p: elapsed > 1;"), "a property cannot read a clock");
}
