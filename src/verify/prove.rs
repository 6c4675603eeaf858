//! The search for a proof: IC3 on ever sharper circuits, until one has no run into its bad state.

use std::sync::atomic::Ordering;

use super::decide::{Task, view_name};
use super::{Encoding, InternalError, Progress};
use crate::base::{Halt, Stop};
use crate::dense::{Scope, axiomatise};
use crate::discrete::{View, sample};
use crate::lasso;
use crate::prover::{Circuit, Reach, build_circuit, certify, reach};

pub(super) enum Proof {
    /// Z3 has checked the invariant.
    Certified(View),
    /// Even the sharpest view has a run that meets the goal.
    OutOfReach,
    Halted,
}

/// `attempt` is shown each circuit, with its view and its rounds of fairness, before IC3 starts.
pub(super) fn prove(
    task: &Task,
    stop: &Stop,
    attempt: &mut dyn FnMut(&Circuit, View, u32),
) -> Result<Proof, InternalError> {
    let mut scopes = vec![Scope::around(task.system, task.goal), Scope::whole(task.system)];
    scopes.dedup();
    for view in [View::Anchored, View::Ordered] {
        for scope in &scopes {
            match refine_rounds(task, scope, view, stop, attempt) {
                Ok(None) => {}
                Ok(Some(true)) => return Ok(Proof::Certified(view)),
                Ok(Some(false)) => {
                    return Err(InternalError("Z3 rejected an invariant".to_owned()));
                }
                Err(_) => return Ok(Proof::Halted),
            }
        }
    }
    Ok(Proof::OutOfReach)
}

/// A run into the bad state may be one that cannot go on, so it is asked to last ever longer.
/// Gives Z3's word on the invariant, or nothing once the view is seen to have an endless run.
fn refine_rounds(
    task: &Task,
    scope: &Scope,
    view: View,
    stop: &Stop,
    attempt: &mut dyn FnMut(&Circuit, View, u32),
) -> Result<Option<bool>, Halt> {
    let problem = sample(&axiomatise(task.system, scope, task.goal), view);
    let progress = |depth| task.report(Progress::Proving { stage: view_name(view), depth });
    let mut rounds = 0;
    loop {
        let circuit = build_circuit(&problem, rounds);
        attempt(&circuit, view, rounds);
        let steps = match reach(&circuit, stop, &progress)? {
            Reach::Never(invariant) => return certify(&circuit, &invariant, stop).map(Some),
            Reach::After(steps) => steps,
        };
        task.hint.fetch_max(steps, Ordering::Relaxed);
        let room = (steps + steps / 2 + problem.lag + 8) as usize;
        if rounds >= 2 && lasso::search(&problem, room, Encoding::Bitvector, stop)?.is_some() {
            return Ok(None);
        }
        rounds = (2 * rounds).max(1);
    }
}
