//! Running a search to its end, and having its proof checked.

use std::time::{Duration, Instant};

use super::certificate::{self, Failure};
use super::limits::Allowance;
use super::search::{Graph, Hunt, MakeSpace, Order, Outcome};
use crate::base::Halt;
use crate::engines::{InternalError, Question};

/// The work between two looks at the limits: a few milliseconds.
pub(super) const SLICE: usize = 2_000;
/// A proof is checked unasked if that takes no longer than this.
const TIME_TO_CERTIFY: Duration = Duration::from_secs(1);

pub(super) enum Setback {
    Halted(Halt),
    Broken(InternalError),
}

impl From<Halt> for Setback {
    fn from(halt: Halt) -> Setback {
        Setback::Halted(halt)
    }
}

pub(super) struct Solution<'a> {
    pub outcome: Outcome,
    pub hunt: Hunt<'a>,
    took: Duration,
}

pub(super) fn solve<'a>(
    question: &Question,
    make_space: &'a MakeSpace<'a>,
) -> Result<Solution<'a>, Halt> {
    let (began, mut allowance) = (Instant::now(), Allowance::new(question));
    let mut hunt = Hunt::new(make_space, Order::Covering, &question.stop)?;
    loop {
        if let Some(outcome) = hunt.advance(SLICE)? {
            return Ok(Solution { outcome, hunt, took: began.elapsed() });
        }
        allowance.check(hunt.explorer.graph.len(), hunt.explorer.graph.bytes())?;
    }
}

impl Solution<'_> {
    pub fn graph(&self) -> &Graph {
        &self.hunt.explorer.graph
    }

    /// Whether the proof of an empty search was checked.
    pub fn certify(&self, question: &Question) -> Result<bool, Setback> {
        let is_asked = question.settings.certify;
        // A check takes longer than its search.
        if !is_asked && self.took > TIME_TO_CERTIFY {
            return Ok(false);
        }
        if is_asked {
            question.stop.lift_deadlines();
        }
        let stop = question.stop.within(if is_asked { Duration::MAX } else { TIME_TO_CERTIFY });
        match certificate::check(self.graph(), self.hunt.make_space, &stop) {
            Ok(()) => Ok(true),
            Err(Failure::Halted(halt)) if is_asked => Err(halt.into()),
            Err(Failure::Halted(_)) => Ok(false),
            Err(Failure::Rejected(why)) => {
                Err(Setback::Broken(InternalError(format!("a proof failed its check: {why}"))))
            }
        }
    }
}
