//! Turns bytes into declarations that parse and are mostly well typed.

const DECLARATIONS: &[&str] = &[
    "property p@: §F;",
    "assume a@: §F;",
    "define d@(k) = §F; reachable r@: d@(§N) and d@(§N);",
    "define u@ = §F;",
    "const C@ = §C; var v@[§C..§C] : §C..§C = §C; property q@: v@[§N] > C@;",
    "automaton A@[k in §C..§C] { clock x; location a, b; initial a; invariant a: §F;
       a -> b when §F send take[§N] reset x do queue[§N] = §N, done = §F, last = §E; }",
    "const T@[1..2] = {§C, §C}; query s@: sup{§F}: T@[§N], §T; query l@: §F --> §T < T@[§N];",
    "automaton B@ { clock x; location a; initial a;
       a -> a select k in §C..§C when §T >= §T reset x = §N, now = §C; }",
];
#[rustfmt::skip]
const FORMULAS: &[&str] = &[
    "button", "true", "false", "req[§N]", "P[§N].wait", "busy(§N)", "§N < §N", "§N == §N",
    "§E == §E", "§E != §E", "now >= §C", "§C > P[§C].x", "not §F", "(§F and §F)", "(§F or §F)",
    "(§F implies §F)", "(§F iff §F)", "((§F) != (§F))", "(forall k in §C..§C: §F)",
    "(exists k in 1..N: §F and k == §N)", "eventually[§C,§C] §F", "(§F since(§C,inf) §F)",
    "becomes(§F, §F)", "done == req[§N]", "(§N)", "§T <= §T", "take[§N]", "deadlock",
];
#[rustfmt::skip]
const NUMBERS: &[&str] = &[
    "id", "level", "§C", "queue[§N]", "P[§N].count", "half(§N)", "(§N + §N)", "(§N - §N)",
    "(§N * §N)", "(§N / §N)", "(§N % §N)", "-§N", "k", "(now)",
];
#[rustfmt::skip]
const CONSTANTS: &[&str] = &[
    "1", "2", "0", "N", "delta", "3", "0.001", "1000", "1152921504606846976", "999999999989",
    "999999999999999999999999999999", "-§C", "(§C + §C)", "(§C * §C)", "(§C / §C)", "(§C % §C)",
    "half(§C)", "P[§C].D",
];
const TIMES: &[&str] = &["now", "P[§C].x", "§N", "(§T - §T)", "(§T + §T)", "-§T"];
const VALUES: &[&str] = &["mode", "last", "eco", "none", "boost", "§N"];

/// The model with declarations added. Once the choices run out, each takes the first alternative.
pub fn model(start: &str, choices: &[u8]) -> String {
    let mut text = start.to_owned();
    let mut choices = choices.iter().take(200).copied();
    for number in 0..3 {
        let Some(choice) = choices.next() else { break };
        let form = DECLARATIONS[usize::from(choice) % DECLARATIONS.len()];
        fill(&form.replace('@', &number.to_string()), &mut choices, &mut text);
    }
    text
}

fn fill(form: &str, choices: &mut impl Iterator<Item = u8>, text: &mut String) {
    let mut pieces = form.split('§');
    text.extend(pieces.next());
    for piece in pieces {
        let (hole, rest) = piece.split_at(1);
        let forms = match hole {
            "F" => FORMULAS,
            "N" => NUMBERS,
            "T" => TIMES,
            "C" => CONSTANTS,
            _ => VALUES,
        };
        fill(forms[usize::from(choices.next().unwrap_or(0)) % forms.len()], choices, text);
        text.push_str(rest);
    }
}
