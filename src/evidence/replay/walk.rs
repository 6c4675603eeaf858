//! Takes the automata along a whole run, and through every round of its loop that can differ from
//! the one before.
//!
//! A turn sets each clock to a constant, or to some clock plus a constant. So once the clocks have
//! gained the same twice over, in *rounds* of the same number of turns, they gain it in every later
//! round. From then on only the rounds in which a comparison changes its truth need a visit.

use super::condition::Values;
use super::defect::{cite, cite_edge};
use super::grid::{Grid, HalfTick};
use super::reading::{LARGEST, Reading};
use super::walker::Walker;
use super::{Defect, Rule};
use crate::base::{Arena, Time};
use crate::evidence::trace::{Ending, Run, State};
use crate::model::{ClockId, System};

/// A round has more than one turn only if clocks are set from each other.
const MOST_TURNS: usize = 200;
/// The states that may be visited in rounds that differ, beyond the first such round.
const MOST_VISITS: u128 = 2_000_000;

/// A state of the unrolled run, for as long as it lasts.
pub(super) struct Stay<'a> {
    pub walker: &'a Walker<'a>,
    pub number: u128,
    /// The delay up to its last point. None if it lasts for ever.
    pub delay: Option<HalfTick>,
}

/// How a loop settles, in states of the unrolled run.
#[derive(Clone, Copy)]
pub(super) struct Orbit {
    /// Two rounds from here on were visited, and the clocks gain the same in each later one.
    pub steady: u128,
    pub round: u128,
    /// The last round that was visited starts here. All later ones give the same answers.
    pub last: u128,
}

struct Walk<'a, V> {
    run: &'a Run,
    walker: Walker<'a>,
    number: u128,
    visit: V,
}

/// Checks every step and delay of a well-formed run, but for an abort. `visit` sees them in order,
/// except for rounds in which all that it asks has the same answers as in those on both sides.
pub(super) fn walk(
    system: &System,
    run: &Run,
    grid: Grid,
    visit: impl FnMut(Stay),
) -> Result<Option<Orbit>, Defect> {
    let walker = Walker::new(system, grid, run.states[0].clone());
    let mut walk = Walk { run, walker, number: 0, visit };
    walk.go(run.loop_index().min(run.states.len() - 1) as u128)?;
    if !run.repeated().is_empty() {
        let orbit = walk.settle()?;
        return walk.drift(orbit).map(Some);
    }
    let Walk { walker, number, mut visit, .. } = walk;
    let delay = last_delay(run, &walker);
    walker.stay(delay)?;
    visit(Stay { walker: &walker, number, delay });
    Ok(None)
}

/// How long the last state of a run that has no steps in a loop lasts.
pub(super) fn last_delay(run: &Run, walker: &Walker) -> Option<HalfTick> {
    let until = |time| walker.grid.place(time) - walker.entered;
    match run.ending {
        Ending::Loop { .. } => None,
        Ending::Stop { time, attained } => Some(until(time) - HalfTick::from(!attained)),
        Ending::Abort { time, .. } => Some(until(time)),
    }
}

impl<V: FnMut(Stay)> Walk<'_, V> {
    fn go(&mut self, steps: u128) -> Result<(), Defect> {
        for number in self.number..self.number + steps {
            let (walker, entry) = (&self.walker, self.run.entry(number + 1));
            let delay = Some(walker.grid.place(entry.time) - walker.entered);
            (self.visit)(Stay { walker, number, delay });
            (self.walker, self.number) =
                (step(walker, entry.time, self.run.state(entry))?, number + 1);
        }
        Ok(())
    }

    /// Takes turns until the clocks' drift is known, and gives it to them.
    fn settle(&mut self) -> Result<Orbit, Defect> {
        let turn = self.run.repeated().len() as u128;
        let mut starts: Vec<Arena<ClockId, Reading>> = vec![self.walker.clocks.clone()];
        for last in 1..=MOST_TURNS {
            self.go(turn)?;
            starts.push(self.walker.clocks.clone());
            let gain = |clock, to: usize, turns: usize| {
                (starts[to][clock] - starts[to - turns][clock]).value
            };
            let is_steady = |&turns: &usize| {
                starts[0].ids().all(|it| gain(it, last, turns) == gain(it, last - turns, turns))
            };
            if let Some(turns) = (1..=last / 2).find(is_steady) {
                self.walker.clocks =
                    starts[last].map(|id, &it| Reading { drift: gain(id, last, turns), ..it });
                let round = turn * turns as u128;
                return Ok(Orbit {
                    steady: self.number - 2 * round,
                    round,
                    last: self.number - round,
                });
            }
        }
        Err(too_large("its clocks do not settle"))
    }

    fn drift(&mut self, mut orbit: Orbit) -> Result<Orbit, Defect> {
        if self.walker.clocks.values().all(|clock| clock.drift == 0) {
            return Ok(orbit);
        }
        for _ in 0..=MOST_VISITS / orbit.round {
            orbit.last = self.number;
            self.go(orbit.round)?;
            let Some(alike) = self.walker.rounds.take() else { return Ok(orbit) };
            // Of the rounds that give the same answers, only the first and the last are visited.
            self.skip((alike - 2).max(0), orbit.round).ok_or(too_large("it lasts too long"))?;
        }
        Err(too_large("too many of its turns differ"))
    }

    fn skip(&mut self, rounds: i128, round: u128) -> Option<()> {
        let later = |start: HalfTick, gain: HalfTick| {
            gain.checked_mul(rounds)?.checked_add(start).filter(|it| it.abs() < LARGEST)
        };
        let Walker { grid, entered, clocks, state, .. } = &mut self.walker;
        let turns = round / self.run.repeated().len() as u128;
        *entered = later(*entered, grid.place(self.run.period()) * turns as i128)?;
        state.time = grid.time(*entered);
        for clock in clocks.ids() {
            clocks[clock].value = later(clocks[clock].value, clocks[clock].drift)?;
        }
        self.number = later(self.number as i128, round as i128)? as u128;
        Some(())
    }
}

/// Checks the delay until `time` and the step into `after`, whose own time plays no part.
pub(super) fn step<'a>(
    walker: &Walker<'a>,
    time: Time,
    after: &State,
) -> Result<Walker<'a>, Defect> {
    let next = walker.advance(time, &after.edges, &after.values)?;
    check_effect(walker.system, &walker.state, after, &next.state.values)
        .map_err(|defect| defect.at(time))?;
    if walker.system.steps_may_tie() && !after.differs_from(&walker.state) {
        let message = "a step fires no edge and changes no signal";
        return Err(Defect::new(Rule::Shape, message).at(time));
    }
    Ok(next)
}

fn too_large(reason: &str) -> Defect {
    Defect::new(Rule::Size, format!("the loop cannot be replayed: {reason}"))
}

/// Checks that `after` is what its edges make of `before`; they left the variables at `values`.
fn check_effect(
    system: &System,
    before: &State,
    after: &State,
    values: &Values,
) -> Result<(), Defect> {
    let mut edges = after.edges.iter().peekable();
    for (id, automaton) in system.automata.iter() {
        let fired = edges.next_if(|edge| edge.automaton == id).copied();
        let expected = fired.map_or(before.locations[id], |edge| system.edge(edge).to);
        if after.locations[id] != expected {
            let (name, found) = (&automaton.name, &automaton.locations[after.locations[id]].name);
            let message = match fired {
                Some(edge) => format!("{name} is in {found} after {}", cite_edge(system, edge)),
                None => {
                    let from = &automaton.locations[expected].name;
                    format!("{name} goes from {from} to {found}, but none of its edges fires")
                }
            };
            return Err(Defect::new(Rule::Edge, message));
        }
    }
    for (id, variable) in system.variables.iter() {
        if variable.initial.is_some() && after.values[id] != values[id] {
            let name = cite(system, &variable.name, variable.span);
            let [found, expected] = [after.values[id], values[id]].map(|v| variable.domain.show(v));
            let message = if after.edges.is_empty() {
                format!("{name} goes from {expected} to {found}, but no edge fires")
            } else {
                let edges: Vec<_> =
                    after.edges.iter().map(|&edge| cite_edge(system, edge)).collect();
                format!(
                    "{name} is {found}, but it must be {expected} after {}",
                    edges.join(" and ")
                )
            };
            return Err(Defect::new(Rule::Edge, message));
        }
    }
    Ok(())
}

pub(super) fn check_live(system: &System, run: &Run) -> Result<(), Defect> {
    let (repeated, last) = (run.repeated(), &run.states[run.states.len() - 1]);
    let mut moves = system.automata.map(|_, _| false);
    for edge in repeated.iter().flat_map(|state| &state.edges) {
        moves[edge.automaton] = true;
    }
    for (id, automaton) in system.automata.iter() {
        let location = &automaton.locations[last.locations[id]];
        if location.live && !moves[id] {
            let location = cite(system, &location.name, location.span);
            let message =
                format!("{} stays in {location} for ever, but it is live", automaton.name);
            return Err(Defect::new(Rule::Live, message));
        }
    }
    Ok(())
}
