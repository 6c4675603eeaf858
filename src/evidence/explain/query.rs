//! Sentences on the runs that answer queries, and on deadlocks.

use super::clause::{MOST_LISTED, distinct, name};
use super::narrator::{self, Story};
use super::reasons::reasons;
use super::standstill;
use super::wording::{list, moment};
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::{Ending, Position};
use crate::model::{FormulaId, FormulaKind, Property, QueryId, QueryKind};

pub(super) fn tell(behaviour: &Behaviour, asked: &Property, query: QueryId, at: Position) -> Story {
    let (system, condition) = (behaviour.system(), asked.formula);
    let (kept, claim) = match system.queries[query].kind {
        _ if behaviour.shows(asked).is_none() => return tell_state(behaviour, condition, at),
        QueryKind::PotentiallyAlways => (condition, "holds throughout this run"),
        QueryKind::Inevitably => (condition, "never holds on this run"),
        QueryKind::LeadsTo(answer) => (answer, "never holds from then on"),
        _ => return tell_state(behaviour, condition, at),
    };
    let mut story = match kept == condition {
        true => Story::default(),
        false => narrator::tell(behaviour, condition, at, false),
    };
    story.formulas.push(kept);
    let but = if kept == condition { "" } else { "But " };
    story.sentences.push(format!("{but}{} {claim}.", name(system, kept)));
    tell_ending(behaviour, &mut story);
    story
}

/// Why `condition` has its truth value at `at`, and if that is for a deadlock, why there is one.
fn tell_state(behaviour: &Behaviour, condition: FormulaId, at: Position) -> Story {
    let system = behaviour.system();
    let parts = reasons(behaviour, condition, at, true).parts;
    let is_deadlock = parts
        .iter()
        .any(|it| it.holds && matches!(system.formulas[it.formula].kind, FormulaKind::Deadlock));
    let mut story = narrator::tell(behaviour, condition, at, false);
    if is_deadlock {
        let opening = match parts.len() {
            1 => {
                story.sentences.clear();
                format!("At {}, the system is in a deadlock: no", moment(behaviour.run(), at))
            }
            _ => "No".into(),
        };
        story.sentences.push(format!("{opening} edge can fire, now or after any delay."));
        standstill::tell(behaviour, at, &mut story);
    }
    story
}

/// Why the run is a maximal one.
fn tell_ending(behaviour: &Behaviour, story: &mut Story) {
    let (system, run) = (behaviour.system(), behaviour.run());
    let movers =
        distinct(run.repeated().iter().flat_map(|it| &it.edges).map(|it| it.automaton).collect());
    let names: Vec<String> = movers.iter().map(|&it| system.automata[it].name.clone()).collect();
    let (names, start) = (list(&names, MOST_LISTED), run.loop_start());
    let last = run.entry(run.states.len() as u128 - 1);
    story.sentences.push(match run.ending {
        Ending::Loop { .. } if !run.diverges() => format!(
            "At {start}, the same steps of {names} repeat for ever while no time passes. A query counts such a run."
        ),
        Ending::Loop { .. } if movers.is_empty() => {
            let moved = run.states.iter().rfind(|it| !it.edges.is_empty()).unwrap_or(&run.states[0]);
            format!("From {} on, the system waits for ever: no invariant or urgency makes it move.", moved.time)
        }
        Ending::Loop { period, .. } => {
            format!("From {start} on, the same steps of {names} repeat every {period}, for ever.")
        }
        Ending::Stop { time, attained: false } => {
            format!("The run gets stuck just before {time}: no edge can fire, and time cannot go on.")
        }
        Ending::Stop { time, .. } | Ending::Abort { time, .. } => {
            format!("The run gets stuck at {time}: no edge can fire, and time cannot go on.")
        }
    });
    story.culprits.extend(movers);
    story.instants.push(behaviour.end().unwrap_or(last));
    if let Some(end) = behaviour.end() {
        standstill::tell(behaviour, end, story);
    }
}
