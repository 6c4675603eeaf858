//! Random networks in UPPAAL's language, with functions, urgency, channels and ways to abort.

use fastrand::Rng;

use super::{COMPARISONS, chance, pick};

/// An expression over these variables. Most stay in range.
fn expression(rng: &mut Rng, names: &[&str], depth: u32) -> String {
    let operand = |rng: &mut Rng| expression(rng, names, depth - 1);
    match if depth == 0 { rng.u32(..3) } else { rng.u32(..12) } {
        0 => rng.u32(..4).to_string(),
        1 | 2 => pick(rng, names).to_string(),
        3 => format!("a[({}) & 3]", operand(rng)),
        4 => format!("table[({}) % 4]", operand(rng)),
        5 => {
            format!("({} ? {} : {})", condition(rng, names, depth - 1), operand(rng), operand(rng))
        }
        _ => {
            let operator =
                pick(rng, &["+", "+", "-", "*", "&", "|", "^", "<?", ">?", "+ 5 %", "+ 7 /"]);
            format!("({} {operator} {})", operand(rng), operand(rng))
        }
    }
}

fn condition(rng: &mut Rng, names: &[&str], depth: u32) -> String {
    match if depth == 0 { 0 } else { rng.u32(..6) } {
        3 => format!("!{}", condition(rng, names, depth - 1)),
        4 | 5 => {
            let [a, b] = [(); 2].map(|()| condition(rng, names, depth - 1));
            format!("({a} {} {b})", pick(rng, &["&&", "||", "imply"]))
        }
        _ => {
            let [a, b] = [(); 2].map(|()| expression(rng, names, depth));
            format!("({a} {} {b})", pick(rng, &COMPARISONS))
        }
    }
}

/// A statement of a function with the locals `k`, `t` and `b[4]`, that assigns some of the `targets`.
fn statement(rng: &mut Rng, targets: &[&str], depth: u32) -> String {
    let names = ["g", "h", "k", "t", "b[k & 3]", "b[1]", "(t = (t + 1) & 3)"];
    let block = |rng: &mut Rng| {
        (0..rng.u32(1..3)).map(|_| statement(rng, targets, depth - 1)).collect::<String>()
    };
    match if depth == 0 { 0 } else { rng.u32(..8) } {
        3 => format!("if ({})  {{ {} }} ", condition(rng, &names, 1), block(rng)),
        4 => format!(
            "if ({})  {{ {} }} else {{ {} }} ",
            condition(rng, &names, 1),
            block(rng),
            block(rng)
        ),
        5 => format!(
            "for (i : int[0,3]) {{ b[i] = (b[i] + i + {}) & 3; {} }} ",
            pick(rng, &names),
            block(rng)
        ),
        6 => {
            let limit = pick(rng, &["3", "g", "t + 1"]);
            format!(
                "{{ int n = 0; while (n < {limit} && n < 5) {{ n++; {} t = (t + n) & 3; }} }} ",
                block(rng)
            )
        }
        7 => {
            format!(
                "if ({})  return {} & 3; ",
                condition(rng, &names, 1),
                expression(rng, &names, 1)
            )
        }
        _ => {
            let mask = if chance(rng, 97) { " & 3" } else { "" };
            format!("{} = {}{mask}; ", pick(rng, targets), expression(rng, &names, 2))
        }
    }
}

fn function(rng: &mut Rng, name: &str, targets: &[&str]) -> String {
    let body: String = (0..3).map(|_| statement(rng, targets, 2)).collect();
    format!("int {name}(int[0,3] k) {{ int[0,3] t = 1; int[0,3] b[4]; {body}return t; }}\n")
}

/// One automaton that runs random functions, in guards and in updates, until `steps` is 40.
pub(crate) fn program(rng: &mut Rng) -> String {
    let (pure, writing) = (["k", "t", "b[t]"], ["k", "t", "b[g]", "g", "h", "a[k]", "a[2]"]);
    format!(
        "int[0,3] g = 1, h = 2, a[4]; int steps; const int table[4] = {{3, 0, 2, 1}};\n{}{}
process P() {{ state s; init s; trans
  s -> s {{ guard test(1) < 2 || test(h) == 3; assign g = (g + run(steps & 3)) & 3, steps++; }},
  s -> s {{ guard !(test(1) < 2 || test(h) == 3); assign h = run(2) ^ 1, steps++; }}; }}
system P;",
        function(rng, "test", &pure),
        function(rng, "run", &writing),
    )
}

fn edge(rng: &mut Rng, from: usize, to: usize) -> String {
    let rarely = |rng: &mut Rng, usual: &[&'static str], rare: &[&'static str]| {
        let all = if chance(rng, 22) { rare } else { usual };
        *pick(rng, all)
    };
    let guard = rarely(
        rng,
        &["true", "true", "x >= 1", "x >= 2", "v < 2", "v != w"],
        &[
            "g == 0",
            "g != 1",
            "y >= 1",
            "a[g] == 0",
            "flag == 0",
            "x < 1",
            "v == 0 || a[g] == 1 || x >= 1",
            "keep(v) == 1",
        ],
    );
    let sync = rarely(
        rng,
        &[""],
        &["sync c!;", "sync c?;", "sync d!;", "sync d?;", "sync u!;", "sync u?;"],
    );
    let update = rarely(
        rng,
        &[
            "x = 0",
            "x = 0",
            "v = 1",
            "v = 0, x = 0",
            "w = v",
            "w = 1, v = w",
            "idle = (idle + 1) % 3",
            "put(1)",
        ],
        &[
            "g = 1",
            "g = (g + 1) % 3",
            "y = 0",
            "flag = 1",
            "v = g",
            "tally++",
            "x = 1",
            "g = w",
            "put(g)",
            "a[v] = 1",
        ],
    );
    format!("l{from} -> l{to} {{ guard {guard}; {sync} assign {update}; }}")
}

fn process(rng: &mut Rng, name: &str) -> String {
    let invariants = [
        "",
        "",
        "{ x <= 1 }",
        "{ x <= 2 }",
        "{ x <= 2 }",
        "{ x <= 0 }",
        "{ y <= 2 }",
        "{ g < 2 && (v == 1 imply x <= 1) }",
    ];
    let states: Vec<_> = (0..4).map(|at| format!("l{at} {}", pick(rng, &invariants))).collect();
    let special = rng.usize(..4);
    let urgency = match rng.u32(..4) {
        0 => format!("commit l{special};"),
        1 => String::new(),
        _ => format!("urgent l{special};"),
    };
    let pairs = [(0, 1), (1, 2), (2, 3), (3, rng.usize(..4)), (rng.usize(..4), rng.usize(..4))];
    let edges = pairs.map(|(from, to)| edge(rng, from, to)).join(",\n  ");
    format!(
        "process {name}() {{ clock x; int[0,2] v, w;
  void put(int k) {{ if (k == 2) return; w = k; }} int keep(int k) {{ return k + w; }}
  state {}; {urgency} init l0; trans\n  {edges}; }}\n",
        states.join(", ")
    )
}

/// Three automata that are mostly independent and often stop time, with a question for `A[]` or `E<>`.
pub(crate) fn urgent_network(rng: &mut Rng) -> (String, &'static str) {
    let processes = ["A", "B", "C"].map(|name| process(rng, name)).concat();
    let queries = [
        "A[] not deadlock",
        "A[] not deadlock",
        "A[] true",
        "E<> A.l3 && B.l1",
        "E<> C.l2 && g == 1",
        "E<> A.l1 && B.l0 && C.l2",
        "E<> flag == 1 && A.v == 0 && A.x > 1",
        "A[] deadlock imply A.l3",
        "E<> B.l2 && !deadlock",
    ];
    let text = format!(
        "clock y; int[0,2] g, idle, tally; int[0,1] flag, a[2]; chan c; broadcast chan d; urgent chan u;\n{processes}system A, B, C;"
    );
    // A guard on a clock is refused beside an urgent channel.
    let is_allowed = |line: &&str| {
        !line.contains("sync u") || ![" x >", " x <", " y >"].iter().any(|it| line.contains(it))
    };
    let lines = text.lines().map(|line| {
        if is_allowed(&line) { line.to_owned() } else { line.replace("sync u", "sync c") }
    });
    (lines.collect::<Vec<_>>().join("\n"), *pick(rng, &queries))
}

/// An XTA network with chains of committed locations, in which a single bound decides whether a state is
/// stuck; and a query for it.
pub(crate) fn delicate_network(rng: &mut Rng) -> (String, &'static str) {
    let processes = ["A", "B"].map(|name| delicate_process(rng, name)).concat();
    let queries = [
        "A[] not deadlock",
        "A[] not deadlock",
        "A[] not deadlock",
        "A[] deadlock imply A.l3",
        "A.l1 --> A.l0",
        "A.l1 && B.x > 1 --> g == 1 || A.l3",
        "A<> A.l3",
        "E<> A.l2 && B.x > 2",
        "E<> g == 1 && y > 1 && B.l0",
        "A[] g == 0 || A.x <= 2",
    ];
    (format!("clock y; int[0,2] g; chan c;\n{processes}system A, B;"), *pick(rng, &queries))
}

fn delicate_process(rng: &mut Rng, name: &str) -> String {
    let invariants = ["", "", "", "{ x <= 2 }", "{ x <= 3 }", "{ x <= 3 }", "{ y <= 4 }"];
    let states: Vec<_> = (0..4).map(|at| format!("l{at} {}", pick(rng, &invariants))).collect();
    let urgency = *pick(rng, &["", "", "commit l2;", "commit l2;", "commit l1, l2;", "urgent l2;"]);
    let mut pairs = vec![(0, 1), (1, 2), (2, 3), (3, 0)];
    pairs.extend(rng.bool().then(|| (rng.usize(..4), rng.usize(..4))));
    let edges = pairs.into_iter().map(|(from, to)| {
        let guard = match chance(rng, if urgency.contains(&format!("l{from}")) { 15 } else { 55 }) {
            true => {
                *pick(rng, &["x >= 1", "x >= 2", "x >= 2", "x <= 3", "x <= 2", "y >= 2", "y <= 4"])
            }
            false => "true",
        };
        let sync = if chance(rng, 5) { *pick(rng, &["sync c!;", "sync c?;"]) } else { "" };
        let updates = [
            "x = 0",
            "x = 0",
            "x = 0, y = 0",
            "x = 0, y = 0",
            "y = 0",
            "g = 1 - g",
            "g = g",
            "x = 1",
        ];
        format!("l{from} -> l{to} {{ guard {guard}; {sync} assign {}; }}", pick(rng, &updates))
    });
    let edges = edges.collect::<Vec<_>>().join(",\n  ");
    format!(
        "process {name}() {{ clock x; state {}; {urgency} init l0; trans\n  {edges}; }}\n",
        states.join(", ")
    )
}
