//! Warnings about passes that may be hollow, and about parts of a model that do nothing.
//! Each rests on a proof, on a cleared bound that it names, or on a run that passed replay.

mod automata;
mod formulas;
mod halting;

use std::sync::Arc;
use std::time::Duration;

use super::checker::{guarded, lock};
use super::{Checker, Finding, InternalError, Method, Settings, Verdict};
use crate::base::Stop;
use crate::engines::Answer;
use crate::engines::Goal;
use crate::evidence::replay::Behaviour;
use crate::model::{PropertyId, System, Warning};
use crate::source::Span;

/// What `check` may spend on the warnings about one property's formula.
const FORMULA_PATIENCE: Duration = Duration::from_secs(1);
/// What it may spend, once, on looking for a time-lock.
const TIME_LOCK_PATIENCE: Duration = Duration::from_millis(250);

struct Linter<'a> {
    checker: &'a Checker,
    system: &'a System,
    settings: Settings,
    stop: Stop,
    warnings: Vec<Warning>,
}

impl Checker {
    /// Adds the warnings that come cheaply to a finding.
    pub(super) fn warn(
        &self,
        id: PropertyId,
        finding: &mut Finding,
        stop: &Stop,
    ) -> Result<(), InternalError> {
        let mut settings = self.sharp_settings();
        if finding.verdict == Verdict::Bounded {
            (settings.method, settings.bound) = (Method::Bounded, finding.bound);
        }
        let mut linter = Linter::new(self, settings, stop.within(FORMULA_PATIENCE));
        let formula = self.system.properties[id].formula;
        let passed = matches!(finding.verdict, Verdict::Proved | Verdict::Bounded);
        if passed {
            linter.find_idle_triggers(formula)?;
        }
        let vacuous = finding.verdict == Verdict::Vacuous;
        let assumed = self.system.assumptions.iter().map(|assumption| assumption.formula);
        linter.find_unmatched_untils(assumed.chain([formula]), vacuous)?;
        finding.warnings = linter.warnings;
        if passed || vacuous || finding.verdict == Verdict::Unreachable {
            let mut locks = lock(&self.time_locks);
            if locks.is_none() {
                let mut linter =
                    Linter::new(self, self.sharp_settings(), stop.within(TIME_LOCK_PATIENCE));
                linter.warnings.clear();
                linter.find_time_locks()?;
                *locks = Some(linter.warnings);
            }
            finding.warnings.extend(locks.iter().flatten().cloned());
        }
        Ok(())
    }

    /// All warnings. Each question that this asks gets the time-out of a property.
    pub fn lint(&self, stop: &Stop) -> Result<Vec<Warning>, InternalError> {
        guarded(|| {
            let mut linter = Linter::new(self, self.sharp_settings(), stop.clone());
            let existence = self.existence(&stop.within(self.settings.timeout))?.answer;
            let vacuous =
                matches!(existence, Answer::Impossible { .. } | Answer::NoneWithin { .. });
            let asked = self.system.properties.values().map(|property| property.formula);
            let assumed = self.system.assumptions.iter().map(|assumption| assumption.formula);
            linter.find_time_locks()?;
            linter.find_range_errors()?;
            linter.find_unmatched_untils(assumed.chain(asked.clone()), vacuous)?;
            if vacuous {
                // Everything is then in no behaviour, and saying so of each part would bury this.
                linter.warnings.push(Warning {
                    code: "no-behaviour",
                    message: format!(
                        "the model has no behaviour{}",
                        extent(&existence).unwrap_or_default()
                    ),
                    hint: "`tamtl check` names the parts that conflict".to_owned(),
                    span: None,
                });
            } else {
                asked.into_iter().try_for_each(|formula| linter.find_idle_triggers(formula))?;
                linter.find_unused_parts()?;
            }
            Ok(linter.warnings)
        })
    }
}

/// If the answer is no: the words that say how far that goes.
fn extent(answer: &Answer) -> Option<String> {
    match answer {
        Answer::Impossible { .. } => Some(String::new()),
        Answer::NoneWithin { bound, .. } => Some(format!(" within the bound of {bound}")),
        _ => None,
    }
}

impl<'a> Linter<'a> {
    fn new(checker: &'a Checker, settings: Settings, stop: Stop) -> Self {
        let (system, warnings) = (&*checker.system, checker.system.warnings.clone());
        Linter { checker, system, settings, stop, warnings }
    }

    fn warn(&mut self, code: &'static str, span: Span, message: String, hint: impl Into<String>) {
        let warning = Warning { code, message, hint: hint.into(), span: Some(span) };
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Asks about `system`, which is the model or was made from it.
    fn ask(&self, system: &System, goal: Goal) -> Result<Answer, InternalError> {
        let own = std::ptr::eq(system, self.system);
        let system = if own { self.checker.system.clone() } else { Arc::new(system.clone()) };
        let stop = self.stop.within(self.settings.timeout);
        Ok(self.checker.decide(&system, &self.settings, goal, &stop)?.answer)
    }

    /// If no behaviour meets `goal`: how far that goes. `met` tells whether a given one does.
    fn never(
        &self,
        system: &System,
        goal: Goal,
        met: impl Fn(&Behaviour) -> bool,
    ) -> Result<Option<String>, InternalError> {
        if self.stop.is_raised()
            || self.checker.has_met(|run| Behaviour::replay(system, run).is_ok_and(|b| met(&b)))
        {
            return Ok(None);
        }
        Ok(extent(&self.ask(system, goal)?))
    }
}
