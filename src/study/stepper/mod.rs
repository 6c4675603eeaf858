//! A run that is made step by step, behind `simulate`, `step` and the library.
//!
//! Guarantee: the run so far passes replay, and whatever fails changes nothing. What a move costs
//! does not depend on the length of the run. Like every stage, it needs a large stack.

mod breaches;
mod follow;
mod names;
mod needs;
mod random;
#[cfg(feature = "cli")]
mod retrace;
#[cfg(test)]
mod tests;
mod times;

use std::sync::{Arc, OnceLock};

pub(crate) use self::breaches::{Breach, Claim};
pub(crate) use self::follow::read_run;
pub(crate) use self::names::find_automaton;
pub(crate) use self::random::Outcome;
pub(crate) use self::times::{read_time, show_window};
use crate::base::{Arena, Time};
use crate::evidence::replay::{Configuration, Defect, Rule};
pub(crate) use crate::evidence::replay::{Step, Steps};
use crate::evidence::trace::{Ending, Run, State};
use crate::model::{ClockId, EdgeRef, System};

/// A run has at most this many moves, and its states take at most so many bytes.
const MOST_MOVES: usize = 1_000_000;
const MOST_BYTES: usize = 2 << 30;

/// Why a move was not made, as a clause.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Refused(pub String);

impl From<Defect> for Refused {
    fn from(defect: Defect) -> Refused {
        Refused(defect.to_string())
    }
}

#[derive(Clone)]
pub(crate) struct Stepper {
    system: Arc<System>,
    /// The start, and the end of each move: a step, a delay or a change of signals.
    frames: Vec<Frame>,
    steps: OnceLock<Steps>,
}

#[derive(Clone)]
struct Frame {
    here: Configuration,
    /// The frame that it goes on from: the one before, unless it amends a change.
    parent: Option<usize>,
    /// Which state of the run it is in.
    index: usize,
    abort: Option<Abort>,
    breaches: OnceLock<Vec<Breach>>,
}

/// The error that ends a run of another tool's model.
#[derive(Clone)]
pub(crate) struct Abort {
    pub edges: Vec<EdgeRef>,
    pub clause: String,
}

impl Stepper {
    /// Starts in the first initial locations with the least signals, if the invariants allow that.
    pub fn new(system: Arc<System>) -> Result<Stepper, Refused> {
        Stepper::start(system, None)
    }

    fn at(system: Arc<System>, start: Configuration) -> Result<Stepper, Refused> {
        let frames = vec![Frame::first(&system, start)?];
        Ok(Stepper { system, frames, steps: OnceLock::new() })
    }

    pub fn system(&self) -> &Arc<System> {
        &self.system
    }

    fn last(&self) -> &Frame {
        &self.frames[self.moves()]
    }

    /// How many moves [`Stepper::back`] can undo.
    pub fn moves(&self) -> usize {
        self.frames.len() - 1
    }

    /// Which state of the run holds now, counted from 0.
    pub fn index(&self) -> usize {
        self.last().index
    }

    pub fn time(&self) -> Time {
        self.last().here.time
    }

    /// Its own time is that of the last change.
    pub fn state(&self) -> &State {
        &self.last().here.state
    }

    pub fn clocks(&self) -> Arena<ClockId, Time> {
        self.last().here.clocks(&self.system, self.time())
    }

    pub fn abort(&self) -> Option<&Abort> {
        self.last().abort.as_ref()
    }

    /// The steps that can be taken now or after a delay. Users count them from 1.
    pub fn steps(&self) -> &Steps {
        self.steps.get_or_init(|| match self.abort() {
            Some(_) => Steps::default(),
            None => self.last().here.steps(&self.system),
        })
    }

    /// The frames that make up the run, the latest first.
    fn lineage(&self) -> impl Iterator<Item = &Frame> {
        std::iter::successors(Some(self.last()), |it| Some(&self.frames[it.parent?]))
    }

    /// The states of the run from number `first` on.
    pub fn states_from(&self, first: usize) -> Vec<State> {
        let mut frames = Vec::from_iter(self.lineage().take_while(|it| it.index >= first));
        frames.dedup_by_key(|it| it.index);
        frames.into_iter().rev().map(|it| it.here.state.clone()).collect()
    }

    /// The run so far.
    pub fn run(&self) -> Run {
        let ending = match self.abort() {
            Some(abort) => Ending::Abort { time: self.time(), edges: abort.edges.clone() },
            None => Ending::Stop { time: self.time(), attained: true },
        };
        Run { states: self.states_from(0), ending }
    }

    /// Takes the step with this number at `time`, or else as early as it can be taken.
    pub fn take(&mut self, number: usize, time: Option<Time>) -> Result<(), Refused> {
        self.present()?;
        let steps = &self.steps().list;
        let Some(step) = number.checked_sub(1).and_then(|it| steps.get(it)).cloned() else {
            return Err(Refused(match steps.len() {
                0 => "no step can be taken".into(),
                count => format!("there is no step {number}; the last is {count}"),
            }));
        };
        let time = time.unwrap_or_else(|| times::earliest(step.window[0], self.system.pace()));
        if !step.window.iter().any(|it| it.contains(time)) {
            let window = show_window(&step.window);
            return Err(Refused(format!("step {number} can be taken {window}, not at {time}")));
        }
        self.take_step(&step, time)
    }

    fn take_step(&mut self, step: &Step, time: Time) -> Result<(), Refused> {
        if step.aborts {
            return self.end_in_abort(&step.edges, time);
        }
        let next = self.present()?.fire(&self.system, time, &step.edges, None)?;
        self.push(self.moves(), next, true, None)
    }

    fn end_in_abort(&mut self, edges: &[EdgeRef], time: Time) -> Result<(), Refused> {
        let here = self.present()?.wait(&self.system, time)?;
        let clause = here.describe_abort(&self.system, edges);
        let clause = clause.ok_or_else(|| Refused(format!("nothing fails at {time}")))?;
        self.push(self.moves(), here, false, Some(Abort { edges: edges.to_vec(), clause }))
    }

    /// Lets time pass until `time`.
    pub fn wait_until(&mut self, time: Time) -> Result<(), Refused> {
        let here = self.present()?;
        let later = here.wait(&self.system, time).map_err(|defect| {
            let is_late = defect.rule == Rule::Invariant;
            match is_late.then(|| here.describe_standstill(&self.system, &[]).pop()).flatten() {
                Some(deadline) => {
                    Refused(deadline.replacen('T', "t", 1).trim_end_matches('.').into())
                }
                None => defect.into(),
            }
        })?;
        self.push(self.moves(), later, false, None)
    }

    /// Changes signals together, at `time` or else now. Before anything has happened, this chooses how
    /// the run starts, so it may also name an automaton and one of its initial locations. With a
    /// `delta`, it joins a change that has been made at the same instant.
    pub fn set(&mut self, settings: &[(&str, &str)], time: Option<Time>) -> Result<(), Refused> {
        let (system, time) = (self.system.clone(), time.unwrap_or(self.time()));
        let mut state = self.present()?.state.clone();
        let is_tie = time == state.time && time == self.time();
        for &(name, value) in settings {
            names::assign(&system, &mut state, (name, value), is_tie && self.index() == 0)?;
        }
        let before = self.lineage().find(|it| it.is_entry(self));
        match before.and_then(|it| it.parent) {
            _ if state == *self.state() => self.wait_until(time),
            None if is_tie => {
                self.frames.push(Frame::first(&system, Configuration::new(&system, state)?)?);
                self.steps.take();
                Ok(())
            }
            Some(parent) if is_tie && !system.steps_may_tie() => {
                let before = &self.frames[parent].here;
                if state.edges.is_empty() && state.values == before.state.values {
                    return self.push(parent, before.wait(&system, time)?, false, None);
                }
                let next = before.fire(&system, time, &state.edges, Some(&state.values))?;
                self.push(parent, next, true, None)
            }
            _ => self.enter(&State { time, edges: Vec::new(), ..state }),
        }
    }

    /// Makes the change that leads to `state`.
    fn enter(&mut self, state: &State) -> Result<(), Refused> {
        let State { time, edges, values, .. } = state;
        // With a `delta`, a change of nothing would keep the next one waiting.
        if edges.is_empty() && *values == self.state().values && !self.system.steps_may_tie() {
            return self.wait_until(*time);
        }
        let next = self.present()?.fire(&self.system, *time, edges, Some(values))?;
        self.push(self.moves(), next, true, None)
    }

    /// Undoes the last `count` moves.
    pub fn back(&mut self, count: usize) -> Result<(), Refused> {
        match self.moves() {
            moves if count <= moves => {
                self.keep(moves - count);
                Ok(())
            }
            0 => Err(Refused("this is the start, so there is nothing to undo".into())),
            moves => Err(Refused(format!("the start is only {moves} back"))),
        }
    }

    fn keep(&mut self, moves: usize) {
        self.frames.truncate(moves + 1);
        self.steps.take();
    }

    /// Where the run is, if it can go on.
    fn present(&self) -> Result<&Configuration, Refused> {
        match self.abort() {
            Some(_) => Err(Refused("the run has aborted, so it can only go back".into())),
            None => Ok(&self.last().here),
        }
    }

    fn push(
        &mut self,
        parent: usize,
        here: Configuration,
        is_change: bool,
        abort: Option<Abort>,
    ) -> Result<(), Refused> {
        let System { automata, variables, clocks, .. } = &*self.system;
        let bytes =
            size_of::<Frame>() + 4 * automata.len() + 8 * variables.len() + 48 * clocks.len();
        if self.moves() >= MOST_MOVES.min(MOST_BYTES / bytes) {
            return Err(Refused(format!(
                "a run of this model is limited to {} steps",
                self.moves()
            )));
        }
        let (index, parent) = (self.frames[parent].index + usize::from(is_change), Some(parent));
        self.frames.push(Frame { here, parent, index, abort, breaches: OnceLock::new() });
        self.steps.take();
        self.judge_now_and_then();
        Ok(())
    }
}

impl Frame {
    fn first(system: &System, here: Configuration) -> Result<Frame, Refused> {
        let abort = match here.wait(system, Time::ZERO) {
            Ok(_) => None,
            Err(defect) => Some(here.describe_abort(system, &[]).ok_or(defect)?),
        };
        let abort = abort.map(|clause| Abort { edges: Vec::new(), clause });
        Ok(Frame { here, parent: None, index: 0, abort, breaches: OnceLock::new() })
    }

    /// Whether its state begins with it.
    fn is_entry(&self, stepper: &Stepper) -> bool {
        self.parent.is_none_or(|it| stepper.frames[it].index < self.index)
    }
}
