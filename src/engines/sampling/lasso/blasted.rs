//! The bit-vector encoding, bit-blasted here for a SAT solver, for queries too small to be worth Z3.

use std::cell::RefCell;
use std::rc::Rc;

use super::backend::Backend;
use crate::base::{Halt, Stop};
use crate::engines::solver::sat::{Lit, Sat};

pub(super) struct Blasted {
    sat: RefCell<Sat>,
    truth: Lit,
    in_loop: Rc<[Lit]>,
    /// The loop start in binary, least digit first.
    digits: Vec<Lit>,
}

/// A case for each loop start propagates best, but its size is the product of two lengths.
const WIDEST_BY_CASES: usize = 24;

impl Blasted {
    pub fn new(steps: usize, stop: &Stop, conflicts: u64) -> Blasted {
        let mut sat = Sat::new(stop, conflicts);
        let truth = sat.fresh(true);
        sat.add([truth]);
        let middle = (2..steps).map(|_| sat.fresh(true));
        let in_loop: Rc<[Lit]> = [!truth].into_iter().chain(middle).chain([truth]).collect();
        in_loop.windows(2).for_each(|pair| sat.add([!pair[0], pair[1]]));
        let digits: Vec<_> = (0..=steps.ilog2()).map(|_| sat.fresh(true)).collect();
        for (start, edge) in (1_usize..).zip(in_loop.windows(2)) {
            for (at, &digit) in digits.iter().enumerate() {
                sat.add([edge[0], !edge[1], digit ^ (start >> at & 1 == 0)]);
            }
        }
        Blasted { sat: RefCell::new(sat), truth, in_loop, digits }
    }

    fn gate(&self, operands: impl Iterator<Item = Lit> + Clone) -> Lit {
        let mut open = operands.filter(|&operand| operand != self.truth);
        match open.clone().take(2).count() {
            _ if open.clone().any(|operand| operand == !self.truth) => !self.truth,
            0 | 1 => open.next().unwrap_or(self.truth),
            _ => {
                let mut sat = self.sat.borrow_mut();
                let gate = sat.fresh(true);
                sat.define(gate, open);
                gate
            }
        }
    }

    /// `width` positions of `word` from some offset on: that of the case whose literals are false.
    fn shift_by_cases(
        &self,
        word: &[Lit],
        width: usize,
        cases: impl Iterator<Item = (usize, [Lit; 2])>,
    ) -> Rc<[Lit]> {
        let shifted = self.signal("", width);
        for (by, unless) in cases {
            for (at, &literal) in shifted.iter().enumerate() {
                self.equate_unless(
                    literal,
                    word.get(by + at).copied().unwrap_or(!self.truth),
                    &unless,
                );
            }
        }
        shifted
    }

    fn equate_unless(&self, a: Lit, b: Lit, unless: &[Lit]) {
        for clause in [[a, !b], [!a, b]] {
            self.sat.borrow_mut().add(clause.into_iter().chain(unless.iter().copied()));
        }
    }
}

impl Backend for Blasted {
    type Word = Rc<[Lit]>;

    fn signal(&self, _: &str, width: usize) -> Self::Word {
        (0..width).map(|_| self.sat.borrow_mut().fresh(true)).collect()
    }

    fn constant(&self, value: bool, width: usize) -> Self::Word {
        vec![self.truth ^ !value; width].into()
    }

    fn width(&self, word: &Self::Word) -> usize {
        word.len()
    }

    fn not(&self, word: &Self::Word) -> Self::Word {
        word.iter().map(|&literal| !literal).collect()
    }

    fn all(&self, words: &[Self::Word]) -> Self::Word {
        (0..words[0].len()).map(|at| self.gate(words.iter().map(move |word| word[at]))).collect()
    }

    fn slice(&self, word: &Self::Word, start: usize, width: usize) -> Self::Word {
        word[start..start + width].into()
    }

    fn concat(&self, first: &Self::Word, then: &Self::Word) -> Self::Word {
        first.iter().chain(then.iter()).copied().collect()
    }

    fn slice_at_loop(&self, word: &Self::Word, width: usize) -> Self::Word {
        if width <= WIDEST_BY_CASES {
            let starts = (1..).zip(self.in_loop.windows(2));
            return self.shift_by_cases(
                word,
                width,
                starts.map(|(by, edge)| (by, [edge[0], !edge[1]])),
            );
        }
        self.digits.iter().enumerate().rev().fold(word.clone(), |word, (at, &digit)| {
            let cases = [(0, [digit; 2]), (1 << at, [!digit; 2])];
            self.shift_by_cases(&word, width + (1 << at) - 1, cases.into_iter())
        })
    }

    fn in_loop(&self) -> Self::Word {
        self.in_loop.clone()
    }

    fn any(&self, word: &Self::Word) -> Self::Word {
        Rc::new([!self.gate(word.iter().map(|&literal| !literal))])
    }

    fn equate(&self, a: &Self::Word, b: &Self::Word, when: Option<&Self::Word>) {
        let unless = when.map(|when| !when[0]);
        a.iter().zip(b.iter()).for_each(|(&a, &b)| self.equate_unless(a, b, unless.as_slice()));
    }

    fn solve(&self, wanted: &[Self::Word], _: &Stop) -> Result<Option<Vec<Vec<bool>>>, Halt> {
        let mut sat = self.sat.borrow_mut();
        let found = sat.solve(&[])?;
        let read = |word: &Self::Word| word.iter().map(|&literal| sat.holds(literal)).collect();
        Ok(found.then(|| wanted.iter().map(read).collect()))
    }
}
