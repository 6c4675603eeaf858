//! What the clocks read anywhere along a run.

use super::grid::{Grid, HalfTick};
use super::reading::{LARGEST, Reading};
use super::walk::{Orbit, walk};
use super::walker::Walker;
use crate::base::Arena;
use crate::evidence::trace::{Run, State};
use crate::model::{ClockId, System};

/// For each clock, the states that set it, start it or stop it.
pub(super) struct ClockLog {
    grid: Grid,
    entries: Arena<ClockId, Vec<LogEntry>>,
    orbit: Option<Orbit>,
}

struct LogEntry {
    state: u128,
    place: HalfTick,
    reading: Reading,
}

impl LogEntry {
    fn value_at(&self, place: HalfTick) -> HalfTick {
        self.reading.after(Reading::fixed(place - self.place)).value
    }
}

impl ClockLog {
    /// `run` has passed replay.
    pub fn new(system: &System, run: &Run, grid: Grid) -> ClockLog {
        let start = Walker::new(system, grid, run.states[0].clone());
        let mut entries =
            start.clocks.map(|_, &reading| vec![LogEntry { state: 0, place: 0, reading }]);
        let orbit = walk(system, run, grid, |stay| {
            let place = stay.walker.entered;
            for (clock, &reading) in stay.walker.clocks.iter() {
                let follows = |it: &LogEntry| {
                    (it.value_at(place), it.reading.rate) == (reading.value, reading.rate)
                };
                if !entries[clock].last().is_some_and(follows) {
                    entries[clock].push(LogEntry { state: stay.number, place, reading });
                }
            }
        });
        ClockLog { grid, entries, orbit: orbit.ok().flatten() }
    }

    /// What `clock` reads on entering state number `state` of the unrolled run.
    pub fn reading(&self, run: &Run, clock: ClockId, state: u128) -> Reading {
        let logged = |state: u128| {
            let entries = &self.entries[clock];
            let entry = &entries[entries.partition_point(|it| it.state <= state) - 1];
            let value = entry.value_at(self.grid.place(run.entry(state).time));
            Reading { value, drift: 0, ..entry.reading }
        };
        let Some(Orbit { steady, round, .. }) = self.orbit.filter(|it| state > it.steady) else {
            return logged(state);
        };
        let (rounds, first) = ((state - steady) / round, steady + (state - steady) % round);
        let (early, next) = (logged(first), logged(first + round));
        let gained =
            (next.value - early.value).saturating_mul(rounds as i128).clamp(-LARGEST, LARGEST);
        early + Reading::fixed(gained)
    }

    pub fn walker<'a>(&self, system: &'a System, run: &Run, state: u128) -> Walker<'a> {
        let clocks = self.entries.map(|clock, _| self.reading(run, clock, state));
        let entry = run.entry(state);
        Walker::enter(
            system,
            self.grid,
            State { time: entry.time, ..run.state(entry).clone() },
            clocks,
        )
    }
}
