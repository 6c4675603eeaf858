//! What to keep of a trace that is too long or too wide to show whole.

use crate::evidence::explain::Explanation;
use crate::evidence::trace::Position;
use crate::model::{AutomatonId, System, VariableId};

/// Unless all are asked for, at most this many automata, and as many variables, are shown.
const MOST_SHOWN: usize = 6;

/// The automata and variables to show. Those that matter come first.
pub(super) fn cast(
    system: &System,
    explanation: &Explanation,
    full: bool,
) -> (Vec<AutomatonId>, Vec<VariableId>) {
    fn choose<I: Copy + Ord>(first: &[I], all: impl Iterator<Item = I>, full: bool) -> Vec<I> {
        if !full {
            return first.iter().copied().take(MOST_SHOWN).collect();
        }
        let known: std::collections::BTreeSet<I> = first.iter().copied().collect();
        first.iter().copied().chain(all.filter(|id| !known.contains(id))).collect()
    }
    (
        choose(&explanation.automata, system.automata.ids(), full),
        choose(&explanation.variables, system.variables.ids(), full),
    )
}

/// The indices of `positions`, which rise, in the order in which to keep them: the first and those
/// at `keys`, then those that are `in_focus`, and then the rest, each from the nearest to a key to
/// the farthest. Nearness counts entries and not time; earlier keys win ties, and so does what
/// comes before a key.
pub(crate) fn by_importance(
    positions: &[Position],
    keys: &[Position],
    in_focus: impl Fn(Position) -> bool,
) -> Vec<usize> {
    let anchors: Vec<usize> = keys
        .iter()
        .map(|&key| positions.partition_point(|&it| it <= key).saturating_sub(1))
        .collect();
    let mut order: Vec<usize> = (0..positions.len()).collect();
    order.sort_by_cached_key(|&index| {
        let ranks = anchors.iter().enumerate();
        let nearest = ranks.map(|(rank, &it)| (index.abs_diff(it), rank, index > it)).min();
        let is_key = index == 0 || anchors.contains(&index);
        (!is_key, !is_key && !in_focus(positions[index]), nearest)
    });
    order
}
