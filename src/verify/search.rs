//! The bounded search: ever deeper lassos, in views that grow sharper and dearer.

use std::sync::atomic::Ordering;

use super::bounds::{FIRST_BOUND, ample_bound, lasso_steps, last_bound, steps_in_delta};
use super::decide::{Answer, Task, view_name};
use super::decode::decode;
use super::{InternalError, Method, Progress};
use crate::base::{Halt, Stop};
use crate::engines::sampling::axioms::axiomatise;
use crate::engines::sampling::lasso::{self, Prefix};
use crate::engines::sampling::views::{View, sample};

/// A view that covers all behaviours clears a bound by having no lasso; any other finds a run by
/// having one. Each is tried only if those before it settle nothing.
fn views(method: Method) -> &'static [View] {
    use View::*;
    match method {
        Method::Approximation => &[PaperMay, PaperAll],
        _ => &[Grid(1), Anchored, Grid(2), Grid(4), Ordered, Grid(8)],
    }
}

/// The finest grids pay off on short runs only, and would hold up the deepening.
const MOST_STEPS_ON_FINE_GRID: usize = 512;

/// `exact_stop` is raised alone once the exact views are known to have no lasso at all.
pub(super) fn search(task: &Task, stop: &Stop, exact_stop: &Stop) -> Result<Answer, InternalError> {
    let (system, settings) = (task.system, task.settings);
    let scopes = task.scopes();
    // A covering view that has a lasso has one at every larger bound, and is not asked again.
    let open = views(settings.method).iter().flat_map(|&view| {
        let first = if view.covers() { 0 } else { scopes.len() - 1 };
        scopes[first..].iter().map(move |scope| (view, scope, None))
    });
    let mut open: Vec<_> = open.collect();
    let mut last = last_bound(system, settings);
    let (mut bound, mut cleared, mut doubted) = (0, None, false);
    while bound < last {
        bound = next_bound(task, bound, last);
        let mut at = 0;
        while let Some((view, scope, problem)) = open.get_mut(at) {
            let view = *view;
            let problem = problem.get_or_insert_with(|| match Some(*scope) == scopes.last() {
                true => sample(task.theory(), view),
                false => sample(&axiomatise(system, scope, task.goal), view),
            });
            let steps = lasso_steps(system, problem, bound);
            at += 1;
            if view.scale() > 2 && steps > MOST_STEPS_ON_FINE_GRID && bound > 2 * FIRST_BOUND {
                continue;
            }
            task.report(Progress::Searching { stage: view_name(view), bound });
            let own_stop = if view.covers() { stop } else { exact_stop };
            match lasso::search(problem, steps, &Prefix::new(), settings.encoding, own_stop) {
                Ok(None) if view.covers() => {
                    cleared = Some((bound, view));
                    break;
                }
                Ok(None) => {}
                Ok(Some(_)) if view.covers() => {
                    at -= 1;
                    open.remove(at);
                }
                Ok(Some(lasso)) => {
                    let run = decode(system, task.theory(), &lasso, view)?;
                    return Ok(Answer::Found { run, view, bound });
                }
                Err(Halt::Stopped) if !stop.is_raised() => {}
                Err(_) if doubted => return Ok(Answer::Undecided { bound }),
                Err(halt) => return Ok(Answer::Unfinished { cleared, halt }),
            }
        }
        if !doubted && !open.iter().any(|(view, ..)| view.covers()) {
            // No proof is possible any more; a real run may still lie a little deeper.
            doubted = true;
            last = last.min(settings.bound.unwrap_or(ample_bound(system).max(2 * bound)));
        }
    }
    Ok(match cleared {
        _ if doubted => Answer::Undecided { bound },
        Some((bound, view)) => Answer::NoneWithin { bound, view },
        None => Answer::Unfinished { cleared, halt: Halt::Stopped },
    })
}

fn next_bound(task: &Task, bound: u32, last: u32) -> u32 {
    if task.settings.bound.is_some() {
        // Short runs are found early, at a small part of the cost of the bound that was asked for.
        let quarters = std::iter::successors(Some(last), |bound| Some(bound / 4));
        return quarters
            .take_while(|&next| next > bound && next >= FIRST_BOUND)
            .last()
            .unwrap_or(last);
    }
    let hinted = task.hint.load(Ordering::Relaxed) / steps_in_delta(task.system);
    let hinted = if hinted > 2 * bound { hinted + hinted / 8 + 2 } else { 0 };
    (2 * bound).max(FIRST_BOUND).max(hinted).min(last)
}
