//! The types of expressions that are not written out, such as the side that `?:` never takes.

use super::Lowerer;
use super::doubles::Routine;
use super::scope::Entity;
use super::types::{RealSort, Type};
use crate::readers::uppaal::syntax::{Base, Expr, ExprKind};

impl Lowerer<'_> {
    /// Whether an expression is a `double`.
    pub(super) fn is_real(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Double(_) => true,
            ExprKind::Binary(_, a, b) | ExprKind::Choice(_, a, b) => {
                self.is_real(a) || self.is_real(b)
            }
            ExprKind::Negated(a) | ExprKind::Assign(_, a, _) | ExprKind::Quantified(None, _, a) => {
                self.is_real(a)
            }
            _ => self.declared(expr).is_some_and(|of| of.is_real()),
        }
    }

    /// The type of a name, an element, a field or a call, as far as declarations tell it.
    fn declared(&self, expr: &Expr) -> Option<Type> {
        let double = Type::Real(RealSort::Double);
        match &expr.kind {
            ExprKind::Name(name) => match self.scopes.find(&name.text)? {
                Entity::Place(place) => Some(place.of.clone()),
                Entity::Mathematical(name) => {
                    (!Routine::named(name, 1).is_some_and(Routine::gives_integer)).then_some(double)
                }
                Entity::Function(function, scope) => match &function.result.base {
                    Base::Named(name) => match self.scopes.find_from(*scope, &name.text)? {
                        Entity::Type(of, _) => Some(of.clone()),
                        _ => None,
                    },
                    base => matches!(base, Base::Double).then_some(double),
                },
                _ => None,
            },
            ExprKind::Call(callee, _) | ExprKind::Choice(_, callee, _) => self.declared(callee),
            ExprKind::Index(whole, _) => match self.declared(whole)? {
                Type::Array(array) => Some(array.element.clone()),
                _ => None,
            },
            ExprKind::Field(whole, name) => match self.declared(whole) {
                Some(Type::Record(record)) => {
                    record.fields.iter().find(|it| it.0 == name.text).map(|it| it.1.clone())
                }
                // In a query it may be a process's own.
                _ => self.processes.values().find_map(|&(_, frame)| {
                    match self.scopes.member(frame, &name.text)? {
                        Entity::Place(place) if self.in_query => Some(place.of.clone()),
                        _ => None,
                    }
                }),
            },
            _ => None,
        }
    }
}
