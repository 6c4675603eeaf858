//! Puts questions about one model to the engines, and remembers what they answer. Every run is
//! replayed here.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use super::allow::AllowedCode;
use crate::base::{Halt, Stop};
use crate::engines::zones::{Coverage, Survey};
use crate::engines::{
    self, Answer, Engine, Goal, InternalError, Method, Notes, Question, Reply, Settings,
};
use crate::evidence::replay::{Behaviour, Defect, Rule, unless_stopped};
use crate::evidence::trace::Run;
use crate::model::System;

/// Checks the properties of one model, sharing what it learns between them.
pub(crate) struct Checker {
    pub(super) system: Arc<System>,
    pub(super) settings: Settings,
    pub(super) allowances: Vec<AllowedCode>,
    pub(super) learnt: Learnt,
}

/// What the questions so far have told about the model.
#[derive(Default)]
pub(super) struct Learnt {
    /// Whether the model has a behaviour, once that is settled.
    existence: Mutex<Option<Reply>>,
    /// Every run of the model that a question has found, and what it was replayed as.
    runs: Mutex<Vec<(Run, Semantics)>>,
    /// The traces of the properties so far, and who found them.
    pub traces: Mutex<Vec<(Run, Option<Engine>)>>,
    /// The runs that cannot go on and the edges that a range blocks, once they have been looked for.
    pub survey: Mutex<Option<Survey>>,
    /// The edges that fire, and the time that there was to find them.
    pub coverage: Mutex<Option<(Arc<Coverage>, Duration)>>,
    /// Why the model cannot start, if it cannot, once that is settled.
    pub barred_start: OnceLock<Option<String>>,
    notes: Notes,
}

/// What a question ranges over: queries speak of all runs, and all else of behaviours.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Semantics {
    Behaviours,
    Runs,
}

impl Semantics {
    pub fn of(goal: Goal) -> Semantics {
        if matches!(goal, Goal::Query(_)) { Semantics::Runs } else { Semantics::Behaviours }
    }
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` on a stack that holds any model, and makes a panic in it an error.
pub(super) fn guarded<T: Send>(
    work: impl Fn() -> Result<T, InternalError> + Sync,
) -> Result<T, InternalError> {
    InternalError::catch(|| crate::base::on_large_stack(work))
}

impl Checker {
    pub fn new(system: Arc<System>, settings: Settings) -> Checker {
        Checker { system, settings, allowances: Vec::new(), learnt: Learnt::default() }
    }

    /// Sets these warnings apart from the others, as it does those that a comment allows.
    pub fn allowing(self, allowances: &[AllowedCode]) -> Checker {
        Checker { allowances: allowances.to_vec(), ..self }
    }

    /// Asks about the model, or about one made from it. A run in the answer has passed replay.
    pub(super) fn decide(
        &self,
        system: &Arc<System>,
        settings: &Settings,
        goal: Goal,
        stop: &Stop,
    ) -> Result<Reply, InternalError> {
        let is_own = Arc::ptr_eq(system, &self.system);
        let notes = if is_own { self.learnt.notes.clone() } else { Notes::default() };
        let question = Question::new(system.clone(), goal, settings.clone(), stop.clone());
        let question = Question { notes, ..question };
        let reply = engines::decide(question)?;
        let Answer::Found { run, bound } = &reply.answer else { return Ok(reply) };
        let scope = if run.diverges() { Semantics::of(goal) } else { Semantics::Runs };
        let replay =
            if scope == Semantics::Behaviours { Behaviour::replay } else { Behaviour::replay_run };
        let answer = match unless_stopped(stop, || replay(system, run)) {
            None => Answer::Unfinished { cleared: None, halt: Halt::Stopped },
            Some(Err(defect)) => Answer::Undecided { reason: excuse(&defect)?, bound: *bound },
            Some(Ok(_)) => {
                // A system that was made from the model may have runs that the model lacks.
                if is_own
                    || unless_stopped(stop, || replay(&self.system, run).is_ok()) == Some(true)
                {
                    lock(&self.learnt.runs).push((run.clone(), scope));
                }
                reply.answer.clone()
            }
        };
        Ok(Reply { answer, ..reply })
    }

    pub(super) fn existence(&self, stop: &Stop) -> Result<Reply, InternalError> {
        let mut settled = lock(&self.learnt.existence);
        if let Some(reply) = &*settled {
            return Ok(reply.clone());
        }
        let settings = Settings { certify: self.settings.certify, ..self.sharp_settings() };
        let reply = self.decide(&self.system, &settings, Goal::Behaviour, stop)?;
        if !matches!(reply.answer, Answer::Unfinished { halt: Halt::Stopped, .. }) {
            *settled = Some(reply.clone());
        }
        Ok(reply)
    }

    /// For questions beside the property's own: the paper's views would leave too many open.
    pub(super) fn sharp_settings(&self) -> Settings {
        let method =
            if self.settings.method == Method::Auto { Method::Auto } else { Method::Bounded };
        Settings { method, certify: false, ..self.settings.clone() }
    }

    /// Whether `test` holds of a run that was met so far. Each behaviour is a run too.
    pub(super) fn has_met(&self, scope: Semantics, test: impl Fn(&Run) -> bool) -> bool {
        let runs = lock(&self.learnt.runs);
        runs.iter().any(|(run, own)| (scope == Semantics::Runs || *own == scope) && test(run))
    }
}

/// Why a run that tamtl itself found settles nothing, if replay gave up on it. Any other defect is
/// tamtl's fault.
pub(super) fn excuse(defect: &Defect) -> Result<String, InternalError> {
    match defect.rule {
        Rule::Size => Ok(format!("A trace was found, but is past the limits of replay: {defect}.")),
        _ => Err(InternalError(format!("a trace failed replay: {defect}"))),
    }
}
