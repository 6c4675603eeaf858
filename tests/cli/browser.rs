//! Drives headless Chromium through its debugging protocol, over a pair of pipes.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tempfile::TempDir;

/// Long enough for a busy machine. It only keeps a dead browser from hanging the suite.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Browser {
    process: Child,
    messages: Receiver<Value>,
    session: Value,
    calls: u64,
    /// What the browser has announced so far.
    events: Vec<Value>,
    profile: TempDir,
}

impl Browser {
    /// `None` if there is no browser, and the test must be skipped.
    pub fn start() -> Option<Browser> {
        let chosen = std::env::var("CHROMIUM").ok();
        let usual = ["chromium", "chromium-browser", "google-chrome"];
        let names: Vec<_> = chosen.as_deref().into_iter().chain(usual).collect();
        let program = crate::programs::find(&names, "--version")?;

        // Not in /tmp, which a browser from a snap cannot see.
        let profile = TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let is_root = profile.path().metadata().unwrap().uid() == 0;
        // The browser expects its pipes as descriptors 3 and 4.
        let mut process = Command::new("sh")
            .args(["-c", r#"exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1"#, "sh", &program])
            .args(["--headless", "--remote-debugging-pipe", "--disable-gpu", "--disable-quic"])
            .args(["--no-first-run", "--disable-background-networking", "--disable-sync"])
            .arg("--disable-component-update")
            .arg("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
            .args(["--disable-dev-shm-usage", "--window-size=1280,900"])
            .arg(format!("--user-data-dir={}", profile.path().display()))
            .args(is_root.then_some("--no-sandbox"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (sender, messages) = mpsc::channel();
        let replies = BufReader::new(process.stdout.take().unwrap()).split(0).map_while(Result::ok);
        std::thread::spawn(move || {
            for reply in replies {
                sender.send(serde_json::from_slice(&reply).unwrap()).ok();
            }
        });

        let (session, events) = (Value::Null, Vec::new());
        let mut browser = Browser { process, messages, session, calls: 0, events, profile };
        let target = browser.call("Target.createTarget", json!({"url": "about:blank"}));
        let attach = json!({"targetId": target["targetId"], "flatten": true});
        browser.session = browser.call("Target.attachToTarget", attach)["sessionId"].take();
        for domain in ["Page", "Runtime", "Network", "Log"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        Some(browser)
    }

    pub fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut request = json!({"id": self.calls, "method": method, "params": params});
        if !self.session.is_null() {
            request["sessionId"] = self.session.clone();
        }
        write!(self.process.stdin.as_ref().unwrap(), "{request}\0").unwrap();
        loop {
            let mut message = self.receive();
            if message["id"] == self.calls {
                assert!(message["error"].is_null(), "{method}: {message}");
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    fn receive(&self) -> Value {
        self.messages.recv_timeout(PATIENCE).expect("the browser stopped answering")
    }

    pub fn open(&mut self, page: &Path) {
        let copy = self.profile.path().join(format!("page-{}.html", self.calls));
        std::fs::copy(page, &copy).unwrap();
        self.visit(&format!("file://{}", copy.display()));
    }

    pub fn visit(&mut self, address: &str) {
        self.call("Page.navigate", json!({"url": address}));
        self.evaluate(
            "new Promise((done) => document.readyState === 'complete' ? done() : onload = () => done())",
        );
    }

    pub fn evaluate(&mut self, script: &str) -> Value {
        let params = json!({"expression": script, "returnByValue": true, "awaitPromise": true});
        let mut reply = self.call("Runtime.evaluate", params);
        assert!(reply["exceptionDetails"].is_null(), "{script}: {reply}");
        reply["result"]["value"].take()
    }

    /// Waits until a script gives `wanted`.
    #[track_caller]
    pub fn wait_for(&mut self, script: &str, wanted: impl Into<Value>) {
        let (began, wanted) = (Instant::now(), wanted.into());
        while self.evaluate(script) != wanted && began.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(30));
        }
        assert_eq!(self.evaluate(script), wanted, "{script}");
    }

    /// The text of each element that `selector` picks.
    pub fn texts(&mut self, selector: &str) -> Vec<String> {
        let all = format!("[...document.querySelectorAll({})]", json!(selector));
        serde_json::from_value(self.evaluate(&format!("{all}.map((it) => it.textContent)")))
            .unwrap()
    }

    /// Presses keys, such as `v Shift+ArrowRight`, as a keyboard would.
    pub fn press(&mut self, keys: &str) {
        for key in keys.split(' ') {
            let (key, modifiers) = key.strip_prefix("Shift+").map_or((key, 0), |key| (key, 8));
            // The browser's own actions go by code, and for Enter by text.
            let (code, text) = match key {
                "Tab" => (9, ""),
                "Enter" => (13, "\r"),
                _ => (0, ""),
            };
            for (kind, text) in [("keyDown", text), ("keyUp", "")] {
                let event = json!({"type": kind, "key": key, "text": text,
                    "modifiers": modifiers, "windowsVirtualKeyCode": code});
                self.call("Input.dispatchKeyEvent", event);
            }
        }
    }

    /// Clicks the middle of the element that a script gives.
    pub fn click(&mut self, element: &str) {
        let middle = self.evaluate(&format!(
            "{{ const it = {element}; it.scrollIntoView({{block: 'center'}});
                const box = it.getBoundingClientRect(); [box.x + box.width / 2, box.y + box.height / 2] }}"
        ));
        for (kind, buttons) in [("mousePressed", 1), ("mouseReleased", 0)] {
            let event = json!({"type": kind, "x": middle[0], "y": middle[1],
                "button": "left", "buttons": buttons, "clickCount": 1});
            self.call("Input.dispatchMouseEvent", event);
        }
    }

    /// Asserts that no script failed, and that no page asked for anything but itself.
    pub fn assert_quiet(&mut self) {
        let own = self.evaluate("location.href");
        for event in &self.events {
            let params = &event["params"];
            let url = params["request"]["url"].as_str().unwrap_or("data:");
            let is_own = params["type"] == "Document" || own == url;
            assert!(is_own || url.starts_with("data:"), "{event}");
            assert!(event["method"] != "Runtime.exceptionThrown", "{event}");
            // A command that `serve` refuses is logged too.
            let is_refusal =
                params["entry"]["source"] == "network" && params["entry"]["url"] == own;
            assert!(params["entry"]["level"] != "error" || is_refusal, "{event}");
        }
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // With its pipe closed the browser ends by itself, and takes its children along.
        drop(self.process.stdin.take());
        while self.messages.recv_timeout(Duration::from_secs(10)).is_ok() {}
        self.process.kill().ok();
        self.process.wait().ok();
    }
}
