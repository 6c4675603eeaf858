//! The end of a run that is still being made: a state, its clocks, and the present time.
//!
//! Each move is judged by the code that replays whole runs, at a cost that does not depend on the
//! length of the run. The grid becomes finer as the times ask for it.

use super::behaviour::find_already_false;
use super::condition::Values;
use super::defect::cite_edge;
use super::grid::Grid;
use super::obstacle::Obstacle;
use super::reading::{LARGEST, Reading, Rounds};
use super::walker::Walker;
use super::{Defect, Rule};
use crate::base::{Arena, Time};
use crate::evidence::trace::{Position, State};
use crate::model::{AutomatonId, ClockId, EdgeRef, FormulaId, System};

#[derive(Clone)]
pub(crate) struct Configuration {
    pub(super) grid: Grid,
    pub state: State,
    /// As they read when the state was entered.
    clocks: Arena<ClockId, Reading>,
    /// The state has lasted until now.
    pub time: Time,
}

impl Configuration {
    /// `start` at time 0. It is not checked: waiting for no time does that.
    pub fn new(system: &System, start: State) -> Result<Configuration, Defect> {
        Ok(Configuration::of(Walker::new(system, Grid::new(system, std::iter::empty())?, start)))
    }

    fn of(Walker { grid, state, clocks, .. }: Walker) -> Configuration {
        Configuration { grid, time: state.time, state, clocks }
    }

    pub(super) fn walker<'a>(&self, system: &'a System) -> Walker<'a> {
        let Configuration { grid, state, clocks, .. } = self.clone();
        let entered = grid.place(state.time);
        Walker { system, grid, state, entered, clocks, rounds: Rounds::default() }
    }

    /// The same start with signals that keep its invariants, if there are any.
    pub fn with_fitting_signals(self, system: &System) -> Configuration {
        let walker = self.walker(system);
        let now = walker.at(self.time);
        let mut store = now.store();
        if now.choose_signals(&[], &mut store).is_err() {
            return self;
        }
        let start = State { values: store.values.into_owned(), ..self.state };
        Configuration::of(Walker::new(system, self.grid, start))
    }

    /// The same state at `time`, whether or not it may last that long.
    fn move_to(&self, time: Time) -> Result<Configuration, Defect> {
        if time < self.time {
            let message = format!("the time is already {}, which is after {time}", self.time);
            return Err(Defect::new(Rule::Shape, message));
        }
        let refine = || {
            let (grid, factor) = self.grid.refine(time)?;
            let scale = |it: &Reading| {
                let value = it.value.checked_mul(factor).filter(|it| it.abs() < LARGEST)?;
                Some(Reading { value, ..*it })
            };
            let clocks = self.clocks.values().map(scale).collect::<Option<_>>()?;
            Some(Configuration { grid, state: self.state.clone(), clocks, time })
        };
        refine().ok_or_else(|| {
            Defect::new(Rule::Size, format!("the time {time} is too late or too fine for a trace"))
        })
    }

    pub fn wait(&self, system: &System, until: Time) -> Result<Configuration, Defect> {
        let later = self.move_to(until)?;
        let walker = later.walker(system);
        walker.stay(Some(later.grid.place(until) - walker.entered)).map(|()| later)
    }

    /// Waits until `time`, where `edges` fire and the signals take their values from `wanted`. With
    /// none, they change only if an invariant asks for that.
    pub fn fire(
        &self,
        system: &System,
        time: Time,
        edges: &[EdgeRef],
        wanted: Option<&Values>,
    ) -> Result<Configuration, Defect> {
        let walker = self.move_to(time)?.walker(system);
        let now = walker.at(time);
        let fitting = wanted.is_none().then(|| {
            let mut store = now.fire(edges).ok()?;
            now.choose_signals(edges, &mut store).ok().map(|()| store.values.into_owned())
        });
        let fitting = fitting.flatten();
        let wanted = wanted.or(fitting.as_ref()).unwrap_or(&self.state.values);
        let next = walker.advance(time, edges, wanted)?;
        next.stay(Some(0)).map(|()| Configuration::of(next))
    }

    /// The error that trying `edges` meets now, if any; with no edges, that of an invariant.
    pub fn describe_abort(&self, system: &System, edges: &[EdgeRef]) -> Option<String> {
        let walker = self.walker(system);
        let now = walker.at(self.time);
        now.abort(edges).filter(|_| system.dialect.aborts()).map(|it| now.describe(it))
    }

    /// What the clocks read at `time`: now, or earlier in this state.
    pub fn clocks(&self, system: &System, time: Time) -> Arena<ClockId, Time> {
        let waited = Reading::fixed(self.grid.place(time) - self.grid.place(self.state.time));
        system.clocks.map(|id, _| self.grid.time(self.clocks[id].after(waited).value))
    }

    /// A sentence on what each of `edges` lacks now. It comes with whether it can fire later.
    pub fn describe_needs(&self, system: &System, edges: &[(EdgeRef, bool)]) -> Vec<String> {
        let walker = self.walker(system);
        let now = walker.at(self.time);
        let offers = now.offers().unwrap_or_default();
        let describe = |&(edge, fires_later): &(EdgeRef, bool)| {
            let need = match now.open(edge) {
                Err(obstacle @ Obstacle::Elsewhere(_)) => return now.describe(obstacle),
                Err(Obstacle::FalseGuard(_, guard)) if fires_later => now.need_guard(guard),
                _ => now.need(edge, &offers),
            };
            format!("{} waits {need}", cite_edge(system, edge))
        };
        edges.iter().map(describe).collect()
    }

    /// A sentence on what each of `automata` waits for, and one on what limits the delay.
    pub fn describe_standstill(&self, system: &System, automata: &[AutomatonId]) -> Vec<String> {
        let walker = self.walker(system);
        let now = walker.at(self.time);
        let offers = now.offers().unwrap_or_default();
        let waits = automata.iter().map(|&it| now.wait_of(it, &offers));
        waits.chain(walker.at(self.time).deadline().map(|(_, sentence)| sentence)).collect()
    }

    /// The first time from now to `until` at which a query's condition is false in this state.
    pub fn find_false(&self, system: &System, condition: FormulaId, until: Time) -> Option<Time> {
        let walker = self.walker(system);
        let places = self.grid.place(self.time)..self.grid.place(until) + 1;
        let mut stretches = walker.sweep(places, |now| {
            now.valuation().holds(condition) == Ok(false) && now.check_invariants().is_ok()
        });
        let (_, places) = stretches.find(|(is_false, _)| *is_false)?;
        Some(self.grid.time(places.start).min(until))
    }

    /// For each of `formulas`, a position at which it is false whatever follows. `states` are those
    /// that led here, from number `first` on. Unless that is 0, the formulas see only those after it.
    pub fn find_already_false(
        &self,
        system: &System,
        (mut states, first): (Vec<State>, usize),
        formulas: &[FormulaId],
    ) -> Vec<Option<Position>> {
        if first > 0 {
            states.insert(0, State { time: Time::ZERO, ..states[0].clone() });
        }
        let (unseen, shift) = if first > 0 { (2, first as u128 - 1) } else { (0, 0) };
        let found = find_already_false(system, self.grid, (states, unseen), self.time, formulas);
        let shifted = |it: Position| Position { state: it.state + shift, ..it };
        found.into_iter().map(|it| it.map(shifted)).collect()
    }
}
