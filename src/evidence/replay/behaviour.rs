//! A run that has passed replay, and what can be asked of it.

use std::ops::Range;
use std::sync::OnceLock;

use super::defect::cite;
use super::formula::Truths;
use super::grid::{NEVER, Place, is_instant};
use super::signal::Signal;
use super::temporal::{Budget, OverBudget};
use super::{Defect, Rule, shape, walk};
use crate::base::{Arena, Direction, Interval, Time};
use crate::evidence::trace::{Run, State};
use crate::model::{ClockId, FormulaId, System};

/// How many flips of formulas one replay may read: about a second, and half a gigabyte at worst.
const MAX_FLIPS: i128 = 32_000_000;

/// A run that is known to be a behaviour of its system. Every answer is exact, and speaks of the
/// whole infinite behaviour.
pub(crate) struct Behaviour<'a> {
    truths: Truths<'a>,
    /// The indices of the states that reset each clock.
    resets: OnceLock<Arena<ClockId, Vec<usize>>>,
}

impl<'a> Behaviour<'a> {
    /// Checks `run` against every rule of the language and every assumption.
    pub fn replay(system: &'a System, run: &'a Run) -> Result<Behaviour<'a>, Defect> {
        Behaviour::replay_for(system, run, system.properties.values().map(|it| it.formula))
    }

    /// The same, where only `asked` and their operands will be asked about. They are evaluated
    /// now, while a run that is too large for them can still be refused.
    pub(super) fn replay_for(
        system: &'a System,
        run: &'a Run,
        asked: impl IntoIterator<Item = FormulaId>,
    ) -> Result<Behaviour<'a>, Defect> {
        let truths = Truths::new(system, run, shape::check(system, run)?);
        walk::check(&truths)?;
        let behaviour = Behaviour { truths, resets: OnceLock::new() };
        let mut budget = Budget(MAX_FLIPS);
        let mut evaluate = |formula| match behaviour.truths.signal(formula, &mut budget) {
            Ok(_) => Ok(()),
            Err(OverBudget) => Err(Defect::new(
                Rule::Size,
                "the trace is too large to replay: the formulas change too often along it",
            )),
        };
        for assumption in &system.assumptions {
            evaluate(assumption.formula)?;
            if let Some(time) = behaviour.find(assumption.formula, false) {
                let name = cite(system, &assumption.name, assumption.span);
                let message = format!("the assumption {name} is false");
                return Err(Defect::new(Rule::Assumption, message).at(time));
            }
        }
        asked.into_iter().try_for_each(evaluate)?;
        Ok(behaviour)
    }

    pub fn system(&self) -> &'a System {
        self.truths.system
    }

    pub fn run(&self) -> &'a Run {
        self.truths.run
    }

    /// An early, round instant at which `formula` has this truth value, if there is any.
    pub fn find(&self, formula: FormulaId, truth: bool) -> Option<Time> {
        let first = self.signal(formula).stretches(truth, 0..NEVER).next()?;
        Some(self.round_instant(self.truths.grid.interval(first)))
    }

    /// The start of `interval` if that belongs to it, and otherwise a round instant soon after.
    pub fn round_instant(&self, interval: Interval) -> Time {
        let (system, Interval { low, high, .. }) = (self.system(), interval);
        let soon = [system.delta, system.step, system.step / 2];
        std::iter::once(low)
            .chain(soon.into_iter().map(|unit| unit * (low.in_units_of(unit) + 1)))
            .find(|&time| interval.contains(time))
            .unwrap_or_else(|| (low + high.unwrap_or(low)) / 2)
    }

    pub fn holds_at(&self, formula: FormulaId, time: Time) -> bool {
        self.signal(formula).at(self.truths.grid.place(time))
    }

    /// The longest intervals within `[0, until]` on which `formula` holds, in order.
    pub fn truth(&self, formula: FormulaId, until: Time) -> Vec<Interval> {
        self.stretches(formula, true, Interval::closed(Time::ZERO, until)).collect()
    }

    /// The longest intervals within `window` on which `formula` has this truth value, in order.
    /// An unbounded window may hold infinitely many.
    pub fn stretches(
        &self,
        formula: FormulaId,
        truth: bool,
        window: Interval,
    ) -> impl Iterator<Item = Interval> {
        let grid = self.truths.grid;
        let stretches = self.signal(formula).stretches(truth, grid.places(window));
        stretches.filter_map(move |places| grid.interval(places).meet(window))
    }

    /// The first of those intervals, or, looking back through a bounded window, the last.
    pub fn nearest_stretch(
        &self,
        formula: FormulaId,
        truth: bool,
        window: Interval,
        direction: Direction,
    ) -> Option<Interval> {
        if direction == Direction::Future {
            return self.stretches(formula, truth, window).next();
        }
        let (grid, signal) = (self.truths.grid, self.signal(formula));
        let last = grid.places(window).end - 1;
        let mut stretch = signal.stretch_around(last);
        if signal.at(last) != truth {
            stretch = signal.stretch_around(Some(stretch.start - 1).filter(|&it| it >= 0)?);
        }
        grid.interval(stretch).meet(window)
    }

    /// The listed states that have begun by `time`, each at its latest beginning, latest first.
    pub fn history(&self, time: Time) -> impl Iterator<Item = (Time, &'a State)> {
        let Truths { run, grid, ref places, .. } = self.truths;
        self.looking_back(grid.place(time)).into_iter().flat_map(move |(indices, shift)| {
            indices.rev().map(move |index| (grid.time(places[index] + shift), &run.states[index]))
        })
    }

    /// The state that holds at `time`. Its own `time` is that of the loop's first turn.
    pub fn state_at(&self, time: Time) -> &'a State {
        self.history(time).next().map_or(&self.run().states[0], |(_, state)| state)
    }

    /// What `clock` reads at `time` for a guard: before any reset at that instant.
    pub fn clock_before(&self, clock: ClockId, time: Time) -> Time {
        let place = self.truths.grid.place(time);
        time - self.last_reset(clock, place - Place::from(is_instant(place)))
    }

    fn last_reset(&self, clock: ClockId, place: Place) -> Time {
        let resets = self.resets.get_or_init(|| {
            let (system, mut resets) = (self.system(), self.system().clocks.map(|_, _| Vec::new()));
            for (index, state) in self.run().states.iter().enumerate() {
                let reset = state.edges.iter().flat_map(|&edge| system.edge(edge).reset_clocks());
                reset.for_each(|clock| resets[clock].push(index));
            }
            resets
        });
        let resets = &resets[clock];
        let last = self.looking_back(place).into_iter().find_map(|(indices, shift)| {
            let last = resets[..resets.partition_point(|&index| index < indices.end)].last()?;
            indices.contains(last).then(|| self.truths.places[*last] + shift)
        });
        self.truths.grid.time(last.unwrap_or(0))
    }

    /// The indices of the states that have begun by `place`, with how far their latest beginning
    /// lies after their first: those of this turn of the loop, of the turn before, and of the prefix.
    fn looking_back(&self, place: Place) -> [(Range<usize>, Place); 3] {
        let Truths { ref places, loop_index, period, .. } = self.truths;
        let shift =
            places.get(loop_index).map_or(0, |start| (place - start).max(0) / period * period);
        let begun = places.partition_point(|&start| start <= place - shift);
        let prefix = loop_index.min(begun);
        let turn_before = if shift > 0 { begun..places.len() } else { 0..0 };
        [(prefix..begun, shift), (turn_before, shift - period), (0..prefix, 0)]
    }

    fn signal(&self, formula: FormulaId) -> &Signal {
        match self.truths.signal(formula, &mut Budget(i128::MAX)) {
            Ok(signal) => signal,
            Err(OverBudget) => unreachable!("no memory holds that many flips"),
        }
    }
}
