//! One question for every verdict and warning: does some behaviour meet this goal?

use std::sync::atomic::AtomicU32;

use super::prove::{Proof, prove};
use super::search::search;
use super::{InternalError, Method, Progress, Settings};
use crate::base::{Halt, Stop, spawn_scoped};
use crate::dense::Goal;
use crate::discrete::View;
use crate::model::System;
use crate::trace::Run;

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
}

impl<'a> Task<'a> {
    pub fn new(system: &'a System, settings: &'a Settings, goal: Goal) -> Self {
        Task { system, settings, goal, hint: AtomicU32::new(0) }
    }

    pub fn report(&self, progress: Progress) {
        self.settings.progress.iter().for_each(|listener| listener(progress));
    }

    /// Search and proof run side by side, and whichever ends the question stops the other.
    pub fn decide(&self, stop: &Stop) -> Result<Answer, InternalError> {
        if self.settings.method != Method::Auto {
            return search(self, stop);
        }
        let stop = &stop.child();
        let prover = || {
            let proof = prove(self, stop, &mut |_, _, _| {});
            if !matches!(proof, Ok(Proof::OutOfReach | Proof::Halted)) {
                stop.raise();
            }
            proof
        };
        let (answer, proof) = std::thread::scope(|scope| {
            let _on_panic = RaiseOnDrop(stop);
            let prover = spawn_scoped(scope, prover).map_err(InternalError::no_thread)?;
            let answer = search(self, stop);
            if !matches!(answer, Ok(Answer::NoneWithin { .. } | Answer::Unfinished { .. })) {
                stop.raise();
            }
            Ok((answer?, prover.join().map_err(InternalError::panicked)??))
        })?;
        match (answer, proof) {
            (Answer::Found { .. }, Proof::Certified(_)) => {
                Err(InternalError("a proof and a run contradict each other".to_owned()))
            }
            (_, Proof::Certified(view)) => Ok(Answer::Impossible { view }),
            (answer, _) => Ok(answer),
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
