//! The search for a proof: IC3 on ever sharper circuits, until one has no run into its bad state.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::bounds::{MOST_STEPS, lasso_steps, last_bound};
use super::decide::{Answer, Task, view_name};
use super::guide::follow_path;
use super::{Encoding, InternalError, Method, Progress};
use crate::base::{Halt, Stop};
use crate::dense::{Bit, Scope, axiomatise};
use crate::discrete::{Problem, View, sample};
use crate::lasso::{Prefix, search};
use crate::prover::{Circuit, Reach, build_circuit, certify, reach};

/// From this many rounds on, it is worth a search of its own to learn that more will not help.
const MANY_ROUNDS: u32 = 4;

/// Gives [`Answer::Impossible`], or [`Answer::Found`] if a failed proof leads to a trace.
/// `attempt` is shown each circuit, with its view and its rounds of fairness, before IC3 starts.
pub(super) fn prove(
    task: &Task,
    stop: &Stop,
    attempt: &mut dyn FnMut(&Circuit, View, u32),
) -> Result<Option<Answer>, InternalError> {
    let views: &[View] = match task.settings.method {
        Method::Approximation => &[View::PaperMay, View::PaperAll],
        // A path on a grid proves nothing, but is real where one in a covering view may not be.
        _ => &[View::Anchored, View::Grid(1), View::Ordered, View::Grid(2)],
    };
    for &view in views {
        for scope in task.scopes() {
            match refine_rounds(task, &scope, view, stop, attempt) {
                Ok(Attempt::Settled(answer)) => return answer.map(Some),
                Ok(Attempt::HasRun) => {}
                Ok(Attempt::NothingOnGrid) => break,
                Err(_) => return Ok(None),
            }
        }
    }
    Ok(None)
}

enum Attempt {
    Settled(Result<Answer, InternalError>),
    /// The view has an endless run that meets the goal, but no trace came of it.
    HasRun,
    NothingOnGrid,
}

/// A run into the bad state may be one that cannot go on, so it is asked to last ever longer.
fn refine_rounds(
    task: &Task,
    scope: &Scope,
    view: View,
    stop: &Stop,
    attempt: &mut dyn FnMut(&Circuit, View, u32),
) -> Result<Attempt, Halt> {
    let theory = axiomatise(task.system, scope, task.goal);
    let problem = sample(&theory, view);
    let progress = |depth| task.report(Progress::Proving { stage: view_name(view), depth });
    let (mut rounds, mut spent) = (0, Duration::ZERO);
    while rounds <= MOST_STEPS {
        let (began, circuit) = (Instant::now(), build_circuit(&problem, rounds));
        attempt(&circuit, view, rounds);
        let mut path = match reach(&circuit, stop, &progress)? {
            Reach::Path(path) => path,
            Reach::Never(_) if matches!(view, View::Grid(_)) => return Ok(Attempt::NothingOnGrid),
            Reach::Never(invariant) => {
                let rejected = || InternalError("Z3 rejected an invariant".to_owned());
                let certified = certify(&circuit, &invariant, stop)?;
                return Ok(Attempt::Settled(
                    certified.then_some(Answer::Impossible { view }).ok_or_else(rejected),
                ));
            }
        };
        task.hint.fetch_max(path.len() as u32 / view.scale(), Ordering::Relaxed);
        let steps = path.len() + path.len() / 2 + problem.lag as usize + 8;
        // The last rounds do just enough to count, and may well lead nowhere.
        path.truncate(path.len().saturating_sub(rounds as usize).max(1));
        // One more round often brings the proof, so lassos get time in proportion to IC3's.
        spent += began.elapsed();
        let briefly = || stop.within(2 * spent + Duration::from_millis(10) * rounds);
        if task.settings.method != Method::Approximation
            && let Some(answer) =
                follow_path(task, (&theory, &problem), &path, &briefly()).transpose()
        {
            return Ok(Attempt::Settled(answer));
        }
        let goes_on = |prefix: &Prefix| {
            matches!(search(&problem, steps, prefix, Encoding::Bitvector, &briefly()), Ok(Some(_)))
        };
        // An endless run on a grid of the whole model is a trace: it is sought while one would fit.
        let gives_up = if matches!(view, View::Grid(_)) && *scope == Scope::whole(task.system) {
            path.len() >= lasso_steps(task.system, &problem, last_bound(task.system, task.settings))
        } else {
            goes_on(&pin_inputs(&problem, &path))
                || rounds >= MANY_ROUNDS && goes_on(&Prefix::new())
        };
        if gives_up {
            break;
        }
        rounds = (2 * rounds).max(1);
    }
    Ok(Attempt::HasRun)
}

/// The input bits that the path ever raises, as it has them.
fn pin_inputs(problem: &Problem, path: &[Vec<Bit>]) -> Prefix {
    let row = |bit: Bit| path.iter().map(|raised| raised.contains(&bit)).collect::<Vec<_>>();
    problem.bits.ids().map(|bit| (bit, row(bit))).filter(|(_, row)| row.contains(&true)).collect()
}
