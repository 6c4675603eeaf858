//! `tamtl explore`: a full-screen view in which verdicts follow the values.

mod app;
mod details;
mod keys;
mod prompt;
mod steps;
mod view;

use std::io::{IsTerminal, Write, stdin, stdout};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;
use ratatui::crossterm::{cursor, event, execute, terminal};

use self::app::App;
use super::arguments::Explore;
use super::console::{Console, is_capable};
use super::interrupt;
use super::live::{self, News, TICK, export};
use super::progress::Meter;
use crate::report::Status;

/// What wakes the thread that draws the screen.
enum Wakeup {
    Input(std::io::Result<event::Event>),
    News(News),
}

static FULL_SCREEN: AtomicBool = AtomicBool::new(false);

pub(super) fn run(arguments: Explore, console: &Console) -> Result<Status> {
    ensure!(
        is_capable(stdout()) && stdin().is_terminal(),
        "`explore` needs a terminal (with Docker, add -it); \
         in a script, use `tamtl sweep FILE --vary NAME=A..B`"
    );
    let (meter, (sender, events)) = (Meter::new(console.verbose), channel());
    let theirs = sender.clone();
    let tell = move |news| drop(theirs.send(Wakeup::News(news)));
    let mut app = App::new(live::open("explore", arguments, &meter, tell)?, meter, console.colour);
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
