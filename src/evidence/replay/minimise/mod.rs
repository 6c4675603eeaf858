//! Makes a trace small and plain, by editing it and replaying the result.
//!
//! An edit is kept only if it leaves a behaviour with the same finding, so no edit needs to be
//! right. The budget counts work and not seconds: the same run always gives the same result.

mod activity;
mod draft;
mod timing;

use self::draft::EditableRun;
use super::grid::Grid;
use super::walker::Walker;
use super::{Behaviour, Defect};
use crate::base::{Stop, Time};
use crate::evidence::trace::{Ending, Position, Run, State};
use crate::model::{FormulaId, Property, PropertyKind, QueryKind, System};

/// The work allowed, counted as states visited times the size of what is read in each.
const BUDGET: usize = 3_000_000;
/// Less work goes into a run that was found on zones, which is nearly minimal already.
const ZONE_BUDGET: usize = 400_000;

/// Each edit is a copy of the run. With more values than this, a run is only put in normal form.
const MOST_VALUES: usize = 100_000;

/// Edits that begin at the state with this index, most promising first.
type Pass = fn(&Minimiser, usize) -> Vec<EditableRun>;

/// Where a run shows what it is to show, if it passes replay.
type Judge<'a> = &'a dyn Fn(&Run) -> Option<Position>;

/// A behaviour in normal form in which `formula` has the value `truth` somewhere, with an early
/// such instant, few changes, round times and a short loop. Any other `run` comes back as it is.
pub(super) fn minimise(
    system: &System,
    run: Run,
    formula: FormulaId,
    truth: bool,
    stop: &Stop,
) -> Run {
    let judge =
        |run: &Run| Behaviour::replay_for(system, run, [formula]).ok()?.find(formula, truth);
    improve(system, run, &judge, stop)
}

/// The same for a run that shows `asked`, of whatever kind, or that aborts. One that only has to
/// reach a state ends there.
pub(crate) fn minimise_for(system: &System, run: Run, asked: &Property, stop: &Stop) -> Run {
    let shows = |run: &Run| Behaviour::replay_run(system, run).ok()?.shows(asked);
    let aborts = |run: &Run| Some(Behaviour::replay_run(system, run).ok()?.abort(Some(asked))?.0);
    let query = match asked.kind {
        _ if matches!(run.ending, Ending::Abort { .. }) => {
            return improve(system, run, &aborts, stop);
        }
        PropertyKind::Query(query) => &system.queries[query].kind,
        kind => return minimise(system, run, asked.formula, kind == PropertyKind::Reachable, stop),
    };
    if !matches!(query, QueryKind::Possibly | QueryKind::Invariantly) {
        return improve(system, run, &shows, stop);
    }
    let end_there = |run: Run| match shows(&run) {
        Some(Position { time, state }) if state < run.states.len() as u128 => {
            let states = run.states[..=state as usize].to_vec();
            let ended = Run { states, ending: Ending::Stop { time, attained: true } };
            if shows(&ended).is_some() { ended } else { run }
        }
        _ => run,
    };
    end_there(improve(system, end_there(run), &shows, stop))
}

/// The same run, written as shortly as it can be. It must be well formed.
pub(super) fn normalise(system: &System, run: Run) -> Run {
    EditableRun::new(run).normalised(system).finish(system)
}

fn improve(system: &System, run: Run, judge: Judge, stop: &Stop) -> Run {
    let Some(mut minimiser) = Minimiser::new(system, &run, judge, stop) else { return run };
    let passes: [Pass; 7] = [
        activity::end_early,
        activity::still_inputs,
        activity::drop_stretch,
        activity::drop_edges,
        activity::take_shortcut,
        activity::drop_input_change,
        timing::round,
    ];
    loop {
        let before = minimiser.cost;
        passes.into_iter().for_each(|pass| minimiser.sweep(pass));
        timing::pull_earlier(&mut minimiser);
        if minimiser.cost == before {
            return minimiser.best.finish(system);
        }
    }
}

/// What makes a trace hard to read, worst first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    /// Edges fired and inputs changed.
    events: usize,
    repeated: usize,
    roughness: usize,
    at: Time,
    /// The sum of all times.
    lateness: Time,
    /// Inputs that start above their least value.
    raised: usize,
}

struct Minimiser<'a> {
    system: &'a System,
    judge: Judge<'a>,
    stop: &'a Stop,
    /// Every edit keeps to it.
    grid: Grid,
    budget: usize,
    work_per_state: usize,
    best: EditableRun,
    cost: Cost,
}

impl<'a> Minimiser<'a> {
    fn new(
        system: &'a System,
        run: &Run,
        judge: Judge<'a>,
        stop: &'a Stop,
    ) -> Option<Minimiser<'a>> {
        judge(run)?;
        let best = EditableRun::new(run.clone()).normalised(system);
        let times = best.states.iter().map(|state| state.time);
        let grid = Grid::new(system, times.chain([best.end, system.step / 2])).ok()?;
        let cost = measure(system, &best, judge(&best.finish(system))?.time);
        let budget = match best.states.len() * size_of_state(system) {
            values if values > MOST_VALUES => 0,
            _ if system.has_sampling_unit() && run.diverges() => BUDGET,
            _ => ZONE_BUDGET,
        };
        // Urgency and broadcasts make a step look through the edges.
        let edges: usize = system.automata.values().map(|it| it.edges.len()).sum();
        let work_per_state = 40 + size_of_state(system) + edges / 16;
        Some(Minimiser { system, judge, stop, grid, budget, work_per_state, best, cost })
    }

    fn is_spent(&self) -> bool {
        self.budget == 0 || self.stop.is_raised()
    }

    fn sweep(&mut self, pass: Pass) {
        let mut index = 0;
        while index < self.best.states.len() && !self.is_spent() {
            let edits = pass(self, index);
            if !edits.into_iter().any(|edit| self.attempt(edit)) {
                index += 1;
            }
        }
    }

    /// Keeps `edit` if it is better. Only its times, edges, inputs and first state count.
    fn attempt(&mut self, edit: EditableRun) -> bool {
        let system = self.system;
        if self.is_spent() {
            return false;
        }
        let states = edit.states.len();
        self.spend(states * self.work_per_state);
        let Ok(run) = self.recompute(edit) else { return false };
        let run = run.normalised(system);
        if measure(system, &run, Time::ZERO) >= self.cost {
            return false;
        }
        self.spend(states * 100 + (states + 10) * system.formulas.len());
        let Some(at) = (self.judge)(&run.finish(system)) else { return false };
        let cost = measure(system, &run, at.time);
        let better = cost < self.cost;
        if better {
            (self.best, self.cost) = (run, cost);
        }
        better
    }

    fn spend(&mut self, work: usize) {
        self.budget = self.budget.saturating_sub(work);
    }

    /// Gives `run` the locations and variables that its edges lead to.
    fn recompute(&self, mut run: EditableRun) -> Result<EditableRun, Defect> {
        let mut walker = Walker::new(self.system, self.grid, run.states[0].clone());
        for state in &mut run.states[1..] {
            // A step that has lost all its edges is about to go, and need not be a legal one.
            let is_still =
                self.system.inputs().all(|it| state.values[it] == walker.state.values[it]);
            if !(state.edges.is_empty() && is_still) {
                walker = walker.advance(state.time, &state.edges, &state.values)?;
            }
            *state = State {
                time: state.time,
                edges: std::mem::take(&mut state.edges),
                ..walker.state.clone()
            };
        }
        Ok(run)
    }
}

fn size_of_state(system: &System) -> usize {
    system.automata.len() + system.variables.len()
}

fn copy_inputs(system: &System, from: &State, to: &mut State) {
    for input in system.inputs() {
        to.values[input] = from.values[input];
    }
}

fn measure(system: &System, run: &EditableRun, at: Time) -> Cost {
    let events = run.states.windows(2).map(|pair| {
        let changed = system.inputs().filter(|&id| pair[0].values[id] != pair[1].values[id]);
        pair[1].edges.len() + changed.count()
    });
    let has_end = !run.loops() || run.first < run.states.len();
    let times = || run.states.iter().map(|state| state.time).chain(has_end.then(|| run.period()));
    let is_raised = |&id: &_| run.states[0].values[id] != system.variables[id].domain.bounds().0;
    Cost {
        events: events.sum(),
        repeated: run.states.len() - run.first,
        roughness: times().map(|time| timing::roughness(system, time)).sum(),
        at,
        lateness: times().fold(Time::ZERO, |sum, time| sum + time),
        raised: system.inputs().filter(is_raised).count(),
    }
}
