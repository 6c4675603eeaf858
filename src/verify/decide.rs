//! One question for every verdict and warning: does some behaviour meet this goal?

use std::sync::OnceLock;
use std::sync::atomic::AtomicU32;
use std::time::Duration;

use super::bounds::{FIRST_BOUND, last_bound};
use super::prove::prove;
use super::search::search;
use super::{InternalError, Method, Progress, Settings};
use crate::base::{Halt, Stop, spawn_scoped};
use crate::engines::sampling::axioms::{Goal, Scope, Theory, axiomatise};
use crate::engines::sampling::views::View;
use crate::evidence::trace::Run;
use crate::model::System;

const GRACE: Duration = Duration::from_millis(200);

#[derive(Clone)]
pub(super) enum Answer {
    /// Yes. The run has yet to be replayed.
    Found { run: Run, view: View, bound: u32 },
    /// No, by an invariant that Z3 has checked.
    Impossible { view: View },
    /// Not within the last bound that was to be tried.
    NoneWithin { bound: u32, view: View },
    /// The sharpest covering view says it may, but no exact view has shown that it does.
    Undecided { bound: u32 },
    /// The work ended early, with this bound cleared.
    Unfinished { cleared: Option<(u32, View)>, halt: Halt },
}

pub(super) struct Task<'a> {
    pub system: &'a System,
    pub settings: &'a Settings,
    pub goal: Goal,
    /// The longest run that the prover has met, in steps.
    pub hint: AtomicU32,
    theory: OnceLock<Theory>,
}

impl<'a> Task<'a> {
    pub fn new(system: &'a System, settings: &'a Settings, goal: Goal) -> Self {
        Task { system, settings, goal, hint: AtomicU32::new(0), theory: OnceLock::new() }
    }

    pub fn report(&self, progress: Progress) {
        self.settings.progress.iter().for_each(|listener| listener(progress));
    }

    /// That of the whole model, which a trace needs.
    pub fn theory(&self) -> &Theory {
        self.theory.get_or_init(|| axiomatise(self.system, &Scope::whole(self.system), self.goal))
    }

    /// What the goal depends on, and then the whole model if that is more.
    pub fn scopes(&self) -> Vec<Scope> {
        let mut scopes = vec![Scope::around(self.system, self.goal), Scope::whole(self.system)];
        scopes.dedup();
        scopes
    }

    /// Search and proof run side by side, and whichever ends the question stops the other.
    ///
    /// The bounded methods use the prover too: that a view has no lasso of any length is often far
    /// quicker to show than that it has none of one length. They still claim their bound alone.
    pub fn decide(&self, stop: &Stop) -> Result<Answer, InternalError> {
        let unbounded = self.settings.method == Method::Auto;
        let stop = &stop.child();
        let exact_stop = &stop.child();
        let prover = || {
            let answer = prove(self, stop, &mut |_, _, _| {});
            match answer {
                Ok(None) => {}
                Ok(Some(Answer::Impossible { view })) if !view.covers() => {
                    exact_stop.raise();
                    return Ok(None);
                }
                Ok(Some(Answer::Found { bound, .. })) if bound <= 4 * FIRST_BOUND => {
                    // The search gives the same trace every time, so it may finish a short job.
                    let grace = stop.within(GRACE);
                    while !grace.is_raised() {
                        std::thread::sleep(Duration::from_millis(1));
                    }
                    stop.raise();
                }
                _ => stop.raise(),
            }
            answer
        };
        let answers = std::thread::scope(|scope| {
            let _on_panic = RaiseOnDrop(stop);
            let prover = spawn_scoped(scope, prover).map_err(InternalError::no_thread)?;
            let answer = search(self, stop, exact_stop);
            let proof_would_tell = match answer {
                Ok(Answer::NoneWithin { .. }) => unbounded,
                Ok(Answer::Unfinished { .. }) => true,
                _ => false,
            };
            if !proof_would_tell {
                stop.raise();
            }
            Ok((answer?, prover.join().map_err(InternalError::panicked)??))
        })?;
        match answers {
            (Answer::Found { .. }, Some(Answer::Impossible { .. })) => {
                Err(InternalError("a proof and a run contradict each other".to_owned()))
            }
            (_, Some(Answer::Impossible { view })) if !unbounded => {
                Ok(Answer::NoneWithin { bound: last_bound(self.system, self.settings), view })
            }
            (answer @ Answer::Found { .. }, _) | (_, Some(answer)) | (answer, None) => Ok(answer),
        }
    }
}

struct RaiseOnDrop<'a>(&'a Stop);

impl Drop for RaiseOnDrop<'_> {
    fn drop(&mut self) {
        self.0.raise();
    }
}

pub(super) fn view_name(view: View) -> &'static str {
    match view {
        View::PaperMay => "the paper's check 1",
        View::PaperAll => "the paper's check 2",
        View::Grid(1) => "the exact grid",
        View::Grid(_) => "a finer exact grid",
        View::Anchored => "the anchored view",
        View::Ordered => "the ordered view",
    }
}
