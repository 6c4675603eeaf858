//! What to try after a verdict that settles nothing. Nothing here changes a verdict.
//!
//! Advice must help when it is followed. So where there is time, it is tried before it is given.

mod conflict;
mod growth;
mod intervals;
mod room;

use std::sync::Arc;
use std::time::Duration;

pub(super) use self::growth::describe_growth;
use super::checker::Checker;
use super::finding::{Finding, Verdict};
use crate::base::{Stop, Time};
use crate::engines::{Answer, Engine, Goal, InternalError, Method, Settings};
use crate::evidence::replay::time_constants;
use crate::model::System;

/// For each question that is put only for the sake of advice.
const TIME_PER_TRIAL: Duration = Duration::from_secs(2);
const TIME_FOR_ALL_TRIALS: Duration = Duration::from_secs(6);
/// With more steps than this in one constant, its size is the likely cause of a time-out.
const MANY_STEPS: i128 = 1_000;
/// A `delta` that is advised leaves room for this many changes within the shortest constant.
const CHANGES_IN_SHORTEST: i128 = 10;

struct Adviser<'a> {
    checker: &'a Checker,
    system: &'a Arc<System>,
    settings: &'a Settings,
    stop: Stop,
}

/// Sentences on a finding about `goal`.
pub(super) fn advise(
    checker: &Checker,
    goal: Goal,
    finding: &Finding,
    stop: &Stop,
) -> Result<Vec<String>, InternalError> {
    let (system, settings) = (&checker.system, &checker.settings);
    let adviser = Adviser { checker, system, settings, stop: stop.within(TIME_FOR_ALL_TRIALS) };
    Ok(match finding.verdict {
        Verdict::Vacuous => {
            let conflict = adviser.name_conflict(finding.bound)?;
            conflict.into_iter().chain(adviser.find_room(finding.bound)?).collect()
        }
        Verdict::Timeout => adviser.after_timeout(),
        Verdict::Inconclusive => adviser.after_doubt(goal)?,
        Verdict::Bounded if finding.reason.is_some() && stop.is_raised() => {
            vec!["A longer --timeout may bring a proof, or a deeper violation.".to_owned()]
        }
        _ => Vec::new(),
    })
}

impl Adviser<'_> {
    /// What the default method says with no bound, if it is quick.
    fn ask(&self, system: &Arc<System>, goal: Goal) -> Result<Answer, InternalError> {
        let settings = Settings { method: Method::Auto, bound: None, ..self.settings.clone() };
        self.ask_with(system, &settings, goal)
    }

    fn ask_with(
        &self,
        system: &Arc<System>,
        settings: &Settings,
        goal: Goal,
    ) -> Result<Answer, InternalError> {
        Ok(self.checker.decide(system, settings, goal, &self.stop.within(TIME_PER_TRIAL))?.answer)
    }

    /// The flags that hold the check back, as in "--method and --bound".
    fn restrictions(&self) -> Option<String> {
        let Settings { method, bound, engines, .. } = self.settings;
        let flags = [
            (*method != Method::Auto, "--method"),
            (bound.is_some(), "--bound"),
            (!Engine::ALL.iter().all(|it| engines.is_empty() || engines.contains(it)), "--engine"),
        ];
        let given: Vec<_> = flags.iter().filter(|flag| flag.0).map(|flag| flag.1).collect();
        (!given.is_empty()).then(|| given.join(" and "))
    }

    fn after_timeout(&self) -> Vec<String> {
        let freer = self
            .restrictions()
            .map(|flags| format!("Leave out {flags}, so that all engines may try."));
        let cure = coarser_delta(self.system);
        let cure = cure.unwrap_or_else(|| "Give it more time with --timeout.".to_owned());
        freer.into_iter().chain([cure]).collect()
    }

    fn after_doubt(&self, goal: Goal) -> Result<Vec<String>, InternalError> {
        if self.settings.method == Method::Approximation {
            let advice =
                "Leave out --method approximation: the other methods settle tight deadlines.";
            return Ok(vec![advice.to_owned()]);
        }
        if let Some(flags) = self.restrictions() {
            if !self.settings.engines.is_empty() {
                return Ok(vec![format!("Leave out {flags}, so that all engines may try.")]);
            }
            match self.ask(self.system, goal)? {
                Answer::Found { run, .. } => {
                    let cure = self.cure_bound(goal, &run, &flags)?;
                    return Ok(vec![format!("A trace settles it: {cure}.")]);
                }
                Answer::Impossible { .. } => {
                    return Ok(vec![format!(
                        "A proof settles it, and no bound does: leave out {flags}."
                    )]);
                }
                _ => {}
            }
        }
        let tie = "If two constants tie, moving one of them a little often settles it.";
        let advice = self.find_looser_interval(goal)?.or_else(|| coarser_delta(self.system));
        Ok(advice
            .or_else(|| self.system.has_sampling_unit().then(|| tie.to_owned()))
            .into_iter()
            .collect())
    }
}

/// How to make a model's times take fewer steps, if they take many.
fn coarser_delta(system: &System) -> Option<String> {
    let times: Vec<_> = time_constants(system).filter(|&time| time > Time::ZERO).collect();
    let (&shortest, &longest) = times.iter().min().zip(times.iter().max())?;
    let steps = longest.in_units_of(system.step);
    if !system.has_sampling_unit() || steps <= MANY_STEPS {
        return None;
    }
    let unit = times.iter().copied().fold(shortest, Time::gcd);
    let delta = [1, 2, 5, CHANGES_IN_SHORTEST].into_iter().map(|parts| unit / parts);
    let delta = delta.into_iter().find(|&delta| delta * CHANGES_IN_SHORTEST <= shortest)?;
    let cure = match delta >= system.delta * 2 {
        true => format!("If changes are at least {delta} apart, try --delta {delta}."),
        false => "Round the constants to multiples of a larger delta.".to_owned(),
    };
    let step = system.step;
    Some(format!(
        "The time {longest} takes {steps} steps of {step}, which is costly to sample. {cure}"
    ))
}
