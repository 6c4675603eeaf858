//! A signal as an `(Array Int Bool)`. A word is the list of its terms, one for each position.

use std::borrow::Borrow;
use std::rc::Rc;

use z3::ast::{Array, Bool, Int};
use z3::{Solver, Sort};

use super::backend::Backend;
use crate::base::{Halt, Stop};
use crate::engines::solver::smt::{general_solver, read_solution};

pub(super) struct Arrays {
    pub solver: Solver,
    steps: usize,
    loop_start: Int,
}

fn select(array: &Array, index: &Int) -> Bool {
    array.select(index).as_bool().expect("the array was declared to hold Booleans")
}

fn int(value: usize) -> Int {
    Int::from_u64(value as u64)
}

/// `Bool::and` or `Bool::or` of some terms. In SMT-LIB they take two or more.
fn join<T: Borrow<Bool>>(terms: &[T], operator: fn(&[T]) -> Bool) -> Bool {
    if let [only] = terms { only.borrow().clone() } else { operator(terms) }
}

impl Arrays {
    pub fn new(steps: usize) -> Self {
        let (solver, loop_start) = (general_solver(), Int::new_const("loop_start"));
        // Listing the cases lets Z3 pick one without reasoning about arithmetic.
        let starts: Vec<_> = (1..steps).map(|start| loop_start.eq(int(start))).collect();
        solver.assert(join(&starts, Bool::or));
        Arrays { solver, steps, loop_start }
    }
}

impl Backend for Arrays {
    type Word = Rc<[Bool]>;

    fn signal(&self, name: &str, width: usize) -> Self::Word {
        let array = Array::new_const(name, &Sort::int(), &Sort::bool());
        (0..width).map(|at| select(&array, &int(at))).collect()
    }

    fn constant(&self, value: bool, width: usize) -> Self::Word {
        vec![Bool::from_bool(value); width].into()
    }

    fn width(&self, word: &Self::Word) -> usize {
        word.len()
    }

    fn not(&self, word: &Self::Word) -> Self::Word {
        word.iter().map(Bool::not).collect()
    }

    fn all(&self, words: &[Self::Word]) -> Self::Word {
        let position =
            |at: usize| join(&words.iter().map(|word| &word[at]).collect::<Vec<_>>(), Bool::and);
        (0..words[0].len()).map(position).collect()
    }

    fn slice(&self, word: &Self::Word, start: usize, width: usize) -> Self::Word {
        word[start..start + width].into()
    }

    fn concat(&self, first: &Self::Word, then: &Self::Word) -> Self::Word {
        first.iter().chain(then.iter()).cloned().collect()
    }

    fn slice_at_loop(&self, word: &Self::Word, width: usize) -> Self::Word {
        let array = Array::fresh_const("turn", &Sort::int(), &Sort::bool());
        for at in 1..self.steps + width {
            let value = word.get(at).cloned().unwrap_or_else(|| Bool::from_bool(false));
            self.solver.assert(select(&array, &int(at)).eq(value));
        }
        (0..width).map(|offset| select(&array, &(&self.loop_start + int(offset)))).collect()
    }

    fn in_loop(&self) -> Self::Word {
        (0..self.steps).map(|at| self.loop_start.le(int(at))).collect()
    }

    fn any(&self, word: &Self::Word) -> Self::Word {
        Rc::new([join(word, Bool::or)])
    }

    fn equate(&self, a: &Self::Word, b: &Self::Word, when: Option<&Self::Word>) {
        let equal =
            join(&a.iter().zip(b.iter()).map(|(a, b)| a.eq(b)).collect::<Vec<_>>(), Bool::and);
        self.solver.assert(when.map_or_else(|| equal.clone(), |when| when[0].implies(&equal)));
    }

    fn solve(&self, wanted: &[Self::Word], stop: &Stop) -> Result<Option<Vec<Vec<bool>>>, Halt> {
        read_solution(&self.solver, stop, |model| {
            let read = |term| model.eval(term, true).and_then(|value: Bool| value.as_bool());
            wanted.iter().map(|word| word.iter().map(read).collect()).collect()
        })
    }
}
