//! What an encoding has to offer: rows of Booleans, and a loop start that the solver picks.

use crate::base::{Halt, Stop};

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

/// A solver for one lasso, whose loop starts at step 1 or later.
/// Positions count from 0, and no word is empty.
pub(super) trait Backend {
    type Word: Clone;

    /// An unknown word. Its name must be a simple SMT-LIB symbol.
    fn signal(&self, name: &str, width: usize) -> Self::Word;
    fn constant(&self, value: bool, width: usize) -> Self::Word;
    fn width(&self, word: &Self::Word) -> usize;
    fn not(&self, word: &Self::Word) -> Self::Word;
    /// Of one word or more.
    fn all(&self, words: &[Self::Word]) -> Self::Word;
    fn slice(&self, word: &Self::Word, start: usize, width: usize) -> Self::Word;
    fn concat(&self, first: &Self::Word, then: &Self::Word) -> Self::Word;
    /// `width` positions from the loop start on; false beyond the word's end.
    fn slice_at_loop(&self, word: &Self::Word, width: usize) -> Self::Word;
    /// True at the steps from the loop start on.
    fn in_loop(&self) -> Self::Word;
    /// A word of one position: whether any of these is true.
    fn any(&self, word: &Self::Word) -> Self::Word;
    /// Makes two words equal, or does so where a word of one position is true.
    fn equate(&self, a: &Self::Word, b: &Self::Word, when: Option<&Self::Word>);
    /// The values of some words in a solution, if there is one.
    fn solve(&self, wanted: &[Self::Word], stop: &Stop) -> Result<Option<Vec<Vec<bool>>>, Halt>;

    fn and(&self, a: &Self::Word, b: &Self::Word) -> Self::Word {
        self.all(&[a.clone(), b.clone()])
    }

    fn or(&self, a: &Self::Word, b: &Self::Word) -> Self::Word {
        self.not(&self.all(&[self.not(a), self.not(b)]))
    }

    /// Makes every position true.
    fn assert(&self, word: &Self::Word, when: Option<&Self::Word>) {
        self.equate(word, &self.constant(true, self.width(word)), when);
    }
}
