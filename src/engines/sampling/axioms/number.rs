//! Integers that depend on the state, as a list of cases while those are few and in binary beyond.

use std::collections::BTreeMap;

use super::theory::Storage;
use super::word::{Word, width_of};
use super::{Mtl, MtlGraph};
use crate::model::{Arithmetic, Comparison, Domain};

#[derive(Clone)]
pub(super) enum SymbolicInt {
    /// Each value with when it is taken. Where the number is defined, exactly one is.
    Cases(Vec<(i64, Mtl)>),
    Binary(Word),
}

/// A value, and when it is defined.
#[derive(Clone, Copy)]
pub(super) struct Partial<T> {
    pub value: T,
    pub defined: Mtl,
}

impl<T> Partial<T> {
    pub fn total(value: T) -> Self {
        Partial { value, defined: Mtl::TRUE }
    }
}

const MOST_CASE_PAIRS: usize = 400;

impl SymbolicInt {
    pub fn constant(value: i64) -> SymbolicInt {
        SymbolicInt::Cases(vec![(value, Mtl::TRUE)])
    }

    pub fn flag(f: Mtl) -> SymbolicInt {
        SymbolicInt::Cases(vec![(0, !f), (1, f)])
    }

    /// The value of a variable over `domain` that has these bits.
    pub fn stored(domain: &Domain, mut bits: Vec<Mtl>) -> SymbolicInt {
        match Storage::of(domain) {
            Storage::OneHot => SymbolicInt::Cases((domain.bounds().0..).zip(bits).collect()),
            Storage::Binary { signed: false, width: 1 } => SymbolicInt::flag(bits[0]),
            Storage::Binary { signed, .. } => {
                bits.extend((!signed).then_some(Mtl::FALSE));
                SymbolicInt::Binary(Word(bits))
            }
        }
    }
}

impl MtlGraph {
    /// The bits of a variable over `domain` that holds `number`, which must lie in it.
    pub(super) fn store(&mut self, domain: &Domain, number: &SymbolicInt) -> Vec<Mtl> {
        let (low, high) = domain.bounds();
        match Storage::of(domain) {
            Storage::OneHot => (low..=high).map(|value| self.is(number, value)).collect(),
            Storage::Binary { width, .. } => {
                let word = self.word(number);
                (0..width).map(|at| word.digit(at)).collect()
            }
        }
    }

    pub(super) fn is(&mut self, number: &SymbolicInt, value: i64) -> Mtl {
        self.compare(Comparison::Equal, number, &SymbolicInt::constant(value))
    }

    pub(super) fn lies_in(&mut self, number: &SymbolicInt, (low, high): (i64, i64)) -> Mtl {
        let below = self.compare(Comparison::Less, number, &SymbolicInt::constant(low));
        let above = self.compare(Comparison::Greater, number, &SymbolicInt::constant(high));
        self.and(!below, !above)
    }

    pub(super) fn compare(
        &mut self,
        comparison: Comparison,
        a: &SymbolicInt,
        b: &SymbolicInt,
    ) -> Mtl {
        match (comparison, a, b) {
            (Comparison::Unequal, ..) => !self.compare(Comparison::Equal, a, b),
            (Comparison::AtLeast, ..) => !self.compare(Comparison::Less, a, b),
            (Comparison::AtMost, ..) => !self.compare(Comparison::Less, b, a),
            (Comparison::Greater, ..) => self.compare(Comparison::Less, b, a),
            (_, SymbolicInt::Cases(a), SymbolicInt::Cases(b)) => {
                let fits =
                    |x: i64, y: i64| if comparison == Comparison::Less { x < y } else { x == y };
                let cases = a.iter().map(|&(x, when)| {
                    let others = self.any(b.iter().filter(|(y, _)| fits(x, *y)).map(|case| case.1));
                    self.and(when, others)
                });
                let cases: Vec<_> = cases.collect();
                self.any(cases)
            }
            _ => {
                let (a, b) = (self.word(a), self.word(b));
                if comparison == Comparison::Less { self.less(&a, &b) } else { self.equal(&a, &b) }
            }
        }
    }

    /// The result, which lies in `bounds` wherever it and its operands are defined.
    pub(super) fn calculate(
        &mut self,
        operation: Arithmetic,
        a: &SymbolicInt,
        b: &SymbolicInt,
        bounds: (i64, i64),
    ) -> Partial<SymbolicInt> {
        if let (SymbolicInt::Cases(a), SymbolicInt::Cases(b)) = (a, b)
            && a.len() * b.len() <= MOST_CASE_PAIRS
        {
            let (mut cases, mut undefined) = (Vec::new(), Vec::new());
            for (&(x, first), &(y, second)) in a.iter().flat_map(|x| b.iter().map(move |y| (x, y)))
            {
                let when = self.and(first, second);
                match apply(operation, x, y) {
                    Some(value) => cases.push((value, when)),
                    None => undefined.push(when),
                }
            }
            return Partial { value: self.gather(cases), defined: !self.any(undefined) };
        }
        let by_zero = self.is(b, 0);
        let (a, b) = (self.word(a), self.word(b));
        let (word, defined) = match operation {
            Arithmetic::Add => (self.add(&a, &b), Mtl::TRUE),
            Arithmetic::Subtract => (self.subtract(&a, &b), Mtl::TRUE),
            Arithmetic::Multiply => (self.multiply(&a, &b, width_of(bounds)), Mtl::TRUE),
            Arithmetic::Remainder => (self.divide(&a, &b).1, !by_zero),
            Arithmetic::Divide => {
                let (quotient, rest) = self.divide(&a, &b);
                let exact = self.equal(&rest, &Word::constant(0));
                (quotient, self.and(exact, !by_zero))
            }
        };
        Partial { value: SymbolicInt::Binary(word.fit(bounds)), defined }
    }

    /// The number whose condition holds. No two conditions may hold together.
    pub(super) fn select(&mut self, options: &[(Mtl, SymbolicInt)]) -> SymbolicInt {
        let mut cases = Vec::new();
        for (chosen, number) in options {
            let SymbolicInt::Cases(own) = number else {
                let words: Vec<_> = options.iter().map(|(f, n)| (*f, self.word(n))).collect();
                return SymbolicInt::Binary(self.select_word(&words));
            };
            cases.extend(own.iter().map(|&(value, when)| (value, self.and(*chosen, when))));
        }
        self.gather(cases)
    }

    fn select_word(&mut self, options: &[(Mtl, Word)]) -> Word {
        let width = options.iter().map(|(_, word)| word.0.len()).max().unwrap_or(1);
        let digits = (0..width).map(|at| {
            let ways: Vec<_> =
                options.iter().map(|(f, word)| self.and(*f, word.digit(at))).collect();
            self.any(ways)
        });
        Word(digits.collect())
    }

    fn gather(&mut self, cases: Vec<(i64, Mtl)>) -> SymbolicInt {
        let mut ways: BTreeMap<i64, Vec<Mtl>> = BTreeMap::new();
        for (value, when) in cases.into_iter().filter(|case| case.1 != Mtl::FALSE) {
            ways.entry(value).or_default().push(when);
        }
        SymbolicInt::Cases(ways.into_iter().map(|(value, ways)| (value, self.any(ways))).collect())
    }

    fn word(&mut self, number: &SymbolicInt) -> Word {
        match number {
            SymbolicInt::Binary(word) => word.clone(),
            SymbolicInt::Cases(cases) => {
                let words: Vec<_> = cases.iter().map(|&(v, f)| (f, Word::constant(v))).collect();
                self.select_word(&words)
            }
        }
    }
}

fn apply(operation: Arithmetic, x: i64, y: i64) -> Option<i64> {
    match operation {
        Arithmetic::Add => x.checked_add(y),
        Arithmetic::Subtract => x.checked_sub(y),
        Arithmetic::Multiply => x.checked_mul(y),
        Arithmetic::Divide => x.checked_div(y).filter(|quotient| quotient * y == x),
        Arithmetic::Remainder => x.checked_rem_euclid(y),
    }
}
