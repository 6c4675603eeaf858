//! Doubles and strings.

use super::*;

#[test]
fn constants_are_computed_as_doubles() {
    let declarations = "const double RATE = 29 / 100.0, T[3] = {0.5, 2}; const int N = 5;
        double half(double v) { double h = v / 2; return h; } double one() { return 1; }";
    let cases = [
        ("fint(RATE * 100)", 28),
        ("fint(round(RATE * 100))", 29),
        ("0.1 + 0.2 == 0.3", 0),
        ("fint(-2.7)", -2),
        ("fint(floor(-2.5)) + fint(ceil(7 / 2))", 0),
        ("fint(half(N) * 10 + one() / 2 * 2)", 26),
        ("fint(T[1] / 4 * 10 + T[2])", 5),
        ("fint((true ? 1 : 0.5) / 2 * 10)", 5),
        ("fint((N > 9 ? T[0] : 1) / 2 * 10)", 5),
        ("1 / -0.0 < 0", 1),
        ("fint(pow(10, 3) + 2.0 ** -1 * 2 + sqrt(16))", 1005),
        ("fint(ceil(log2(N))) * 10 + fint(log2(8))", 33),
        ("fint(100 * sin(M_PI / 5))", 58),
    ];
    for (expr, expected) in cases {
        assert_eq!(value(declarations, expr), expected, "{expr}");
    }
}

#[test]
fn what_is_computed_from_variables_is_what_doubles_give() {
    type Expected = fn(f64, f64) -> f64;
    let cases: [(&str, Expected); 7] = [
        ("100.0 * a / b", |a, b| 100.0 * a / b),
        ("1.0 * a / b * 100", |a, b| a / b * 100.0),
        ("sqrt(0.5 * a * a + b) * 7", |a, b| (0.5 * a * a + b).sqrt() * 7.0),
        ("(a * 0.1 > 0.3 ? 1.5 : b) * 3", |a, b| if a * 0.1 > 0.3 { 4.5 } else { b * 3.0 }),
        ("a++ * 0.5 + a * 10.0", |a, _| a * 0.5 + (a + 1.0) * 10.0),
        ("W[b % 2].w * a", |a, b| [0.25, 1.75][b as usize % 2] * a),
        ("kept(a) * 2", |a, _| a),
    ];
    for (expr, expected) in cases {
        for (a, b) in [(-7, 3), (3, 10), (29, 100), (57, 100), (0, 1)] {
            // The loop hides the values from all but the evaluation of the finished terms.
            let function = format!(
                "const struct {{ int id; double w; }} W[2] = {{{{1, 0.25}}, {{2, 1.75}}}};
                double kept(int[-7,58] n) {{ double h = n * 0.5; n = 0; return h; }}
                int f() {{ int[-7,58] a; int[1,100] b; while (a != {a} || b != {b}) {{ a = {a}; b = {b}; }}
                return fint({expr}); }}"
            );
            let expected = expected(a.into(), b.into()) as i128;
            assert_eq!(value(&function, "f()"), expected, "{expr} at {a}, {b}");
        }
    }
}

#[test]
fn what_cannot_be_known_is_refused_by_its_cause() {
    let declarations = "int a, b, n, few = 2, more = 3; double d; clock x; hybrid clock h;
        const string S = \"s\"; double either() { if (a > 0) return 1.5; return 2.5; }
        struct { double d; } s, t; string word;";
    for (value, reason) in [
        ("fint(d)", "a floating-point variable"),
        ("s == t", "a floating-point variable"),
        ("fint(h)", "`hybrid clock`"),
        ("fint(x)", "a clock is read as"),
        ("fint(random(3))", "`random`"),
        ("fint(log(100))", "`log`"),
        ("fint(exp(ln(5)))", "rounds"),
        ("fint(either())", "several `return`s"),
        ("fint(0.3 * a * b)", "too many values"),
        ("word == S", "this use of a string"),
        ("S < S", "this use of a string"),
        ("ceil(0.5 * few)", "`fint(...)`"),
        ("fint(0.5 ? 3 : 4)", "`?:`"),
        ("(true ? a : 0.5), x = 2.0 * 3", "accepted"),
        ("fint(0.3 * few * more) + fint(100.0 * a / b)", "accepted"),
        ("0, d = fint(0.3 * a * b) + x * x + (x > 1 ? 0.5 : 1)", "accepted"),
    ] {
        let refusal = refusal(&model(declarations, &format!("assign a++, b--, n = {value};")));
        assert!(refusal.contains(reason), "{value}: {refusal}");
    }
    for value in ["fint(1e10)", "fint(1.0 / 0)", "fint(sqrt(-1))"] {
        assert!(refusal(&model(&format!("const int N = {value};"), "")).contains("has no value"));
    }
}

#[test]
fn strings_are_equal_if_their_letters_are() {
    let declarations = "const string OPEN = \"open\", WORDS[2] = {\"shut\", \"open\"};
        int find(const string word) { int i; while (WORDS[i] != word) i++; return i; }";
    assert_eq!(value(declarations, "find(OPEN) * 10 + find(\"shut\")"), 10);
    assert_eq!(value(declarations, "OPEN == \"Open\""), 0);
}
