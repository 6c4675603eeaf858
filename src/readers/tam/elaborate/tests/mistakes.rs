//! Mistakes in models that parse.

use super::{PRELUDE, automaton, mistakes};

#[test]
fn one_run_reports_mistakes_of_all_kinds_once_each() {
    let text = "const N = 3; const N = 4;
        const A = B, B = A, C = A + 1;
        signal button;
        automaton P[i in 1..N] { location idle; initial idle;
          idle -> idel;
          idle -> idle when buton;
          idle -> idle do button = true; }
        property p: forall i in 1..N: eventually[5,2] P[i].idle;
        property q: C > 0 and 1 / 0 > 0;
        property r: N;";
    let errors = mistakes(text);
    let lines = errors.errors.iter().map(|error| errors.source.line(error.span.unwrap()));
    assert_eq!(lines.collect::<Vec<_>>(), [1, 2, 5, 6, 7, 8, 10], "{errors}");
}

#[test]
fn names_are_checked_where_nothing_is_expanded() {
    let texts = [
        "define unused(k) = nothing;",
        "define f(k) = g(k); define g(k) = k > 0 and f(k - 1);",
        "property it: forall k in 1..0: nothing;",
        &automaton("a -> nowhere when false;"),
    ];
    for text in texts {
        assert_eq!(mistakes(&format!("{PRELUDE}{text}")).errors.len(), 1, "{text}");
    }
}

#[test]
fn messages_teach() {
    let whole_files = [
        "",
        "delta -1;",
        "delta 1; delta 2;",
        "const T = 2.00001; signal p; property it: once[0,T] p or once[0,50000000000] p;",
        "urgent chan go; automaton A { clock x; location a; initial a; a -> a when x > 1 send go; }",
        "automaton A { clock x; location a; initial a; urgent a -> a when x > 1; }",
        "delta 1 / 10000000000000;",
        "delta 1; automaton A {}",
        "delta 1; automaton A { location idle; }",
    ];
    let declarations = [
        "signal n;",
        "signal m : {a, a};",
        "property it: p; reachable it: q;",
        "define f = g; define g = h; define h = f;",
        "const K = K + 1;",
        "const K = n + 1;",
        "const K = eco;",
        "const T[1..2] = {true, 1};",
        "const K = 1 / (N - 3);",
        "var k : 5..1;",
        "var k : 0..N / 2;",
        "var k : 0..3 = 7;",
        "var k : 0..3 = n;",
        "var k : bool = 0;",
        "var k : {a, z} = eco;",
        "const T[1..3] = {1, 2};",
        "const T[1..3] = 1;",
        "const T = {1, 2};",
        "const T[1..2] = {1, n};",
        "var k[0..1] : 0..3 = {1, 4};",
        "urgent chan now_;",
        "query it: A[] eventually p;",
        "query it: E<> go;",
        "query it: A<> deadlock;",
        "query it: sup: now - P[1].x;",
        "query it: sup: p;",
        "define unused = n and p;",
        "define late = now > 3;\nassume it: not late;",
    ];
    let formulas = [
        "mod == eco",
        "mode == eko",
        "mode == none",
        "mode == 1",
        "mode < eco",
        "mode",
        "wait",
        "deadlock",
        "Q[1].idle",
        "P[1].idel",
        "P[1].elsewhere",
        "P.idle",
        "P[1] == idle",
        "req",
        "p[1]",
        "take",
        "req[1][2]",
        "P[1].count.low",
        "busy",
        "busy(1, 2)",
        "busy[1]",
        "rise(p)",
        "busy(4)",
        "forall i in 1..N: P[i + 1].idle",
        "n and p",
        "p + 1 > 0",
        "b == 1",
        "n % 0 == 0",
        "P[1].x <= 3",
        "eventually[N,1] p",
        "eventually(2,2] p",
        "eventually[-1,2] p",
        "eventually[0,n] p",
        "n * 1000000000000000000 > 0",
    ];
    let members = [
        "a -> zz;",
        "var a : bool;",
        "a -> z when y + now < 3;",
        "a -> z when 2 * y < 3;",
        "a -> z when go;",
        "a -> z when deadlock;",
        "a -> z reset y = now;",
        "a -> z reset y = 1, y;",
        "a -> z select k in 0..n;",
        "a -> z select k in 0..1, k in 0..1;",
        "urgent a -> z;",
        "committed a;",
        "a -> z when P[id].x < 3;",
        "a -> z when y;",
        "a -> z when rises(p);",
        "invariant a: eventually p;",
        "a -> z send og;",
        "a -> z send p;",
        "a -> z send take;",
        "a -> z reset n;",
        "a -> z do y = 0;",
        "a -> z do p = true;",
        "a -> z do N = 1;",
        "a -> z do n = true;",
        "a -> z do n = N / 2;",
        "a -> z do n = y;",
        "a -> z do b = y > 1;",
    ];
    let additions = (declarations.map(String::from).into_iter())
        .chain(formulas.map(|formula| format!("property it: {formula};")))
        .chain(members.map(automaton))
        .map(|text| format!("{PRELUDE}{text}"));
    let all = whole_files.map(String::from).into_iter().chain(additions);
    insta::assert_snapshot!(all.map(|text| mistakes(&text).in_brief()).collect::<String>());
}
