//! A signal as one bit-vector, so that an operator is one operation on words.

use z3::ast::BV;
use z3::{Model, Solver};

use super::backend::Backend;
use crate::base::{Halt, Stop};
use crate::engines::solver::smt::{finite_solver, read_solution};

pub(super) struct Bitvectors {
    pub solver: Solver,
    steps: u32,
    loop_start: BV,
}

impl Bitvectors {
    pub fn new(steps: usize) -> Self {
        Bitvectors::in_solver(finite_solver(), steps)
    }

    pub fn in_solver(solver: Solver, steps: usize) -> Self {
        let steps = steps as u32;
        let digits = steps.ilog2() + 1;
        let loop_start = BV::new_const("loop_start", digits);
        solver.assert(loop_start.bvugt(BV::from_u64(0, digits)));
        solver.assert(loop_start.bvult(BV::from_u64(steps.into(), digits)));
        Bitvectors { solver, steps, loop_start }
    }

    fn read(&self, model: &Model, word: &BV) -> Option<Vec<bool>> {
        let (value, width) = (model.eval(word, true)?, self.width(word));
        let mut bits = Vec::with_capacity(width);
        // Z3 hands out at most 64 bits of a numeral at a time.
        for start in (0..width).step_by(64) {
            let count = (width - start).min(64);
            let chunk = model.eval(&self.slice(&value, start, count), true)?.as_u64()?;
            bits.extend((0..count).map(|at| chunk >> at & 1 == 1));
        }
        Some(bits)
    }

    fn loop_start(&self, width: u32) -> BV {
        self.loop_start.zero_ext(width - self.loop_start.get_size())
    }
}

impl Backend for Bitvectors {
    type Word = BV;

    fn signal(&self, name: &str, width: usize) -> BV {
        BV::new_const(name, width as u32)
    }

    fn constant(&self, value: bool, width: usize) -> BV {
        let zeros = BV::from_u64(0, width as u32);
        if value { zeros.bvnot() } else { zeros }
    }

    fn width(&self, word: &BV) -> usize {
        word.get_size() as usize
    }

    fn not(&self, word: &BV) -> BV {
        word.bvnot()
    }

    fn all(&self, words: &[BV]) -> BV {
        words[1..].iter().fold(words[0].clone(), |all, word| all.bvand(word))
    }

    fn or(&self, a: &BV, b: &BV) -> BV {
        a.bvor(b)
    }

    fn slice(&self, word: &BV, start: usize, width: usize) -> BV {
        word.extract((start + width - 1) as u32, start as u32)
    }

    fn concat(&self, first: &BV, then: &BV) -> BV {
        then.concat(first)
    }

    fn slice_at_loop(&self, word: &BV, width: usize) -> BV {
        let word = word.zero_ext((width as u32).saturating_sub(word.get_size()));
        self.slice(&word.bvlshr(self.loop_start(word.get_size())), 0, width)
    }

    fn in_loop(&self) -> BV {
        self.constant(true, self.steps as usize).bvshl(self.loop_start(self.steps))
    }

    fn any(&self, word: &BV) -> BV {
        // Z3's `bvredor` is not standard SMT-LIB.
        let none = word.eq(self.constant(false, self.width(word)));
        none.ite(&self.constant(false, 1), &self.constant(true, 1))
    }

    fn equate(&self, a: &BV, b: &BV, when: Option<&BV>) {
        self.solver.assert(when.map_or_else(|| a.eq(b), |when| when.eq(1).implies(a.eq(b))));
    }

    fn solve(&self, wanted: &[BV], stop: &Stop) -> Result<Option<Vec<Vec<bool>>>, Halt> {
        read_solution(&self.solver, stop, |model| {
            wanted.iter().map(|word| self.read(model, word)).collect()
        })
    }
}
