//! What well-formed text becomes.

use num_rational::Ratio;

use super::{Overrides, PRELUDE, automaton, system, try_system, with_prelude};
use crate::model::{Automaton, Domain, FormulaKind, System};
use crate::readers::tam::elaborate::read_number;

fn shown(formula: &str) -> String {
    let system = with_prelude(&format!("property it: {formula};"));
    system.show(system.properties.values().next().unwrap().formula)
}

fn last_automaton(system: &System) -> &Automaton {
    system.automata.values().next_back().unwrap()
}

/// The guard and the updates of each edge of the last automaton.
fn edges(system: &System) -> Vec<String> {
    let edges = last_automaton(system).edges.values().map(|edge| {
        let guard = edge.guard.map(|guard| system.show(guard));
        let values = edge.updates.iter().map(|update| system.show_term(update.value));
        guard.into_iter().chain(values).collect::<Vec<_>>().join("; ")
    });
    edges.collect()
}

fn warnings(system: &System) -> Vec<&str> {
    system.warnings.iter().map(|warning| warning.code).collect()
}

#[test]
fn operators_bind_as_documented() {
    let cases = [
        ("not n == 1", "not (n == 1)"),
        ("not p until q and r", "((not p) until q) and r"),
        ("eventually p until q", "(eventually p) until q"),
        ("p until q since r", "p until (q since r)"),
        ("p or q and r", "p or (q and r)"),
        ("p or q implies r", "(p or q) implies r"),
        ("p implies q implies r", "p implies (q implies r)"),
        ("p implies q iff r", "(p implies q) iff r"),
        ("!p && q || r => p <=> q", "((((not p) and q) or r) implies p) iff q"),
        ("n - id - 1 < n + id * 2", "((n - id) - 1) < (n + (id * 2))"),
        ("-n % 3 == 0", "(0 - n) % 3 == 0"),
        ("eventually (n + 1) < 3", "eventually (n + 1 < 3)"),
        ("p and exists i in 1..0: q or r", "p and false"),
        ("not forall i in 1..0: q iff r", "false"),
    ];
    for (plain, bracketed) in cases {
        assert_eq!(shown(plain), shown(bracketed), "{plain}");
    }
}

#[test]
fn formulas_are_shown_as_they_are_written() {
    let formulas = [
        "(p or q) and not (p and r)",
        "(p implies q) implies (q implies r)",
        "(p until q) until[1,2) (q release(0,inf) r)",
        "eventually (p or q)",
        "eventually(0,3) p since[1/2,1/2] historically once[2,inf) q",
        "always (p trigger q) iff initially just_before just_after r",
        "becomes(p, q or r) and rises(n > 2) and falls(busy(1))",
        "n - (id - 1) >= (n + 1) * 2 % (id + 1)",
        "mode != boost and b == false and b != p",
        "req[id + 1] and P[id].wait and P[id].count < P[2].count",
        "p implies (forall i in 1..N: busy(i))",
    ];
    for formula in formulas {
        assert_eq!(shown(formula), formula);
    }
}

#[test]
fn constants_fold() {
    let cases = [
        ("1/3 + 1/6 == 0.5 and 7/2 > 3", "true"),
        ("-1 % 3 == 2 and 7 % -3 == 1 and -7 % -3 == 2 and 2.5 % 1 == 1/2", "true"),
        ("1 != 2 implies p", "p"),
        ("1 == 2 implies P[9].idle", "true"),
        ("(p and N < 3) implies P[9].idle", "not (p and false)"),
        ("N == 3 or n / 0 == 1", "true"),
        ("exists i in 2..1: p", "false"),
        ("forall i in -2..2: i * i <= 4", "true"),
        ("eventually[P[2].D, 2 * delta + N] p", "eventually[4,5] p"),
        ("eco == mode", "mode == eco"),
        ("true == b", "b"),
        ("n / 2 < id + 0.5", "n < id * 2 + 1"),
        ("busy(N - 1)", "busy(2)"),
    ];
    for (formula, expected) in cases {
        assert_eq!(shown(formula), expected, "{formula}");
    }
}

#[test]
fn a_quantifier_keeps_only_the_cases_that_constants_leave_open() {
    let system = with_prelude("property it: forall i in 1..N: i < N implies P[i + 1].idle;");
    let formula = system.properties.values().next().unwrap().formula;
    let FormulaKind::And(cases) = &system.formulas[formula].kind else { panic!() };
    let cases: Vec<String> = cases.iter().map(|&case| system.show(case)).collect();
    assert_eq!(cases, ["P[2].idle", "P[3].idle"]);
}

#[test]
fn edges_read_and_write_everything_that_they_may() {
    let members = "a -> z when 3 >= y and P[1].x > 1/2 and now != N;
        a -> z when a and P[2].wait and y > -1;
        a -> z when y < -1;
        a -> z when N < 3 send take[9];
        a -> z receive take[id] do b = not b, b = p, last = off, P[id].count = (n - n % 2) / 2;";
    let system = with_prelude(&automaton(members));
    let expected = [
        "A.y <= 3 and P[1].x > 1/2 and now != 3",
        "A.a and P[2].wait and A.y >= 0",
        "A.y < 0",
        "not b; p; 2; (n - n % 2) / 2",
    ];
    assert_eq!(edges(&system), expected);
    assert!(system.warnings.is_empty());
    assert_eq!(system.step.to_string(), "1/2");
}

#[test]
fn what_keeps_an_edge_from_firing_gets_a_warning() {
    let warned = |members| warnings(&with_prelude(&automaton(members))).join(" ");
    assert_eq!(warned("a -> z do n = n / 2;"), "inexact-division");
    assert_eq!(warned("a -> z when req[n / id];"), "inexact-division");
    assert_eq!(warned("a -> z do n = (n - n % id) / id, n = (4 * n + 2) / 2;"), "");
    assert_eq!(warned("a -> z send take[N + 1];"), "index-out-of-range");
}

#[test]
fn a_name_means_the_nearest_thing_that_fits() {
    let system = system(
        "delta 1; signal req[1..2], busy; signal m : {idle, off, req}; var k : 0..1; chan release;
         define off = m == off;
         automaton P[i in 1..1] {
           var k : bool; var release : bool; location idle, req, busy, initial, send;
           initial initial;
           initial -> send when req[i] and busy and idle and k and m == idle and m != req and off
             send release;
         }",
    );
    let guard = "req[1] and busy and P[1].idle and P[1].k and m == idle and m != req and off";
    assert_eq!(edges(&system), [guard]);
}

#[test]
fn definitions_stand_for_numbers_and_take_anything() {
    let definitions = "define twice(v) = 2 * v; define late(c) = c > twice(N);
        define is(v, value) = v == value; define both(f, g) = f and g;";
    let members = "a -> z when late(y) and both(is(mode, eco), twice(n) > 1) do n = twice(id);";
    let system = with_prelude(&format!("{definitions}{}", automaton(members)));
    assert_eq!(edges(&system), ["late(A.y) and both(is(mode, eco), 2 * n > 1); 2 * id"]);
}

#[test]
fn declarations_come_in_any_order() {
    let system = system(
        "property it: P[B].on; automaton P[i in A..B] { off -> on; live on; initial on, off, on;
           var v[-1..0] : -L..L; location off; location on; const L = K + 1, K = i; }
         const B = A + 1; const A = 2 * delta; signal s : 1..1; delta 0.5;",
    );
    let names: Vec<&str> = system.variables.values().map(|v| v.name.as_str()).collect();
    assert_eq!(names, ["s", "P[1].v[-1]", "P[1].v[0]", "P[2].v[-1]", "P[2].v[0]"]);
    let last = system.variables.values().next_back().unwrap();
    assert_eq!((&last.domain, last.initial), (&Domain::Range { low: -3, high: 3 }, Some(-3)));
    let automaton = last_automaton(&system);
    assert_eq!(automaton.initial.len(), 2);
    assert_eq!(automaton.locations.values().map(|l| l.live).collect::<Vec<_>>(), [false, true]);
}

#[test]
fn overrides_reach_what_is_derived() {
    let text = "delta T / 4; const T = 2, U = T + delta;";
    let constants = |set: &[(&str, i128)], delta: Option<i128>| {
        let constants = set.iter().map(|&(name, value)| (name.into(), value.into())).collect();
        let system = try_system(text, &Overrides { constants, delta: delta.map(Ratio::from) })?;
        let values = system.constants.iter().map(|c| format!(" {}={}", c.name, c.value));
        Ok::<_, crate::source::Diagnostics>(system.delta.to_string() + &values.collect::<String>())
    };
    assert_eq!(constants(&[], None).unwrap(), "1/2 T=2 U=5/2");
    assert_eq!(constants(&[("T", 1), ("T", 8)], None).unwrap(), "2 T=8 U=10");
    assert_eq!(constants(&[("delta", 3)], None).unwrap(), "3 T=2 U=5");
    assert_eq!(constants(&[("delta", 3), ("U", 0)], Some(1)).unwrap(), "1 T=2 U=0");
    let refusal = |set, delta| constants(set, delta).unwrap_err().to_string();
    assert!(refusal(&[("t", 1)], None).contains("did you mean `T`?"));
    assert!(refusal(&[("T", i128::MIN)], None).contains("limit"));
    assert!(refusal(&[], Some(-1)).contains("`delta` cannot be negative"));
    assert_eq!(constants(&[], Some(0)).unwrap(), "0 T=2 U=2");
}

#[test]
fn the_step_divides_every_time_that_is_used() {
    let step = |text: &str| {
        let system = system(&format!("{PRELUDE}{text}"));
        let warned = system.warnings.iter().map(|w| format!(" {}: {}", w.code, w.message));
        system.step.to_string() + &warned.collect::<String>()
    };
    assert_eq!(step("const H = 0.001; define unused = once[0,1/7] p;"), "1");
    assert_eq!(step("property it: once[1/2,4/3] p;"), "1/6");
    assert_eq!(
        step("const T = 2.01; property it: once[1/2,T] p or once[0,T + delta] p;"),
        "1/100 tiny-step: `T` (= 201/100) makes the sampling step 1/100; without it the step \
         would be 1/2"
    );
}

#[test]
fn numbers_on_the_command_line_are_exact() {
    for (text, top, bottom) in [("3", 3, 1), ("-0.25", -1, 4), (" 1/3", 1, 3), ("2*(3+1)", 8, 1)] {
        assert_eq!(read_number(text), Ok(Ratio::new(top, bottom)));
    }
    for text in ["", "N", "1/0", "1e3", "0,5", "1;", "1//2", "1/**/", "1..2", &"9".repeat(40)] {
        assert!(read_number(text).is_err(), "{text}");
    }
}
