//! The order of marks inside their steps, for the ties that miss the anchor.
//!
//! Guarantee: the true order of offsets satisfies every constraint here, with the marks before
//! step 0 all at one offset inside their steps.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use super::{Ltl, LtlGraph, Problem};
use crate::base::{Direction, Steps};

/// How the mark some steps back compares with this step's; with neither, they are level.
#[derive(Clone, Copy)]
struct MarkOrder {
    less: Ltl,
    greater: Ltl,
}

#[derive(Default)]
pub(super) struct Offsets {
    by_distance: BTreeMap<Steps, MarkOrder>,
}

/// Up to here every pair of marks is compared; beyond it, only those near a tie that is asked for.
const EVERY_DISTANCE_UP_TO: Steps = 12;
/// The most bits that are remembered for transitivity.
const MOST_HISTORY: usize = 4_000;

impl Offsets {
    /// Each way in which the mark `distance` steps back can compare with this step's.
    pub fn orders(&mut self, problem: &mut Problem, distance: Steps) -> [(Ordering, Ltl); 3] {
        let MarkOrder { less, greater } = self.order(problem, distance);
        let level = problem.graph.and(!less, !greater);
        [(Ordering::Less, less), (Ordering::Equal, level), (Ordering::Greater, greater)]
    }

    fn order(&mut self, problem: &mut Problem, distance: Steps) -> MarkOrder {
        *self.by_distance.entry(distance).or_insert_with(|| {
            let [less, greater] = ["later", "earlier"].map(|word| {
                problem.graph.bit(problem.bits.push(format!("{word}_than({distance} back)")))
            });
            MarkOrder { less, greater }
        })
    }

    /// States that the bits asked for so far describe an order, with the samples at its top.
    pub fn relate(mut self, problem: &mut Problem, on_sample: Ltl) {
        let asked: Vec<Steps> = self.by_distance.keys().copied().collect();
        let Some(&longest) = asked.last() else { return };
        let chords =
            asked.iter().flat_map(|a| asked.iter().flat_map(move |&b| [a + b, a.abs_diff(b)]));
        let mut distances: BTreeSet<Steps> = chords.chain(asked.iter().copied()).collect();
        if longest <= EVERY_DISTANCE_UP_TO {
            distances.extend(1..longest);
        }
        distances.retain(|distance| (1..=longest).contains(distance));
        let transitive = distances.len() * longest as usize <= MOST_HISTORY;
        for distance in distances.into_iter().filter(|_| transitive) {
            self.order(problem, distance);
        }
        problem.lag += longest;
        for (&distance, &MarkOrder { less, greater }) in &self.by_distance {
            let graph = &mut problem.graph;
            let was_on = graph.shift(Direction::Past, distance, on_sample);
            let mut rules = vec![graph.or(!less, !greater)];
            for (top, other, below, above) in
                [(on_sample, was_on, less, greater), (was_on, on_sample, greater, less)]
            {
                rules.extend([graph.implies(top, !above), graph.any([!top, other, below])]);
            }
            for (&recent, &second) in self.by_distance.range(..distance).filter(|_| transitive) {
                if let Some(first) = self.by_distance.get(&(distance - recent)) {
                    let [was_less, was_greater] = [first.less, first.greater]
                        .map(|f| graph.shift(Direction::Past, recent, f));
                    let first = MarkOrder { less: was_less, greater: was_greater };
                    let triangle = [first, second, MarkOrder { less, greater }];
                    rules.extend(chain(graph, triangle));
                    let mirror =
                        |order: MarkOrder| MarkOrder { less: order.greater, greater: order.less };
                    rules.extend(chain(graph, triangle.map(mirror)));
                }
            }
            let rules = graph.all(rules);
            problem.require(rules);
        }
    }
}

/// Transitivity: from a <= b and b <= c follows a <= c, and a < c if either is strict.
fn chain(graph: &mut LtlGraph, [first, second, whole]: [MarkOrder; 3]) -> [Ltl; 3] {
    [
        graph.any([first.greater, second.greater, !whole.greater]),
        graph.any([!first.less, second.greater, whole.less]),
        graph.any([first.greater, !second.less, whole.less]),
    ]
}
