//! What can be assigned or passed by reference although it is no plain variable: `c ? a : b`,
//! and the target of another assignment.

use std::mem::discriminant;

use super::Lowerer;
use super::conditions::{Timed, Truth};
use super::expressions::Value;
use super::numbers::Number;
use super::places::{LeafCell, Place};
use crate::model::TermKind;
use crate::readers::uppaal::syntax::{Expr, ExprKind, Operator};
use crate::source::{Diagnosed, Span};

impl Lowerer<'_> {
    /// The value of an expression, as a place if it can be one.
    pub(super) fn target(&mut self, expr: &Expr) -> Diagnosed<Value> {
        if !is_derived(expr) {
            return self.value(expr);
        }
        let span = expr.span;
        let inner = |this: &mut Self, it: &Expr| this.target(it)?.into_place(it.span);
        self.nested(span, |this| match &expr.kind {
            ExprKind::Choice(test, then, otherwise) => {
                this.choice(test, [then, otherwise], true, span)
            }
            ExprKind::Index(array, index) => {
                let (array, index) = (inner(this, array)?, this.number(index)?);
                this.index(array, index, span).map(Value::Place)
            }
            ExprKind::Field(record, name) => inner(this, record)?.field(name).map(Value::Place),
            ExprKind::Assign(operator, target, source) => {
                let (place, mut steps) = (inner(this, target)?, Vec::new());
                let mut place = this.pin(place, &mut steps);
                let value = this.assign_to(place.clone(), *operator, [target, source], span)?;
                steps.push(this.discard(value, span)?);
                place.prelude = steps;
                Ok(Value::Place(place))
            }
            _ => this.value(expr),
        })
    }

    /// `test ? then : otherwise` as one place, if it can be one and is worth being one.
    pub(super) fn either(
        &mut self,
        test: Truth,
        [then, otherwise]: [&Place; 2],
        is_target: bool,
        span: Span,
    ) -> Diagnosed<Option<Place>> {
        let are_fixed = then.fixed_cells().is_some() && otherwise.fixed_cells().is_some();
        let is_cheap =
            are_fixed && discriminant(&then.sample()) == discriminant(&otherwise.sample());
        let has_no_value = matches!(then.sample(), LeafCell::Clock(_) | LeafCell::Channel(_));
        let can_be = then.of.is_used_like(&otherwise.of) && !then.read_only && !otherwise.read_only;
        if !can_be || test.timed() != Timed::Not || !(is_cheap || is_target || has_no_value) {
            return Ok(None);
        }
        let mut cells = self.candidates(otherwise, span)?;
        let choice = if are_fixed {
            self.indicator(test, span)?
        } else {
            let earlier = (cells.len() / then.of.size()) as i64;
            let [then, otherwise] = [(then, earlier), (otherwise, 0)].map(|(place, earlier)| {
                let (choice, first) = self.choice_in(place);
                self.operate(Operator::ADD, choice, Number::Known(earlier - first))
            });
            self.choose(test, then, otherwise, span)
        };
        cells.extend(self.candidates(then, span)?);
        Ok(Some(then.among(cells, choice, 0)))
    }

    pub(super) fn read_mixed(&mut self, leaf: &Place, span: Span) -> Diagnosed<Number> {
        let mut steps = Vec::new();
        let (is_local, [local, global]) = self.unmixed(leaf, span, &mut steps)?;
        let (local, global) = (self.read(&local, span)?, self.read(&global, span)?);
        let value = self.choose(is_local, local, global, span);
        Ok(self.after(&steps, value))
    }

    pub(super) fn store_mixed(
        &mut self,
        leaf: &Place,
        value: Number,
        span: Span,
    ) -> Diagnosed<Number> {
        let mut steps = Vec::new();
        let (is_local, [local, global]) = self.unmixed(leaf, span, &mut steps)?;
        let value = self.save(value, "value", &mut steps);
        let (local, global) = (self.store(&local, value, span)?, self.store(&global, value, span)?);
        let stored = self.choose(is_local, local, global, span);
        Ok(self.after(&steps, stored))
    }

    /// Whether a mixed leaf is a function's own, and the place that it is if so and if not.
    fn unmixed(
        &mut self,
        leaf: &Place,
        span: Span,
        steps: &mut Vec<Number>,
    ) -> Diagnosed<(Truth, [Place; 2])> {
        let is_local = |cell: &LeafCell| matches!(cell, LeafCell::Local(_));
        let (cells, (choice, first)) = (self.candidates(leaf, span)?, self.choice_in(leaf));
        let choice = self.save(choice, "index", steps);
        let sides = [true, false].map(|wanted| {
            let fits = |cell: &&LeafCell| is_local(cell) == wanted;
            // It fills the positions at which this side is not used.
            let filler = cells.iter().find(fits).unwrap_or(&LeafCell::Ignored);
            let own = cells.iter().map(|cell| *Some(cell).filter(fits).unwrap_or(filler));
            leaf.among(own.collect(), choice, first)
        });
        let values = cells.iter().map(|cell| is_local(cell).into()).collect();
        let index = self.term_id(choice);
        let flag =
            self.term(TermKind::Table { name: "own".into(), values, first, index }, (0, 1), true);
        Ok((self.is_nonzero(flag, span), sides))
    }
}

/// Whether it is a choice or an assignment, or an element or a field of one.
fn is_derived(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Index(whole, _) | ExprKind::Field(whole, _) => is_derived(whole),
        kind => matches!(kind, ExprKind::Choice(..) | ExprKind::Assign(..)),
    }
}
