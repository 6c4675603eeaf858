//! Lines of styled text. All text enters through [`Line::push`], which makes it safe to print.

use ratatui::backend::IntoCrossterm;
use ratatui::style::Style;
use textwrap::WordSplitter;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::source::printable;

/// What a piece of text is for. Nothing is told by colour alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tone {
    Plain,
    Strong,
    Faint,
    Good,
    Bad,
    Doubtful,
    Accent,
}

impl Tone {
    pub fn style(self) -> Style {
        match self {
            Tone::Plain => Style::new(),
            Tone::Strong => Style::new().bold(),
            Tone::Faint => Style::new().dim(),
            Tone::Good => Style::new().bold().green(),
            Tone::Bad => Style::new().bold().red(),
            Tone::Doubtful => Style::new().bold().yellow(),
            Tone::Accent => Style::new().cyan(),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Line {
    pieces: Vec<(Tone, String)>,
}

impl Line {
    pub fn of(tone: Tone, text: &str) -> Line {
        Line::default().and(tone, text)
    }

    pub fn and(mut self, tone: Tone, text: &str) -> Line {
        self.push(tone, text);
        self
    }

    pub fn push(&mut self, tone: Tone, text: &str) {
        match self.pieces.last_mut() {
            _ if text.is_empty() => {}
            Some((last, piece)) if *last == tone => *piece += &printable(text),
            _ => self.pieces.push((tone, printable(text))),
        }
    }

    /// Adds spaces until the line is this wide.
    pub fn pad_to(&mut self, column: usize) {
        self.push(Tone::Plain, &" ".repeat(column.saturating_sub(self.width())));
    }

    pub fn width(&self) -> usize {
        self.pieces.iter().map(|(_, text)| text.width()).sum()
    }

    pub fn pieces(&self) -> impl Iterator<Item = (Tone, &str)> {
        self.pieces.iter().map(|(tone, text)| (*tone, text.as_str()))
    }

    /// The line for a full-screen view.
    pub fn to_widget(&self, colour: bool) -> ratatui::text::Line<'static> {
        let style = |tone: Tone| if colour { tone.style() } else { Style::new() };
        self.pieces()
            .map(|(tone, it)| ratatui::text::Span::styled(it.to_owned(), style(tone)))
            .collect()
    }
}

/// The text to print, each line ended by `\n`. Without `colour` it has no escape sequence.
pub(crate) fn paint(lines: &[Line], colour: bool) -> String {
    let mut text = String::new();
    for line in lines {
        for (tone, piece) in line.pieces() {
            let style = if colour { tone.style() } else { Style::new() };
            text += &style.into_crossterm().apply(piece).to_string();
        }
        text.truncate(text.trim_end_matches(' ').len());
        text.push('\n');
    }
    text
}

/// `text` in lines of at most `width` columns. The first begins with `opening`, and the others
/// with as many spaces.
pub(crate) fn paragraph(tone: Tone, opening: &str, text: &str, width: usize) -> Vec<Line> {
    hanging(Line::of(Tone::Plain, opening), tone, &[text], width)
}

/// The same for phrases, each of which is kept on one line if it can be.
pub(crate) fn hanging(
    mut opening: Line,
    tone: Tone,
    phrases: &[impl AsRef<str>],
    width: usize,
) -> Vec<Line> {
    let indent = opening.width();
    let lines = wrap(phrases, width.saturating_sub(indent)).into_iter().map(|text| {
        let mut line = std::mem::take(&mut opening);
        line.pad_to(indent);
        line.and(tone, &text)
    });
    lines.collect()
}

/// At least one line. A phrase or a word is broken only if it is longer than a line.
pub(crate) fn wrap(phrases: &[impl AsRef<str>], width: usize) -> Vec<String> {
    let options = textwrap::Options::new(width.max(2)).word_splitter(WordSplitter::NoHyphenation);
    let mut lines: Vec<String> = Vec::new();
    for phrase in phrases.iter().map(|phrase| printable(phrase.as_ref())) {
        match lines.last_mut() {
            Some(line) if line.width() + 1 + phrase.width() <= width => {
                *line += &format!(" {phrase}")
            }
            _ => lines.extend(textwrap::wrap(&phrase, &options).into_iter().map(String::from)),
        }
    }
    lines.resize(lines.len().max(1), String::new());
    lines
}

/// `text`, cut short with `…` if it is wider than `width`.
pub(crate) fn clip(text: &str, width: usize) -> String {
    match width {
        _ if text.width() <= width => text.to_owned(),
        0 => String::new(),
        _ => {
            let mut used = 0;
            let fitting = text.chars().take_while(|character| {
                used += character.width().unwrap_or(1);
                used < width
            });
            fitting.chain(['…']).collect()
        }
    }
}
