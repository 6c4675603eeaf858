//! What a check found.

use std::time::Duration;

use crate::evidence::trace::{Position, Run};
use crate::model::{PropertyKind, Warning};

/// The answer for one property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// True of every behaviour, however long.
    Proved,
    /// No violation within the bound. This is not a proof.
    Bounded,
    /// False, with a trace that passed replay.
    Violated,
    /// Of a `reachable`: true, with a trace that passed replay.
    Witnessed,
    /// Of a `reachable`: proved never to hold.
    Unreachable,
    /// Neither shown, and more time would not help.
    Inconclusive,
    /// Neither shown before the time ran out or the check was stopped.
    Timeout,
    /// The model has no behaviour, or none within the bound.
    Vacuous,
}

impl Verdict {
    pub(crate) fn shown_by_trace(kind: PropertyKind) -> Verdict {
        match kind {
            PropertyKind::Always | PropertyKind::Query(_) => Verdict::Violated,
            PropertyKind::Reachable => Verdict::Witnessed,
        }
    }

    /// Whether the answer is the one hoped for, or `None` if it is no answer.
    pub(crate) fn passes(self, require_proof: bool) -> Option<bool> {
        match self {
            Verdict::Proved | Verdict::Witnessed => Some(true),
            Verdict::Bounded => (!require_proof).then_some(true),
            Verdict::Violated | Verdict::Unreachable => Some(false),
            Verdict::Inconclusive | Verdict::Timeout | Verdict::Vacuous => None,
        }
    }

    /// The word used in reports and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Proved => "proved",
            Verdict::Bounded => "bounded",
            Verdict::Violated => "violated",
            Verdict::Witnessed => "witnessed",
            Verdict::Unreachable => "unreachable",
            Verdict::Inconclusive => "inconclusive",
            Verdict::Timeout => "timeout",
            Verdict::Vacuous => "vacuous",
        }
    }
}

/// A verdict with its evidence.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub verdict: Verdict,
    /// The check that settled it, such as "IC3 on the anchored view".
    pub method: Option<String>,
    /// In units of `delta`. With a trace, the bound that it was sought under. A proof has none.
    pub bound: Option<u32>,
    pub witness: Option<Witness>,
    /// A sentence on why the verdict is not a better one.
    pub reason: Option<String>,
    /// Sentences on what to try, or on what conflicts.
    pub advice: Vec<String>,
    pub warnings: Vec<Warning>,
    pub elapsed: Duration,
}

/// A behaviour that passed replay.
#[derive(Clone, Debug)]
pub(crate) struct Witness {
    pub run: Run,
    /// Where the property is false, or the `reachable` true.
    pub at: Position,
}

/// A fault of tamtl's own, such as a trace that fails replay. It is never a verdict.
#[derive(Clone, Debug, thiserror::Error)]
#[error("internal error: {0}")]
pub(crate) struct InternalError(pub String);

impl InternalError {
    pub(super) fn no_thread(error: std::io::Error) -> InternalError {
        InternalError(format!("no thread could be started: {error}"))
    }

    pub(super) fn panicked(payload: Box<dyn std::any::Any + Send>) -> InternalError {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| payload.downcast_ref::<&str>().copied());
        InternalError(text.unwrap_or("a thread panicked").to_owned())
    }
}

impl Finding {
    pub fn new(verdict: Verdict) -> Finding {
        let (method, bound, witness, reason, advice, warnings, elapsed) = Default::default();
        Finding { verdict, method, bound, witness, reason, advice, warnings, elapsed }
    }
}
