//! What a strategy says while it runs, and how much memory it may take.

use std::sync::atomic::Ordering;

use super::census::take_census;
use super::search::Explorer;
use crate::base::Halt;
use crate::base::cores::idle;
use crate::base::memory::holds_more_than;
use crate::engines::{Progress, Question, Technique};

/// The work between two looks at the limits, in transitions: about a millisecond.
pub(super) const WORK_BETWEEN_LOOKS: usize = 1_000;
/// A helper waits while it holds more than one in so many parts of what the main search holds, and of
/// this much.
const BYTES_OF_A_SMALL_SEARCH: u64 = 16 << 20;
const PARTS_FOR_A_PROOF: u64 = 4;
const PARTS_FOR_A_TRACE: u64 = 10;
/// A search that holds less than one in so many parts of the limit is not the one to end.
const PARTS_TO_BLAME: u64 = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rank {
    Main,
    /// A helper that seeks a proof, and one that mostly seeks a trace.
    Prover,
    Tracer,
}

pub(super) struct WorkMeter<'a> {
    question: &'a Question,
    rank: Rank,
}

impl<'a> WorkMeter<'a> {
    pub fn new(question: &'a Question, rank: Rank) -> WorkMeter<'a> {
        WorkMeter { question, rank }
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
        counts.reduce(Technique::MergedSteps, explorer.count_merged());
        counts.reduce(Technique::PartialOrder, explorer.reduced);
    }

    /// Notes what has grown in a search that cannot go on.
    pub fn note_growth(&self, explorer: &Explorer) {
        if self.rank == Rank::Main {
            let census = take_census(&explorer.graph, explorer.expander.space.network());
            self.question.details.lock().census = Some(census);
        }
    }

    /// Takes note of what the strategy's searches hold, and says whether they may go on.
    pub fn check(&self, nodes: usize, bytes: usize) -> Result<(), Halt> {
        let (Question { stop, settings, main_bytes, .. }, bytes) = (self.question, bytes as u64);
        if self.rank == Rank::Main {
            main_bytes.store(bytes, Ordering::Relaxed);
            self.question.report(Progress::Exploring { states: nodes as u64, bytes });
        }
        let parts = if self.rank == Rank::Prover { PARTS_FOR_A_PROOF } else { PARTS_FOR_A_TRACE };
        let is_ahead = |main| main > 0 && bytes > (BYTES_OF_A_SMALL_SEARCH + main) / parts;
        while self.rank != Rank::Main
            && is_ahead(main_bytes.load(Ordering::Relaxed))
            && !stop.is_raised()
        {
            idle();
        }
        let limit = settings.memory_limit();
        let is_too_large = bytes > limit
            || bytes > limit.max(BYTES_OF_A_SMALL_SEARCH) / PARTS_TO_BLAME
                && holds_more_than(limit.saturating_add(settings.memory_of_host));
        match stop.is_raised() {
            true => Err(Halt::Stopped),
            false if is_too_large => Err(Halt::OutOfMemory { limit }),
            false => Ok(()),
        }
    }
}

impl Drop for WorkMeter<'_> {
    fn drop(&mut self) {
        if self.rank == Rank::Main {
            self.question.main_bytes.store(0, Ordering::Relaxed);
        }
    }
}
