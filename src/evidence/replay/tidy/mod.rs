//! Makes a trace small and plain, by editing it and replaying the result.
//!
//! An edit is kept only if it leaves a behaviour with the same finding, so no edit needs to be
//! right. The budget counts work and not seconds: the same run always tidies to the same result.

mod activity;
mod normal;
mod timing;

use super::grid::Grid;
use super::walk::Walker;
use super::{Behaviour, Defect};
use crate::base::{Stop, Time};
use crate::evidence::trace::{self, State};
use crate::model::{FormulaId, System};

/// In states visited, times the size of what is looked at in each.
const BUDGET: usize = 3_000_000;

/// Each edit is a copy of the run. With more values than this, a run is only put in normal form.
const MOST_VALUES: usize = 100_000;

/// Edits that begin at the state with this index, most promising first.
type Pass = fn(&Tidier, usize) -> Vec<Run>;

/// A behaviour in normal form in which `formula` has the value `truth` somewhere, with an early
/// such instant, few changes, round times and a short loop. Any other `run` comes back as it is.
pub(crate) fn tidy(
    system: &System,
    run: trace::Run,
    formula: FormulaId,
    truth: bool,
    stop: &Stop,
) -> trace::Run {
    if !system.has_delta() || !run.diverges() {
        return run;
    }
    let draft =
        Run { states: run.states.clone(), loop_start: run.loop_start(), period: run.period() };
    let Some(mut tidier) = Tidier::new(system, &draft, formula, truth, stop) else { return run };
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
        let before = tidier.cost;
        passes.into_iter().for_each(|pass| tidier.sweep(pass));
        timing::pull_earlier(&mut tidier);
        if tidier.cost == before {
            return tidier.best.finish();
        }
    }
}

/// A run that is being edited.
#[derive(Clone, PartialEq, Eq)]
struct Run {
    states: Vec<State>,
    loop_start: Time,
    period: Time,
}

impl Run {
    fn loop_index(&self) -> usize {
        self.states.partition_point(|state| state.time < self.loop_start)
    }

    fn length(&self) -> Time {
        self.loop_start + self.period
    }

    fn finish(&self) -> trace::Run {
        trace::Run::looping(self.states.clone(), self.loop_start, self.period)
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

struct Tidier<'a> {
    system: &'a System,
    formula: FormulaId,
    truth: bool,
    stop: &'a Stop,
    /// Every edit keeps to it.
    grid: Grid,
    budget: usize,
    best: Run,
    cost: Cost,
}

impl<'a> Tidier<'a> {
    fn new(
        system: &'a System,
        run: &Run,
        formula: FormulaId,
        truth: bool,
        stop: &'a Stop,
    ) -> Option<Tidier<'a>> {
        Behaviour::replay_for(system, &run.finish(), []).ok()?;
        let best = normal::normalise(system, run.clone());
        let times = best.states.iter().map(|state| state.time);
        let grid = Grid::new(system, times.chain([best.period, system.step / 2])).ok()?;
        let cost = measure(system, &best, find(system, &best, formula, truth)?);
        let values = best.states.len() * (system.automata.len() + system.variables.len());
        let budget = if values <= MOST_VALUES { BUDGET } else { 0 };
        Some(Tidier { system, formula, truth, stop, grid, budget, best, cost })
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
    fn attempt(&mut self, edit: Run) -> bool {
        let system = self.system;
        if self.is_spent() {
            return false;
        }
        let states = edit.states.len();
        self.spend(states * (40 + system.automata.len() + system.variables.len()));
        let Ok(run) = self.recompute(edit) else { return false };
        let run = normal::normalise(system, run);
        if measure(system, &run, Time::ZERO) >= self.cost {
            return false;
        }
        self.spend(states * 100 + (states + 10) * system.formulas.len());
        let Some(at) = find(system, &run, self.formula, self.truth) else { return false };
        let cost = measure(system, &run, at);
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
    fn recompute(&self, mut run: Run) -> Result<Run, Defect> {
        let mut walker = Walker::new(self.system, self.grid);
        for index in 1..run.states.len() {
            let edges = std::mem::take(&mut run.states[index].edges);
            let now = self.grid.place(run.states[index].time);
            let mut state = walker.advance(&run.states[index - 1], edges, now)?;
            copy_inputs(self.system, &run.states[index], &mut state);
            run.states[index] = state;
        }
        Ok(run)
    }
}

fn find(system: &System, run: &Run, formula: FormulaId, truth: bool) -> Option<Time> {
    Behaviour::replay_for(system, &run.finish(), [formula]).ok()?.find(formula, truth)
}

fn copy_inputs(system: &System, from: &State, to: &mut State) {
    for input in system.inputs() {
        to.values[input] = from.values[input];
    }
}

fn measure(system: &System, run: &Run, at: Time) -> Cost {
    let events = run.states.windows(2).map(|pair| {
        let changed = system.inputs().filter(|&id| pair[0].values[id] != pair[1].values[id]);
        pair[1].edges.len() + changed.count()
    });
    let times = || run.states.iter().map(|state| state.time).chain([run.period]);
    let is_raised = |&id: &_| run.states[0].values[id] != system.variables[id].domain.bounds().0;
    Cost {
        events: events.sum(),
        repeated: run.states.len() - run.loop_index(),
        roughness: times().map(|time| timing::roughness(system, time)).sum(),
        at,
        lateness: times().fold(Time::ZERO, |sum, time| sum + time),
        raised: system.inputs().filter(is_raised).count(),
    }
}
