//! What a run must satisfy before its edges and formulas can be looked at.

use super::defect::cite;
use super::grid::Grid;
use super::{Defect, Rule};
use crate::base::{Id, Time};
use crate::evidence::trace::{Run, State};
use crate::model::System;

/// Checks that the run is well formed, starts in an initial state and keeps its changes apart.
pub(super) fn check(system: &System, run: &Run) -> Result<Grid, Defect> {
    let malformed = |message: &str| Defect::new(Rule::Shape, message);
    let (Some(first), Some(last)) = (run.states.first(), run.states.last()) else {
        return Err(malformed("the trace has no states"));
    };
    if first.time != Time::ZERO {
        return Err(malformed(&format!("the first state must have time 0, not {}", first.time)));
    }
    if run.loop_start() <= Time::ZERO {
        return Err(malformed("the loop must start after time 0"));
    }
    if run.period() <= Time::ZERO {
        return Err(malformed("the loop's period must be above 0"));
    }
    if let Some([before, after]) = run.states.windows(2).find(|pair| pair[0].time >= pair[1].time) {
        let (before, after) = (before.time, after.time);
        return Err(malformed(&format!("times must rise, but {after} comes after {before}")));
    }
    let times = run.states.iter().map(|state| state.time).chain([run.loop_start(), run.period()]);
    let grid = Grid::new(system, times)?;
    let end = run.length();
    if last.time >= end {
        let message = format!("a state is listed, but the loop's first turn ends at {end}");
        return Err(malformed(&message).at(last.time));
    }
    for state in &run.states {
        check_state(system, state).map_err(|defect| defect.at(state.time))?;
    }
    check_initial(system, first).map_err(|defect| defect.at(Time::ZERO))?;
    check_delta(system, run, grid)?;
    Ok(grid)
}

fn check_state(system: &System, state: &State) -> Result<(), Defect> {
    let malformed = |message: String| Err(Defect::new(Rule::Shape, message));
    let fits = state.locations.len() == system.automata.len()
        && state.values.len() == system.variables.len()
        && state.locations.iter().all(|(id, at)| at.index() < system.automata[id].locations.len())
        && state.edges.iter().all(|fired| {
            fired.automaton.index() < system.automata.len()
                && fired.edge.index() < system.automata[fired.automaton].edges.len()
        });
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
    if !state.edges.is_empty() {
        let message = format!("an edge fires, but no change comes before delta = {}", system.delta);
        return Err(Defect::new(Rule::Delta, message));
    }
    Ok(())
}

/// A state may be a change on the first turn only, or on all but the first. The third turn shows
/// the gap between two later ones.
fn check_delta(system: &System, run: &Run, grid: Grid) -> Result<(), Defect> {
    let (delta, period) = (grid.place(system.delta), grid.place(run.period()));
    let repeated = &run.states[run.loop_index()..];
    let turns = [(&run.states[1..], 0), (repeated, period), (repeated, 2 * period)];
    let (mut before, mut last_change) = (&run.states[0], 0);
    for (states, shift) in turns {
        for state in
            states.iter().filter(|state| state.differs_from(std::mem::replace(&mut before, state)))
        {
            let place = grid.place(state.time) + shift;
            if place - last_change < delta {
                let (gap, delta) = (grid.time(place - last_change), system.delta);
                let message = format!(
                    "a change comes only {gap} after time {}, but changes must be at least \
                     delta = {delta} apart",
                    grid.time(last_change)
                );
                return Err(Defect::new(Rule::Delta, message).at(grid.time(place)));
            }
            last_change = place;
        }
    }
    Ok(())
}
