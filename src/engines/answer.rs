//! What an engine can say to a question.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::{Details, Engine, Statistics};
use crate::base::{Halt, Time};
use crate::evidence::trace::Run;

/// Bounds are in units of `delta`.
#[derive(Clone, Debug)]
pub(crate) enum Answer {
    /// Yes. A bounded search says under which bound it found the run.
    Found { run: Run, bound: Option<u32> },
    /// No, by a proof. It is `certified` if a second program has checked it.
    Impossible { certified: bool },
    /// The values of a `sup` or `inf`, each with a proof that nothing exceeds it.
    Measured { values: Vec<Measure>, certified: bool },
    /// Not within the last bound that was to be tried.
    NoneWithin { bound: u32 },
    /// More time would not tell. The reason is one or more sentences for the user.
    Undecided { reason: String, bound: Option<u32> },
    /// The work ended early, with this bound cleared.
    Unfinished { cleared: Option<u32>, halt: Halt },
}

/// An answer, and where it came from.
#[derive(Clone, Debug)]
pub(crate) struct Reply {
    pub answer: Answer,
    /// None if no engine had anything to say.
    pub engine: Option<Engine>,
    /// How it was reached, in the engine's own terms: "IC3 on the anchored view".
    pub detail: Option<String>,
    pub statistics: Statistics,
    pub details: Details,
}

impl Answer {
    pub fn by(self, engine: Engine, detail: impl Into<String>) -> Reply {
        Reply { engine: Some(engine), detail: Some(detail.into()), ..self.into() }
    }
}

impl From<Answer> for Reply {
    fn from(answer: Answer) -> Reply {
        Reply {
            answer,
            engine: None,
            detail: None,
            statistics: Statistics::default(),
            details: Details::default(),
        }
    }
}

/// A supremum or an infimum: of a query's expression, or of the times in a run that ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Measure {
    pub(crate) value: Option<Time>,
    pub(crate) attained: bool,
}

impl Measure {
    /// The exact value, or `None` if there is no limit.
    pub fn value(self) -> Option<Time> {
        self.value
    }

    /// Whether some state has this very value, and not only values as close to it as one likes.
    pub fn is_attained(self) -> bool {
        self.attained
    }
}

/// A fault of tamtl's own, such as a trace that fails replay. It is never a verdict.
#[derive(Clone, Debug, thiserror::Error)]
#[error("internal error: {0}")]
pub(crate) struct InternalError(pub String);

impl InternalError {
    /// Runs `work`, and makes a panic in it an error.
    pub fn catch<T, E: From<InternalError>>(work: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
            let text = payload.downcast_ref::<String>().map(String::as_str);
            let text = text.or_else(|| payload.downcast_ref::<&str>().copied());
            InternalError(text.unwrap_or("a thread panicked").to_owned())
        })?
    }

    pub fn no_thread(error: std::io::Error) -> InternalError {
        InternalError(format!("no thread could be started: {error}"))
    }
}
