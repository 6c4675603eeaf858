//! The bounded search: ever deeper lassos, in views that grow sharper and dearer.
//!
//! A view that covers all behaviours clears a bound by having no lasso; any other finds a run by
//! having one. At each bound a view is asked only if those before it settle nothing.

use std::sync::atomic::Ordering;

use super::axioms::{Scope, axiomatise};
use super::bounds::{FIRST_BOUND, ample_bound, lasso_steps, last_bound, steps_in_delta};
use super::decode::decode;
use super::lasso::{self, Prefix};
use super::task::Task;
use super::views::{FINEST_ON_LONG_RUNS, Lasso, Problem, View, sample, views_to_search};
use crate::base::Halt;
use crate::engines::{Answer, Engine, Goal, InternalError, Progress, Reply};

/// The finest grids pay off on short runs only, and would hold up the deepening.
const MOST_STEPS_ON_FINE_GRID: usize = 512;
/// Up to this bound they are tried however many steps they take.
const SHORT_BOUND: u32 = 16;
/// A bound that was asked for is approached in leaps of this factor, so that short runs are found
/// early and at a small part of its cost.
const LEAP: u32 = 4;

pub(super) fn answer(task: &Task) -> Result<Option<Reply>, InternalError> {
    let reply = BoundedSearch::new(task).deepen()?;
    if let Answer::Undecided { .. } = reply.answer {
        task.proof_stop.raise();
    }
    Ok(Some(reply))
}

/// A view of some scope that can still settle something.
struct OpenView {
    view: View,
    /// None is the whole model.
    scope: Option<Scope>,
    /// Made when it is first asked.
    problem: Option<Problem>,
}

struct BoundedSearch<'a> {
    task: &'a Task,
    candidates: Vec<OpenView>,
}

/// What came of one bound.
enum BoundResult {
    Cleared(View),
    Lasso(View, Lasso),
    Open,
}

impl<'a> BoundedSearch<'a> {
    fn new(task: &'a Task) -> Self {
        let mut partial_scopes = task.scopes();
        partial_scopes.pop();
        let candidates = views_to_search(task.settings.method).iter().flat_map(|&view| {
            // A trace needs the whole model.
            let partial = partial_scopes.iter().filter(move |_| view.covers()).cloned().map(Some);
            partial.chain([None]).map(move |scope| OpenView { view, scope, problem: None })
        });
        BoundedSearch { task, candidates: candidates.collect() }
    }

    fn deepen(mut self) -> Result<Reply, InternalError> {
        let task = self.task;
        let mut last = last_bound(&task.system, &task.settings);
        let owed = task.settings.bound.unwrap_or_else(|| ample_bound(&task.system));
        let (mut bound, mut cleared) = (0, None);
        while bound < last {
            let done = bound;
            bound = next_bound(task, done, last);
            let could_clear = self.can_clear();
            match self.ask_all(bound) {
                Ok(BoundResult::Cleared(view)) => cleared = Some((bound, view)),
                Ok(BoundResult::Lasso(view, lasso)) => {
                    let run = decode(&task.system, task.theory(), &lasso, view)?;
                    let found = Answer::Found { run, bound: Some(bound) };
                    return Ok(found.by(Engine::Z3, format!("a lasso in {view}")));
                }
                Ok(BoundResult::Open) if could_clear && !self.can_clear() => {
                    // No proof is possible any more; a real run may still lie a little deeper.
                    last = last.min(owed.max(2 * bound));
                }
                Ok(BoundResult::Open) => {}
                Err(halt) if !could_clear && (halt != Halt::Stopped || done >= owed) => {
                    return Ok(having_cleared(undecided(task.goal, done), None));
                }
                Err(halt) => {
                    let unfinished = Answer::Unfinished { cleared: cleared.map(|it| it.0), halt };
                    return Ok(having_cleared(unfinished, cleared.map(|it| it.1)));
                }
            }
        }
        Ok(match cleared.filter(|_| self.can_clear()) {
            Some((bound, view)) => having_cleared(Answer::NoneWithin { bound }, Some(view)),
            None => having_cleared(undecided(task.goal, bound), None),
        })
    }

    fn can_clear(&self) -> bool {
        self.candidates.iter().any(|candidate| candidate.view.covers())
    }

    fn ask_all(&mut self, bound: u32) -> Result<BoundResult, Halt> {
        let mut at = 0;
        while let Some(candidate) = self.candidates.get_mut(at) {
            let view = candidate.view;
            match (candidate.ask(self.task, bound)?, view.covers()) {
                (None, true) => return Ok(BoundResult::Cleared(view)),
                (None, false) => at += 1,
                // It has a lasso at every larger bound too.
                (Some(_), true) => drop(self.candidates.remove(at)),
                (Some(lasso), false) => return Ok(BoundResult::Lasso(view, lasso)),
            }
        }
        Ok(BoundResult::Open)
    }
}

impl OpenView {
    /// A lasso within the bound. Only a covering view is sure to find one if there is one.
    fn ask(&mut self, task: &Task, bound: u32) -> Result<Option<Lasso>, Halt> {
        let view = self.view;
        let problem = self.problem.get_or_insert_with(|| match &self.scope {
            Some(scope) => sample(&axiomatise(&task.system, scope, task.goal), view),
            None => sample(task.theory(), view),
        });
        let steps = lasso_steps(&task.system, problem, bound);
        let is_fine = view.scale() > FINEST_ON_LONG_RUNS;
        if is_fine && steps > MOST_STEPS_ON_FINE_GRID && bound > SHORT_BOUND {
            return Ok(None);
        }
        task.report(Progress::Searching { stage: view.name(), bound });
        let stop = if view.covers() { &task.stop } else { &task.exact_stop };
        // If the user names the engine, every query goes to Z3, and none to the SAT solver.
        let search =
            if task.settings.engines.is_empty() { lasso::search } else { lasso::search_in_z3 };
        match search(problem, steps, &Prefix::new(), task.settings.encoding, stop) {
            Err(Halt::Stopped) if !view.covers() && !task.stop.is_raised() => Ok(None),
            lasso => lasso,
        }
    }
}

fn having_cleared(answer: Answer, view: Option<View>) -> Reply {
    let detail = view.map(|view| format!("no lasso in {view}"));
    Reply { engine: Some(Engine::Z3), detail, ..answer.into() }
}

fn undecided(goal: Goal, bound: u32) -> Answer {
    let sought = if matches!(goal, Goal::Formula(_, false)) { "a violation" } else { "a witness" };
    let reason = format!(
        "Sampling cannot rule out {sought}, and none was found within the bound of {bound}. \
         Either it takes a little longer, or the answer turns on where changes fall between two \
         samples."
    );
    Answer::Undecided { reason, bound: Some(bound) }
}

fn next_bound(task: &Task, bound: u32, last: u32) -> u32 {
    if task.settings.bound.is_some() {
        let leaps = std::iter::successors(Some(last), |bound| Some(bound / LEAP));
        return leaps
            .take_while(|&next| next > bound && next >= FIRST_BOUND)
            .last()
            .unwrap_or(last);
    }
    let path = task.longest_path.load(Ordering::Relaxed) / steps_in_delta(&task.system);
    let beyond_path = if path > 2 * bound { with_room_for_a_loop(path) } else { 0 };
    (2 * bound).max(FIRST_BOUND).max(beyond_path).min(last)
}

/// A path into the goal becomes a lasso only with a loop after it, which is mostly short.
fn with_room_for_a_loop(path: u32) -> u32 {
    path + path / 8 + 2
}
