//! The generated parser, and what to say where it fails.

use std::ops::Range;

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::Pair;

use super::Piece;
use super::nesting::{check_initialisers, check_nesting, tokens};
use crate::source::{Diagnosed, Diagnostic};

#[derive(pest_derive::Parser)]
#[grammar = "grammar/uppaal.pest"]
struct Grammar;

/// The text that one rule matched.
#[derive(Clone)]
pub(super) struct Node<'a> {
    pair: Pair<'a, Rule>,
    pub piece: &'a Piece,
}

pub(super) fn parse(rule: Rule, piece: &Piece) -> Diagnosed<Node<'_>> {
    check_nesting(piece)?;
    check_initialisers(piece)?;
    match Grammar::parse(rule, &piece.text) {
        Ok(mut pairs) => Ok(Node { pair: pairs.next().expect("one rule matched"), piece }),
        Err(error) => {
            let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
            let expected = match error.variant {
                ErrorVariant::ParsingError { positives, .. } => positives,
                ErrorVariant::CustomError { .. } => Vec::new(),
            };
            Err(refusal(piece, at).unwrap_or_else(|| mistake(rule, piece, at, &expected)))
        }
    }
}

/// How far an XTA file can be read, if not to its end.
pub(super) fn find_failure(piece: &Piece) -> Option<usize> {
    if let Err(error) = check_nesting(piece).and_then(|()| check_initialisers(piece)) {
        return error.span.map(|span| span.range().start);
    }
    let error = Grammar::parse(Rule::file, &piece.text).err()?;
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    Some(at)
}

/// Names a declaration that is not supported, if one starts no later than the mistake at `at`.
fn refusal(piece: &Piece, at: usize) -> Option<Diagnostic> {
    let text = &*piece.text;
    let mut window = [0..0, 0..0, 0..0];
    for token in tokens(text) {
        window.rotate_left(1);
        window[2] = token;
        let (what, hint) = match window.clone().map(|token| &text[token]) {
            _ if window[0].start > at => break,
            ["import", path, _] if path.starts_with('"') => (
                "`import` of external functions is",
                "write the functions in UPPAAL's own language",
            ),
            ["dynamic", _, "("] => {
                ("`dynamic` templates are", "list a fixed number of processes after `system`")
            }
            ["IO", _, "{" | "("] => ("`IO` is", "leave out the declarations of inputs and outputs"),
            ["before_update" | "after_update", "{", _] => {
                ("`before_update` and `after_update` are", "call a function from the edges instead")
            }
            _ => continue,
        };
        let message = format!("{what} not supported");
        return Some(Diagnostic::at(piece.span(window[0].clone()), message).hint(hint));
    }
    None
}

/// What a message calls the rules that may be missing. The first that applies is named.
const MISSING: &[(Rule, &str)] = &[
    (Rule::expression, "an expression"),
    (Rule::number, "an expression"),
    (Rule::numbers, "an expression"),
    (Rule::close, "`)`"),
    (Rule::close_bracket, "`]`"),
    (Rule::colon, "`:`"),
    (Rule::role, "`!` or `?`"),
    (Rule::k_state, "a declaration or `state`"),
    (Rule::k_init, "`init`"),
    (Rule::EOI, ""),
    (Rule::semicolon, "`;`"),
    (Rule::close_brace, "`}`"),
    (Rule::comma, "`,`"),
    (Rule::arrow, "`->`"),
    (Rule::block, "`{`"),
    (Rule::type_name, "a type"),
    (Rule::name, "a name"),
    (Rule::variable, "a name"),
    (Rule::member, "a name"),
];

fn mistake(rule: Rule, piece: &Piece, at: usize, expected: &[Rule]) -> Diagnostic {
    let text = &*piece.text;
    let next = tokens(text).find(|token| token.end > at);
    let last = tokens(text).take_while(|token| token.end <= at).last();
    let slip = next.clone().and_then(|token| explain_slip(rule, text, token));
    if let Some((range, hint)) = slip {
        let message = format!("`{}` cannot stand here", &text[range.clone()]);
        return Diagnostic::at(piece.span(range), message).hint(hint);
    }
    let found = next.clone().map_or("the end".to_owned(), |token| {
        format!("`{}`", crate::source::abbreviate(&text[token], 40))
    });
    let missing = MISSING.iter().find(|(rule, _)| expected.contains(rule)).map_or("", |it| it.1);
    let message = match missing {
        "" if next.is_none() => "the text ends too early".to_owned(),
        "" => format!("{found} cannot stand here"),
        _ => format!("expected {missing}, found {found}"),
    };
    // A missing `;` belongs to the line before the one on which it is missed.
    let place = if missing == "`;`" { last.or(next) } else { next.or(last) };
    Diagnostic::at(piece.span(place.unwrap_or(0..0)), message).hint(form(rule))
}

/// Where the token is a word or sign that people bring along from elsewhere: its whole place, and what to write.
fn explain_slip(
    rule: Rule,
    text: &str,
    token: Range<usize>,
) -> Option<(Range<usize>, &'static str)> {
    let arrow = token.start..token.start + "-->".len();
    Some(match &text[token.clone()] {
        "implies" => (token, "write `imply`"),
        "iff" => (token, "compare the two conditions with `==`"),
        _ if rule == Rule::query_text && text.get(arrow.clone()) == Some("-->") => (
            arrow,
            "`p --> q` stands alone: it has no `A[]` before it, no brackets around it, and no second `-->`",
        ),
        _ => return None,
    })
}

fn form(rule: Rule) -> &'static str {
    match rule {
        Rule::parameters_text => "parameters look like `const int id, chan &go`",
        Rule::select_text => "a selection looks like `i : int[0,3], j : id_t`",
        Rule::condition_text => {
            "a guard or an invariant looks like `x <= 5 && id == 0`, with no `;`"
        }
        Rule::message_text => "a synchronisation looks like `go!` or `take[i]?`",
        Rule::updates_text => "updates look like `x = 0, count++`, with commas between them",
        Rule::query_text => {
            "a query is `A[] p`, `E<> p`, `A<> p`, `E[] p`, `p --> q`, `sup{p}: e` or `inf{p}: e`"
        }
        _ => {
            "declarations and statements end in `;`, brackets come in pairs, and no name is a keyword"
        }
    }
}

impl<'a> Node<'a> {
    pub fn rule(&self) -> Rule {
        self.pair.as_rule()
    }

    pub fn text(&self) -> &'a str {
        self.pair.as_str()
    }

    /// Its place in the piece.
    pub fn range(&self) -> Range<usize> {
        let start = self.pair.as_span().start();
        start..start + self.text().trim_end().len()
    }

    pub fn span(&self) -> crate::source::Span {
        self.piece.span(self.range())
    }

    pub fn children(&self) -> impl Iterator<Item = Node<'a>> + use<'a> {
        let piece = self.piece;
        self.pair.clone().into_inner().map(move |pair| Node { pair, piece })
    }

    pub fn all(&self, rule: Rule) -> impl Iterator<Item = Node<'a>> + use<'a> {
        self.children().filter(move |child| child.rule() == rule)
    }

    pub fn find(&self, rule: Rule) -> Option<Node<'a>> {
        self.all(rule).next()
    }

    /// A child that the grammar requires.
    pub fn get(&self, rule: Rule) -> Node<'a> {
        self.nth(rule, 0)
    }

    pub fn nth(&self, rule: Rule, position: usize) -> Node<'a> {
        self.all(rule).nth(position).expect("the grammar requires this part")
    }

    pub fn first(&self) -> Node<'a> {
        self.children().next().expect("the grammar requires a part")
    }

    pub fn name(&self) -> super::Name {
        super::Name { text: self.text().into(), span: self.span() }
    }
}
