//! What all the checks for warnings share: how they ask the engines, and what they have found.

use std::sync::Arc;

use crate::base::Stop;
use crate::engines::{Answer, Goal, InternalError, Settings};
use crate::evidence::replay::{Behaviour, unless_stopped};
use crate::evidence::trace::Run;
use crate::model::{FormulaId, System, Warning};
use crate::source::Span;
use crate::verify::allow::is_allowed;
use crate::verify::checker::{Checker, Semantics};
use crate::verify::probe::pose;
use crate::verify::reasons::{Absence, Allowance};

#[derive(Clone, Default)]
pub(crate) struct Lint {
    pub warnings: Vec<Warning>,
    /// The warnings that the user has accepted. They are not among the others.
    pub allowed: Vec<Warning>,
    /// The codes of the warnings that could be neither given nor ruled out, and are not accepted.
    pub unchecked: Vec<&'static str>,
}

/// The warning that a question is asked for: its code, and its place if that is known beforehand.
pub(super) type Topic = (&'static str, Option<Span>);

/// Whether a formula ever holds.
pub(super) enum Occurrence {
    /// In a run that passed replay.
    Shown,
    /// With the words that say how far that goes: none after a proof, or else the bound.
    Never(String),
    Unknown,
}

pub(super) struct Linter<'a> {
    pub checker: &'a Checker,
    pub system: &'a System,
    pub settings: Settings,
    pub stop: Stop,
    pub found: Lint,
    pub allowance: Allowance,
}

impl<'a> Linter<'a> {
    pub fn new(checker: &'a Checker, stop: Stop) -> Self {
        let (system, settings) = (&checker.system, checker.sharp_settings());
        Linter {
            checker,
            system,
            settings,
            stop,
            found: Lint::default(),
            allowance: Allowance::for_lint(),
        }
    }

    pub fn add(&mut self, warning: Warning) {
        let list = match self.is_allowed((warning.code, warning.span)) {
            true => &mut self.found.allowed,
            false => &mut self.found.warnings,
        };
        if !list.contains(&warning) {
            list.push(warning);
        }
    }

    pub fn warn(
        &mut self,
        code: &'static str,
        span: Span,
        message: String,
        hint: impl Into<String>,
    ) {
        self.add(Warning { code, message, hint: hint.into(), span: Some(span) });
    }

    /// Why something never happens in the model, of which `system` may be a probe. That is not sought for
    /// a warning that is allowed, nor for one that holds only within a bound, whose `extent` says so.
    pub fn explain(
        &mut self,
        topic: Topic,
        (system, absence): (&System, Absence),
        extent: &str,
    ) -> Option<String> {
        let is_wanted = extent.is_empty() && !self.is_allowed(topic);
        is_wanted.then(|| self.allowance.hint((self.checker, system), absence, &self.stop))?
    }

    pub fn leave_unchecked(&mut self, topic @ (code, _): Topic) {
        if !self.found.unchecked.contains(&code) && !self.is_allowed(topic) {
            self.found.unchecked.push(code);
        }
    }

    fn is_allowed(&self, (code, span): Topic) -> bool {
        is_allowed(&self.checker.allowances, &self.system.source, code, span)
    }

    /// If the answer is no: the words that say how far that goes. If it is neither yes nor no, the
    /// warning stays unchecked.
    pub fn extent(&mut self, topic: Topic, answer: &Answer) -> Option<String> {
        match answer {
            Answer::Impossible { .. } => return Some(String::new()),
            Answer::NoneWithin { bound } => return Some(format!(" within the bound of {bound}")),
            Answer::Undecided { .. } | Answer::Unfinished { .. } => self.leave_unchecked(topic),
            _ => {}
        }
        None
    }

    /// Whether anything meets `goal`. A run that was met before saves the question if it `shows` that.
    pub fn seek(
        &mut self,
        topic: Topic,
        system: &Arc<System>,
        goal: Goal,
        shows: impl Fn(&Run) -> bool,
    ) -> Result<Occurrence, InternalError> {
        if self.stop.is_raised() {
            self.leave_unchecked(topic);
            return Ok(Occurrence::Unknown);
        }
        let stop = self.stop.within(self.settings.timeout);
        let shows = |run: &Run| unless_stopped(&stop, || shows(run)) == Some(true);
        if self.checker.has_met(Semantics::of(goal), |run| !stop.is_raised() && shows(run)) {
            return Ok(Occurrence::Shown);
        }
        Ok(match self.checker.decide(system, &self.settings, goal, &stop)?.answer {
            Answer::Found { run, .. } if shows(&run) => Occurrence::Shown,
            answer => {
                // Any other run ends in an abort, which is a verdict, or was too slow to replay.
                if stop.is_raised() && matches!(answer, Answer::Found { .. }) {
                    self.leave_unchecked(topic);
                }
                self.extent(topic, &answer).map_or(Occurrence::Unknown, Occurrence::Never)
            }
        })
    }

    /// Whether `formula` of `probe` ever holds. The warning with this code would point at it.
    pub fn seek_formula(
        &mut self,
        code: &'static str,
        scope: Semantics,
        probe: &System,
        formula: FormulaId,
    ) -> Result<Occurrence, InternalError> {
        let span = probe.formulas[formula].span;
        if self.stop.is_raised() {
            self.leave_unchecked((code, Some(span)));
            return Ok(Occurrence::Unknown);
        }
        let (probe, id) = pose(probe.clone(), scope, formula);
        let asked = &probe.properties[id];
        self.seek((code, Some(span)), &probe, Goal::of(&probe, id), |run| {
            Behaviour::replay_as(&probe, run, asked).is_ok_and(|it| it.shows(asked).is_some())
        })
    }
}
