//! Types, with their sizes and ranges worked out.

use std::rc::Rc;
use std::sync::Arc;

use super::Lowerer;
use super::arithmetic::{Bounds, WORD};
use super::limits::Resource;
use super::scope::Entity;
use crate::readers::uppaal::syntax::{
    Base, Declarator, Dimension, ExprKind, MAX_VALUES, TypeName, too_deep,
};
use crate::source::{Diagnosed, Diagnostic, Span, grouped};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Type {
    /// `int` with no range. It has 16 bits, but as a constant 32.
    Integer,
    /// A scalar set is a range from 0.
    Range(i64, i64),
    Boolean,
    Clock,
    Channel {
        urgent: bool,
        broadcast: bool,
    },
    /// It is no part of the state, so its value is known only if it never changes.
    Real(RealSort),
    Void,
    Array(Rc<ArrayType>),
    Record(Rc<Record>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum RealSort {
    Double,
    HybridClock,
    Text,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct ArrayType {
    pub first: i64,
    pub length: usize,
    pub element: Type,
    measure: TypeSize,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Record {
    pub fields: Vec<(Arc<str>, Type)>,
    measure: TypeSize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct TypeSize {
    leaves: usize,
    depth: usize,
}

/// Work on a value walks its type down to each leaf, so the two limits multiply.
const MOST_DEPTH: usize = 32;

impl Type {
    pub fn array(first: i64, length: usize, element: Type) -> Type {
        let TypeSize { leaves, depth } = element.measure();
        let measure = TypeSize { leaves: leaves.saturating_mul(length), depth: depth + 1 };
        Type::Array(Rc::new(ArrayType { first, length, element, measure }))
    }

    fn record(fields: Vec<(Arc<str>, Type)>) -> Type {
        let parts = fields.iter().map(|(_, field)| field.measure());
        let leaves = parts.clone().map(|part| part.leaves).sum();
        let depth = parts.map(|part| part.depth + 1).max().unwrap_or(0);
        Type::Record(Rc::new(Record { fields, measure: TypeSize { leaves, depth } }))
    }

    fn measure(&self) -> TypeSize {
        match self {
            Type::Array(array) => array.measure,
            Type::Record(record) => record.measure,
            _ => TypeSize { leaves: 1, depth: 0 },
        }
    }

    /// The number of its leaves.
    pub fn size(&self) -> usize {
        self.measure().leaves
    }

    pub fn is_compound(&self) -> bool {
        matches!(self, Type::Array(_) | Type::Record(_))
    }

    pub fn is_real(&self) -> bool {
        matches!(self, Type::Real(_))
    }

    /// The values of an integer or a truth value.
    pub fn bounds(&self, constant: bool) -> Option<Bounds> {
        match self {
            Type::Integer if constant => Some(WORD),
            Type::Integer => Some((i16::MIN.into(), i16::MAX.into())),
            Type::Range(low, high) => Some((*low, *high)),
            Type::Boolean => Some((0, 1)),
            _ => None,
        }
    }

    /// Its elements or fields, in order.
    pub fn parts(&self) -> Vec<&Type> {
        match self {
            Type::Array(array) => vec![&array.element; array.length],
            Type::Record(record) => record.fields.iter().map(|(_, field)| field).collect(),
            _ => Vec::new(),
        }
    }

    pub fn leaves(&self) -> Vec<&Type> {
        match self {
            Type::Array(array) => array.element.leaves().repeat(array.length),
            Type::Record(_) => self.parts().into_iter().flat_map(Type::leaves).collect(),
            _ => vec![self],
        }
    }

    /// What follows a variable's name to name the leaf at this position: `[2].id`.
    pub fn path(&self, mut position: usize) -> String {
        match self {
            Type::Array(array) => {
                let size = array.element.size();
                let index = array.first + (position / size) as i64;
                format!("[{index}]{}", array.element.path(position % size))
            }
            Type::Record(record) => {
                for (name, field) in &record.fields {
                    match position.checked_sub(field.size()) {
                        Some(later) => position = later,
                        None => return format!(".{name}{}", field.path(position)),
                    }
                }
                String::new()
            }
            _ => String::new(),
        }
    }

    /// Whether a value of one can be copied to the other, ranges apart.
    pub fn is_like(&self, other: &Type) -> bool {
        self.matches(other, false)
    }

    /// Whether they also have the same indices, and keep the same of what is stored in them.
    pub fn is_used_like(&self, other: &Type) -> bool {
        self.matches(other, true)
    }

    fn matches(&self, other: &Type, in_use: bool) -> bool {
        match (self, other) {
            (Type::Array(a), Type::Array(b)) => {
                a.length == b.length
                    && (!in_use || a.first == b.first)
                    && a.element.matches(&b.element, in_use)
            }
            (Type::Record(a), Type::Record(b)) => {
                let mut pairs = a.fields.iter().zip(&b.fields);
                a.fields.len() == b.fields.len()
                    && pairs.all(|(a, b)| a.0 == b.0 && a.1.matches(&b.1, in_use))
            }
            (Type::Channel { .. }, Type::Channel { .. }) | (Type::Real(_), Type::Real(_)) => true,
            (Type::Boolean, _) | (_, Type::Boolean) if in_use => self == other,
            _ => self == other || self.bounds(false).and(other.bounds(false)).is_some(),
        }
    }

    pub fn describe(&self) -> String {
        match self {
            Type::Integer | Type::Range(..) => "an integer".to_owned(),
            Type::Boolean => "a truth value".to_owned(),
            Type::Clock => "a clock".to_owned(),
            Type::Channel { .. } => "a channel".to_owned(),
            Type::Real(RealSort::Double) => "a floating-point value".to_owned(),
            Type::Real(RealSort::HybridClock) => "a hybrid clock".to_owned(),
            Type::Real(RealSort::Text) => "a string".to_owned(),
            Type::Void => "no value".to_owned(),
            Type::Array(array) => {
                format!("an array of {}, each {}", array.length, array.element.describe())
            }
            Type::Record(record) => {
                format!(
                    "a struct with {}",
                    crate::source::listed(record.fields.iter().map(|it| &*it.0))
                )
            }
        }
    }
}

impl Lowerer<'_> {
    pub(super) fn resolve(&mut self, name: &TypeName) -> Diagnosed<Type> {
        let base = self.unqualified(name)?;
        if !name.urgent && !name.broadcast {
            return Ok(base);
        }
        qualified(&base, name).ok_or_else(|| {
            Diagnostic::at(name.span, "only `chan` can be urgent or broadcast")
                .hint("write `urgent chan` or `broadcast chan`")
        })
    }

    fn unqualified(&mut self, name: &TypeName) -> Diagnosed<Type> {
        Ok(match &name.base {
            Base::Integer(None) => Type::Integer,
            Base::Integer(Some(ends)) => {
                range(self.constant(&ends.0)?, self.constant(&ends.1)?, name.span)?
            }
            Base::Scalar(size) => range(0, self.constant(size)? - 1, name.span)?,
            Base::Boolean => Type::Boolean,
            Base::Clock => Type::Clock,
            Base::Channel => Type::Channel { urgent: false, broadcast: false },
            Base::Double => Type::Real(RealSort::Double),
            Base::HybridClock => Type::Real(RealSort::HybridClock),
            Base::Void => Type::Void,
            Base::Record(groups) => {
                let mut fields = Vec::new();
                for (of, names) in groups.iter() {
                    self.spend(Resource::Nodes, names.len(), of.span)?;
                    let base = self.resolve(of)?;
                    for field in names {
                        fields.push((field.name.text.clone(), self.dimensioned(&base, field)?));
                    }
                }
                self.within_limits(Type::record(fields), name.span)?
            }
            Base::Named(named) => match self.look_up(named)? {
                Entity::Type(found, _) => found,
                _ => {
                    let error =
                        Diagnostic::at(named.span, format!("`{}` is not a type", named.text));
                    return Err(error.hint("write a range of integers as `int[0,3]`"));
                }
            },
        })
    }

    /// The type of one name in a declaration.
    pub(super) fn dimensioned(&mut self, base: &Type, declarator: &Declarator) -> Diagnosed<Type> {
        let span = declarator.name.span;
        if *base == Type::Void {
            return Err(
                Diagnostic::at(span, "only a function can be `void`").hint("give it a type")
            );
        }
        let mut whole = base.clone();
        for dimension in declarator.dimensions.iter().rev() {
            let (first, last) = match dimension {
                Dimension::Indices(indices) => self.values_of(indices)?,
                Dimension::Size(size) => match &size.kind {
                    ExprKind::Name(name)
                        if matches!(self.scopes.find(&name.text), Some(Entity::Type(..))) =>
                    {
                        self.values_of(&TypeName::plain(Base::Named(name.clone()), name.span))?
                    }
                    _ => (0, self.constant(size)? - 1),
                },
            };
            if last < first {
                let error =
                    Diagnostic::at(span, format!("this array would have {} elements", last + 1));
                return Err(error.hint("an array has at least one"));
            }
            whole =
                self.within_limits(Type::array(first, (last - first + 1) as usize, whole), span)?;
        }
        Ok(whole)
    }

    /// The least and greatest value of a type that is gone through.
    pub(super) fn values_of(&mut self, name: &TypeName) -> Diagnosed<Bounds> {
        self.resolve(name)?.bounds(false).ok_or_else(|| {
            Diagnostic::at(name.span, "this type must be a range or a scalar set")
                .hint("write one such as `int[0,3]`")
        })
    }

    fn within_limits(&mut self, compound: Type, span: Span) -> Diagnosed<Type> {
        self.spend(Resource::Nodes, 1, span)?;
        match compound.measure() {
            TypeSize { depth, .. } if depth > MOST_DEPTH => Err(too_deep(span, MOST_DEPTH)),
            TypeSize { leaves, .. } if leaves > MAX_VALUES => {
                let message = format!("this passes the limit of {} values", grouped(MAX_VALUES));
                Err(Diagnostic::at(span, message).hint("make the array smaller"))
            }
            _ => Ok(compound),
        }
    }
}

/// A channel, or an array of them, with the words that stand before `name`.
fn qualified(base: &Type, name: &TypeName) -> Option<Type> {
    match base {
        &Type::Channel { urgent, broadcast } => Some(Type::Channel {
            urgent: urgent || name.urgent,
            broadcast: broadcast || name.broadcast,
        }),
        Type::Array(it) => Some(Type::array(it.first, it.length, qualified(&it.element, name)?)),
        _ => None,
    }
}

fn range(low: i64, high: i64, span: Span) -> Diagnosed<Type> {
    if low > high {
        let error = Diagnostic::at(span, format!("the range from {low} to {high} is empty"));
        return Err(error.hint("write the least value first"));
    }
    Ok(Type::Range(low, high))
}
