//! Says what is being worked on: in one line on a terminal, or now and then in a verbose log.

use std::io::{Write, stderr};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use ratatui::crossterm::terminal;

use super::console::{complain, is_capable};
use crate::report::text::clip;
use crate::source::{grouped, printable};
use crate::verify::Progress;

/// Quick work shows nothing, so that the line does not flicker.
const QUIET_START: Duration = Duration::from_millis(250);
const BETWEEN_LOG_LINES: Duration = Duration::from_secs(5);
const ERASE: &str = "\r\x1b[K";

/// Clones share one line: the work writes to it, and the command draws it.
#[derive(Clone, Default)]
pub(super) struct Meter {
    state: Arc<Mutex<MeterState>>,
    verbose: bool,
}

#[derive(Default)]
struct MeterState {
    subject: Option<(String, Instant)>,
    /// The latest progress of each kind of search, since they run side by side.
    stages: [Option<String>; 3],
    drawn: bool,
    logged: Option<Instant>,
}

impl Meter {
    pub fn new(verbose: bool) -> Meter {
        Meter { verbose, ..Meter::default() }
    }

    /// Names the work that begins now.
    pub fn begin(&self, subject: String) {
        let mut state = self.lock();
        (state.subject, state.stages) = (Some((subject, Instant::now())), Default::default());
    }

    /// Renames the work, and keeps its time.
    pub fn rename(&self, subject: String) {
        self.lock().subject.get_or_insert_with(|| (String::new(), Instant::now())).0 = subject;
    }

    /// The callback for [`crate::verify::Settings::progress`], which updates this line.
    pub fn listener(&self) -> Arc<dyn Fn(Progress) + Send + Sync> {
        let meter = self.clone();
        Arc::new(move |progress| {
            let detail = |stage| if meter.verbose { format!(" ({stage})") } else { String::new() };
            let (kind, words) = match progress {
                Progress::Exploring { states, bytes } => {
                    (0, format!("{} states in {} MB", grouped(states as usize), bytes >> 20))
                }
                Progress::Searching { stage, bound } => {
                    (1, format!("searching to bound {bound}{}", detail(stage)))
                }
                Progress::Proving { stage, depth } => {
                    (2, format!("proving at depth {depth}{}", detail(stage)))
                }
            };
            meter.lock().stages[kind] = Some(words);
        })
    }

    /// The time taken and the stages, once the work has taken a while.
    pub fn describe(&self) -> Option<String> {
        let state = self.lock();
        let (subject, start) = state.subject.as_ref().filter(|it| it.1.elapsed() > QUIET_START)?;
        let mut line = format!("{subject}: {:.1} s", start.elapsed().as_secs_f64());
        line.extend(state.stages.iter().flatten().map(|stage| format!("; {stage}")));
        Some(printable(&line))
    }

    pub fn draw(&self) {
        let Some(line) = self.describe() else { return };
        if is_capable(stderr()) {
            // A line that wraps cannot be erased, and the terminal may yet echo a `^C` after it.
            let columns = terminal::size().ok().filter(|size| size.0 > 0).map_or(80, |size| size.0);
            let line = clip(&line, usize::from(columns).saturating_sub(5));
            self.lock().drawn = stderr().write_all(format!("{ERASE}{line}").as_bytes()).is_ok();
        } else if self.verbose
            && self.lock().logged.is_none_or(|at| at.elapsed() > BETWEEN_LOG_LINES)
        {
            self.lock().logged = Some(Instant::now());
            complain(&format!("{line}\n"));
        }
    }

    pub fn erase(&self) {
        if std::mem::take(&mut self.lock().drawn) {
            complain(ERASE);
        }
    }

    fn lock(&self) -> MutexGuard<'_, MeterState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
