//! Checking one property: which questions are put, and in what order.

use std::time::Instant;

use super::advice::advise;
use super::checker::{Checker, guarded, lock, replay_found};
use super::finding::{Finding, Verdict, Witness};
use super::lint::warn;
use super::rules::{Asked, vacuous, without_trace};
use crate::base::Stop;
use crate::engines::sampling::{Form, NotEmitted, ample_bound, emit};
use crate::engines::{Answer, Goal, InternalError, Method, Question};
use crate::evidence::replay::{Behaviour, tidy};
use crate::evidence::trace::Run;
use crate::model::{FormulaId, PropertyId, PropertyKind};

/// Whether the model has a behaviour is asked first, for at most this part of the time-out, since
/// a trace for the property would settle that too.
const SHARE_FOR_EXISTENCE: u32 = 3;

impl Checker {
    /// `known` runs, such as those of a similar model, are tried before any engine starts.
    pub fn check(
        &self,
        id: PropertyId,
        known: &[Run],
        stop: &Stop,
    ) -> Result<Finding, InternalError> {
        let (began, in_time) = (Instant::now(), &stop.within(self.settings.timeout));
        guarded(|| {
            let mut finding = match self.reuse_trace(id, known, in_time)? {
                Some(finding) => finding,
                None => self.judge(id, in_time)?,
            };
            if finding.advice.is_empty() && !stop.is_raised() {
                finding.advice = advise(self, self.goal(id), &finding, in_time)?;
            }
            warn(self, id, &mut finding, if self.settings.deny_warnings { stop } else { in_time })?;
            Ok(Finding { elapsed: began.elapsed(), ..finding })
        })
    }

    /// What the solvers are asked about a property.
    pub fn emit(&self, id: PropertyId, form: Form, stop: &Stop) -> Result<Vec<u8>, NotEmitted> {
        if let PropertyKind::Query(_) = self.system.properties[id].kind {
            let why = "`emit` samples time, and sampling cannot express a query";
            return Err(NotEmitted::Refused(why.to_owned()));
        }
        let (system, settings) = (self.system.clone(), self.settings.clone());
        let stop = stop.within(settings.timeout);
        emit(Question { system, goal: self.goal(id), settings, stop }, form)
    }

    /// What a trace for the property has to show.
    fn sought(&self, id: PropertyId) -> (FormulaId, bool) {
        let property = &self.system.properties[id];
        (property.formula, property.kind == PropertyKind::Reachable)
    }

    fn goal(&self, id: PropertyId) -> Goal {
        let (formula, truth) = self.sought(id);
        Goal::Formula(formula, truth)
    }

    /// The finding that a known run or the trace of an earlier property gives, if one does.
    fn reuse_trace(
        &self,
        id: PropertyId,
        known: &[Run],
        stop: &Stop,
    ) -> Result<Option<Finding>, InternalError> {
        // Whoever names the paper's method or an engine wants to hear what that one says.
        if self.settings.method == Method::Approximation || !self.settings.engines.is_empty() {
            return Ok(None);
        }
        let (formula, truth) = self.sought(id);
        let earlier = known.iter().map(|run| (run.clone(), None)).chain(lock(&self.traces).clone());
        let mut fitting = earlier
            .filter(|(run, _)| self.shows(run, formula, truth))
            .filter_map(|(run, engine)| Some((self.fit(&run)?, engine)));
        let Some((run, engine)) = fitting.next() else { return Ok(None) };
        Ok(Some(Finding {
            engine,
            method: Some("replay of an earlier trace".to_owned()),
            bound: self.settings.bound,
            witness: Some(self.confirm(run, formula, truth, stop)?),
            ..Finding::new(Verdict::shown_by_trace(self.system.properties[id].kind))
        }))
    }

    fn judge(&self, id: PropertyId, stop: &Stop) -> Result<Finding, InternalError> {
        let ((formula, truth), given) = (self.sought(id), self.settings.bound);
        let mut existence =
            self.existence(&stop.within(self.settings.timeout / SHARE_FOR_EXISTENCE))?;
        if let Some(vacuous) = vacuous(&existence) {
            return Ok(vacuous);
        }
        let reply = self.decide(&self.system, &self.settings, self.goal(id), stop)?;
        if let Answer::Found { run, bound } = &reply.answer {
            let witness = self.confirm(run.clone(), formula, truth, stop)?;
            lock(&self.traces).push((witness.run.clone(), reply.engine));
            let found =
                Finding::of(Verdict::shown_by_trace(self.system.properties[id].kind), &reply);
            return Ok(Finding { bound: given.or(*bound), witness: Some(witness), ..found });
        }
        if let Answer::Unfinished { .. } = existence.answer {
            existence = self.existence(stop)?;
        }
        let asked = Asked { reachable: truth, given, ample: ample_bound(&self.system) };
        Ok(vacuous(&existence).unwrap_or_else(|| without_trace(&reply, &existence.answer, asked)))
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
        Ok(Witness { at: at.ok_or_else(failed)?, run })
    }
}
