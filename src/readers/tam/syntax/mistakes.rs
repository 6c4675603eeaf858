//! Turns a failed parse into a message in the user's terms, and finds where to go on reading.

use super::expression::is_reserved;
use super::grammar::{ParseFailure, Rule, parse_statement};
use super::habits::{self, MistakeSite};
use super::tokens::{Token, tokens};
use crate::source::{Diagnostic, Span, abbreviate, suggest};

/// The words that start a statement, each with an example of it.
const STATEMENTS: [(&str, &str); 20] = [
    ("delta", "delta 1/2;"),
    ("const", "const N = 3;` or `const COST[1..3] = {2, 5, 3};"),
    ("signal", "signal button, req[1..N];` or `signal mode : {off, on};"),
    ("var", "var count : 0..3 = 0;` or `var done : bool = false;"),
    ("clock", "clock x, y;"),
    ("chan", "chan go, take[1..N];"),
    ("broadcast", "broadcast chan alarm;"),
    ("define", "define busy(i) = P[i].req or P[i].wait;"),
    ("automaton", "automaton Gate { ... }` or `automaton P[i in 1..N] { ... }"),
    ("location", "location idle, busy;"),
    ("initial", "initial idle;"),
    ("invariant", "invariant busy: x <= 10;` or, for every location, `invariant: x <= 10;"),
    ("live", "live;` or `live req, wait;"),
    ("assume", "assume fair: req implies eventually not req;"),
    ("property", "property fast: req implies eventually[0,5] ack;"),
    ("reachable", "reachable works: Job.done;"),
    (
        "query",
        "query safe: A[] not deadlock;`, or with `E<> c`, `A<> c`, `E[] c`, `c --> d` or `sup{c}: x",
    ),
    ("urgent", "urgent deciding;`, `urgent chan go;` or `urgent open -> shut when alarm;"),
    ("committed", "committed sending;"),
    ("import", "import \"model.xml\";"),
];
const EDGE: &str = "idle -> busy when x >= 2 send go reset x do n = n + 1;";
const CLAUSES: [&str; 6] = ["select", "when", "send", "receive", "reset", "do"];

/// The error for the statement that starts with `first`, and the offset of the next statement.
pub(super) fn explain(text: &str, first: Token, failure: &ParseFailure) -> (Diagnostic, usize) {
    let read = |token: &Token| token.span.range().end <= failure.at;
    let start = first.span.range().start;
    let before: Vec<Token> = tokens(text, start).take_while(read).collect();
    let end = before.last().map_or(start, |last| last.span.range().end);
    let mut rest = tokens(text, end);
    let (found, next) = (rest.next(), rest.next().map_or("", |next| next.text));
    let place = MistakeSite { before: &before, found, next, failure };
    let here = Span::new(end..end);

    let next_starts = place.found.is_none_or(|found| starts_statement(text, found, true));
    if next_starts && failure.expected.contains(&Rule::semicolon) {
        let last = before.last().unwrap_or(&first).text;
        let error = Diagnostic::at(here, format!("missing `;` after `{last}`"));
        return (error.hint("add `;` here: every declaration and every edge ends with one"), end);
    }
    // A statement that breaks off is wrong where it stops, not where the next one starts.
    let broke_off = next_starts && !before.is_empty();
    let span = match place.found {
        Some(found) if !(broke_off && found.starts_line) => found.span,
        _ => here,
    };
    let error = unknown_statement(first, &place).unwrap_or_else(|| {
        let found = place
            .found
            .map_or("the end of the file".into(), |t| format!("`{}`", abbreviate(t.text, 256)));
        let message = match describe(&failure.expected).filter(|_| !before.is_empty()) {
            Some(expected) => format!("expected {expected}, but found {found}"),
            None => format!("expected a declaration or an edge, but found {found}"),
        };
        Diagnostic::at(span, message).hint(choose_hint(first, &place))
    });
    (error, if broke_off { end } else { skip_statement(text, &place, end) })
}

/// Whether a new statement plausibly starts with this token.
fn starts_statement(text: &str, token: Token, anywhere: bool) -> bool {
    let start = token.span.range().start;
    let second = tokens(text, token.span.range().end).next();
    let keyword = STATEMENTS.iter().any(|(word, _)| *word == token.text);
    let edge = starts_edge(tokens(text, start));
    if token.starts_line {
        let misspelt = || suggest(token.text, STATEMENTS.map(|(word, _)| word)).is_some();
        let followed = second.is_some_and(|second| second.is_word() && !is_reserved(second.text));
        let clause = CLAUSES.contains(&token.text);
        keyword || edge || token.text == "}" || anywhere && followed && !clause && misspelt()
    } else {
        anywhere && parse_statement(text, start).is_ok_and(|next| next.rule() != Rule::semicolon)
    }
}

/// Whether the tokens start as `a -> ` or `a, b -> ` does.
fn starts_edge<'a>(mut tokens: impl Iterator<Item = Token<'a>>) -> bool {
    // Only so many are looked at, since this is asked on each line of a long list.
    const MOST_SOURCES: usize = 20;
    let gaps =
        (0..MOST_SOURCES).map_while(|_| tokens.next().filter(Token::is_word).and(tokens.next()));
    gaps.map(|gap| gap.text).find(|&gap| gap != ",") == Some("->")
}

fn skip_statement(text: &str, place: &MistakeSite, from: usize) -> usize {
    let in_braces = |tokens: &[Token]| tokens.iter().any(|token| token.text == "{");
    let mut in_domain = in_braces(place.before);
    let mut previous = place.before.last().map_or("", |token| token.text);
    for (count, token) in tokens(text, from).enumerate() {
        let range = token.span.range();
        match token.text {
            ";" => return range.end,
            "{" if previous == ":" || previous == "=" => in_domain = true,
            "{" => return range.end,
            "}" if in_domain => in_domain = false,
            "}" if count > 0 => return range.start,
            _ if count > 0 && starts_statement(text, token, false) => return range.start,
            _ => {}
        }
        previous = token.text;
    }
    text.len()
}

/// Any word may start an edge, so a wrong first word shows only at the second.
fn unknown_statement(first: Token, place: &MistakeSite) -> Option<Diagnostic> {
    if place.before.len() != 1 || STATEMENTS.iter().any(|(word, _)| *word == first.text) {
        return None;
    }
    let second = place.found.map_or("", |token| token.text);
    if ["=>", "-->", "-", ">", "--", "to", "\u{2192}", "\u{2013}"].contains(&second) {
        return None;
    }
    let error = Diagnostic::at(first.span, format!("no declaration starts with `{}`", first.text));
    Some(match habits::foreign_declaration(first.text) {
        Some(hint) => error.hint(hint),
        None if CLAUSES.contains(&first.text) => {
            error.hint("this continues an edge: remove the `;` before it")
        }
        None => error.suggest(
            suggest(first.text, STATEMENTS.map(|(word, _)| word)),
            "declarations start with a word such as `const`, `signal`, `var`, `automaton` or \
             `property`, and edges with `from -> to`",
        ),
    })
}

fn choose_hint(first: Token, place: &MistakeSite) -> String {
    let found = place.found.map_or("", |token| token.text);
    let is_edge = place.before.iter().any(|token| token.text == "->");
    if is_edge && CLAUSES.contains(&found) {
        return "an edge has each clause at most once, in this order: `select`, `when`, `send` or \
                `receive`, `reset`, `do`"
            .to_owned();
    }
    if let Some(hint) = habits::foreign_symbol(place) {
        return hint.to_owned();
    }
    let mut words = Vec::new();
    if place.expects(Rule::connective) {
        words.extend(["and", "or", "implies", "iff", "until", "release", "since", "trigger"]);
    }
    if is_edge {
        words.extend(CLAUSES);
    }
    if let Some(word) = suggest(found, words).filter(|word| *word != found) {
        return format!("did you mean `{word}`?");
    }
    if let Some(hint) = habits::misspelt_operator(place) {
        return hint;
    }
    let example = STATEMENTS.iter().find(|(word, _)| *word == first.text && !is_edge);
    match example {
        Some((_, example)) => format!("the form is `{example}`"),
        None if first.is_word() => format!("an edge has the form `{EDGE}`"),
        None => "remove it, or make it a comment with `//`".to_owned(),
    }
}

/// What could have come, leaving out what would merely go on with a complete expression.
fn describe(expected: &[Rule]) -> Option<String> {
    let mut words: Vec<&str> = Vec::new();
    let continues = expected.contains(&Rule::arithmetic);
    for word in expected.iter().filter_map(|&rule| describe_rule(rule, continues)) {
        if !words.contains(&word) {
            words.push(word);
        }
    }
    if words.contains(&"a formula") {
        words.retain(|word| !["a number", "a name", "`(`", "`[`"].contains(word));
    }
    if words.len() > 1 {
        words.retain(|word| !["`->`", "`[`"].contains(word));
    }
    words.sort_by_key(|word| (*word == "`;`", *word != "`when`"));
    if continues {
        words.push("an operator");
    }
    let last = words.pop()?;
    Some(if words.is_empty() { last.to_owned() } else { format!("{} or {last}", words.join(", ")) })
}

fn describe_rule(rule: Rule, continues: bool) -> Option<&'static str> {
    Some(match rule {
        Rule::formula | Rule::plain_prefix => "a formula",
        Rule::sum | Rule::range | Rule::number => "a number",
        Rule::name | Rule::word | Rule::names | Rule::reference => "a name",
        Rule::domain => "`bool`, a range or a set of names",
        Rule::arrow => "`->`",
        Rule::assign => "`=`",
        Rule::colon => "`:`",
        Rule::comma => "`,`",
        Rule::dots => "`..`",
        Rule::semicolon => "`;`",
        Rule::open_round if !continues => "`(`",
        Rule::open_square if !continues => "`[`",
        Rule::close_round => "`)`",
        Rule::close_square => "`]`",
        Rule::open_curly => "`{`",
        Rule::close_curly => "`}`",
        Rule::leads_to => "`-->`",
        Rule::question | Rule::modality => "a query",
        Rule::path => "a path in double quotes",
        Rule::CHAN => "`chan`",
        Rule::IN => "`in`",
        Rule::INF => "`inf`",
        Rule::WHEN => "`when`",
        Rule::message => "`send`, `receive`",
        Rule::RESET => "`reset`",
        Rule::DO => "`do`",
        _ => return None,
    })
}
