//! Numbers that depend on the parameters of a region.
//!
//! At every point, such a number is its base value plus each slope times how far that parameter has
//! moved. Each slope is defined wherever the base value is, and neither has a divisor that varies.

use std::array;

use num_traits::{One, Zero};
use rustc_hash::FxHashMap;

use super::expander::Expander;
use super::numbers::Number;
use super::value::{Numeric, SlopedId, Value};
use crate::base::{Arena, Linear, MOST_PARAMETERS};
use crate::model::{Amount, Arithmetic, TermId};
use crate::readers::tam::errors::{Failed, Fallible};
use crate::readers::tam::syntax::ExprId;
use crate::readers::variation::{Factors, Misuse};
use crate::source::Span;

const ZERO: Numeric = Numeric::Fixed(Number::ZERO);

/// None of its parts depends on a parameter.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Sloped {
    pub base: Numeric,
    slopes: [Numeric; MOST_PARAMETERS],
}

#[derive(Default)]
pub(super) struct Slopes {
    /// Each has a slope that is not 0.
    all: Arena<SlopedId, Sloped>,
    ids: FxHashMap<Sloped, SlopedId>,
    /// What each term of a time stands for.
    times: FxHashMap<TermId, SlopedId>,
    /// Whether constants read as their base values, since the one being computed is set from outside.
    pub are_ignored: bool,
}

impl Slopes {
    pub fn split(&self, number: Numeric) -> Sloped {
        match number {
            Numeric::Sloped(id) => self.all[id],
            base => Sloped { base, slopes: [ZERO; MOST_PARAMETERS] },
        }
    }

    fn join(&mut self, sloped: Sloped) -> Numeric {
        if sloped.slopes.iter().all(|it| it.is_zero()) {
            return sloped.base;
        }
        Numeric::Sloped(*self.ids.entry(sloped).or_insert_with(|| self.all.push(sloped)))
    }

    pub fn constant(&mut self, base: Number, factors: Factors) -> Numeric {
        self.join(Sloped { base: Numeric::Fixed(base), slopes: factors.map(Numeric::Fixed) })
    }

    /// The base value and the factors of a number that reads no variable.
    pub fn as_constant(&self, number: Numeric) -> Option<(Number, Factors)> {
        let Sloped { base, slopes } = self.split(number);
        let mut factors = Factors::default();
        for (factor, slope) in factors.iter_mut().zip(slopes) {
            *factor = slope.fixed()?;
        }
        Some((base.fixed()?, factors))
    }

    /// Whether two times depend on parameters, and are equal at every point.
    pub fn are_same(&self, a: Amount, b: Amount) -> bool {
        self.times.get(&a.term).is_some_and(|it| self.times.get(&b.term) == Some(it))
    }

    /// One of the parameters that a number depends on.
    pub fn parameter(&self, id: SlopedId) -> usize {
        self.all[id].slopes.iter().position(|it| !it.is_zero()).unwrap_or_default()
    }
}

impl<'a> Expander<'a> {
    /// The value of a constant that is this parameter, and would else be `own`.
    pub fn vary(&mut self, parameter: usize, own: Number) -> Numeric {
        let base = self.variation.settle_base(parameter, own);
        self.slopes.constant(base, array::from_fn(|at| i128::from(at == parameter).into()))
    }

    pub fn refuse(&mut self, id: SlopedId, misuse: Misuse, span: Span) -> Failed {
        self.fail(self.variation.refusal(self.slopes.parameter(id), misuse, span))
    }

    /// Applies a linear function to the operands' base values, and to their slopes in each parameter.
    pub fn map_linearly(
        &mut self,
        operands: &[Numeric],
        id: ExprId,
        mut function: impl FnMut(&mut Self, &[Numeric]) -> Fallible<Value<'a>>,
    ) -> Fallible<Value<'a>> {
        let Some(sloped) = operands.iter().find_map(|it| it.sloped()) else {
            return function(self, operands);
        };
        let mut apply = |this: &mut Self, parts: &[Numeric]| {
            let value = function(this, parts)?;
            match this.as_numeric(value, id)? {
                // Whether such a quotient is defined may depend on the parameters.
                Numeric::Varying(it) if this.value_of(it.bottom).is_none() => {
                    Err(this.refuse(sloped, Misuse::NotLinear, this.span(id)))
                }
                number => Ok(number),
            }
        };
        let operands: Vec<Sloped> = operands.iter().map(|&it| self.slopes.split(it)).collect();
        let bases: Vec<Numeric> = operands.iter().map(|it| it.base).collect();
        let mut result = Sloped { base: apply(self, &bases)?, slopes: [ZERO; MOST_PARAMETERS] };
        for (parameter, slope) in result.slopes.iter_mut().enumerate() {
            let slopes: Vec<Numeric> = operands.iter().map(|it| it.slopes[parameter]).collect();
            if !slopes.iter().all(|it| it.is_zero()) {
                *slope = apply(self, &slopes)?;
            }
        }
        Ok(self.slopes.join(result).into())
    }

    /// Arithmetic in which `sloped` is one of the sides.
    pub fn calculate_sloped(
        &mut self,
        operator: Arithmetic,
        [(left, a), (right, b)]: [(Value<'a>, ExprId); 2],
        sloped: SlopedId,
        span: Span,
    ) -> Fallible<Value<'a>> {
        use Arithmetic::*;
        let sides = [self.as_numeric(left, a)?, self.as_numeric(right, b)?];
        match (operator, sides) {
            (Add | Subtract, _) => self.map_linearly(&sides, b, |this, parts| {
                this.add_offsets(operator, parts[0], parts[1], b, span).map(Value::from)
            }),
            (Multiply | Divide, [scaled, Numeric::Fixed(by)])
            | (Multiply, [Numeric::Fixed(by), scaled]) => {
                self.map_linearly(&[scaled], b, |this, parts| {
                    this.arithmetic(operator, [(parts[0].into(), a), (Value::Number(by), b)], span)
                })
            }
            _ => Err(self.refuse(sloped, Misuse::NotLinear, span)),
        }
    }

    /// A time at its base value, in a term that stands nowhere else and has its slopes noted.
    pub fn sloped_amount(&mut self, sloped: SlopedId, id: ExprId) -> Fallible<Amount> {
        let Sloped { base, slopes } = self.slopes.all[sloped];
        let Amount { term: shared, unit } = self.in_units(base, id)?;
        self.nodes.terms.push(self.nodes.terms[shared]);
        let term = self.system.terms.push(self.system.terms[shared].clone());
        let slopes = slopes.into_iter().enumerate().filter(|(_, slope)| !slope.is_zero());
        let slopes = slopes.map(|(parameter, slope)| Ok((parameter, self.in_units(slope, id)?)));
        let slopes = slopes.collect::<Fallible<_>>()?;
        self.variation.slopes.insert(term, slopes);
        self.slopes.times.insert(term, sloped);
        Ok(Amount { term, unit })
    }

    /// A constant as a term in the parameters.
    pub fn linear(&mut self, constant: Numeric, span: Span) -> Fallible<Linear> {
        let (value, factors) = self.slopes.as_constant(constant).ok_or(Failed)?;
        self.variation.linear(value, factors, span).map_err(|error| self.fail(error))
    }

    pub fn require(&mut self, sides: [&Linear; 2], is_strict: bool, span: Span) -> Fallible<()> {
        self.variation.require(sides, is_strict, span).map_err(|error| self.fail(error))
    }

    /// In the parameters' names, since a label stands at all points.
    pub fn show_sloped(&self, id: SlopedId) -> String {
        let constant = self.slopes.as_constant(Numeric::Sloped(id));
        let linear = constant.and_then(|(value, factors)| {
            self.variation.linear(value, factors, Span::default()).ok()
        });
        let Some(Linear { factors, constant }) = linear else { return "...".to_owned() };
        let products = factors.iter().enumerate().filter(|(_, factor)| !factor.is_zero());
        let products = products.map(|(at, factor)| match factor.is_one() {
            true => self.variation.name(at).to_owned(),
            false => format!("{factor} * {}", self.variation.name(at)),
        });
        let constant = (!constant.is_zero()).then(|| constant.to_string());
        products.chain(constant).collect::<Vec<_>>().join(" + ").replace("+ -", "- ")
    }
}
