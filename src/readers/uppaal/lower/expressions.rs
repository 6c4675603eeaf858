//! Expressions, each read as what its place in the text needs.

use super::Lowerer;
use super::clocks::Linear;
use super::conditions::{Timed, Truth, untimed};
use super::gaps::Gap;
use super::limits::Resource;
use super::numbers::Number;
use super::places::{Place, mismatch};
use super::reals::Real;
use super::scope::Entity;
use super::slopes::Sloped;
use super::types::Type;
use crate::model::{FormulaKind, Label};
use crate::readers::uppaal::syntax::{Binder, Expr, ExprKind, Junction};
use crate::readers::variation::Misuse;
use crate::source::{Diagnosed, Diagnostic, Span};

#[derive(Clone, Debug)]
pub(super) enum Value {
    Number(Number),
    /// An integer that depends on the parameters of a region.
    Sloped(Sloped),
    Truth(Truth),
    Place(Place),
    Clocks(Linear),
    Real(Real),
    /// What a function with no result performs.
    Void(Number),
}

impl Value {
    pub fn kind(&self) -> Type {
        match self {
            Value::Number(_) | Value::Sloped(_) => Type::Integer,
            Value::Truth(_) => Type::Boolean,
            Value::Place(place) => place.of.clone(),
            Value::Clocks(_) => Type::Clock,
            Value::Real(real) => Type::Real(real.sort),
            Value::Void(_) => Type::Void,
        }
    }

    pub fn into_place(self, span: Span) -> Diagnosed<Place> {
        match self {
            Value::Place(place) => Ok(place),
            other => Err(mismatch("a variable, a clock or a channel", &other.kind(), span)),
        }
    }

    /// A clock takes `5.0` as 5.
    pub fn suited_to(self, other: &Type) -> Value {
        match &self {
            Value::Real(real) if *other == Type::Clock => real.whole().map_or(self, Value::Number),
            _ => self,
        }
    }

    pub fn is_timed(&self) -> bool {
        matches!(self, Value::Truth(truth) if truth.timed() != Timed::Not)
    }
}

impl Lowerer<'_> {
    pub(super) fn value(&mut self, expr: &Expr) -> Diagnosed<Value> {
        self.nested(expr.span, |this| this.value_by_kind(expr))
    }

    fn value_by_kind(&mut self, expr: &Expr) -> Diagnosed<Value> {
        let span = expr.span;
        if let Some(member) = self.member(expr)? {
            return member.into_value(expr);
        }
        Ok(match &expr.kind {
            ExprKind::Number(value) => Value::Number(Number::Known(*value)),
            ExprKind::Double(value) => Value::Real(Real::constant(*value)),
            ExprKind::Text(text) => Value::Real(self.text(text)),
            ExprKind::Deadlock => {
                Value::Truth(self.formula(FormulaKind::Deadlock, true, Timed::Freely, span))
            }
            ExprKind::Name(name) => self.look_up(name)?.into_value(expr)?,
            ExprKind::Index(array, index) => {
                let (array, index) = (self.place(array)?, self.number(index)?);
                Value::Place(self.index(array, index, span)?)
            }
            ExprKind::Field(record, name) => Value::Place(self.place(record)?.field(name)?),
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, expr)?,
            ExprKind::Rate(_) => {
                return Err(Diagnostic::at(span, "a clock's rate cannot stand here")
                    .hint("write `x' == 0` in an invariant, joined to the rest by `&&`"));
            }
            ExprKind::Negated(operand) => {
                let operand = self.operand(operand)?;
                self.negated(operand, span)?
            }
            ExprKind::Binary(operator, a, b) => {
                let (a, b) = (self.operand(a)?, self.operand(b)?);
                self.binary(*operator, a, b, span)?
            }
            ExprKind::Compare(comparison, a, b) => self.comparison(*comparison, a, b, span)?,
            ExprKind::Choice(condition, a, b) => self.choice(condition, [a, b], false, span)?,
            ExprKind::Assign(operator, target, value) => {
                self.assign(*operator, target, value, span)?
            }
            ExprKind::Postfix(assignment, added) => self.postfix(assignment, *added, span)?,
            ExprKind::Quantified(None, binder, body) => self.total(binder, body)?,
            ExprKind::Sequence(all) => {
                let (last, earlier) = all.split_last().expect("a sequence is not empty");
                let steps =
                    earlier.iter().map(|it| self.perform(it)).collect::<Diagnosed<Vec<_>>>()?;
                let result = self.number(last)?;
                Value::Number(self.after(&steps, result))
            }
            _ => Value::Truth(self.logic(expr)?),
        })
    }

    fn logic(&mut self, expr: &Expr) -> Diagnosed<Truth> {
        let span = expr.span;
        Ok(match &expr.kind {
            ExprKind::Not(operand) => {
                let operand = self.truth(operand)?;
                self.not(operand, span)
            }
            ExprKind::Junction(junction, all) => {
                self.junction(*junction, all, span, Self::truth)?
            }
            ExprKind::Imply(premise, conclusion) => match self.truth(premise)? {
                Truth::Known(false) => Truth::Known(true),
                premise => {
                    let conclusion = self.truth(conclusion)?;
                    self.imply(premise, conclusion, span)
                }
            },
            ExprKind::Xor(a, b) => {
                let (a, b) = (self.truth(a)?, self.truth(b)?);
                let same = self.iff(a, b, span);
                self.not(same, span)
            }
            ExprKind::Quantified(Some(junction), binder, body) => {
                self.quantify(*junction, binder, span, |this| this.truth(body))?
            }
            _ => self.truth(expr)?,
        })
    }

    /// Stops at an operand that decides, as a run would.
    pub(super) fn junction<T>(
        &mut self,
        junction: Junction,
        operands: impl IntoIterator<Item = T>,
        span: Span,
        mut lower: impl FnMut(&mut Self, T) -> Diagnosed<Truth>,
    ) -> Diagnosed<Truth> {
        let mut all = Vec::new();
        for operand in operands {
            all.push(lower(self, operand)?);
            if all[all.len() - 1].decides(junction) {
                break;
            }
        }
        Ok(self.join(junction, &all, span))
    }

    pub(super) fn quantify(
        &mut self,
        junction: Junction,
        binder: &Binder,
        span: Span,
        mut body: impl FnMut(&mut Self) -> Diagnosed<Truth>,
    ) -> Diagnosed<Truth> {
        let values = self.cases(binder)?;
        self.junction(junction, values, span, |this, value| {
            let case = this.with_value(&binder.name, value, &mut body)?;
            Ok(this.labelled(
                case,
                || Label::Case { name: binder.name.text.to_string(), value },
                span,
            ))
        })
    }

    /// The values that a binder goes through.
    pub(super) fn cases(&mut self, binder: &Binder) -> Diagnosed<std::ops::RangeInclusive<i64>> {
        let (low, high) = self.values_of(&binder.of)?;
        let count = (high - low + 1) as usize;
        self.spend(Resource::Nodes, count, binder.name.span)?;
        self.spend(
            Resource::Names,
            count.saturating_mul(binder.name.text.len()),
            binder.name.span,
        )?;
        Ok(low..=high)
    }

    fn total(&mut self, binder: &Binder, body: &Expr) -> Diagnosed<Value> {
        let cases = self.cases(binder)?;
        let parts =
            cases.map(|value| self.with_value(&binder.name, value, |this| this.operand(body)));
        let parts = parts.collect::<Diagnosed<Vec<Value>>>()?;
        if parts.iter().any(|part| matches!(part, Value::Real(_))) {
            return self.unknown(Gap::Function("sum"), parts, body.span);
        } else if parts.iter().any(|part| matches!(part, Value::Clocks(_))) {
            return self.unknown(Gap::Clocks, parts, body.span);
        }
        let parts = parts.into_iter().map(|part| self.as_sloped(part, body.span));
        let parts = parts.collect::<Diagnosed<Vec<Sloped>>>()?;
        self.map_linearly(&parts, |this, parts| Ok(this.sum(parts))).map(Value::from)
    }

    /// The value of an expression, with a leaf read.
    pub(super) fn operand(&mut self, expr: &Expr) -> Diagnosed<Value> {
        let value = self.value(expr)?;
        self.as_operand(value, expr)
    }

    /// The same for a `value` that `expr` has already given.
    pub(super) fn as_operand(&mut self, value: Value, expr: &Expr) -> Diagnosed<Value> {
        Ok(match self.load(value, expr.span)? {
            Value::Number(number) => Value::Number(self.written(number, expr)),
            Value::Sloped(it) => Value::Sloped(Sloped { base: self.written(it.base, expr), ..it }),
            other => other,
        })
    }

    /// The same where it is given to, or compared with, this type.
    pub(super) fn operand_for(&mut self, expr: &Expr, other: &Type) -> Diagnosed<Value> {
        Ok(self.operand(expr)?.suited_to(other))
    }

    pub(super) fn load(&mut self, value: Value, span: Span) -> Diagnosed<Value> {
        let Value::Place(place) = &value else { return Ok(value) };
        Ok(match place.of {
            Type::Clock => {
                self.clock_reads += 1;
                Value::Clocks(Linear::of(self.clock(place, span)?, place.is_inert()))
            }
            Type::Real(sort) => Value::Real(self.read_real(place, sort)),
            Type::Integer | Type::Range(..) | Type::Boolean => {
                self.read_sloped(place, span)?.into()
            }
            _ => value,
        })
    }

    pub(super) fn as_number(&mut self, value: Value, span: Span) -> Diagnosed<Number> {
        let number = self.as_sloped(value, span)?;
        self.without_slopes(number, span)
    }

    pub(super) fn as_sloped(&mut self, value: Value, span: Span) -> Diagnosed<Sloped> {
        match self.load(value, span)? {
            Value::Number(number) => Ok(number.into()),
            Value::Sloped(sloped) => Ok(sloped),
            Value::Truth(truth) => self.indicator(truth, span).map(Sloped::from),
            Value::Real(real) => self.real_as_number(&real, "an integer", span).map(Sloped::from),
            other => Err(mismatch("an integer", &other.kind(), span)),
        }
    }

    pub(super) fn as_truth(&mut self, value: Value, expr: &Expr) -> Diagnosed<Truth> {
        let truth = match self.load(value, expr.span)? {
            // `P(2).cs` says more than the `P(i).cs` of the file.
            Value::Truth(truth) if matches!(expr.kind, ExprKind::Field(..)) => return Ok(truth),
            Value::Truth(truth) => truth,
            Value::Number(number) => self.is_nonzero(number, expr.span),
            Value::Real(real) => {
                let number = self.real_as_number(&real, "a condition", expr.span)?;
                self.is_nonzero(number, expr.span)
            }
            Value::Sloped(it) => return Err(self.refuse(&it, Misuse::NotTime, expr.span)),
            other => return Err(mismatch("a condition", &other.kind(), expr.span)),
        };
        Ok(self.labelled(truth, || Label::Written(expr.words().to_string()), expr.span))
    }

    pub(super) fn number(&mut self, expr: &Expr) -> Diagnosed<Number> {
        let value = self.operand(expr)?;
        self.as_number(value, expr.span)
    }

    pub(super) fn truth(&mut self, expr: &Expr) -> Diagnosed<Truth> {
        let value = self.operand(expr)?;
        self.as_truth(value, expr)
    }

    /// A condition that reads no clock.
    pub(super) fn test(&mut self, expr: &Expr) -> Diagnosed<Truth> {
        untimed(self.truth(expr)?, expr.span)
    }

    pub(super) fn place(&mut self, expr: &Expr) -> Diagnosed<Place> {
        self.value(expr)?.into_place(expr.span)
    }
}

impl Entity<'_> {
    fn into_value(self, expr: &Expr) -> Diagnosed<Value> {
        let (what, hint) = match self {
            Entity::Place(place) => return Ok(Value::Place(place)),
            Entity::Location(truth) => return Ok(Value::Truth(truth)),
            Entity::Chart => ("a live sequence chart", "such charts are not supported"),
            Entity::Type(..) => ("a type", "declare a variable of it"),
            Entity::Template(..) | Entity::Instance(..) => (
                "a process",
                "a query can name its locations and variables, as in `P.idle` or `P(1).x`",
            ),
            _ => ("a function", "call it with `(...)`"),
        };
        Err(Diagnostic::at(expr.span, format!("`{}` is {what}, not a value", expr.words()))
            .hint(hint))
    }
}
