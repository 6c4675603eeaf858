//! The demands that a context makes of a value, and what is said when they are not met.

use super::expander::Expander;
use super::limits::MAX_INTEGER;
use super::numbers::Number;
use super::value::{ClockSum, Fraction, Value};
use crate::model::{Comparison, Element, FormulaId, FormulaKind, Label, TermKind};
use crate::readers::tam::errors::{Failed, Fallible};
use crate::readers::tam::resolve::EnumerationId;
use crate::readers::tam::syntax::ExprId;
use crate::readers::variation::Misuse;
use crate::source::{Diagnostic, listed};

impl<'a> Expander<'a> {
    pub fn formula(&mut self, id: ExprId) -> Fallible<FormulaId> {
        let value = self.evaluate(id)?;
        self.as_formula(value, id)
    }

    pub fn as_formula(&mut self, value: Value<'a>, id: ExprId) -> Fallible<FormulaId> {
        let span = self.span(id);
        if let Value::Literal(name) = value
            && let Some(channel) = self.find_channel(name)
        {
            return self.push_formula(FormulaKind::Sent(Element::Fixed(channel)), span);
        }
        let kind = match value {
            Value::Formula(formula) => return Ok(formula),
            Value::Truth(truth) => FormulaKind::Constant(truth),
            Value::Flag(term) => {
                let is_set = FormulaKind::Compare(Comparison::Equal, term, self.whole(1, span)?);
                // Nothing else tells that the entries of a table are truth values.
                match self.system.terms[term].kind {
                    TermKind::Table { .. } => {
                        let label = Label::Definition(self.system.show_term(term));
                        FormulaKind::Labelled(label, self.push_formula(is_set, span)?)
                    }
                    _ => is_set,
                }
            }
            Value::Literal("deadlock") => FormulaKind::Deadlock,
            _ => {
                let text = self.quote(id);
                let hint = match value {
                    Value::Named(_, enumeration) => {
                        let first = &self.names.enumerations[enumeration].values[0];
                        format!("compare it, as in `{text} == {first}`")
                    }
                    Value::Literal(_) => format!("compare with it, as in `mode == {text}`"),
                    _ => format!("compare it, as in `{text} > 0`"),
                };
                return Err(self.mismatch(value, id, "a condition", hint));
            }
        };
        self.push_formula(kind, span)
    }

    pub fn as_fraction(&mut self, value: Value<'a>, id: ExprId) -> Fallible<Fraction> {
        let hint = match value {
            Value::Fraction(fraction) => return Ok(fraction),
            Value::Number(number) => return self.constant_fraction(number, self.span(id)),
            Value::Clocks(_) => {
                "a clock, or the difference of two, can only be compared, as in `x - y <= n + 1`"
            }
            Value::Literal(_) | Value::Named(..) => "named values have no order and no arithmetic",
            _ => "conditions are not 0 and 1; write `if c then 1 else 0`",
        };
        Err(self.mismatch(value, id, "a number", hint))
    }

    /// `role` says what the constant is for: "an end of a range".
    pub fn constant(&mut self, id: ExprId, role: &str) -> Fallible<Number> {
        let value = self.evaluate(id)?;
        self.as_constant(value, id, role)
    }

    pub fn as_constant(&mut self, value: Value, id: ExprId, role: &str) -> Fallible<Number> {
        match value {
            Value::Number(number) => Ok(number),
            value @ (Value::Fraction(_) | Value::Clocks(_)) => {
                let hint = format!("{role} is made of numbers and of names declared with `const`");
                Err(self.mismatch(value, id, "a constant", hint))
            }
            value => {
                let hint = format!("{role} is a number; `define` gives a name to anything else");
                Err(self.mismatch(value, id, "a number", hint))
            }
        }
    }

    pub fn as_integer(&mut self, number: Number, id: ExprId) -> Fallible<i64> {
        let error = if !number.is_integer() {
            let message = format!("expected a whole number, but this is {number}");
            Diagnostic::at(self.span(id), message)
                .hint("division is exact; to round down, write `(a - a % b) / b`")
        } else if number.numer().abs() > MAX_INTEGER {
            Diagnostic::at(self.span(id), format!("{number} passes the limit of 2^60 for integers"))
                .hint("use a smaller range")
        } else {
            return Ok(number.to_integer() as i64);
        };
        Err(self.fail_in_case(error))
    }

    pub fn mismatch(
        &mut self,
        value: Value,
        id: ExprId,
        expected: &str,
        hint: impl Into<String>,
    ) -> Failed {
        let found = match value {
            Value::Sloped(sloped) => return self.refuse(sloped, Misuse::NotTime, self.span(id)),
            Value::Number(_) => "a number".to_owned(),
            Value::Fraction(_) => "a number that changes over time".to_owned(),
            Value::Truth(_) | Value::Flag(_) | Value::Formula(_) => "true or false".to_owned(),
            Value::Literal(_) => "a named value".to_owned(),
            Value::Named(_, enumeration) => format!("one of {}", self.list_values(enumeration)),
            Value::Clocks(sum) if sum.as_clock().is_some() => "a clock".to_owned(),
            Value::Clocks(_) => "computed from clocks".to_owned(),
        };
        let message = format!("expected {expected}, but `{}` is {found}", self.quote(id));
        self.fail(Diagnostic::at(self.span(id), message).hint(hint))
    }

    pub fn list_values(&self, enumeration: EnumerationId) -> String {
        listed(self.names.enumerations[enumeration].values.iter().map(String::as_str))
    }

    /// An argument of a definition, as its label shows it.
    pub fn show_value(&self, value: Value) -> String {
        const ROOM: usize = 40;
        let term = |term| self.system.show_term_within(term, ROOM);
        match value {
            Value::Number(number) => number.to_string(),
            Value::Fraction(fraction) if self.value_of(fraction.bottom) == Some(1) => {
                term(fraction.top)
            }
            Value::Fraction(Fraction { top, bottom }) => {
                format!("({}) / ({})", term(top), term(bottom))
            }
            Value::Sloped(id) => self.show_sloped(id),
            Value::Truth(truth) => truth.to_string(),
            Value::Flag(variable) | Value::Named(variable, _) => term(variable),
            Value::Formula(formula) => {
                crate::source::abbreviate(&self.system.show_within(formula, ROOM), 2 * ROOM)
            }
            Value::Literal(name) => name.to_owned(),
            Value::Clocks(ClockSum { plus, minus, offset }) => {
                let name = |clock| self.system.clocks[clock].name.clone();
                let minus = minus.map(|clock| format!(" - {}", name(clock)));
                let offset =
                    (!offset.is_zero()).then(|| format!(" + {}", self.show_value(offset.into())));
                [plus.map(name), minus, offset].into_iter().flatten().collect()
            }
        }
    }
}
