//! Warnings about passes that may be hollow, and about parts of a model that do nothing.
//! Each rests on a proof, on a cleared bound that it names, or on a run that passed replay. One
//! that is neither given nor ruled out is listed as unchecked.

mod automata;
mod hazards;
mod initially;
mod linter;
mod ranges;
mod start;
mod triggers;
mod undefined;
mod untils;

use std::time::Duration;

pub(crate) use self::linter::Lint;
use self::linter::Linter;
use super::checker::{Checker, guarded};
use super::finding::{Finding, Verdict};
use super::reasons::Allowance;
use crate::base::Stop;
use crate::engines::sampling::longest_time;
use crate::engines::{Goal, InternalError, Method};
use crate::model::{FormulaId, Property, PropertyId, PropertyKind, Warning};

/// What `check` may spend on the warnings about one property's formula.
const TIME_FOR_FORMULA: Duration = Duration::from_secs(1);
/// What it may spend, once, on looking for time-locks, dead ends and ranges that block edges.
const TIME_FOR_SURVEY: Duration = Duration::from_millis(250);

/// Adds to a finding the warnings that bear on it. Their search is brief, unless warnings are denied.
pub(super) fn warn(
    checker: &Checker,
    (id, finding): (PropertyId, &mut Finding),
    allowance: Allowance,
    stop: &Stop,
) -> Result<(), InternalError> {
    let system = &*checker.system;
    let within =
        |time| if checker.settings.deny_warnings { stop.clone() } else { stop.within(time) };
    let mut linter = Linter::new(checker, within(TIME_FOR_FORMULA));
    linter.allowance = allowance;
    let (property, verdict) = (&system.properties[id], finding.verdict);
    for warning in &system.warnings {
        if system.property_of(warning).is_none_or(|about| about == id) {
            linter.add(warning.clone());
        }
    }
    if verdict == Verdict::Bounded {
        (linter.settings.method, linter.settings.bound) = (Method::Bounded, finding.bound);
    }
    // These verdicts say that no run of some kind exists, so they can be hollow.
    let rules_out = matches!(
        verdict,
        Verdict::Proved | Verdict::Bounded | Verdict::Unreachable | Verdict::Measured
    );
    let has_no_start = is_query(property) && linter.find_barred_start();
    if rules_out && !has_no_start {
        linter.find_undefined_atoms(property)?;
        if verdict != Verdict::Unreachable {
            linter.find_idle_triggers(property)?;
        }
    }
    if verdict == Verdict::Witnessed {
        linter.find_idle_initially(property)?;
    }
    if !is_query(property) {
        linter.find_unmatched_untils([property.formula], verdict == Verdict::Vacuous)?;
        if finding.witness.is_none() && finding.bound.is_some() {
            linter.find_short_bound(property.formula);
        }
    }
    if rules_out || verdict == Verdict::Vacuous {
        linter.stop = within(TIME_FOR_SURVEY);
        linter.find_hazards(Some(property))?;
    }
    let Lint { warnings, allowed, unchecked } = linter.found;
    (finding.warnings, finding.allowed_warnings, finding.unchecked_warnings) =
        (warnings, allowed, unchecked);
    Ok(())
}

fn is_query(property: &Property) -> bool {
    matches!(property.kind, PropertyKind::Query(_))
}

impl Checker {
    /// All warnings. Each question that this asks gets the time-out of a property.
    pub fn lint(&self, stop: &Stop) -> Result<Lint, InternalError> {
        guarded(|| {
            let mut linter = Linter::new(self, stop.clone());
            linter.found = self.lint_text(None);
            let existence = self.existence(&stop.within(self.settings.timeout))?.answer;
            let vacuous = linter.extent(("no-behaviour", None), &existence);
            let properties = self.system.properties.values();
            let formulas = properties.clone().filter(|it| !is_query(it)).map(|it| it.formula);
            linter.find_hazards(None)?;
            linter.find_unmatched_untils(formulas, vacuous.is_some())?;
            if let Some(extent) = &vacuous {
                linter.add(Warning {
                    code: "no-behaviour",
                    message: format!("the model has no behaviour{extent}"),
                    hint: "`tamtl check` names the parts that conflict".to_owned(),
                    span: None,
                });
            }
            // With no behaviour, or for a query no start, each part would get a warning of its own,
            // and those would bury the cause.
            for property in properties {
                if vacuous.is_none() || is_query(property) && !linter.find_barred_start() {
                    linter.find_undefined_atoms(property)?;
                    linter.find_idle_triggers(property)?;
                    linter.find_idle_initially(property)?;
                }
            }
            if vacuous.is_none() {
                linter.find_unused_parts()?;
            }
            Ok(linter.found)
        })
    }

    /// The warnings that need no engine: those from reading the model, and `more`.
    pub fn lint_text(&self, more: Option<Warning>) -> Lint {
        let mut linter = Linter::new(self, Stop::default());
        self.system.warnings.iter().cloned().chain(more).for_each(|warning| linter.add(warning));
        linter.found
    }
}

impl Linter<'_> {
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
