use super::*;

/// `text` has declarations, then after `|` the labels of an edge, and then maybe queries.
fn model(text: &str) -> ModelFile {
    let mut parts = text.split(" |");
    let (outside, labels) = (parts.next().unwrap(), parts.next().unwrap_or_default());
    let text = format!(
        "const int P = 2, Q = 2; const int T[3] = {{P, 5, 2 * P + Q}}; int[0,2] n = 1; bool c;
         clock x, y; {outside}
         process A() {{ state a; init a; trans a -> a {{ {labels} }}, a -> a {{ select k : int[0,2];
         assign n = k, c = !c; }}; }}
         system A{};",
        if outside.contains("B1") { ", B1, B2" } else { "" }
    );
    read(&text, &parts.collect::<Vec<_>>())
}

const TEMPLATE: &str = "process B(const int[0,9] d) { const int E = d + 1; clock z; \
                        state b { z <= E }; init b; } B1 = B(P); B2 = B(4);";

#[test]
fn times_carry_their_slopes() {
    assert_rows(
        model,
        &[
            (" | guard x <= P && y <= Q && x <= 2;", "P", "1a"),
            (" | guard P >= x && x + P <= Q && x - y <= 2 * P;", "P Q", "1a; -1a 1b; 2a"),
            (" | guard x + (P - 2) <= 3 && -x < -P * 3;", "P", "-1a; 3a"),
            (" | guard x <= P - 5; assign y = P - 2, n = 0;", "P", "1a; 1a"),
            (" | guard x <= P - P + 0 * Q;", "P Q", ""),
            (" | guard x <= P && false;", "P", ""),
            (" | guard x <= T[n];", "P Q", "{1,0,2}a {0,0,1}b"),
            (" | guard x <= T[n] && y <= T[2];", "T[2] P", "{0,0,1}a {1,0,0}b; 1a"),
            (" | guard x <= (c ? P : 3);", "P", "(if c then 1 else 0)a"),
            (" | guard x <= (sum (i : int[0,2]) T[i]);", "P", "3a"),
            ("int f(int i) { return i / 2; } | assign x = f(n) + P;", "P", "1a"),
            ("const struct { int a, b[2]; } S = {1, {P, Q}}; | guard x < S.b[0];", "P", "1a"),
            ("const int U[3] = T; | guard x < U[2];", "P", "2a"),
            ("const int R = P / 2; | guard x <= R + P;", "R P", "1a 1b"),
            ("const int delta = 1; | guard x <= delta;", "delta", "1a"),
            ("const int[1,9] R = P + Q;", "P Q", "-1a -1b 9 >= 0; 1a 1b -1 >= 0"),
            (TEMPLATE, "P", "1a; -1a 9 >= 0; 1a >= 0"),
            (TEMPLATE, "B.E P B1.d=3", "1a; 1a"),
            (TEMPLATE, "B2.d", "1a; -1a 9 >= 0; 1a >= 0"),
            (" | | A[] x < P | E<> y < P && n == P", "P", "1a"),
        ],
    );
}

#[test]
fn other_uses_are_refused() {
    assert_refused(
        model,
        NOT_LINEAR,
        &[
            (" | guard x <= P * P;", "P * P"),
            (" | guard x <= P / 2;", "P / 2"),
            (" | guard x <= P % 2;", "P % 2"),
            (" | guard x <= n * P;", "n * P"),
            (" | guard x <= (P << 1);", "(P << 1)"),
            (" | guard x <= (T[n] <? 3);", "(T[n] <? 3)"),
        ],
    );
    assert_refused(
        model,
        NOT_TIME,
        &[
            (" | guard n < P;", "P"),
            (" | guard P;", "P"),
            (" | guard x <= abs(P);", "P"),
            (" | guard x <= T[P];", "P"),
            (" | guard x <= fint(P * 0.5);", "P * 0.5"),
            (" | select i : int[0,P];", "P"),
            (" | assign n = T[0];", "T[0]"),
            (" | assign n = x = P;", "x = P"),
            (" | assign x = y + P;", "y + P"),
            ("int v[P];", "P"),
            ("const bool F = P;", "P"),
            ("int v[3]; | assign v = T;", "T"),
            ("int v[3]; | guard v == T;", "v == T"),
            (" | | E<> n == P", "P"),
        ],
    );
    let in_function = "this depends on it, and is in a function or given to one";
    assert_refused(
        model,
        in_function,
        &[
            ("void f() { x = P; } | assign f();", "P"),
            ("int f(const int d) { return d; } | guard x < f(P);", "P"),
            ("int f(const int &d) { return d; } | guard x < f(P);", "d"),
        ],
    );
    let stored = "this depends on it, and starts a variable rather than a `const`";
    let copied = TEMPLATE.replace("const int[0,9] d) { const int E = d + 1;", "int E) {");
    assert_refused(model, stored, &[("int v = P;", "P"), (&copied, "P")]);
    let assigns = "this time depends on it, and also assigns something";
    let rows = [(" | assign x = y = P;", "y = P"), (" | assign x = T[n++];", "T[n++]")];
    assert_refused(model, assigns, &rows);
}

#[test]
fn what_cannot_vary_is_named() {
    let truth = "cannot vary `F`: it is `true` or `false`, and not a time at `F`";
    assert_rows(
        model,
        &[
            ("", "delta", "a model of UPPAAL's or TChecker's has no `delta`"),
            ("", "A.D", "cannot vary `A.D`: the model has no constant of this name"),
            ("const bool F = true;", "F", truth),
        ],
    );
}

#[test]
fn a_file_that_adds_to_a_model_uses_the_constants_of_both() {
    let add = |text: &str| {
        let added = Some(Source::new("added".into(), text.into()));
        ModelFile::read(Request { added, ..model(TEMPLATE).request }).unwrap()
    };
    let file = add("const L = 1/2; property p: once[L, T[2] + B1.E] c;");
    let read = vary(&file, "P L").unwrap();
    assert_eq!(read.parameters.iter().map(|it| it.is_whole).collect::<Vec<_>>(), [true, false]);
    let expected = "1a; from 1b to 3a 3; -1a 9 >= 0; 1b >= 0; 1a >= 0; 3a -1b 3 >= 0";
    assert_eq!(describe(&file, "P L"), expected);
    assert_refused(add, NOT_TIME, &[("property p: n < T[n];", "T[n]")]);
}
