//! Which word of a discrete state holds what, and which clocks there are.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use super::analysis::Analysis;
use super::constraint::{Clock, Ticks};
use super::differences::Differences;
use super::federation::Anywhere;
use super::observation::Observation;
use super::ticks::{Timebase, limit};
use crate::base::{Halt, Id, Time};
use crate::model::{
    Automaton, AutomatonId, LocationId, Part, QueryKind, System, Target, TermKind, VariableId,
    atoms,
};

pub(crate) struct Layout<'a> {
    pub system: &'a System,
    pub analysis: Analysis,
    /// The time that one tick stands for.
    pub tick: Time,
    /// The ticks in one unit of time, if that is a whole number of them.
    pub(super) ticks_in_unit: i128,
    /// With a `delta`: the clock that measures the time since the last change, and `delta` itself.
    pub gap: Option<(Clock, Ticks)>,
    pub differences: Differences,
    pub anywhere: Anywhere,
    /// The slots of the signals that may change, with their least and greatest values.
    pub(super) signals: Vec<(usize, i64, i64)>,
    shares_locals: OnceLock<bool>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(system: &'a System, observation: &Observation) -> Result<Layout<'a>, Halt> {
        // Other tools' statements set clocks to any whole number.
        let whole = Time::new(1.into());
        let tick = if system.dialect.aborts() { system.step.gcd(whole) } else { system.step };
        let (analysis, signals) = (Analysis::new(system), list_signals(system, observation)?);
        let gap = (Clock(system.clocks.len() as u32 + 1), limit(system.delta.in_units_of(tick))?);
        let differences =
            Differences::new(Timebase { system, analysis: &analysis, tick }, observation)?;
        Ok(Layout {
            system,
            analysis,
            tick,
            ticks_in_unit: if tick.gcd(whole) == tick { whole.in_units_of(tick) } else { 0 },
            gap: (gap.1 > 0).then_some(gap),
            differences,
            anywhere: Anywhere::of(system),
            signals,
            shares_locals: OnceLock::new(),
        })
    }

    /// Whether an atom of a condition, or an index, reads a local that another has assigned. Then
    /// none of them may be skipped, even if its result is known.
    pub(super) fn shares_locals(&self) -> bool {
        let system = self.system;
        let reads_a_foreign_local = |root: Part| {
            let terms = system.parts_below([root]).into_iter().filter_map(Part::term);
            let (mut read, mut assigned) = (FxHashSet::default(), FxHashSet::default());
            for term in terms {
                match &system.terms[term].kind {
                    TermKind::Local(it) => read.extend(it.candidates().iter().copied()),
                    TermKind::Assign(Target::Local(it), _) => {
                        assigned.extend(it.candidates().iter().copied())
                    }
                    _ => {}
                }
            }
            !read.is_subset(&assigned)
        };
        *self.shares_locals.get_or_init(|| {
            let edges = system.automata.values().flat_map(|it| it.edges.values());
            let indices =
                edges.filter_map(|it| it.message.as_ref()?.channel.index().map(Part::Term));
            let conditions =
                system.automata.values().flat_map(Automaton::parts).filter_map(Part::formula);
            let responses = system.queries.values().filter_map(|it| match it.kind {
                QueryKind::LeadsTo(response) => Some(response),
                _ => None,
            });
            let asked = system.properties.values().map(|it| it.formula).chain(responses);
            let atoms = atoms(system, conditions.chain(asked)).into_iter().map(Part::Formula);
            atoms.chain(indices).any(reads_a_foreign_local)
        })
    }

    pub fn has_signals(&self) -> bool {
        !self.signals.is_empty()
    }

    pub fn timebase(&self) -> Timebase<'_> {
        Timebase { system: self.system, analysis: &self.analysis, tick: self.tick }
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
    pub fn ranges(&self) -> Vec<(i64, i64)> {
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
    pub fn is_same_as(&self, other: &Layout) -> bool {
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
pub(crate) fn location_in(discrete: &[i64], automaton: AutomatonId) -> LocationId {
    LocationId::new(discrete[automaton.index()] as usize)
}

/// Each valuation of the signals multiplies the steps from every discrete state.
const MOST_VALUATIONS: i128 = 1 << 14;

/// The slots of the signals that must be followed, with their ranges. The others keep their least
/// value. Even a change that nothing reads makes a position with no `delta`, and with one it can
/// hold up an edge until it is too late. Where that shows, one such signal stays.
fn list_signals(
    system: &System,
    observation: &Observation,
) -> Result<Vec<(usize, i64, i64)>, Halt> {
    let asked = observation
        .formulas
        .iter()
        .map(|it| Part::Formula(it.0))
        .chain(observation.terms.iter().copied());
    let roots = system.automata.values().flat_map(Automaton::parts).chain(asked);
    let mut read = FxHashSet::default();
    for part in system.inputs().next().map_or(Vec::new(), |_| system.parts_below(roots)) {
        if let Part::Term(term) = part
            && let TermKind::Variable(element) = &system.terms[term].kind
        {
            read.extend(element.candidates().iter().copied());
        }
    }
    let (mut signals, mut needs_spare) = (Vec::new(), system.steps_may_tie() || observation.stuck);
    for input in system.inputs() {
        let (slot, (low, high)) =
            (system.automata.len() + input.index(), system.variables[input].domain.bounds());
        if read.contains(&input) {
            signals.push((slot, low, high));
        } else if low < high && std::mem::take(&mut needs_spare) {
            signals.push((slot, low, low + 1));
        }
    }
    let count = |all: i128, &(_, low, high): &(usize, i64, i64)| {
        all.saturating_mul((high - low + 1).into())
    };
    if signals.iter().fold(1, count) > MOST_VALUATIONS {
        return Err(Halt::GaveUp(format!(
            "the signals have more than {MOST_VALUATIONS} combinations of values"
        )));
    }
    Ok(signals)
}
