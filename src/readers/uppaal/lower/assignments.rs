//! Assignments, and expressions that are evaluated only for what they do.

use super::Lowerer;
use super::arithmetic::{Bounds, WORD, hull, is_within, meet};
use super::conditions::Truth;
use super::expressions::Value;
use super::gaps::Gap;
use super::initialisers::Leaf;
use super::limits::Resource;
use super::numbers::Number;
use super::places::{LeafCell, Place, mismatch};
use super::slopes::Sloped;
use super::types::Type;
use crate::model::{Element, Local, LocalId, Target, TermKind};
use crate::readers::uppaal::syntax::{Expr, ExprKind, Operator};
use crate::source::{Diagnosed, Diagnostic, Span};

impl Lowerer<'_> {
    /// What an expression does, in the file's words.
    pub(super) fn perform(&mut self, expr: &Expr) -> Diagnosed<Number> {
        let value = match &expr.kind {
            ExprKind::Postfix(assignment, _) => self.value(assignment)?,
            ExprKind::Sequence(all) => {
                let steps =
                    all.iter().map(|part| self.perform(part)).collect::<Diagnosed<Vec<_>>>()?;
                return Ok(self.in_turn(&steps));
            }
            _ => self.value(expr)?,
        };
        let step = self.discard(value, expr.span)?;
        Ok(self.written(step, expr))
    }

    /// What is performed to get a value.
    pub(super) fn discard(&mut self, value: Value, span: Span) -> Diagnosed<Number> {
        Ok(match value {
            Value::Number(step) | Value::Void(step) => step,
            Value::Real(real) => self.effects(&real),
            Value::Truth(truth) if !truth.is_inert() => self.indicator(truth, span)?,
            Value::Place(place) if !place.is_inert() => {
                let mut steps = Vec::new();
                self.pin(place, &mut steps);
                self.in_turn(&steps)
            }
            Value::Clocks(linear) => linear.effects(),
            Value::Sloped(sloped) => sloped.base,
            _ => Number::Known(0),
        })
    }

    pub(super) fn assign(
        &mut self,
        operator: Option<Operator>,
        target: &Expr,
        source: &Expr,
        span: Span,
    ) -> Diagnosed<Value> {
        let place = self.target(target)?.into_place(target.span)?;
        self.assign_to(place, operator, [target, source], span)
    }

    /// `i++` or `i--` whose value is used: what the assignment gives, less what it has `added`.
    pub(super) fn postfix(
        &mut self,
        assignment: &Expr,
        added: i64,
        span: Span,
    ) -> Diagnosed<Value> {
        let ExprKind::Assign(operator, target, source) = &assignment.kind else {
            unreachable!("the parser puts an assignment in each postfix operator")
        };
        let present = self.target(target)?;
        if present.kind() == Type::Boolean {
            return Err(Diagnostic::at(span, "`++` and `--` after a `bool` give no value")
                .hint("read it first, and then set it with `=`"));
        }
        let place = present.into_place(target.span)?;
        let later = self.assign_to(place, *operator, [target, source], assignment.span)?;
        let later = self.as_operand(later, assignment)?;
        self.binary(Operator::SUBTRACT, later, Value::Number(Number::Known(added)), span)
    }

    pub(super) fn assign_to(
        &mut self,
        mut place: Place,
        operator: Option<Operator>,
        [target, source]: [&Expr; 2],
        span: Span,
    ) -> Diagnosed<Value> {
        let mut steps = Vec::new();
        if place.read_only {
            return Err(Diagnostic::at(target.span, format!("`{}` is a constant", target.words()))
                .hint("only a variable or a clock can be assigned"));
        }
        if place.of.is_compound() || operator.is_some() && !place.is_inert() {
            place = self.pin(place, &mut steps);
        }
        let mut value = self.operand_for(source, &place.of)?;
        if let Some(operator) = operator {
            let present = self.load(Value::Place(place.clone()), span)?;
            value = self.binary(operator, present, value, span)?;
        }
        let stored = match (&place.of, value) {
            (Type::Real(_), value) => {
                let found = Value::Void(self.in_turn(&steps));
                return self.unknown(Gap::Variable, vec![found, Value::Place(place), value], span);
            }
            (Type::Array(_) | Type::Record(_), value) => {
                self.copy(&place, value, source.span, &mut steps)?;
                place.prelude = steps;
                return Ok(Value::Place(place));
            }
            (Type::Clock, Value::Clocks(linear)) => {
                self.permit_change(span)?;
                let (source, offset) = self.shifted_clock(linear, source.span)?;
                let (target, offset) = (self.clock(&place, span)?, self.term_id(offset));
                steps.push(self.term(
                    TermKind::CopyClock { target, source, offset },
                    (0, 0),
                    false,
                ));
                return Ok(Value::Void(self.in_turn(&steps)));
            }
            (Type::Clock, Value::Sloped(sloped)) => {
                let time = self.time(&sloped, source.span)?;
                let stored = self.store(&place, time, span)?;
                return Ok(Value::Sloped(Sloped { base: self.after(&steps, stored), ..sloped }));
            }
            (of, value) => {
                let number = self.number_for(value, of, source.span)?;
                let number = self.without_slopes(number, source.span)?;
                self.store(&place, number, span)?
            }
        };
        Ok(Value::Number(self.after(&steps, stored)))
    }

    /// Assigns each leaf of a pinned place.
    pub(super) fn copy(
        &mut self,
        place: &Place,
        value: Value,
        span: Span,
        steps: &mut Vec<Number>,
    ) -> Diagnosed<()> {
        let values = self.leaf_values(value, &place.of, span, steps)?;
        for (leaf, value) in place.leaves().iter().zip(values) {
            let value = self.number_of(value, span)?;
            steps.push(self.store(leaf, value, span)?);
        }
        Ok(())
    }

    /// The leaves of a value that must be like `of`. They can be read once `steps` are done.
    pub(super) fn leaf_values(
        &mut self,
        value: Value,
        of: &Type,
        span: Span,
        steps: &mut Vec<Number>,
    ) -> Diagnosed<Vec<Leaf>> {
        self.spend(Resource::Nodes, of.size(), span)?;
        match value {
            _ if of.is_real() => Ok(vec![Leaf::Real(self.as_real(value, span)?)]),
            _ if !of.is_compound() => Ok(vec![self.number_for(value, of, span)?.into()]),
            Value::Place(place) if place.of.is_like(of) => {
                let leaves = self.pin(place, steps).leaves();
                let read = |leaf: &Place| match leaf.of {
                    Type::Real(sort) => Ok(Leaf::Real(self.read_real(leaf, sort))),
                    _ => self.read_sloped(leaf, span).map(Leaf::from),
                };
                leaves.iter().map(read).collect()
            }
            other => Err(mismatch(&of.describe(), &other.kind(), span)),
        }
    }

    /// A value that is given to a leaf of this type.
    fn number_for(&mut self, value: Value, of: &Type, span: Span) -> Diagnosed<Sloped> {
        match &value {
            Value::Real(real) if *of == Type::Clock && real.is_known_double() => {
                let message = "it is not supported that a clock is set to a floating-point value";
                Err(Diagnostic::at(span, message)
                    .hint("use integers, in a smaller unit if need be"))
            }
            _ => self.as_sloped(value, span),
        }
    }

    /// A value as a leaf of this type holds it: a truth value keeps only whether it is 0.
    pub(super) fn converted(&mut self, number: Number, of: &Type, span: Span) -> Diagnosed<Number> {
        if *of != Type::Boolean || is_within(self.bounds(number), (0, 1)) {
            return Ok(number);
        }
        let truth = self.is_nonzero(number, span);
        self.indicator(truth, span)
    }

    pub(super) fn store(&mut self, leaf: &Place, number: Number, span: Span) -> Diagnosed<Number> {
        let number = self.converted(number, &leaf.of, span)?;
        let given = self.bounds(number);
        let target = match leaf.sample() {
            LeafCell::Ignored => return Ok(number),
            _ if leaf.is_mixed => return self.store_mixed(leaf, number, span),
            LeafCell::Local(_) => Target::Local(self.local(leaf, span)?),
            LeafCell::Clock(_) => {
                self.permit_change(span)?;
                Target::Clock(self.clock(leaf, span)?)
            }
            _ => {
                self.permit_change(span)?;
                Target::Variable(self.variable(leaf, span)?)
            }
        };
        let accepted = match &target {
            Target::Local(element) => meet(given, self.local_range(element)),
            Target::Clock(_) => meet(given, (0, WORD.1)),
            Target::Variable(element) => hull(element.candidates().iter().filter_map(|&id| {
                let accepted = meet(given, self.system.variables[id].domain.bounds())?;
                self.stored[id] = hull([self.stored[id], accepted])?;
                Some(accepted)
            })),
        };
        let kind = TermKind::Assign(target, self.term_id(number));
        Ok(self.term(kind, accepted.unwrap_or(given), false))
    }

    fn permit_change(&self, span: Span) -> Diagnosed<()> {
        let Some(what) = self.read_only else { return Ok(()) };
        let span = self.calls.first().map_or(span, |call| call.span);
        Err(Diagnostic::at(span, format!("{what} must not change a variable or a clock"))
            .hint("compare with `==`; assignments belong in an edge's updates"))
    }

    pub(super) fn new_local(&mut self, name: String, (low, high): Bounds) -> LocalId {
        self.system.locals.push(Local { name, low, high })
    }

    pub(super) fn set_local(&mut self, local: LocalId, number: Number) -> Number {
        let kind = TermKind::Assign(Target::Local(Element::Fixed(local)), self.term_id(number));
        self.term(kind, self.bounds(number), false)
    }

    pub(super) fn get_local(&mut self, local: LocalId) -> Number {
        let element = Element::Fixed(local);
        let range = self.local_range(&element);
        self.term(TermKind::Local(element), range, true)
    }

    /// Adds to `steps` what computes a number once, and gives what reads the result.
    pub(super) fn save(&mut self, number: Number, name: &str, steps: &mut Vec<Number>) -> Number {
        if number.known().is_some() {
            return number;
        }
        let local = self.new_local(name.to_owned(), self.bounds(number));
        steps.push(self.set_local(local, number));
        self.get_local(local)
    }

    /// Room for a value that a call or a choice gives.
    pub(super) fn temporary(
        &mut self,
        name: &str,
        of: &Type,
        any_integer: bool,
        span: Span,
    ) -> Diagnosed<Place> {
        let mut cells = Vec::new();
        for (position, leaf) in of.leaves().into_iter().enumerate() {
            let name = self.leaf_name(name, of, position, span)?;
            let range = leaf.bounds(false).map(|range| if any_integer { WORD } else { range });
            cells.push(
                range.map_or(LeafCell::Ignored, |range| {
                    LeafCell::Local(self.new_local(name, range))
                }),
            );
        }
        Ok(Place::new(name.into(), of.clone(), cells, false))
    }

    /// `test ? a : b` for arrays and structs.
    pub(super) fn choose_compound(
        &mut self,
        test: Truth,
        of: &Type,
        sides: [Value; 2],
        span: Span,
    ) -> Diagnosed<Place> {
        let mut chosen = self.temporary("choice", of, true, span)?;
        let [then, otherwise] = sides.map(|side| {
            let mut steps = Vec::new();
            self.copy(&chosen, side, span, &mut steps).map(|()| self.in_turn(&steps))
        });
        chosen.prelude.push(self.choose(test, then?, otherwise?, span));
        chosen.read_only = true;
        Ok(chosen)
    }
}
