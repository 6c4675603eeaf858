//! Speaks to `tamtl lsp` about one file, as an editor does. A benchmark uses it too.

use std::io::BufReader;
use std::process::{Child, ChildStdout, Command, Stdio};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

pub struct Editor {
    pub server: Child,
    output: BufReader<ChildStdout>,
    uri: String,
    version: u32,
    /// The token types, by their numbers.
    pub legend: Value,
}

impl Editor {
    pub fn open(uri: &str, flags: &[&str]) -> Editor {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tamtl"));
        command.arg("lsp").args(flags).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        let mut editor = Editor { server, output, uri: uri.into(), version: 0, legend: json!([]) };
        let answer = editor.ask("initialize", json!({ "capabilities": {} })).unwrap();
        editor.legend =
            answer["capabilities"]["semanticTokensProvider"]["legend"]["tokenTypes"].clone();
        editor.tell("initialized", json!({}));
        editor.tell("textDocument/didOpen", json!({ "textDocument": { "text": "" } }));
        editor
    }

    pub fn tell(&mut self, method: &str, params: Value) {
        self.send(Notification::new(method.into(), self.address(params)).into());
    }

    /// The result, or the error's code.
    pub fn ask(&mut self, method: &str, params: Value) -> Result<Value, i32> {
        self.send(Request::new(1.into(), method.into(), self.address(params)).into());
        loop {
            if let Message::Response(response) = self.receive() {
                return response.response_result.map_err(|error| error.code);
            }
        }
    }

    /// Replaces the text, and gives its diagnostics.
    pub fn write(&mut self, text: &str) -> Vec<Value> {
        self.version += 1;
        self.tell("textDocument/didChange", json!({ "contentChanges": [{ "text": text }] }));
        self.await_diagnostics(0)
    }

    /// The next diagnostics of the present text of which there are at least `count`.
    pub fn await_diagnostics(&mut self, count: usize) -> Vec<Value> {
        loop {
            if let Message::Notification(Notification { params, .. }) = self.receive()
                && params["version"] == self.version
                && let Some(all) = params["diagnostics"].as_array().filter(|it| it.len() >= count)
            {
                return all.clone();
            }
        }
    }

    fn address(&self, mut params: Value) -> Value {
        params["textDocument"]["uri"] = json!(self.uri);
        params["textDocument"]["version"] = json!(self.version);
        params
    }

    fn send(&mut self, message: Message) {
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn receive(&mut self) -> Message {
        Message::read(&mut self.output).unwrap().expect("the server goes on")
    }
}
