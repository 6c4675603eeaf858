//! Warnings about passes that may be hollow, and about parts of a model that do nothing.
//! Each rests on a proof, on a cleared bound that it names, or on a run that passed replay. One
//! that is neither given nor ruled out is listed as unchecked.

mod automata;
mod hazards;
mod start;
mod triggers;
mod untils;

use std::sync::Arc;
use std::time::Duration;

use super::checker::{Checker, guarded};
use super::finding::{Finding, Verdict};
use crate::base::Stop;
use crate::engines::sampling::longest_time;
use crate::engines::{Answer, Goal, InternalError, Method, Settings};
use crate::evidence::replay::Behaviour;
use crate::model::{FormulaId, PropertyId, PropertyKind, System, Warning};
use crate::source::Span;

/// What `check` may spend on the warnings about one property's formula.
const TIME_FOR_FORMULA: Duration = Duration::from_secs(1);
/// What it may spend, once, on looking for time-locks, dead ends and ranges that block edges.
const TIME_FOR_SURVEY: Duration = Duration::from_millis(250);

#[derive(Clone, Default)]
pub(crate) struct Lint {
    pub warnings: Vec<Warning>,
    /// The codes of the warnings that could be neither given nor ruled out.
    pub unchecked: Vec<&'static str>,
}

struct Linter<'a> {
    checker: &'a Checker,
    system: &'a System,
    settings: Settings,
    stop: Stop,
    found: Lint,
}

/// Adds the warnings that come cheaply to a finding, or all that bear on it if any would be denied.
pub(super) fn warn(
    checker: &Checker,
    id: PropertyId,
    finding: &mut Finding,
    stop: &Stop,
) -> Result<(), InternalError> {
    let system = &*checker.system;
    let within =
        |time| if checker.settings.deny_warnings { stop.clone() } else { stop.within(time) };
    let mut linter = Linter::new(checker, within(TIME_FOR_FORMULA));
    let property = &system.properties[id];
    match system.query(id) {
        None => linter.find_formula_faults(property.formula, finding)?,
        Some(_) => linter.find_barred_start(),
    }
    if matches!(
        finding.verdict,
        Verdict::Proved
            | Verdict::Bounded
            | Verdict::Vacuous
            | Verdict::Unreachable
            | Verdict::Measured
    ) {
        linter.stop = within(TIME_FOR_SURVEY);
        linter.find_hazards(Some(property))?;
    }
    (finding.warnings, finding.unchecked_warnings) =
        (linter.found.warnings, linter.found.unchecked);
    Ok(())
}

impl Checker {
    /// All warnings. Each question that this asks gets the time-out of a property.
    pub fn lint(&self, stop: &Stop) -> Result<Lint, InternalError> {
        guarded(|| {
            let mut linter = Linter::new(self, stop.clone());
            let existence = self.existence(&stop.within(self.settings.timeout))?.answer;
            let vacuous = linter.extent("no-behaviour", &existence);
            // A query speaks of runs, and these warnings of behaviours.
            let asked = self
                .system
                .properties
                .values()
                .filter(|it| !matches!(it.kind, PropertyKind::Query(_)));
            let asked = asked.map(|property| property.formula);
            let assumed = self.system.assumptions.iter().map(|assumption| assumption.formula);
            linter.find_hazards(None)?;
            linter.find_unmatched_untils(assumed.chain(asked.clone()), vacuous.is_some())?;
            if let Some(extent) = vacuous {
                // Everything is then in no behaviour, and saying so of each part would bury this.
                linter.found.warnings.push(Warning {
                    code: "no-behaviour",
                    message: format!("the model has no behaviour{extent}"),
                    hint: "`tamtl check` names the parts that conflict".to_owned(),
                    span: None,
                });
            } else {
                asked.into_iter().try_for_each(|formula| linter.find_idle_triggers(formula))?;
                linter.find_unused_parts()?;
            }
            Ok(linter.found)
        })
    }
}

impl<'a> Linter<'a> {
    fn new(checker: &'a Checker, stop: Stop) -> Self {
        let found = Lint { warnings: checker.system.warnings.clone(), unchecked: Vec::new() };
        Linter { checker, system: &checker.system, settings: checker.sharp_settings(), stop, found }
    }

    /// The warnings about a property's formula and the assumptions.
    fn find_formula_faults(
        &mut self,
        formula: FormulaId,
        finding: &Finding,
    ) -> Result<(), InternalError> {
        if finding.verdict == Verdict::Bounded {
            (self.settings.method, self.settings.bound) = (Method::Bounded, finding.bound);
        }
        if matches!(finding.verdict, Verdict::Proved | Verdict::Bounded) {
            self.find_idle_triggers(formula)?;
        }
        let assumed = self.system.assumptions.iter().map(|assumption| assumption.formula);
        self.find_unmatched_untils(assumed.chain([formula]), finding.verdict == Verdict::Vacuous)?;
        if finding.witness.is_none() && finding.bound.is_some() {
            self.find_short_bound(formula);
        }
        Ok(())
    }

    fn warn(&mut self, code: &'static str, span: Span, message: String, hint: impl Into<String>) {
        let warning = Warning { code, message, hint: hint.into(), span: Some(span) };
        if !self.found.warnings.contains(&warning) {
            self.found.warnings.push(warning);
        }
    }

    fn leave_unchecked(&mut self, code: &'static str) {
        if !self.found.unchecked.contains(&code) {
            self.found.unchecked.push(code);
        }
    }

    /// Asks about `system`, which is the model or was made from it.
    fn ask(&self, system: &System, goal: Goal) -> Result<Answer, InternalError> {
        let own = std::ptr::eq(system, self.system);
        let system = if own { self.checker.system.clone() } else { Arc::new(system.clone()) };
        let stop = self.stop.within(self.settings.timeout);
        let answer = self.checker.decide(&system, &self.settings, goal, &stop)?.answer;
        // A probe has the model's behaviours, unless its assumptions were set aside.
        let is_alike = !own && system.assumptions.len() == self.system.assumptions.len();
        match &answer {
            Answer::Found { run, .. } if is_alike && run.diverges() => self.checker.remember(run),
            _ => {}
        }
        Ok(answer)
    }

    /// If the answer is no: the words that say how far that goes. If it is neither yes nor no, the
    /// warning with this code stays unchecked.
    fn extent(&mut self, code: &'static str, answer: &Answer) -> Option<String> {
        match answer {
            Answer::Impossible { .. } => return Some(String::new()),
            Answer::NoneWithin { bound } => return Some(format!(" within the bound of {bound}")),
            Answer::Undecided { .. } | Answer::Unfinished { .. } => self.leave_unchecked(code),
            _ => {}
        }
        None
    }

    /// If no behaviour meets `goal`: how far that goes.
    fn never(
        &mut self,
        code: &'static str,
        system: &System,
        goal: Goal,
    ) -> Result<Option<String>, InternalError> {
        if self.stop.is_raised() {
            self.leave_unchecked(code);
            return Ok(None);
        }
        let answer = self.ask(system, goal)?;
        Ok(self.extent(code, &answer))
    }

    fn never_holds(
        &mut self,
        code: &'static str,
        system: &System,
        f: FormulaId,
    ) -> Result<Option<String>, InternalError> {
        let holds_in =
            |run: &_| Behaviour::replay(system, run).is_ok_and(|it| it.find(f, true).is_some());
        if !self.stop.is_raised() && self.checker.has_met(holds_in) {
            return Ok(None);
        }
        self.never(code, system, Goal::Formula(f, true))
    }

    fn find_short_bound(&mut self, formula: FormulaId) {
        let longest = longest_time(self.system, Goal::Formula(formula, false));
        let Some((bound, (time, span))) = self.checker.settings.bound.zip(longest) else { return };
        let covered = self.system.delta * bound.into();
        if covered < time {
            self.warn(
                "short-bound",
                span,
                format!("the bound of {bound} covers a time of {covered}, which is less than the constant {time}"),
                "nothing that takes so long was looked at: leave out --bound, and the search deepens by itself",
            );
        }
    }
}
