//! Formulas and terms as one graph, for walks that cross between them.

use rustc_hash::FxHashSet;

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
    pub fn index(&self) -> Option<TermId> {
        match self {
            Element::Fixed(_) => None,
            Element::Picked { index, .. } => Some(*index),
        }
    }
}

impl System {
    /// The operands and indices directly below `part`.
    pub fn parts(&self, part: Part) -> Vec<Part> {
        let (condition, terms): (Option<FormulaId>, Vec<Option<TermId>>) = match part {
            Part::Formula(formula) => match &self.formulas[formula].kind {
                FormulaKind::Compare(_, a, b) => (None, vec![Some(*a), Some(*b)]),
                FormulaKind::Sent(channel) => (None, vec![channel.index()]),
                FormulaKind::Timing(it) => {
                    let minus = it.minus.as_ref().and_then(Element::index);
                    (None, vec![it.clock.index(), minus, Some(it.bound.term)])
                }
                other => return other.operands().into_iter().map(Part::Formula).collect(),
            },
            Part::Term(term) => operands(&self.terms[term].kind),
        };
        let terms = terms.into_iter().flatten().map(Part::Term);
        condition.map(Part::Formula).into_iter().chain(terms).collect()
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

fn operands(term: &TermKind) -> (Option<FormulaId>, Vec<Option<TermId>>) {
    use TermKind::*;
    match term {
        Constant(_) => (None, Vec::new()),
        Variable(element) => (None, vec![element.index()]),
        Local(element) => (None, vec![element.index()]),
        Arithmetic(_, a, b) | Machine(_, a, b) => (None, vec![Some(*a), Some(*b)]),
        Condition(test) => (Some(*test), Vec::new()),
        Choice(test, a, b) => (Some(*test), vec![Some(*a), Some(*b)]),
        While(test, body) => (Some(*test), vec![Some(*body)]),
        Table { index: term, .. } | InRange { term, .. } => (None, vec![Some(*term)]),
        Call(term) | Return(term) | Written(_, term) => (None, vec![Some(*term)]),
        Assign(Target::Variable(target), value) => (None, vec![target.index(), Some(*value)]),
        Assign(Target::Local(target), value) => (None, vec![target.index(), Some(*value)]),
        Assign(Target::Clock(target), value) => (None, vec![target.index(), Some(*value)]),
        CopyClock { target, source, offset } => {
            (None, vec![target.index(), source.index(), Some(*offset)])
        }
        Sequence(all) => (None, all.iter().copied().map(Some).collect()),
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
