//! An index for the discrete states that have many zones: a k-d tree over the entries of their LU forms.
//!
//! Each subtree knows the least and the greatest value of each entry in it. It can hold a subsumer
//! of a form only if that lies below the greatest, and one that is subsumed only if it lies above the
//! least. Where zones are many they are mostly small, so few subtrees are left.

use super::records::{HEADER, Relation, Width, append, number_at};

/// A leaf is split when it has this many records. Fewer are scanned about as fast as a tree is walked.
pub(super) const MOST_IN_A_LEAF: usize = 64;
/// What the allocator spends on the parts of a subtree.
const OVERHEAD: usize = 48;

pub(super) type Root = usize;

#[derive(Clone)]
enum Branching {
    Leaf(Vec<u8>),
    /// The forms whose entry is at most the threshold are in the first subtree.
    Fork {
        entry: usize,
        threshold: i64,
        subtrees: [Root; 2],
    },
}

#[derive(Clone)]
struct Subtree {
    least: Box<[u8]>,
    most: Box<[u8]>,
    newest: usize,
    shape: Branching,
}

#[derive(Clone)]
pub(super) struct Forest {
    width: Width,
    subtrees: Vec<Subtree>,
    /// By node, for those in a tree.
    leaves: Vec<u32>,
    bytes: usize,
}

impl Forest {
    pub fn new(width: Width) -> Forest {
        Forest { width, subtrees: Vec::new(), leaves: Vec::new(), bytes: 0 }
    }

    pub fn bytes(&self) -> usize {
        self.bytes + size_of::<u32>() * self.leaves.len()
    }

    /// A tree of these records, which must be some.
    pub fn plant<'r>(&mut self, mut records: impl Iterator<Item = &'r [u8]>) -> Root {
        let (root, first) = (self.subtrees.len(), records.next().expect("a tree has a record"));
        let [least, most] = [(); 2].map(|()| Box::from(&first[HEADER..]));
        self.subtrees.push(Subtree { least, most, newest: 0, shape: Branching::Leaf(Vec::new()) });
        self.bytes += size_of::<Subtree>() + OVERHEAD + 2 * first.len();
        [first]
            .into_iter()
            .chain(records)
            .for_each(|it| self.add(root, number_at(it, 0), &it[HEADER..]));
        root
    }

    fn may_hold(&self, at: Root, first: usize, encoded: &[u8], relation: Relation) -> bool {
        let (Subtree { least, most, newest, .. }, is_below) =
            (&self.subtrees[at], self.width.is_below);
        *newest >= first
            && if relation == Relation::IsSubsumed {
                is_below(least, encoded)
            } else {
                is_below(encoded, most)
            }
    }

    /// A node, from `first` on, that stands in this relation to a form.
    pub fn find(
        &self,
        at: Root,
        first: usize,
        encoded: &[u8],
        relation: Relation,
    ) -> Option<usize> {
        self.may_hold(at, first, encoded, relation).then_some(())?;
        match &self.subtrees[at].shape {
            Branching::Leaf(records) => self
                .width
                .find(records, first, encoded, relation)
                .map(|it| number_at(records, it.start)),
            Branching::Fork { subtrees, .. } => {
                subtrees.iter().find_map(|&it| self.find(it, first, encoded, relation))
            }
        }
    }

    pub fn remove_subsumed(
        &mut self,
        at: Root,
        first: usize,
        encoded: &[u8],
        removed: &mut dyn FnMut(usize),
    ) {
        if self.may_hold(at, first, encoded, Relation::IsSubsumed) {
            match &mut self.subtrees[at].shape {
                Branching::Leaf(records) => {
                    self.width.remove_subsumed(records, first, encoded, removed)
                }
                &mut Branching::Fork { subtrees, .. } => subtrees
                    .into_iter()
                    .for_each(|it| self.remove_subsumed(it, first, encoded, removed)),
            }
        }
    }

    pub fn add(&mut self, mut at: Root, node: usize, encoded: &[u8]) {
        let mut lu_form = None;
        let records = loop {
            let Subtree { least, most, newest, shape } = &mut self.subtrees[at];
            (self.width.widen)(least, most, encoded);
            *newest = node;
            match shape {
                Branching::Leaf(records) => break records,
                Branching::Fork { entry, threshold, subtrees } => {
                    let lu_form = lu_form.get_or_insert_with(|| self.width.expand(encoded));
                    at = subtrees[usize::from(lu_form[*entry] > *threshold)];
                }
            }
        };
        self.bytes += append(records, node, encoded);
        self.leaves.resize(self.leaves.len().max(node + 1), 0);
        self.leaves[node] = at as u32;
        if records.len() >= MOST_IN_A_LEAF * (HEADER + encoded.len()) {
            let records = std::mem::take(records);
            self.bytes -= records.capacity();
            self.subtrees[at].shape = self.split(&records, HEADER + encoded.len());
        }
    }

    /// Splits the records at the mean of the entry with the widest spread. They are all different.
    fn split(&mut self, records: &[u8], length: usize) -> Branching {
        let forms: Vec<_> =
            records.chunks_exact(length).map(|it| self.width.expand(&it[HEADER..])).collect();
        let candidates = (0..forms[0].len()).map(|entry| {
            let values = || forms.iter().map(move |it| i128::from(it[entry]));
            let mean = values().sum::<i128>().div_euclid(forms.len() as i128);
            let above = values().filter(|&it| it > mean).count();
            // An irrelevant entry is far below all others, which must not make a lopsided split look good.
            let spread = values().map(|it| (it - mean).abs()).sum::<i128>();
            ((4 * above.min(forms.len() - above) >= forms.len(), spread), entry, mean as i64)
        });
        let (_, entry, threshold) = candidates.max().expect("a form has an entry");
        let subtrees = [false, true].map(|is_above| {
            let all = records.chunks_exact(length).zip(&forms);
            self.plant(all.filter(|it| (it.1[entry] > threshold) == is_above).map(|it| it.0))
        });
        Branching::Fork { entry, threshold, subtrees }
    }

    pub fn fetch(&self, node: usize, entries: usize, lu_form: &mut Vec<i64>) {
        let Branching::Leaf(records) = &self.subtrees[self.leaves[node] as usize].shape else {
            unreachable!("a split tells each node its new leaf");
        };
        self.width.fetch(records, node, entries, lu_form);
    }
}
