//! How far a page or a waveform unrolls a behaviour, which may have no end of its own.

use super::marks::Marks;
use crate::base::{Interval, Time};
use crate::evidence::explain::Explanation;
use crate::evidence::replay::Behaviour;
use crate::model::{FormulaId, System};

/// How many more changes a row may have than the trace lists.
const MOST_REPEATS: usize = 2000;

/// The last time that matters. A whole diagram runs from 0 to there.
pub(crate) fn find_last_time(behaviour: &Behaviour, explanation: &Explanation) -> Time {
    let (run, marks) = (behaviour.run(), Marks::new(behaviour, explanation));
    let times = marks.positions().map(|position| position.time);
    if run.diverges() { times.fold(Time::ZERO, Time::max) } else { run.length() }
}

/// A round time that lies about an eighth after `time`.
fn add_margin(system: &System, time: Time) -> Time {
    let unit = system.delta.max(system.step);
    time + unit * (time.in_units_of(unit) / 8 + 1)
}

/// A little past all that the explanation speaks of, and two turns of the loop if it has changes.
/// It is earlier only if the run ends, or if that would repeat the loop, or flip one of `formulas`,
/// too often.
pub(super) fn choose_end(
    behaviour: &Behaviour,
    explanation: &Explanation,
    formulas: impl IntoIterator<Item = FormulaId>,
) -> Time {
    let run = behaviour.run();
    let past = add_margin(behaviour.system(), find_last_time(behaviour, explanation));
    let wanted = match run.final_change() {
        _ if !run.diverges() => return run.length(),
        None => past.max(run.loop_start() + run.period() * 2),
        Some(_) => past,
    };

    let most = run.states.len() + MOST_REPEATS;
    let end = run.unroll(Time::ZERO).nth(most).map_or(wanted, |(time, _)| time.min(wanted));
    formulas.into_iter().fold(end, |end, formula| {
        let mut stretches = behaviour.stretches(formula, true, Interval::closed(Time::ZERO, end));
        stretches.nth(most).map_or(end, |stretch| stretch.low)
    })
}

/// A duration of which the trace's times, the model's constants and the explanation's instants are
/// whole multiples.
pub(super) fn find_grain(behaviour: &Behaviour, explanation: &Explanation) -> Time {
    let run = behaviour.run();
    let times = run.states.iter().map(|state| state.time).chain([run.loop_start(), run.period()]);
    let told = explanation.instants.iter().copied().chain([explanation.at]);
    let window = explanation.window.into_iter().flat_map(|it| it.high.into_iter().chain([it.low]));
    times.chain(told).chain(window).fold(behaviour.system().step, Time::gcd)
}
