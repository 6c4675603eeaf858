//! A quick way to see that every combination of locations and values lies on a behaviour.
//!
//! A zone is *good* if some valuation in it starts a behaviour. So is any zone that simulates a
//! good one, and any from which a transition leads to one. A walk that comes back to a zone at least as
//! large, by an accepting non-Zeno cycle, can go round for ever.

use rustc_hash::{FxHashMap, FxHashSet};

use super::combination;
use crate::base::{Halt, Stop};
use crate::engines::zones::dbm::abstract_lu;
use crate::engines::zones::search::{Buffers, Explorer, NodeId, RandomWalk, SymbolicState};
use crate::engines::zones::space::Space;

/// How many transitions a walk may take, in each round over the zones. Most soon meet a good zone, and one
/// that starts where time must stop never will.
const LENGTHS: [usize; 12] = [8, 8, 16, 16, 32, 32, 64, 64, LONGEST, LONGEST, LONGEST, LONGEST];
const LONGEST: usize = 200;

type AbstractState = (Vec<i64>, Vec<i64>);

struct LockFreedom<'a> {
    runs: &'a Explorer<'a>,
    space: &'a mut dyn Space,
    /// The LU forms of the good zones of each discrete state.
    good: FxHashMap<Vec<i64>, Vec<Vec<i64>>>,
    /// The combinations that have a good zone.
    sound: FxHashSet<Vec<i64>>,
    work: usize,
}

/// `space` has the discrete states of `runs`, and accepts every behaviour. False if it could not tell within `work` transitions.
pub(super) fn is_lock_free(
    runs: &Explorer,
    space: &mut dyn Space,
    work: usize,
    stop: &Stop,
) -> Result<bool, Halt> {
    let (system, graph) = (space.network().system, &runs.graph);
    let mut doubted: Vec<_> =
        graph.list_nodes().map(|node| (node, combination(system, graph, node))).collect();
    let mut check = LockFreedom {
        runs,
        space,
        good: FxHashMap::default(),
        sound: FxHashSet::default(),
        work: 0,
    };
    let mut seeds = 0..;
    for length in LENGTHS {
        for ((node, combination), seed) in doubted.iter().zip(&mut seeds) {
            if check.work > work || stop.is_raised() {
                return Ok(false);
            }
            if !check.sound.contains(combination) {
                let length = if check.good.is_empty() { LONGEST } else { length };
                check.walk(*node, seed, length)?;
            }
        }
        doubted.retain(|it| !check.sound.contains(&it.1));
    }
    Ok(doubted.is_empty())
}

fn is_below(low: &[i64], high: &[i64]) -> bool {
    low.iter().zip(high).all(|(low, high)| low <= high)
}

impl LockFreedom<'_> {
    fn walk(&mut self, node: NodeId, seed: u64, length: usize) -> Result<(), Halt> {
        let (mut state, mut buffers) = (SymbolicState::default(), Buffers::default());
        self.runs.graph.discrete_of(node, &mut state.discrete);
        self.runs.expander.space.lu_bounds(&state.discrete, &mut state.lu_bounds);
        self.runs.graph.zone_of(node, &state.lu_bounds, &mut state.zone, &mut buffers);
        self.space.lu_bounds(&state.discrete, &mut state.lu_bounds);
        abstract_lu(&state.zone, &state.lu_bounds, &mut buffers.lu_form);
        let mut states: Vec<AbstractState> = vec![(state.discrete.clone(), buffers.lu_form)];
        let mut walk = RandomWalk::new(Vec::new(), state, seed);
        while let Some(starts) = walk.advance(self.space)?.filter(|_| states.len() <= length) {
            let (discrete, lu_form) = (&walk.state.discrete, &walk.state.next.lu_form);
            let mut known = self
                .good
                .get(discrete)
                .into_iter()
                .flatten()
                .chain(starts.iter().map(|&at| &states[at].1));
            let is_good = known.any(|it| is_below(it, lu_form));
            states.push((discrete.clone(), lu_form.clone()));
            if is_good {
                states.into_iter().for_each(|state| self.add(state));
                break;
            }
        }
        self.work += walk.work;
        Ok(())
    }

    fn add(&mut self, (discrete, lu_form): AbstractState) {
        self.sound.insert(discrete[..self.space.network().count_visible()].to_vec());
        let known = self.good.entry(discrete).or_default();
        if !known.iter().any(|it| is_below(it, &lu_form)) {
            known.push(lu_form);
        }
    }
}
