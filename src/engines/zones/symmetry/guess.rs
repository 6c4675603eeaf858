//! Which clocks, variables, channels and values would have to be swapped along with two automata.
//! Their texts are laid side by side, and what differs is paired. A wrong guess does no harm.

use super::{Item, Swap};
use crate::model::{
    AutomatonId, Edge, Element, FormulaKind, Part, SyncMember, System, Target, TermId, TermKind,
    VariableId,
};

/// Terms share operands, so the comparison of two texts ends after this many parts.
const MOST_PARTS: usize = 50_000;

/// A guard may list what all the others own, which does not line up. So the first guess goes by
/// what the automata write, and the second also by what they read.
pub(super) fn propose(system: &System, first: AutomatonId, second: AutomatonId) -> Vec<Swap> {
    let guesses = [false, true].map(|pairs_reads| {
        let mut guess = Guess { system, swap: Swap::default(), pairs_reads, visits: 0 };
        guess.align(first, second);
        guess.spread_identifiers();
        guess.swap
    });
    let count = if guesses[0].pairs == guesses[1].pairs { 1 } else { 2 };
    guesses.into_iter().take(count).collect()
}

struct Guess<'a> {
    system: &'a System,
    swap: Swap,
    pairs_reads: bool,
    visits: usize,
}

/// The variable or array that a term reads, if it does nothing else.
pub(super) fn as_variable(system: &System, term: TermId) -> Option<&Element<VariableId>> {
    match &system.terms[term].kind {
        TermKind::Variable(element) => Some(element),
        TermKind::Written(_, inner) | TermKind::InRange { term: inner, .. } => {
            as_variable(system, *inner)
        }
        _ => None,
    }
}

fn as_constant(system: &System, term: TermId) -> Option<i64> {
    match system.terms[term].kind {
        TermKind::Constant(value) => Some(value),
        TermKind::Written(_, inner) => as_constant(system, inner),
        _ => None,
    }
}

impl Guess<'_> {
    fn pair(&mut self, a: Item, b: Item) {
        let pairs = &mut self.swap.pairs;
        if a != b && !pairs.iter().any(|(x, y)| [x, y].iter().any(|&&it| it == a || it == b)) {
            pairs.insert(a, b);
        }
    }

    fn pair_elements<I: Copy>(&mut self, item: fn(I) -> Item, a: &Element<I>, b: &Element<I>) {
        a.candidates().iter().zip(b.candidates()).for_each(|(&a, &b)| self.pair(item(a), item(b)));
    }

    fn align(&mut self, first: AutomatonId, second: AutomatonId) {
        let system = self.system;
        let [a, b] = [first, second].map(|id| &system.automata[id]);
        self.pair(Item::Automaton(first), Item::Automaton(second));
        a.edges.values().zip(b.edges.values()).for_each(|(a, b)| self.align_writes(a, b));
        a.parts().zip(b.parts()).for_each(|(a, b)| self.align_parts(a, b));
        let vectors = |own, other| {
            let has = |members: &[SyncMember], id| members.iter().any(|it| it.automaton == id);
            system
                .vectors
                .iter()
                .filter(move |it| has(&it.members, own) && !has(&it.members, other))
        };
        for (a, b) in vectors(first, second).zip(vectors(second, first)) {
            a.members
                .iter()
                .zip(&b.members)
                .for_each(|(a, b)| self.pair(Item::Channel(a.channel), Item::Channel(b.channel)));
        }
        // A partner of both has edges for each, which line up too.
        for (a, b) in
            self.swap.pairs.clone().into_iter().filter(|it| matches!(it.0, Item::Channel(_)))
        {
            for (_, partner) in
                system.automata.iter().filter(|&(id, _)| id != first && id != second)
            {
                let is_on = |edge: &Edge, channel| {
                    edge.message.as_ref().is_some_and(|it| matches!(it.channel, Element::Fixed(id) if Item::Channel(id) == channel))
                };
                let edges =
                    |channel| partner.edges.values().filter(move |edge| is_on(edge, channel));
                for (a, b) in edges(a).zip(edges(b)) {
                    self.align_writes(a, b);
                    a.parts().zip(b.parts()).for_each(|(a, b)| self.align_parts(a, b));
                }
            }
        }
    }

    fn align_writes(&mut self, a: &Edge, b: &Edge) {
        if let Some((a, b)) = a.message.as_ref().zip(b.message.as_ref()) {
            self.pair_elements(Item::Channel, &a.channel, &b.channel);
        }
        a.reset_clocks()
            .zip(b.reset_clocks())
            .for_each(|(a, b)| self.pair(Item::Clock(a), Item::Clock(b)));
        for (a, b) in a.updates.iter().zip(&b.updates) {
            self.pair_elements(Item::Variable, &a.target, &b.target);
            self.align_values([Some(&a.target), Some(&b.target)], a.value, b.value);
        }
    }

    /// Two different constants for one variable name the two automata.
    fn align_values(&mut self, holders: [Option<&Element<VariableId>>; 2], a: TermId, b: TermId) {
        if let (Some(a), Some(b)) = (as_constant(self.system, a), as_constant(self.system, b))
            && a != b
        {
            if !self.swap.pairs.keys().any(|it| matches!(it, Item::Value(_))) {
                self.pair(Item::Value(a), Item::Value(b));
            }
            self.swap
                .identifiers
                .extend(holders.into_iter().flatten().flat_map(Element::candidates));
        }
    }

    fn align_parts(&mut self, a: Part, b: Part) {
        let system = self.system;
        self.visits += 1;
        match (a, b) {
            _ if a == b || self.visits > MOST_PARTS => return,
            (Part::Formula(a), Part::Formula(b)) => {
                match (&system.formulas[a].kind, &system.formulas[b].kind) {
                    (FormulaKind::Clock(a, ..), FormulaKind::Clock(b, ..)) => {
                        self.pair(Item::Clock(*a), Item::Clock(*b))
                    }
                    (FormulaKind::Timing(a), FormulaKind::Timing(b)) => {
                        self.pair_elements(Item::Clock, &a.clock, &b.clock)
                    }
                    (&FormulaKind::Compare(_, a, c), &FormulaKind::Compare(_, b, d)) => {
                        self.align_values([a, b].map(|it| as_variable(system, it)), c, d);
                        self.align_values([c, d].map(|it| as_variable(system, it)), a, b);
                    }
                    _ => {}
                }
            }
            (Part::Term(a), Part::Term(b)) => {
                self.align_terms(&system.terms[a].kind, &system.terms[b].kind)
            }
            _ => return,
        }
        system.parts(a).into_iter().zip(system.parts(b)).for_each(|(a, b)| self.align_parts(a, b));
    }

    fn align_terms(&mut self, a: &TermKind, b: &TermKind) {
        use {Target as To, TermKind::*};
        match (a, b) {
            (Variable(a), Variable(b)) if self.pairs_reads => {
                self.pair_elements(Item::Variable, a, b)
            }
            (Assign(To::Local(a), _), Assign(To::Local(b), _)) => {
                self.pair_elements(Item::Local, a, b)
            }
            (Assign(To::Clock(a), _), Assign(To::Clock(b), _)) => {
                self.pair_elements(Item::Clock, a, b)
            }
            (Assign(To::Variable(a), c), Assign(To::Variable(b), d)) => {
                self.pair_elements(Item::Variable, a, b);
                self.align_values([Some(a), Some(b)], *c, *d);
            }
            _ => {}
        }
    }

    /// What is copied to or from an identifier, or compared with one, is an identifier too.
    fn spread_identifiers(&mut self) {
        let (system, identifiers) = (self.system, &mut self.swap.identifiers);
        if identifiers.is_empty() {
            return;
        }
        let variable = |term| as_variable(system, term);
        let updates =
            system.automata.values().flat_map(|it| it.edges.values()).flat_map(|it| &it.updates);
        let compared = system.formulas.values().filter_map(|it| match it.kind {
            FormulaKind::Compare(_, a, b) => variable(a).zip(variable(b)),
            _ => None,
        });
        let assigned = system.terms.values().filter_map(|it| match &it.kind {
            TermKind::Assign(Target::Variable(target), value) => Some((target, variable(*value)?)),
            _ => None,
        });
        let links: Vec<_> = updates
            .filter_map(|it| Some((&it.target, variable(it.value)?)))
            .chain(compared)
            .chain(assigned)
            .collect();
        let mut count = 0;
        while std::mem::replace(&mut count, identifiers.len()) < identifiers.len() {
            for (a, b) in &links {
                let both = || a.candidates().iter().chain(b.candidates());
                if both().any(|it| identifiers.contains(it)) {
                    identifiers.extend(both());
                }
            }
        }
    }
}
