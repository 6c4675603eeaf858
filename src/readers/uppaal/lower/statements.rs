//! The statements of functions. Each adds its steps to a list, and says whether it always returns.

use super::Lowerer;
use super::conditions::{Truth, untimed};
use super::expressions::Value;
use super::numbers::Number;
use super::places::{LeafCell, Place};
use super::scope::Entity;
use super::types::Type;
use crate::model::{Comparison, TermKind};
use crate::readers::uppaal::syntax::{Binder, Declaration, Expr, Junction, Operator, Statement};
use crate::source::{Diagnosed, Span};

/// Unrolling a loop makes its indices constant. Beyond this many copies of a statement, the size
/// costs more than that saves.
const MOST_COPIES: usize = 32;

impl Lowerer<'_> {
    pub(super) fn block(
        &mut self,
        statements: &[Statement],
        steps: &mut Vec<Number>,
    ) -> Diagnosed<bool> {
        let span = self.calls.last().map_or_else(Span::default, |call| call.span);
        self.within(self.scopes.here(), |this| {
            for statement in statements {
                if this.nested(span, |this| this.statement(statement, steps))? {
                    return Ok(true);
                }
            }
            Ok(false)
        })
    }

    fn statement(&mut self, statement: &Statement, steps: &mut Vec<Number>) -> Diagnosed<bool> {
        match statement {
            Statement::Block(all) => return self.block(all, steps),
            Statement::If(condition, then, otherwise) => {
                return self.branch(condition, [then, otherwise], steps);
            }
            Statement::Each(binder, body) => return self.each(binder, body, steps),
            Statement::Return(value, span) => {
                return self.leave(value.as_ref(), *span, steps).map(|()| true);
            }
            Statement::Perform(expr) => steps.push(self.perform(expr)?),
            Statement::Assert(condition) => {
                let truth = self.test(condition)?;
                let holds = self.indicator(truth, condition.span)?;
                let checked = self.in_range(holds, (1, 1));
                steps.push(self.written(checked, condition));
            }
            Statement::While { condition, body, tests_first, span } => {
                let mut test =
                    condition.as_ref().map_or(Ok(Truth::Known(true)), |it| self.test(it))?;
                let mut round = Vec::new();
                if !tests_first {
                    test = self.or_first_round(test, *span, steps, &mut round);
                }
                if !matches!(test, Truth::Known(false)) {
                    self.statement(body, &mut round)?;
                    steps.push(self.repeat(test, &round, *span));
                }
            }
            Statement::Declaration(Declaration::Variables(name, declarators)) => {
                let (base, constant) = (self.resolve(name)?, self.is_constant(name));
                for declarator in declarators {
                    let of = self.dimensioned(&base, declarator)?;
                    let initial = self.initial(declarator, &of, steps)?;
                    self.allocate_local(&declarator.name, of, constant, initial, steps)?;
                }
            }
            Statement::Declaration(Declaration::Types(name, names)) => {
                self.define_types(name, names)?
            }
            // The check of names has refused it.
            Statement::Declaration(Declaration::Function(_)) => {}
        }
        Ok(false)
    }

    fn branch(
        &mut self,
        condition: &Expr,
        sides: [&Statement; 2],
        steps: &mut Vec<Number>,
    ) -> Diagnosed<bool> {
        let (value, span) = (self.operand(condition)?, condition.span);
        if let Value::Real(real) = &value {
            // It may decide between statements that are ignored too.
            let mut both = Vec::new();
            self.dropping(|this| {
                sides.into_iter().try_for_each(|side| this.statement(side, &mut both).map(drop))
            })?;
            if both.iter().all(|step| step.is_inert()) {
                steps.push(self.effects(real));
                return Ok(false);
            }
        }
        let test = untimed(self.as_truth(value, condition)?, span)?;
        if let Truth::Known(holds) = test {
            return self.statement(sides[usize::from(!holds)], steps);
        }
        let (mut then, mut otherwise) = (Vec::new(), Vec::new());
        let returns =
            [self.statement(sides[0], &mut then)?, self.statement(sides[1], &mut otherwise)?];
        let (then, otherwise) = (self.in_turn(&then), self.in_turn(&otherwise));
        steps.push(self.choose(test, then, otherwise, span));
        Ok(returns == [true; 2])
    }

    /// The condition of a `do` loop, as one that is tested first.
    fn or_first_round(
        &mut self,
        test: Truth,
        span: Span,
        before: &mut Vec<Number>,
        round: &mut Vec<Number>,
    ) -> Truth {
        let flag = self.new_local("first round".to_owned(), (0, 1));
        before.push(self.set_local(flag, Number::Known(1)));
        round.push(self.set_local(flag, Number::Known(0)));
        let flag = self.get_local(flag);
        let is_first = self.is_nonzero(flag, span);
        self.join(Junction::Or, &[is_first, test], span)
    }

    fn repeat(&mut self, test: Truth, round: &[Number], span: Span) -> Number {
        let round = self.in_turn(round);
        let kind = TermKind::While(self.formula_id(test, span), self.term_id(round));
        self.term(kind, (0, 0), false)
    }

    /// `for (i : T)`.
    fn each(
        &mut self,
        binder: &Binder,
        body: &Statement,
        steps: &mut Vec<Number>,
    ) -> Diagnosed<bool> {
        let ((low, high), name) = (self.values_of(&binder.of)?, &binder.name);
        let outer = self.budget.further_copies;
        let copies = (outer + 1).saturating_mul((high - low + 1) as usize);
        if copies <= MOST_COPIES && self.is_never_changed(name) {
            self.budget.further_copies = copies - 1;
            let mut rounds = (low..=high)
                .map(|it| self.with_value(name, it, |this| this.statement(body, steps)));
            let returns = rounds.find(|returns| !matches!(returns, Ok(false)));
            self.budget.further_copies = outer;
            return returns.unwrap_or(Ok(false));
        }
        // The count of rounds left, since the variable itself must not pass its range.
        let left = self.new_local("rounds left".to_owned(), (0, high - low + 1));
        let variable = self.new_local(name.text.to_string(), (low, high));
        steps.push(self.set_local(left, Number::Known(high - low + 1)));
        let count = self.get_local(left);
        let fewer = self.operate(Operator::SUBTRACT, count, Number::Known(1));
        let value = self.operate(Operator::SUBTRACT, Number::Known(high), count);
        let mut round = vec![self.set_local(left, fewer), self.set_local(variable, value)];
        self.within(self.scopes.here(), |this| {
            let place = Place::new(
                name.text.clone(),
                Type::Range(low, high),
                vec![LeafCell::Local(variable)],
                false,
            );
            this.scopes.define(&name.text, Entity::Place(place));
            this.statement(body, &mut round)
        })?;
        let test = self.compare(Comparison::Greater, count, Number::Known(0), name.span);
        steps.push(self.repeat(test, &round, name.span));
        Ok(false)
    }
}
