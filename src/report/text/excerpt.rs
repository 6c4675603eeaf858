//! Lines of the source with a part underlined.

use std::ops::Range;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::INDENT;
use super::line::{Line, Tone, clip};
use crate::source::{Source, Span, printable};

/// Of a part that spans more lines, only the first are shown.
const MOST_LINES: usize = 3;
const MOST_ROWS_PER_LINE: usize = 3;

/// The lines of each span. The first is headed by its file and line, as editors can follow them.
pub(super) fn excerpt(source: &Source, spans: &[Span], tone: Tone, width: usize) -> Vec<Line> {
    let Some(&first) = spans.first() else { return Vec::new() };
    let last_line = |span: &Span| {
        source.line(Span { start: span.end.saturating_sub(1).max(span.start), ..*span })
    };
    let digits = spans.iter().map(last_line).max().unwrap_or(0).to_string().len();
    let place = format!("{INDENT}{}:{}", source.name_at(first), source.line(first));
    let mut lines = vec![Line::of(Tone::Faint, &place)];
    let room = width - INDENT.len() - digits - 3;
    for span in spans {
        for whole in source.lines(*span).take(MOST_LINES) {
            let inside = |at: u32| (at.clamp(whole.start, whole.end) - whole.start) as usize;
            let marked = inside(span.start)..inside(span.end);
            let mut label = source.line(whole).to_string();
            for (text, marks) in rows(source.slice(whole), marked, room) {
                let gutter =
                    |label: &str| Line::of(Tone::Faint, &format!("{INDENT}{label:>digits$} | "));
                lines.push(gutter(&std::mem::take(&mut label)).and(Tone::Plain, &text));
                if !marks.is_empty() {
                    let blank = gutter("").and(Tone::Plain, &" ".repeat(marks.start));
                    lines.push(blank.and(tone, &"^".repeat(marks.len())));
                }
            }
        }
    }
    lines
}

/// A line of source in rows that fit, each with the columns to underline. Rows that are far from
/// the marked bytes are left out.
fn rows(line: &str, marked: Range<usize>, room: usize) -> Vec<(String, Range<usize>)> {
    let mut pieces = Vec::new();
    let mut start = line.len() - line.trim_start().len();
    while start < line.len() {
        let mut end = start + row_length(&line[start..], room - 2);
        // Rather than split the marked part, begin a row with it.
        if start < marked.start && (marked.start..marked.end).contains(&end) {
            end = marked.start;
        }
        pieces.push(start..end);
        start = line.len() - line[end..].trim_start().len();
    }
    let first = pieces.iter().position(|piece| piece.end > marked.start).unwrap_or(0);
    let last = pieces.iter().rposition(|piece| piece.start < marked.end).unwrap_or(0).max(first);
    let shown = if pieces.len() <= 2 {
        0..pieces.len()
    } else {
        first..(last + 1).min(first + MOST_ROWS_PER_LINE)
    };
    let rows = shown.clone().map(|index| {
        let piece = pieces[index].clone();
        let before = if index == shown.start && index > 0 { "…" } else { "" };
        let after = if index + 1 == shown.end && index + 1 < pieces.len() { "…" } else { "" };
        let column = |at: usize| {
            let ahead = line.get(piece.start..at.clamp(piece.start, piece.end)).unwrap_or("");
            before.width() + printable(ahead).width()
        };
        let text = format!("{before}{}{after}", printable(&line[piece.clone()]));
        (clip(&text, room), column(marked.start)..column(marked.end))
    });
    rows.collect()
}

/// The bytes of `text` that go into one row, which ends between words if it can.
fn row_length(text: &str, room: usize) -> usize {
    let (mut used, mut last_space) = (0, None);
    for (at, character) in text.char_indices() {
        if character == ' ' {
            last_space = Some(at);
        }
        used += character.width().unwrap_or(1);
        if used > room {
            return last_space.unwrap_or(at);
        }
    }
    text.len()
}
