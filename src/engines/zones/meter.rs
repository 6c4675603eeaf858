//! What a strategy says while it runs, and how much memory it may take.

use std::sync::atomic::Ordering;

use super::search::Explorer;
use crate::base::Halt;
use crate::base::cores::idle;
use crate::base::memory::holds_more_than;
use crate::engines::{Progress, Question, Technique};

/// The work between two looks at the limits, in transitions: about a millisecond.
pub(super) const WORK_BETWEEN_LOOKS: usize = 1_000;
/// A helper waits while it holds more than this, and one in so many parts of what the main search holds.
const HELPER_BYTES: u64 = 4 << 20;
const HELPER_PARTS: u64 = 4;
/// A search that holds less than one in so many parts of the limit is not the one to end.
const PARTS_TO_BLAME: u64 = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rank {
    Main,
    Helper,
}

pub(super) struct Meter<'a> {
    question: &'a Question,
    rank: Rank,
}

impl<'a> Meter<'a> {
    pub fn new(question: &'a Question, rank: Rank) -> Meter<'a> {
        Meter { question, rank }
    }

    /// Adds new states and transitions to the statistics.
    pub fn count(&self, states: usize, transitions: usize) {
        let mut counts = self.question.tally.counts();
        counts.states += states as u64;
        counts.transitions += transitions as u64;
    }

    pub fn note_reductions(&self, explorer: &Explorer) {
        let mut counts = self.question.tally.counts();
        counts.reduce(Technique::Symmetry, explorer.setup.symmetry.count_members());
        counts
            .reduce(Technique::LiveVariables, explorer.expander.space.network().count_forgotten());
        counts.reduce(Technique::PartialOrder, explorer.reduced);
    }

    /// Takes note of what the strategy's searches hold, and says whether they may go on.
    pub fn check(&self, nodes: usize, bytes: usize) -> Result<(), Halt> {
        let (Question { stop, settings, main_bytes, .. }, bytes) = (self.question, bytes as u64);
        if self.rank == Rank::Main {
            main_bytes.store(bytes, Ordering::Relaxed);
            self.question.report(Progress::Exploring { states: nodes as u64, bytes });
        }
        let is_ahead = |main| main > 0 && bytes > HELPER_BYTES + main / HELPER_PARTS;
        while self.rank == Rank::Helper
            && is_ahead(main_bytes.load(Ordering::Relaxed))
            && !stop.is_raised()
        {
            idle();
        }
        let limit = settings.memory_limit();
        let is_too_large = bytes > limit
            || bytes > (limit / PARTS_TO_BLAME).max(HELPER_BYTES)
                && holds_more_than(limit.saturating_add(settings.memory_of_host));
        match stop.is_raised() {
            true => Err(Halt::Stopped),
            false if is_too_large => Err(Halt::OutOfMemory { limit }),
            false => Ok(()),
        }
    }
}

impl Drop for Meter<'_> {
    fn drop(&mut self) {
        if self.rank == Rank::Main {
            self.question.main_bytes.store(0, Ordering::Relaxed);
        }
    }
}
