//! Integers that depend on the parameters of a region.
//!
//! At every point where no result passes 32 bits, such an integer is its base value plus each slope
//! times how far that parameter has moved. Each slope is defined wherever the base value is.

use std::collections::BTreeSet;

use super::Lowerer;
use super::expressions::Value;
use super::numbers::Number;
use super::places::{LeafCell, Place};
use super::types::Type;
use crate::model::{Accesses, Part};
use crate::readers::uppaal::syntax::Operator;
use crate::readers::variation::{Factors, Misuse};
use crate::source::{Diagnosed, Diagnostic, Span};

/// An integer with its slopes. In a [`Value`], a leaf or a cell it has at least one.
#[derive(Clone, Debug)]
pub(super) struct Sloped {
    pub base: Number,
    /// By their parameters. None is known to be 0.
    pub slopes: Vec<(usize, Number)>,
}

impl From<Number> for Sloped {
    fn from(base: Number) -> Sloped {
        Sloped { base, slopes: Vec::new() }
    }
}

impl From<Sloped> for Value {
    fn from(it: Sloped) -> Value {
        if it.slopes.is_empty() { Value::Number(it.base) } else { Value::Sloped(it) }
    }
}

impl Sloped {
    /// Its value, if that is the same in every state and at every point.
    pub fn known(&self) -> Option<i64> {
        self.base.known().filter(|_| self.slopes.is_empty())
    }

    fn slope(&self, parameter: usize) -> Number {
        self.slopes.iter().find(|it| it.0 == parameter).map_or(Number::Known(0), |it| it.1)
    }

    /// Those of a constant.
    pub fn factors(&self) -> Factors {
        std::array::from_fn(|at| i128::from(self.slope(at).known().unwrap_or_default()).into())
    }
}

impl Lowerer<'_> {
    pub(super) fn refuse(&mut self, number: &Sloped, misuse: Misuse, span: Span) -> Diagnostic {
        self.has_refused = true;
        self.variation.refusal(number.slopes[0].0, misuse, span)
    }

    /// The number, where no parameter may move it.
    pub(super) fn without_slopes(&mut self, number: Sloped, span: Span) -> Diagnosed<Number> {
        match number.slopes.is_empty() {
            true => Ok(number.base),
            false => Err(self.refuse(&number, Misuse::NotTime, span)),
        }
    }

    /// Applies a linear function to the operands' base values, and to their slopes in each parameter.
    pub(super) fn map_linearly(
        &mut self,
        operands: &[Sloped],
        mut function: impl FnMut(&mut Self, &[Number]) -> Diagnosed<Number>,
    ) -> Diagnosed<Sloped> {
        let bases: Vec<Number> = operands.iter().map(|it| it.base).collect();
        let mut result = Sloped::from(function(self, &bases)?);
        let parameters = operands.iter().flat_map(|it| &it.slopes).map(|it| it.0);
        for parameter in parameters.collect::<BTreeSet<_>>() {
            let slopes: Vec<Number> = operands.iter().map(|it| it.slope(parameter)).collect();
            let slope = function(self, &slopes)?;
            result.slopes.extend((slope.known() != Some(0)).then_some((parameter, slope)));
        }
        Ok(result)
    }

    pub(super) fn calculate(
        &mut self,
        operator: Operator,
        sides: [Sloped; 2],
        span: Span,
    ) -> Diagnosed<Sloped> {
        let Some(side) = sides.iter().position(|it| !it.slopes.is_empty()) else {
            return Ok(self.operate(operator, sides[0].base, sides[1].base).into());
        };
        match (operator, sides[1 - side].known()) {
            (Operator::ADD | Operator::SUBTRACT, _) => {
                self.map_linearly(&sides, |this, it| Ok(this.operate(operator, it[0], it[1])))
            }
            (Operator::MULTIPLY, Some(by)) => self.map_linearly(&sides[side..=side], |this, it| {
                Ok(this.operate(operator, Number::Known(by), it[0]))
            }),
            _ => Err(self.refuse(&sides[side], Misuse::NotLinear, span)),
        }
    }

    /// The value of a leaf that holds an integer, which may be a constant with slopes.
    pub(super) fn read_sloped(&mut self, place: &Place, span: Span) -> Diagnosed<Sloped> {
        if !place.has_slopes {
            return self.read(place, span).map(Sloped::from);
        }
        let cells = self.candidates(place, span)?;
        let entries = cells.iter().map(|cell| match *cell {
            LeafCell::Constant(value) => Some(Number::Known(value).into()),
            LeafCell::Sloped(at) if self.ignores_slopes => Some(self.sloped[at].base.into()),
            LeafCell::Sloped(at) => Some(self.sloped[at].clone()),
            _ => None,
        });
        let Some(entries) = entries.collect::<Option<Vec<Sloped>>>() else {
            return self.read(place, span).map(Sloped::from);
        };
        let value = match &entries[..] {
            [only] if place.fixed_cells().is_some() => only.clone(),
            _ => {
                let (choice, first) = self.choice_in(place);
                self.map_linearly(&entries, |this, values| {
                    let cells = values.iter().flat_map(|it| it.known()).map(LeafCell::Constant);
                    this.read(&place.among(cells.collect(), choice, first), span)
                })?
            }
        };
        match self.calls.is_empty() || value.slopes.is_empty() {
            true => Ok(value),
            false => Err(self.refuse(&value, Misuse::InFunction, span)),
        }
    }

    /// A bound or a clock's new value at the base. If it has slopes, they are noted for a term that
    /// stands nowhere else.
    pub(super) fn time(&mut self, time: &Sloped, span: Span) -> Diagnosed<Number> {
        if time.slopes.is_empty() {
            return Ok(time.base);
        }
        let shared = self.term_id(time.base);
        if !Accesses::of(&self.system, [Part::Term(shared)]).writes.is_empty() {
            return Err(self.refuse(time, Misuse::WithEffect, span));
        }
        let slopes = time.slopes.iter().map(|&(at, slope)| (at, self.amount(slope))).collect();
        let id = self.system.terms.push(self.system.terms[shared].clone());
        self.variation.slopes.insert(id, slopes);
        Ok(Number::Term { id, inert: time.base.is_inert() })
    }

    /// The value of a constant that is this parameter, and would else be `own`.
    pub(super) fn vary(&mut self, parameter: usize, own: i64) -> Sloped {
        let base = self.variation.settle_base(parameter, i128::from(own).into());
        let base = Number::Known(base.to_integer() as i64);
        Sloped { base, slopes: vec![(parameter, Number::Known(1))] }
    }

    /// The cell for a known value.
    pub(super) fn constant_cell(&mut self, value: Sloped) -> LeafCell {
        if let Some(known) = value.known() {
            return LeafCell::Constant(known);
        }
        self.sloped.push(value);
        LeafCell::Sloped(self.sloped.len() - 1)
    }

    /// Lets only an integer constant have slopes, and requires that it keeps to its range.
    pub(super) fn admit_slopes(
        &mut self,
        value: &Sloped,
        leaf: &Type,
        constant: bool,
        span: Span,
    ) -> Diagnosed<()> {
        match (leaf, value.base.known()) {
            _ if value.slopes.is_empty() => Ok(()),
            (Type::Integer, _) if constant => Ok(()),
            (&Type::Range(low, high), Some(base)) if constant => {
                let linear = |value: i64, factors| {
                    self.variation.linear(i128::from(value).into(), factors, span)
                };
                let own = linear(base, value.factors())?;
                let [low, high] = [low, high].map(|end| linear(end, Factors::default()));
                self.variation.require([&low?, &own], false, span)?;
                self.variation.require([&own, &high?], false, span)
            }
            (Type::Integer | Type::Range(..), _) => Err(self.refuse(value, Misuse::Stored, span)),
            _ => Err(self.refuse(value, Misuse::NotTime, span)),
        }
    }
}
