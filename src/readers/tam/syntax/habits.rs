//! Hints for what people write out of habit from other languages and tools.

use super::grammar::{ParseFailure, Rule};
use super::tokens::Token;
use crate::source::suggest;

/// Where a statement went wrong.
pub(super) struct MistakeSite<'a> {
    /// The tokens of the statement up to there.
    pub before: &'a [Token<'a>],
    /// The token at which it went wrong, or `None` at the end of the file.
    pub found: Option<Token<'a>>,
    /// The token after that, if there is one.
    pub next: &'a str,
    pub failure: &'a ParseFailure,
}

impl MistakeSite<'_> {
    pub fn expects(&self, rule: Rule) -> bool {
        self.failure.expected.contains(&rule)
    }

    /// The token this many places before the mistake.
    fn back(&self, places: usize) -> &str {
        self.before.len().checked_sub(places).map_or("", |index| self.before[index].text)
    }
}

pub(crate) const ONE_INDEX: &str = "an array has one index; compute it, as in `a[i * N + j]`";

const PREFIXES: [&str; 9] = [
    "not",
    "eventually",
    "always",
    "once",
    "historically",
    "just_after",
    "just_before",
    "forall",
    "exists",
];

pub(super) fn foreign_declaration(word: &str) -> Option<&'static str> {
    Some(match word {
        "int" | "integer" => "a variable has a range: `var count : 0..9 = 0;`",
        "bool" | "boolean" => "write `var done : bool = false;`, or `signal done;` for an input",
        "input" => "an input is a signal: `signal button;`",
        "enum" | "typedef" | "type" => "list the values where they are used: `var m : {a, b} = a;`",
        "process" | "template" | "module" => "write `automaton Name { ... }`",
        "state" | "states" => "write `location idle, busy;`",
        "init" | "start" => "write `initial idle;`",
        "channel" => "write `chan go;`",
        "edge" | "trans" | "transition" => "an edge needs no word before it: `idle -> busy;`",
        "system" => "every automaton in the file runs, so no `system` line is needed",
        "commit" => "write `committed sending;`",
        "include" | "use" => {
            "to take in an UPPAAL or TChecker model, write `import \"model.xml\";`"
        }
        "assert" | "check" | "spec" => "write `property name: formula;`",
        "let" | "def" | "function" => "write `const N = 3;` or `define name = formula;`",
        _ => return None,
    })
}

pub(super) fn foreign_symbol(place: &MistakeSite) -> Option<&'static str> {
    let found = place.found.map_or("", |token| token.text);
    let in_formula = place.expects(Rule::connective);
    let last = place.back(1);
    let in_interval = place.expects(Rule::comma) && place.expects(Rule::arithmetic) && !in_formula;
    Some(match found {
        ":" if last == "query" => "give it a name: `query safe: A[] ...`",
        ":" if last == "property" || last == "assume" || last == "reachable" => {
            "give it a name: `property safe: ...`"
        }
        _ if last == ":" && found == "=" || found == ":=" => "write `=` to assign a value",
        "++" | "--" | "+=" | "-=" => "write the update in full: `n = n + 1`",
        "==" if place.expects(Rule::assign) => "`=` assigns a value, and `==` compares",
        "=" if last == "delta" => "write it without `=`: `delta 1;`",
        "=" if in_formula => "`==` compares; `=` assigns a value, after `do`",
        ";" if place.expects(Rule::leads_to) => {
            "say what is asked of the condition: `A[] c`, `E<> c`, `A<> c`, `E[] c` or `c --> d`"
        }
        "->" if place.expects(Rule::leads_to) => "\"leads to\" is written `-->`",
        "-->" if in_formula && place.before[0].text == "query" => {
            "`c --> d` is a whole query: it has no `A[]` before it, and no second `-->`"
        }
        "->" | "-->" | "\u{2192}" | "\u{21d2}" if in_formula => {
            "write `implies`; for \"leads to\", `f implies eventually g`"
        }
        "<->" | "\u{2194}" | "\u{21d4}" => "write `iff`",
        "&" | "\u{2227}" => "write `and` or `&&`",
        "|" | "\u{2228}" => "write `or` or `||`",
        "~" | "\u{ac}" => "write `not` or `!`",
        "\u{2264}" => "write `<=`",
        "\u{2265}" => "write `>=`",
        "\u{2260}" => "write `!=`",
        "\u{d7}" => "write `*`",
        "\u{221e}" => "write `inf`",
        "\u{2026}" => "write `..`",
        "\u{2013}" | "\u{2014}" => "this is a dash: write `-`",
        "[]" | "<>" if matches!(last, "A" | "E") => {
            "this can only start a query, as in `query safe: A[] not deadlock;`"
        }
        "]" if last == "[" => {
            "`A[]` and `E[]` can only start a `query`; `property p: f;` means that f always holds"
        }
        ">" if last == "<" => "write `!=` for \"differs\"; `E<>` and `A<>` can only start a query",
        "[]" | "<>" => "write `always` for `[]`, and `eventually` for `<>`",
        "if" | "guard" | "provided" | "[" if place.expects(Rule::WHEN) => {
            "a guard starts with `when`"
        }
        "assign" | "update" | "set" if place.expects(Rule::DO) => "updates start with `do`",
        _ if place.expects(Rule::message)
            && (found == "sync" || matches!(place.next, "!" | "?")) =>
        {
            "write `send go` for `go!`, and `receive go` for `go?`"
        }
        "imply" if in_formula => "write `implies`",
        "?" if in_formula => "write `if c then a else b` for `c ? a : b`",
        "." if last == ")" => "the index of an automaton goes in square brackets: `P[1].cs`",
        "U" if in_formula => "write `until`",
        "leadsto" | "leads" if in_formula => "write `f implies eventually g`",
        "[" if matches!(last, "just_after" | "just_before" | "initially" | "not") => {
            "this operator takes no interval"
        }
        "]" if in_interval
            && place.before.iter().any(|token| PREFIXES[1..5].contains(&token.text)) =>
        {
            "an interval has two ends: `[0,3]` is within 3, and `[3,3]` is after exactly 3"
        }
        ")" if in_formula && place.expects(Rule::semicolon) => "this bracket closes nothing",
        ";" if place.expects(Rule::close_round) && in_formula => "a `(` is still open",
        "#" => "comments start with `//`",
        "*/" => "this closes no comment; comments do not nest",
        _ if place.expects(Rule::path) => {
            "write the path in plain double quotes: `import \"model.xml\";`"
        }
        _ if found.starts_with(['"', '\'', '\u{201c}', '\u{2018}']) => {
            "names and values are written without quotes"
        }
        "inf" => "`inf` can only end an interval, as in `[0,inf)`",
        ".." if in_interval => "the ends of an interval are parted by a comma: `[0,5]`",
        "]" if place.expects(Rule::dots) => "an array has a range of indices, such as `[0..3]`",
        "[" if last == "]" => ONE_INDEX,
        "," if in_formula && !place.expects(Rule::close_round) => "join conditions with `and`",
        _ if matches!(last, "int" | "integer") && place.expects(Rule::dots) => {
            "a number needs a range, such as `0..9`"
        }
        "<" | "<=" | ">" | ">=" if PREFIXES[1..5].contains(&last) => {
            "a time bound is an interval, as in `eventually[0,5] f`"
        }
        _ if found.starts_with(|c: char| c.is_ascii_digit())
            && !found.ends_with(|c: char| c.is_ascii_digit()) =>
        {
            "numbers have no units, and names start with a letter"
        }
        _ if place.expects(Rule::IN) || place.back(4) == "in" && place.expects(Rule::colon) => {
            "an index has a range, as in `forall i in 1..N: f` and `automaton P[i in 1..N]`"
        }
        "." if !place.expects(Rule::dots) && last.parse::<u128>().is_err() => {
            "a decimal has digits on both sides of its point, as in `0.5`"
        }
        _ => return None,
    })
}

/// A misspelt prefix operator reads as a name, so the mistake shows only after it.
pub(super) fn misspelt_operator(place: &MistakeSite) -> Option<String> {
    let opens = |pair: &&[Token]| matches!(pair[1].text, "[" | "(");
    let before_bracket = place.before.windows(2).rev().find(opens).map(|pair| pair[0].text);
    [Some(place.back(1)), before_bracket].into_iter().flatten().find_map(|word| {
        let meant = match word {
            "F" => "eventually",
            "G" => "always",
            "never" => "always not",
            _ => suggest(word, PREFIXES).filter(|meant| *meant != word)?,
        };
        Some(format!("did you mean `{meant}` for `{word}`?"))
    })
}
