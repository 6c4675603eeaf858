//! One line on a terminal that says what is being worked on.

use std::io::{Write, stderr};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use ratatui::crossterm::terminal;
use unicode_width::UnicodeWidthChar;

use crate::source::printable;
use crate::verify::Progress;

/// Quick work shows nothing, so that the line does not flicker.
const PATIENCE: Duration = Duration::from_millis(250);
const ERASE: &str = "\r\x1b[K";

/// Clones share one line: the work writes to it, and the command draws it.
#[derive(Clone, Default)]
pub(super) struct Meter(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    subject: Option<(String, Instant)>,
    searching: Option<String>,
    proving: Option<String>,
    exploring: Option<String>,
    drawn: bool,
}

impl Meter {
    /// Names the work that begins now.
    pub fn begin(&self, subject: String) {
        let mut state = self.lock();
        *state = State {
            subject: Some((subject, Instant::now())),
            drawn: state.drawn,
            ..State::default()
        };
    }

    /// Renames the work, and keeps its time.
    pub fn rename(&self, subject: String) {
        self.lock().subject.get_or_insert_with(|| (String::new(), Instant::now())).0 = subject;
    }

    /// For [`crate::verify::Settings::progress`].
    pub fn listener(&self) -> Arc<dyn Fn(Progress) + Send + Sync> {
        let meter = self.clone();
        Arc::new(move |progress| match progress {
            Progress::Searching { stage, bound } => {
                meter.lock().searching = Some(format!("searching {stage}, bound {bound}"));
            }
            Progress::Exploring { states, bytes } => {
                meter.lock().exploring = Some(format!("{states} zones in {} MB", bytes >> 20));
            }
            Progress::Proving { stage, depth } => {
                meter.lock().proving = Some(format!("proving at depth {depth} on {stage}"));
            }
        })
    }

    /// The time taken and the stages, once the work has taken a while.
    pub fn describe(&self) -> Option<String> {
        let state = self.lock();
        let (subject, start) = state.subject.as_ref().filter(|(_, at)| at.elapsed() > PATIENCE)?;
        let mut line = format!("{subject}: {:.1} s", start.elapsed().as_secs_f64());
        for stage in [&state.exploring, &state.searching, &state.proving].into_iter().flatten() {
            line += &format!("; {stage}");
        }
        Some(printable(&line).to_string())
    }

    pub fn draw(&self) {
        if !super::console::is_capable(stderr()) {
            return;
        }
        let Some(line) = self.describe() else { return };
        // A line that wraps cannot be erased, and the terminal may yet echo a `^C` after it.
        let columns = terminal::size().ok().filter(|size| size.0 > 0).map_or(80, |size| size.0);
        let mut used = 0;
        let fits = |letter: &char| {
            used += letter.width().unwrap_or(0);
            used + 4 < columns.into()
        };
        let line: String = line.chars().take_while(fits).collect();
        self.lock().drawn = stderr().write_all(format!("{ERASE}{line}").as_bytes()).is_ok();
    }

    pub fn erase(&self) {
        if std::mem::take(&mut self.lock().drawn) {
            stderr().write_all(ERASE.as_bytes()).ok();
        }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
