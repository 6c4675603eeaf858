//! The one or two lines that a message shows, made safe and short enough for a terminal.

use std::ops::Range;

use codespan_reporting::files::{Error, Files};

use super::{Source, Span, printable};

/// Of a long line, this many bytes are shown on either side of the place, and twice as many of it.
const CONTEXT: usize = 60;

pub(super) struct Excerpt {
    name: String,
    text: String,
    /// Each line's number in the file and its place in `text`.
    lines: Vec<(usize, Range<usize>)>,
    column: usize,
    primary: Option<Range<usize>>,
    secondary: Option<Range<usize>>,
}

impl Excerpt {
    pub fn new(source: &Source, primary: Option<Span>, secondary: Option<Span>) -> Excerpt {
        let mut excerpt = Excerpt {
            name: printable(source.name_at(primary.or(secondary).unwrap_or_default())),
            text: String::new(),
            lines: Vec::new(),
            column: primary.map_or(1, |span| source.column(span)),
            primary: None,
            secondary: None,
        };
        let mut places: Vec<Span> = primary.into_iter().chain(secondary).collect();
        places.sort_by_key(|span| span.start);
        let mut shown = 0..0;
        let mut prefix = 0;
        for span in places {
            let line = source.line(span);
            let start = span.start as usize;
            if excerpt.lines.is_empty() || !(shown.start..=shown.end).contains(&start) {
                shown = window(source, span);
                prefix = excerpt.push_line(source, line, shown.clone());
            }
            let end = (span.end as usize).clamp(start, shown.end);
            let moved = |at| prefix + printable(source.slice(Span::new(shown.start..at))).len();
            let place = Some(moved(start)..moved(end));
            *if Some(span) == primary { &mut excerpt.primary } else { &mut excerpt.secondary } =
                place;
        }
        excerpt
    }

    pub fn primary(&self) -> Option<Range<usize>> {
        self.primary.clone()
    }

    pub fn secondary(&self) -> Option<Range<usize>> {
        self.secondary.clone()
    }

    /// Adds a part of a line, and returns where in `text` that part starts.
    fn push_line(&mut self, source: &Source, number: usize, shown: Range<usize>) -> usize {
        // The renderer marks a gap only where it leaves out lines itself.
        if self.lines.last().is_some_and(|(last, _)| last + 1 < number) {
            self.push_text(number, "");
            self.push_text(number, "");
        }
        let whole = source.line_at(Span::new(shown.clone())).range();
        let before = if shown.start > whole.start { "... " } else { "" };
        let after = if shown.end < whole.end { " ..." } else { "" };
        let start = self.text.len() + before.len();
        let middle = printable(source.slice(Span::new(shown)));
        self.push_text(number, &format!("{before}{middle}{after}"));
        start
    }

    fn push_text(&mut self, number: usize, line: &str) {
        let start = self.text.len();
        self.text.push_str(line);
        self.text.push('\n');
        self.lines.push((number, start..self.text.len()));
    }

    fn line(&self, index: usize) -> Result<&(usize, Range<usize>), Error> {
        self.lines.get(index).ok_or(Error::LineTooLarge { given: index, max: self.lines.len() })
    }
}

/// The part to show of the line on which `span` starts.
fn window(source: &Source, span: Span) -> Range<usize> {
    let line = source.line_at(span).range();
    if line.len() <= 2 * CONTEXT {
        return line;
    }
    let place = span.range();
    let start = place.start.saturating_sub(CONTEXT).max(line.start);
    let end = (place.end.min(place.start + 2 * CONTEXT) + CONTEXT).min(line.end);
    let boundary = |at| (0..=at).rfind(|&at| source.text.is_char_boundary(at)).unwrap_or(0);
    boundary(start)..boundary(end)
}

impl<'a> Files<'a> for Excerpt {
    type FileId = ();
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<&'a str, Error> {
        Ok(&self.name)
    }

    fn source(&'a self, (): ()) -> Result<&'a str, Error> {
        Ok(&self.text)
    }

    fn line_index(&self, (): (), byte: usize) -> Result<usize, Error> {
        Ok(self.lines.partition_point(|(_, range)| range.end <= byte))
    }

    fn line_number(&self, (): (), index: usize) -> Result<usize, Error> {
        Ok(self.line(index)?.0)
    }

    fn column_number(&self, (): (), _line: usize, _byte: usize) -> Result<usize, Error> {
        Ok(self.column)
    }

    fn line_range(&self, (): (), index: usize) -> Result<Range<usize>, Error> {
        Ok(self.line(index)?.1.clone())
    }
}
