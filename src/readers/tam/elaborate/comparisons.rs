//! Comparisons and assignments: the places where two values must be of one sort.

use super::expander::Expander;
use super::limits::Resource;
use super::value::{Sort, Value};
use crate::model::Comparison::{self, Equal, Unequal};
use crate::model::{Arithmetic, FormulaId, FormulaKind, Label, TermId, TermKind};
use crate::readers::tam::errors::Fallible;
use crate::readers::tam::resolve::EnumerationId;
use crate::readers::tam::resolve::Meaning;
use crate::readers::tam::syntax::{ExprId, ExprKind};
use crate::source::{Diagnostic, Span, suggest};

type Comparand<'a> = (Value<'a>, ExprId);

impl<'a> Expander<'a> {
    pub fn compare(
        &mut self,
        comparison: Comparison,
        a: ExprId,
        b: ExprId,
        span: Span,
    ) -> Fallible<Value<'a>> {
        use Value::*;
        let swapped = self.possible_literal(a).is_some() && self.possible_literal(b).is_none();
        let (comparison, a, b) =
            if swapped { (comparison.mirrored(), b, a) } else { (comparison, a, b) };
        let left = self.evaluate(a)?;
        let right = match left {
            Named(_, enumeration) => self.evaluate_among(b, enumeration)?,
            _ => self.evaluate(b)?,
        };
        let sides = [(left, a), (right, b)];
        match (left, right) {
            (Clocks(_), _) | (_, Clocks(_)) => self.compare_clocks(comparison, sides, span),
            (Named(..) | Literal(_), _) | (_, Named(..))
                if matches!(comparison, Equal | Unequal) =>
            {
                self.compare_named(comparison, sides, span)
            }
            (Truth(_) | Flag(_) | Formula(_), _) if matches!(comparison, Equal | Unequal) => {
                self.compare_conditions(comparison, sides, span)
            }
            _ => self.compare_numbers(comparison, sides, span),
        }
    }

    pub fn compare_numbers(
        &mut self,
        comparison: Comparison,
        [(left, a), (right, b)]: [Comparand<'a>; 2],
        span: Span,
    ) -> Fallible<Value<'a>> {
        if let (Value::Number(a), Value::Number(b)) = (left, right) {
            return Ok(Value::Truth(comparison.holds(a, b)));
        }
        let (a, b) = (self.as_fraction(left, a)?, self.as_fraction(right, b)?);
        let [a, b] = self.comparable(a, b, span)?;
        self.make(FormulaKind::Compare(comparison, a, b), span)
    }

    /// The term that a variable of this sort is to hold.
    pub fn stored(&mut self, sort: Sort, id: ExprId) -> Fallible<TermId> {
        let span = self.span(id);
        let value = match sort {
            Sort::Named(enumeration) => self.evaluate_among(id, enumeration)?,
            _ => self.evaluate(id)?,
        };
        match (sort, value) {
            (Sort::Integer, _) => self.integer_term(value, id),
            (Sort::Boolean, Value::Truth(truth)) => self.whole(truth.into(), span),
            (Sort::Boolean, Value::Flag(term)) => Ok(term),
            (Sort::Boolean, Value::Formula(formula)) => {
                self.push_term(TermKind::Condition(formula), span)
            }
            (Sort::Boolean, _) => {
                let hint = "a `bool` holds `true`, `false` or the value of a condition";
                Err(self.mismatch(value, id, "true or false", hint))
            }
            (Sort::Named(target), Value::Named(term, source)) if source != target => {
                self.convert(term, source, target, span)
            }
            (Sort::Named(enumeration), _) => self.named_term(enumeration, (value, id)),
        }
    }

    pub fn integer_term(&mut self, value: Value<'a>, id: ExprId) -> Fallible<TermId> {
        if let Value::Number(number) = value {
            let integer = self.as_integer(number, id)?;
            return self.whole(integer.into(), self.span(id));
        }
        let fraction = self.as_fraction(value, id)?;
        self.whole_term(fraction, self.span(id))
    }

    fn possible_literal(&self, id: ExprId) -> Option<&'a str> {
        let name = self.file.expressions[id].kind.bare_name()?;
        let is_parameter = matches!(self.meanings[id], Some(Meaning::Parameter(_)));
        (!is_parameter && self.names.literals.contains(name)).then_some(name)
    }

    /// Beside an enumerated variable, one of its values wins over anything else of that name.
    pub fn evaluate_among(
        &mut self,
        id: ExprId,
        enumeration: EnumerationId,
    ) -> Fallible<Value<'a>> {
        if let ExprKind::Choice(parts) = self.file.expressions[id].kind {
            return self.descend(id, |this| this.choose(parts, Some(enumeration), this.span(id)));
        }
        let positions = &self.names.enumerations[enumeration].positions;
        match self.possible_literal(id).filter(|name| positions.get(name).is_some()) {
            Some(name) => Ok(Value::Literal(name)),
            None => self.evaluate(id),
        }
    }

    fn compare_conditions(
        &mut self,
        comparison: Comparison,
        sides: [Comparand<'a>; 2],
        span: Span,
    ) -> Fallible<Value<'a>> {
        // Variables are compared as terms, so that an undefined one makes the comparison false.
        let (a, b) = match sides.map(|(value, _)| value) {
            [Value::Flag(a), Value::Flag(b)] => (a, b),
            [Value::Flag(a), Value::Truth(b)] | [Value::Truth(b), Value::Flag(a)] => {
                (a, self.whole(b.into(), span)?)
            }
            [_, right @ (Value::Number(_) | Value::Fraction(_) | Value::Literal(_))] => {
                let text = self.quote(sides[0].1);
                let hint = format!("`{text}` is true or false: write `{text}` or `not {text}`");
                return Err(self.mismatch(right, sides[1].1, "true or false", hint));
            }
            _ => {
                return match (self.equate(sides, span)?, comparison) {
                    (Value::Truth(same), Unequal) => Ok(Value::Truth(!same)),
                    (Value::Formula(same), Unequal) => self.make(FormulaKind::Not(same), span),
                    (same, _) => Ok(same),
                };
            }
        };
        self.make(FormulaKind::Compare(comparison, a, b), span)
    }

    fn compare_named(
        &mut self,
        comparison: Comparison,
        sides: [Comparand<'a>; 2],
        span: Span,
    ) -> Fallible<Value<'a>> {
        match sides {
            [(Value::Named(a, first), _), (Value::Named(b, second), _)] if first != second => {
                let mut cases = Vec::new();
                for (own, other) in self.match_values(first, second, span)? {
                    let both = vec![
                        self.compare_with(Equal, a, own, span)?,
                        self.compare_with(comparison, b, other, span)?,
                    ];
                    cases.push(self.push_formula(FormulaKind::And(both), span)?);
                }
                let cases = self.push_formula(FormulaKind::Or(cases), span)?;
                let (a, b) = (self.system.show_term(a), self.system.show_term(b));
                let label = Label::Definition(format!("({a} {} {b})", comparison.symbol()));
                self.make(FormulaKind::Labelled(label, cases), span)
            }
            [(Value::Named(a, enumeration), _), other]
            | [other, (Value::Named(a, enumeration), _)] => {
                let b = match self.system.terms[a].kind {
                    TermKind::Variable(_) => self.named_term(enumeration, other)?,
                    _ => self.named_side(enumeration, other)?,
                };
                self.make(FormulaKind::Compare(comparison, a, b), span)
            }
            [(Value::Literal(a), _), (Value::Literal(b), _)] => {
                Ok(Value::Truth(comparison.holds(a, b)))
            }
            [_, (value, id)] => {
                let hint = "compare a named value with a signal or variable that can hold it";
                Err(self.mismatch(value, id, "a named value", hint))
            }
        }
    }

    pub fn compare_with(
        &mut self,
        comparison: Comparison,
        term: TermId,
        value: i64,
        span: Span,
    ) -> Fallible<FormulaId> {
        let value = self.whole(value.into(), span)?;
        self.push_formula(FormulaKind::Compare(comparison, term, value), span)
    }

    pub fn named_term(
        &mut self,
        enumeration: EnumerationId,
        (value, id): Comparand<'a>,
    ) -> Fallible<TermId> {
        let known = &self.names.enumerations[enumeration];
        let choices = || format!("the values are {}", self.list_values(enumeration));
        match value {
            Value::Named(term, _) => Ok(term),
            Value::Literal(name) => match known.positions.get(name) {
                Some(position) => self.whole(position.into(), self.span(id)),
                None => {
                    let message = format!("`{name}` is not a value of this signal or variable");
                    let error = Diagnostic::at(self.span(id), message)
                        .suggest(suggest(name, known.positions.names()), choices());
                    Err(self.fail(error))
                }
            },
            _ => Err(self.mismatch(value, id, "a named value", choices())),
        }
    }

    /// The value of the same name in another enumeration, or -1, which no variable of it can hold.
    fn convert(
        &mut self,
        term: TermId,
        source: EnumerationId,
        target: EnumerationId,
        span: Span,
    ) -> Fallible<TermId> {
        let mut sum = self.whole(-1, span)?;
        for (own, other) in self.match_values(source, target, span)? {
            if other >= 0 {
                let holds = self.compare_with(Equal, term, own, span)?;
                let holds = self.push_term(TermKind::Condition(holds), span)?;
                let weight = self.whole(i128::from(other) + 1, span)?;
                let summand = self.apply(Arithmetic::Multiply, holds, weight, span)?;
                sum = self.apply(Arithmetic::Add, sum, summand, span)?;
            }
        }
        Ok(sum)
    }

    /// For each value of `first` its position there, and its position in `second` or else -1.
    fn match_values(
        &mut self,
        first: EnumerationId,
        second: EnumerationId,
        span: Span,
    ) -> Fallible<Vec<(i64, i64)>> {
        let (own, other) = (&self.names.enumerations[first], &self.names.enumerations[second]);
        self.spend(Resource::Nodes, 8 * own.values.len(), span)?;
        let positions = own.values.iter().map(|name| other.positions.get(name).unwrap_or(-1));
        let pairs: Vec<(i64, i64)> = (0..).zip(positions).collect();
        if pairs.iter().all(|&(_, other)| other < 0) {
            let (first, second) = (self.list_values(first), self.list_values(second));
            return Err(self.fail(
                Diagnostic::at(span, "the two sides have no value in common")
                    .hint(format!("one has {first}, and the other {second}")),
            ));
        }
        Ok(pairs)
    }
}
