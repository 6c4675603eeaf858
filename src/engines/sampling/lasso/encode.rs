//! Each discrete formula as a word with a position for each step of the lasso.

use rustc_hash::FxHashMap;

use super::backend::Backend;
use super::relevance::find_relevance;
use crate::base::{Arena, Direction, Halt, Id, Node, Stop};
use crate::engines::sampling::axioms::Bit;
use crate::engines::sampling::views::{Ltl, LtlOp, Problem, Requirement};

/// A clause for each pair of bits propagates best, but their number grows with the square.
const MOST_PAIRWISE: usize = 12;

pub(super) struct Encoder<B: Backend> {
    pub backend: B,
    steps: usize,
    pub bits: Arena<Bit, B::Word>,
    pub in_loop: B::Word,
    /// True at the step before the loop's first, and at the first.
    loop_edge: (B::Word, B::Word),
    values: FxHashMap<Ltl, B::Word>,
}

impl<B: Backend> Encoder<B> {
    /// States all of `problem` but its constraints. `steps` is at least 2.
    pub fn new(backend: B, problem: &Problem, steps: usize, stop: &Stop) -> Result<Self, Halt> {
        let bits = problem.bits.map(|bit, name| backend.signal(&symbol(bit, name), steps));
        let in_loop = backend.in_loop();
        let ahead =
            backend.concat(&backend.slice(&in_loop, 1, steps - 1), &backend.constant(true, 1));
        let behind =
            backend.concat(&backend.constant(false, 1), &backend.slice(&in_loop, 0, steps - 1));
        let loop_edge = (
            backend.and(&ahead, &backend.not(&in_loop)),
            backend.and(&in_loop, &backend.not(&behind)),
        );
        let mut encoder =
            Encoder { backend, steps, bits, in_loop, loop_edge, values: Default::default() };
        let cone = problem.graph.cone(problem.roots());
        for &f in &cone {
            if stop.is_raised() {
                return Err(Halt::Stopped);
            }
            let value = encoder.encode(f, problem.graph.node(f));
            encoder.values.insert(f, value);
        }
        encoder.close_loop(problem, &cone);
        let backend = &encoder.backend;
        for &(bit, value) in &problem.definitions {
            backend.equate(&encoder.bits[bit], &encoder.value(value), None);
        }
        backend.assert(&backend.any(&encoder.value(problem.goal)), None);
        Ok(encoder)
    }

    /// States a constraint, or does so where a word of one position is true.
    pub fn require(&self, constraint: &Requirement, when: Option<&B::Word>) {
        let value = self.value(constraint.formula);
        self.backend.assert(&if constraint.recurrent { self.recurs(&value) } else { value }, when);
    }

    /// States that exactly one of the bits holds at each step. The problem implies it, but only by
    /// an induction that the solver would have to find again for each step and each pair of bits.
    pub fn require_one_of(&self, bits: &[Bit]) {
        let backend = &self.backend;
        let Some((&first, rest)) = bits.split_first() else { return };
        let mut earlier = self.bits[first].clone();
        for (at, &bit) in rest.iter().enumerate() {
            let bit = &self.bits[bit];
            let rivals = match bits.len() <= MOST_PAIRWISE {
                true => bits[..=at].iter().map(|&other| &self.bits[other]).collect(),
                false => vec![&earlier],
            };
            for rival in rivals {
                backend.assert(&backend.not(&backend.and(bit, rival)), None);
            }
            earlier = backend.or(&earlier, bit);
        }
        backend.assert(&earlier, None);
    }

    pub fn pin(&self, bit: Bit, row: &[bool]) {
        let mut start = 0;
        for same in row[..row.len().min(self.steps)].chunk_by(|a, b| a == b) {
            let stretch = self.backend.slice(&self.bits[bit], start, same.len());
            self.backend.equate(&stretch, &self.backend.constant(same[0], same.len()), None);
            start += same.len();
        }
    }

    fn value(&self, f: Ltl) -> B::Word {
        let word = &self.values[&f.plain()];
        if f.is_negated() { self.backend.not(word) } else { word.clone() }
    }

    fn conjoin(&self, all: &[Ltl]) -> B::Word {
        match all {
            [] => self.backend.constant(true, self.steps),
            _ => self.backend.all(&all.iter().map(|&f| self.value(f)).collect::<Vec<_>>()),
        }
    }

    fn recurs(&self, word: &B::Word) -> B::Word {
        self.backend.any(&self.backend.and(word, &self.in_loop))
    }

    fn encode(&self, f: Ltl, node: &Node<LtlOp>) -> B::Word {
        let (backend, steps) = (&self.backend, self.steps);
        match *node {
            Node::And(ref all) => self.conjoin(all),
            Node::Op(LtlOp::Bit(bit)) => self.bits[bit].clone(),
            Node::Op(LtlOp::Shift(Direction::Past, by, g)) => {
                self.slide(Direction::Past, &self.value(g), by as usize)
            }
            Node::Op(LtlOp::Shift(Direction::Future, by, g)) => {
                self.advance(f, &self.value(g), by as usize)
            }
            Node::Op(LtlOp::Within(Direction::Past, width, g)) => {
                let spread = self.smear(Direction::Past, &self.value(g), width as usize);
                self.slide(Direction::Past, &spread, 1)
            }
            Node::Op(LtlOp::Within(Direction::Future, width, g)) => {
                // One turn of the loop shows all that later turns would.
                let (word, width) = (self.value(g), steps.min(width as usize));
                let longer = backend.concat(&word, &backend.slice_at_loop(&word, width));
                backend.slice(&self.smear(Direction::Future, &longer, width), 1, steps)
            }
            Node::Op(LtlOp::Until { direction, hold, goal }) => {
                let (hold, goal) = (self.value(hold), self.value(goal));
                let until = backend.signal(&format!("until{}", f.index()), steps);
                let next = match direction {
                    Direction::Past => self.slide(direction, &until, 1),
                    Direction::Future => {
                        let round = backend.any(&backend.and(&until, &self.loop_edge.1));
                        backend.assert(&self.recurs(&goal), Some(&round));
                        self.advance(f, &until, 1)
                    }
                };
                backend.equate(&until, &backend.or(&goal, &backend.and(&hold, &next)), None);
                until
            }
        }
    }

    /// Each position reads the one `by` further on, or false where there is none.
    fn slide(&self, direction: Direction, word: &B::Word, by: usize) -> B::Word {
        let (backend, width) = (&self.backend, self.backend.width(word));
        if by >= width {
            return backend.constant(false, width);
        }
        let nothing = backend.constant(false, by);
        match direction {
            Direction::Past => backend.concat(&nothing, &backend.slice(word, 0, width - by)),
            Direction::Future => backend.concat(&backend.slice(word, by, width - by), &nothing),
        }
    }

    /// Each position is true if one of the `width` positions from it on is, by doubling.
    fn smear(&self, direction: Direction, word: &B::Word, width: usize) -> B::Word {
        let width = width.min(self.backend.width(word));
        let (mut word, mut covered) = (word.clone(), 1);
        while covered < width {
            let by = covered.min(width - covered);
            word = self.backend.or(&word, &self.slide(direction, &word, by));
            covered += by;
        }
        word
    }

    /// Each step reads the one `by` later, round the loop as often as that takes.
    fn advance(&self, f: Ltl, word: &B::Word, by: usize) -> B::Word {
        let backend = &self.backend;
        let beyond = if by == 1 {
            backend.any(&backend.and(word, &self.loop_edge.1))
        } else {
            let beyond = backend.signal(&format!("beyond{}", f.index()), by);
            let repeated = backend.slice_at_loop(&backend.concat(word, &beyond), by);
            backend.equate(&beyond, &repeated, None);
            beyond
        };
        backend.slice(&backend.concat(word, &beyond), by, self.steps)
    }

    /// Has each past operator remember the same at the end as at the start of the loop.
    fn close_loop(&self, problem: &Problem, cone: &[Ltl]) {
        let relevance = find_relevance(problem);
        let memory = |f: Ltl| match *problem.graph.node(f) {
            Node::Op(LtlOp::Shift(Direction::Past, by, g)) => Some((f, (g, false), by)),
            Node::Op(LtlOp::Within(Direction::Past, width, g)) => Some((f, (g, true), width)),
            Node::Op(LtlOp::Until { direction: Direction::Past, .. }) => Some((f, (f, false), 1)),
            _ => None,
        };
        let memories: Vec<_> = cone.iter().filter_map(|&f| memory(f)).collect();
        let capped = |depth: u32| self.steps.min(depth as usize);
        // All the windows on one operand, such as a clock's bounds, share one comparison.
        let mut deepest = FxHashMap::default();
        for &(_, kind, depth) in &memories {
            let most = deepest.entry(kind).or_insert(0);
            *most = capped(depth).max(*most);
        }
        let mut histories = FxHashMap::default();
        for (f, kind, depth) in memories {
            let most = deepest[&kind];
            let both = histories.entry(kind).or_insert_with(|| self.histories(kind, most));
            let [last, first] = [&both.0, &both.1]
                .map(|history| self.backend.slice(history, most - capped(depth), capped(depth)));
            let used = relevance.get(&f).and_then(|uses| {
                uses.iter().map(|all| self.conjoin(all)).reduce(|a, b| self.backend.or(&a, &b))
            });
            self.backend.equate(&last, &first, used.map(|used| self.recurs(&used)).as_ref());
        }
    }

    /// The last `depth` values of `f` before the end and before the loop. If `blurred`, these
    /// tell only how long ago it last held.
    fn histories(&self, (f, blurred): (Ltl, bool), depth: usize) -> (B::Word, B::Word) {
        let (backend, word) = (&self.backend, self.value(f));
        let last = backend.slice(&word, self.steps - depth, depth);
        let first = match depth {
            1 => backend.any(&backend.and(&word, &self.loop_edge.0)),
            _ => backend
                .slice_at_loop(&backend.concat(&backend.constant(false, depth), &word), depth),
        };
        let blur = |history| match blurred {
            true => self.smear(Direction::Future, &history, depth),
            false => history,
        };
        (blur(last), blur(first))
    }
}

/// A name that SMT-LIB reads as one symbol whatever the user called things, and that is unique.
fn symbol(bit: Bit, name: &str) -> String {
    let plain = name.chars().map(|c| if c.is_ascii_alphanumeric() || c == '.' { c } else { '_' });
    format!("b{}_{}", bit.index(), plain.collect::<String>())
}
