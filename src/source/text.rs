//! Decoded files and their lines.

use std::ops::Range;

use super::printable;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(range: Range<usize>) -> Span {
        Span { start: range.start as u32, end: range.end as u32 }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Decoded text whose lines end in `\n`: the main file, and then whatever is read along with it,
/// such as queries or an imported model. Each of those starts on a new line and counts its own.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    /// The name of the main file.
    pub name: String,
    pub text: String,
    line_starts: Vec<u32>,
    /// The name of each later file, and where it starts.
    appended: Vec<(String, u32)>,
}

impl Source {
    pub fn new(name: String, text: String) -> Source {
        let breaks = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        Source { name, text, line_starts, appended: Vec::new() }
    }

    /// Adds another file at the end, and says where it lies. Earlier spans stay true.
    pub fn append(&mut self, file: &Source) -> Span {
        self.text.push('\n');
        let start = self.text.len() as u32;
        self.text.push_str(&file.text);
        self.line_starts.extend(file.line_starts.iter().map(|line| start + line));
        self.appended.push((file.name.clone(), start));
        Span { start, end: self.text.len() as u32 }
    }

    /// The name of the file in which `span` starts.
    pub fn name_at(&self, span: Span) -> &str {
        self.appended_at(span).map_or(&self.name, |(name, _)| name)
    }

    /// The line on which `span` starts, counted from 1 in its own file.
    pub fn line(&self, span: Span) -> usize {
        let file_start = self.appended_at(span).map_or(0, |&(_, start)| start);
        self.line_index(span.start) - self.line_index(file_start) + 1
    }

    /// "line 7", with the name of the file unless that is the main one.
    pub fn cite(&self, span: Span) -> String {
        let file = self.appended_at(span).map(|(name, _)| format!(" of {}", printable(name)));
        format!("line {}{}", self.line(span), file.unwrap_or_default())
    }

    /// The column at which `span` starts, in characters and counted from 1.
    pub fn column(&self, span: Span) -> usize {
        self.slice(Span { start: self.line_at(span).start, end: span.start }).chars().count() + 1
    }

    /// The whole line on which `span` starts, without its line break.
    pub fn line_at(&self, span: Span) -> Span {
        self.line_span(self.line_index(span.start))
    }

    /// The whole lines that `span` touches.
    pub fn lines(&self, span: Span) -> impl Iterator<Item = Span> {
        let last = span.end.saturating_sub(1).max(span.start);
        (self.line_index(span.start)..=self.line_index(last)).map(|index| self.line_span(index))
    }

    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or("")
    }

    fn appended_at(&self, span: Span) -> Option<&(String, u32)> {
        self.appended.iter().rfind(|&&(_, start)| start <= span.start)
    }

    fn line_index(&self, offset: u32) -> usize {
        self.line_starts.partition_point(|&start| start <= offset) - 1
    }

    fn line_span(&self, index: usize) -> Span {
        let end = self.line_starts.get(index + 1).map_or(self.text.len() as u32, |next| next - 1);
        Span { start: self.line_starts[index], end }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_file_counts_its_own_lines() {
        let mut source = Source::new("m.xml".into(), "a\nb".into());
        let queries = source.append(&Source::new("m.q".into(), "c\n\nd e".into()));
        let at = |text| Span::new(source.text.find(text).unwrap()..source.text.len());
        assert_eq!(source.slice(queries), "c\n\nd e");
        assert_eq!([at("b"), at("c")].map(|it| source.cite(it)), ["line 2", "line 1 of m.q"]);
        let last = at("e");
        assert_eq!((source.name_at(last), source.line(last), source.column(last)), ("m.q", 3, 3));
        assert_eq!(source.slice(source.line_at(at("b"))), "b");
    }
}
