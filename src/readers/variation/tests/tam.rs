use super::*;

/// `text` follows some declarations. What comes after a `|` in it lies in an automaton.
fn model(text: &str) -> ModelFile {
    let (outside, inside) = text.split_once('|').unwrap_or((text, ""));
    read(
        &format!(
            "const P = 2; const Q = 2; const T[0..2] = {{P / 2, 5, P + Q}}; var n : 0..2, c : bool;
             {outside}
             automaton A {{ clock x, y; location a; initial a; {inside} }}"
        ),
        &[],
    )
}

#[test]
fn times_carry_their_slopes() {
    const TEMPLATE: &str = "automaton B[i in 1..2] { const D = i * Q; clock z; location b; \
                            initial b; invariant: z <= D; }";
    assert_rows(
        model,
        &[
            ("", "P", ""),
            ("| a -> a when x <= P and y <= Q and x <= 2;", "P", "1a"),
            ("| a -> a when P >= x and x + P <= Q and x - y <= 2 * P;", "P Q", "1a; -1a 1b; 2a"),
            ("| a -> a when x <= P - 5 reset y = P - 2, y = P - 2;", "P", "1a; 1a; 1a"),
            ("| a -> a when x <= P - P + 0 * Q;", "P Q", ""),
            ("| invariant: x <= n + (P + Q) / 3;", "Q P", "1/3a 1/3b"),
            ("| invariant: x <= T[n];", "P Q", "{1/2,0,1}a {0,0,1}b"),
            ("| invariant: x <= T[n] and y <= T[2];", "T[2] P", "{0,0,1}a {1/2,0,0}b; 1a"),
            ("| invariant: x <= (if c then P else 3);", "P", "(if c then 1 else 0)a"),
            ("| invariant: x <= sum i in 1..3: i * P;", "P", "6a"),
            ("define by(t, d) = t <= -d; | a -> a when by(x, P) or by(x, Q);", "P Q", "-1a; -1b"),
            ("query q: A[] A.x < P;", "P", "1a"),
            ("const R = P * P; | invariant: x <= R + P;", "R P", "1a 1b"),
            ("const F = P > 1; | a -> a when F and x <= P;", "P F=true", "1a"),
            ("define d = 2 * P; const R = d; | invariant: x <= R + d;", "P R=1", "2a"),
            (TEMPLATE, "Q", "1a; 2a"),
            (TEMPLATE, "B.D", "1a; 1a"),
            (TEMPLATE, "B.D B[1].D", "1b; 1a"),
            (TEMPLATE, "B.D B[1].D=7", "1a"),
            (TEMPLATE, "B[2].D Q", "1b; 1a"),
            ("property p: once[P, Q + 1) c;", "P Q", "from 1a to 1b 1; -1a 1b 1 > 0; 1a >= 0"),
            ("assume s: c until[1, P] c;", "P", "from 1 to 1a; 1a -1 >= 0"),
            ("property p: always[P / 2, inf) c;", "P", "from 1/2a to inf; 1a >= 0"),
            ("define unused = once[P, 2] n == P;", "P", ""),
            ("| invariant: x <= 3 * delta;", "delta", "3a; delta 1a; 1a >= 0"),
            ("delta P - 1;", "P", "delta 1a -1; 1a -1 >= 0"),
            (
                "delta P - 1; const R = 2 * delta; | invariant: x <= R;",
                "delta",
                "2a; delta 1a; 1a >= 0",
            ),
        ],
    );
}

#[test]
fn other_uses_are_refused() {
    assert_refused(
        model,
        NOT_LINEAR,
        &[
            ("| invariant: x <= P * P;", "P * P"),
            ("| invariant: x <= 4 / P;", "4 / P"),
            ("| invariant: x <= P % 2;", "P % 2"),
            ("| invariant: x <= n * P;", "n * P"),
            ("| invariant: x <= P / n;", "P / n"),
            ("| invariant: x <= P + 1 / n;", "1 / n"),
            ("| invariant: x <= min(T[n], 3);", "min(T[n], 3)"),
            ("property p: once[0, max(1, P)] c;", "max(1, P)"),
        ],
    );
    assert_refused(
        model,
        NOT_TIME,
        &[
            ("| a -> a when n < P;", "P"),
            ("| a -> a when P > 1;", "P"),
            ("| a -> a when x + P <= x + 2;", "x + P"),
            ("| a -> a do n = T[0];", "T[0]"),
            ("| a -> a select i in 1..P;", "P"),
            ("| invariant: x <= T[P];", "P"),
            ("| invariant: x' == P - 1;", "P - 1"),
            ("| invariant: x <= (if P == 2 then 1 else 3);", "P"),
            ("const R = P + 1; var v : 0..R;", "R"),
            ("var v : 0..9 = P;", "P"),
            ("clock z[1..P];", "P"),
            ("property p: forall i in 1..P: c;", "P"),
        ],
    );
}

#[test]
fn what_cannot_vary_is_named() {
    let no_delta = "cannot vary `delta`: an urgent channel needs a model with no `delta` at `go`";
    assert_rows(
        model,
        &[
            ("", "PP", "cannot vary `PP`: the model has no constant of this name"),
            ("", "T[3]", "cannot vary `T[3]`: the model has no constant of this name"),
            ("", "T[1] T(1)", "`T(1)` is varied twice"),
            (
                "const F = true;",
                "F",
                "cannot vary `F`: it is `true` or `false`, and not a time at `true`",
            ),
            ("urgent chan go;", "delta", no_delta),
            ("urgent chan go; delta 0;", "delta", no_delta),
            (
                "| a -> a reset x = P, x = Q;",
                "P Q",
                "this edge resets `A.x` to two values at `a -> a reset x = P, x = Q;`",
            ),
        ],
    );
}

#[test]
fn a_base_is_the_given_value_or_the_files() {
    let file = model("automaton B[i in 1..2] { const D = i * Q; location b; initial b; }");
    let read = vary(&file, "P=7 P T[2] B[1].D=9 B.D delta").unwrap();
    let bases = read.parameters.iter().map(|it| (it.value.to_integer(), it.is_whole));
    assert_eq!(bases.collect::<Vec<_>>(), [(7, false), (9, false), (4, false), (0, false)]);
}
