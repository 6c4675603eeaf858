//! Formulas and terms as one graph, for walks that cross between them.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{
    Automaton, Edge, Element, FormulaId, FormulaKind, Location, System, Target, TermId, TermKind,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Formula(FormulaId),
    Term(TermId),
}

impl Part {
    pub fn formula(self) -> Option<FormulaId> {
        match self {
            Part::Formula(formula) => Some(formula),
            Part::Term(_) => None,
        }
    }

    pub fn term(self) -> Option<TermId> {
        match self {
            Part::Formula(_) => None,
            Part::Term(term) => Some(term),
        }
    }
}

impl<I> Element<I> {
    /// The address of the array that it is picked from. Elements with the same one have the same candidates.
    pub fn array(&self) -> Option<usize> {
        self.index().map(|_| self.candidates().as_ptr().addr())
    }

    pub fn index(&self) -> Option<TermId> {
        match self {
            Element::Fixed(_) => None,
            Element::Picked { index, .. } => Some(*index),
        }
    }
}

impl System {
    /// The operands and indices directly below `part`.
    pub fn parts(&self, part: Part) -> OperandList {
        let formula = match part {
            Part::Formula(formula) => &self.formulas[formula].kind,
            Part::Term(term) => return operands(&self.terms[term].kind),
        };
        match formula {
            FormulaKind::Compare(_, a, b) => list(None, [Some(*a), Some(*b)]),
            FormulaKind::Sent(channel) => list(None, [channel.index()]),
            FormulaKind::Timing(it) => {
                let minus = it.minus.as_ref().and_then(Element::index);
                list(None, [it.clock.index(), minus, Some(it.bound.term)])
            }
            other => other.operands().into_iter().map(Part::Formula).collect(),
        }
    }

    /// `roots` and all that lies below them, each once.
    pub fn parts_below(&self, roots: impl IntoIterator<Item = Part>) -> Vec<Part> {
        let mut seen = FxHashSet::default();
        let mut found: Vec<Part> = roots.into_iter().filter(|&it| seen.insert(it)).collect();
        let mut at = 0;
        while let Some(&part) = found.get(at) {
            found.extend(self.parts(part).into_iter().filter(|&it| seen.insert(it)));
            at += 1;
        }
        found
    }
}

/// Analyses go through millions of parts, and few have more operands than fit here with no allocation.
type OperandList = SmallVec<Part, 3>;

fn list(
    condition: Option<FormulaId>,
    terms: impl IntoIterator<Item = Option<TermId>>,
) -> OperandList {
    let mut parts = OperandList::new();
    condition.into_iter().for_each(|it| parts.push(Part::Formula(it)));
    terms.into_iter().flatten().for_each(|it| parts.push(Part::Term(it)));
    parts
}

fn operands(term: &TermKind) -> OperandList {
    use TermKind::*;
    match term {
        Constant(_) => OperandList::new(),
        Variable(element) => list(None, [element.index()]),
        Local(element) => list(None, [element.index()]),
        Arithmetic(_, a, b) | Machine(_, a, b) => list(None, [Some(*a), Some(*b)]),
        Condition(test) => list(Some(*test), []),
        Choice(test, a, b) => list(Some(*test), [Some(*a), Some(*b)]),
        While(test, body) => list(Some(*test), [Some(*body)]),
        Table { index: term, .. } | InRange { term, .. } => list(None, [Some(*term)]),
        Call(term) | Return(term) | Written(_, term) => list(None, [Some(*term)]),
        Assign(Target::Variable(target), value) => list(None, [target.index(), Some(*value)]),
        Assign(Target::Local(target), value) => list(None, [target.index(), Some(*value)]),
        Assign(Target::Clock(target), value) => list(None, [target.index(), Some(*value)]),
        CopyClock { target, source, offset } => {
            list(None, [target.index(), source.index(), Some(*offset)])
        }
        Sequence(all) => list(None, all.iter().copied().map(Some)),
    }
}

impl Edge {
    /// All that it evaluates.
    pub fn parts(&self) -> impl Iterator<Item = Part> {
        let channel = self.message.as_ref().and_then(|it| it.channel.index());
        self.guard
            .map(Part::Formula)
            .into_iter()
            .chain(channel.map(Part::Term))
            .chain(self.effect_parts())
    }

    /// What its resets, updates and effects evaluate.
    pub fn effect_parts(&self) -> impl Iterator<Item = Part> {
        let resets = self.resets.iter().filter_map(|it| it.value).map(|it| it.term);
        let updates = self.updates.iter().flat_map(|it| [it.target.index(), Some(it.value)]);
        resets.chain(updates.flatten()).chain(self.effects.iter().copied()).map(Part::Term)
    }
}

impl Location {
    /// What its invariants and stopwatches evaluate.
    pub fn parts(&self) -> impl Iterator<Item = Part> {
        let stopwatches = (self.stopwatches.iter())
            .flat_map(|it| [it.clock.index().map(Part::Term), Some(Part::Formula(it.stopped))]);
        self.invariants.iter().copied().map(Part::Formula).chain(stopwatches.flatten())
    }
}

impl Automaton {
    /// All that its locations and edges evaluate.
    pub fn parts(&self) -> impl Iterator<Item = Part> {
        let locations = self.locations.values().flat_map(Location::parts);
        locations.chain(self.edges.values().flat_map(Edge::parts))
    }
}
