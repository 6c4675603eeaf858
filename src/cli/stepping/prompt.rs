//! Reads commands: in a terminal with history and completion, and from a pipe as they come.

use std::io::{BufRead, Read, stdin, stdout};

use anyhow::{Context, Result, ensure};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::MemHistory;
use rustyline::{CompletionType, Config, Editor};

use super::session::COMMANDS;
use crate::cli::console::is_capable;
use crate::model::System;
use crate::source::printable;

/// Input that has no line breaks is not kept beyond this.
const MOST_LINE_BYTES: u64 = 16 << 20;

/// The line editor, in a terminal.
pub(super) struct Prompt(Option<Editor<Names, MemHistory>>);

/// What may follow `why`, `set` and `until`.
struct Names {
    automata: Vec<String>,
    signals: Vec<String>,
    atoms: Vec<String>,
}

impl Prompt {
    pub fn open(system: &System) -> Result<Prompt> {
        if !is_capable(stdin()) || !is_capable(stdout()) {
            return Ok(Prompt(None));
        }
        let config = Config::builder().auto_add_history(true).completion_type(CompletionType::List);
        let mut editor = Editor::with_history(config.build(), MemHistory::new())?;
        editor.set_helper(Some(Names::of(system)));
        Ok(Prompt(Some(editor)))
    }

    /// Whether what is typed can be seen.
    pub fn echoes(&self) -> bool {
        std::io::IsTerminal::is_terminal(&stdin())
    }

    /// The next line that is not blank, or none at the end of the input.
    pub fn read(&mut self) -> Result<Option<String>> {
        loop {
            let line = match self.0.as_mut().map(|editor| editor.readline("> ")) {
                Some(Err(ReadlineError::Interrupted)) => continue,
                Some(Err(ReadlineError::Eof)) => None,
                Some(line) => Some(line.context("cannot read from the terminal")?),
                None => read_piped()?,
            };
            match line.as_deref().map(str::trim) {
                Some("") => {}
                line => return Ok(line.map(str::to_owned)),
            }
        }
    }
}

fn read_piped() -> Result<Option<String>> {
    let mut bytes = Vec::new();
    let count = stdin().lock().take(MOST_LINE_BYTES).read_until(b'\n', &mut bytes);
    let count = count.context("cannot read standard input")? as u64;
    ensure!(count < MOST_LINE_BYTES, "a command is longer than {} MiB", MOST_LINE_BYTES >> 20);
    Ok((count > 0).then(|| String::from_utf8_lossy(&bytes).into_owned()))
}

impl Names {
    fn of(system: &System) -> Names {
        let automata = system.automata.values();
        let locations = automata.clone().flat_map(|automaton| {
            automaton.locations.values().map(|it| format!("{}.{}", automaton.name, it.name))
        });
        let data = system.variables.values().map(|it| it.name.clone());
        let clocks = system.clocks.values().map(|it| it.name.clone());
        Names {
            automata: automata.map(|it| it.name.clone()).collect(),
            signals: system.inputs().map(|it| format!("{}=", system.variables[it].name)).collect(),
            atoms: locations.chain(data).chain(clocks).chain(["deadlock".to_owned()]).collect(),
        }
    }
}

impl Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..cursor].rfind(' ').map_or(0, |it| it + 1);
        let names = match line[..start].split_whitespace().next() {
            None => &Vec::from(COMMANDS.map(|it| format!("{it} "))),
            Some("why") => &self.automata,
            Some("set") => &self.signals,
            Some("until") => &self.atoms,
            Some(_) => &Vec::new(),
        };
        let fitting = names.iter().filter(|it| it.starts_with(&line[start..cursor]));
        Ok((start, fitting.map(|it| printable(it)).collect()))
    }
}

impl rustyline::hint::Hinter for Names {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Names {}
impl rustyline::validate::Validator for Names {}
impl rustyline::Helper for Names {}
