//! `if`, `min`, `max` and `sum`.
//!
//! A choice is undefined where its condition or the chosen side is; the other side plays no part.
//! The other three are undefined where any operand is.

use super::expander::Expander;
use super::limits::Resource;
use super::value::{Fraction, Value};
use crate::model::{
    Arithmetic, Comparison, Extreme, FormulaId, FormulaKind, TermId, TermKind, Words,
};
use crate::readers::tam::errors::Fallible;
use crate::readers::tam::resolve::EnumerationId;
use crate::readers::tam::syntax::{Binder, ExprId};
use crate::readers::variation::Misuse;
use crate::source::{Diagnostic, Span};

type Arm<'a> = (Value<'a>, ExprId);

impl<'a> Expander<'a> {
    /// `among` is the enumeration whose values are expected here, if one is.
    pub fn choose(
        &mut self,
        [test, a, b]: [ExprId; 3],
        among: Option<EnumerationId>,
        span: Span,
    ) -> Fallible<Value<'a>> {
        let evaluate = |this: &mut Self, side| match among {
            Some(enumeration) => this.evaluate_among(side, enumeration),
            None => this.evaluate(side),
        };
        let condition = match self.evaluate(test)? {
            Value::Truth(truth) => return evaluate(self, if truth { a } else { b }),
            value => self.as_formula(value, test)?,
        };
        let premises = [condition, self.push_formula(FormulaKind::Not(condition), span)?];
        let (mut sides, earlier) =
            ([a, b].map(|id| (Value::Truth(true), id)), self.stopwatches.len());
        for ((value, id), premise) in sides.iter_mut().zip(premises) {
            let earlier = self.stopwatches.len();
            *value = evaluate(self, *id)?;
            self.restrict_stopwatches(earlier, premise, span)?;
        }
        let values = sides.map(|(value, _)| value);
        if earlier < self.stopwatches.len() && values == [Value::Truth(true); 2] {
            return Ok(Value::Truth(true));
        }
        if values
            .iter()
            .any(|it| matches!(it, Value::Truth(_) | Value::Flag(_) | Value::Formula(_)))
        {
            return self.choose_condition(premises, sides, span);
        }
        self.check_test(condition, test)?;
        if values.iter().any(|it| matches!(it, Value::Literal(_) | Value::Named(..))) {
            return self.choose_named(condition, sides, among, span);
        }
        let choose = |this: &mut Self, then, otherwise| {
            let (a, b) = (this.as_fraction(then, a)?, this.as_fraction(otherwise, b)?);
            this.choose_number(condition, a, b, span)
        };
        if !values.iter().any(|it| matches!(it, Value::Sloped(_))) {
            return choose(self, values[0], values[1]);
        }
        let numbers = [self.as_numeric(values[0], a)?, self.as_numeric(values[1], b)?];
        self.map_linearly(&numbers, test, |this, it| choose(this, it[0].into(), it[1].into()))
    }

    fn choose_condition(
        &mut self,
        premises: [FormulaId; 2],
        sides: [Arm<'a>; 2],
        span: Span,
    ) -> Fallible<Value<'a>> {
        let cases = premises.into_iter().zip(sides).map(|(premise, (value, id))| {
            let conclusion = self.as_formula(value, id)?;
            self.push_formula(FormulaKind::Implies(premise, conclusion), span)
        });
        let cases = cases.collect::<Fallible<_>>()?;
        self.make(FormulaKind::And(cases), span)
    }

    /// A value depends on the locations, variables and signals alone.
    fn check_test(&mut self, condition: FormulaId, id: ExprId) -> Fallible<()> {
        let facts = self.nodes.formulas[condition];
        self.forbid(
            facts.clock.or(facts.temporal).or(facts.channel).or(facts.deadlock),
            id,
            format_args!(
                "a choice between values can ask only of locations, variables and signals"
            ),
            "choose between conditions instead, as in `if x > 2 then n == 1 else n == 0`, or write \
             an edge for each case",
        )
    }

    fn choose_number(
        &mut self,
        test: FormulaId,
        a: Fraction,
        b: Fraction,
        span: Span,
    ) -> Fallible<Value<'a>> {
        // A bottom that varies may be undefined, and so must stay on its own side.
        let (a, b, bottom) = match self.value_of(a.bottom).and(self.value_of(b.bottom)) {
            Some(_) => self.align(a, b, span)?,
            None => {
                (a.top, b.top, self.push_term(TermKind::Choice(test, a.bottom, b.bottom), span)?)
            }
        };
        let top = self.push_term(TermKind::Choice(test, a, b), span)?;
        Ok(Value::Fraction(Fraction { top, bottom }))
    }

    fn choose_named(
        &mut self,
        test: FormulaId,
        sides: [Arm<'a>; 2],
        among: Option<EnumerationId>,
        span: Span,
    ) -> Fallible<Value<'a>> {
        let fits = |&id: &EnumerationId| {
            sides.iter().all(|(value, _)| match *value {
                Value::Named(_, own) => own == id,
                Value::Literal(name) => self.names.enumerations[id].positions.get(name).is_some(),
                _ => false,
            })
        };
        let found = among.into_iter().chain(self.names.enumerations.ids()).find(fits);
        self.spend(Resource::Nodes, self.names.enumerations.len(), span)?;
        let Some(enumeration) = found else {
            let error = Diagnostic::at(span, "the two sides of this `if` are not of one kind");
            return Err(self.fail(
                error.hint("give two numbers, two conditions, or two values of one set of names"),
            ));
        };
        let [a, b] = sides.map(|side| self.named_side(enumeration, side));
        Ok(Value::Named(self.push_term(TermKind::Choice(test, a?, b?), span)?, enumeration))
    }

    /// A value keeps its name, since no variable stands beside it to tell what its number means.
    pub fn named_side(&mut self, enumeration: EnumerationId, side: Arm<'a>) -> Fallible<TermId> {
        let term = self.named_term(enumeration, side)?;
        let Value::Literal(name) = side.0 else { return Ok(term) };
        let span = self.span(side.1);
        self.push_term(TermKind::Written(Words { text: name.into(), span, call: None }, term), span)
    }

    pub fn take_extreme(
        &mut self,
        extreme: Extreme,
        operands: &[ExprId],
        span: Span,
    ) -> Fallible<Value<'a>> {
        let wins =
            if extreme == Extreme::Infimum { Comparison::AtMost } else { Comparison::AtLeast };
        let all = operands.iter().map(|&id| self.number(id)).collect::<Fallible<_>>()?;
        // Each operand is named twice on each level, so the levels are kept few.
        self.reduce(all, 2, |this, [(a, first), (b, second)]| {
            if let (Value::Sloped(sloped), _) | (_, Value::Sloped(sloped)) = (a, b) {
                return Err(this.refuse(sloped, Misuse::NotLinear, span));
            }
            match this.compare_numbers(wins, [(a, first), (b, second)], span)? {
                Value::Formula(test) => {
                    let (a, b) = (this.as_fraction(a, first)?, this.as_fraction(b, second)?);
                    this.choose_number(test, a, b, span)
                }
                known => Ok(if known == Value::Truth(true) { a } else { b }),
            }
        })
    }

    pub fn add_up(&mut self, binder: &'a Binder, body: ExprId, span: Span) -> Fallible<Value<'a>> {
        /// So many summands are added from left to right. Longer sums are split, to keep them shallow.
        const IN_A_ROW: usize = 32;
        let (low, high) = self.range(binder.range)?;
        let summands = (low..=high).map(|index| {
            self.frame.bindings.push((&binder.name.text, Value::Number(i128::from(index).into())));
            let summand = self.number(body);
            self.frame.bindings.pop();
            summand
        });
        let summands = summands.collect::<Fallible<_>>()?;
        self.reduce(summands, IN_A_ROW, |this, sides| this.arithmetic(Arithmetic::Add, sides, span))
    }

    fn number(&mut self, id: ExprId) -> Fallible<Arm<'a>> {
        let value = self.evaluate(id)?;
        Ok((self.as_numeric(value, id)?.into(), id))
    }

    /// Joins `width` neighbours at a time, until one value is left. With no operand, that is 0.
    fn reduce(
        &mut self,
        mut all: Vec<Arm<'a>>,
        width: usize,
        join: impl Fn(&mut Self, [Arm<'a>; 2]) -> Fallible<Value<'a>>,
    ) -> Fallible<Value<'a>> {
        while all.len() > 1 {
            let joined = all.chunks(width).map(|row| {
                row[1..]
                    .iter()
                    .try_fold(row[0], |left, &right| Ok((join(self, [left, right])?, left.1)))
            });
            all = joined.collect::<Fallible<_>>()?;
        }
        Ok(all.first().map_or(Value::Number(0.into()), |(value, _)| *value))
    }
}
