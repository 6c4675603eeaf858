//! Doubles and strings. The state holds none, but those that are computed from integers and
//! constants are followed, so that `fint` or a comparison can turn them into integers again.

use std::rc::Rc;
use std::sync::Arc;

use super::Lowerer;
use super::arithmetic::WORD;
use super::conditions::{Truth, untimed};
use super::doubles::Routine;
use super::expressions::Value;
use super::gaps::{Gap, MOST_STEPS};
use super::numbers::Number;
use super::places::{LeafCell, Place, mismatch};
use super::types::{RealSort, Type};
use crate::model::{Element, TermKind};
use crate::readers::variation::Misuse;
use crate::source::{Diagnosed, Span};

/// How a value is computed, in postfix order. A string is its number among the model's strings.
#[derive(Clone, Debug)]
pub(super) struct Real {
    pub sort: RealSort,
    pub steps: Rc<[RealOp]>,
    /// With a gap, the steps say only what is performed.
    gap: Option<Gap>,
}

#[derive(Clone, Debug)]
pub(super) enum RealOp {
    Constant(f64),
    Input(Number),
    Perform(Number),
    /// Replaces a position by the constant in that cell.
    Pick(Rc<[LeafCell]>),
    Apply(&'static Routine),
}

impl Real {
    pub fn constant(value: f64) -> Real {
        Real::of(RealSort::Double, vec![RealOp::Constant(value)])
    }

    fn of(sort: RealSort, steps: Vec<RealOp>) -> Real {
        Real { sort, steps: steps.into(), gap: None }
    }

    pub fn unknown(sort: RealSort, gap: Gap, effects: Number) -> Real {
        Real { sort, steps: [RealOp::Perform(effects)].into(), gap: Some(gap) }
    }

    pub fn is_known_double(&self) -> bool {
        self.sort == RealSort::Double && self.gap.is_none()
    }

    /// The integer that it is, if it is a whole constant or a converted integer.
    pub fn whole(&self) -> Option<Number> {
        match *self.steps {
            _ if !self.is_known_double() => None,
            [RealOp::Constant(it)] if f64::from(it as i32) == it => Some(Number::Known(it as i64)),
            [RealOp::Input(input)] => Some(input),
            _ => None,
        }
    }

    pub fn is_too_wide(&self) -> bool {
        self.gap == Some(Gap::TooWide)
    }

    /// The same value, once `effects` are performed.
    pub fn after(self, effects: Number) -> Real {
        let first = (!effects.is_inert()).then_some(RealOp::Perform(effects));
        Real { steps: first.into_iter().chain(self.steps.iter().cloned()).collect(), ..self }
    }

    /// As a variable or a result of this type holds it.
    pub fn stored_in(self, of: &Type) -> Real {
        let &Type::Real(sort) = of else { return self };
        let gap = match sort {
            RealSort::HybridClock => Some(Gap::HybridClock),
            _ if (sort == RealSort::Text) != (self.sort == RealSort::Text) => Some(Gap::Text),
            _ => None,
        };
        Real { sort, gap: self.gap.or(gap), ..self }
    }

    /// With each term replaced by its value. One that has none leaves a gap.
    pub fn settled<E>(
        &self,
        mut value: impl FnMut(Number) -> Result<Option<i64>, E>,
    ) -> Result<Real, E> {
        let (mut steps, mut gap) = (Vec::new(), self.gap);
        for step in self.steps.iter() {
            match *step {
                RealOp::Perform(effects) => value(effects).map(drop)?,
                RealOp::Input(input) => match value(input)? {
                    Some(value) => steps.push(RealOp::Constant(value as f64)),
                    None => gap = gap.or(Some(Gap::Variable)),
                },
                _ => steps.push(step.clone()),
            }
        }
        Ok(Real { sort: self.sort, steps: steps.into(), gap })
    }

    /// The terms that it evaluates, in their order.
    pub fn terms(&self) -> impl Iterator<Item = Number> {
        self.steps.iter().filter_map(|step| match *step {
            RealOp::Input(number) | RealOp::Perform(number) => Some(number),
            _ => None,
        })
    }
}

impl Lowerer<'_> {
    pub(super) fn text(&mut self, text: &Arc<str>) -> Real {
        let next = self.texts.len();
        let number = *self.texts.entry(text.clone()).or_insert(next);
        Real::of(RealSort::Text, vec![RealOp::Constant(number as f64)])
    }

    /// What is performed to get it.
    pub(super) fn effects(&mut self, real: &Real) -> Number {
        self.in_turn(&real.terms().collect::<Vec<_>>())
    }

    /// An unknown value that is computed from these.
    pub(super) fn unknown(&mut self, gap: Gap, parts: Vec<Value>, span: Span) -> Diagnosed<Value> {
        let earlier =
            parts.iter().find_map(|it| if let Value::Real(it) = it { it.gap } else { None });
        let steps =
            parts.into_iter().map(|it| self.discard(it, span)).collect::<Diagnosed<Vec<_>>>()?;
        Ok(Value::Real(Real::unknown(
            RealSort::Double,
            earlier.unwrap_or(gap),
            self.in_turn(&steps),
        )))
    }

    /// Does `work` on code that runs only if an unknown value says so, and so must do nothing.
    pub(super) fn dropping<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Diagnosed<T>,
    ) -> Diagnosed<T> {
        let outer = std::mem::replace(&mut self.is_dropped, true);
        let outcome = work(self);
        self.is_dropped = outer;
        outcome
    }

    pub(super) fn as_real(&mut self, value: Value, span: Span) -> Diagnosed<Real> {
        let value = self.load(value, span)?;
        let step = match value {
            Value::Real(real) => return Ok(real),
            Value::Sloped(it) => return Err(self.refuse(&it, Misuse::NotTime, span)),
            Value::Number(_) | Value::Truth(_) if !value.is_timed() => {
                let number = self.as_number(value, span)?;
                number.known().map_or(RealOp::Input(number), |known| RealOp::Constant(known as f64))
            }
            _ => return Ok(Real::unknown(RealSort::Double, Gap::Time, self.discard(value, span)?)),
        };
        Ok(Real::of(RealSort::Double, vec![step]))
    }

    /// Applies the operator or the built-in function of this name.
    pub(super) fn compute(
        &mut self,
        name: &'static str,
        operands: Vec<Value>,
        span: Span,
    ) -> Diagnosed<Value> {
        let all =
            operands.into_iter().map(|it| self.as_real(it, span)).collect::<Diagnosed<Vec<_>>>()?;
        let texts = all.iter().filter(|it| it.sort == RealSort::Text).count();
        let gap = match Routine::named(name, all.len()) {
            _ if texts > 0 && !(texts == 2 && matches!(name, "==" | "!=" | "?:")) => Gap::Text,
            None => Gap::Function(name),
            _ if self.is_dropped || all.iter().any(|it| it.gap.is_some()) => Gap::Variable,
            _ if all.iter().map(|it| it.steps.len()).sum::<usize>() > MOST_STEPS => Gap::TooLong,
            Some(function) => {
                let steps = all.iter().flat_map(|it| it.steps.iter().cloned());
                let sort = if texts > 0 { RealSort::Text } else { RealSort::Double };
                let real = Real::of(sort, steps.chain([RealOp::Apply(function)]).collect());
                if !function.gives_integer() {
                    return Ok(Value::Real(real.folded()));
                }
                match self.integer(&real) {
                    Ok(number) => return Ok(Value::Number(number)),
                    Err(gap) => gap,
                }
            }
        };
        self.unknown(gap, all.into_iter().map(Value::Real).collect(), span)
    }

    /// `test ? a : b`.
    pub(super) fn choose_real(
        &mut self,
        test: Truth,
        sides: [Value; 2],
        span: Span,
    ) -> Diagnosed<Value> {
        let [a, b] = sides.map(|side| self.as_real(side, span));
        let (a, b) = (a?, b?);
        let (then, otherwise) = (self.effects(&a), self.effects(&b));
        if then.is_inert() && otherwise.is_inert() {
            return self.compute(
                "?:",
                vec![Value::Truth(test), Value::Real(a), Value::Real(b)],
                span,
            );
        }
        let (test, gap) = (untimed(test, span)?, a.gap.or(b.gap).unwrap_or(Gap::Effects));
        Ok(Value::Real(Real::unknown(a.sort, gap, self.choose(test, then, otherwise, span))))
    }

    pub(super) fn read_real(&mut self, place: &Place, sort: RealSort) -> Real {
        let (cells, address) = self.address(place);
        let gap = match sort {
            RealSort::Double => Gap::Variable,
            RealSort::HybridClock => Gap::HybridClock,
            RealSort::Text => Gap::Text,
        };
        match place.sample() {
            LeafCell::Real(at) => self.reals[at].clone().after(address),
            LeafCell::Double(value) if address.known().is_some() => {
                Real::of(sort, vec![RealOp::Constant(value)])
            }
            LeafCell::Double(_) => {
                Real::of(sort, vec![RealOp::Input(address), RealOp::Pick(cells)])
            }
            _ => Real::unknown(sort, gap, address),
        }
    }

    /// The cell for a leaf that keeps this value, whose steps perform nothing.
    pub(super) fn real_cell(&mut self, real: &Real, leaf: &Type, stands_alone: bool) -> LeafCell {
        let real = real.clone().stored_in(leaf);
        let real = if real.gap.is_none() { real.folded() } else { real };
        match (&*real.steps, real.gap) {
            (&[RealOp::Constant(value)], None) => LeafCell::Double(value),
            _ if stands_alone => {
                self.reals.push(real);
                LeafCell::Real(self.reals.len() - 1)
            }
            _ => LeafCell::Ignored,
        }
    }

    /// Moves all that it performs to `steps`, and gives inputs that read the same variable the same
    /// term. If it `is_kept`, its value stays the same whatever happens after those steps.
    pub(super) fn saved(&mut self, real: &Real, is_kept: bool, steps: &mut Vec<Number>) -> Real {
        if real.gap.is_some() {
            steps.push(self.effects(real));
            return Real { steps: [].into(), ..real.clone() };
        }
        let must_save = is_kept || !real.terms().all(Number::is_inert);
        let (mut kept, mut seen) = (Vec::new(), Vec::<(Number, Number)>::new());
        for step in real.steps.iter() {
            match *step {
                RealOp::Perform(effects) => {
                    steps.push(effects);
                    seen.clear();
                }
                RealOp::Input(input) => {
                    if !input.is_inert() {
                        seen.clear();
                    }
                    let same = seen.iter().find(|(earlier, _)| self.are_same(*earlier, input));
                    let saved = match same {
                        Some(&(_, saved)) => saved,
                        None if must_save => self.save(input, "operand", steps),
                        None => input,
                    };
                    seen.extend(input.is_inert().then_some((input, saved)));
                    kept.push(RealOp::Input(saved));
                }
                _ => kept.push(step.clone()),
            }
        }
        Real::of(real.sort, kept)
    }

    /// Whether two inert terms are one, or read one variable.
    pub(super) fn are_same(&self, a: Number, b: Number) -> bool {
        use {
            Element::Fixed,
            TermKind::{Local, Variable},
        };
        let (Number::Term { id: a, .. }, Number::Term { id: b, .. }) = (a, b) else { return false };
        match (&self.system.terms[a].kind, &self.system.terms[b].kind) {
            (Variable(Fixed(a)), Variable(Fixed(b))) => a == b,
            (Local(Fixed(a)), Local(Fixed(b))) => a == b,
            _ => a == b,
        }
    }

    /// Refuses a value where `wanted` must stand, unless it is whole. If a later pass may know it,
    /// this one goes on with an integer of which nothing is known.
    pub(super) fn real_as_number(
        &mut self,
        real: &Real,
        wanted: &str,
        span: Span,
    ) -> Diagnosed<Number> {
        let Some(gap) = real.gap else {
            return real.whole().ok_or_else(|| mismatch(wanted, &Type::Real(real.sort), span));
        };
        if gap != Gap::TooWide || self.in_query {
            return Err(gap.refusal(span));
        }
        self.too_wide.get_or_insert_with(|| gap.refusal(span));
        let (effects, any) = (self.effects(real), self.new_local(String::new(), WORD));
        let any = self.term(TermKind::Local(Element::Fixed(any)), WORD, false);
        Ok(self.after(&[effects], any))
    }
}
