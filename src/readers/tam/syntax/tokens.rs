//! A rough split into words and symbols, which works on broken text too. It guards the parser
//! against input past the limits, and lets messages say what was found.

use super::MAX_DEPTH;
use crate::source::{Diagnostic, Span, grouped};

const MAX_NAME_CHARACTERS: usize = 256;
const MAX_STATEMENT_TOKENS: usize = 250_000;

const LONG_SYMBOLS: [&str; 21] = [
    "<=>", "<->", "-->", "->", "=>", "<=", ">=", "==", "!=", "&&", "||", "..", ":=", "++", "--",
    "+=", "-=", "<>", "[]", "/*", "*/",
];

#[derive(Clone, Copy)]
pub(crate) struct Token<'a> {
    pub text: &'a str,
    pub span: Span,
    /// Whether a line ends between the token before and this one.
    pub starts_line: bool,
}

impl Token<'_> {
    pub fn is_word(&self) -> bool {
        self.text.starts_with(is_letter)
    }
}

fn is_letter(character: char) -> bool {
    if character.is_ascii() {
        character.is_ascii_alphanumeric() || character == '_'
    } else {
        pest::unicode::XID_CONTINUE(character)
    }
}

/// The tokens from `offset` on. A comment that is never closed is the token `/*`, and the last.
pub(crate) fn tokens(text: &str, mut offset: usize) -> impl Iterator<Item = Token<'_>> {
    std::iter::from_fn(move || {
        let rest = skip_blanks(&text[offset..]);
        let start = text.len() - rest.len();
        let first = rest.chars().next()?;
        let length = if is_letter(first) {
            rest.find(|character| !is_letter(character)).unwrap_or(rest.len())
        } else if let Some(length) = quoted_length(rest) {
            length
        } else {
            let long = LONG_SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol));
            // In `2*/* half */3` the slash belongs to the comment.
            long.filter(|_| !rest.starts_with("*/*") && !rest.starts_with("*//"))
                .map_or(first.len_utf8(), |symbol| symbol.len())
        };
        let starts_line = text[offset..start].contains('\n');
        offset = if rest.starts_with("/*") { text.len() } else { start + length };
        Some(Token { text: &rest[..length], span: Span::new(start..start + length), starts_line })
    })
}

/// The paths that follow `import`, also in a file that has mistakes.
pub(crate) fn list_imports(text: &str) -> impl Iterator<Item = &str> {
    let mut previous = "";
    tokens(text, 0).filter_map(move |token| {
        let is_path = std::mem::replace(&mut previous, token.text) == "import";
        token.text.strip_prefix('"')?.strip_suffix('"').filter(|_| is_path)
    })
}

/// The bytes of the path in quotes that `text` starts with, if it starts with one.
fn quoted_length(text: &str) -> Option<usize> {
    let inside = text.strip_prefix('"')?;
    let end = inside.find(['"', '\n'])?;
    inside[end..].starts_with('"').then_some(end + 2)
}

fn skip_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches([' ', '\t', '\n']);
        if text.starts_with("//") {
            text = text.split_once('\n').map_or("", |(_, after)| after);
        } else if let Some((_, after)) = text.strip_prefix("/*").and_then(|t| t.split_once("*/")) {
            text = after;
        } else {
            return text;
        }
    }
}

/// Refuses what would cost the parser too much stack, memory or time.
pub(super) fn check_limits(text: &str, offset: usize) -> Result<(), Diagnostic> {
    // The range of a `sum` or a quantifier nests from its `in` to its `:`, with no brackets.
    let (mut depth, mut ranges, mut length) = (0, 0, 0);
    for token in tokens(text, offset) {
        length += 1;
        match token.text {
            "(" | "[" => depth += 1,
            ")" | "]" => depth = usize::saturating_sub(depth, 1),
            "in" => ranges += 1,
            ":" => ranges = usize::saturating_sub(ranges, 1),
            ";" => (depth, ranges, length) = (0, 0, 0),
            _ => {}
        }
        let (message, hint) = if token.text == "/*" {
            ("this comment is never closed".to_owned(), "end it with `*/`")
        } else if depth.max(ranges) > MAX_DEPTH {
            return Err(too_deep(token.span));
        } else if length > MAX_STATEMENT_TOKENS {
            let limit = grouped(MAX_STATEMENT_TOKENS);
            let message = format!("this statement passes the limit of {limit} words and symbols");
            (message, "split it, or write repeated parts once with `forall`")
        } else if token.is_word() && token.text.chars().nth(MAX_NAME_CHARACTERS).is_some() {
            let message = format!("this word passes the limit of {MAX_NAME_CHARACTERS} characters");
            (message, "shorten it")
        } else {
            continue;
        };
        return Err(Diagnostic::at(token.span, message).hint(hint));
    }
    Ok(())
}

pub(crate) fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::at(span, format!("nesting passes the limit of {} levels", grouped(MAX_DEPTH))).hint(
        "each operator and each use of a definition is a level; a chain of `and` or of `or` is one",
    )
}
