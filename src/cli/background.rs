//! Runs solvers on a thread of their own, so that the command can answer a signal without them.

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use super::progress::Meter;
use crate::base::{Stop, spawn_detached};
use crate::verify::InternalError;

/// How often a waiting command redraws its progress and looks for a signal.
const TICK: Duration = Duration::from_millis(50);
/// How long stopped work may take to hand in its best result.
const GRACE: Duration = Duration::from_millis(600);

pub(super) struct Background<T> {
    news: Receiver<T>,
    stop: Stop,
    stopped: Option<Instant>,
    grace: Duration,
    meter: Meter,
}

/// What a wait ends with.
pub(super) enum Wait<T> {
    News(T),
    Quiet,
    /// The work has ended, or was stopped and has been given up on.
    Over,
}

/// Where the working thread sends its results.
pub(super) struct Outbox<T>(Sender<T>);

impl<T> Outbox<T> {
    pub fn send(&self, news: T) {
        // Sending fails only if the command has stopped waiting, which is no error.
        self.0.send(news).ok();
    }
}

impl<T: Send + 'static> Background<T> {
    pub fn start(
        stop: &Stop,
        meter: &Meter,
        work: impl FnOnce(&Outbox<T>, &Stop) + Send + 'static,
    ) -> Result<Background<T>, InternalError> {
        let ((sender, news), theirs) = (channel(), stop.clone());
        spawn_detached(move || work(&Outbox(sender), &theirs))
            .map_err(|error| InternalError(format!("cannot start a thread: {error}")))?;
        Ok(Background {
            news,
            stop: stop.clone(),
            stopped: None,
            grace: GRACE,
            meter: meter.clone(),
        })
    }

    /// For work that has more to do once it is stopped.
    pub fn with_grace(self, grace: Duration) -> Background<T> {
        Background { grace, ..self }
    }

    /// Waits for a moment, showing progress.
    pub fn wait(&mut self) -> Wait<T> {
        let outcome = match self.news.recv_timeout(TICK) {
            Ok(news) => Wait::News(news),
            Err(RecvTimeoutError::Disconnected) => Wait::Over,
            Err(RecvTimeoutError::Timeout) if self.is_overdue() => Wait::Over,
            Err(RecvTimeoutError::Timeout) => {
                self.meter.draw();
                return Wait::Quiet;
            }
        };
        self.meter.erase();
        outcome
    }

    fn is_overdue(&mut self) -> bool {
        self.stop.is_raised()
            && self.stopped.get_or_insert_with(Instant::now).elapsed() > self.grace
    }
}

impl<T: Send + 'static> Iterator for Background<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        loop {
            match self.wait() {
                Wait::News(news) => return Some(news),
                Wait::Quiet => {}
                Wait::Over => return None,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_that_ignores_the_stop_is_given_up_on() {
        let (stop, (release, blocked)) = (Stop::default(), channel::<()>());
        let work = Background::start(&stop, &Meter::default(), move |outbox, stop| {
            outbox.send("first");
            stop.raise();
            blocked.recv().ok();
            outbox.send("too late");
        });
        assert_eq!(work.unwrap().collect::<Vec<_>>(), ["first"]);
        drop(release);
    }
}
