//! Checking one property: which questions are put, and in what order.

use std::time::Instant;

use super::advice::{advise, describe_growth};
use super::checker::{Checker, excuse, guarded, lock};
use super::finding::{Finding, Verdict, Witness};
use super::least::seek_least;
use super::lint::warn;
use super::reasons::Allowance;
use super::rules::{Asked, halted, of_query, vacuous, without_trace};
use crate::base::{Halt, Stop};
use crate::engines::sampling::{Form, NotEmitted, ample_bound, emit};
use crate::engines::{Answer, Goal, InternalError, Method, Question, Reply};
use crate::evidence::replay::{Behaviour, minimise_for, unless_stopped};
use crate::evidence::trace::Run;
use crate::model::{PropertyId, PropertyKind, Query, QueryKind};

/// Whether the model has a behaviour is asked first, for at most this part of the time-out, since
/// a trace for the property would settle that too.
const SHARE_FOR_EXISTENCE: u32 = 3;
/// A trace whose loops and functions take longer than this part of it to minimise is shown as it is.
const SHARE_FOR_MINIMISING: u32 = 8;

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
            let mut finding = match (self.reuse_trace(id, known, in_time)?, self.system.query(id)) {
                (Some(finding), _) => finding,
                (None, Some(query)) => self.judge_query(id, query, in_time)?,
                (None, None) => self.judge(id, in_time)?,
            };
            seek_least(self, (id, &mut finding), in_time)?;
            // Where memory ran out, the rules have given the advice.
            if !matches!(finding.halt, Some(Halt::OutOfMemory { .. })) && !stop.is_raised() {
                finding.advice.extend(advise(self, Goal::of(&self.system, id), &finding, in_time)?);
            }
            let for_warnings = if self.settings.deny_warnings { stop } else { in_time };
            warn(self, (id, &mut finding), Allowance::for_check(began.elapsed()), for_warnings)?;
            if finding.verdict == Verdict::Unreachable {
                finding.blockage = Allowance::for_check(began.elapsed()).explain(self, id, in_time);
            }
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
        emit(Question::new(system, Goal::of(&self.system, id), settings, stop), form)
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
        let property = &self.system.properties[id];
        let shows = |run: &Run| {
            let locate = || Behaviour::replay_as(&self.system, run, property).ok()?.shows(property);
            unless_stopped(stop, locate).flatten().is_some()
        };
        // The engine's own trace for a query is a shortest one, and as quickly found.
        let traces = if self.system.query(id).is_some() {
            Vec::new()
        } else {
            lock(&self.learnt.traces).clone()
        };
        let earlier = known.iter().map(|run| (run.clone(), None)).chain(traces);
        let mut fitting = earlier
            .filter(|(run, _)| shows(run))
            .filter_map(|(run, engine)| Some((self.fit(id, &run)?, engine)));
        let Some((run, engine)) = fitting.next() else { return Ok(None) };
        let method = Some("replay of an earlier trace".to_owned());
        Ok(Some(Finding {
            engine,
            method,
            bound: self.settings.bound,
            ..self.confirm(id, run, stop)?
        }))
    }

    fn judge(&self, id: PropertyId, stop: &Stop) -> Result<Finding, InternalError> {
        let (given, goal) = (self.settings.bound, Goal::of(&self.system, id));
        let mut existence =
            self.existence(&stop.within(self.settings.timeout / SHARE_FOR_EXISTENCE))?;
        if let Some(vacuous) = vacuous(&existence) {
            return Ok(vacuous);
        }
        let reply = self.decide(&self.system, &self.settings, goal, stop)?;
        if let Some(found) = self.show_trace(id, &reply, stop)? {
            lock(&self.learnt.traces)
                .extend(found.witness.iter().map(|it| (it.run.clone(), reply.engine)));
            return Ok(Finding { bound: given.or(found.bound), ..found });
        }
        if let Answer::Unfinished { .. } = existence.answer {
            existence = self.existence(stop)?;
        }
        let reachable = self.system.properties[id].kind == PropertyKind::Reachable;
        let asked = Asked { reachable, given, ample: ample_bound(&self.system) };
        Ok(vacuous(&existence).unwrap_or_else(|| {
            let finding = without_trace(&reply, &existence.answer, asked).after(&reply);
            self.add_growth(finding, &[&reply, &existence])
        }))
    }

    /// A query speaks of runs, so it does not matter whether the model has a behaviour.
    pub(super) fn judge_query(
        &self,
        id: PropertyId,
        query: &Query,
        stop: &Stop,
    ) -> Result<Finding, InternalError> {
        if let QueryKind::Unsupported(reason) = &query.kind {
            return Ok(Finding::new(Verdict::Unsupported).because(reason));
        }
        let reply = self.decide(&self.system, &self.settings, Goal::Query(id), stop)?;
        Ok(self.show_trace(id, &reply, stop)?.unwrap_or_else(|| {
            let finding = of_query(&query.kind, &reply).after(&reply).with_approaches(&reply);
            self.add_growth(finding, &[&reply])
        }))
    }

    /// Says what grew, if the finding is open since one of these replies ran out of time or memory.
    fn add_growth(&self, mut finding: Finding, replies: &[&Reply]) -> Finding {
        let cut_short = replies.iter().find(|it| {
            matches!(
                it.answer,
                Answer::Unfinished { halt: Halt::Stopped | Halt::OutOfMemory { .. }, .. }
            )
        });
        if let Some(census) = cut_short.and_then(|it| it.details.census.as_ref())
            && matches!(finding.verdict, Verdict::Timeout | Verdict::Inconclusive)
        {
            finding.growth.clone_from(&census.growth);
            finding.advice.splice(..0, describe_growth(&self.system, census));
        }
        finding
    }

    /// The finding that the reply's run gives, if it has one.
    fn show_trace(
        &self,
        id: PropertyId,
        reply: &Reply,
        stop: &Stop,
    ) -> Result<Option<Finding>, InternalError> {
        let Answer::Found { run, .. } = &reply.answer else { return Ok(None) };
        let Finding { verdict, witness, reason, .. } = self.confirm(id, run.clone(), stop)?;
        Ok(Some(Finding { witness, reason, ..Finding::of(verdict, reply) }))
    }

    /// The same run, written so that it fits the bound, if it can be. A bound is for behaviours.
    fn fit(&self, id: PropertyId, run: &Run) -> Option<Run> {
        let bound = self.settings.bound.filter(|_| self.system.query(id).is_none());
        let Some(limit) = bound.map(|bound| self.system.delta * bound.into()) else {
            return Some(run.clone());
        };
        let earlier =
            [1, 2, 4, 8].into_iter().map(|parts| run.started_early(self.system.step / parts));
        [run.clone()].into_iter().chain(earlier).find(|run| run.length() <= limit)
    }

    /// The verdict of a run, which is made small and then replayed as it will be shown.
    pub(super) fn confirm(
        &self,
        id: PropertyId,
        run: Run,
        stop: &Stop,
    ) -> Result<Finding, InternalError> {
        let (system, property) = (&*self.system, &self.system.properties[id]);
        let for_minimising = stop.within(self.settings.timeout / SHARE_FOR_MINIMISING);
        let minimised =
            unless_stopped(&for_minimising, || minimise_for(system, run.clone(), property, stop));
        let run = self.fit(id, minimised.as_ref().unwrap_or(&run)).unwrap_or(run);
        let locate = || Behaviour::replay_as(system, &run, property)?.locate(property);
        let at = match unless_stopped(stop, locate) {
            Some(Ok(at)) => at,
            Some(Err(defect)) => {
                return Ok(Finding::new(Verdict::Inconclusive).because(excuse(&defect)?));
            }
            None => {
                return Ok(halted(&Halt::Stopped, "the trace that was found had been replayed"));
            }
        };
        let verdict = Verdict::shown_by(system, property, &run);
        Ok(Finding { witness: Some(Witness { at, run }), ..Finding::new(verdict) })
    }
}
