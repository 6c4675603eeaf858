//! Queries, and files of them.

use super::grammar::{Rule, parse};
use super::nesting::tokens;
use super::{ParsedQuery, Piece, TreeBuilder};
use crate::model::{Extreme, Warning};
use crate::source::{Diagnosed, Diagnostic};

/// The queries in the text of a `.q` file, which starts at `start`: one on each line that has
/// more than comments. A final `\` joins two lines, and so does a comment across them.
pub(crate) fn split_queries(text: &str, start: usize) -> Vec<Piece> {
    let mut lines: Vec<std::ops::Range<usize>> = Vec::new();
    let mut end = 0;
    for token in tokens(text) {
        let goes_on = text[..end].ends_with('\\') || !breaks_line(&text[end..token.start]);
        end = token.end;
        match lines.last_mut() {
            Some(line) if goes_on => line.end = token.end,
            _ => lines.push(token),
        }
    }
    lines.into_iter().map(|line| Piece::plain(&text[line.clone()], start + line.start)).collect()
}

/// Whether spaces and comments have a line break outside `/* */`.
fn breaks_line(mut gap: &str) -> bool {
    while let Some((before, comment)) = gap.split_once("/*") {
        // A line comment runs up to a line break.
        if before.contains('\n') || before.contains("//") || before.ends_with('/') {
            return true;
        }
        gap = comment.split_once("*/").map_or("", |it| it.1);
    }
    gap.contains('\n')
}

/// Reads a query by the old rules or the present ones.
pub(crate) fn parse_query(piece: &Piece, old: bool) -> Diagnosed<(ParsedQuery, Vec<Warning>)> {
    let node =
        parse(Rule::query_text, piece).map_err(|error| other_engine(piece).unwrap_or(error))?;
    let node = node.first();
    let mut builder = TreeBuilder { in_query: true, ..TreeBuilder::new(old) };
    let question = match node.rule() {
        Rule::path_query => {
            let path = node.first().text();
            let kind = match (path.starts_with('A'), path.ends_with(']')) {
                (true, true) => ParsedQuery::Invariantly,
                (true, false) => ParsedQuery::Inevitably,
                (false, true) => ParsedQuery::PotentiallyAlways,
                (false, false) => ParsedQuery::Possibly,
            };
            kind(builder.inner(&node)?)
        }
        Rule::measure => {
            let is_sup = node.first().text() == "sup";
            let extreme = if is_sup { Extreme::Supremum } else { Extreme::Infimum };
            let condition =
                node.find(Rule::restriction).map(|it| builder.inner(&it)).transpose()?;
            ParsedQuery::Measure(extreme, condition, builder.expressions(&node)?)
        }
        _ => {
            let trigger = builder.inner(&node)?;
            ParsedQuery::LeadsTo(trigger, builder.expression(&node.nth(Rule::expression, 1))?)
        }
    };
    match builder.old_mark {
        Some((span, hint)) if !old => Err(super::old_syntax(span).hint(hint)),
        _ => Ok((question, builder.model.warnings)),
    }
}

/// Names the kind of a query that is meant for another of UPPAAL's engines.
fn other_engine(piece: &Piece) -> Option<Diagnostic> {
    let words: Vec<&str> = tokens(&piece.text).map(|token| &piece.text[token]).collect();
    let kind = match words[..] {
        ["Pr", ..] => "statistical queries (`Pr`)",
        ["simulate", ..] => "statistical queries (`simulate`)",
        ["E", "[", next, ..] if next != "]" => "statistical queries (`E[...]`)",
        ["strategy" | "saveStrategy" | "loadStrategy", ..] => "queries on strategies",
        ["minE" | "maxE" | "minPr" | "maxPr", ..] => "queries that learn a strategy",
        ["bounds", ..] => "`bounds` queries, unlike `sup` and `inf`,",
        ["sat", ":", ..] => "queries on live sequence charts (`sat:`)",
        ["refinement" | "consistency" | "specification" | "implementation", ":", ..] => {
            "queries on specifications"
        }
        _ if words.windows(2).any(|it| it == ["control", ":"] || it == ["control_t", "*"]) => {
            "game queries (`control:`)"
        }
        [.., "under", _] => "queries under a strategy",
        _ => return None,
    };
    Some(Diagnostic::new(format!("{kind} are not supported")))
}
