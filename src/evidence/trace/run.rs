//! A run as a list of states, and how it goes on after the last.

use std::ops::RangeInclusive;

use crate::base::{Arena, Time};
use crate::model::{AutomatonId, EdgeRef, LocationId, System, VariableId};

/// A candidate run. Only replay says whether it is one, and whether it is a behaviour.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    /// The start, and then each step in order. With no `delta`, times may repeat.
    pub states: Vec<State>,
    pub ending: Ending,
}

/// A step, and the values that hold from it until the next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct State {
    pub time: Time,
    /// The edges that fire, in the order of their automata.
    pub edges: Vec<EdgeRef>,
    pub locations: Arena<AutomatonId, LocationId>,
    pub values: Arena<VariableId, i64>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// `states[index..]` repeat every `period`, and `index` is above 0. If there are none, nothing
    /// changes any more and time passes for ever.
    ///
    /// With a `delta`, they are the states from `start` on, and all lie before `start + period`.
    /// With none, the first of them lies at `start`, the last may lie at `start + period`, and a
    /// query's `period` may be 0.
    Loop { index: usize, start: Time, period: Time },
    /// It waits in its last state until `time`, or, if that is not attained, until just before.
    Stop { time: Time, attained: bool },
    /// It waits until `time`, where trying `edges` meets an undefined term in another tool's
    /// dialect. With no edges, the term is in the query's condition or in an invariant.
    Abort { time: Time, edges: Vec<EdgeRef> },
}

/// A family of runs that end: those that take the loop of `lasso` any number of times, and then `exit`.
#[derive(Clone, Debug)]
pub(crate) struct Pump {
    pub lasso: Run,
    /// Their times, and `end`, are those that they have after one turn.
    pub exit: Vec<State>,
    pub end: Time,
}

/// A point of a run. Steps that share an instant make several positions with one time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Position {
    pub time: Time,
    /// Which state holds, counting on through the turns of the loop: see [`Run::listed`].
    pub state: u128,
}

impl Run {
    /// The run whose states from `start` on repeat every `period`.
    pub fn looping(states: Vec<State>, start: Time, period: Time) -> Run {
        let index = states.partition_point(|state| state.time < start);
        Run { states, ending: Ending::Loop { index, start, period } }
    }

    /// The index of the first state that repeats; the number of states if none does.
    pub fn loop_index(&self) -> usize {
        match self.ending {
            Ending::Loop { index, .. } => index,
            Ending::Stop { .. } | Ending::Abort { .. } => self.states.len(),
        }
    }

    /// The states that repeat.
    pub fn repeated(&self) -> &[State] {
        &self.states[self.loop_index()..]
    }

    /// When the loop starts, or else when the run ends.
    pub fn loop_start(&self) -> Time {
        let (Ending::Loop { start: time, .. }
        | Ending::Stop { time, .. }
        | Ending::Abort { time, .. }) = self.ending;
        time
    }

    /// How long a turn of the loop takes; 0 if the run ends.
    pub fn period(&self) -> Time {
        match self.ending {
            Ending::Loop { period, .. } => period,
            Ending::Stop { .. } | Ending::Abort { .. } => Time::ZERO,
        }
    }

    /// How long the prefix and one turn of the loop take, or the whole of a run that ends.
    pub fn length(&self) -> Time {
        self.loop_start() + self.period()
    }

    /// Whether time passes beyond every bound.
    pub fn diverges(&self) -> bool {
        self.period() > Time::ZERO
    }

    /// The same behaviour, with its loop starting just `margin` later than it could at the soonest.
    /// Only for a model with a `delta`.
    pub fn started_early(&self, margin: Time) -> Run {
        let prefix_end = self.states[self.loop_index() - 1].time;
        let (soonest, period) = match self.repeated().last() {
            Some(last) => (prefix_end.max(last.time - self.period()), self.period()),
            None => (prefix_end, margin),
        };
        Run::looping(self.states.clone(), self.loop_start().min(soonest + margin), period)
    }

    /// The time of the last state, unless the steps go on for ever.
    pub fn final_change(&self) -> Option<Time> {
        self.states.last().map(|state| state.time).filter(|_| self.repeated().is_empty())
    }

    /// The index into `states` of the state that is number `state` of the unrolled run.
    pub fn listed(&self, state: u128) -> usize {
        let (first, count) = (self.loop_index() as u128, self.repeated().len() as u128);
        match state.checked_sub(first) {
            Some(further) if count > 0 => (first + further % count) as usize,
            _ => state as usize,
        }
    }

    /// The state that holds at `position`. Its own `time` is that of the loop's first turn.
    pub fn state(&self, position: Position) -> &State {
        &self.states[self.listed(position.state)]
    }

    /// The position at which state number `state` of the unrolled run is entered.
    pub fn entry(&self, state: u128) -> Position {
        let listed = self.listed(state);
        let time = match (state - listed as u128) / self.repeated().len().max(1) as u128 {
            0 => self.states[listed].time,
            turns => self.states[listed].time + self.period() * turns as i128,
        };
        Position { time, state }
    }

    /// How many states of the unrolled run begin at a time that `is_early`, which holds of all
    /// times before `time` and of none after it. A loop that takes no time counts once.
    fn count_begun(&self, time: Time, is_early: impl Fn(Time) -> bool) -> u128 {
        let (prefix, repeated) = self.states.split_at(self.loop_index());
        let begun = |states: &[State], shift: Time| {
            states.partition_point(|state| is_early(state.time + shift)) as u128
        };
        let Some(first) = repeated.first().filter(|_| self.diverges()) else {
            return begun(&self.states, Time::ZERO);
        };
        // The last state of one turn may share its instant with the first of the next.
        let whole = ((time - first.time).in_units_of(self.period()) - 1).max(0);
        let partial = [whole, whole + 1].map(|turn| begun(repeated, self.period() * turn));
        begun(prefix, Time::ZERO) + whole as u128 * repeated.len() as u128 + partial[0] + partial[1]
    }

    /// The last position at `time`: the one from which time passes.
    pub fn position(&self, time: Time) -> Position {
        Position { time, state: self.count_begun(time, |it| it <= time).max(1) - 1 }
    }

    /// The states that have a position at `time`: each that is entered then, or else one.
    pub fn states_at(&self, time: Time) -> RangeInclusive<u128> {
        let last = self.position(time).state;
        self.count_begun(time, |it| it < time).min(last)..=last
    }

    /// The positions at `time`, in order.
    pub fn positions(&self, time: Time) -> impl DoubleEndedIterator<Item = Position> + use<> {
        self.states_at(time).map(move |state| Position { time, state })
    }

    /// The entries of the states from `from` on, turn after turn. There is no end to them if
    /// states repeat, unless the loop takes no time: then it is gone through once.
    pub fn entries(&self, from: Time) -> impl Iterator<Item = Position> {
        let is_endless = self.diverges() && !self.repeated().is_empty();
        let end = if is_endless { u128::MAX } else { self.states.len() as u128 };
        (self.count_begun(from, |it| it < from)..end).map(|state| self.entry(state))
    }

    /// The same states, with their times.
    pub fn unroll(&self, from: Time) -> impl Iterator<Item = (Time, &State)> {
        self.entries(from).map(|entry| (entry.time, self.state(entry)))
    }
}

impl State {
    /// Whether the two differ in nothing but time and inputs.
    pub fn is_alike(&self, other: &State, system: &System) -> bool {
        let mut variables = system.variables.iter().filter(|(_, it)| it.initial.is_some());
        self.locations == other.locations
            && variables.all(|(id, _)| self.values[id] == other.values[id])
    }

    /// Whether coming to this state from `before` is a change.
    pub fn differs_from(&self, before: &State) -> bool {
        !self.edges.is_empty() || self.locations != before.locations || self.values != before.values
    }
}
