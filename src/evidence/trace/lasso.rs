//! A behaviour as a list of changes, of which the last ones repeat for ever.

use crate::base::{Arena, Time};
use crate::model::{AutomatonId, EdgeRef, LocationId, System, VariableId};

/// A candidate behaviour. Only replay says whether it is one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    /// Time 0 and every change before `loop_start + period`, by rising time.
    pub states: Vec<State>,
    /// Above 0. The changes from here on repeat every `period`; there may be none.
    pub loop_start: Time,
    pub period: Time,
}

/// A change, and the values that hold from it until the next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct State {
    pub time: Time,
    /// The edges that fire, in the order of their automata.
    pub edges: Vec<EdgeRef>,
    pub locations: Arena<AutomatonId, LocationId>,
    pub values: Arena<VariableId, i64>,
}

impl Run {
    /// The index of the first state that repeats; the number of states if none does.
    pub fn loop_index(&self) -> usize {
        self.states.partition_point(|state| state.time < self.loop_start)
    }

    /// How long the prefix and one turn of the loop take.
    pub fn length(&self) -> Time {
        self.loop_start + self.period
    }

    /// The same behaviour, with its loop starting just `margin` later than it could at the soonest.
    pub fn started_early(&self, margin: Time) -> Run {
        let prefix_end = self.states[self.loop_index() - 1].time;
        let (soonest, period) = match self.states[self.loop_index()..].last() {
            Some(last) => (prefix_end.max(last.time - self.period), self.period),
            None => (prefix_end, margin),
        };
        Run { loop_start: self.loop_start.min(soonest + margin), period, ..self.clone() }
    }

    /// The time of the last state, unless the changes go on for ever.
    pub fn final_change(&self) -> Option<Time> {
        self.states.last().map(|state| state.time).filter(|&time| time < self.loop_start)
    }

    /// The states from `from` on with their times, turn after turn, starting with the first at or
    /// after `from`. Unless the loop is empty there is no end to them.
    pub fn unroll(&self, from: Time) -> impl Iterator<Item = (Time, &State)> {
        let (prefix, repeated) = self.states.split_at(self.loop_index());
        let first_turn = (from - self.loop_start).in_units_of(self.period).max(0);
        let turns = (first_turn..).take_while(|_| !repeated.is_empty()).flat_map(move |turn| {
            repeated.iter().map(move |state| (state.time + self.period * turn, state))
        });
        let prefix = prefix.iter().map(|state| (state.time, state));
        prefix.chain(turns).skip_while(move |&(time, _)| time < from)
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
