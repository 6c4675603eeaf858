//! The inputs: any step may change any of them, and a change is a step by itself.

use rustc_hash::FxHashSet;

use super::{Network, Observation};
use crate::base::{Halt, Id};
use crate::engines::zones::space::Transitions;
use crate::model::{Automaton, Part, System, TermKind};

/// Each valuation of the signals multiplies the steps from every discrete state.
const MOST_VALUATIONS: i128 = 1 << 14;

/// The slots of the signals that must be followed, with their ranges. The others keep their least
/// value. Even a change that nothing reads makes a position with no `delta`, and with one it can
/// hold up an edge until it is too late. Where that shows, one such signal stays.
pub(super) fn list(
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
    let (mut signals, mut needs_spare) = (Vec::new(), !system.has_delta() || observation.stuck);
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

impl Network<'_> {
    /// Adds, for each step, the same with every other valuation of the signals.
    pub(super) fn vary_signals(&self, steps: &mut Transitions) {
        for &(slot, low, high) in &self.signals {
            for at in 0..steps.len() {
                if steps[at].has_target() {
                    let now = steps[at].target[slot];
                    for value in (low..=high).filter(|&value| value != now) {
                        steps.repeat(at).target[slot] = value;
                    }
                }
            }
        }
    }

    /// Lets the steps change signals, and adds those that do nothing else.
    pub(super) fn add_signal_changes(&self, discrete: &[i64], steps: &mut Transitions) {
        if self.signals.is_empty() {
            return;
        }
        let unchanged = steps.len();
        steps.add(discrete).is_step = true;
        self.vary_signals(steps);
        steps[unchanged..].rotate_left(1);
        steps.pop();
    }
}
