//! `tamtl explore`: a full-screen view in which verdicts follow the values.

mod app;
mod details;
mod document;
mod export;
mod keys;
mod prompt;
mod session;
mod steps;
mod view;
mod worker;

use std::io::{IsTerminal, Write, stdin, stdout};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;
use ratatui::crossterm::{cursor, event, execute, terminal};

use self::app::App;
use self::document::Document;
use self::session::Session;
use self::worker::{Wakeup, Worker};
use super::arguments::Explore;
use super::console::{Console, is_capable};
use super::input::{gather_setup, is_stdin};
use super::interrupt;
use super::progress::Meter;
use crate::report::Status;
use crate::study::{Parameter, find_parameter};

/// How often the file is read again and the progress redrawn.
const TICK: Duration = Duration::from_millis(200);

static FULL_SCREEN: AtomicBool = AtomicBool::new(false);

pub(super) fn run(arguments: Explore, console: &Console) -> Result<Status> {
    ensure!(
        is_capable(stdout()) && stdin().is_terminal(),
        "`explore` needs a terminal (with Docker, add -it); \
         in a script, use `tamtl sweep FILE --vary NAME=A..B`"
    );
    ensure!(
        !is_stdin(&arguments.file) && (arguments.file.is_file() || !arguments.file.exists()),
        "`explore` watches its model for changes, so the model must be a file"
    );
    let document = Document::open(arguments.file, &arguments.values)?;
    let (meter, (sender, events)) = (Meter::new(console.verbose), channel());
    let mut setup = gather_setup(&arguments.values, &arguments.search);
    setup.settings.progress = Some(meter.listener());
    if let Ok(file) = document.parse(&[]) {
        for (name, _) in &setup.overrides.constants {
            let is_constant = find_parameter(&file, name)? != Parameter::Bound;
            ensure!(is_constant, "the bound is not a constant; give it with --bound");
        }
    }
    let worker = Worker::start(sender.clone(), meter.clone())?;
    let mut app = App::new(Session::new(document, setup, worker), meter, console.colour);
    let outcome = interact(&mut app, sender, &events);
    restore_terminal();
    outcome.context("cannot use the terminal")?;
    console.print(export::write_farewell(&app.session))?;
    Ok(Status::Passed)
}

fn interact(app: &mut App, sender: Sender<Wakeup>, events: &Receiver<Wakeup>) -> Result<()> {
    let stop = interrupt::defer();
    FULL_SCREEN.store(true, Ordering::SeqCst);
    terminal::enable_raw_mode()?;
    execute!(stdout(), terminal::EnterAlternateScreen, event::EnableBracketedPaste)?;
    let mut screen = Terminal::new(CrosstermBackend::new(stdout()))?;
    std::thread::Builder::new()
        .spawn(move || while sender.send(Wakeup::Input(event::read())).is_ok() {})?;
    let mut last_read = Instant::now();
    while !app.quit && !stop.is_raised() {
        screen.draw(|frame| view::draw(frame, app))?;
        // Whatever has queued up is handled before the next drawing, so held keys do not lag.
        for event in events.recv_timeout(TICK).into_iter().chain(events.try_iter()) {
            match event {
                Wakeup::Input(input) => keys::handle(app, input?),
                Wakeup::News(news) => app.hear(news),
            }
        }
        if last_read.elapsed() >= TICK {
            app.reload();
            last_read = Instant::now();
        }
    }
    Ok(())
}

/// Does nothing unless the screen has been taken over. Any thread may call it.
pub(super) fn restore_terminal() {
    if !FULL_SCREEN.swap(false, Ordering::SeqCst) {
        return;
    }
    terminal::disable_raw_mode().ok();
    // Not through `stdout()`: a thread that is stuck in a write holds its lock.
    let own = std::os::fd::AsFd::as_fd(&stdout()).try_clone_to_owned();
    if let Ok(mut out) = own.map(std::fs::File::from) {
        let mut bytes = Vec::new();
        execute!(bytes, event::DisableBracketedPaste, terminal::LeaveAlternateScreen, cursor::Show)
            .and_then(|()| out.write_all(&bytes))
            .ok();
    }
}
