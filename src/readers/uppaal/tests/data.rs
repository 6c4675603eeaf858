//! Types, expressions and functions.

use super::*;
use crate::model::{Element, FormulaKind, Target, TermKind, atoms};

#[test]
fn operators_work_as_in_c() {
    let cases = [
        ("-7 / 2", -3),
        ("-7 % 2", -1),
        ("010 + 2 * 3", 16),
        ("2 ** 3 * 2", 16),
        ("1 << 2 + 1", 8),
        ("-9 >> 1", -5),
        ("6 & 3 | 8 ^ 1", 11),
        ("3 <? 1 + 1", 2),
        ("3 >? 5 < 6", 1),
        ("5 == true", 0),
        ("not 2 == 1", 0),
        ("1 || 0 and 0", 1),
        ("0 imply 0 imply 0", 0),
        ("2 xor 1", 0),
        ("0 ? 1 : 0 ? 2 : 3", 3),
        ("0 && 1 / 0", 0),
        ("sum (i : int[1,4]) i <= 2", 2),
        ("(sum (i : int[1,4]) i) + abs(-3)", 13),
        ("forall (i : int[0,2]) exists (j : int[0,2]) i + j == 2", 1),
        ("-2147483648 + INT32_MAX", -1),
    ];
    for (expr, expected) in cases {
        assert_eq!(value("", expr), expected, "{expr}");
    }
}

#[test]
fn functions_compute() {
    let cases = [
        ("int f(int n) { int p = 1; while (n > 1) p *= n--; return p; }", 120),
        ("int f(int n) { int k; do { k += 2; } while (false); return k + n; }", 7),
        ("int f(int n) { int i; for (i = 0; ; ++i) if (i * i > n) return i; }", 3),
        ("int f(int n) { int s; for (i : int[-2,99]) s += i; return s; }", 4947),
        ("int f(int n) { for (i : int[1,9]) { if (i > n) return i; } return 0; }", 6),
        ("int f(int n) { int a[3] = {1, 2, 3}, i; a[i++] += n; return a[0] * 10 + i; }", 61),
        ("int f(int n) { bool b = n; return b; }", 1),
        ("void g(int &a, int b) { a++; b++; } int f(int n) { int m = 1; g(n, m); return n * m; }", 6),
        (
            "void g(int &cell, int &i) { i = 1; cell = 7; }
             int f(int n) { int a[2], i; g(a[i], i); return a[0]; }",
            7,
        ),
        (
            "typedef struct { int x; int y[2]; } s; s make(int x) { s it = {x, {1, 2}}; return it; }
             int f(int n) { s a = make(n), b; b = a; a.y[1]++; return (a != b) + b.x + make(9).y[1]; }",
            8,
        ),
        (
            "const int T[int[1,2]][3] = {{1, 2, 3}, {4, 5, 6}};
             int f(int n) { int i = 1, j; i++; j += 2; return T[i][j] + T[1][j]; }",
            9,
        ),
        (
            "int g(int a[2]) { a[0] = 9; return a[1]; }
             int f(int n) { int a[2] = {1, 2}, b[2] = {3, 4}; n++; return g(n > 5 ? b : a) + b[0]; }",
            7,
        ),
        ("int f(int n) { int a, b; n++; (n > 5 ? a : b) = 4; return a; }", 4),
        ("int f(int n) { int a, b; n++; n > 5 ? a : b = 4; n < 5 ? a : b += 2; return a * 10 + b; }", 2),
        ("int f(int n) { int a[2], b[3], i; n++; (n > 5 ? b[++i] : a[i++])++; return b[1] * 10 + i; }", 11),
        ("int f(int n) { int a[2], b[2]; n++; (n < 5 ? a : b)[1] = 3; return a[1] * 10 + b[1]; }", 3),
        ("int f(int n) { for (i : int) if (i > 32765) n++; return n; }", 7),
        ("int f(int n) { int a; (a = n) *= 2; ++ ++a; return a; }", 12),
        ("void g(int &a) { a *= 2; } int f(int n) { int a[2]; g(++n); g(n > 5 ? n : a[n]); return n; }", 24),
        ("int f(int n) { int k = 1; { int k = 2; k++; } assert(n == 5); return k; }", 1),
    ];
    for (function, expected) in cases {
        assert_eq!(value(function, "f(5)"), expected, "{function}");
    }
}

#[test]
fn what_would_abort_a_run_is_no_constant() {
    let functions = [
        "int f(int[0,4] n) { return n; }",
        "int[0,4] f(int n) { return n; }",
        "int f(int n) { int a[5]; return a[n]; }",
        "int f(int n) { int a[2][4]; n++; return a[0][n]; }",
        "int f(int n) { n = 40000; return 0; }",
        "int f(int n) { return n * 2147483647 / 2147483647; }",
        "int f(int n) { if (n < 5) return 1; }",
        "int f(int n) { assert(n < 5); return 1; }",
        "int f(int n) { return 1 / (n - 5) > 0 && false; }",
    ];
    for function in functions {
        let text = model(&format!("{function} const int N = f(5);"), "");
        assert!(refusal(&text).contains("this has no value"), "{function}");
    }
}

#[test]
fn each_leaf_is_a_variable_with_uppaals_name() {
    let declarations = "typedef struct { int[1,3] id; bool on; } slot; typedef scalar[2] pid;
        slot buffer[int[1,2]] = {{1, true}, {3, false}}; meta int8_t seen[pid]; double ignored;";
    let system = system(&model(declarations, ""));
    let leaves =
        system.variables.values().map(|it| (&*it.name, it.domain.bounds(), it.initial.unwrap()));
    let expected = [
        ("buffer[1].id", (1, 3), 1),
        ("buffer[1].on", (0, 1), 1),
        ("buffer[2].id", (1, 3), 3),
        ("buffer[2].on", (0, 1), 0),
        ("seen[0]", (-128, 127), 0),
        ("seen[1]", (-128, 127), 0),
    ];
    assert_eq!(leaves.collect::<Vec<_>>(), expected);
}

#[test]
fn a_function_keeps_the_names_that_it_was_declared_with() {
    let text = "const int k = 1; const int abs = 2;
        process P() { int f() { return k * abs; } const int k = 5; const int got = f(); state a; init a; }
        system P;";
    assert_eq!(constant(&system(text), "P.got"), 2);
}

#[test]
fn a_global_constant_can_be_set() {
    let text = model("const int N = 2; const int M = N + 1; bool a[M];", "");
    let set = |value| Overrides { constants: vec![("N".into(), value)], ..Overrides::default() };
    assert_eq!(read(&text, &[], &set(4.into())).unwrap().variables.len(), 5);
    assert!(read(&text, &[], &set((1, 2).into())).unwrap_err().to_string().contains("whole"));
}

#[test]
fn a_clocks_bound_is_as_tight_as_what_is_assigned() {
    let labels = "guard x <= wait + 1 && limit > x; assign wait = 10, x = 0;";
    let system = system(&model("clock x; int wait = 5, limit = 7;", labels));
    let edge = edges(&system)[0];
    let atoms = atoms(&system, edge.guard);
    let FormulaKind::Timing(timing) = &system.formulas[atoms[0]].kind else { panic!() };
    assert_eq!(system.terms[timing.bound.term].bounds, (6, 11));
    assert_eq!(system.show(atoms[1]), "x < 7");
    assert_eq!(system.show(edge.guard.unwrap()), "x <= wait + 1 && limit > x");
    let TermKind::Written(words, reset) = &system.terms[edge.effects[1]].kind else { panic!() };
    assert_eq!(&*words.text, "x = 0");
    assert!(matches!(
        system.terms[*reset].kind,
        TermKind::Assign(Target::Clock(Element::Fixed(_)), _)
    ));
}

#[test]
fn comparisons_of_clocks_are_brought_to_one_form() {
    let cases = [
        ("x + 1 <= 4", "x <= 3"),
        ("x < y", "x - y < 0"),
        ("2 - y >= 1 - x", "x - y >= -1"),
        ("-x > 2", "x < -2"),
    ];
    for (guard, expected) in cases {
        let system = system(&model("clock x, y;", &format!("guard {guard};")));
        assert_eq!(system.show(atoms(&system, edges(&system)[0].guard)[0]), expected);
    }
}

#[test]
fn floating_point_values_are_dropped_but_not_their_effects() {
    let declarations = "double d = sqrt(2.0); hybrid clock h; int n; int next() { return ++n; }
        void learn() { if (d > 0.5) d = d * random(1); }";
    let system = system(&model(declarations, "assign d = 1e3, h = 0, learn(), d += 0.5 * next();"));
    let effects: Vec<String> =
        edges(&system)[0].effects.iter().map(|&it| system.show_term(it)).collect();
    assert_eq!((effects, system.clocks.len()), (vec!["d += 0.5 * next()".to_owned()], 0));
}

#[test]
fn a_list_may_name_its_fields() {
    let types = "typedef struct { int a; int b[2]; bool c; } s;";
    let digits = |list: &str| {
        value(&format!("{types} const s v = {list};"), "v.a * 100 + v.b[1] * 10 + v.c")
    };
    for list in ["{1, {-2, 3}, true}", "{c: 1, a: 1, b: {0, 3}}", "{b: {2, /* */ 3}, 5, a: 1}"] {
        assert_eq!(digits(list), 131, "{list}");
    }
    for (list, reason) in [
        ("{a: 1, a: 2, c: 3}", "no value to the field `b`"),
        ("{c: 1, 2, 3}", "no value to the field `a`"),
        ("{a: 1, d: 2, c: 3}", "no field `d`"),
        ("{1, {a: 1}, 2}", "an array has no fields"),
    ] {
        assert!(refusal(&model(&format!("{types} s v = {list};"), "")).contains(reason), "{list}");
    }
}

#[test]
fn a_named_type_keeps_its_qualifiers_and_takes_more() {
    let text = "typedef const int[1,9] size; typedef size same; same N = 2; typedef chan pair[2];
        urgent broadcast pair go; int first(size &n) { int a[n]; return a[0]; }
        process P(size n) { int a[n + first(1)]; state s; init s; } Q = P(N); system Q;";
    let set = Overrides { constants: vec![("N".into(), 3.into())], ..Overrides::default() };
    let system = read(text, &[], &set).unwrap();
    assert_eq!((system.variables.len(), system.channels.len()), (3, 2));
    assert!(system.channels.values().all(|it| it.urgent && it.broadcast));
}

#[test]
fn initial_values_may_be_left_out() {
    let system = system(&model(
        "int[2,4] high; int short[2] = {7}; clock x = 0.0;",
        "guard 10.0 > x; assign x = 0.00;",
    ));
    let initial: Vec<_> = system.variables.values().filter_map(|it| it.initial).collect();
    assert_eq!((initial, system.warnings[0].code), (vec![2, 7, 0], "initial-value"));
    assert_eq!(system.show(atoms(&system, edges(&system)[0].guard)[0]), "x < 10");
}

#[test]
fn a_reference_is_never_bound_to_a_copy() {
    let declarations = "int a[2], b[2], i; bool c; void raise(int &r) { r++; }";
    for argument in ["c ? a[i] : 1", "i++", "i + 0", "3"] {
        let labels = format!("assign i = 1, c = true, raise({argument});");
        assert!(refusal(&model(declarations, &labels)).contains("needs a variable"), "{argument}");
    }
}

#[test]
fn what_has_no_one_value_or_type_is_refused() {
    let declarations = "clock x; int v; bool b; int p[2]; int q[int[1,2]];";
    for (labels, reason) in [
        ("assign v = x < 3 ? 10 : 20;", "cannot depend on a condition on clocks"),
        ("guard x <= (x < 3 ? 10 : 20);", "cannot depend on a condition on clocks"),
        ("guard (x < 3) == 2;", "cannot depend on a condition on clocks"),
        ("assign v = b++;", "give no value"),
        ("assign v = (b ? p : q)[1];", "of different types"),
        ("assign (b ? b : v) = 5;", "expected a variable"),
        ("guard b ? x < 3 : true; assign b++;", "accepted"),
    ] {
        assert!(refusal(&model(declarations, labels)).contains(reason), "{labels}");
    }
}
