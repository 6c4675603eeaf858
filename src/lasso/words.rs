//! What an encoding has to offer: rows of Booleans, and a loop start that the solver picks.

use z3::ast::Bool;
use z3::{Model, Solver};

/// How Z3 is told about a signal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// One bit-vector, with a bit for each step.
    #[default]
    Bitvector,
    /// An array of Booleans, indexed by the step.
    Array,
}

/// Positions count from 0, and no word is empty.
pub(super) trait Words {
    type Word: Clone;

    /// Starts a lasso of `steps` steps, whose loop starts at step 1 or later.
    fn new(steps: usize) -> Self;
    fn solver(&self) -> &Solver;

    /// An unknown word. Its name must be a simple SMT-LIB symbol.
    fn signal(&self, name: &str, width: usize) -> Self::Word;
    fn constant(&self, value: bool, width: usize) -> Self::Word;
    fn width(&self, word: &Self::Word) -> usize;
    fn not(&self, word: &Self::Word) -> Self::Word;
    fn and(&self, a: &Self::Word, b: &Self::Word) -> Self::Word;
    fn slice(&self, word: &Self::Word, start: usize, width: usize) -> Self::Word;
    fn concat(&self, first: &Self::Word, then: &Self::Word) -> Self::Word;
    /// `width` positions from the loop start on; false beyond the word's end.
    fn slice_at_loop(&self, word: &Self::Word, width: usize) -> Self::Word;
    /// True at the steps from the loop start on.
    fn in_loop(&self) -> Self::Word;
    fn equal(&self, a: &Self::Word, b: &Self::Word) -> Bool;
    /// A word of one position.
    fn lift(&self, value: &Bool) -> Self::Word;
    fn read(&self, model: &Model, word: &Self::Word) -> Option<Vec<bool>>;

    fn or(&self, a: &Self::Word, b: &Self::Word) -> Self::Word {
        self.not(&self.and(&self.not(a), &self.not(b)))
    }

    fn all(&self, word: &Self::Word) -> Bool {
        self.equal(word, &self.constant(true, self.width(word)))
    }

    fn any(&self, word: &Self::Word) -> Bool {
        self.equal(word, &self.constant(false, self.width(word))).not()
    }
}
