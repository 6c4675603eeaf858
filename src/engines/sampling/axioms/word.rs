//! Two's-complement arithmetic on formulas, least digit first.

use super::{Mtl, MtlGraph};

/// A signed integer: the last digit is the sign, and repeats for ever.
#[derive(Clone)]
pub(super) struct Word(pub Vec<Mtl>);

/// The digits, sign included, that hold every value in `bounds`.
pub(super) fn width_of((low, high): (i64, i64)) -> usize {
    let width = |value: i64| 65 - (value ^ (value >> 63)).leading_zeros() as usize;
    width(low).max(width(high))
}

impl Word {
    pub fn constant(value: i64) -> Word {
        let digits = 0..width_of((value, value));
        Word(digits.map(|at| Mtl::constant(value >> at & 1 == 1)).collect())
    }

    pub fn digit(&self, at: usize) -> Mtl {
        self.0[at.min(self.0.len() - 1)]
    }

    fn sign(&self) -> Mtl {
        self.digit(usize::MAX)
    }

    /// The same value, provided that it lies in `bounds`.
    pub fn fit(&self, bounds: (i64, i64)) -> Word {
        let mut digits: Vec<_> = (0..width_of(bounds)).map(|at| self.digit(at)).collect();
        if let (true, Some(sign)) = (bounds.0 >= 0, digits.last_mut()) {
            *sign = Mtl::FALSE;
        }
        Word(digits)
    }
}

impl MtlGraph {
    fn add_with(&mut self, a: &Word, b: &Word, subtract: Mtl, width: usize) -> Word {
        let mut carry = subtract;
        let digits = (0..width).map(|at| {
            let (a, b) = (a.digit(at), self.differ(b.digit(at), subtract));
            let half = self.differ(a, b);
            let digit = self.differ(half, carry);
            carry = self.choose(half, carry, a);
            digit
        });
        Word(digits.collect())
    }

    pub(super) fn add(&mut self, a: &Word, b: &Word) -> Word {
        self.add_with(a, b, Mtl::FALSE, a.0.len().max(b.0.len()) + 1)
    }

    pub(super) fn subtract(&mut self, a: &Word, b: &Word) -> Word {
        self.add_with(a, b, Mtl::TRUE, a.0.len().max(b.0.len()) + 1)
    }

    /// Right whenever the product has at most `width` digits.
    pub(super) fn multiply(&mut self, a: &Word, b: &Word, width: usize) -> Word {
        (0..width).fold(Word::constant(0), |sum, shift| {
            let row = (0..width).map(|at| match at.checked_sub(shift) {
                Some(from) => self.and(a.digit(from), b.digit(shift)),
                None => Mtl::FALSE,
            });
            let row = Word(row.collect());
            self.add_with(&sum, &row, Mtl::FALSE, width)
        })
    }

    /// The quotient, right if the remainder is 0, and the remainder, which is never negative.
    pub(super) fn divide(&mut self, a: &Word, b: &Word) -> (Word, Word) {
        let (dividend, divisor) = (self.negate_if(a.sign(), a), self.negate_if(b.sign(), b));
        let mut quotient = vec![Mtl::FALSE; dividend.0.len() + 1];
        let mut rest = Word::constant(0);
        for at in (0..dividend.0.len()).rev() {
            rest.0.insert(0, dividend.digit(at));
            let less = self.subtract(&rest, &divisor);
            quotient[at] = !less.sign();
            rest = self.choose_word(quotient[at], &less, &rest);
            rest.0.truncate(divisor.0.len());
        }
        let exact = self.equal(&rest, &Word::constant(0));
        let wraps = self.and(a.sign(), !exact);
        let wrapped = self.subtract(&divisor, &rest);
        let negative = self.differ(a.sign(), b.sign());
        (self.negate_if(negative, &Word(quotient)), self.choose_word(wraps, &wrapped, &rest))
    }

    fn negate_if(&mut self, negate: Mtl, a: &Word) -> Word {
        self.add_with(&Word::constant(0), a, negate, a.0.len() + 1)
    }

    fn choose_word(&mut self, test: Mtl, a: &Word, b: &Word) -> Word {
        let digits = 0..a.0.len().max(b.0.len());
        Word(digits.map(|at| self.choose(test, a.digit(at), b.digit(at))).collect())
    }

    pub(super) fn equal(&mut self, a: &Word, b: &Word) -> Mtl {
        let digits = 0..a.0.len().max(b.0.len());
        let differences: Vec<_> = digits.map(|at| self.differ(a.digit(at), b.digit(at))).collect();
        !self.any(differences)
    }

    pub(super) fn less(&mut self, a: &Word, b: &Word) -> Mtl {
        let width = a.0.len().max(b.0.len());
        (0..width).fold(Mtl::FALSE, |below, at| {
            let is_sign = at + 1 == width;
            let (a, b) = (a.digit(at).negated_if(is_sign), b.digit(at).negated_if(is_sign));
            let (smaller, not_greater) = (self.and(!a, b), self.or(!a, b));
            self.or_and(smaller, not_greater, below)
        })
    }
}
