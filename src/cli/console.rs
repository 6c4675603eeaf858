//! Standard output and standard error.

use std::cell::Cell;
use std::io::{ErrorKind, IsTerminal, Write, stderr, stdout};

use anyhow::{Context, Result};
use ratatui::crossterm::terminal;

use crate::api::{self, ErrorCause};
use crate::report::Status;
use crate::report::text::{Line, Look, paint};
use crate::source::{Diagnostic, Diagnostics, printable};
use crate::study::Refusal;
use crate::verify::InternalError;

/// What follows the message of an internal error.
pub(super) const PLEA: &str =
    "This is a fault in tamtl, not in your model. Please report it, with the model.";

/// The width of text for a pipe or a file, unless `COLUMNS` says otherwise.
const DEFAULT_WIDTH: usize = 100;

pub(super) struct Console {
    width: usize,
    pub colour: bool,
    pub verbose: bool,
    closed: Cell<bool>,
    /// Whether nothing has been printed yet, or an empty line last.
    after_gap: Cell<bool>,
}

impl Console {
    pub fn open(verbose: bool) -> Console {
        let asked = std::env::var("COLUMNS").ok().and_then(|text| text.trim().parse().ok());
        let measured = || stdout().is_terminal().then(terminal::size)?.ok().map(|size| size.0);
        let width = asked.filter(|&width: &u16| width > 0).or_else(measured);
        let width = width.filter(|&width| width > 0).map_or(DEFAULT_WIDTH, usize::from);
        Console {
            width,
            colour: wants_colour(stdout()),
            verbose,
            closed: false.into(),
            after_gap: true.into(),
        }
    }

    pub fn look(&self, full: bool) -> Look {
        Look { width: self.width, full, verbose: self.verbose }
    }

    /// Prints at once. A reader that has gone away is no error: see [`Console::is_closed`].
    pub fn print(&self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.after_gap.set(bytes.as_ref().ends_with(b"\n\n") || bytes.as_ref() == b"\n");
        let mut out = stdout().lock();
        match out.write_all(bytes.as_ref()).and_then(|()| out.flush()) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => self.closed.set(true),
            outcome => outcome.context("cannot write to standard output")?,
        }
        Ok(())
    }

    /// Leaves out an opening empty line that would follow another.
    pub fn print_lines(&self, lines: &[Line]) -> Result<()> {
        match lines {
            [] => Ok(()),
            [first, rest @ ..] if first.width() == 0 && self.after_gap.get() => {
                self.print_lines(rest)
            }
            _ => self.print(paint(lines, self.colour)),
        }
    }

    pub fn print_json(&self, document: &serde_json::Value) -> Result<()> {
        self.print(format!("{document:#}\n"))
    }

    pub fn is_closed(&self) -> bool {
        self.closed.get()
    }
}

pub(super) fn wants_colour(stream: impl IsTerminal) -> bool {
    is_capable(stream) && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Whether this is a terminal that understands escape sequences.
pub(super) fn is_capable(stream: impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Prints on standard error. If that fails, there is nowhere left to say so.
pub(super) fn complain(text: &str) {
    stderr().write_all(text.as_bytes()).ok();
}

/// Prints an error, and gives the status that it calls for.
pub(super) fn report_error(error: &anyhow::Error) -> Status {
    complain(&render_error(error, wants_colour(stderr())));
    if error.is::<InternalError>() { Status::InternalError } else { Status::BadInput }
}

/// Whole lines, with the source of any mistakes in a model.
pub(super) fn render_error(error: &anyhow::Error, colour: bool) -> String {
    match find_mistakes(error) {
        Some(mistakes) => mistakes.render(colour),
        None if error.is::<InternalError>() => {
            format!("{}\n{}\n", summarise_error(error), PLEA)
        }
        None => format!("error: {}\n", summarise_error(error)),
    }
}

/// One line, for the first mistake alone.
pub(super) fn summarise_error(error: &anyhow::Error) -> String {
    printable(&match find_mistakes(error).map(|mistakes| &mistakes.errors[0]) {
        Some(Diagnostic { message, hint: Some(hint), .. }) => format!("{message}; {hint}"),
        Some(first) => first.message.clone(),
        None => format!("{error:#}"),
    })
}

fn find_mistakes(error: &anyhow::Error) -> Option<&Diagnostics> {
    match (error.downcast_ref(), error.downcast_ref()) {
        (Some(Refusal::Model(mistakes)), _)
        | (_, Some(api::Error(ErrorCause::Model(mistakes)))) => Some(mistakes),
        _ => error.downcast_ref(),
    }
}
