//! A hash-consed Boolean graph. MTL formulas, discrete formulas and circuits are each one of
//! these, with operators of their own at the leaves.

use std::fmt;
use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::Not;

use rustc_hash::FxHashMap;

/// A node of a [`Graph`], or its negation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Ref<Op>(u32, PhantomData<fn() -> Op>);

impl<Op: Copy> Ref<Op> {
    pub const TRUE: Self = Ref(0, PhantomData);
    pub const FALSE: Self = Ref(1, PhantomData);

    pub fn constant(value: bool) -> Self {
        Self::TRUE.negated_if(!value)
    }

    /// The node's position. Operands come before the nodes that use them.
    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negate: bool) -> Self {
        Ref(self.0 ^ u32::from(negate), PhantomData)
    }

    /// The node without its negation.
    pub fn plain(self) -> Self {
        Ref(self.0 & !1, PhantomData)
    }
}

// Written out, since deriving would ask for an order on `Op`.
impl<Op: Eq> PartialOrd for Ref<Op> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl<Op: Eq> Ord for Ref<Op> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.0.cmp(&other.0)
    }
}

impl<Op: Copy> fmt::Debug for Ref<Op> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}#{}", if self.is_negated() { "!" } else { "" }, self.index())
    }
}

impl<Op: Copy> Not for Ref<Op> {
    type Output = Self;
    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// The operators of one kind of graph.
pub(crate) trait Operator: Copy + Eq + Hash {
    fn operands(self) -> Vec<Ref<Self>>;
    /// Whether the graph keeps track of the nodes that have this operator below them.
    fn is_tracked(self) -> bool {
        false
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Node<Op> {
    /// With no operand, this is truth.
    And(Box<[Ref<Op>]>),
    Op(Op),
}

#[derive(Clone)]
pub(crate) struct Graph<Op> {
    nodes: Vec<Node<Op>>,
    tracked: Vec<bool>,
    known: FxHashMap<Node<Op>, Ref<Op>>,
}

/// Merging only short conjunctions into their users keeps chains of them linear in size.
const MERGED_OPERANDS: usize = 3;

impl<Op: Operator> Default for Graph<Op> {
    fn default() -> Self {
        Graph { nodes: vec![Node::And([].into())], tracked: vec![false], known: Default::default() }
    }
}

impl<Op: Operator> Graph<Op> {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The node itself, whatever the sign of `of`.
    pub fn node(&self, of: Ref<Op>) -> &Node<Op> {
        &self.nodes[of.index()]
    }

    /// Whether `of` is, or has below it, an operator that [`Operator::is_tracked`]. Each kind
    /// of graph has its own name for this.
    pub fn has_tracked(&self, of: Ref<Op>) -> bool {
        self.tracked[of.index()]
    }

    pub fn operands(&self, of: Ref<Op>) -> Vec<Ref<Op>> {
        match self.node(of) {
            Node::And(all) => all.to_vec(),
            Node::Op(op) => op.operands(),
        }
    }

    /// The nodes at or below `roots`, operands first.
    pub fn cone(&self, roots: impl IntoIterator<Item = Ref<Op>>) -> Vec<Ref<Op>> {
        let mut seen = vec![false; self.len()];
        let mut open: Vec<_> = roots.into_iter().collect();
        while let Some(next) = open.pop() {
            if !std::mem::replace(&mut seen[next.index()], true) {
                open.extend(self.operands(next));
            }
        }
        (0..self.len()).filter(|&at| seen[at]).map(|at| Ref(2 * at as u32, PhantomData)).collect()
    }

    /// Formulas whose conjunction is `of`, none of them a conjunction.
    pub fn conjuncts(&self, of: Ref<Op>) -> Vec<Ref<Op>> {
        let mut seen = rustc_hash::FxHashSet::default();
        let (mut open, mut found) = (vec![of], Vec::new());
        while let Some(next) = open.pop() {
            match self.node(next) {
                _ if !seen.insert(next) => {}
                Node::And(all) if !next.is_negated() => open.extend(all.iter().rev()),
                _ => found.push(next),
            }
        }
        found
    }

    pub fn op(&mut self, op: Op) -> Ref<Op> {
        let tracked = op.is_tracked() || op.operands().iter().any(|&f| self.has_tracked(f));
        self.intern(Node::Op(op), tracked)
    }

    pub fn all(&mut self, operands: impl IntoIterator<Item = Ref<Op>>) -> Ref<Op> {
        let mut given: Vec<_> = operands.into_iter().filter(|&f| f != Ref::TRUE).collect();
        given.sort_unstable();
        given.dedup();
        if let [only] = given[..] {
            return only;
        }
        let mut all = Vec::with_capacity(given.len());
        for &operand in &given {
            match self.node(operand) {
                Node::And(inner) if !operand.is_negated() && inner.len() <= MERGED_OPERANDS => {
                    all.extend(inner);
                }
                _ => all.push(operand),
            }
        }
        all.sort_unstable();
        all.dedup();
        let has = |f: Ref<Op>| [&given, &all].iter().any(|list| list.binary_search(&f).is_ok());
        let mut kept = Vec::with_capacity(all.len());
        for &operand in &all {
            if has(!operand) {
                return Ref::FALSE;
            }
            match self.node(operand) {
                Node::And(inner) if operand.is_negated() && inner.iter().all(|&f| has(f)) => {
                    return Ref::FALSE;
                }
                // `f and (f or g)` is `f`.
                Node::And(inner) if operand.is_negated() && inner.iter().any(|&f| has(!f)) => {}
                _ => kept.push(operand),
            }
        }
        match kept[..] {
            [] => Ref::TRUE,
            [only] => only,
            _ => {
                let tracked = kept.iter().any(|&f| self.has_tracked(f));
                self.intern(Node::And(kept.into()), tracked)
            }
        }
    }

    pub fn any(&mut self, operands: impl IntoIterator<Item = Ref<Op>>) -> Ref<Op> {
        !self.all(operands.into_iter().map(Not::not))
    }

    pub fn and(&mut self, f: Ref<Op>, g: Ref<Op>) -> Ref<Op> {
        self.all([f, g])
    }

    pub fn or(&mut self, f: Ref<Op>, g: Ref<Op>) -> Ref<Op> {
        self.any([f, g])
    }

    pub fn implies(&mut self, f: Ref<Op>, g: Ref<Op>) -> Ref<Op> {
        self.any([!f, g])
    }

    /// `first or (gate and then)`.
    pub fn or_and(&mut self, first: Ref<Op>, gate: Ref<Op>, then: Ref<Op>) -> Ref<Op> {
        let second = self.and(gate, then);
        self.or(first, second)
    }

    pub fn choose(&mut self, test: Ref<Op>, then: Ref<Op>, otherwise: Ref<Op>) -> Ref<Op> {
        if then == otherwise {
            return then;
        }
        let first = self.and(test, then);
        self.or_and(first, !test, otherwise)
    }

    pub fn differ(&mut self, f: Ref<Op>, g: Ref<Op>) -> Ref<Op> {
        self.choose(f, !g, g)
    }

    /// Linear in the number of `options`.
    pub fn at_most_one(&mut self, options: &[Ref<Op>]) -> Ref<Op> {
        let mut earlier = Ref::FALSE;
        let mut clear = Vec::new();
        for &option in options {
            clear.push(!self.and(earlier, option));
            earlier = self.or(earlier, option);
        }
        self.all(clear)
    }

    fn intern(&mut self, node: Node<Op>, tracked: bool) -> Ref<Op> {
        *self.known.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.tracked.push(tracked);
            Ref(2 * (self.nodes.len() as u32 - 1), PhantomData)
        })
    }
}
