//! Evaluates what reads no state: sizes, initial values, and calls with constant arguments.

use rustc_hash::FxHashMap;

use super::Lowerer;
use super::arithmetic::apply;
use super::initialisers::{Initial, Leaf};
use super::numbers::Number;
use crate::base::Id;
use crate::model::{Element, FormulaId, FormulaKind, LocalId, System, Target, TermId, TermKind};
use crate::readers::uppaal::syntax::{Expr, Operator};
use crate::source::{Diagnosed, Diagnostic, Span, grouped};

/// The steps that all constants of a model may take together. It is about a second's work.
const MOST_STEPS: usize = 20_000_000;
/// A call that takes more is left to the engine, which can be stopped.
const MOST_STEPS_TRIED: usize = 100_000;

/// How much had been built at some moment.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    terms: usize,
    formulas: usize,
    locals: usize,
}

/// Why evaluation leaves a term early.
enum EarlyExit {
    Return(i64),
    NotConstant,
    Undefined,
    OutOfSteps,
}

struct ConstantEvaluator<'a> {
    system: &'a System,
    /// Earlier locals belong to a caller, and are not constant.
    first_local: usize,
    locals: FxHashMap<LocalId, i64>,
    steps_left: usize,
}

impl Lowerer<'_> {
    pub(super) fn mark(&self) -> Mark {
        let System { terms, formulas, locals, .. } = &self.system;
        Mark { terms: terms.len(), formulas: formulas.len(), locals: locals.len() }
    }

    /// Forgets what was built since. Nothing may refer to it.
    pub(super) fn go_back(&mut self, mark: Mark) {
        if !self.variation.slopes.is_empty() {
            for id in (mark.terms..self.system.terms.len()).map(TermId::new) {
                self.variation.slopes.remove(&id);
            }
        }
        self.system.terms.truncate(mark.terms);
        while self.system.subscripts.pop_if(|it| it.check.index() >= mark.terms).is_some() {}
        self.system.formulas.truncate(mark.formulas);
        self.system.locals.truncate(mark.locals);
    }

    fn evaluator(&self, mark: Mark, steps_left: usize) -> ConstantEvaluator<'_> {
        ConstantEvaluator {
            system: &self.system,
            first_local: mark.locals,
            locals: FxHashMap::default(),
            steps_left,
        }
    }

    /// The value of a number that was built since `mark`, if it is constant, or else the number.
    pub(super) fn fold(&mut self, number: Number, mark: Mark) -> Number {
        let allowed = MOST_STEPS_TRIED.min(MOST_STEPS - self.budget.steps_tried);
        let mut evaluator = self.evaluator(mark, allowed);
        let (value, steps_left) = (evaluator.number(number), evaluator.steps_left);
        self.budget.steps_tried += allowed - steps_left;
        let Ok(value) = value else { return number };
        self.go_back(mark);
        Number::Known(value)
    }

    /// Builds steps and values that must be constant, and gives the values as known ones.
    pub(super) fn fixed(
        &mut self,
        build: impl FnOnce(&mut Self, &mut Vec<Number>) -> Diagnosed<Initial>,
    ) -> Diagnosed<Initial> {
        let (mark, mut steps) = (self.mark(), Vec::new());
        let earlier = self.too_wide.take();
        let built = build(self, &mut steps);
        // What stands in for a value that is too wide is no constant.
        std::mem::replace(&mut self.too_wide, earlier).map_or(Ok(()), Err)?;
        let Some(mut values) = built? else { return Ok(None) };
        let mut evaluator = self.evaluator(mark, MOST_STEPS - self.budget.steps_required);
        for (leaf, span) in &mut values {
            let prepared = steps.drain(..).try_for_each(|step| evaluator.number(step).map(drop));
            *leaf =
                prepared.and_then(|()| evaluator.leaf(leaf)).map_err(|exit| exit.explain(*span))?;
        }
        self.budget.steps_required = MOST_STEPS - evaluator.steps_left;
        self.go_back(mark);
        Ok(Some(values))
    }

    pub(super) fn constant(&mut self, expr: &Expr) -> Diagnosed<i64> {
        let values =
            self.fixed(|this, _| Ok(Some(vec![(Leaf::Number(this.number(expr)?), expr.span)])))?;
        Ok(values.and_then(|values| values[0].0.known()).expect("one value was made known"))
    }
}

impl EarlyExit {
    fn explain(self, span: Span) -> Diagnostic {
        match self {
            EarlyExit::Undefined => Diagnostic::at(span, "this has no value")
                .hint("it divides by 0, or an index or a value in it leaves its range"),
            EarlyExit::OutOfSteps => {
                let message = format!(
                    "computing constants passes the limit of {} steps",
                    grouped(MOST_STEPS)
                );
                Diagnostic::at(span, message).hint("check that each loop in the functions ends")
            }
            EarlyExit::NotConstant | EarlyExit::Return(_) => {
                Diagnostic::at(span, "this must be a constant").hint(
                    "it may use numbers, names that are declared `const`, and functions of those",
                )
            }
        }
    }
}

impl ConstantEvaluator<'_> {
    fn leaf(&mut self, leaf: &Leaf) -> Result<Leaf, EarlyExit> {
        match leaf {
            Leaf::Number(number) => Ok(Leaf::Number(Number::Known(self.number(*number)?))),
            Leaf::Sloped(sloped) => {
                let mut known = sloped.clone();
                for part in known.slopes.iter_mut().map(|it| &mut it.1).chain([&mut known.base]) {
                    *part = Number::Known(self.number(*part)?);
                }
                known.slopes.retain(|it| it.1.known() != Some(0));
                Ok(known.into())
            }
            // A `double` may start at what a variable holds, and is then unknown.
            Leaf::Real(real) => Ok(Leaf::Real(real.settled(|input| match self.number(input) {
                Err(EarlyExit::NotConstant) if input.is_inert() => Ok(None),
                value => value.map(Some),
            })?)),
        }
    }

    fn number(&mut self, number: Number) -> Result<i64, EarlyExit> {
        match number {
            Number::Known(value) => Ok(value),
            Number::Term { id, .. } => self.term(id),
        }
    }

    fn step(&mut self) -> Result<(), EarlyExit> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(EarlyExit::OutOfSteps)?;
        Ok(())
    }

    fn term(&mut self, id: TermId) -> Result<i64, EarlyExit> {
        self.step()?;
        let within = |value, low, high| {
            Some(value).filter(|it| (low..=high).contains(it)).ok_or(EarlyExit::Undefined)
        };
        match &self.system.terms[id].kind {
            TermKind::Constant(value) => Ok(*value),
            &TermKind::Arithmetic(operator, a, b) => {
                self.operate(Operator::Arithmetic(operator), a, b)
            }
            &TermKind::Machine(operator, a, b) => self.operate(Operator::Machine(operator), a, b),
            TermKind::Condition(formula) => self.formula(*formula).map(i64::from),
            TermKind::Table { values, first, index, .. } => self.pick(values, *first, *index),
            TermKind::Local(element) => {
                let local = self.local(element)?;
                self.locals.get(&local).copied().ok_or(EarlyExit::NotConstant)
            }
            &TermKind::Choice(test, then, otherwise) => {
                let chosen = if self.formula(test)? { then } else { otherwise };
                self.term(chosen)
            }
            &TermKind::InRange { term, low, high } => within(self.term(term)?, low, high),
            TermKind::Assign(Target::Local(element), value) => {
                let id = self.local(element)?;
                let local = &self.system.locals[id];
                let value = within(self.term(*value)?, local.low, local.high)?;
                self.locals.insert(id, value);
                Ok(value)
            }
            TermKind::Sequence(all) => all.iter().try_fold(0, |_, &part| self.term(part)),
            &TermKind::While(test, body) => {
                while self.formula(test)? {
                    self.term(body)?;
                }
                Ok(0)
            }
            TermKind::Call(body) => match self.term(*body) {
                Err(EarlyExit::Return(value)) => Ok(value),
                other => other,
            },
            TermKind::Return(value) => Err(EarlyExit::Return(self.term(*value)?)),
            TermKind::Written(_, inner) => self.term(*inner),
            TermKind::Variable(_) | TermKind::Assign(..) | TermKind::CopyClock { .. } => {
                Err(EarlyExit::NotConstant)
            }
        }
    }

    fn operate(&mut self, operator: Operator, a: TermId, b: TermId) -> Result<i64, EarlyExit> {
        apply(operator, self.term(a)?, self.term(b)?).ok_or(EarlyExit::Undefined)
    }

    fn pick<T: Copy>(&mut self, all: &[T], first: i64, index: TermId) -> Result<T, EarlyExit> {
        let position = usize::try_from(self.term(index)? - first).ok();
        position.and_then(|position| all.get(position).copied()).ok_or(EarlyExit::Undefined)
    }

    fn local(&mut self, element: &Element<LocalId>) -> Result<LocalId, EarlyExit> {
        let local = match element {
            Element::Fixed(local) => *local,
            Element::Picked { elements, first, index } => self.pick(elements, *first, *index)?,
        };
        if local.index() < self.first_local { Err(EarlyExit::NotConstant) } else { Ok(local) }
    }

    fn formula(&mut self, id: FormulaId) -> Result<bool, EarlyExit> {
        self.step()?;
        Ok(match &self.system.formulas[id].kind {
            FormulaKind::Constant(holds) => *holds,
            &FormulaKind::Compare(comparison, a, b) => {
                comparison.holds(self.term(a)?, self.term(b)?)
            }
            FormulaKind::Not(operand) => !self.formula(*operand)?,
            FormulaKind::And(all) => !self.any_is(false, all)?,
            FormulaKind::Or(all) => self.any_is(true, all)?,
            &FormulaKind::Implies(a, b) => !self.formula(a)? || self.formula(b)?,
            &FormulaKind::Iff(a, b) => self.formula(a)? == self.formula(b)?,
            FormulaKind::Labelled(_, inner) => self.formula(*inner)?,
            _ => return Err(EarlyExit::NotConstant),
        })
    }

    fn any_is(&mut self, wanted: bool, all: &[FormulaId]) -> Result<bool, EarlyExit> {
        all.iter().try_fold(false, |found, &next| Ok(found || self.formula(next)? == wanted))
    }
}
