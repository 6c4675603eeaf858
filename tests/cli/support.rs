//! Runs the program in a scratch folder.

use std::fs;
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_tamtl");

/// A path within the project.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The test model of this name, or else the example.
pub fn model(name: &str) -> PathBuf {
    let places =
        ["tests/models", "examples", "tests/cases"].map(|folder| project(folder).join(name));
    places.into_iter().find(|path| path.exists()).unwrap_or_else(|| panic!("no model {name}"))
}

/// A folder that is removed with this value.
pub struct Scratch(TempDir);

impl Scratch {
    /// With copies of these models.
    pub fn with(models: &[&str]) -> Scratch {
        let scratch = Scratch(TempDir::new().unwrap());
        for name in models {
            scratch.write(name, fs::read(model(name)).unwrap());
        }
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The names in a folder, in order.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Any program, with piped output and none of the caller's settings for terminals.
    pub fn prepare(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command.env_remove("COLUMNS").env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        // A shell that starts the tests in the background has them ignore SIGINT.
        // SAFETY: `signal` may be called between `fork` and `exec`.
        unsafe {
            command.pre_exec(|| {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                Ok(())
            })
        };
        command
    }

    /// `tamtl` with arguments that are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.prepare(PROGRAM);
        command.args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Ran {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs with this on standard input.
    pub fn feed(&self, arguments: &str, input: &str) -> Ran {
        let mut child = self.command(arguments).stdin(Stdio::piped()).spawn().unwrap();
        // A command that refuses its arguments does not read.
        child.stdin.take().unwrap().write_all(input.as_bytes()).ok();
        child.wait_with_output().unwrap().into()
    }
}

/// Runs `tamtl` beside copies of the models that the arguments name.
pub fn run(arguments: &str) -> Ran {
    let models: Vec<_> = arguments.split(' ').filter(|word| word.ends_with(".tam")).collect();
    Scratch::with(&models).run(arguments)
}

#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Ran {
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Ran { status: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, status: i32) -> Ran {
        assert_eq!(self.status, Some(status), "\n{}\n{}", self.out, self.err);
        self
    }

    /// Asserts that standard output has this text, wherever its lines are broken.
    #[track_caller]
    pub fn prints(self, text: &str) -> Ran {
        assert!(unwrap_lines(&self.out).contains(text), "no {text:?} in\n{}", self.out);
        self
    }

    /// Asserts bad input or usage: status 2, this on standard error and nothing on standard output.
    #[track_caller]
    pub fn refuses(self, text: &str) -> Ran {
        assert!(unwrap_lines(&self.err).contains(text), "no {text:?} in\n{}", self.err);
        assert_eq!(self.out, "");
        self.exits(2)
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out)
            .unwrap_or_else(|error| panic!("{error} in\n{}\n{}", self.out, self.err))
    }

    pub fn json_lines(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// Makes each run of spaces and line breaks one space.
pub fn unwrap_lines(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// `easy` is answered at once. While `N` is large, no solver finishes `hard`: it is the pigeonhole
/// principle.
pub const ENDLESS: &str = "
    delta 1;
    const N = 30;
    signal hole[1..N] : 2..N;
    property easy: hole[1] == 2;
    property hard: exists i in 1..N: exists j in i+1..N: hole[i] == hole[j];
    property last: hole[2] == 2;
";

pub const VACUOUS: &str = "delta 1; assume never: false; property anything: true;";

/// Sends a signal, such as `INT`, to a process.
pub fn send_signal(signal: &str, process: u32) {
    let sent = Command::new("sh").arg("-c").arg(format!("kill -{signal} {process}")).status();
    assert!(sent.unwrap().success());
}
