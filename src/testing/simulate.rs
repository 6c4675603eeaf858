//! Random behaviours, found by simulation and confirmed by replay.

use fastrand::Rng;

use super::{chance, pick};
use crate::base::Time;
use crate::evidence::replay::{Behaviour, Grid, HalfTick, Walker, time_constants};
use crate::evidence::trace::{Ending, Run, State};
use crate::model::{AutomatonId, EdgeRef, System};

const SIMULATIONS: usize = 12;
const TRIES_PER_CHANGE: usize = 40;
const LOOPS_PER_SIMULATION: usize = 10;

/// A behaviour with at most `length` listed changes, all on multiples of `grid`, unless a few tries
/// find none. Gaps of exactly `delta`, which may be 0, and changes at the model's own constants, are frequent.
pub(crate) fn random_run(rng: &mut Rng, system: &System, grid: Time, length: usize) -> Option<Run> {
    let simulator = Simulator::new(system, grid)?;
    (0..SIMULATIONS).find_map(|failures| {
        // A shorter run has fewer chances to go wrong.
        let length = if failures < SIMULATIONS / 2 { length } else { rng.usize(..=length) };
        let states = simulator.simulate(rng, length)?;
        simulator.close(rng, &states)
    })
}

/// Runs of all kinds that follow one simulation of at most `length` steps: they stop, get stuck,
/// wait for ever, or loop, perhaps in no time. They need not be behaviours.
pub(crate) fn random_endings(
    rng: &mut Rng,
    system: &System,
    grid: Time,
    length: usize,
) -> Vec<Run> {
    let simulated = Simulator::new(system, grid).and_then(|it| it.simulate(rng, length));
    let (states, mut runs) = (simulated.unwrap_or_default(), Vec::new());
    for (last, end) in states.iter().enumerate() {
        let mut endings =
            vec![Ending::Loop { index: last + 1, start: end.time + grid, period: grid }];
        let entries = (0..last).rev().filter(|&entry| end.is_alike(&states[entry], system));
        endings.extend(entries.take(2).map(|entry| loop_back(&states, entry, last)));
        if last + 1 == states.len() {
            let delays =
                time_constants(system).chain([grid]).max().unwrap_or(grid).in_units_of(grid);
            let times = (0..=delays).map(|delay| end.time + grid * delay);
            endings
                .extend(times.flat_map(|time| {
                    [true, false].map(|attained| Ending::Stop { time, attained })
                }));
        }
        runs.extend(
            endings.into_iter().map(|ending| Run { states: states[..=last].to_vec(), ending }),
        );
    }
    runs.retain(|run| Behaviour::replay_run(system, run).is_ok());
    runs
}

/// The loop in which the state at `last` goes on as the one at `entry` did.
fn loop_back(states: &[State], entry: usize, last: usize) -> Ending {
    let (start, period) = (states[entry + 1].time, states[last].time - states[entry].time);
    Ending::Loop { index: entry + 1, start, period }
}

struct Simulator<'a> {
    system: &'a System,
    ticks: Grid,
    unit: HalfTick,
    constants: Vec<HalfTick>,
}

impl<'a> Simulator<'a> {
    fn new(system: &'a System, grid: Time) -> Option<Simulator<'a>> {
        let ticks = Grid::new(system, std::iter::once(grid)).ok()?;
        let constants = time_constants(system).chain([system.pace()]);
        let constants = constants.map(|constant| ticks.place(constant)).collect();
        Some(Simulator { system, ticks, unit: ticks.place(grid), constants })
    }

    /// States that obey the automata, but perhaps not the assumptions. It stops early if stuck.
    fn simulate(&self, rng: &mut Rng, length: usize) -> Option<Vec<State>> {
        // Still inputs satisfy many an assumption that busy ones break.
        let unrest = *pick(rng, &[5, 30, 60, 60]);
        let mut starts = (0..TRIES_PER_CHANGE)
            .map(|_| Walker::new(self.system, self.ticks, self.initial_state(rng)));
        let mut walker = starts.find(|start| start.wait(Time::ZERO).is_ok())?;
        let mut states = vec![walker.state.clone()];
        while states.len() <= length {
            let mut changes =
                (0..TRIES_PER_CHANGE).map(|_| self.change(rng, &walker, &states, unrest));
            let Some(after) = changes.find_map(|change| change) else { break };
            states.push(after.state.clone());
            walker = after;
        }
        Some(states)
    }

    fn initial_state(&self, rng: &mut Rng) -> State {
        State {
            time: Time::ZERO,
            edges: Vec::new(),
            locations: self.system.automata.map(|_, automaton| *pick(rng, &automaton.initial)),
            values: self.system.variables.map(|_, variable| {
                let (low, high) = variable.domain.bounds();
                variable.initial.unwrap_or_else(|| rng.i64(low..=high))
            }),
        }
    }

    fn change<'w>(
        &self,
        rng: &mut Rng,
        walker: &Walker<'w>,
        states: &[State],
        unrest: u32,
    ) -> Option<Walker<'w>> {
        let (before, time) = (&walker.state, self.ticks.time(self.next_place(rng, states)));
        let edges = match self.system.has_delta() {
            true => self.edges(rng, before),
            false if chance(rng, 20) => Vec::new(),
            false => rng.choice(walker.at(time).offers().ok()?).unwrap_or_default(),
        };
        let mut values = before.values.clone();
        for (id, signal) in self.system.variables.iter().filter(|(_, it)| it.initial.is_none()) {
            let (low, high) = signal.domain.bounds();
            if chance(rng, unrest) {
                values[id] = rng.i64(low..=high);
            }
        }
        let after = walker.advance(time, &edges, &values).ok()?;
        (after.state.differs_from(before) && after.wait(time).is_ok()).then_some(after)
    }

    /// As soon as may be, or about one of the model's constants after a recent change.
    fn next_place(&self, rng: &mut Rng, states: &[State]) -> HalfTick {
        let earliest = self.ticks.place(states[states.len() - 1].time + self.system.delta);
        let recent = pick(rng, &states[states.len().saturating_sub(3)..]);
        let tie = self.ticks.place(recent.time) + pick(rng, &self.constants);
        let place = match rng.u32(..10) {
            0 | 1 => earliest,
            2 | 3 => earliest + self.unit * rng.i128(0..=4),
            4..7 => tie,
            7 | 8 => tie + self.unit * pick(rng, &[-1, 1]),
            _ => tie + pick(rng, &self.constants),
        };
        (place.max(earliest) + self.unit - 1) / self.unit * self.unit
    }

    /// Some edges from the current locations, with likely partners for their messages.
    fn edges(&self, rng: &mut Rng, state: &State) -> Vec<EdgeRef> {
        let system = self.system;
        let leaving = |automaton: AutomatonId| {
            let edges = system.automata[automaton].edges.iter();
            let edges = edges.filter(move |(_, edge)| edge.from == state.locations[automaton]);
            edges.map(move |(edge, _)| EdgeRef { automaton, edge })
        };
        let mut order: Vec<AutomatonId> = system.automata.ids().collect();
        rng.shuffle(&mut order);
        let mut edges: Vec<EdgeRef> = Vec::new();
        for automaton in order {
            let is_partner = |&edge: &EdgeRef| {
                edges.iter().any(|&it| system.edge(it).may_share_a_channel(system.edge(edge)))
            };
            let partners: Vec<EdgeRef> = leaving(automaton).filter(is_partner).collect();
            if !partners.is_empty() && chance(rng, 75) {
                edges.extend(rng.choice(partners));
            } else if chance(
                rng,
                if edges.is_empty() { 70 } else { 75 / system.automata.len().max(3) as u32 },
            ) {
                edges.extend(rng.choice(leaving(automaton).collect::<Vec<_>>()));
            }
        }
        edges.sort();
        edges
    }

    /// Ends a long prefix of `states` in a loop: back to a state like its last, or in stillness.
    fn close(&self, rng: &mut Rng, states: &[State]) -> Option<Run> {
        let system = self.system;
        let unit = self.ticks.time(self.unit);
        let candidates = (0..states.len()).rev().flat_map(|last| {
            let end = &states[last];
            let entries = (0..last).filter(|&entry| {
                end.is_alike(&states[entry], system) && states[entry].time < end.time
            });
            let mut loops: Vec<Ending> =
                entries.map(|entry| loop_back(states, entry, last)).collect();
            rng.shuffle(&mut loops);
            loops.truncate(2);
            let still = Ending::Loop { index: last + 1, start: end.time + unit, period: unit };
            loops.insert(rng.usize(..=loops.len()), still);
            loops.into_iter().map(move |ending| Run { states: states[..=last].to_vec(), ending })
        });
        candidates.take(LOOPS_PER_SIMULATION).find(|run| Behaviour::replay(system, run).is_ok())
    }
}
