//! The LU forms of each discrete state's zones, side by side, in entries as narrow as the constants allow.

use super::ids::{DiscreteId, NodeId};
use crate::base::Id;
use crate::engines::zones::dbm::IRRELEVANT;
use crate::network::Ticks;

/// A record is a node's number, and then its LU form.
const HEADER: usize = size_of::<u32>();
/// Most comparisons fail within this many bytes, which vector instructions take at once.
const CHUNK: usize = 32;
/// What the allocator and the list of buckets spend on each bucket.
const OVERHEAD: usize = 40;

/// What one width of entries needs done.
#[derive(Clone, Copy)]
struct Width {
    encode: fn(&[i64], &mut Vec<u8>),
    decode: fn(&[u8], &mut Vec<i64>),
    find_subsumer: fn(&[u8], &[u8]) -> Option<usize>,
    find_subsumed: fn(&[u8], &[u8], usize) -> Option<usize>,
}

macro_rules! width {
    ($entry:ty) => {{
        const SIZE: usize = size_of::<$entry>();
        #[inline(always)]
        fn entries(bytes: &[u8]) -> impl Iterator<Item = $entry> {
            bytes.as_chunks::<SIZE>().0.iter().map(|it| <$entry>::from_ne_bytes(*it))
        }
        #[inline(always)]
        fn is_below(low: &[u8], high: &[u8]) -> bool {
            let ((low, low_rest), (high, high_rest)) =
                (low.as_chunks::<CHUNK>(), high.as_chunks::<CHUNK>());
            let all = |a: &[u8], b: &[u8]| {
                entries(a).zip(entries(b)).fold(true, |all, (a, b)| all & (a <= b))
            };
            low.iter().zip(high).all(|(a, b)| all(a, b)) && all(low_rest, high_rest)
        }
        Width {
            encode: |lu_form, bytes| {
                bytes.resize(SIZE * lu_form.len(), 0);
                for (to, &entry) in bytes.as_chunks_mut::<SIZE>().0.iter_mut().zip(lu_form) {
                    *to = (entry.max(<$entry>::MIN.into()) as $entry).to_ne_bytes();
                }
            },
            decode: |bytes, lu_form| {
                lu_form.clear();
                lu_form.extend(
                    entries(bytes)
                        .map(|it| if it == <$entry>::MIN { IRRELEVANT } else { it.into() }),
                );
            },
            // The latest zones are the likeliest to subsume it.
            find_subsumer: |bucket, new| {
                bucket.chunks_exact(HEADER + new.len()).rposition(|it| is_below(new, &it[HEADER..]))
            },
            find_subsumed: |bucket, new, from| {
                let mut records = bucket.chunks_exact(HEADER + new.len()).skip(from);
                records.position(|it| is_below(&it[HEADER..], new)).map(|at| from + at)
            },
        }
    }};
}

pub(super) struct PassedList {
    buckets: Vec<Vec<u8>>,
    width: Width,
    entry_size: usize,
    bytes: usize,
}

fn node_at(bucket: &[u8], record: usize, at: usize) -> NodeId {
    let header = bucket[at * record..].first_chunk().copied().unwrap_or_default();
    NodeId::new(u32::from_ne_bytes(header) as usize)
}

impl PassedList {
    pub fn new(max_constant: Ticks) -> PassedList {
        // The largest entry is the open bound just above the largest constant.
        let (width, entry_size) = match 2 * max_constant + 2 {
            ..0x80 => (width!(i8), 1),
            0x80..0x8000 => (width!(i16), 2),
            0x8000..0x8000_0000 => (width!(i32), 4),
            _ => (width!(i64), 8),
        };
        PassedList { buckets: Vec::new(), width, entry_size, bytes: 0 }
    }

    pub fn bytes(&self) -> usize {
        self.bytes + OVERHEAD * self.buckets.len()
    }

    pub fn encode(&self, lu_form: &[i64], encoded: &mut Vec<u8>) {
        (self.width.encode)(lu_form, encoded);
    }

    /// A node whose LU form is at least this one, or, if `equal`, the same.
    pub fn find(&self, discrete: DiscreteId, encoded: &[u8], equal: bool) -> Option<NodeId> {
        let (bucket, record) = (self.buckets.get(discrete.index())?, HEADER + encoded.len());
        let at = match equal {
            true => bucket.chunks_exact(record).rposition(|it| it[HEADER..] == *encoded),
            false => (self.width.find_subsumer)(bucket, encoded),
        };
        at.map(|at| node_at(bucket, record, at))
    }

    /// Takes off the bucket the nodes whose LU forms are at most this one.
    pub fn remove_subsumed(
        &mut self,
        discrete: DiscreteId,
        encoded: &[u8],
        mut removed: impl FnMut(NodeId),
    ) {
        let Some(bucket) = self.buckets.get_mut(discrete.index()) else { return };
        let (record, mut from) = (HEADER + encoded.len(), 0);
        while let Some(at) = (self.width.find_subsumed)(bucket, encoded, from) {
            removed(node_at(bucket, record, at));
            let last = bucket.len() - record;
            bucket.copy_within(last.., at * record);
            bucket.truncate(last);
            from = at;
        }
    }

    pub fn add(&mut self, discrete: DiscreteId, node: NodeId, encoded: &[u8]) {
        if self.buckets.len() <= discrete.index() {
            self.buckets.resize_with(discrete.index() + 1, Vec::new);
        }
        let (bucket, record) = (&mut self.buckets[discrete.index()], HEADER + encoded.len());
        if bucket.capacity() < bucket.len() + record {
            // Most buckets hold one zone or few, so they grow by less than a vector would.
            self.bytes -= bucket.capacity();
            bucket.reserve_exact(record + bucket.len() / record / 4 * record);
            self.bytes += bucket.capacity();
        }
        bucket.extend((node.index() as u32).to_ne_bytes());
        bucket.extend(encoded);
    }

    /// The LU form, of `entries` entries, of a node that is on this bucket.
    pub fn fetch(
        &self,
        (discrete, node): (DiscreteId, NodeId),
        entries: usize,
        lu_form: &mut Vec<i64>,
    ) {
        let (bucket, header) =
            (&self.buckets[discrete.index()], (node.index() as u32).to_ne_bytes());
        let record = bucket
            .chunks_exact(HEADER + entries * self.entry_size)
            .rfind(|it| it.starts_with(&header));
        (self.width.decode)(&record.expect("the node is not subsumed")[HEADER..], lu_form);
    }
}
