//! Warnings that the user has accepted, by a flag or by a comment.

use std::str::FromStr;

use crate::source::{Source, Span, abbreviate, suggest};

pub(crate) const NOTHING_CHECKED: &str = "nothing-checked";

/// The code of every warning, from the readers and from `lint`.
pub(super) const CODES: &[&str] = &[
    "chained-comparison",
    "dead-end",
    "default-priority",
    "edge-in-no-behaviour",
    "index-out-of-range",
    "inexact-division",
    "initial-value",
    "initially-in-reachable",
    "location-in-no-behaviour",
    "no-behaviour",
    "no-start",
    NOTHING_CHECKED,
    "out-of-range",
    "precedence",
    "short-bound",
    "time-lock",
    "tiny-step",
    "trigger-never-occurs",
    "undefined-atom",
    "unknown-attribute",
    "until-never-matches",
];

/// What opens and closes a comment in any of the formats. The last two are the comments that
/// UPPAAL's editor keeps for a location or an edge, and for a query.
const COMMENTS: [(&str, &str); 6] = [
    ("//", "\n"),
    ("#", "\n"),
    ("/*", "*/"),
    ("<!--", "-->"),
    ("kind=\"comments\"", "</label>"),
    ("<comment>", "</comment>"),
];

/// Accepts the warnings with one code: all of them, or those on one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct AllowedCode {
    code: &'static str,
    line: Option<usize>,
}

/// Reads `CODE` or `CODE:LINE`. An error says what to write instead.
impl FromStr for AllowedCode {
    type Err = String;

    fn from_str(text: &str) -> Result<AllowedCode, String> {
        let (name, line) = text.split_once(':').map_or((text, None), |(a, b)| (a, Some(b)));
        let Some(&code) = CODES.iter().find(|&&code| code == name.trim()) else {
            let hint = match suggest(name, CODES.iter().copied()) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("the codes are {}", CODES.join(", ")),
            };
            return Err(format!("no warning has the code `{}`; {hint}", abbreviate(name, 60)));
        };
        match line.map(|line| line.trim().parse()).transpose() {
            Ok(Some(0)) | Err(_) => {
                Err(format!("write a line's number after `:`, as in {code}:12"))
            }
            Ok(line) => Ok(AllowedCode { code, line }),
        }
    }
}

/// Whether one of `allowances`, or a comment on the line where `span` starts, accepts the warning.
pub(super) fn is_allowed(
    allowances: &[AllowedCode],
    source: &Source,
    code: &str,
    span: Option<Span>,
) -> bool {
    debug_assert!(CODES.contains(&code), "`{code}` is missing from the list of codes");
    let line = span.map(|span| source.line(span));
    allowances.iter().any(|it| it.code == code && (it.line.is_none() || it.line == line))
        || span.is_some_and(|span| comment_allows(source.slice(source.line_at(span)), code))
}

/// Whether a comment on `line` says `allow(CODE)`, or lists the code as in `allow(A, B)`.
fn comment_allows(line: &str, code: &str) -> bool {
    line.match_indices("allow(").any(|(at, opening)| {
        let (before, after) = (&line[..at], &line[at + opening.len()..]);
        let is_listed = after
            .split_once(')')
            .is_some_and(|(codes, _)| codes.split(',').any(|it| it.trim() == code));
        is_listed && !before.ends_with(char::is_alphanumeric) && is_in_comment(before, after)
    })
}

/// Whether a comment is open between the two parts of a line. It may have begun on an earlier one.
fn is_in_comment(before: &str, after: &str) -> bool {
    let is_open = |(open, close): &(&str, &str)| {
        before.rsplit_once(open).is_some_and(|(_, since)| !since.contains(close))
    };
    COMMENTS.iter().any(is_open)
        || after.split_once("*/").is_some_and(|(until, _)| !until.contains("/*"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_comment_allows() {
        for line in [
            "a -> b; // allow(precedence)",
            "edge:P:a:b:e # on purpose: allow(time-lock, precedence)",
            "/* allow(precedence) */ a ? b : c",
            "so allow(precedence) */ a ? b : c",
            "<name>a</name> <!-- allow( precedence ) -->",
            r#"<label kind="comments">allow(precedence)</label>"#,
        ] {
            assert!(comment_allows(line, "precedence"), "{line}");
        }
        for line in [
            "guard allow(precedence);",
            "/* a */ guard allow(precedence); /* b */",
            "// disallow(precedence)",
            "// allow(time-lock) precedence",
            "// allow(precedence",
        ] {
            assert!(!comment_allows(line, "precedence"), "{line}");
        }
    }

    #[test]
    fn the_manual_has_every_code() {
        let manual = [
            include_str!("../../docs/verdicts.md"),
            include_str!("../../docs/language.md"),
            include_str!("../../docs/uppaal.md"),
        ];
        for code in CODES {
            assert!(manual.iter().any(|page| page.contains(&format!("`{code}`"))), "{code}");
        }
    }
}
