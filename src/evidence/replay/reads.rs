//! What conditions and terms name, whether or not it decides anything. Of an array, that is the
//! element which the index picks, if any.

use rustc_hash::FxHashSet;

use super::condition::Valuation;
use crate::model::{
    ClockId, FormulaId, FormulaKind, Part, System, TermId, TermKind, VariableId, atoms,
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
    let atoms = atoms(system, formulas).into_iter();
    atoms.flat_map(|atom| system.parts(Part::Formula(atom))).filter_map(Part::term).collect()
}

/// `terms` and all the terms inside them, each once, from left to right.
pub(crate) fn subterms(system: &System, terms: impl IntoIterator<Item = TermId>) -> Vec<TermId> {
    let mut waiting: Vec<Part> = terms.into_iter().map(Part::Term).collect();
    waiting.reverse();
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    while let Some(part) = waiting.pop() {
        if seen.insert(part) {
            found.extend(part.term());
            waiting.extend(system.parts(part).into_iter().rev());
        }
    }
    found
}
