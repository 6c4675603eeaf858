//! Expressions as terms and formulas.
//!
//! Each has the value that the file's arithmetic gives it, which divides as C does. It is undefined
//! at a bad index or a divisor of 0, and where it could overflow 32 bits and does.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::scope::{ArrayOf, ElementBudget, Namespace};
use super::syntax::{MAX_INTEGER, Node, Rule};
use crate::model::{
    AutomatonId, ClockId, Comparison, Element, Formula, FormulaId, FormulaKind, Label, System,
    Target, Term, TermId, TermKind,
};
use crate::source::{Diagnostic, Span, abbreviate};

pub(super) const INT32: (i64, i64) = (i32::MIN as i64, i32::MAX as i64);

#[derive(Clone)]
pub(super) enum Value {
    Number(TermId),
    Condition {
        formula: FormulaId,
        reads_clock: bool,
    },
    /// `clock - minus + offset`.
    Clock {
        clock: Element<ClockId>,
        minus: Option<Element<ClockId>>,
        offset: Option<TermId>,
    },
}

pub(super) struct Translator<'a> {
    pub system: System,
    pub data: Namespace<'a, ArrayOf>,
    pub budget: ElementBudget,
    /// The process whose attribute this is.
    pub process: Option<AutomatonId>,
    /// For each name, the process that uses it, or none if several do.
    pub users: FxHashMap<&'a str, (ArrayOf, Option<AutomatonId>)>,
}

impl<'a> Translator<'a> {
    pub fn term(&mut self, kind: TermKind, bounds: (i64, i64)) -> TermId {
        self.system.terms.push(Term { kind, bounds })
    }

    pub fn constant(&mut self, value: i64) -> TermId {
        self.term(TermKind::Constant(value), (value, value))
    }

    pub fn formula(&mut self, kind: FormulaKind, span: Span) -> FormulaId {
        self.system.formulas.push(Formula { kind, span })
    }

    pub fn value_of(&self, term: TermId) -> Option<i64> {
        if let TermKind::Constant(value) = self.system.terms[term].kind {
            Some(value)
        } else {
            None
        }
    }

    /// A guard or an invariant in the file's own words, and whether it is constant.
    pub fn constraint(&mut self, node: &Node<'a>) -> Result<(FormulaId, bool), Diagnostic> {
        let value = self.evaluate(node)?;
        let is_constant = matches!(value, Value::Number(term) if self.value_of(term).is_some());
        Ok((self.as_written(value, node)?.0, is_constant))
    }

    /// The condition of an `if` or a `while`.
    pub fn test(&mut self, node: &Node<'a>) -> Result<FormulaId, Diagnostic> {
        let value = self.evaluate(node)?;
        let (formula, reads_clock) = self.as_written(value, node)?;
        if reads_clock { Err(misplaced_clock(node.span())) } else { Ok(formula) }
    }

    pub fn number(&mut self, node: &Node<'a>) -> Result<TermId, Diagnostic> {
        let value = self.evaluate(node)?;
        self.as_number(value, node.span())
    }

    pub fn evaluate(&mut self, node: &Node<'a>) -> Result<Value, Diagnostic> {
        let parts = node.parts();
        match (node.rule(), &parts[..]) {
            (Rule::number, _) => Ok(Value::Number(self.constant(node.integer()?))),
            (Rule::reference, _) => self.read(node),
            (_, [only]) => self.evaluate(only),
            (Rule::expression, _) => self.conjoin(&node.all(Rule::conjunct), node.span()),
            (Rule::conjunct, _) => self.compare_all(node),
            (Rule::choice, [_, test, _, yes, _, no]) => {
                let (test, yes, no) = (self.test(test)?, self.number(yes)?, self.number(no)?);
                let [a, b] = [yes, no].map(|term| self.system.terms[term].bounds);
                let choice =
                    self.term(TermKind::Choice(test, yes, no), (a.0.min(b.0), a.1.max(b.1)));
                Ok(Value::Number(choice))
            }
            (Rule::signed, _) => {
                let signs = node.all(Rule::minus).len();
                (0..signs).try_fold(self.evaluate(&parts[signs])?, |value, _| {
                    let zero = Value::Number(self.constant(0));
                    self.calculate("-", zero, value, node.span())
                })
            }
            _ => parts[1..].chunks(2).try_fold(self.evaluate(&parts[0])?, |left, pair| {
                let right = self.evaluate(&pair[1])?;
                self.calculate(pair[0].text(), left, right, node.span().to(pair[1].span()))
            }),
        }
    }

    /// What a reference picks, and the range of its values.
    pub fn locate(&mut self, node: &Node<'a>) -> Result<(Target, (i64, i64)), Diagnostic> {
        let (parts, process) = (node.parts(), self.process);
        let array = self.data.find(&parts[0])?.clone();
        let (_, user) = self.users.entry(parts[0].text()).or_insert((array.clone(), process));
        *user = user.filter(|_| *user == process);
        let index = parts.get(1).map(|index| self.number(&index.parts()[0])).transpose()?;
        Ok(match array {
            ArrayOf::Variables(all) => {
                let bounds = self.system.variables[all[0]].domain.bounds();
                (Target::Variable(self.pick(all, index, node)?), bounds)
            }
            ArrayOf::Clocks(all) => (Target::Clock(self.pick(all, index, node)?), (0, MAX_INTEGER)),
            ArrayOf::Locals(all) => (Target::Local(self.pick(all, index, node)?), INT32),
        })
    }

    fn pick<I: Copy>(
        &self,
        elements: Arc<[I]>,
        index: Option<TermId>,
        node: &Node,
    ) -> Result<Element<I>, Diagnostic> {
        let Some(index) = index else {
            let &[only] = &elements[..] else {
                let name = abbreviate(node.text(), 60);
                return Err(Diagnostic::at(node.span(), format!("`{name}` needs an index"))
                    .hint(format!("it has the elements 0 to {}", elements.len() - 1)));
            };
            return Ok(Element::Fixed(only));
        };
        let position = self.value_of(index).and_then(|index| usize::try_from(index).ok());
        let fixed = position.and_then(|position| elements.get(position).copied());
        Ok(fixed.map_or(Element::Picked { elements, first: 0, index }, Element::Fixed))
    }

    fn read(&mut self, node: &Node<'a>) -> Result<Value, Diagnostic> {
        Ok(match self.locate(node)? {
            (Target::Clock(clock), _) => Value::Clock { clock, minus: None, offset: None },
            (Target::Variable(it), bounds) => {
                Value::Number(self.term(TermKind::Variable(it), bounds))
            }
            (Target::Local(it), bounds) => Value::Number(self.term(TermKind::Local(it), bounds)),
        })
    }

    pub fn as_number(&mut self, value: Value, span: Span) -> Result<TermId, Diagnostic> {
        match value {
            Value::Number(term) => Ok(term),
            Value::Condition { formula, reads_clock: false } => {
                Ok(self.term(TermKind::Condition(formula), (0, 1)))
            }
            _ => Err(misplaced_clock(span)),
        }
    }

    /// The formula, and whether it reads a clock.
    pub fn as_condition(
        &mut self,
        value: Value,
        span: Span,
    ) -> Result<(FormulaId, bool), Diagnostic> {
        let kind = match value {
            Value::Condition { formula, reads_clock } => return Ok((formula, reads_clock)),
            Value::Clock { .. } => return Err(misplaced_clock(span)),
            Value::Number(term) => match self.value_of(term) {
                Some(value) => FormulaKind::Constant(value != 0),
                None => FormulaKind::Compare(Comparison::Unequal, term, self.constant(0)),
            },
        };
        Ok((self.formula(kind, span), false))
    }

    fn as_written(&mut self, value: Value, node: &Node) -> Result<(FormulaId, bool), Diagnostic> {
        let (formula, reads_clock) = self.as_condition(value, node.span())?;
        let label = Label::Written(written(node));
        Ok((self.formula(FormulaKind::Labelled(label, formula), node.span()), reads_clock))
    }

    fn conjoin(&mut self, conjuncts: &[Node<'a>], span: Span) -> Result<Value, Diagnostic> {
        let (mut all, mut reads_clock, mut constant) = (Vec::new(), false, Some(true));
        for conjunct in conjuncts {
            let value = self.evaluate(conjunct)?;
            let known = if let Value::Number(term) = value { self.value_of(term) } else { None };
            constant = constant.zip(known).map(|(before, value)| before && value != 0);
            let (formula, its) = self.as_written(value, conjunct)?;
            all.push(formula);
            reads_clock |= its;
        }
        Ok(match constant {
            Some(truth) => Value::Number(self.constant(truth.into())),
            None => {
                Value::Condition { formula: self.formula(FormulaKind::And(all), span), reads_clock }
            }
        })
    }
}

/// The file's own words, unless they are too many for any report.
pub(super) fn written(node: &Node) -> String {
    const MOST_CHARACTERS: usize = 600;
    abbreviate(node.text(), MOST_CHARACTERS.min(node.text().len()))
}

pub(super) fn misplaced_clock(span: Span) -> Diagnostic {
    Diagnostic::at(span, "a clock cannot be used like this").hint(
        "guards and invariants compare a clock, as in `x <= 3` or `x - y < n`, and `do` sets one, \
         as in `x = 0` or `x = y + 1`",
    )
}
