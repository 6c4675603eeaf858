//! Mistakes in a model, each with the place, the underlined source and a hint.

use std::fmt;
use std::sync::Arc;

use codespan_reporting::diagnostic as codespan;
use codespan_reporting::term::{self, termcolor::Buffer};

use super::excerpt::Excerpt;
use super::{Source, Span, printable};

/// A value, or the mistake in the model that stands in its way.
pub(crate) type Diagnosed<T> = Result<T, Diagnostic>;

#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    pub message: String,
    pub span: Option<Span>,
    /// Another place that matters, and why.
    pub related: Option<(Span, &'static str)>,
    /// A fact that helps to understand the message.
    pub note: Option<Box<str>>,
    /// What to do about it.
    pub hint: Option<Box<str>>,
}

impl Diagnostic {
    /// An error about the file as a whole.
    pub fn new(message: impl Into<String>) -> Diagnostic {
        Diagnostic { message: message.into(), span: None, related: None, note: None, hint: None }
    }

    /// An error about one place.
    pub fn at(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { span: Some(span), ..Diagnostic::new(message) }
    }

    pub fn hint(self, hint: impl Into<String>) -> Diagnostic {
        Diagnostic { hint: Some(hint.into().into()), ..self }
    }

    pub fn note(self, note: &str) -> Diagnostic {
        Diagnostic { note: Some(note.into()), ..self }
    }

    /// Hints at the name that was probably meant, or else says `otherwise`.
    pub fn suggest(self, name: Option<&str>, otherwise: impl Into<String>) -> Diagnostic {
        self.hint(name.map_or_else(|| otherwise.into(), |name| format!("did you mean `{name}`?")))
    }

    pub fn related(self, span: Span, why: &'static str) -> Diagnostic {
        Diagnostic { related: Some((span, why)), ..self }
    }

    /// The lines for a terminal, each ended by `\n`.
    pub fn render(&self, source: &Source, colour: bool) -> String {
        let mut report = codespan::Diagnostic::error();
        let hint = self.hint.iter().map(|hint| format!("hint: {hint}"));
        report.notes = self
            .note
            .iter()
            .map(|note| note.to_string())
            .chain(hint)
            .map(|note| printable(&note))
            .collect();
        report.message = match self.span {
            Some(_) => printable(&self.message),
            None => printable(&format!("{}: {}", source.name, self.message)),
        };
        // An excerpt shows one file.
        let file = source.name_at(self.span.unwrap_or_default());
        let near = self.related.filter(|&(span, _)| source.name_at(span) == file);
        if let (Some((span, why)), None) = (self.related, near) {
            let place = format!("{}:{}", source.name_at(span), source.line(span));
            report.notes.insert(0, printable(&format!("{place}: {why}")));
        }
        let excerpt = Excerpt::new(source, self.span, near.map(|(span, _)| span));
        report.labels.extend(excerpt.primary().map(|at| codespan::Label::primary((), at)));
        if let Some((at, (_, why))) = excerpt.secondary().zip(self.related) {
            report.labels.push(codespan::Label::secondary((), at).with_message(why));
        }

        let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
        let config = term::Config { chars: term::Chars::ascii(), ..term::Config::default() };
        match term::emit_to_write_style(&mut buffer, &config, &excerpt, &report) {
            Ok(()) => format!("{}\n", String::from_utf8_lossy(buffer.as_slice()).trim_end()),
            Err(_) => format!("{}\n", report.message),
        }
    }
}

/// The mistakes in one model, in the order of their places. There is at least one.
#[derive(Clone, Debug)]
pub(crate) struct Diagnostics {
    pub source: Arc<Source>,
    pub errors: Vec<Diagnostic>,
}

impl Diagnostics {
    /// Reading stops after this many mistakes: later ones mostly follow from them.
    pub const MOST: usize = 20;

    pub fn new(source: Arc<Source>, mut errors: Vec<Diagnostic>) -> Diagnostics {
        errors.sort_by_key(|error| error.span.map(|span| span.start));
        errors.truncate(Self::MOST);
        Diagnostics { source, errors }
    }

    /// The lines for a terminal, each ended by `\n`.
    pub fn render(&self, colour: bool) -> String {
        let mut parts: Vec<String> =
            self.errors.iter().map(|error| error.render(&self.source, colour)).collect();
        if parts.len() >= Self::MOST {
            parts.push(format!("Stopped after {} mistakes.\n", parts.len()));
        }
        parts.join("\n")
    }

    /// Without the frame around the source, so that a snapshot can hold many.
    #[cfg(test)]
    pub fn in_brief(&self) -> String {
        let is_frame =
            |line: &str| line.contains("--> test.tam") || matches!(line.trim(), "|" | "");
        let text = self.render(false);
        text.lines().filter(|line| !is_frame(line)).chain(["\n"]).collect::<Vec<_>>().join("\n")
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.render(false).trim_end())
    }
}

impl std::error::Error for Diagnostics {}

#[cfg(test)]
mod tests {
    use super::*;

    fn span_of(source: &Source, text: &str) -> Span {
        let start = source.text.rfind(text).unwrap();
        Span::new(start..start + text.len())
    }

    #[test]
    fn two_places_keep_their_line_numbers() {
        let source = Source::new("m.tam".into(), "\nsignal a;\n\n\nvar \u{e9}, b;\n".into());
        let error = Diagnostic::at(span_of(&source, "b"), "twice")
            .related(span_of(&source, "a;"), "first")
            .hint("rename it");
        let expected = "error: twice\n  --> m.tam:5:8\n  |\n2 | signal a;\n  |        -- first\n  .\n\
                        5 | var \u{e9}, b;\n  |        ^\n  |\n  = hint: rename it\n";
        assert_eq!(error.render(&source, false), expected);
        assert!(error.render(&source, true).contains('\u{1b}'));
    }

    #[test]
    fn a_long_line_is_cut_around_the_mistake_and_stays_text() {
        let text = format!("{0}\u{1b}[2J here {0}", "\u{e9}".repeat(5000));
        let source = Source::new("m.tam".into(), text);
        let shown = Diagnostic::at(span_of(&source, "here"), "odd").render(&source, false);
        assert!(shown.len() < 600 && !shown.contains('\u{1b}'), "{shown}");
        assert!(shown.contains("m.tam:1:5006") && shown.contains(" ^^^^\n"), "{shown}");
    }
}
