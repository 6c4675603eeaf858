//! A finite transition system as gates and latches. Every latch starts false.

use rustc_hash::FxHashMap;

use crate::base::{Arena, Graph, Node, Operator, Ref, Steps, id_type};
use crate::engines::sampling::axioms::Bit;

id_type!(Latch);

pub(super) type Net = Ref<Terminal>;

/// A set of states: latches or their negations, sorted.
pub(super) type Cube = Vec<Net>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Terminal {
    Input(usize),
    Latch(Latch),
}

impl Operator for Terminal {
    fn operands(self) -> Vec<Net> {
        Vec::new()
    }
}

/// A run from the start: the inputs that are true at each step.
pub(crate) struct Path(pub(super) Vec<Vec<Net>>);

/// What an input or a latch was made for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Origin {
    Input(Bit),
    Remembered(Bit),
    Delay(Net, Steps),
    Window(Net, Steps),
    Since(Net, Net),
}

/// Can `bad` hold at a step, with the constraints holding at that step and all before it?
#[derive(Clone)]
pub(crate) struct Circuit {
    pub(super) graph: Graph<Terminal>,
    next: Arena<Latch, Net>,
    inputs: usize,
    pub(super) constraints: Vec<Net>,
    pub(super) bad: Net,
    /// What `bad` is made of: the goal's windows have passed, and these then hold again and again.
    pub(super) settled: Net,
    pub(super) fairness: Vec<Net>,
    /// The value of each of the problem's bits.
    pub(super) bits: Arena<Bit, Net>,
    /// Candidates for lemmas: states that are probably unreachable. IC3 keeps those that it can show to be.
    pub(super) candidates: Vec<Cube>,
    /// Counters in unary. Rung j says that the count is at most j, and so implies the next; each
    /// step keeps that true by construction.
    pub(super) ladders: Vec<Vec<Net>>,
    /// With the bits' names, these suggest symmetries.
    pub(super) origins: FxHashMap<Net, Origin>,
    pub(super) names: Arena<Bit, String>,
}

impl Circuit {
    pub(super) fn new() -> Circuit {
        Circuit {
            graph: Graph::default(),
            next: Arena::default(),
            inputs: 0,
            constraints: Vec::new(),
            bad: Net::FALSE,
            settled: Net::FALSE,
            fairness: Vec::new(),
            bits: Arena::default(),
            candidates: Vec::new(),
            ladders: Vec::new(),
            origins: FxHashMap::default(),
            names: Arena::default(),
        }
    }

    pub(super) fn input(&mut self) -> Net {
        self.inputs += 1;
        self.graph.op(Terminal::Input(self.inputs))
    }

    /// A latch that stays false until it is given a next value.
    pub(super) fn latch(&mut self) -> Net {
        let latch = self.next.push(Net::FALSE);
        self.graph.op(Terminal::Latch(latch))
    }

    pub(super) fn latch_for(&mut self, origin: Origin) -> Net {
        let latch = self.latch();
        self.origins.insert(latch, origin);
        latch
    }

    pub(super) fn set_next(&mut self, latch: Net, next: Net) {
        if let Node::Op(Terminal::Latch(id)) = *self.graph.node(latch) {
            self.next[id] = next;
        }
    }

    pub(super) fn is_latch(&self, net: Net) -> bool {
        matches!(self.graph.node(net), Node::Op(Terminal::Latch(_)))
    }

    /// What a latch, or its negation, will be at the next step. Any other net has no such value.
    pub(super) fn next(&self, latch: Net) -> Net {
        match *self.graph.node(latch) {
            Node::Op(Terminal::Latch(id)) => self.next[id].negated_if(latch.is_negated()),
            _ => Net::FALSE,
        }
    }

    pub(super) fn require(&mut self, net: Net) {
        self.constraints.extend(self.graph.conjuncts(net));
    }

    pub(super) fn cone(&self) -> Vec<Net> {
        self.cone_of([self.bad])
    }

    /// Each rung in `cone` with the one that it implies.
    pub(super) fn rungs(&self, cone: &[Net]) -> Vec<(Net, Net)> {
        let used = |pair: &&[Net]| pair.iter().all(|net| cone.binary_search(&net.plain()).is_ok());
        self.ladders
            .iter()
            .flat_map(|ladder| ladder.windows(2))
            .filter(used)
            .map(|pair| (pair[0], pair[1]))
            .collect()
    }

    pub(super) fn inputs(&self, cone: &[Net]) -> Vec<Net> {
        let is_input = |net: &Net| matches!(self.graph.node(*net), Node::Op(Terminal::Input(_)));
        cone.iter().copied().filter(is_input).collect()
    }

    /// The problem's input bits that hold at each step of the path.
    pub(crate) fn raised_bits(&self, path: &Path) -> Vec<Vec<Bit>> {
        let bit = |net| match self.origins.get(net) {
            Some(&Origin::Input(bit)) => Some(bit),
            _ => None,
        };
        path.0.iter().map(|raised| raised.iter().filter_map(bit).collect()).collect()
    }

    /// The nets on which `roots` and the constraints depend at any step, operands first.
    pub(super) fn cone_of(&self, roots: impl IntoIterator<Item = Net>) -> Vec<Net> {
        let mut seen = vec![false; self.graph.len()];
        let mut open: Vec<_> =
            self.constraints.iter().copied().chain(roots).chain([Net::TRUE]).collect();
        let mut found = Vec::new();
        while let Some(net) = open.pop() {
            if !std::mem::replace(&mut seen[net.index()], true) {
                found.push(net.plain());
                open.extend(self.graph.operands(net));
                open.push(self.next(net));
            }
        }
        found.sort_unstable();
        found
    }
}

/// Whether the initial state is among those of the cube.
pub(super) fn includes_start(cube: &[Net]) -> bool {
    cube.iter().all(|latch| latch.is_negated())
}
