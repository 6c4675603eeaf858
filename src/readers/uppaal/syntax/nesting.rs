//! Refuses what would exhaust a parser's stack or time, mostly before any parser sees it.

use std::ops::Range;

use super::Piece;
use crate::source::{Diagnosed, Diagnostic, Span, grouped};

/// How deep brackets, operators, statements and XML elements may nest.
pub(crate) const MAX_DEPTH: usize = 1000;

/// No array or struct can hold more values than this.
pub(crate) const MAX_VALUES: usize = 1_000_000;

pub(crate) fn too_deep(span: Span, limit: usize) -> Diagnostic {
    Diagnostic::at(span, format!("this nests deeper than the limit of {} levels", grouped(limit)))
        .hint("split it into smaller parts")
}

/// Refuses a list that later stages go through once for each of its members.
pub(crate) fn check_length(length: usize, what: &str, span: Span) -> Diagnosed<()> {
    const MOST: usize = 2000;
    if length <= MOST {
        return Ok(());
    }
    Err(Diagnostic::at(span, format!("this passes the limit of {} {what}", grouped(MOST)))
        .hint("split it into smaller parts"))
}

/// The words, strings and single signs outside comments. A comment that never ends is its `/*`.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = Range<usize>> {
    let is_letter = |character: char| character.is_alphanumeric() || "_$#".contains(character);
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let (start, rest) = (at, &text[at..]);
            let first = rest.chars().next()?;
            let is_comment = rest.starts_with("//") || rest.starts_with("/*");
            at += if rest.starts_with("//") {
                rest.find('\n').unwrap_or(rest.len())
            } else if let Some(comment) = rest.strip_prefix("/*") {
                let Some(length) = comment.find("*/") else {
                    at = text.len();
                    return Some(start..start + 2);
                };
                length + "/**/".len()
            } else if first == '"' {
                rest[1..].find(['"', '\n']).map_or(rest.len(), |length| length + 2)
            } else if is_letter(first) {
                rest.find(|next| !is_letter(next)).unwrap_or(rest.len())
            } else {
                first.len_utf8()
            };
            if !is_comment && !first.is_whitespace() {
                return Some(start..at);
            }
        }
    })
}

pub(super) fn check_nesting(piece: &Piece) -> Diagnosed<()> {
    // The depths at which the open brackets stand. Statements and `?` nest with no bracket.
    let (mut open, mut depth, mut previous) = (Vec::new(), 0, "");
    for token in tokens(&piece.text) {
        let word = &piece.text[token.clone()];
        if matches!(previous, ";" | "}") && !matches!(word, "else" | "while") {
            depth = open.last().map_or(0, |outer| outer + 1);
        }
        match word {
            "(" | "[" | "{" => {
                open.push(depth);
                depth += 1;
            }
            ")" | "]" | "}" => depth = open.pop().unwrap_or(0),
            "?" | "if" | "for" | "while" | "do" => depth += 1,
            "/*" => {
                let error = Diagnostic::at(piece.span(token), "this comment never ends");
                return Err(error.hint("close it with `*/`"));
            }
            _ => {}
        }
        if depth > MAX_DEPTH {
            return Err(too_deep(piece.span(token), MAX_DEPTH));
        }
        previous = word;
    }
    Ok(())
}

/// Refuses a list of initial values that nothing could hold, since parsing it takes seconds.
pub(super) fn check_initialisers(piece: &Piece) -> Diagnosed<()> {
    let (mut start, mut depth, mut commas, mut previous) = (0..0, 0usize, 0, "");
    for token in tokens(&piece.text) {
        let word = &piece.text[token.clone()];
        match word {
            "{" if depth > 0 => depth += 1,
            // The old syntax has no `=` after the dimensions.
            "{" if matches!(previous, "=" | "]") => (start, depth, commas) = (token, 1, 0),
            "}" => depth = depth.saturating_sub(1),
            "," if depth > 0 => commas += 1,
            _ => {}
        }
        if commas >= MAX_VALUES {
            let message = format!("this list passes the limit of {} values", grouped(MAX_VALUES));
            return Err(Diagnostic::at(piece.span(start), message).hint("make the array smaller"));
        }
        previous = word;
    }
    Ok(())
}

/// The length of the XML tag that `text` starts with, and how many values it quotes.
pub(super) fn measure_tag(text: &str) -> (usize, usize) {
    let (mut quote, mut values) = (None, 0);
    for (at, byte) in text.bytes().enumerate() {
        match (quote, byte) {
            (None, b'>') => return (at + 1, values),
            (None, b'"' | b'\'') => (quote, values) = (Some(byte), values + 1),
            _ if quote == Some(byte) => quote = None,
            _ => {}
        }
    }
    (text.len(), values)
}

/// Also refuses entities, which can name other files or grow without limit. `text` starts at `start`.
pub(super) fn check_markup(text: &str, start: usize) -> Diagnosed<()> {
    // The parser compares each attribute of an element with all the others.
    const MOST_ATTRIBUTES: usize = 64;
    let span = |at: usize, length: usize| Span::new(start + at..start + at + length);
    if let Some(at) = text.find("<!ENTITY") {
        return Err(Diagnostic::at(span(at, 8), "declarations of XML entities are not supported")
            .hint("write out the text that it stands for; no DTD or other file is ever read"));
    }
    let (mut at, mut depth) = (0, 0usize);
    while let Some(gap) = text[at..].find('<') {
        at += gap;
        let rest = &text[at..];
        let mut others = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>"), ("<!", "")].iter();
        if let Some((open, close)) = others.find(|(open, _)| rest.starts_with(open)) {
            let length = rest[open.len()..].find(close);
            at += length.map_or(rest.len(), |length| open.len() + length + close.len());
            continue;
        }
        let (length, attributes) = measure_tag(rest);
        if rest.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if !rest[..length].ends_with("/>") {
            depth += 1;
        }
        if depth > MAX_DEPTH {
            return Err(too_deep(span(at, 1), MAX_DEPTH));
        } else if attributes > MOST_ATTRIBUTES {
            let message = format!("this element passes the limit of {MOST_ATTRIBUTES} attributes");
            return Err(
                Diagnostic::at(span(at, 1), message).hint("check that its quotes are closed")
            );
        }
        at += length;
    }
    Ok(())
}
