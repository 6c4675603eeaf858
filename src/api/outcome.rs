//! What the library answers.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::Trace;
use crate::base::Time;
use crate::model::{self, PropertyId, System};
use crate::study::Answer;
use crate::verify::{Engine, Finding, Measure, Verdict};

/// The verdict on one property, with its evidence.
#[derive(Clone)]
pub struct Outcome {
    system: Arc<System>,
    property: PropertyId,
    finding: Finding,
}

impl Outcome {
    pub(super) fn new(system: &Arc<System>, (property, finding): Answer) -> Outcome {
        Outcome { system: system.clone(), property, finding }
    }

    /// The property's name.
    pub fn name(&self) -> &str {
        &self.system.properties[self.property].name
    }

    /// The answer. Mind that [`Verdict::Bounded`] is not a proof.
    pub fn verdict(&self) -> Verdict {
        self.finding.verdict
    }

    /// How far the search looked, in units of `delta`. A proof has no bound, and a trace has the
    /// one that it was sought under, if any.
    pub fn bound(&self) -> Option<u32> {
        self.finding.bound
    }

    /// The check that settled it, in words that may change between versions.
    pub fn method(&self) -> Option<&str> {
        self.finding.method.as_deref()
    }

    /// The engine that gave the answer. There is none if an earlier trace did, or nothing did.
    pub fn engine(&self) -> Option<Engine> {
        self.finding.engine
    }

    /// Of a proof: whether a second, simpler program has checked it.
    pub fn certified(&self) -> Option<bool> {
        self.finding.certified
    }

    /// Of [`Verdict::Measured`]: a value for each expression of the query.
    pub fn values(&self) -> &[Measure] {
        &self.finding.values
    }

    /// Of a `sup` or an `inf` that stays open: what is known of each expression.
    pub fn between(&self) -> impl Iterator<Item = Between> {
        self.finding.between.iter().map(|it| Between { reached: it.reached, limit: it.limit })
    }

    /// Why the verdict is not a better one.
    pub fn reason(&self) -> Option<&str> {
        self.finding.reason.as_deref()
    }

    /// Sentences on what to try, or on what conflicts.
    pub fn advice(&self) -> impl Iterator<Item = &str> {
        self.finding.advice.iter().map(String::as_str)
    }

    /// What the model's author should know although it changes no verdict. A warning with the
    /// comment `allow(CODE)` on its line is left out.
    pub fn warnings(&self) -> impl Iterator<Item = Warning> {
        self.finding.warnings.iter().map(|warning| Warning::new(&self.system, warning.clone()))
    }

    /// The codes of the warnings that could be neither given nor ruled out in time.
    pub fn unchecked_warnings(&self) -> impl Iterator<Item = &str> {
        self.finding.unchecked_warnings.iter().copied()
    }

    /// The behaviour behind [`Verdict::Violated`] or [`Verdict::Witnessed`].
    pub fn trace(&self) -> Option<Trace<'_>> {
        Trace::of(&self.system, self.property, &self.finding)
    }

    /// The run behind the entry of [`Outcome::values`] or [`Outcome::between`] with this index.
    pub fn value_trace(&self, index: usize) -> Option<Trace<'_>> {
        Trace::of_value(&self.system, self.property, &self.finding, index)
    }

    /// Sentences on why the verdict is what it is: those of its trace, or for
    /// [`Verdict::Unreachable`], on what stands in the way.
    pub fn explanation(&self) -> Vec<String> {
        self.trace().map_or_else(|| self.finding.blockage.sentences.clone(), Trace::explanation)
    }

    /// Of a search that ran out of time or memory: the variables and automata that took the most
    /// different values, with how many, most first.
    pub fn growth(&self) -> impl Iterator<Item = (&str, u64)> {
        self.finding.growth.iter().map(|it| (it.name.as_str(), it.values))
    }

    /// How long the check took.
    pub fn elapsed(&self) -> Duration {
        self.finding.elapsed
    }
}

impl fmt::Debug for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Outcome").field("name", &self.name()))
            .field("verdict", &self.verdict())
            .finish_non_exhaustive()
    }
}

/// The two sides of a supremum or an infimum that was not settled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Between {
    reached: Option<Time>,
    limit: Option<Time>,
}

impl Between {
    /// The best value of a run that passed replay, if there is one.
    pub fn reached(self) -> Option<Time> {
        self.reached
    }

    /// A value that no run goes beyond, if one is known.
    pub fn limit(self) -> Option<Time> {
        self.limit
    }
}

/// A sign of a mistake in a model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    warning: model::Warning,
    line: Option<usize>,
}

impl Warning {
    pub(super) fn new(system: &System, warning: model::Warning) -> Warning {
        Warning { line: warning.span.map(|span| system.source.line(span)), warning }
    }

    /// A name that does not change between versions, such as `trigger-never-occurs`.
    pub fn code(&self) -> &str {
        self.warning.code
    }

    /// What was found.
    pub fn message(&self) -> &str {
        &self.warning.message
    }

    /// What to do about it.
    pub fn hint(&self) -> &str {
        &self.warning.hint
    }

    /// The line of the model that it is about, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}
