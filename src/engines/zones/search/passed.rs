//! The passed list: for each discrete state, the LU forms of its zones.

use std::ops::Range;

use super::compact::{compress, expand_while, summarise};
use super::forest::{Forest, MOST_IN_A_LEAF};
use super::ids::{DiscreteId, NodeId};
use super::records::{HEADER, Relation, Width, append, number_at};
use crate::base::Id;
use crate::network::Ticks;

/// What the allocator and the list of buckets spend on each bucket.
const OVERHEAD: usize = 40;
/// A bucket holds compact codes if its first form has this many bytes, and shrinks by this factor.
/// Codes are slower to compare.
const LEAST_COMPRESSED: usize = 2_048;
const LEAST_GAIN: usize = 5;
/// A code comes after the node's number and the form's summary.
const CODE_START: usize = HEADER + size_of::<[i64; 2]>();
/// A code is followed by its length, so that a bucket can be read from its end.
const TRAILER: usize = size_of::<u32>();

/// What the bytes of a bucket are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum BucketKind {
    Records,
    /// Records with a compact code in place of the form.
    Codes,
    /// The number of a root in the forest.
    Tree,
}

#[derive(Clone)]
pub(super) struct PassedList {
    buckets: Vec<Vec<u8>>,
    kinds: Vec<BucketKind>,
    forest: Forest,
    width: Width,
    bytes: usize,
}

/// The records of a bucket of codes, the newest first.
fn list_codes(bucket: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let ending_at = |end: usize| {
        (end > 0).then(|| end - TRAILER - number_at(bucket, end - TRAILER) - HEADER..end)
    };
    std::iter::successors(ending_at(bucket.len()), move |later| ending_at(later.start))
}

/// The last of some codes, from the node `first` on, that stands in this relation to a form.
fn find_code(
    codes: &[u8],
    first: usize,
    lu_form: &[i64],
    relation: Relation,
) -> Option<Range<usize>> {
    let fits = |stored: &[i64], given: &[i64]| {
        let mut pairs = stored.iter().zip(given);
        match relation {
            Relation::Subsumes => pairs.all(|(stored, given)| stored >= given),
            Relation::Equals => pairs.all(|(stored, given)| stored == given),
            Relation::IsSubsumed => pairs.all(|(stored, given)| stored <= given),
        }
    };
    let (summary, mut spare) = (summarise(lu_form), Vec::new());
    list_codes(codes).take_while(|it| number_at(codes, it.start) >= first).find(|it| {
        let (sums, code) =
            (codes[it.start + HEADER..].as_chunks().0, &codes[it.start + CODE_START..]);
        fits(&[sums[0], sums[1]].map(i64::from_ne_bytes), &summary)
            && expand_while((code, lu_form.len()), &mut spare, |start, row| {
                fits(row, &lu_form[start..])
            })
    })
}

impl PassedList {
    pub fn new(max_constant: Ticks) -> PassedList {
        let width = Width::new(max_constant);
        PassedList {
            buckets: Vec::new(),
            kinds: Vec::new(),
            forest: Forest::new(width),
            width,
            bytes: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        self.bytes + OVERHEAD * self.buckets.len() + self.forest.bytes()
    }

    pub fn encode(&self, lu_form: &[i64], encoded: &mut Vec<u8>) {
        (self.width.encode)(lu_form, encoded);
    }

    /// A node, from `first` on, that stands in this relation to a form.
    pub fn find(
        &self,
        (discrete, first): (DiscreteId, NodeId),
        encoded: &[u8],
        relation: Relation,
    ) -> Option<NodeId> {
        let (bucket, first) = (self.buckets.get(discrete.index())?, first.index());
        let record = match self.kinds[discrete.index()] {
            BucketKind::Records => self.width.find(bucket, first, encoded, relation),
            BucketKind::Codes => find_code(bucket, first, &self.width.expand(encoded), relation),
            BucketKind::Tree => {
                return self
                    .forest
                    .find(number_at(bucket, 0), first, encoded, relation)
                    .map(NodeId::new);
            }
        };
        record.map(|it| NodeId::new(number_at(bucket, it.start)))
    }

    /// Takes out the nodes, from `first` on, that this form subsumes.
    pub fn remove_subsumed(
        &mut self,
        (discrete, first): (DiscreteId, NodeId),
        encoded: &[u8],
        mut removed: impl FnMut(NodeId),
    ) {
        let Some(bucket) = self.buckets.get_mut(discrete.index()) else { return };
        let (first, removed) = (first.index(), &mut |node| removed(NodeId::new(node)));
        match self.kinds[discrete.index()] {
            BucketKind::Records => self.width.remove_subsumed(bucket, first, encoded, removed),
            BucketKind::Tree => {
                self.forest.remove_subsumed(number_at(bucket, 0), first, encoded, removed)
            }
            BucketKind::Codes => {
                let (lu_form, mut end) = (self.width.expand(encoded), bucket.len());
                while let Some(record) =
                    find_code(&bucket[..end], first, &lu_form, Relation::IsSubsumed)
                {
                    removed(number_at(bucket, record.start));
                    end = record.start;
                    bucket.drain(record);
                }
            }
        }
    }

    /// Nodes must come in their order, and discrete states for the first time in theirs.
    pub fn add(&mut self, discrete: DiscreteId, node: NodeId, encoded: &[u8]) {
        let (at, mut code) = (discrete.index(), Vec::new());
        if self
            .kinds
            .get(at)
            .map_or(encoded.len() >= LEAST_COMPRESSED, |&it| it == BucketKind::Codes)
        {
            let lu_form = self.width.expand(encoded);
            code.extend(summarise(&lu_form).map(i64::to_ne_bytes).as_flattened());
            compress(&lu_form, &mut code);
            code.extend((code.len() as u32).to_ne_bytes());
        }
        if at == self.buckets.len() {
            let is_compact = !code.is_empty() && code.len() * LEAST_GAIN <= encoded.len();
            self.buckets.push(Vec::new());
            self.kinds.push(if is_compact { BucketKind::Codes } else { BucketKind::Records });
        }
        let (bucket, record) = (&mut self.buckets[at], HEADER + encoded.len());
        match self.kinds[at] {
            BucketKind::Tree => self.forest.add(number_at(bucket, 0), node.index(), encoded),
            BucketKind::Codes => self.bytes += append(bucket, node.index(), &code),
            BucketKind::Records => self.bytes += append(bucket, node.index(), encoded),
        }
        if self.kinds[at] == BucketKind::Records && bucket.len() >= 2 * MOST_IN_A_LEAF * record {
            let root = self.forest.plant(bucket.chunks_exact(record)) as u32;
            self.bytes -= bucket.capacity();
            (*bucket, self.kinds[at]) = (root.to_ne_bytes().into(), BucketKind::Tree);
        }
    }

    /// The LU form, of `entries` entries, of a node that is in the list.
    pub fn fetch(
        &self,
        (discrete, node): (DiscreteId, NodeId),
        entries: usize,
        lu_form: &mut Vec<i64>,
    ) {
        let (bucket, node) = (&self.buckets[discrete.index()], node.index());
        match self.kinds[discrete.index()] {
            BucketKind::Records => self.width.fetch(bucket, node, entries, lu_form),
            BucketKind::Tree => self.forest.fetch(node, entries, lu_form),
            BucketKind::Codes => {
                let record = list_codes(bucket).find(|it| number_at(bucket, it.start) == node);
                let start = record.expect("the node is not subsumed").start;
                expand_while((&bucket[start + CODE_START..], entries), lu_form, |_, _| true);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engines::zones::dbm::IRRELEVANT;

    /// The differences between the points of a small box, some of whose rows are irrelevant.
    fn make_form(rng: &mut fastrand::Rng, size: usize, most: i64) -> Vec<i64> {
        let points: Vec<_> = (0..size)
            .map(|at| (if at < 3 { rng.i64(..0) % most } else { 0 }, rng.i64(0..2)))
            .collect();
        let (slack, blank) = (rng.i64(0..3), rng.usize(..8 * size));
        let entry = |row: usize, column: usize| match row == blank {
            true => IRRELEVANT,
            false => {
                points[row].0 - points[column].0 + slack + if row < 2 { points[row].1 } else { 0 }
            }
        };
        (0..size * size).map(|at| entry(at / size, at % size)).collect()
    }

    #[test]
    fn each_kind_of_bucket_answers_like_a_plain_list() {
        let mut kinds = Vec::new();
        for (size, most, count) in
            [(3, 5, 300), (3, 50, 1_500), (5, 1_000, 600), (24, 1 << 20, 30), (24, 3, 60)]
        {
            let (mut rng, discrete) = (fastrand::Rng::with_seed(count as u64), DiscreteId::new(0));
            let mut list = PassedList::new(if size > 5 { 1 << 21 } else { most + 5 });
            let (mut plain, mut encoded, mut read) =
                (Vec::<(NodeId, Vec<i64>)>::new(), Vec::new(), Vec::new());
            let is_below =
                |low: &[i64], high: &[i64]| low.iter().zip(high).all(|(low, high)| low <= high);
            for node in (0..count).map(NodeId::new) {
                let (form, first) =
                    (make_form(&mut rng, size, most), NodeId::new(rng.usize(..=node.index())));
                list.encode(&form, &mut encoded);
                for relation in [Relation::Subsumes, Relation::Equals, Relation::IsSubsumed] {
                    let fits = |(node, own): &&(NodeId, Vec<i64>)| {
                        *node >= first
                            && (relation == Relation::Subsumes || is_below(own, &form))
                            && (relation == Relation::IsSubsumed || is_below(&form, own))
                    };
                    let found = list.find((discrete, first), &encoded, relation);
                    let all: Vec<_> = plain.iter().filter(fits).map(|it| it.0).collect();
                    assert!(found.map_or(all.is_empty(), |it| all.contains(&it)), "{relation:?}");
                }
                if plain.iter().all(|it| !is_below(&form, &it.1)) {
                    let mut removed = Vec::new();
                    list.remove_subsumed((discrete, NodeId::new(0)), &encoded, |it| {
                        removed.push(it)
                    });
                    removed.sort();
                    assert!(
                        plain
                            .extract_if(.., |it| is_below(&it.1, &form))
                            .map(|it| it.0)
                            .eq(removed)
                    );
                    list.add(discrete, node, &encoded);
                    plain.push((node, form));
                }
            }
            for (node, form) in plain {
                list.fetch((discrete, node), size * size, &mut read);
                assert_eq!(read, form);
            }
            kinds.push(list.kinds[0]);
        }
        assert!(
            [BucketKind::Records, BucketKind::Tree, BucketKind::Codes]
                .iter()
                .all(|it| kinds.contains(it))
        );
    }
}
