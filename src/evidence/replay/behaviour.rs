//! A run that has passed replay, and what can be asked of it.

use std::sync::OnceLock;

use super::clocks::ClockLog;
use super::defect::cite;
use super::formula::{Holds, Truths, channels};
use super::grid::{Grid, NEVER};
use super::signal::Signal;
use super::temporal::{FlipBudget, OverBudget};
use super::timeline::Timeline;
use super::truth::round_position;
use super::walker::Walker;
use super::{Defect, Rule, shape, walk};
use crate::base::{Arena, Time};
use crate::evidence::trace::{Ending, Position, Run, State};
use crate::model::{ChannelId, ClockId, FormulaId, Property, PropertyKind, System};

/// How many flips of formulas one replay may read: about a second, and half a gigabyte at worst.
const MAX_FLIPS: i128 = 32_000_000;

/// A run that is known to keep the rules of its system: as a rule a behaviour, but for a query any
/// run. Every answer is exact, and speaks of the whole run, however long.
pub(crate) struct Behaviour<'a> {
    pub(super) truths: Truths<'a>,
    is_behaviour: bool,
    /// For each formula, its value at the last position of each instant and in each gap.
    pub(super) lasting: Arena<FormulaId, OnceLock<Signal>>,
    /// Whether each formula reads clocks.
    pub(super) timed: OnceLock<Arena<FormulaId, bool>>,
    clocks: OnceLock<ClockLog>,
}

impl<'a> Behaviour<'a> {
    /// Checks that `run` is a behaviour: every rule of the language, and every assumption.
    pub fn replay(system: &'a System, run: &'a Run) -> Result<Behaviour<'a>, Defect> {
        let asked =
            system.properties.values().filter(|it| !matches!(it.kind, PropertyKind::Query(_)));
        Behaviour::replay_for(system, run, asked.map(|it| it.formula))
    }

    /// Checks that `run` is a behaviour, or for a query or an abort, a run.
    pub fn replay_as(
        system: &'a System,
        run: &'a Run,
        asked: &Property,
    ) -> Result<Behaviour<'a>, Defect> {
        match (asked.kind, &run.ending) {
            (PropertyKind::Query(_), _) | (_, Ending::Abort { .. }) => {
                Behaviour::replay_run(system, run)
            }
            _ => Behaviour::replay(system, run),
        }
    }

    /// Checks that `run` keeps the rules of the automata. It may end, and its loop may take no time.
    pub fn replay_run(system: &'a System, run: &'a Run) -> Result<Behaviour<'a>, Defect> {
        let grid = shape::check(system, run)?;
        let start = Walker::new(system, grid, run.states[0].clone());
        let aborts_at_once = run.states.len() == 1
            && run.ending == (Ending::Abort { time: Time::ZERO, edges: Vec::new() })
            && start.at(Time::ZERO).abort(&[]).is_some();
        if !aborts_at_once {
            walk::walk(system, run, grid, |_| {})?;
        }
        let timeline = Timeline::new(run, grid);
        grid.check_width(timeline.width.0)?;
        let behaviour = Behaviour {
            truths: Truths::new(system, timeline),
            is_behaviour: false,
            lasting: system.formulas.map(|_, _| OnceLock::new()),
            timed: OnceLock::new(),
            clocks: OnceLock::new(),
        };
        match run.ending {
            Ending::Abort { time, ref edges }
                if !edges.is_empty() && behaviour.abort(None).is_none() =>
            {
                let message = "the trace ends in an abort, but the edges that it names do not fail";
                Err(Defect::new(Rule::Edge, message).at(time))
            }
            _ => Ok(behaviour),
        }
    }

    /// As [`Behaviour::replay`], where only `asked` and their operands will be asked about. They
    /// are evaluated now, while a run that is too large for them can still be refused.
    pub(super) fn replay_for(
        system: &'a System,
        run: &'a Run,
        asked: impl IntoIterator<Item = FormulaId>,
    ) -> Result<Behaviour<'a>, Defect> {
        if !run.diverges() {
            let message = match run.ending {
                Ending::Loop { .. } => "the loop's period must be above 0",
                _ => "the trace ends, but a behaviour goes on for ever",
            };
            return Err(Defect::new(Rule::Shape, message));
        }
        let behaviour = Behaviour { is_behaviour: true, ..Behaviour::replay_run(system, run)? };
        walk::check_live(system, run)?;
        let mut budget = FlipBudget(MAX_FLIPS);
        let mut evaluate =
            |formula| match behaviour.truths.signal(formula, Holds::Surely, &mut budget) {
                Ok(_) => Ok(()),
                Err(OverBudget) => Err(Defect::new(
                    Rule::Size,
                    "the trace is too large to replay: the formulas change too often along it",
                )),
            };
        for assumption in &system.assumptions {
            evaluate(assumption.formula)?;
            if let Some(position) = behaviour.find(assumption.formula, false) {
                let name = cite(system, &assumption.name, assumption.span);
                let message = format!("the assumption {name} is false");
                return Err(Defect::new(Rule::Assumption, message).at(position.time));
            }
        }
        asked.into_iter().try_for_each(evaluate)?;
        Ok(behaviour)
    }

    /// Whether it was checked as a behaviour, and not only as a run.
    pub fn is_behaviour(&self) -> bool {
        self.is_behaviour
    }

    pub fn system(&self) -> &'a System {
        self.truths.system
    }

    pub fn run(&self) -> &'a Run {
        self.truths.timeline.run
    }

    pub(super) fn grid(&self) -> Grid {
        self.truths.timeline.grid
    }

    /// On a run that ends: a position at which `formula` is false whatever may follow. It need not
    /// find one where there is one.
    pub fn already_false(&self, formula: FormulaId) -> Option<Position> {
        let states = &self.run().states;
        let time = match self.run().ending {
            Ending::Loop { .. } => return None,
            Ending::Stop { attained: false, .. } => states.last()?.time,
            Ending::Stop { time, .. } | Ending::Abort { time, .. } => time,
        };
        find_already_false(self.system(), self.grid(), (states.clone(), 0), time, &[formula])[0]
    }

    /// The states that have begun by `position`, each listed one only once, latest first.
    pub fn past(&self, position: Position) -> impl Iterator<Item = Position> + use<'a> {
        let run = self.run();
        let (prefix, turn) = (run.loop_index() as u128, run.repeated().len() as u128);
        let begun = position.state + 1;
        let states = (0..prefix.min(begun)).chain(prefix.max(begun.saturating_sub(turn))..begun);
        states.rev().map(|state| run.entry(state))
    }

    /// The state that holds at `time`. Its own `time` is that of the loop's first turn.
    #[cfg(test)]
    pub fn state_at(&self, time: Time) -> &'a State {
        self.run().state(self.run().position(time))
    }

    /// The channels that the step into state number `state` of the unrolled run sends on.
    pub fn channel(&self, state: u128) -> Vec<ChannelId> {
        channels(self.system(), self.run(), state)
    }

    /// What the clocks read at `position`. Its time may be that at which its state is left.
    pub fn clocks(&self, position: Position) -> Arena<ClockId, Time> {
        self.system().clocks.map(|clock, _| self.clock(clock, position))
    }

    pub fn clock(&self, clock: ClockId, position: Position) -> Time {
        let reading = self.log().reading(self.run(), clock, position.state);
        let waited = position.time - self.run().entry(position.state).time;
        self.grid().time(reading.value) + waited * reading.rate.into()
    }

    /// The system as it enters state number `state` of the unrolled run.
    pub(super) fn walker(&self, state: u128) -> Walker<'a> {
        self.log().walker(self.system(), self.run(), state)
    }

    fn log(&self) -> &ClockLog {
        self.clocks.get_or_init(|| ClockLog::new(self.system(), self.run(), self.grid()))
    }
}

/// For each of `formulas`, a position at which it is false whatever follows `states` from `time` on.
/// Nothing is taken for granted about the states before number `first` either.
pub(super) fn find_already_false(
    system: &System,
    grid: Grid,
    (mut states, first): (Vec<State>, usize),
    time: Time,
    formulas: &[FormulaId],
) -> Vec<Option<Position>> {
    states.push(State { time, edges: Vec::new(), ..states[states.len() - 1].clone() });
    let open = Run { states, ending: Ending::Stop { time, attained: true } };
    let truths = Truths::with_open_ends(system, Timeline::new(&open, grid), first);
    let find = |&formula: &FormulaId| {
        let perhaps = truths.signal(formula, Holds::Perhaps, &mut FlipBudget(MAX_FLIPS)).ok()?;
        let stretch = truths.timeline.stretch(perhaps.stretches(false, 0..NEVER).next()?);
        Some(round_position(system, &open, stretch))
    };
    formulas.iter().map(find).collect()
}
