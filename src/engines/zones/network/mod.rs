//! A system's automata, compiled for the search.
//!
//! Guarantee: the steps from a state are exactly those of the language, each with the clock
//! valuations from which it can be taken. It shares no code with replay. No constraint that it
//! makes compares two clocks: [`differences`] keeps those comparisons in the discrete state.

mod analysis;
mod compile;
mod conditions;
mod differences;
mod distance;
mod evaluate;
mod invariants;
mod lu;
mod sharing;
mod signals;
mod steps;
mod synchronise;

pub(super) use analysis::Analysis;
pub(super) use conditions::Conditions;
pub(super) use distance::Distances;
pub(super) use evaluate::{Evaluator, Scratch};
pub(super) use invariants::Invariant;
pub(super) use lu::Polarity;

use super::dbm::{Clock, Ticks};
use crate::base::{Arena, Halt, Id, Time};
use crate::model::{
    AutomatonId, ChannelId, ClockId, FormulaId, LocationId, Part, System, VariableId,
};
use compile::CompiledAutomaton;
use differences::Differences;

/// With larger constants, the sum of one for each clock could overflow.
const MOST_TICKS: Ticks = 1 << 50;

pub(super) struct Network<'a> {
    pub system: &'a System,
    pub analysis: Analysis,
    /// The time that one tick stands for.
    pub tick: Time,
    /// With a `delta`: the clock that measures the time since the last change, and `delta` itself.
    pub gap: Option<(Clock, Ticks)>,
    /// Whether steps shut each other out, so that guards are read negated too.
    pub has_priorities: bool,
    pub has_stopwatches: bool,
    has_urgent_edges: bool,
    /// Whether steps that meet an undefined term are listed, as faults.
    lists_faults: bool,
    automata: Arena<AutomatonId, CompiledAutomaton>,
    /// The automata that may receive on each channel.
    listeners: Arena<ChannelId, Vec<AutomatonId>>,
    differences: Differences,
    /// The slots of the signals that may change, with their least and greatest values.
    signals: Vec<(usize, i64, i64)>,
    /// The LU bounds that hold everywhere.
    lasting: Vec<(Clock, Ticks, Ticks)>,
}

/// What a question reads of a network.
#[derive(Default)]
pub(super) struct Observation {
    /// Formulas, with the truth values that are sought of them.
    pub formulas: Vec<(FormulaId, Polarity)>,
    /// Further LU bounds, from below and from above.
    pub lu_bounds: Vec<(Clock, Ticks, Ticks)>,
    /// What else it evaluates.
    pub terms: Vec<Part>,
    /// Whether it asks about runs that get stuck.
    pub stuck: bool,
    /// Whether it wants faults even where they only disable an edge.
    pub faults: bool,
}

impl<'a> Network<'a> {
    pub fn new(system: &'a System, observation: &Observation) -> Result<Network<'a>, Halt> {
        let whole = Time::new(1.into());
        // Other tools' statements set clocks to any whole number.
        let tick = if system.dialect.aborts() { system.step.gcd(whole) } else { system.step };
        let mut network = Network {
            system,
            analysis: Analysis::new(system),
            tick,
            gap: None,
            has_priorities: system.has_priorities(),
            has_stopwatches: system.has_stopwatches(),
            has_urgent_edges: system.has_urgent_edges(),
            lists_faults: observation.faults || system.dialect.aborts(),
            automata: Arena::default(),
            listeners: compile::list_listeners(system),
            differences: Differences::default(),
            signals: signals::list(system, observation)?,
            lasting: Vec::new(),
        };
        if system.has_delta() {
            let clock = Clock(system.clocks.len() as u32 + 1);
            network.gap = Some((clock, network.ticks(system.delta)?));
        }
        network.differences = Differences::new(&network, observation)?;
        network.automata = compile::compile(&network)?;
        network.lasting = lu::list_lasting(&network, observation)?;
        Ok(network)
    }

    /// A constant of the model in ticks.
    pub fn ticks(&self, time: Time) -> Result<Ticks, Halt> {
        limit(time.in_units_of(self.tick))
    }

    /// How many clocks it has, [`Clock::ZERO`] among them.
    pub fn count_clocks(&self) -> usize {
        1 + self.system.clocks.len() + usize::from(self.gap.is_some())
    }

    /// The range of each of its words in a discrete state: locations, variables, and differences.
    pub fn layout(&self) -> Vec<(i64, i64)> {
        let locations = self.system.automata.values().map(|it| (0, it.locations.len() as i64 - 1));
        locations
            .chain(self.analysis.ranges.values().copied())
            .chain(self.differences.layout())
            .collect()
    }

    #[inline]
    pub fn slot(&self, variable: VariableId) -> usize {
        self.system.automata.len() + variable.index()
    }

    /// Whether both follow the same signals and differences of clocks, in one system.
    pub fn has_layout_of(&self, other: &Network) -> bool {
        self.signals == other.signals && self.differences == other.differences
    }

    pub fn has_differences(&self) -> bool {
        self.differences.layout().next().is_some()
    }

    /// The values through which a signal is followed, unless it is held still or is a variable.
    pub fn followed_range(&self, variable: VariableId) -> Option<(i64, i64)> {
        self.signals.iter().find(|it| it.0 == self.slot(variable)).map(|it| (it.1, it.2))
    }

    /// How many words of a discrete state a trace shows.
    pub fn count_visible(&self) -> usize {
        self.system.automata.len() + self.system.variables.len()
    }
}

#[inline]
pub(super) fn clock_of(clock: ClockId) -> Clock {
    Clock(clock.index() as u32 + 1)
}

#[inline]
pub(super) fn location_in(discrete: &[i64], automaton: AutomatonId) -> LocationId {
    LocationId::new(discrete[automaton.index()] as usize)
}

pub(super) fn limit(ticks: i128) -> Result<Ticks, Halt> {
    let fits = ticks.saturating_abs() <= MOST_TICKS.into();
    let reason = "a time is more than 10^15 times the common divisor of all times";
    fits.then_some(ticks as Ticks).ok_or_else(|| Halt::GaveUp(reason.to_owned()))
}
