//! The first values of a declaration's leaves, in their order.

use super::Lowerer;
use super::expressions::Value;
use super::limits::Resource;
use super::numbers::Number;
use super::reals::Real;
use super::slopes::Sloped;
use super::types::{Record, Type};
use crate::readers::uppaal::syntax::{Declarator, Initialiser};
use crate::source::{Diagnosed, Diagnostic, Span, listed, suggest};

/// The value of one leaf.
#[derive(Clone)]
pub(super) enum Leaf {
    Number(Number),
    Sloped(Sloped),
    Real(Real),
}

/// Each value with where it is written. `None` if none is given.
pub(super) type Initial = Option<Vec<(Leaf, Span)>>;

impl Leaf {
    /// What a leaf that is given no value holds: `integer`, or 0.0.
    pub fn zero(of: &Type, integer: Number) -> Leaf {
        if of.is_real() { Leaf::Real(Real::constant(0.0)) } else { Leaf::Number(integer) }
    }

    pub fn known(&self) -> Option<i64> {
        if let Leaf::Number(number) = self { number.known() } else { None }
    }
}

impl From<Sloped> for Leaf {
    fn from(it: Sloped) -> Leaf {
        if it.slopes.is_empty() { Leaf::Number(it.base) } else { Leaf::Sloped(it) }
    }
}

impl From<Leaf> for Value {
    fn from(leaf: Leaf) -> Value {
        match leaf {
            Leaf::Number(number) => Value::Number(number),
            Leaf::Sloped(sloped) => Value::Sloped(sloped),
            Leaf::Real(real) => Value::Real(real),
        }
    }
}

impl Lowerer<'_> {
    /// The integer, or what is performed to get a value that is none.
    pub(super) fn number_of(&mut self, leaf: Leaf, span: Span) -> Diagnosed<Number> {
        match leaf {
            Leaf::Number(number) => Ok(number),
            Leaf::Sloped(sloped) => self.without_slopes(sloped, span),
            Leaf::Real(real) => Ok(self.effects(&real)),
        }
    }

    pub(super) fn initial(
        &mut self,
        declarator: &Declarator,
        of: &Type,
        steps: &mut Vec<Number>,
    ) -> Diagnosed<Initial> {
        let Some(initialiser) = &declarator.initialiser else { return Ok(None) };
        let mut values = Vec::with_capacity(of.size());
        self.flatten(initialiser, of, steps, &mut values)?;
        Ok(Some(values))
    }

    fn flatten(
        &mut self,
        initialiser: &Initialiser,
        of: &Type,
        steps: &mut Vec<Number>,
        values: &mut Vec<(Leaf, Span)>,
    ) -> Diagnosed<()> {
        let (value, span) = match (initialiser, of) {
            (&Initialiser::Number(value, span), _) => (Value::Number(Number::Known(value)), span),
            (Initialiser::Value(expr), _) => (self.operand_for(expr, of)?, expr.span),
            (Initialiser::List(given, span), Type::Array(array)) if given.len() <= array.length => {
                given.iter().try_for_each(|it| self.flatten(it, &array.element, steps, values))?;
                let missing = array.length - given.len();
                self.spend(Resource::Nodes, missing * array.element.size(), *span)?;
                for _ in 0..missing {
                    let leaves = array.element.leaves().into_iter();
                    values.extend(leaves.map(|leaf| (Leaf::zero(leaf, Number::Known(0)), *span)));
                }
                return Ok(());
            }
            (Initialiser::List(given, span), Type::Record(record))
                if given.len() == record.fields.len() =>
            {
                let mut fields = by_field(given, record, *span)?.into_iter().zip(&record.fields);
                return fields.try_for_each(|(it, (_, of))| self.flatten(it, of, steps, values));
            }
            (Initialiser::List(given, span), _) => {
                let message =
                    format!("this list of {} does not fit {}", given.len(), of.describe());
                return Err(
                    Diagnostic::at(*span, message).hint("give one value for each element or field")
                );
            }
            (Initialiser::Named(field), _) => {
                return Err(Diagnostic::at(field.0.span, "an array has no fields")
                    .hint("list its values with no names"));
            }
        };
        let leaves = self.leaf_values(value, of, span, steps)?;
        values.extend(leaves.into_iter().map(|leaf| (leaf, span)));
        Ok(())
    }
}

/// Puts a struct's values in the order of its fields. One with no name is for the next field.
fn by_field<'a>(
    given: &'a [Initialiser],
    record: &Record,
    span: Span,
) -> Diagnosed<Vec<&'a Initialiser>> {
    let names = record.fields.iter().map(|(name, _)| &**name);
    let (mut values, mut next) = (vec![None; given.len()], 0);
    for mut value in given {
        if let Initialiser::Named(field) = value {
            let (name, known) = (&*field.0.text, names.clone());
            next = names.clone().position(|it| it == name).ok_or_else(|| {
                Diagnostic::at(field.0.span, format!("this struct has no field `{name}`"))
                    .suggest(suggest(name, known.clone()), format!("it has {}", listed(known)))
            })?;
            value = &field.1;
        }
        if let Some(slot) = values.get_mut(next) {
            *slot = Some(value);
        }
        next += 1;
    }
    // There are as many values as fields, so one that is misplaced leaves a field with none.
    let filled = values.into_iter().zip(names).map(|(value, name)| {
        value.ok_or_else(|| {
            Diagnostic::at(span, format!("this list gives no value to the field `{name}`"))
                .hint("give one value for each field")
        })
    });
    filled.collect()
}
