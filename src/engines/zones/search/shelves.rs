//! The signatures of each place's zones, side by side, in entries as narrow as the constants allow.

use super::graph::NodeId;
use super::places::PlaceId;
use crate::base::Id;
use crate::engines::zones::clocks::{IRRELEVANT, Ticks};

/// A record is a node's number, and then its signature.
const HEADER: usize = size_of::<u32>();
/// Most comparisons fail within this many bytes, which vector instructions take at once.
const CHUNK: usize = 32;
/// What the allocator and the list of shelves spend on each shelf.
const OVERHEAD: usize = 40;

/// What one width of entries needs done.
#[derive(Clone, Copy)]
struct Width {
    encode: fn(&[i64], &mut Vec<u8>),
    decode: fn(&[u8], &mut Vec<i64>),
    find_cover: fn(&[u8], &[u8]) -> Option<usize>,
    find_covered: fn(&[u8], &[u8], usize) -> Option<usize>,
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
            encode: |signature, bytes| {
                bytes.resize(SIZE * signature.len(), 0);
                for (to, &entry) in bytes.as_chunks_mut::<SIZE>().0.iter_mut().zip(signature) {
                    *to = (entry.max(<$entry>::MIN.into()) as $entry).to_ne_bytes();
                }
            },
            decode: |bytes, signature| {
                signature.clear();
                signature.extend(
                    entries(bytes)
                        .map(|it| if it == <$entry>::MIN { IRRELEVANT } else { it.into() }),
                );
            },
            // The latest zones are the likeliest to cover.
            find_cover: |shelf, new| {
                shelf.chunks_exact(HEADER + new.len()).rposition(|it| is_below(new, &it[HEADER..]))
            },
            find_covered: |shelf, new, from| {
                let mut records = shelf.chunks_exact(HEADER + new.len()).skip(from);
                records.position(|it| is_below(&it[HEADER..], new)).map(|at| from + at)
            },
        }
    }};
}

pub(super) struct Shelves {
    shelves: Vec<Vec<u8>>,
    width: Width,
    entry_size: usize,
    bytes: usize,
}

fn node_at(shelf: &[u8], record: usize, at: usize) -> NodeId {
    let header = shelf[at * record..].first_chunk().copied().unwrap_or_default();
    NodeId::new(u32::from_ne_bytes(header) as usize)
}

impl Shelves {
    pub fn new(highest_ceiling: Ticks) -> Shelves {
        // The largest entry is the open bound one above the ceiling.
        let (width, entry_size) = match 2 * highest_ceiling + 2 {
            ..0x80 => (width!(i8), 1),
            0x80..0x8000 => (width!(i16), 2),
            0x8000..0x8000_0000 => (width!(i32), 4),
            _ => (width!(i64), 8),
        };
        Shelves { shelves: Vec::new(), width, entry_size, bytes: 0 }
    }

    pub fn bytes(&self) -> usize {
        self.bytes + OVERHEAD * self.shelves.len()
    }

    pub fn encode(&self, signature: &[i64], encoded: &mut Vec<u8>) {
        (self.width.encode)(signature, encoded);
    }

    /// A node whose signature is at least this one, or, if `equal`, the same.
    pub fn find(&self, place: PlaceId, encoded: &[u8], equal: bool) -> Option<NodeId> {
        let (shelf, record) = (self.shelves.get(place.index())?, HEADER + encoded.len());
        let at = match equal {
            true => shelf.chunks_exact(record).rposition(|it| it[HEADER..] == *encoded),
            false => (self.width.find_cover)(shelf, encoded),
        };
        at.map(|at| node_at(shelf, record, at))
    }

    /// Takes off the shelf the nodes whose signatures are at most this one.
    pub fn remove_covered(
        &mut self,
        place: PlaceId,
        encoded: &[u8],
        mut removed: impl FnMut(NodeId),
    ) {
        let Some(shelf) = self.shelves.get_mut(place.index()) else { return };
        let (record, mut from) = (HEADER + encoded.len(), 0);
        while let Some(at) = (self.width.find_covered)(shelf, encoded, from) {
            removed(node_at(shelf, record, at));
            let last = shelf.len() - record;
            shelf.copy_within(last.., at * record);
            shelf.truncate(last);
            from = at;
        }
    }

    pub fn add(&mut self, place: PlaceId, node: NodeId, encoded: &[u8]) {
        if self.shelves.len() <= place.index() {
            self.shelves.resize_with(place.index() + 1, Vec::new);
        }
        let (shelf, record) = (&mut self.shelves[place.index()], HEADER + encoded.len());
        if shelf.capacity() < shelf.len() + record {
            // Most shelves hold one zone or few, so they grow by less than a vector would.
            self.bytes -= shelf.capacity();
            shelf.reserve_exact(record + shelf.len() / record / 4 * record);
            self.bytes += shelf.capacity();
        }
        shelf.extend((node.index() as u32).to_ne_bytes());
        shelf.extend(encoded);
    }

    /// The signature, of `entries` entries, of a node that is on this shelf.
    pub fn fetch(
        &self,
        (place, node): (PlaceId, NodeId),
        entries: usize,
        signature: &mut Vec<i64>,
    ) {
        let (shelf, header) = (&self.shelves[place.index()], (node.index() as u32).to_ne_bytes());
        let record = shelf
            .chunks_exact(HEADER + entries * self.entry_size)
            .rfind(|it| it.starts_with(&header));
        (self.width.decode)(&record.expect("the node is not covered")[HEADER..], signature);
    }
}
