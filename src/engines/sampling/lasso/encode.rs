//! Each discrete formula as a word with a position for each step of the lasso.

use rustc_hash::FxHashMap;

use super::relevance::find_relevance;
use super::words::Words;
use crate::base::{Arena, Direction, Halt, Id, Node, Stop};
use crate::engines::sampling::axioms::Bit;
use crate::engines::sampling::views::{Constraint, Discrete, DiscreteOp, Problem};

pub(super) struct Encoder<W: Words> {
    pub words: W,
    steps: usize,
    pub bits: Arena<Bit, W::Word>,
    pub in_loop: W::Word,
    /// True at the step before the loop's first, and at the first.
    loop_edge: (W::Word, W::Word),
    values: FxHashMap<Discrete, W::Word>,
}

impl<W: Words> Encoder<W> {
    /// States all of `problem` but its constraints. `steps` is at least 2.
    pub fn new(words: W, problem: &Problem, steps: usize, stop: &Stop) -> Result<Self, Halt> {
        let bits = problem.bits.map(|bit, name| words.signal(&symbol(bit, name), steps));
        let in_loop = words.in_loop();
        let ahead = words.concat(&words.slice(&in_loop, 1, steps - 1), &words.constant(true, 1));
        let behind = words.concat(&words.constant(false, 1), &words.slice(&in_loop, 0, steps - 1));
        let loop_edge =
            (words.and(&ahead, &words.not(&in_loop)), words.and(&in_loop, &words.not(&behind)));
        let mut encoder =
            Encoder { words, steps, bits, in_loop, loop_edge, values: Default::default() };
        let cone = problem.graph.cone(problem.roots());
        for &f in &cone {
            if stop.is_raised() {
                return Err(Halt::Stopped);
            }
            let value = encoder.encode(f, problem.graph.node(f));
            encoder.values.insert(f, value);
        }
        encoder.close_loop(problem, &cone);
        let words = &encoder.words;
        for &(bit, value) in &problem.definitions {
            words.equate(&encoder.bits[bit], &encoder.value(value), None);
        }
        words.assert(&words.any(&encoder.value(problem.goal)), None);
        Ok(encoder)
    }

    /// States a constraint, or does so where a word of one position is true.
    pub fn require(&self, constraint: &Constraint, when: Option<&W::Word>) {
        let value = self.value(constraint.formula);
        self.words.assert(&if constraint.recurrent { self.recurs(&value) } else { value }, when);
    }

    pub fn pin(&self, bit: Bit, row: &[bool]) {
        let mut start = 0;
        for same in row[..row.len().min(self.steps)].chunk_by(|a, b| a == b) {
            let stretch = self.words.slice(&self.bits[bit], start, same.len());
            self.words.equate(&stretch, &self.words.constant(same[0], same.len()), None);
            start += same.len();
        }
    }

    fn value(&self, f: Discrete) -> W::Word {
        let word = &self.values[&f.plain()];
        if f.is_negated() { self.words.not(word) } else { word.clone() }
    }

    fn conjoin(&self, all: &[Discrete]) -> W::Word {
        match all {
            [] => self.words.constant(true, self.steps),
            _ => self.words.all(&all.iter().map(|&f| self.value(f)).collect::<Vec<_>>()),
        }
    }

    fn recurs(&self, word: &W::Word) -> W::Word {
        self.words.any(&self.words.and(word, &self.in_loop))
    }

    fn encode(&self, f: Discrete, node: &Node<DiscreteOp>) -> W::Word {
        let (words, steps) = (&self.words, self.steps);
        match *node {
            Node::And(ref all) => self.conjoin(all),
            Node::Op(DiscreteOp::Bit(bit)) => self.bits[bit].clone(),
            Node::Op(DiscreteOp::Shift(Direction::Past, by, g)) => {
                self.slide(Direction::Past, &self.value(g), by as usize)
            }
            Node::Op(DiscreteOp::Shift(Direction::Future, by, g)) => {
                self.advance(f, &self.value(g), by as usize)
            }
            Node::Op(DiscreteOp::Within(Direction::Past, width, g)) => {
                let spread = self.smear(Direction::Past, &self.value(g), width as usize);
                self.slide(Direction::Past, &spread, 1)
            }
            Node::Op(DiscreteOp::Within(Direction::Future, width, g)) => {
                // One turn of the loop shows all that later turns would.
                let (word, width) = (self.value(g), steps.min(width as usize));
                let longer = words.concat(&word, &words.slice_at_loop(&word, width));
                words.slice(&self.smear(Direction::Future, &longer, width), 1, steps)
            }
            Node::Op(DiscreteOp::Until { direction, hold, goal }) => {
                let (hold, goal) = (self.value(hold), self.value(goal));
                let until = words.signal(&format!("until{}", f.index()), steps);
                let next = match direction {
                    Direction::Past => self.slide(direction, &until, 1),
                    Direction::Future => {
                        let round = words.any(&words.and(&until, &self.loop_edge.1));
                        words.assert(&self.recurs(&goal), Some(&round));
                        self.advance(f, &until, 1)
                    }
                };
                words.equate(&until, &words.or(&goal, &words.and(&hold, &next)), None);
                until
            }
        }
    }

    /// Each position reads the one `by` further on, or false where there is none.
    fn slide(&self, direction: Direction, word: &W::Word, by: usize) -> W::Word {
        let (words, width) = (&self.words, self.words.width(word));
        if by >= width {
            return words.constant(false, width);
        }
        let nothing = words.constant(false, by);
        match direction {
            Direction::Past => words.concat(&nothing, &words.slice(word, 0, width - by)),
            Direction::Future => words.concat(&words.slice(word, by, width - by), &nothing),
        }
    }

    /// Each position is true if one of the `width` positions from it on is, by doubling.
    fn smear(&self, direction: Direction, word: &W::Word, width: usize) -> W::Word {
        let width = width.min(self.words.width(word));
        let (mut word, mut covered) = (word.clone(), 1);
        while covered < width {
            let by = covered.min(width - covered);
            word = self.words.or(&word, &self.slide(direction, &word, by));
            covered += by;
        }
        word
    }

    /// Each step reads the one `by` later, round the loop as often as that takes.
    fn advance(&self, f: Discrete, word: &W::Word, by: usize) -> W::Word {
        let words = &self.words;
        let beyond = if by == 1 {
            words.any(&words.and(word, &self.loop_edge.1))
        } else {
            let beyond = words.signal(&format!("beyond{}", f.index()), by);
            let repeated = words.slice_at_loop(&words.concat(word, &beyond), by);
            words.equate(&beyond, &repeated, None);
            beyond
        };
        words.slice(&words.concat(word, &beyond), by, self.steps)
    }

    /// Has each past operator remember the same at the end as at the start of the loop.
    fn close_loop(&self, problem: &Problem, cone: &[Discrete]) {
        let relevance = find_relevance(problem);
        let memory = |f: Discrete| match *problem.graph.node(f) {
            Node::Op(DiscreteOp::Shift(Direction::Past, by, g)) => Some((f, (g, false), by)),
            Node::Op(DiscreteOp::Within(Direction::Past, width, g)) => Some((f, (g, true), width)),
            Node::Op(DiscreteOp::Until { direction: Direction::Past, .. }) => {
                Some((f, (f, false), 1))
            }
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
                .map(|history| self.words.slice(history, most - capped(depth), capped(depth)));
            let used = relevance.get(&f).and_then(|uses| {
                uses.iter().map(|all| self.conjoin(all)).reduce(|a, b| self.words.or(&a, &b))
            });
            self.words.equate(&last, &first, used.map(|used| self.recurs(&used)).as_ref());
        }
    }

    /// The last `depth` values of `f` before the end and before the loop. If `blurred`, these
    /// tell only how long ago it last held.
    fn histories(&self, (f, blurred): (Discrete, bool), depth: usize) -> (W::Word, W::Word) {
        let (words, word) = (&self.words, self.value(f));
        let last = words.slice(&word, self.steps - depth, depth);
        let first = match depth {
            1 => words.any(&words.and(&word, &self.loop_edge.0)),
            _ => words.slice_at_loop(&words.concat(&words.constant(false, depth), &word), depth),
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
