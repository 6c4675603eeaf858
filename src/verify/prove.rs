//! The search for a proof: IC3 on ever sharper circuits, until one has no run into its bad state.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::bounds::{MOST_STEPS, lasso_steps, last_bound};
use super::decide::{Answer, Task, view_name};
use super::decode::decode;
use super::guide::follow_path;
use super::{Encoding, InternalError, Method, Progress};
use crate::base::{Halt, Stop};
use crate::engines::sampling::axioms::{Goal, Scope, axiomatise};
use crate::engines::sampling::ic3::{Circuit, Reach, build_circuit, certify, extend, reach};
use crate::engines::sampling::lasso::{Prefix, search};
use crate::engines::sampling::views::{View, sample};

/// From this many rounds on, it is worth a search of its own to learn that more will not help.
const MANY_ROUNDS: u32 = 4;
/// A larger circuit could not be built within a short time-out, let alone proved.
const MOST_LATCHES: usize = 200_000;

/// Gives [`Answer::Impossible`], or [`Answer::Found`] if a failed proof leads to a trace.
/// `attempt` is shown each circuit, with its view and its rounds of fairness, before IC3 starts.
pub(super) fn prove(
    task: &Task,
    stop: &Stop,
    attempt: &mut dyn FnMut(&Circuit, View, u32),
) -> Result<Option<Answer>, InternalError> {
    let views: &[View] = match task.settings.method {
        Method::Approximation => &[View::PaperMay, View::PaperAll],
        // Most models have a behaviour, and the grid is where it is found.
        _ if task.goal == Goal::Behaviour => {
            &[View::Grid(1), View::Anchored, View::Ordered, View::Grid(2)]
        }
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
    if problem.memory() > MOST_LATCHES {
        return Err(Halt::GaveUp("the windows are too long for a circuit".to_owned()));
    }
    // An endless run on a grid of the whole model is a trace, and is sought while one would fit.
    let gives_traces = matches!(view, View::Grid(_)) && *scope == Scope::whole(task.system);
    let last_steps = lasso_steps(task.system, &problem, last_bound(task.system, task.settings));
    let progress = |depth| task.report(Progress::Proving { stage: view_name(view), depth });
    let (mut rounds, mut spent) = (0, Duration::ZERO);
    while rounds <= MOST_STEPS {
        let (began, circuit) = (Instant::now(), build_circuit(&problem, rounds));
        attempt(&circuit, view, rounds);
        let path = match reach(&circuit, stop, &progress)? {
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
        let mut raised = circuit.raised_bits(&path);
        task.hint.fetch_max(raised.len() as u32 / view.scale(), Ordering::Relaxed);
        // One more round often brings the proof, so lassos get time in proportion to IC3's.
        spent += began.elapsed();
        let briefly = || stop.within(2 * spent + Duration::from_millis(10) * rounds);
        let room = if gives_traces { last_steps } else { MOST_STEPS as usize };
        let lasso = extend(&circuit, &path, theory.change, room, 1 + rounds as usize, stop)?;
        if let Some(lasso) = lasso.as_ref().filter(|_| gives_traces) {
            let bound = lasso.steps.div_ceil(lasso_steps(task.system, &problem, 1)) as u32;
            let run = decode(task.system, &theory, lasso, view);
            return Ok(Attempt::Settled(run.map(|run| Answer::Found { run, view, bound })));
        }
        let steps = raised.len() + raised.len() / 2 + problem.lag as usize + 8;
        // The last rounds do just enough to count, and may well lead nowhere.
        raised.truncate(raised.len().saturating_sub(rounds as usize).max(1));
        if task.settings.method != Method::Approximation
            && let Some(answer) =
                follow_path(task, (&theory, &problem), &raised, &briefly()).transpose()
        {
            return Ok(Attempt::Settled(answer));
        }
        let has_lasso = || {
            matches!(
                search(&problem, steps, &Prefix::new(), Encoding::Bitvector, &briefly()),
                Ok(Some(_))
            )
        };
        let gives_up = match gives_traces {
            true => raised.len() + rounds as usize >= last_steps,
            false => lasso.is_some() || rounds >= MANY_ROUNDS && has_lasso(),
        };
        if gives_up {
            break;
        }
        rounds = (2 * rounds).max(1);
    }
    Ok(Attempt::HasRun)
}
