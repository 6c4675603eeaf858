//! Cutting the detours out of a random walk, so that a person can read it.

use rustc_hash::FxHashMap;

use super::symbolic::SymbolicState;
use crate::engines::zones::space::Space;
use crate::network::Transition;

/// It follows at most this many times as many transitions as the path has, and this many more.
const WORK_PER_TRANSITION: usize = 2;
const LEAST_WORK: usize = 20_000;
/// Beyond this, to follow a transition in zones takes too long.
const MOST_CLOCKS: usize = 200;

/// The path without parts that lead back to a discrete state, as far as the clocks let the rest follow.
pub(crate) fn shorten(space: &dyn Space, mut path: Vec<Transition>) -> Vec<Transition> {
    let mut work = LEAST_WORK + WORK_PER_TRANSITION * path.len();
    let mut state = SymbolicState::default();
    while space.network().count_clocks() <= MOST_CLOCKS {
        let mut first_visits = FxHashMap::default();
        let visits = path.iter().enumerate().filter(|(_, it)| it.has_target());
        let detours =
            visits.map(|(at, it)| *first_visits.entry(&it.target).or_insert(at) + 1..at + 1);
        let mut detours: Vec<_> = detours.filter(|it| !it.is_empty()).collect();
        detours.sort_by_key(|it| std::cmp::Reverse(it.len()));
        let can_be_cut = |detour: &std::ops::Range<usize>| {
            state.rewind();
            path[..detour.start].iter().chain(&path[detour.end..]).all(|taken| {
                work = work.saturating_sub(1);
                work > 0
                    && if taken.has_target() {
                        state.step(space, taken)
                    } else {
                        state.guard(taken).is_some()
                    }
            })
        };
        let Some(detour) = detours.into_iter().find(can_be_cut) else { break };
        path.drain(detour);
    }
    path
}
