//! Calls, each of which gets its own copy of the function's body.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Lowerer;
use super::arithmetic::{Bounds, hull, is_within};
use super::expressions::Value;
use super::gaps::Gap;
use super::limits::Resource;
use super::numbers::Number;
use super::places::{Place, mismatch};
use super::reals::Real;
use super::scope::{Entity, Visibility};
use super::types::Type;
use crate::model::{CallSite, Machine, TermKind, Words};
use crate::readers::uppaal::syntax::{Expr, ExprKind, Function, Name, Operator, Parameter};
use crate::source::{Diagnosed, Diagnostic, Span};

/// A call that is being written out.
pub(super) struct Call {
    pub span: Span,
    pub site: Arc<CallSite>,
    /// The names that the body might assign.
    changed: FxHashSet<Arc<str>>,
    result: Type,
    /// Where a result that is an array or a struct is put.
    room: Option<Place>,
    /// What each `return` so far gives.
    returned: Vec<Number>,
    /// What the last of them gives, if the result is a `double` or a string.
    real: Option<Real>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn call(
        &mut self,
        callee: &Expr,
        arguments: &[Expr],
        whole: &Expr,
    ) -> Diagnosed<Value> {
        let entity = match &callee.kind {
            ExprKind::Name(name) => Some(self.look_up(name)?),
            _ => self.member(callee)?,
        };
        match entity {
            Some(Entity::Function(function, scope)) => {
                check_count(
                    callee.words(),
                    function.parameters.len(),
                    arguments.len(),
                    whole.span,
                )?;
                let mark = self.mark();
                let value = self.inline(function, scope, arguments, whole)?;
                Ok(match value {
                    Value::Number(number) => Value::Number(self.fold(number, mark)),
                    other => other,
                })
            }
            Some(Entity::Absolute) => {
                check_count("abs", 1, arguments.len(), whole.span)?;
                self.absolute(&arguments[0])
            }
            Some(Entity::Mathematical(name)) => {
                let values =
                    arguments.iter().map(|it| self.operand(it)).collect::<Diagnosed<_>>()?;
                self.compute(name, values, whole.span)
            }
            Some(Entity::Template(..) | Entity::Instance(..)) => Err(Diagnostic::at(
                whole.span,
                format!("`{}` is a process, not a value", whole.words()),
            )
            .hint("a query can name its locations and variables, as in `P(1).idle`")),
            _ => {
                Err(Diagnostic::at(callee.span, format!("`{}` is not a function", callee.words()))
                    .hint("pick an array's element with `[...]`"))
            }
        }
    }

    fn absolute(&mut self, argument: &Expr) -> Diagnosed<Value> {
        let value = self.operand(argument)?;
        if matches!(value, Value::Real(_)) {
            return self.unknown(Gap::Function("abs"), vec![value], argument.span);
        }
        let (number, mut steps) = (self.as_number(value, argument.span)?, Vec::new());
        let number = if number.is_inert() { number } else { self.save(number, "abs", &mut steps) };
        let negated = self.operate(Operator::SUBTRACT, Number::Known(0), number);
        let greater = self.operate(Operator::Machine(Machine::Maximum), number, negated);
        if let Number::Term { id, .. } = greater {
            let (low, high) = self.bounds(greater);
            self.system.terms[id].bounds = (low.max(0), high.max(0));
        }
        Ok(Value::Number(self.after(&steps, greater)))
    }

    fn inline(
        &mut self,
        function: &'a Function,
        scope: Visibility,
        arguments: &[Expr],
        whole: &Expr,
    ) -> Diagnosed<Value> {
        let site = CallSite { function: function.name.text.clone(), words: self.words(whole) };
        let span = whole.span;
        let values = self.arguments(&function.parameters, arguments)?;
        self.spend(Resource::Nodes, function.changes.len(), span)?;
        self.within(scope, |this| {
            let result = this.resolve(&function.result)?;
            let room = result
                .is_compound()
                .then(|| this.temporary(&function.name.text, &result, false, span));
            let changed = this.changed_by(function, scope);
            this.calls.push(Call {
                span,
                site: site.into(),
                changed,
                result,
                room: room.transpose()?,
                returned: Vec::new(),
                real: None,
            });
            let mut steps = Vec::new();
            let always_returns = this
                .bind_all(&function.parameters, values, &mut steps)
                .and_then(|()| this.block(&function.body, &mut steps));
            let call = this.calls.pop().expect("the call was pushed above");
            Ok(this.finish(call, steps, always_returns?))
        })
    }

    /// What is passed: a place for a reference, and else a value.
    pub(super) fn arguments(
        &mut self,
        parameters: &[Parameter],
        arguments: &[Expr],
    ) -> Diagnosed<Vec<(Value, Span)>> {
        let pass = |(parameter, argument): (&Parameter, &Expr)| {
            let value = match parameter.by_reference {
                true if parameter.of.constant => self.value(argument),
                true => self.target(argument),
                false => self.operand(argument),
            };
            Ok((value?, argument.span))
        };
        parameters.iter().zip(arguments).map(pass).collect()
    }

    fn changed_by(&self, function: &Function, scope: Visibility) -> FxHashSet<Arc<str>> {
        let may_write =
            |(callee, position): &(Arc<str>, usize)| match self.scopes.find_from(scope, callee) {
                Some(Entity::Function(callee, its)) => callee
                    .parameters
                    .get(*position)
                    .is_some_and(|it| it.by_reference && !self.scopes.is_constant(*its, &it.of)),
                _ => false,
            };
        let changes = function.changes.iter().filter(|it| it.passed.as_ref().is_none_or(may_write));
        changes.map(|change| change.variable.clone()).collect()
    }

    pub(super) fn is_never_changed(&self, name: &Name) -> bool {
        self.calls.last().is_some_and(|call| !call.changed.contains(&name.text))
    }

    fn bind_all(
        &mut self,
        parameters: &[Parameter],
        values: Vec<(Value, Span)>,
        steps: &mut Vec<Number>,
    ) -> Diagnosed<()> {
        for (parameter, (value, span)) in parameters.iter().zip(values) {
            let (of, name) = (self.parameter_type(parameter)?, &parameter.declarator.name);
            let constant = self.is_constant(&parameter.of);
            if let Some(place) = reference(parameter, constant, &of, &value, span)? {
                let place = self.pin(place, steps);
                self.scopes.define(&name.text, Entity::Place(place));
            } else {
                let leaves = self.leaf_values(value, &of, span, steps)?;
                let initial = Some(leaves.into_iter().map(|leaf| (leaf, span)).collect());
                self.allocate_local(name, of, constant, initial, steps)?;
            }
        }
        Ok(())
    }

    pub(super) fn parameter_type(&mut self, parameter: &Parameter) -> Diagnosed<Type> {
        let base = self.resolve(&parameter.of)?;
        let of = self.dimensioned(&base, &parameter.declarator)?;
        let copied = if parameter.by_reference { 1 } else { of.size() };
        self.spend(Resource::Candidates, copied, parameter.of.span)?;
        Ok(of)
    }

    /// Adds a `return` to `steps`.
    pub(super) fn leave(
        &mut self,
        given: Option<&Expr>,
        span: Span,
        steps: &mut Vec<Number>,
    ) -> Diagnosed<()> {
        let call = self.calls.last().expect("statements stand in functions");
        let (result, room) = (call.result.clone(), call.room.clone());
        let number = match (given, room) {
            (None, _) if result == Type::Void => Number::Known(0),
            (None, _) => {
                return Err(mismatch(&result.describe(), &Type::Void, span).hint("return a value"));
            }
            (Some(given), Some(room)) => {
                let value = self.operand(given)?;
                self.copy(&room, value, given.span, steps)?;
                Number::Known(0)
            }
            (Some(given), None) => match result.bounds(false) {
                Some(range) => {
                    let number = self.number(given)?;
                    let number = self.converted(number, &result, span)?;
                    match is_within(self.bounds(number), range) {
                        true => number,
                        false => {
                            let checked = self.in_range(number, range);
                            self.written(checked, given)
                        }
                    }
                }
                None if result.is_real() => {
                    let value = self.operand(given)?;
                    let real = self.as_real(value, given.span)?.stored_in(&result);
                    let effects = self.effects(&real);
                    self.calls.last_mut().expect("statements stand in functions").real = Some(real);
                    effects
                }
                None => self.perform(given)?,
            },
        };
        self.calls.last_mut().expect("statements stand in functions").returned.push(number);
        let kind = TermKind::Return(self.term_id(number));
        steps.push(self.term(kind, self.bounds(number), false));
        Ok(())
    }

    fn finish(&mut self, mut call: Call, mut steps: Vec<Number>, always_returns: bool) -> Value {
        let range: Bounds = hull(call.returned.iter().map(|&it| self.bounds(it))).unwrap_or((0, 0));
        let ends_in_return = matches!(steps.last(), Some(&Number::Term { id, .. })
            if matches!(self.system.terms[id].kind, TermKind::Return(_)));
        if let Some(real) = call.real.filter(|_| ends_in_return && call.returned.len() == 1) {
            return Value::Real(real.after(self.in_turn(&steps[..steps.len() - 1])));
        }
        let has_result = !matches!(call.result, Type::Void | Type::Real(_));
        let body = match call.returned.pop_if(|_| ends_in_return) {
            Some(last) => self.after(&steps[..steps.len() - 1], last),
            None if has_result && !always_returns => {
                let never = self.in_range(Number::Known(range.0 - 1), range);
                let text = "the end of a function with no `return`".into();
                let words = Words { text, ..call.site.words.clone() };
                let kind = TermKind::Written(words, self.term_id(never));
                steps.push(self.term(kind, range, false));
                self.in_turn(&steps)
            }
            None => self.in_turn(&steps),
        };
        let number = if call.returned.is_empty() {
            body
        } else {
            let range =
                if has_result { range } else { hull([range, self.bounds(body)]).unwrap_or(range) };
            let kind = TermKind::Call(self.term_id(body));
            self.term(kind, range, false)
        };
        match (call.room, call.result) {
            (Some(mut room), _) => {
                (room.prelude, room.read_only) = (vec![number], true);
                Value::Place(room)
            }
            (_, Type::Real(sort)) => Value::Real(Real::unknown(sort, Gap::Returns, number)),
            (_, result) if result.bounds(false).is_none() => Value::Void(number),
            _ => Value::Number(number),
        }
    }
}

/// The place that a parameter stands for, or `None` if it gets a copy.
pub(super) fn reference(
    parameter: &Parameter,
    constant: bool,
    of: &Type,
    value: &Value,
    span: Span,
) -> Diagnosed<Option<Place>> {
    let holds_data =
        || of.leaves().iter().all(|leaf| !matches!(leaf, Type::Clock | Type::Channel { .. }));
    match value {
        _ if !parameter.by_reference && !holds_data() => Err(Diagnostic::at(
            parameter.declarator.name.span,
            "clocks and channels cannot be copied",
        )
        .hint("put `&` before the parameter's name")),
        Value::Place(place) if parameter.by_reference && place.of.is_like(of) => {
            let mut place = place.clone();
            place.read_only |= constant;
            // A truth value stays one, whatever the parameter calls it.
            if of.is_compound() {
                place.of = of.clone();
            }
            Ok(Some(place))
        }
        _ if !holds_data() => Err(mismatch(&of.describe(), &value.kind(), span)),
        // A copy would lose what is written to it.
        _ if parameter.by_reference && !constant => Err(Diagnostic::at(
            span,
            "a `&` parameter needs a variable, or an element or field of one, of its own type",
        )
        .hint("assign this to a variable first, or make the parameter `const`")),
        _ => Ok(None),
    }
}

pub(super) fn check_count(name: &str, wanted: usize, given: usize, span: Span) -> Diagnosed<()> {
    if wanted == given {
        return Ok(());
    }
    let plural = if wanted == 1 { "" } else { "s" };
    Err(Diagnostic::at(span, format!("`{name}` takes {wanted} argument{plural}, not {given}"))
        .hint("give one for each parameter"))
}
