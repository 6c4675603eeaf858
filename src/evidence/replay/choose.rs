//! Settles which edges a saved trace means, where its words fit several.

use super::{Behaviour, Defect, Rule};
use crate::evidence::trace::{Run, SavedTrace};
use crate::model::System;

/// In values and formulas visited: about a second.
const BUDGET: usize = 100_000_000;

/// A behaviour that fits `saved`. If none is found: the defect of the choice that got furthest.
pub(crate) fn choose_edges(system: &System, saved: &SavedTrace) -> Result<Run, Defect> {
    let mut run = saved.run.clone();
    let mut picks = vec![0; saved.choices.len()];
    let per_state = 50 + system.automata.len() + system.variables.len();
    let mut tries = BUDGET / ((run.states.len() + 1) * per_state + 10 * system.formulas.len());
    let mut furthest: Option<Defect> = None;
    loop {
        let Err(defect) = Behaviour::replay(system, &run) else { return Ok(run) };
        // Parallel edges differ only in their guards, messages, resets and updates.
        if !matches!(defect.rule, Rule::Edge | Rule::Channel | Rule::Sharing | Rule::Invariant) {
            return Err(defect);
        }
        // Backtrack to the last choice that comes early enough to matter and has more to try.
        let next = saved.choices.iter().zip(&picks).rposition(|(choice, pick)| {
            Some(run.states[choice.state].time) <= defect.time && pick + 1 < choice.edges.len()
        });
        let best = furthest.take().filter(|best| best.time >= defect.time).unwrap_or(defect);
        let Some(next) = next.filter(|_| tries > 0) else { return Err(best) };
        furthest = Some(best);
        tries -= 1;
        picks[next] += 1;
        picks[next + 1..].fill(0);
        for (choice, &pick) in saved.choices.iter().zip(&picks).skip(next) {
            run.states[choice.state].edges[choice.slot].edge = choice.edges[pick];
        }
    }
}
