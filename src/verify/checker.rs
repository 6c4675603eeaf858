//! Checking a property: which questions are put, and in what order. Every run is replayed here.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::rules::{Asked, vacuous, without_trace};
use super::{Finding, InternalError, Method, Settings, Verdict, Witness};
use crate::base::{Halt, Stop, on_large_stack};
use crate::engines::sampling::{Form, emit};
use crate::engines::{self, Answer, Goal, Question, Reply};
use crate::evidence::replay::{Behaviour, tidy};
use crate::evidence::trace::Run;
use crate::model::{FormulaId, PropertyId, PropertyKind, System, Warning};

/// Checks the properties of one model, sharing what it learns between them.
pub(crate) struct Checker {
    pub(super) system: Arc<System>,
    pub(super) settings: Settings,
    /// Whether the model has a behaviour, once that is settled.
    existence: Mutex<Option<Reply>>,
    /// The behaviours met so far.
    runs: Mutex<Vec<Run>>,
    /// The warnings about time-locks, once they have been looked for.
    pub(super) time_locks: Mutex<Option<Vec<Warning>>>,
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` on a stack that holds any model, and makes a panic in it an error.
pub(super) fn guarded<T: Send>(
    work: impl Fn() -> Result<T, InternalError> + Sync,
) -> Result<T, InternalError> {
    catch_unwind(AssertUnwindSafe(|| on_large_stack(work))).map_err(InternalError::panicked)?
}

impl Checker {
    pub fn new(system: Arc<System>, settings: Settings) -> Checker {
        let (existence, runs, time_locks) = Default::default();
        Checker { system, settings, existence, runs, time_locks }
    }

    /// `known` runs, such as those of a similar model, are tried before any solver starts.
    pub fn check(
        &self,
        id: PropertyId,
        known: &[Run],
        stop: &Stop,
    ) -> Result<Finding, InternalError> {
        let (began, outer, stop) = (Instant::now(), stop, &stop.within(self.settings.timeout));
        guarded(|| {
            let mut finding = self.judge(id, known, stop)?;
            if !outer.is_raised() {
                self.advise(id, &mut finding, stop)?;
            }
            self.warn(id, &mut finding, stop)?;
            Ok(Finding { elapsed: began.elapsed(), ..finding })
        })
    }

    /// What the solvers are asked about a property, or why that cannot be written.
    pub fn emit(
        &self,
        id: PropertyId,
        form: Form,
    ) -> Result<Result<Vec<u8>, String>, InternalError> {
        let (formula, truth) = self.sought(id);
        let (system, settings) = (self.system.clone(), self.settings.clone());
        let question = Question {
            system,
            goal: Goal::Formula(formula, truth),
            settings,
            stop: Stop::default(),
        };
        guarded(|| emit(&question, form))
    }

    /// What a trace for the property has to show.
    pub(super) fn sought(&self, id: PropertyId) -> (FormulaId, bool) {
        let property = &self.system.properties[id];
        (property.formula, property.kind == PropertyKind::Reachable)
    }

    fn judge(&self, id: PropertyId, known: &[Run], stop: &Stop) -> Result<Finding, InternalError> {
        let (formula, truth) = self.sought(id);
        let found = Finding::new(Verdict::shown_by_trace(self.system.properties[id].kind));
        let given = self.settings.bound;
        if self.settings.method != Method::Approximation
            && let Some(run) = known
                .iter()
                .filter(|run| self.shows(run, formula, truth))
                .find_map(|run| self.fit(run))
        {
            let witness = Some(self.confirm(run, formula, truth, stop)?);
            let method = Some("replay of an earlier trace".to_owned());
            return Ok(Finding { method, bound: given, witness, ..found });
        }
        let mut existence = self.existence(&stop.within(self.settings.timeout / 3))?;
        if let Some(vacuous) = vacuous(&existence) {
            return Ok(vacuous);
        }
        let reply =
            self.decide(&self.system, &self.settings, Goal::Formula(formula, truth), stop)?;
        if let Answer::Found { run, bound } = &reply.answer {
            let witness = Some(self.confirm(run.clone(), formula, truth, stop)?);
            return Ok(Finding {
                bound: given.or(*bound),
                witness,
                ..Finding::of(found.verdict, &reply)
            });
        }
        if let Answer::Unfinished { .. } = existence.answer {
            existence = self.existence(stop)?;
        }
        Ok(vacuous(&existence).unwrap_or_else(|| {
            without_trace(&reply, &existence.answer, Asked { reachable: truth, bound: given })
        }))
    }

    /// Asks about the model, or about one made from it. A run in the answer has passed replay.
    pub(super) fn decide(
        &self,
        system: &Arc<System>,
        settings: &Settings,
        goal: Goal,
        stop: &Stop,
    ) -> Result<Reply, InternalError> {
        let (settings, stop) = (settings.clone(), stop.clone());
        let answer = engines::decide(Question { system: system.clone(), goal, settings, stop })?;
        if let Answer::Found { run, .. } = &answer.answer {
            replay_found(system, run)?;
            if Arc::ptr_eq(system, &self.system) {
                lock(&self.runs).push(run.clone());
            }
        }
        Ok(answer)
    }

    pub(super) fn existence(&self, stop: &Stop) -> Result<Reply, InternalError> {
        let mut settled = lock(&self.existence);
        if let Some(answer) = &*settled {
            return Ok(answer.clone());
        }
        let answer = self.decide(&self.system, &self.sharp_settings(), Goal::Behaviour, stop)?;
        if !matches!(answer.answer, Answer::Unfinished { halt: Halt::Stopped, .. }) {
            *settled = Some(answer.clone());
        }
        Ok(answer)
    }

    /// For questions beside the property's own: the paper's views would leave too many open.
    pub(super) fn sharp_settings(&self) -> Settings {
        let method =
            if self.settings.method == Method::Auto { Method::Auto } else { Method::Bounded };
        Settings { method, ..self.settings.clone() }
    }

    /// Whether `test` holds of a behaviour met so far.
    pub(super) fn has_met(&self, test: impl Fn(&Run) -> bool) -> bool {
        lock(&self.runs).iter().any(test)
    }

    fn shows(&self, run: &Run, formula: FormulaId, truth: bool) -> bool {
        Behaviour::replay(&self.system, run).is_ok_and(|b| b.find(formula, truth).is_some())
    }

    /// The same behaviour, written so that it fits the bound, if it can be.
    fn fit(&self, run: &Run) -> Option<Run> {
        let limit = self.settings.bound.map(|bound| self.system.delta * bound.into());
        let earlier =
            [1, 2, 4, 8].into_iter().map(|parts| run.started_early(self.system.step / parts));
        [run.clone()]
            .into_iter()
            .chain(earlier)
            .find(|run| limit.is_none_or(|limit| run.length() <= limit))
    }

    /// The run made small, and then replayed as it will be shown.
    fn confirm(
        &self,
        run: Run,
        formula: FormulaId,
        truth: bool,
        stop: &Stop,
    ) -> Result<Witness, InternalError> {
        let run = self.fit(&tidy(&self.system, run.clone(), formula, truth, stop)).unwrap_or(run);
        let at = replay_found(&self.system, &run)?.find(formula, truth);
        let failed =
            || InternalError("a trace failed replay: it does not show its claim".to_owned());
        Ok(Witness { at: run.position(at.ok_or_else(failed)?), run })
    }
}

/// Replays a run that tamtl itself found, so that a defect in it is tamtl's fault.
pub(crate) fn replay_found<'a>(
    system: &'a System,
    run: &'a Run,
) -> Result<Behaviour<'a>, InternalError> {
    let failed = |defect| InternalError(format!("a trace failed replay: {defect}"));
    Behaviour::replay(system, run).map_err(failed)
}
