//! Starts `tamtl serve` on the loopback address, and talks to it as its page does.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

pub struct Client {
    pub process: Child,
    /// As it was printed.
    pub address: String,
    pub host: String,
    /// The path, with the token.
    pub target: String,
}

impl Client {
    /// `serve` is the command with its model.
    pub fn start(serve: &mut Command) -> Client {
        let mut process =
            serve.args(["--port", "0", "--no-open"]).stdout(Stdio::piped()).spawn().unwrap();
        let first = BufReader::new(process.stdout.as_mut().unwrap()).lines().next();
        let address = first.expect("it prints its address").unwrap();
        let rest = address.strip_prefix("http://").unwrap();
        let (host, target) = rest.split_at(rest.find('/').unwrap());
        assert!(host.starts_with("127.0.0.1:"), "{address}");
        Client { process, host: host.into(), target: target.into(), address }
    }

    /// The status and the body, or 0 if the connection ends with none. Each of `headers` ends its line.
    pub fn send(&self, opening: &str, headers: &str, body: &str) -> (u16, String) {
        let (host, length, mut reply) = (&self.host, body.len(), String::new());
        let mut stream = TcpStream::connect(host).unwrap();
        let request = format!(
            "{opening} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\
             Content-Length: {length}\r\n{headers}\r\n{body}"
        );
        // A request that is refused may be cut off.
        stream.write_all(request.as_bytes()).ok();
        stream.read_to_string(&mut reply).ok();
        let Some((head, body)) = reply.split_once("\r\n\r\n") else { return (0, reply) };
        (head[9..12].parse().unwrap(), body.trim_end().into())
    }

    /// The answer, or why the command was refused.
    pub fn ask(&self, command: Value) -> Result<Value, String> {
        match self.send(&format!("POST {}", self.target), "", &command.to_string()) {
            (200, answer) => Ok(serde_json::from_str(&answer).unwrap()),
            (400, why) => Err(why),
            other => panic!("{command}: {other:?}"),
        }
    }

    /// The first summary that `is_wanted`.
    pub fn watch(&self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        let mut news = Value::Null;
        for _ in 0..1000 {
            let seen = news["version"].take();
            news = self.ask(json!({"do": "watch", "seen": seen})).unwrap();
            if is_wanted(&news["summary"]) {
                return news["summary"].take();
            }
            assert_ne!(news["version"], seen, "nothing happens after {news}");
        }
        panic!("it does not get past {news}");
    }

    /// Waits for all verdicts, and lists them.
    pub fn await_verdicts(&self) -> String {
        let list = |summary: &Value| {
            let all = summary["properties"].as_array()?.iter().map(|it| it["verdict"].as_str());
            Some(all.collect::<Option<Vec<_>>>()?.join(" "))
        };
        list(&self.watch(|it| list(it).is_some())).unwrap()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}
