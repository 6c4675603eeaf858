//! What conditions and terms name, whether or not it decides anything. Of an array, that is the
//! element which the index picks, if any.

use rustc_hash::FxHashSet;

use super::condition::Valuation;
use crate::model::{
    ClockId, Element, FormulaId, FormulaKind, System, Target, TermId, TermKind, VariableId, atoms,
};

impl Valuation<'_> {
    pub fn variables_read(&mut self, terms: impl IntoIterator<Item = TermId>) -> Vec<VariableId> {
        let system = self.system;
        let read = subterms(system, terms).into_iter().map(|term| match &system.terms[term].kind {
            TermKind::Variable(element) => self.pick(element),
            _ => None,
        });
        read.flatten().collect()
    }

    pub fn clocks_read(&mut self, conditions: impl IntoIterator<Item = FormulaId>) -> Vec<ClockId> {
        let (system, mut found) = (self.system, Vec::new());
        for atom in atoms(system, conditions) {
            match &system.formulas[atom].kind {
                FormulaKind::Clock(clock, ..) => found.push(*clock),
                FormulaKind::Timing(timing) => {
                    let elements = std::iter::once(&timing.clock).chain(&timing.minus);
                    found.extend(elements.filter_map(|element| self.pick(element)));
                }
                _ => {}
            }
        }
        found.sort();
        found.dedup();
        found
    }
}

/// The outermost terms in `formulas`: sides of comparisons, bounds and indices.
pub(crate) fn terms_in(
    system: &System,
    formulas: impl IntoIterator<Item = FormulaId>,
) -> Vec<TermId> {
    let terms = atoms(system, formulas).into_iter().map(|atom| match &system.formulas[atom].kind {
        FormulaKind::Compare(_, left, right) => [Some(*left), Some(*right), None],
        FormulaKind::Timing(timing) => {
            let minus = timing.minus.as_ref().and_then(index_of);
            [index_of(&timing.clock), minus, Some(timing.bound.term)]
        }
        FormulaKind::Sent(channel) => [index_of(channel), None, None],
        _ => [None; 3],
    });
    terms.flatten().flatten().collect()
}

/// `terms` and all the terms inside them, each once, from left to right.
pub(crate) fn subterms(system: &System, terms: impl IntoIterator<Item = TermId>) -> Vec<TermId> {
    let mut waiting: Vec<TermId> = terms.into_iter().collect();
    waiting.reverse();
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    while let Some(term) = waiting.pop() {
        if seen.insert(term) {
            found.push(term);
            waiting.extend(operands(system, term).into_iter().rev());
        }
    }
    found
}

fn operands(system: &System, term: TermId) -> Vec<TermId> {
    use TermKind::*;
    let under = |condition, rest: &[TermId]| [&terms_in(system, [condition]), rest].concat();
    match system.terms[term].kind {
        Constant(_) => Vec::new(),
        Variable(ref element) => index_of(element).into_iter().collect(),
        Local(ref element) => index_of(element).into_iter().collect(),
        Arithmetic(_, a, b) | Machine(_, a, b) => vec![a, b],
        Table { index: a, .. } | InRange { term: a, .. } | Call(a) | Return(a) | Written(_, a) => {
            vec![a]
        }
        Condition(condition) => under(condition, &[]),
        Choice(condition, a, b) => under(condition, &[a, b]),
        While(condition, body) => under(condition, &[body]),
        Assign(ref target, value) => {
            let index = match target {
                Target::Variable(element) => index_of(element),
                Target::Local(element) => index_of(element),
                Target::Clock(element) => index_of(element),
            };
            index.into_iter().chain([value]).collect()
        }
        CopyClock { ref target, ref source, offset } => {
            index_of(target).into_iter().chain(index_of(source)).chain([offset]).collect()
        }
        Sequence(ref all) => all.to_vec(),
    }
}

pub(super) fn index_of<I>(element: &Element<I>) -> Option<TermId> {
    match element {
        Element::Fixed(_) => None,
        Element::Picked { index, .. } => Some(*index),
    }
}
