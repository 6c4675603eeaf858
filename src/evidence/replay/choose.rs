//! Fits a saved trace to a model that may have been edited since: it settles which edges the trace
//! means where its words fit several, and fills in the values of new variables.

use super::defect::cite_edge;
use super::minimise::normalise;
use super::walker::Walker;
use super::{Behaviour, Defect, Rule, shape};
use crate::base::Time;
use crate::evidence::trace::{Ending, Run, SavedTrace, State};
use crate::model::{EdgeRef, System};

/// The work of trying other edges, in values and formulas visited: about a second.
const BUDGET: usize = 100_000_000;
/// The loop is unrolled to at most this many more states, until new variables repeat with it.
const MOST_ADDED: usize = 10_000;
const MOST_NAMED: usize = 6;

/// What a saved trace must be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standard {
    Behaviour,
    Run,
}

/// A run that fits `saved` and passes replay, and a sentence on each gap that was filled in. If
/// none is found, the defect is that of the trace as saved, or of the choice that got furthest.
pub(crate) fn restore(
    system: &System,
    saved: &SavedTrace,
    standard: Standard,
) -> Result<(Run, Vec<String>), Defect> {
    let as_saved = (!saved.is_edited).then(|| choose(system, saved, standard, true));
    let (run, picks) = match as_saved {
        Some(Ok(found)) => found,
        Some(Err(defect)) if saved.choices.iter().all(|it| it.exact == it.edges.len()) => {
            return Err(defect);
        }
        Some(Err(defect)) => choose(system, saved, standard, false).map_err(|_| defect)?,
        None => choose(system, saved, standard, false)?,
    };
    Ok((run, liberties(system, saved, &picks)))
}

/// The run, and the rank of the edge that it takes at each choice.
fn choose(
    system: &System,
    saved: &SavedTrace,
    standard: Standard,
    exactly: bool,
) -> Result<(Run, Vec<usize>), Defect> {
    let mut run = saved.run.clone();
    let mut picks = vec![0; saved.choices.len()];
    let per_state = 100 + system.automata.len() + system.variables.len();
    let added = if saved.missing.is_empty() { 1 } else { MOST_ADDED };
    let mut tries = BUDGET / ((run.states.len() + added) * per_state + 10 * system.formulas.len());
    let mut furthest: Option<Defect> = None;
    loop {
        let defect = match complete(system, saved, &run, standard) {
            Ok(run) => return Ok((run, picks)),
            Err(defect) => defect,
        };
        // No choice between parallel edges mends these.
        if matches!(
            defect.rule,
            Rule::Shape | Rule::Size | Rule::Delta | Rule::Initial | Rule::Live | Rule::Assumption
        ) {
            return Err(defect);
        }
        // Backtrack to the last choice that comes early enough to matter and has more to try.
        let next = saved.choices.iter().zip(&picks).rposition(|(choice, pick)| {
            let time = run.states.get(choice.state).map_or(run.length(), |state| state.time);
            Some(time) <= defect.time
                && pick + 1 < if exactly { choice.exact } else { choice.edges.len() }
        });
        let best = furthest.take().filter(|best| best.time >= defect.time).unwrap_or(defect);
        let Some(next) = next.filter(|_| tries > 0) else { return Err(best) };
        furthest = Some(best);
        tries -= 1;
        picks[next] += 1;
        picks[next + 1..].fill(0);
        for (choice, &pick) in saved.choices.iter().zip(&picks).skip(next) {
            if let Some(edge) = edges_of(&mut run, choice.state).get_mut(choice.slot) {
                edge.edge = choice.edges[pick];
            }
        }
    }
}

fn edges_of(run: &mut Run, state: usize) -> &mut [EdgeRef] {
    match (run.states.get_mut(state), &mut run.ending) {
        (Some(State { edges, .. }), _) | (None, Ending::Abort { edges, .. }) => edges,
        (None, _) => &mut [],
    }
}

/// `run` with all that `saved` leaves open filled in, if that passes replay.
fn complete(
    system: &System,
    saved: &SavedTrace,
    run: &Run,
    standard: Standard,
) -> Result<Run, Defect> {
    let mut run = run.clone();
    if saved.is_by_time && system.steps_may_tie() && run.loop_index() > 0 && run.diverges() {
        if let (Some(first), Ending::Loop { start, .. }) =
            (run.repeated().first().map(|it| it.time), &mut run.ending)
        {
            *start = first;
        }
        shape::check(system, &run)?;
        run = normalise(system, run);
    }
    if !saved.missing.is_empty() {
        run = fill(system, saved, &run)?;
    }
    match standard {
        Standard::Behaviour => Behaviour::replay(system, &run).map(drop)?,
        Standard::Run => Behaviour::replay_run(system, &run).map(drop)?,
    }
    Ok(run)
}

/// Gives the missing variables the values that the edges lead to.
fn fill(system: &System, saved: &SavedTrace, run: &Run) -> Result<Run, Defect> {
    let mut walker = Walker::new(system, shape::check(system, run)?, run.states[0].clone());
    let mut states = vec![walker.state.clone()];
    let (first, turn) = (run.loop_index(), run.repeated().len());
    let end = run.states.len() + if turn > 0 { MOST_ADDED } else { 0 };
    for number in 1..end {
        let entry = run.entry(number as u128);
        let mut state = State { time: entry.time, ..run.state(entry).clone() };
        walker = walker.advance(state.time, &state.edges, &state.values)?;
        saved.missing.iter().for_each(|&it| state.values[it] = walker.state.values[it]);
        if number > first
            && (number - first).is_multiple_of(turn)
            && let Some(index) =
                (first..number).step_by(turn).find(|&it| states[it].values == state.values)
        {
            let turns = ((index - first) / turn) as i128;
            let start: Time = run.loop_start() + run.period() * turns;
            let period = state.time - states[index].time;
            return Ok(Run { states, ending: Ending::Loop { index, start, period } });
        }
        states.push(state);
    }
    if turn > 0 {
        return Err(Defect::new(
            Rule::Size,
            "the new variables do not repeat with the trace's loop",
        ));
    }
    Ok(Run { states, ending: run.ending.clone() })
}

fn liberties(system: &System, saved: &SavedTrace, picks: &[usize]) -> Vec<String> {
    let name_some = |mut names: Vec<String>| {
        let more = names.len().saturating_sub(MOST_NAMED);
        names.truncate(MOST_NAMED);
        names.join(", ") + &if more > 0 { format!(" and {more} more") } else { String::new() }
    };
    let mut sentences = Vec::new();
    for (is_signal, how) in [(false, "from the model"), (true, "as constant")] {
        let missing = saved.missing.iter().map(|&it| &system.variables[it]);
        let names =
            missing.filter(|it| it.initial.is_none() == is_signal).map(|it| match it.initial {
                Some(_) => it.name.clone(),
                None => format!("{} = {}", it.name, it.domain.show(it.domain.bounds().0)),
            });
        let names = name_some(names.collect());
        sentences.extend(
            (!names.is_empty())
                .then(|| format!("Not in the trace, and so filled in {how}: {names}.")),
        );
    }
    let mut run = saved.run.clone();
    let anew = saved.choices.iter().zip(picks).filter(|(choice, pick)| **pick >= choice.exact);
    let anew = anew.filter_map(|(choice, &pick)| {
        Some(EdgeRef {
            edge: choice.edges[pick],
            ..*edges_of(&mut run, choice.state).get(choice.slot)?
        })
    });
    let mut anew: Vec<EdgeRef> = anew.collect();
    anew.sort();
    anew.dedup();
    let names = name_some(anew.into_iter().map(|edge| cite_edge(system, edge)).collect());
    sentences.extend(
        (!names.is_empty())
            .then(|| format!("Matched anew, among edges with the same ends: {names}.")),
    );
    sentences
}
