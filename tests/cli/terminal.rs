//! Runs the program in a pseudo-terminal and reads its screen.

use std::io::{Read, Write};
use std::num::NonZero;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, ExitStatus, MasterPty, PtySize, native_pty_system};

use crate::support::{PROGRAM, Scratch};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Terminal {
    master: Box<dyn MasterPty + Send>,
    child: Box<dyn Child + Send + Sync>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    parser: vt100::Parser,
    /// All that was written, escape sequences included.
    pub raw: Vec<u8>,
}

impl Terminal {
    /// Starts `tamtl` at 80 columns and 24 rows.
    pub fn start(scratch: &Scratch, arguments: &str, environment: &[(&str, &str)]) -> Terminal {
        let mut command = CommandBuilder::new(PROGRAM);
        command.args(arguments.split_whitespace());
        Terminal::spawn(scratch, command, environment)
    }

    /// Starts a shell script, in which `$0` is `tamtl`.
    pub fn script(scratch: &Scratch, script: &str) -> Terminal {
        let mut command = CommandBuilder::new("bash");
        command.args(["-c", script, PROGRAM]);
        Terminal::spawn(scratch, command, &[])
    }

    fn spawn(
        scratch: &Scratch,
        mut command: CommandBuilder,
        environment: &[(&str, &str)],
    ) -> Terminal {
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        command.cwd(scratch.path(""));
        command.env("TERM", "xterm-256color");
        command.env_remove("NO_COLOR");
        command.env_remove("COLUMNS");
        environment.iter().for_each(|(name, value)| command.env(name, value));
        let child = pair.slave.spawn_command(command).unwrap();
        let (mut reader, (sender, output)) = (pair.master.try_clone_reader().unwrap(), channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 1 << 16];
            while let Ok(count @ 1..) = reader.read(&mut buffer) {
                sender.send(buffer[..count].to_vec()).ok();
            }
        });
        let (keyboard, parser) =
            (pair.master.take_writer().unwrap(), vt100::Parser::new(size(24), size(80), 0));
        Terminal { master: pair.master, child, keyboard, output, parser, raw: Vec::new() }
    }

    pub fn press(&mut self, keys: &str) -> &mut Terminal {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self.keyboard.flush().unwrap();
        self
    }

    pub fn resize(&mut self, columns: u16, rows: u16) -> &mut Terminal {
        self.parser.screen_mut().set_size(size(rows), size(columns));
        self.master.resize(PtySize { rows, cols: columns, ..PtySize::default() }).unwrap();
        self
    }

    pub fn process_id(&self) -> u32 {
        self.child.process_id().unwrap()
    }

    pub fn screen(&self) -> String {
        self.parser.screen().contents()
    }

    /// Waits for a screen that passes the test.
    #[track_caller]
    pub fn until(&mut self, what: &str, test: impl Fn(&str) -> bool) -> &mut Terminal {
        let deadline = Instant::now() + PATIENCE;
        while !test(&self.screen()) {
            assert!(self.read(deadline).is_ok(), "never saw {what}:\n{}", self.screen());
        }
        self
    }

    /// Waits for this text, with any run of spaces for each of its spaces.
    #[track_caller]
    pub fn sees(&mut self, text: &str) -> &mut Terminal {
        self.until(text, |screen| crate::support::unwrap_lines(screen).contains(text))
    }

    /// Waits for the program to end with this status and leave the terminal as it found it.
    #[track_caller]
    pub fn exits(&mut self, status: u32) -> &mut Terminal {
        let end = self.wait();
        assert_eq!((end.signal(), end.exit_code()), (None, status), "{}", self.screen());
        self
    }

    /// The same for an end by a signal, as the system describes it.
    #[track_caller]
    pub fn dies_of(&mut self, signal: &str) -> &mut Terminal {
        let end = self.wait();
        assert!(end.signal().is_some_and(|it| it.contains(signal)), "{end}\n{}", self.screen());
        self
    }

    #[track_caller]
    fn wait(&mut self) -> ExitStatus {
        let deadline = Instant::now() + PATIENCE;
        let end = std::iter::repeat_with(|| self.read(deadline)).find_map(Result::err);
        assert_eq!(end, Some(RecvTimeoutError::Disconnected), "still running:\n{}", self.screen());
        let status = self.child.wait().unwrap();
        assert!(!self.parser.screen().alternate_screen() && !self.parser.screen().hide_cursor());
        let modes = format!("{:?}", self.master.get_termios().unwrap().local_flags);
        assert!(modes.contains("ICANON"), "the terminal was left raw: {modes}");
        status
    }

    fn read(&mut self, deadline: Instant) -> Result<(), RecvTimeoutError> {
        let left =
            deadline.checked_duration_since(Instant::now()).ok_or(RecvTimeoutError::Timeout)?;
        let bytes = self.output.recv_timeout(left)?;
        self.parser.process(&bytes);
        self.raw.extend(bytes);
        Ok(())
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if matches!(self.child.try_wait(), Ok(None)) {
            self.child.kill().ok();
        }
    }
}

fn size(cells: u16) -> NonZero<u16> {
    NonZero::new(cells).unwrap()
}
