//! A piece of the model's text, with the part that matters marked.

use super::markup::escape;
use crate::source::{Source, Span};

/// More than this many bytes on either side of the mark, or within it, are cut.
const MOST_BYTES: usize = 1200;

/// The text of `whole`, or only that of `marked` if it lies elsewhere, as in a definition.
pub(super) fn render(source: &Source, whole: Span, marked: Option<Span>) -> String {
    let marked = marked.unwrap_or(Span { start: whole.end, end: whole.end });
    if marked.start < whole.start || whole.end < marked.end {
        return render(source, whole, None) + &render_marked(source, marked);
    }
    let [before, inside, after] =
        [(whole.start, marked.start), (marked.start, marked.end), (marked.end, whole.end)]
            .map(|(start, end)| escape_lines(&read(source, Span { start, end })));
    let inside = if inside.is_empty() { inside } else { format!("<mark>{inside}</mark>") };
    format!(
        "<div class=\"source\"><span class=\"faint\">{}</span><pre>{before}{inside}{after}</pre></div>\n",
        escape(&source.cite(whole))
    )
}

/// The whole lines in which `marked` lies.
pub(super) fn render_marked(source: &Source, marked: Span) -> String {
    let last = Span { start: marked.end, end: marked.end };
    let [first, last] = [marked, last].map(|span| source.line_at(span));
    let indent = source.slice(first).len() - source.slice(first).trim_start().len();
    let start = marked.start.min(first.start + indent as u32);
    render(source, Span { start, end: last.end.max(marked.end) }, Some(marked))
}

/// A message whose lines must stay as they are.
pub(super) fn render_plain(text: &str) -> String {
    let lines: Vec<_> = text.lines().map(escape).collect();
    format!("<div class=\"source\"><pre>{}</pre></div>\n", lines.join("\n"))
}

/// The text as its author typed it: in UPPAAL's XML, a `<` is saved as `&lt;`.
fn read(source: &Source, span: Span) -> String {
    let text = source.slice(span).to_string();
    if !(text.contains('&') && source.text.contains("</nta>")) {
        return text;
    }
    let entities =
        [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&apos;", "'"), ("&amp;", "&")];
    entities.into_iter().fold(text, |text, (entity, sign)| text.replace(entity, sign))
}

fn escape_lines(text: &str) -> String {
    if text.len() <= MOST_BYTES {
        return text.split('\n').map(escape).collect::<Vec<_>>().join("\n");
    }
    let border = |from: usize| (from..).find(|&at| text.is_char_boundary(at)).unwrap_or(from);
    let (head, tail) = (border(MOST_BYTES / 2), border(text.len() - MOST_BYTES / 2));
    format!("{} … {}", escape_lines(&text[..head]), escape_lines(&text[tail..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn show(text: &str, whole: std::ops::Range<usize>, marked: std::ops::Range<usize>) -> String {
        render(&Source::new(String::new(), text.into()), Span::new(whole), Some(Span::new(marked)))
    }

    #[test]
    fn a_mark_outside_the_piece_brings_its_own_line() {
        let markup = show("  a < b\nc d", 8..11, 2..5);
        assert!(markup.contains("line 2</span><pre>c d</pre>"), "{markup}");
        assert!(markup.contains("line 1</span><pre><mark>a &lt;</mark> b</pre>"), "{markup}");
    }

    #[test]
    fn only_xml_has_its_entities_read() {
        assert!(show("x &lt; 1</nta>", 0..8, 0..1).contains("</mark> &lt; 1</pre>"));
        assert!(show("x &lt; 1", 0..8, 0..1).contains("</mark> &amp;lt; 1</pre>"));
    }

    #[test]
    fn long_text_is_cut_around_the_mark() {
        let text = format!("{0}x{0}", "€".repeat(10_000));
        let markup = show(&text, 0..text.len(), 30_000..30_001);
        assert!(markup.contains("€<mark>x</mark>€") && markup.len() < 3 * MOST_BYTES);
    }
}
