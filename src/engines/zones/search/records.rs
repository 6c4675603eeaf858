//! LU forms of one size, side by side and oldest first, in entries as narrow as the constants allow.

use std::ops::Range;

use crate::engines::zones::dbm::{IRRELEVANT, simd_dispatch};
use crate::network::Ticks;

/// A record is a node's number, and then its LU form.
pub(super) const HEADER: usize = size_of::<u32>();

/// How a stored form stands to a given one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    Subsumes,
    Equals,
    IsSubsumed,
}

/// The number that a record begins with.
pub(super) fn number_at(bytes: &[u8], start: usize) -> usize {
    u32::from_ne_bytes(bytes[start..].first_chunk().copied().unwrap_or_default()) as usize
}

/// What one width of entries needs done.
#[derive(Clone, Copy)]
pub(super) struct Width {
    pub bytes: usize,
    pub encode: fn(&[i64], &mut Vec<u8>),
    pub decode: fn(&[u8], &mut Vec<i64>),
    pub is_below: fn(&[u8], &[u8]) -> bool,
    /// Makes the first form the lesser of itself and the third in each entry, and the second the greater.
    pub widen: fn(&mut [u8], &mut [u8], &[u8]),
    /// Where the last record lies that subsumes this form; and the last that it subsumes.
    find_subsumer: Finder,
    find_subsumed: Finder,
}

type Finder = fn(&[u8], &[u8]) -> Option<Range<usize>>;

/// The last record whose LU form, of `length` bytes, passes the test.
#[inline(always)]
fn find_last(records: &[u8], length: usize, test: impl Fn(&[u8]) -> bool) -> Option<Range<usize>> {
    let mut end = records.len();
    while end > 0 {
        let start = end - length - HEADER;
        if test(&records[start + HEADER..end]) {
            return Some(start..end);
        }
        end = start;
    }
    None
}

macro_rules! width {
    ($entry:ty) => {{
        const SIZE: usize = size_of::<$entry>();
        #[inline(always)]
        fn entries(bytes: &[u8]) -> impl Iterator<Item = $entry> {
            bytes.as_chunks::<SIZE>().0.iter().map(|it| <$entry>::from_ne_bytes(*it))
        }
        #[inline(always)]
        fn all_below(low: &[u8], high: &[u8]) -> bool {
            entries(low).zip(entries(high)).fold(true, |all, (a, b)| all & (a <= b))
        }
        /// Most comparisons fail within one chunk, which a vector instruction takes at once. The
        /// last chunk may overlap the one before it.
        #[inline(always)]
        fn is_below<const CHUNK: usize>(low: &[u8], high: &[u8]) -> bool {
            let Some((a, b)) = low.last_chunk::<CHUNK>().zip(high.last_chunk::<CHUNK>()) else {
                return all_below(low, high);
            };
            let mut chunks = low.as_chunks::<CHUNK>().0.iter().zip(high.as_chunks::<CHUNK>().0);
            all_below(a, b) && chunks.all(|(a, b)| all_below(a, b))
        }
        #[inline(always)]
        fn find<const IS_ABOVE: bool>(records: &[u8], new: &[u8]) -> Option<Range<usize>> {
            simd_dispatch(
                #[inline(always)]
                || match new.len() {
                    ..32 => find_last(records, new.len(), |it| {
                        if IS_ABOVE { is_below::<16>(new, it) } else { is_below::<16>(it, new) }
                    }),
                    _ => find_last(records, new.len(), |it| {
                        if IS_ABOVE { is_below::<32>(new, it) } else { is_below::<32>(it, new) }
                    }),
                },
            )
        }
        Width {
            bytes: SIZE,
            encode: |lu_form, bytes| {
                bytes.resize(SIZE * lu_form.len(), 0);
                simd_dispatch(
                    #[inline(always)]
                    || {
                        for (to, &entry) in bytes.as_chunks_mut::<SIZE>().0.iter_mut().zip(lu_form)
                        {
                            *to = (entry.max(<$entry>::MIN.into()) as $entry).to_ne_bytes();
                        }
                    },
                )
            },
            decode: |bytes, lu_form| {
                let widen = |it| if it == <$entry>::MIN { IRRELEVANT } else { i64::from(it) };
                lu_form.clear();
                lu_form.extend(entries(bytes).map(widen));
            },
            is_below: is_below::<16>,
            widen: |least, most, new| {
                let ends =
                    least.as_chunks_mut::<SIZE>().0.iter_mut().zip(most.as_chunks_mut::<SIZE>().0);
                for ((least, most), new) in ends.zip(entries(new)) {
                    *least = <$entry>::from_ne_bytes(*least).min(new).to_ne_bytes();
                    *most = <$entry>::from_ne_bytes(*most).max(new).to_ne_bytes();
                }
            },
            find_subsumer: find::<true>,
            find_subsumed: find::<false>,
        }
    }};
}

impl Width {
    pub fn new(max_constant: Ticks) -> Width {
        // The largest entry is the open bound just above the largest constant.
        match 2 * max_constant + 2 {
            ..0x80 => width!(i8),
            0x80..0x8000 => width!(i16),
            0x8000..0x8000_0000 => width!(i32),
            _ => width!(i64),
        }
    }

    pub fn expand(&self, encoded: &[u8]) -> Vec<i64> {
        let mut lu_form = Vec::new();
        (self.decode)(encoded, &mut lu_form);
        lu_form
    }

    /// The last of the records, from the node `first` on, that stands in this relation to a form.
    pub fn find(
        &self,
        records: &[u8],
        first: usize,
        encoded: &[u8],
        relation: Relation,
    ) -> Option<Range<usize>> {
        let start = if first == 0 { 0 } else { locate(records, encoded.len(), first) };
        let found = match relation {
            Relation::Subsumes => (self.find_subsumer)(&records[start..], encoded),
            Relation::Equals => find_last(&records[start..], encoded.len(), |it| it == encoded),
            Relation::IsSubsumed => (self.find_subsumed)(&records[start..], encoded),
        };
        found.map(|it| start + it.start..start + it.end)
    }

    /// Takes out the records, from the node `first` on, that a form subsumes.
    pub fn remove_subsumed(
        &self,
        records: &mut Vec<u8>,
        first: usize,
        encoded: &[u8],
        removed: &mut dyn FnMut(usize),
    ) {
        let mut end = records.len();
        while let Some(record) = self.find(&records[..end], first, encoded, Relation::IsSubsumed) {
            removed(number_at(records, record.start));
            end = record.start;
            records.drain(record);
        }
    }

    /// The form of a node that has a record.
    pub fn fetch(&self, records: &[u8], node: usize, entries: usize, lu_form: &mut Vec<i64>) {
        let start = locate(records, entries * self.bytes, node);
        assert_eq!(number_at(records, start), node, "the node is not subsumed");
        (self.decode)(&records[start + HEADER..][..entries * self.bytes], lu_form);
    }
}

/// Where the records from this node on begin, among those of forms of `length` bytes.
fn locate(records: &[u8], length: usize, node: usize) -> usize {
    let (mut low, mut high) = (0, records.len() / (HEADER + length));
    while low < high {
        let middle = low.midpoint(high);
        match number_at(records, middle * (HEADER + length)) < node {
            true => low = middle + 1,
            false => high = middle,
        }
    }
    low * (HEADER + length)
}

/// Adds a record, and says by how many bytes the memory for them has grown.
pub(super) fn append(records: &mut Vec<u8>, node: usize, form: &[u8]) -> usize {
    let (before, record) = (records.capacity(), HEADER + form.len());
    if before < records.len() + record {
        // Most buckets hold one zone or few, so they grow by less than a vector would.
        records.reserve_exact(record + records.len() / record / 4 * record);
    }
    records.extend((node as u32).to_ne_bytes());
    records.extend(form);
    records.capacity() - before
}
