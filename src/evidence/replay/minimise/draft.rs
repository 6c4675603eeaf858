//! A run in the form in which it is easiest to edit, and the shortest way to write it down.

use crate::base::Time;
use crate::evidence::trace::{Ending, Run, State};
use crate::model::System;

#[derive(Clone, PartialEq, Eq)]
pub(super) struct EditableRun {
    pub states: Vec<State>,
    /// The index of the first state that repeats; the number of states if none does.
    pub first: usize,
    /// When that state comes round again, or else when the run ends.
    pub end: Time,
    /// Only its kind counts, and not its times.
    ending: Ending,
}

impl EditableRun {
    pub fn new(run: Run) -> EditableRun {
        let end = run.repeated().first().map_or(run.loop_start(), |it| it.time + run.period());
        EditableRun { first: run.loop_index(), end, states: run.states, ending: run.ending }
    }

    pub fn finish(&self, system: &System) -> Run {
        let (index, end, states) = (self.first, self.end, self.states.clone());
        let ending = match (self.ending.clone(), states.get(index)) {
            (Ending::Loop { .. }, Some(first)) => {
                Ending::Loop { index, start: first.time, period: end - first.time }
            }
            (Ending::Loop { .. }, None) => Ending::Loop {
                index,
                start: states[index - 1].time + system.pace(),
                period: system.pace(),
            },
            (Ending::Stop { attained, .. }, _) => Ending::Stop { time: end, attained },
            (Ending::Abort { edges, .. }, _) => Ending::Abort { time: end, edges },
        };
        Run { states, ending }
    }

    pub fn loops(&self) -> bool {
        matches!(self.ending, Ending::Loop { .. })
    }

    /// The time of the state at `index`; one past the last is the end.
    pub fn time_of(&self, index: usize) -> Time {
        self.states.get(index).map_or(self.end, |state| state.time)
    }

    /// How long a turn takes, or else the whole run.
    pub fn period(&self) -> Time {
        self.end - self.states.get(self.first).map_or(Time::ZERO, |state| state.time)
    }

    /// Keeps the states up to `last`, and repeats those from `first` on.
    pub fn cut(&self, last: usize, first: usize, end: Time) -> EditableRun {
        EditableRun {
            states: self.states[..=last].to_vec(),
            first,
            end,
            ending: self.ending.clone(),
        }
    }

    /// The same run, in which every listed state is a change, and the loop is as short as it can be
    /// and starts as early as it can.
    pub fn normalised(mut self, system: &System) -> EditableRun {
        let period = self.period();
        let repeats = self.first < self.states.len();
        // After one shift the loop's first state has the same predecessor on every turn.
        if repeats {
            self.states.push(State { time: self.end, ..self.states[self.first].clone() });
            self.first += 1;
        }
        let is_idle = |pair: &&[State]| !pair[1].differs_from(&pair[0]);
        self.first -= self.states[..self.first].windows(2).filter(is_idle).count();
        self.states.dedup_by(|state, before| !state.differs_from(before));
        if self.first < self.states.len() {
            self.shorten_loop(period);
        } else if self.loops() {
            self.end = self.states[self.first - 1].time + system.pace();
        }
        self
    }

    fn shorten_loop(&mut self, mut period: Time) {
        let EditableRun { states, first, .. } = self;
        let repeated = &states[*first..];
        let turns = (2..=repeated.len()).rev().find(|&turns| {
            let (length, period) = (repeated.len() / turns, period / turns as i128);
            repeated.len().is_multiple_of(turns)
                && repeated.iter().zip(&repeated[length..]).all(|(a, b)| recurs(a, b, period))
        });
        if let Some(turns) = turns {
            states.truncate(*first + repeated.len() / turns);
            period = period / turns as i128;
        }
        while *first > 1 && recurs(&states[*first - 1], &states[states.len() - 1], period) {
            states.pop();
            *first -= 1;
        }
        self.end = self.states[self.first].time + period;
    }
}

fn recurs(state: &State, later: &State, period: Time) -> bool {
    (&state.edges, &state.locations, &state.values)
        == (&later.edges, &later.locations, &later.values)
        && state.time + period == later.time
}
