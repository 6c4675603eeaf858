//! Adds terms and formulas to the model, and keeps the facts that later checks need of each.

use super::expander::Expander;
use super::facts::{NodeFacts, TermKey};
use super::limits::{MAX_INTEGER, Resource};
use crate::model::{
    Arithmetic, Element, Extreme, Formula, FormulaId, FormulaKind, Label, Term, TermId, TermKind,
};
use crate::readers::tam::errors::Fallible;
use crate::readers::tam::syntax::{MAX_DEPTH, too_deep};
use crate::source::{Diagnostic, Span};

impl Expander<'_> {
    pub fn push_formula(&mut self, kind: FormulaKind, span: Span) -> Fallible<FormulaId> {
        use FormulaKind::*;
        let of = |id: &FormulaId| self.nodes.formulas[*id];
        let mut facts = NodeFacts::above(kind.operands().iter().map(of));
        match &kind {
            Constant(truth) => facts.known = Some(*truth),
            Compare(_, a, b) => {
                facts = NodeFacts::above([self.nodes.terms[*a], self.nodes.terms[*b]]);
                // Later stages share formulas, but may walk a term in full.
                self.spend(Resource::Nodes, facts.size.saturating_sub(3), span)?;
            }
            Clock(..) => facts.clock = Some(span),
            Timing(timing) => {
                facts = NodeFacts {
                    clock: Some(span),
                    ..NodeFacts::above([self.nodes.terms[timing.bound.term]])
                };
                self.spend(Resource::Nodes, facts.size.saturating_sub(2), span)?;
            }
            Sent(_) => facts.channel = Some(span),
            Deadlock => facts.deadlock = Some(span),
            // An operand that decides is the last: nothing after it is expanded.
            And(all) => facts.known = all.last().and_then(|f| of(f).known).filter(|truth| !truth),
            Or(all) => facts.known = all.last().and_then(|f| of(f).known).filter(|truth| *truth),
            Implies(_, g) => facts.known = of(g).known.filter(|truth| *truth),
            Not(f) => facts.known = of(f).known.map(|truth| !truth),
            Labelled(
                Label::Definition(text) | Label::Written(text) | Label::Case { name: text, .. },
                f,
            ) => {
                facts.known = of(f).known;
                // Long labels take time and memory too.
                self.spend(Resource::Nodes, text.len() / 8, span)?;
            }
            At(..) | Iff(..) => {}
            Until(..) | Release(..) | Eventually(..) | Always(..) | Just(..) | Becomes(..)
            | Rises(_) | Falls(_) | Initially(_) => facts.temporal = Some(span),
        }
        self.check_depth(facts, span)?;
        self.nodes.formulas.push(facts);
        Ok(self.system.formulas.push(Formula { kind, span }))
    }

    pub fn push_term(&mut self, kind: TermKind, span: Span) -> Fallible<TermId> {
        let terms = &self.nodes.terms;
        let (shape, mut facts) = match &kind {
            TermKind::Constant(value) => (TermKey::Constant(*value), NodeFacts::above([])),
            TermKind::Variable(Element::Fixed(id)) => {
                (TermKey::Variable(*id, *id, None), NodeFacts::above([]))
            }
            TermKind::Variable(Element::Picked { elements, first, index }) => (
                TermKey::Variable(
                    elements[0],
                    elements[elements.len() - 1],
                    Some((*first, *index)),
                ),
                NodeFacts::above([terms[*index]]),
            ),
            TermKind::Arithmetic(operator, a, b) => (
                TermKey::Arithmetic(*operator as u8, *a, *b),
                NodeFacts::above([terms[*a], terms[*b]]),
            ),
            TermKind::Condition(formula) => {
                (TermKey::Condition(*formula), NodeFacts::above([self.nodes.formulas[*formula]]))
            }
            &TermKind::Choice(test, a, b) => (
                TermKey::Choice(test, a, b),
                NodeFacts::above([self.nodes.formulas[test], terms[a], terms[b]]),
            ),
            TermKind::Written(words, term) => {
                (TermKey::Written(words.text.clone(), *term), terms[*term])
            }
            TermKind::Table { name, values, first, index } => (
                TermKey::Entry(name.clone(), values.clone(), *first, *index),
                NodeFacts::above([terms[*index]]),
            ),
            _ => unreachable!("only other tools' files have these"),
        };
        if let Some(&id) = self.nodes.shapes.get(&shape) {
            return Ok(id);
        }
        if let TermKind::Variable(element) = &kind {
            facts.size = facts.size.saturating_add(element.candidates().len() - 1);
        }
        self.check_depth(facts, span)?;
        let (low, high) = self.bounds(&kind);
        let bounds = (self.narrow(low, span)?, self.narrow(high, span)?);
        self.nodes.terms.push(facts);
        let id = self.system.terms.push(Term { kind, bounds });
        self.nodes.shapes.insert(shape, id);
        Ok(id)
    }

    pub fn whole(&mut self, value: i128, span: Span) -> Fallible<TermId> {
        let value = self.narrow(value, span)?;
        self.push_term(TermKind::Constant(value), span)
    }

    pub fn value_of(&self, term: TermId) -> Option<i128> {
        match self.system.terms[term].kind {
            TermKind::Constant(value) => Some(value.into()),
            _ => None,
        }
    }

    fn check_depth(&mut self, facts: NodeFacts, span: Span) -> Fallible<()> {
        if facts.depth > MAX_DEPTH { Err(self.fail(too_deep(span))) } else { Ok(()) }
    }

    pub fn narrow(&mut self, value: i128, span: Span) -> Fallible<i64> {
        if value.abs() <= MAX_INTEGER {
            return Ok(value as i64);
        }
        Err(self.fail_in_case(
            Diagnostic::at(span, "for some values, this passes the limit of 2^60 for integers")
                .hint("use smaller ranges and constants, and simpler fractions"),
        ))
    }

    /// The operands are within 2^60, so nothing here overflows.
    fn bounds(&self, kind: &TermKind) -> (i128, i128) {
        let widen = |(low, high): (i64, i64)| (i128::from(low), i128::from(high));
        let hull = |all: (i128, i128), one: (i128, i128)| (all.0.min(one.0), all.1.max(one.1));
        let none = (i128::MAX, i128::MIN);
        let (operator, a, b) = match kind {
            TermKind::Constant(value) => return widen((*value, *value)),
            TermKind::Condition(_) => return (0, 1),
            TermKind::Written(_, term) => return widen(self.system.terms[*term].bounds),
            &TermKind::Choice(test, a, b) => {
                let [p, q] = [a, b].map(|side| widen(self.system.terms[side].bounds));
                return match self.system.find_extreme(test, a, b) {
                    Some(Extreme::Infimum) => (p.0.min(q.0), p.1.min(q.1)),
                    Some(Extreme::Supremum) => (p.0.max(q.0), p.1.max(q.1)),
                    None => hull(p, q),
                };
            }
            TermKind::Table { values, .. } => {
                return values.iter().map(|&value| widen((value, value))).fold(none, hull);
            }
            TermKind::Variable(element) => {
                let domains =
                    element.candidates().iter().map(|&v| &self.system.variables[v].domain);
                return domains.map(|domain| widen(domain.bounds())).fold(none, hull);
            }
            TermKind::Arithmetic(operator, a, b) => (operator, a, b),
            _ => unreachable!("only other tools' files have these"),
        };
        let (a, b) = (widen(self.system.terms[*a].bounds), widen(self.system.terms[*b].bounds));
        let corners = |apply: fn(i128, i128) -> i128| {
            let all = [apply(a.0, b.0), apply(a.0, b.1), apply(a.1, b.0), apply(a.1, b.1)];
            all.into_iter().map(|corner| (corner, corner)).fold(none, hull)
        };
        let magnitude = |(low, high): (i128, i128)| low.abs().max(high.abs());
        match operator {
            Arithmetic::Add => corners(|a, b| a + b),
            Arithmetic::Subtract => corners(|a, b| a - b),
            Arithmetic::Multiply => corners(|a, b| a * b),
            Arithmetic::Divide if b.0 > 0 || b.1 < 0 => corners(|a, b| a / b),
            Arithmetic::Divide if a.0 >= 0 && b.0 >= 0 => (0, a.1),
            Arithmetic::Divide => (-magnitude(a), magnitude(a)),
            Arithmetic::Remainder => {
                let below_divisor = (magnitude(b) - 1).max(0);
                (0, if a.0 >= 0 { below_divisor.min(a.1) } else { below_divisor })
            }
        }
    }
}
