//! Terms and conditions without temporal operators, at one instant.

use rustc_hash::{FxHashMap, FxHashSet};

use super::grid::{Grid, Place};
use crate::base::{Arena, Time};
use crate::evidence::trace::State;
use crate::model::{
    Arithmetic, AutomatonId, ClockId, Element, FormulaId, FormulaKind, LocationId, System, TermId,
    TermKind, VariableId, compared_terms,
};

/// What the clocks read at the place `now`.
#[derive(Clone, Copy)]
pub(super) struct Clocks<'a> {
    pub grid: Grid,
    pub last_reset: &'a Arena<ClockId, Place>,
    pub now: Place,
}

impl Clocks<'_> {
    pub fn reading(&self, clock: ClockId) -> Time {
        self.grid.time(self.now - self.last_reset[clock])
    }
}

/// The values that terms and conditions read.
pub(crate) struct Valuation<'a> {
    system: &'a System,
    locations: &'a Arena<AutomatonId, LocationId>,
    values: &'a Arena<VariableId, i64>,
    /// With none, a comparison of a clock is undefined.
    clocks: Option<Clocks<'a>>,
    visits: usize,
    /// Terms and formulas share operands, so that without this they could take exponential time.
    known: FxHashMap<Node, Option<i64>>,
}

/// Most conditions are done within this many operators, and so need no table.
const VISITS_WITHOUT_MEMORY: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Term(TermId),
    Condition(FormulaId, Undefined),
}

/// What becomes of a comparison with an undefined side.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Undefined {
    IsFalse,
    Spreads,
}

impl<'a> Valuation<'a> {
    /// The values of `state`, with no clocks.
    pub fn new(system: &'a System, state: &'a State) -> Valuation<'a> {
        Valuation::of(system, state, None)
    }

    pub(super) fn of(system: &'a System, state: &'a State, clocks: Option<Clocks<'a>>) -> Self {
        let State { locations, values, .. } = state;
        Valuation { system, locations, values, clocks, visits: 0, known: FxHashMap::default() }
    }

    /// The locations of `state`, with the variables part of the way through an instant's updates.
    pub(super) fn updated(
        system: &'a System,
        state: &'a State,
        values: &'a Arena<VariableId, i64>,
    ) -> Self {
        Valuation { values, ..Valuation::new(system, state) }
    }

    /// The truth of an atom or an invariant.
    pub(super) fn holds(&mut self, condition: FormulaId) -> bool {
        self.condition(condition, Undefined::IsFalse) == Some(true)
    }

    /// The truth of a guard, unless it meets an undefined term.
    pub(super) fn guard(&mut self, condition: FormulaId) -> Option<bool> {
        self.condition(condition, Undefined::Spreads)
    }

    pub fn term(&mut self, term: TermId) -> Option<i64> {
        self.visit(Node::Term(term))
    }

    fn condition(&mut self, condition: FormulaId, undefined: Undefined) -> Option<bool> {
        self.visit(Node::Condition(condition, undefined)).map(|value| value != 0)
    }

    fn visit(&mut self, node: Node) -> Option<i64> {
        self.visits += 1;
        let remember = self.visits > VISITS_WITHOUT_MEMORY;
        if remember && let Some(&known) = self.known.get(&node) {
            return known;
        }
        let value = match node {
            Node::Term(term) => self.calculate(term),
            Node::Condition(condition, undefined) => {
                self.decide(condition, undefined).map(i64::from)
            }
        };
        if remember {
            self.known.insert(node, value);
        }
        value
    }

    fn calculate(&mut self, term: TermId) -> Option<i64> {
        match self.system.terms[term].kind {
            TermKind::Constant(value) => Some(value),
            TermKind::Variable(ref element) => self.pick(element).map(|id| self.values[id]),
            TermKind::Condition(condition) => self.guard(condition).map(i64::from),
            TermKind::Arithmetic(operator, left, right) => {
                let (left, right) = (self.term(left)?, self.term(right)?);
                match operator {
                    Arithmetic::Add => left.checked_add(right),
                    Arithmetic::Subtract => left.checked_sub(right),
                    Arithmetic::Multiply => left.checked_mul(right),
                    Arithmetic::Divide => (left.checked_rem(right)? == 0).then(|| left / right),
                    Arithmetic::Remainder => left.checked_rem_euclid(right),
                }
            }
            _ => None,
        }
    }

    /// What `element` stands for, unless its index is undefined or out of range.
    pub fn pick<I: Copy>(&mut self, element: &Element<I>) -> Option<I> {
        match element {
            Element::Fixed(id) => Some(*id),
            Element::Picked { elements, first, index } => {
                let offset = self.term(*index)?.checked_sub(*first)?;
                elements.get(usize::try_from(offset).ok()?).copied()
            }
        }
    }

    /// The variables that `terms` name, whether or not they decide anything. Of an array, that is
    /// the element which the index picks, if any.
    pub fn variables_read(&mut self, terms: impl IntoIterator<Item = TermId>) -> Vec<VariableId> {
        let system = self.system;
        let mut waiting: Vec<TermId> = terms.into_iter().collect();
        waiting.reverse();
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some(term) = waiting.pop() {
            match system.terms[term].kind {
                TermKind::Constant(_) => {}
                _ if !seen.insert(term) => {}
                TermKind::Variable(ref element) => {
                    found.extend(self.pick(element));
                    waiting.extend(index_of(element));
                }
                TermKind::Arithmetic(_, left, right) => waiting.extend([right, left]),
                TermKind::Condition(condition) => {
                    waiting.extend(compared_terms(system, [condition]))
                }
                _ => {}
            }
        }
        found
    }

    fn decide(&mut self, condition: FormulaId, undefined: Undefined) -> Option<bool> {
        use FormulaKind::*;
        match self.system.formulas[condition].kind {
            Constant(value) => Some(value),
            At(automaton, location) => Some(self.locations[automaton] == location),
            Compare(comparison, left, right) => match self.term(left).zip(self.term(right)) {
                Some((left, right)) => Some(comparison.holds(left, right)),
                None => (undefined == Undefined::IsFalse).then_some(false),
            },
            Clock(clock, comparison, bound) => self.clocks.map(|clocks| {
                comparison.holds(clocks.now - clocks.last_reset[clock], clocks.grid.place(bound))
            }),
            Not(f) => Some(!self.condition(f, undefined)?),
            And(ref all) => self.junction(all, false, undefined),
            Or(ref all) => self.junction(all, true, undefined),
            Implies(f, g) => Some(!self.condition(f, undefined)? || self.condition(g, undefined)?),
            Iff(f, g) => Some(self.condition(f, undefined)? == self.condition(g, undefined)?),
            Labelled(_, f) => self.condition(f, undefined),
            Until(..) | Release(..) | Eventually(..) | Always(..) | Just(..) | Becomes(..)
            | Rises(_) | Falls(_) | Initially(_) | Timing(_) | Sent(_) | Deadlock => None,
        }
    }

    fn junction(&mut self, all: &[FormulaId], decisive: bool, mode: Undefined) -> Option<bool> {
        for &operand in all {
            if self.condition(operand, mode)? == decisive {
                return Some(decisive);
            }
        }
        Some(!decisive)
    }
}

pub(super) fn index_of<I>(element: &Element<I>) -> Option<TermId> {
    match element {
        Element::Fixed(_) => None,
        Element::Picked { index, .. } => Some(*index),
    }
}
