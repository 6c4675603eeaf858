//! `tamtl lsp`: the messages of the Language Server Protocol, and when each file is read and checked.

mod answers;
mod document;
mod positions;
mod verdicts;

use std::collections::BTreeMap;
use std::io::{self, BufRead, Read};
use std::sync::mpsc::{Sender, channel};
use std::time::Duration;

use anyhow::{Context, Result};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use self::document::Document;
use self::verdicts::{Checked, Job};
use super::console::Console;
use crate::base::spawn_detached;
use crate::report::Status;
use crate::study::Setup;

/// A longer message ends the server. The largest model fits many times.
const MAX_MESSAGE_BYTES: u128 = 256 << 20;

enum Event {
    /// `None` is the end of the input.
    Input(io::Result<Option<Message>>),
    Checked(Checked),
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    New,
    Running,
    ShutDown,
}

struct Server<'a> {
    console: &'a Console,
    phase: Phase,
    setup: Setup,
    /// By their URIs.
    documents: BTreeMap<String, Document>,
    jobs: Sender<Job>,
}

pub(super) fn run(timeout: Duration, console: &Console) -> Result<Status> {
    let (events, queue) = channel();
    let (jobs, mut setup) = (verdicts::start(events.clone())?, Setup::default());
    setup.settings.timeout = timeout;
    spawn_detached(move || {
        let mut goes_on = true;
        while goes_on {
            let message = read_message(&mut io::stdin().lock());
            goes_on = matches!(message, Ok(Some(_)));
            events.send(Event::Input(message)).ok();
        }
    })?;
    let mut server = Server { console, phase: Phase::New, setup, documents: BTreeMap::new(), jobs };
    loop {
        // Of the edits that have piled up, only the last is read.
        let event = match queue.try_recv() {
            Ok(event) => event,
            Err(_) => server.catch_up().and_then(|()| Ok(queue.recv()?))?,
        };
        match event {
            Event::Checked(checked) => server.show(checked)?,
            Event::Input(message) => match message.context("cannot read the editor's message")? {
                Some(Message::Request(request)) => server.answer(request)?,
                Some(Message::Response(_)) => {}
                Some(Message::Notification(it)) if it.method != "exit" => server.note(it)?,
                _ if server.phase == Phase::ShutDown => return Ok(Status::Passed),
                _ => return Ok(Status::Failed),
            },
        }
    }
}

/// Looks at the header first, since [`Message::read`] allocates whatever length that names.
fn read_message(input: &mut impl BufRead) -> io::Result<Option<Message>> {
    let mut header = String::new();
    while input.read_line(&mut header)? > 2 && header.ends_with("\r\n") {}
    let mut numbers = header.split_whitespace().filter_map(|word| word.parse::<u128>().ok());
    if numbers.any(|length| length > MAX_MESSAGE_BYTES) {
        return Err(io::Error::other("it is too long"));
    }
    Message::read(&mut header.as_bytes().chain(input))
}

impl Server<'_> {
    fn answer(&mut self, Request { id, method, params }: Request) -> Result<()> {
        self.catch_up()?;
        let outcome = match (self.phase, method.as_str()) {
            (Phase::New, "initialize") => {
                self.phase = Phase::Running;
                Ok(answers::introduce())
            }
            (Phase::New, _) => Err((ErrorCode::ServerNotInitialized, "`initialize` comes first")),
            (Phase::ShutDown, _) | (_, "initialize") => {
                Err((ErrorCode::InvalidRequest, "it is too late for this request"))
            }
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                self.documents.clear();
                Ok(Value::Null)
            }
            _ => {
                let uri = params["textDocument"]["uri"].as_str();
                answers::answer(&method, uri.and_then(|it| self.documents.get(it)), &params)
            }
        };
        self.send(match outcome {
            Ok(result) => Response::new_ok(id, result),
            Err((code, why)) => Response::new_err(id, code as i32, why.to_owned()),
        })
    }

    fn note(&mut self, Notification { method, params }: Notification) -> Result<()> {
        let item = &params["textDocument"];
        let (Some(uri), Phase::Running) = (item["uri"].as_str(), self.phase) else { return Ok(()) };
        let text = match method.as_str() {
            "textDocument/didOpen" => item["text"].as_str(),
            "textDocument/didChange" => {
                params["contentChanges"].as_array().and_then(|all| all.last()?["text"].as_str())
            }
            "textDocument/didSave" => {
                self.documents.values_mut().for_each(|it| it.note_saved(uri));
                None
            }
            "textDocument/didClose" => {
                self.documents.remove(uri);
                return self.publish(json!({ "uri": uri, "diagnostics": [] }));
            }
            _ => None,
        };
        if let Some(text) = text {
            let document = Document::new(uri, item["version"].as_i64(), text);
            self.documents.insert(uri.to_owned(), document);
        }
        Ok(())
    }

    /// Reads the files that have changed, and has those checked that were saved.
    fn catch_up(&mut self) -> Result<()> {
        let mut news = Vec::new();
        for document in self.documents.values_mut().filter(|it| !it.is_read) {
            if let Some(job) = document.read(&self.setup) {
                self.jobs.send(job).ok();
            }
            news.push(document.list_diagnostics());
        }
        news.into_iter().try_for_each(|it| self.publish(it))
    }

    fn show(&mut self, Checked { uri, stop, remarks }: Checked) -> Result<()> {
        let document = self.documents.get_mut(&uri).filter(|_| !stop.is_raised());
        let Some(document) = document else { return Ok(()) };
        document.add(remarks);
        let diagnostics = document.list_diagnostics();
        self.publish(diagnostics)
    }

    fn publish(&self, diagnostics: Value) -> Result<()> {
        self.send(Notification::new("textDocument/publishDiagnostics".to_owned(), diagnostics))
    }

    fn send(&self, message: impl Into<Message>) -> Result<()> {
        let mut bytes = Vec::new();
        message.into().write(&mut bytes)?;
        self.console.print(bytes)
    }
}
