//! Traces from random walks. A walk that meets the goal of a property goes on in zones, to a cycle.

use std::time::Duration;

use crate::base::cores::spend;
use crate::base::{Halt, Stop};
use crate::engines::Question;
use crate::engines::zones::meter::{Rank, WorkMeter};
use crate::engines::zones::product::Objective;
use crate::engines::zones::search::{
    ConcreteWalker, Emptiness, RandomWalk, SearchSetup, SymbolicState, shorten,
};
use crate::engines::zones::solve::{Setback, Solution};
use crate::engines::zones::space::Space;
use crate::engines::zones::witness::realise_path;
use crate::evidence::trace::Run;
use crate::network::Transition;

/// How many transitions the search for a cycle may try after one walk.
const WORK_FOR_A_CYCLE: usize = 2_000;
/// About what that takes, or the search for the times of a path.
const COST_OF_A_TRY: Duration = Duration::from_millis(2);
/// A zone of more clocks than this takes longer to make than a whole walk.
const MOST_CLOCKS_IN_A_CYCLE: usize = 500;

pub(super) fn solve(question: &Question, objective: &Objective) -> Result<Solution, Setback> {
    let mut space = SearchSetup::new(&question.system, objective, &question.stop).space()?;
    if !objective.is_reachability() && space.network().count_clocks() > MOST_CLOCKS_IN_A_CYCLE {
        return Ok(Solution::unsettled(false));
    }
    let (meter, mut walker) = (WorkMeter::new(question, Rank::Tracer), ConcreteWalker::default());
    for number in 0.. {
        let path = walker.find_path(&mut *space, number)?;
        meter.count(std::mem::take(&mut walker.states), std::mem::take(&mut walker.work));
        meter.check(0, 0)?;
        let path = path.map(|path| shorten(&*space, path));
        let run =
            path.map(|path| realise(&mut *space, path, number, &question.stop)).transpose()?;
        if let Some(run) = run.flatten().filter(|run| question.is_met_by(run)) {
            let (outcome, detail) =
                (Emptiness::Accepted(run), format!("random walk number {}", number + 1));
            return Ok(Solution { outcome, is_certified: false, has_overflowed: false, detail });
        }
    }
    Err(Halt::Stopped.into())
}

fn realise(
    space: &mut dyn Space,
    path: Vec<Transition>,
    seed: u64,
    stop: &Stop,
) -> Result<Option<Run>, Halt> {
    spend(COST_OF_A_TRY);
    if path.last().is_some_and(|it| !it.has_target()) {
        return realise_path(space, &path, stop);
    }
    let mut state = SymbolicState::default();
    state.rewind();
    if !path.iter().all(|taken| state.step(space, taken)) {
        return Ok(None);
    }
    RandomWalk::new(path, state, seed).seek_lasso(space, WORK_FOR_A_CYCLE, stop)
}
