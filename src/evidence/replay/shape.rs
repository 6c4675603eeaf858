//! What a run must satisfy before its edges and formulas can be looked at.

use super::defect::cite;
use super::grid::Grid;
use super::{Defect, Rule};
use crate::base::{Id, Time};
use crate::evidence::trace::{Ending, Run, State};
use crate::model::{EdgeRef, System};

/// Checks that the run is well formed, and starts in an initial state.
pub(super) fn check(system: &System, run: &Run) -> Result<Grid, Defect> {
    let malformed = |message: &str| Defect::new(Rule::Shape, message);
    let Some(first) = run.states.first() else { return Err(malformed("the trace has no states")) };
    if first.time != Time::ZERO {
        return Err(malformed(&format!("the first state must have time 0, not {}", first.time)));
    }
    let may_tie = system.steps_may_tie();
    let rule = if may_tie { "must not fall" } else { "must rise" };
    let falls =
        |pair: &&[State]| pair[0].time > pair[1].time || pair[0].time == pair[1].time && !may_tie;
    if let Some([before, after]) = run.states.windows(2).find(falls) {
        let (before, after) = (before.time, after.time);
        return Err(malformed(&format!("times {rule}, but {after} comes after {before}")));
    }
    let times = run.states.iter().map(|state| state.time).chain([run.loop_start(), run.period()]);
    let grid = Grid::new(system, times)?;
    check_ending(system, run).map_err(|message| malformed(&message))?;
    for state in &run.states {
        check_state(system, state).map_err(|defect| defect.at(state.time))?;
    }
    check_initial(system, first).map_err(|defect| defect.at(Time::ZERO))?;
    Ok(grid)
}

fn check_ending(system: &System, run: &Run) -> Result<(), String> {
    let last = run.states[run.states.len() - 1].time;
    let fault = match run.ending {
        Ending::Loop { index, start, period } => {
            return check_loop(system, run, index, start, period);
        }
        Ending::Stop { time, attained } if time < last || time == last && !attained => {
            "the trace ends before its last state"
        }
        Ending::Abort { time, .. } if time < last => "the trace aborts before its last state",
        Ending::Abort { .. } if !system.dialect.aborts() => {
            "the trace aborts, but only the models of other tools do"
        }
        Ending::Abort { ref edges, .. }
            if !edges.iter().all(|&edge| has_edge(system, edge))
                || (1..edges.len())
                    .any(|at| edges[..at].iter().any(|it| it.automaton == edges[at].automaton)) =>
        {
            "the edges that abort do not fit the model's automata"
        }
        Ending::Stop { .. } | Ending::Abort { .. } => return Ok(()),
    };
    Err(fault.into())
}

fn check_loop(
    system: &System,
    run: &Run,
    index: usize,
    start: Time,
    period: Time,
) -> Result<(), String> {
    let (states, is_spaced) = (&run.states, !system.steps_may_tie());
    let (last, end) = (states[states.len() - 1].time, start + period);
    if is_spaced && start <= Time::ZERO {
        return Err("the loop must start after time 0".into());
    }
    if !(1..=states.len()).contains(&index) {
        return Err(format!("the loop's index must lie in 1..{}, not at {index}", states.len()));
    }
    let may_take_no_time = !is_spaced && index < states.len();
    if period < Time::ZERO || period == Time::ZERO && !may_take_no_time {
        return Err("the loop's period must be above 0".into());
    }
    let is_in_place = match states.get(index) {
        _ if is_spaced => index == states.partition_point(|state| state.time < start),
        Some(first) => first.time == start,
        None => last <= start,
    };
    if !is_in_place {
        return Err(format!("the loop starts at {start}, which does not fit its index {index}"));
    }
    if last > end || last == end && is_spaced {
        return Err(format!(
            "at {last}, a state is listed, but the loop's first turn ends at {end}"
        ));
    }
    Ok(())
}

fn has_edge(system: &System, edge: EdgeRef) -> bool {
    edge.automaton.index() < system.automata.len()
        && edge.edge.index() < system.automata[edge.automaton].edges.len()
}

fn check_state(system: &System, state: &State) -> Result<(), Defect> {
    let malformed = |message: String| Err(Defect::new(Rule::Shape, message));
    let fits = state.locations.len() == system.automata.len()
        && state.values.len() == system.variables.len()
        && state.locations.iter().all(|(id, at)| at.index() < system.automata[id].locations.len())
        && state.edges.iter().all(|&edge| has_edge(system, edge));
    if !fits || !state.edges.is_sorted_by_key(|fired| fired.automaton) {
        return malformed("the state does not fit the model's automata and variables".into());
    }
    if let Some(pair) = state.edges.windows(2).find(|pair| pair[0].automaton == pair[1].automaton) {
        let name = &system.automata[pair[0].automaton].name;
        return malformed(format!("{name} fires two edges at one instant"));
    }
    for (variable, value) in system.variables.values().zip(state.values.values()) {
        let (low, high) = variable.domain.bounds();
        if !(low..=high).contains(value) {
            let name = cite(system, &variable.name, variable.span);
            return malformed(format!("{name} is {value}, outside its range {low}..{high}"));
        }
    }
    Ok(())
}

fn check_initial(system: &System, state: &State) -> Result<(), Defect> {
    for (automaton, &at) in system.automata.values().zip(state.locations.values()) {
        if !automaton.initial.contains(&at) {
            let name = cite(system, &automaton.name, automaton.span);
            let at = &automaton.locations[at].name;
            let message = format!("{name} is in {at}, which is not an initial location");
            return Err(Defect::new(Rule::Initial, message));
        }
    }
    for (variable, &value) in system.variables.values().zip(state.values.values()) {
        if let Some(initial) = variable.initial.filter(|&initial| initial != value) {
            let name = cite(system, &variable.name, variable.span);
            let (value, initial) = (variable.domain.show(value), variable.domain.show(initial));
            let message = format!("{name} is {value}, but it starts as {initial}");
            return Err(Defect::new(Rule::Initial, message));
        }
    }
    match (state.edges.is_empty(), !system.steps_may_tie()) {
        (true, _) => Ok(()),
        (false, true) => {
            let message =
                format!("an edge fires, but no change comes before delta = {}", system.delta);
            Err(Defect::new(Rule::Delta, message))
        }
        (false, false) => {
            Err(Defect::new(Rule::Shape, "the first state is the start, and fires no edge"))
        }
    }
}
