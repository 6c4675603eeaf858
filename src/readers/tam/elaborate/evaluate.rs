//! Evaluates expressions: constants fold, and quantifiers and definitions are written out.
//!
//! `and`, `or`, `implies` and the quantifiers stop at an operand that constants decide. What comes
//! after it is not evaluated, so `i < N implies P[i + 1].idle` has no index out of range.

use num_traits::Zero;

use super::expander::{Expander, Frame};
use super::limits::Resource;
use super::numbers::{Number, NumberError, calculate};
use super::value::Value;
use crate::base::{Interval, Time};
use crate::model::{Arithmetic, FormulaId, FormulaKind, Label};
use crate::readers::tam::errors::{Failed, Fallible};
use crate::readers::tam::resolve::Meaning;
use crate::readers::tam::syntax::{
    self, Binder, ExprId, ExprKind, Junction, MAX_DEPTH, Temporal, too_deep,
};
use crate::source::{Diagnostic, Span};

impl<'a> Expander<'a> {
    pub fn evaluate(&mut self, id: ExprId) -> Fallible<Value<'a>> {
        self.descend(id, |this| this.evaluate_operator(id))
    }

    /// Evaluates one level further down, within the limits.
    pub fn descend(
        &mut self,
        id: ExprId,
        evaluate: impl FnOnce(&mut Self) -> Fallible<Value<'a>>,
    ) -> Fallible<Value<'a>> {
        self.spend(Resource::Nodes, 1, self.span(id))?;
        if self.depth > MAX_DEPTH {
            return Err(self.fail(too_deep(self.span(id))));
        }
        self.depth += 1;
        let value = evaluate(self);
        self.depth -= 1;
        value
    }

    fn evaluate_operator(&mut self, id: ExprId) -> Fallible<Value<'a>> {
        let span = self.span(id);
        match &self.file.expressions[id].kind {
            ExprKind::Number(number) => Ok(Value::Number(*number)),
            ExprKind::Truth(truth) => Ok(Value::Truth(*truth)),
            ExprKind::Reference(reference) => self.read_reference(reference, id),
            ExprKind::Call(_, arguments) => match self.meanings[id] {
                Some(Meaning::Extreme(extreme)) => self.take_extreme(extreme, arguments, span),
                _ => self.use_definition(id, arguments),
            },
            ExprKind::Choice(parts) => self.choose(*parts, None, span),
            ExprKind::Sum(binder, body) => self.add_up(binder, *body, span),
            ExprKind::Table(_) => Err(self.fail(
                Diagnostic::at(span, "only an array takes values in braces")
                    .hint("give it a range of indices, as in `const COST[1..3] = {2, 5, 3};`"),
            )),
            ExprKind::Rate(clock) => Err(self.misplaced_rate(*clock, span)),
            ExprKind::Stopwatch(clock, rate) => self.add_stopwatch(*clock, *rate, span),
            ExprKind::Negate(a) => {
                let sides = [(Value::Number(Number::zero()), id), (self.evaluate(*a)?, *a)];
                self.arithmetic(Arithmetic::Subtract, sides, span)
            }
            ExprKind::Arithmetic(operator, a, b) => {
                let sides = [(self.evaluate(*a)?, *a), (self.evaluate(*b)?, *b)];
                self.arithmetic(*operator, sides, span)
            }
            ExprKind::Compare(comparison, a, b) => self.compare(*comparison, *a, *b, span),
            ExprKind::Not(f) => match self.evaluate(*f)? {
                Value::Truth(truth) => Ok(Value::Truth(!truth)),
                value => {
                    let f = self.as_formula(value, *f)?;
                    self.make(FormulaKind::Not(f), span)
                }
            },
            ExprKind::Junction(junction, operands) => {
                self.join(*junction, operands.iter(), span, |expander, &operand| {
                    Ok((expander.evaluate(operand)?, operand))
                })
            }
            ExprKind::Implies(f, g) => self.imply(*f, *g, span),
            ExprKind::Iff(f, g) => {
                let operands = [(self.evaluate(*f)?, *f), (self.evaluate(*g)?, *g)];
                self.equate(operands, span)
            }
            ExprKind::Quantifier(junction, binder, body) => {
                self.quantify(*junction, binder, *body, span)
            }
            ExprKind::Temporal(operator, interval, operands) => {
                self.temporal(*operator, *interval, operands, span)
            }
        }
    }

    pub fn make(&mut self, kind: FormulaKind, span: Span) -> Fallible<Value<'a>> {
        self.push_formula(kind, span).map(Value::Formula)
    }

    pub fn arithmetic(
        &mut self,
        operator: Arithmetic,
        sides: [(Value<'a>, ExprId); 2],
        span: Span,
    ) -> Fallible<Value<'a>> {
        let [(left, a), (right, b)] = sides;
        let adds = matches!(operator, Arithmetic::Add | Arithmetic::Subtract);
        let divides = matches!(operator, Arithmetic::Divide | Arithmetic::Remainder);
        let result = match (left, right) {
            (Value::Number(a), Value::Number(b)) => calculate(operator, a, b),
            (Value::Clocks(_), _) | (_, Value::Clocks(_)) if adds => {
                return self.add_clocks(operator, sides, span);
            }
            (_, Value::Number(b)) if divides && b.is_zero() => Err(NumberError::DivisionByZero),
            (_, Value::Sloped(sloped)) | (Value::Sloped(sloped), _) => {
                return self.calculate_sloped(operator, sides, sloped, span);
            }
            _ => {
                let (a, b) = (self.as_fraction(left, a)?, self.as_fraction(right, b)?);
                return self.combine(operator, a, b, span).map(Value::Fraction);
            }
        };
        result.map(Value::Number).map_err(|reason| {
            let hint = match reason {
                NumberError::DivisionByZero => format!("the divisor `{}` is 0", self.quote(b)),
                NumberError::TooLarge => "choose another unit".to_owned(),
            };
            self.fail_in_case(Diagnostic::at(span, reason.to_string()).hint(hint))
        })
    }

    /// Joins operands, leaving out the neutral ones and all after one that decides.
    fn join<T>(
        &mut self,
        junction: Junction,
        operands: impl Iterator<Item = T>,
        span: Span,
        mut evaluate: impl FnMut(&mut Self, T) -> Fallible<(Value<'a>, ExprId)>,
    ) -> Fallible<Value<'a>> {
        let deciding = junction == Junction::Or;
        let mut kept = Vec::new();
        for operand in operands {
            let (value, id) = evaluate(self, operand)?;
            match value {
                Value::Truth(truth) if truth != deciding => continue,
                // Earlier operands stay, since an undefined one keeps an edge from firing.
                Value::Truth(_) if kept.is_empty() => return Ok(value),
                _ => {}
            }
            let formula = self.as_formula(value, id)?;
            kept.push(formula);
            if self.nodes.formulas[formula].known == Some(deciding) {
                break;
            }
        }
        let is_case = |f: FormulaId| {
            matches!(self.system.formulas[f].kind, FormulaKind::Labelled(Label::Case { .. }, _))
        };
        match (kept.as_slice(), junction) {
            ([], _) => Ok(Value::Truth(!deciding)),
            (&[only], _) if !is_case(only) => Ok(Value::Formula(only)),
            (_, Junction::And) => self.make(FormulaKind::And(kept), span),
            (_, Junction::Or) => self.make(FormulaKind::Or(kept), span),
        }
    }

    fn quantify(
        &mut self,
        junction: Junction,
        binder: &'a Binder,
        body: ExprId,
        span: Span,
    ) -> Fallible<Value<'a>> {
        let (low, high) = self.range(binder.range)?;
        self.spend(Resource::Nodes, (high - low + 1).max(0) as usize, binder.range.span)?;
        let mut first = true;
        self.join(junction, low..=high, span, |expander, value| {
            let name = binder.name.text.as_str();
            expander.frame.bindings.push((name, Value::Number(i128::from(value).into())));
            let case = expander.evaluate(body);
            expander.frame.bindings.pop();
            let case = case?;
            if matches!(case, Value::Truth(truth) if first || truth == (junction == Junction::And))
            {
                return Ok((case, body));
            }
            first = false;
            let formula = expander.as_formula(case, body)?;
            let label = Label::Case { name: name.to_owned(), value };
            Ok((expander.make(FormulaKind::Labelled(label, formula), expander.span(body))?, body))
        })
    }

    fn imply(&mut self, f: ExprId, g: ExprId, span: Span) -> Fallible<Value<'a>> {
        let premise = match self.evaluate(f)? {
            Value::Truth(false) => return Ok(Value::Truth(true)),
            Value::Truth(true) => {
                return match self.evaluate(g)? {
                    truth @ Value::Truth(_) => Ok(truth),
                    value => self.as_formula(value, g).map(Value::Formula),
                };
            }
            value => self.as_formula(value, f)?,
        };
        if self.nodes.formulas[premise].known == Some(false) {
            return self.make(FormulaKind::Not(premise), span);
        }
        let earlier = self.stopwatches.len();
        let conclusion = self.evaluate(g)?;
        if self.restrict_stopwatches(earlier, premise, span)? && conclusion == Value::Truth(true) {
            return Ok(conclusion);
        }
        let conclusion = self.as_formula(conclusion, g)?;
        self.make(FormulaKind::Implies(premise, conclusion), span)
    }

    pub fn equate(
        &mut self,
        operands: [(Value<'a>, ExprId); 2],
        span: Span,
    ) -> Fallible<Value<'a>> {
        if let [(Value::Truth(a), _), (Value::Truth(b), _)] = operands {
            return Ok(Value::Truth(a == b));
        }
        let [(left, f), (right, g)] = operands;
        let kind = FormulaKind::Iff(self.as_formula(left, f)?, self.as_formula(right, g)?);
        self.make(kind, span)
    }

    fn temporal(
        &mut self,
        operator: Temporal,
        interval: Option<syntax::WrittenInterval>,
        operands: &[ExprId],
        span: Span,
    ) -> Fallible<Value<'a>> {
        let unbounded = (Interval::onwards(Time::ZERO), None);
        let (interval, ends) =
            interval.map_or(Ok(unbounded), |interval| self.interval(interval))?;
        let all = operands.iter().map(|&f| self.formula(f)).collect::<Fallible<Vec<_>>>()?;
        let (f, g) = (all[0], all[all.len() - 1]);
        let kind = match operator {
            Temporal::Until(direction) => FormulaKind::Until(direction, interval, f, g),
            Temporal::Release(direction) => FormulaKind::Release(direction, interval, f, g),
            Temporal::Eventually(direction) => FormulaKind::Eventually(direction, interval, f),
            Temporal::Always(direction) => FormulaKind::Always(direction, interval, f),
            Temporal::Just(direction) => FormulaKind::Just(direction, f),
            Temporal::Becomes => FormulaKind::Becomes(f, g),
            Temporal::Rises => FormulaKind::Rises(f),
            Temporal::Falls => FormulaKind::Falls(f),
            Temporal::Initially => FormulaKind::Initially(f),
        };
        let formula = self.push_formula(kind, span)?;
        self.variation.intervals.extend(ends.map(|ends| (formula, ends)));
        Ok(Value::Formula(formula))
    }

    pub fn use_definition(&mut self, id: ExprId, arguments: &[ExprId]) -> Fallible<Value<'a>> {
        let Some(Meaning::Definition(position)) = self.meanings[id] else { return Err(Failed) };
        let definition = &self.file.definitions[position];
        let span = self.span(id);
        let values = arguments.iter().map(|&a| self.evaluate(a)).collect::<Fallible<Vec<_>>>()?;
        let key = (position, values, [self.in_edge, self.slopes.are_ignored]);
        let value = match self.expanded.get(&key) {
            Some(&value) => value,
            None => {
                let names = definition.parameters.iter().map(|name| name.text.as_str());
                let frame = Frame {
                    bindings: names.zip(key.1.iter().copied()).collect(),
                    instance: None,
                    used_at: self.frame.used_at.or(Some(span)),
                };
                let outer = std::mem::replace(&mut self.frame, frame);
                let value = self.evaluate(definition.body);
                self.frame = outer;
                self.expanded.insert(key.clone(), value?);
                value?
            }
        };
        if !matches!(value, Value::Formula(_) | Value::Flag(_)) {
            return Ok(value);
        }
        let mut label = definition.name.text.clone();
        if !arguments.is_empty() {
            let shown: Vec<String> = key.1.iter().map(|&value| self.show_value(value)).collect();
            label = format!("{label}({})", shown.join(", "));
        }
        let formula = self.as_formula(value, definition.body)?;
        self.make(FormulaKind::Labelled(Label::Definition(label), formula), span)
    }
}
