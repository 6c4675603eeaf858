//! How much memory a search may take, and what it says while it runs.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::base::{Halt, address_space_limit};
use crate::engines::{Progress, Question};

/// A search counts only what it stores, and other engines need room too.
const SHARE_OF_MEMORY: (u64, u64) = (2, 3);
/// If the system does not say what it has.
const ASSUMED_MEMORY: u64 = 4 << 30;
/// Stacks and libraries take about this much of a limited address space.
const RESERVED_ADDRESSES: u64 = 600 << 20;

static DEFAULT_MEMORY: LazyLock<u64> = LazyLock::new(|| {
    let number_after = |file: &str, label: &str| {
        let text = std::fs::read_to_string(file).ok()?;
        text.split_once(label)?.1.split_whitespace().next()?.parse::<u64>().ok()
    };
    let limits = [
        number_after("/proc/meminfo", "MemAvailable:").map(|kilobytes| kilobytes << 10),
        number_after("/sys/fs/cgroup/memory.max", ""),
        number_after("/sys/fs/cgroup/memory/memory.limit_in_bytes", ""),
        address_space_limit()
            .map(|it| (it as u64).saturating_sub(RESERVED_ADDRESSES).max(it as u64 / 8) / 2),
    ];
    limits.into_iter().flatten().min().unwrap_or(ASSUMED_MEMORY) / SHARE_OF_MEMORY.1
        * SHARE_OF_MEMORY.0
});

pub(super) fn memory_limit(question: &Question) -> u64 {
    question.settings.memory.unwrap_or_else(|| *DEFAULT_MEMORY)
}

/// What all searches of the process hold. Questions may be asked side by side.
static HELD: AtomicU64 = AtomicU64::new(0);

/// One search's part of the memory.
pub(super) struct Allowance<'a> {
    question: &'a Question,
    held: u64,
}

impl<'a> Allowance<'a> {
    pub fn new(question: &'a Question) -> Allowance<'a> {
        Allowance { question, held: 0 }
    }

    /// Takes note of a search's size, and says whether it may go on.
    pub fn check(&mut self, nodes: usize, bytes: usize) -> Result<(), Halt> {
        let growth = (bytes as u64).wrapping_sub(std::mem::replace(&mut self.held, bytes as u64));
        let all = HELD.fetch_add(growth, Ordering::Relaxed).wrapping_add(growth);
        if nodes > 0 {
            self.question.report(Progress::Exploring { states: nodes as u64, bytes: all });
        }
        let limit = memory_limit(self.question);
        match self.question.stop.is_raised() {
            true => Err(Halt::Stopped),
            // A small search is not the one to end.
            false if all > limit && self.held > limit / 8 => Err(Halt::OutOfMemory { limit }),
            false => Ok(()),
        }
    }
}

impl Drop for Allowance<'_> {
    fn drop(&mut self) {
        HELD.fetch_sub(self.held, Ordering::Relaxed);
    }
}
