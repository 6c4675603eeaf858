//! Both sides of each limit. Tests run on a stack of 2 MB, as a caller's thread may.

use super::{automaton, mistakes, system};

const START: &str = "delta 1; signal p; var n : 0..1;\n";

fn property(formula: String) -> String {
    format!("property it: {formula};")
}

fn nested(before: &str, middle: &str, after: &str, depth: usize) -> String {
    format!("{}{middle}{}", before.repeat(depth), after.repeat(depth))
}

/// `count` lines, in which `@` is the number of the line and `#` the next number.
fn chain(line: &str, count: usize) -> String {
    let line = |at: usize| line.replace('@', &at.to_string()).replace('#', &(at + 1).to_string());
    (0..count).map(line).collect()
}

#[track_caller]
fn accept(text: &str) {
    let system = system(&format!("{START}{text}"));
    for property in system.properties.values() {
        assert!(system.show(property.formula).len() < 2000);
    }
}

#[track_caller]
fn refuse(text: &str, limit: &str) {
    let errors = mistakes(&format!("{START}{text}")).to_string();
    assert!(errors.contains(&format!("passes the limit of {limit}")), "{errors}");
    assert!(errors.len() < 2000, "{errors}");
}

#[test]
fn nesting_of_every_kind_is_limited() {
    let shapes: [fn(usize) -> String; 12] = [
        |depth| property(nested("(", "p", ")", depth)),
        |depth| property(nested("not ", "p", "", depth)),
        |depth| property(nested("eventually (", "p", ")", depth)),
        |depth| property(format!("once {}", nested("(", "p or p", ")", depth))),
        |depth| property(format!("once({},2) p", nested("(", "1", ")", depth))),
        |depth| property(nested("rises(", "p", ")", depth)),
        |depth| property(nested("p implies ", "p", "", depth)),
        |depth| property(nested("p and (", "p", ")", depth)),
        |depth| property(nested("n + ", "n > 0", "", depth)),
        |depth| property(nested("-", "n > 0", "", depth)),
        |depth| format!("var a[0..1] : 0..1; {}", property(nested("a[", "n", "]", depth) + "> 0")),
        |depth| chain("define d@ = d#;", depth) + &format!("define d{depth} = p; property it: d0;"),
    ];
    for shape in shapes {
        accept(&shape(990));
        refuse(&shape(1010), "1,000 levels");
        refuse(&shape(20_000), "1,000 levels");
    }
}

#[test]
fn depth_counts_what_definitions_add() {
    let half = nested("not ", "f", "", 600);
    refuse(&format!("define d(f) = {half}; property it: d(d(p));"), "1,000 levels");
}

#[test]
fn a_mistake_deep_in_brackets_is_found_without_backtracking() {
    let errors = mistakes(&property(nested("eventually (once(0,1) (", "p p", "))", 400)));
    assert!(errors.errors[0].message.ends_with("but found `p`"), "{errors}");
}

#[test]
fn long_flat_models_are_read() {
    accept(&property(nested("p and ", "p", "", 10_000)));
    accept(&(chain("const c@ = c# + 1;", 5000) + "const c5000 = 0; property it: n < c0;"));
    accept(&automaton(&"a -> z when y > 1 do n = 1 - n;".repeat(3000)));
}

#[test]
fn definitions_that_double_are_shared_or_refused() {
    let doubling = |body: &str, last: &str| {
        chain(&format!("define d@(k) = {body};"), 100) + &format!("define d100(k) = {last};")
    };
    let nodes = "2,000,000 operators";
    let formulas = doubling("d#(k + 1) and d#(k + 1)", "k > 0");
    accept(&(formulas.clone() + "property it: d0(n);"));
    refuse(&(formulas + &automaton("a -> z when d0(n);")), nodes);
    accept(&(doubling("d#(k or k)", "k") + "property it: d0(p);"));
    refuse(&(doubling("d#(k) % d#(k)", "k") + "property it: d0(n) > 0;"), nodes);
    refuse(&(doubling("d#(k) * d#(k)", "k") + "property it: d0(2) > 0;"), "10^30");
}

#[test]
fn expansion_is_limited() {
    let template = |count: usize, members: &str| {
        format!("automaton P[i in 1..{count}] {{ location a; initial a; {members} }}")
    };
    accept(&template(10_000, "a -> a;"));
    refuse(&template(10_001, ""), "10,000 automata");
    refuse(&template(10_000, &chain("location l@;", 10)), "100,000 locations");
    refuse(&template(10_000, &"a -> a;".repeat(11)), "100,000 edges");
    refuse(&template(2, "clock x[1..50000];"), "100,000 signals");
    refuse(&automaton("a -> z select i in 1..400, j in 1..400;"), "100,000 edges");
    accept("signal s[1..99998];");
    refuse("chan c[-1000000000000000000..1000000000000000000];", "100,000 signals");
    refuse("property it: forall i in 1..1000000000000: p;", "2,000,000 operators");
    refuse("property it: forall i in 1..9999: forall j in 1..999999: true;", "2,000,000");
    refuse("signal s[1..9000]; property it: forall i in 1..9000: s[n + i];", "2,000,000");
}

#[test]
fn numbers_and_words_are_limited() {
    accept("var big : -1152921504606846976..1152921504606846976; property it: big > n;");
    refuse("var big : 0..1152921504606846977;", "2^60");
    refuse("var big : 0..1152921504606846976; property it: big + n > 0;", "2^60");
    accept("property it: once[1/1000,1000000000000] p;");
    refuse("property it: once[1/1001,1000000000000] p;", "10^15 steps");
    refuse(&automaton("invariant a: y <= 1000000000001;"), "10^12");
    refuse(&automaton("invariant a: y <= 1000000000000 + n;"), "10^12");
    refuse("property it: once[1/999999999989,1/999999999959] p;", "10^15 steps");
    refuse("property it: once[0,999999999999999999999999999999] p;", "10^12");
    accept(&format!("signal {};", "\u{e9}".repeat(256)));
    refuse(&format!("signal {};", "e".repeat(257)), "256 characters");
    refuse(&property(nested("p or ", "p", "", 125_000)), "250,000 words");
}
