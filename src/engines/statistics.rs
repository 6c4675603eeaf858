//! What each strategy did and cost.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::Technique;

/// The counters of one strategy.
#[derive(Clone, Debug, Default)]
pub(crate) struct Counts {
    /// The symbolic states that it stored, or the concrete ones that it walked through.
    pub states: u64,
    pub transitions: u64,
    /// For each reduction that applied: how many of the things that it works on.
    pub reductions: BTreeMap<Technique, u64>,
}

impl Counts {
    /// Notes that a reduction applied to this many things, if to any.
    pub fn reduce(&mut self, reduction: Technique, count: usize) {
        if count > 0 {
            let known = self.reductions.entry(reduction).or_default();
            *known = (*known).max(count as u64);
        }
    }
}

/// Counters that a strategy raises while it runs, since a loser is not waited for.
#[derive(Clone, Default)]
pub(crate) struct Tally(Arc<Mutex<Counts>>);

impl Tally {
    pub fn counts(&self) -> MutexGuard<'_, Counts> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// How a strategy's work ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Departure {
    Answered,
    GaveUp,
    Stopped,
}

impl Departure {
    pub fn name(self) -> &'static str {
        match self {
            Departure::Answered => "answered",
            Departure::GaveUp => "gave up",
            Departure::Stopped => "stopped",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Effort {
    pub strategy: Technique,
    pub ending: Departure,
    /// The time for which it held cores, added up. With one core it is an estimate.
    pub time: Duration,
    pub counts: Counts,
}

/// The strategies that started, in the order of their list.
#[derive(Clone, Debug, Default)]
pub(crate) struct Statistics(pub Vec<Effort>);

impl Statistics {
    /// The strategy that answered, or else the first.
    pub fn main(&self) -> Option<&Effort> {
        self.0.iter().find(|it| it.ending == Departure::Answered).or(self.0.first())
    }

    /// Adds the work on another part of the same question.
    pub fn absorb(&mut self, other: Statistics) {
        for effort in other.0 {
            let Some(known) = self.0.iter_mut().find(|it| it.strategy == effort.strategy) else {
                self.0.push(effort);
                continue;
            };
            (known.ending, known.time) =
                (known.ending.min(effort.ending), known.time + effort.time);
            known.counts.states += effort.counts.states;
            known.counts.transitions += effort.counts.transitions;
            for (reduction, count) in effort.counts.reductions {
                known.counts.reduce(reduction, count as usize);
            }
        }
        self.0.sort_by_key(|it| it.strategy);
    }
}
