//! A quick way to see that every combination of locations and values lies on a behaviour.
//!
//! A zone is *good* if some valuation in it starts a behaviour. So is any zone that simulates a
//! good one, and any from which a move leads to one. A walk that comes back to a zone at least as
//! large, by a cycle that owes nothing, can go round for ever.

use rustc_hash::{FxHashMap, FxHashSet};

use super::combination;
use crate::base::{Halt, Stop};
use crate::engines::zones::clocks::sign;
use crate::engines::zones::search::{Buffers, Cursor, Explorer, NodeId, Probe};
use crate::engines::zones::space::Space;

/// How many moves a walk may take, in each round over the zones. Most soon meet a good zone, and one
/// that starts where time must stop never will.
const LENGTHS: [usize; 12] = [8, 8, 16, 16, 32, 32, 64, 64, LONGEST, LONGEST, LONGEST, LONGEST];
const LONGEST: usize = 200;

type State = (Vec<i64>, Vec<i64>);

struct Voucher<'a> {
    runs: &'a Explorer<'a>,
    space: &'a mut dyn Space,
    /// The signatures of the good zones of each place.
    good: FxHashMap<Vec<i64>, Vec<Vec<i64>>>,
    /// The combinations that have a good zone.
    sound: FxHashSet<Vec<i64>>,
    work: usize,
}

/// `space` has the places of `runs`, and accepts every behaviour. False if it could not tell within `work` moves.
pub(super) fn vouch(
    runs: &Explorer,
    space: &mut dyn Space,
    work: usize,
    stop: &Stop,
) -> Result<bool, Halt> {
    let (system, graph) = (space.network().system, &runs.graph);
    let mut doubted: Vec<_> =
        graph.list_nodes().map(|node| (node, combination(system, graph, node))).collect();
    let mut voucher =
        Voucher { runs, space, good: FxHashMap::default(), sound: FxHashSet::default(), work: 0 };
    let mut seeds = 0..;
    for length in LENGTHS {
        for ((node, combination), seed) in doubted.iter().zip(&mut seeds) {
            if voucher.work > work || stop.is_raised() {
                return Ok(false);
            }
            if !voucher.sound.contains(combination) {
                let length = if voucher.good.is_empty() { LONGEST } else { length };
                voucher.walk(*node, seed, length)?;
            }
        }
        doubted.retain(|it| !voucher.sound.contains(&it.1));
    }
    Ok(doubted.is_empty())
}

fn is_below(low: &[i64], high: &[i64]) -> bool {
    low.iter().zip(high).all(|(low, high)| low <= high)
}

impl Voucher<'_> {
    fn walk(&mut self, node: NodeId, seed: u64, length: usize) -> Result<(), Halt> {
        let (mut cursor, mut buffers) = (Cursor::default(), Buffers::default());
        self.runs.graph.place_of(node, &mut cursor.place);
        self.runs.space.ceilings(&cursor.place, &mut cursor.ceilings);
        self.runs.graph.zone_of(node, &cursor.ceilings, &mut cursor.zone, &mut buffers);
        self.space.ceilings(&cursor.place, &mut cursor.ceilings);
        sign(&cursor.zone, &cursor.ceilings, &mut buffers.signature);
        let mut states: Vec<State> = vec![(cursor.place.clone(), buffers.signature)];
        let mut probe = Probe::new(Vec::new(), cursor, seed);
        while let Some(starts) = probe.advance(self.space)?.filter(|_| states.len() <= length) {
            let (place, signature) = (&probe.cursor.place, &probe.cursor.next.signature);
            let mut known = self
                .good
                .get(place)
                .into_iter()
                .flatten()
                .chain(starts.iter().map(|&at| &states[at].1));
            let is_good = known.any(|it| is_below(it, signature));
            states.push((place.clone(), signature.clone()));
            if is_good {
                states.into_iter().for_each(|state| self.add(state));
                break;
            }
        }
        self.work += probe.work;
        Ok(())
    }

    fn add(&mut self, (place, signature): State) {
        self.sound.insert(place[..self.space.network().count_visible()].to_vec());
        let known = self.good.entry(place).or_default();
        if !known.iter().any(|it| is_below(it, &signature)) {
            known.push(signature);
        }
    }
}
