//! What a reading keeps about the constants that a region varies, its parameters.
//!
//! Each reader holds a number that depends on one as a value of a kind of its own, which only sums,
//! fixed factors and times accept. Every other use refuses it, and so never sees its base value.

#[cfg(test)]
mod tests;

use num_rational::Ratio;
use num_traits::{CheckedMul, CheckedSub, Zero};
use rustc_hash::FxHashMap;

use super::overrides::{Settable, spell};
use crate::base::{Inequality, Linear, MOST_PARAMETERS};
use crate::model::{Amount, Base, FormulaId, Parametric, System, TermId};
use crate::source::{Diagnosed, Diagnostic, Span, abbreviate};

/// How fast a constant grows with each parameter.
pub(super) type Factors = [Ratio<i128>; MOST_PARAMETERS];

/// Ordinary loading has one with no parameter. The public fields are those of [`Parametric`].
#[derive(Clone, Default)]
pub(super) struct Variation {
    parameters: Vec<Parameter>,
    /// The property or query whose region is wanted.
    pub asked: String,
    pub slopes: FxHashMap<TermId, Vec<(usize, Amount)>>,
    pub intervals: FxHashMap<FormulaId, (Linear, Option<Linear>)>,
    pub delta: Option<Linear>,
    requirements: Vec<Inequality>,
    /// For another tool's constants that depend on a parameter, by their position in the system.
    pub constants: FxHashMap<usize, Factors>,
}

#[derive(Clone)]
struct Parameter {
    name: String,
    /// Whether another tool's model declares it.
    is_foreign: bool,
    base: Option<Ratio<i128>>,
}

/// Why a use of a parameter is refused.
#[derive(Clone, Copy)]
pub(super) enum Misuse {
    NotLinear,
    NotTime,
    Truth,
    /// It is the first value of a variable.
    Stored,
    InFunction,
    /// It shares an expression with an assignment.
    WithEffect,
}

impl Variation {
    pub fn new(names: &[String], asked: &str, foreign: &Settable) -> Diagnosed<Variation> {
        if names.len() > MOST_PARAMETERS {
            let message = format!("at most {MOST_PARAMETERS} constants can vary at once");
            return Err(Diagnostic::new(message).hint("fix the others with `--set`"));
        }
        let mut parameters: Vec<Parameter> = Vec::new();
        for name in names {
            if parameters.iter().any(|it| spell(&it.name) == spell(name)) {
                let message = format!("`{}` is varied twice", abbreviate(name, 60));
                return Err(Diagnostic::new(message).hint("give it one range"));
            }
            parameters.push(Parameter {
                name: name.clone(),
                is_foreign: foreign.has(name),
                base: None,
            });
        }
        Ok(Variation { parameters, asked: asked.to_owned(), ..Variation::default() })
    }

    pub fn is_empty(&self) -> bool {
        self.parameters.is_empty()
    }

    pub fn name(&self, parameter: usize) -> &str {
        &self.parameters[parameter].name
    }

    /// The numbers and names of the parameters that another tool's model declares, or of the others.
    pub fn names(&self, is_foreign: bool) -> impl Iterator<Item = (usize, &str)> {
        let all = self.parameters.iter().enumerate();
        all.filter(move |(_, it)| it.is_foreign == is_foreign).map(|(at, it)| (at, &*it.name))
    }

    /// The first value that is offered. So all the instances that `P.D` names get the same.
    pub fn settle_base(&mut self, parameter: usize, offered: Ratio<i128>) -> Ratio<i128> {
        *self.parameters[parameter].base.get_or_insert(offered)
    }

    /// The term with these factors that has `value` at the base.
    pub fn linear(&self, value: Ratio<i128>, factors: Factors, span: Span) -> Diagnosed<Linear> {
        let constant =
            self.parameters.iter().zip(&factors).try_fold(value, |rest, (it, factor)| {
                rest.checked_sub(&it.base.unwrap_or_default().checked_mul(factor)?)
            });
        Ok(Linear { factors, constant: constant.ok_or_else(|| too_large(span))? })
    }

    /// Notes that the file loads only where `low < high`, or `low <= high`.
    pub fn require(
        &mut self,
        [low, high]: [&Linear; 2],
        is_strict: bool,
        span: Span,
    ) -> Diagnosed<()> {
        let subtract = || {
            let mut gap = *high;
            for (high, low) in gap.factors.iter_mut().zip(&low.factors) {
                *high = high.checked_sub(low)?;
            }
            gap.constant = gap.constant.checked_sub(&low.constant)?;
            Inequality::of(&gap, is_strict)
        };
        let requirement = subtract().ok_or_else(|| too_large(span))?;
        // One with no parameter has been checked at the base.
        if !requirement.factors.iter().all(Zero::is_zero) {
            self.requirements.push(requirement);
        }
        Ok(())
    }

    /// Refuses the use at `span` of something that depends on `parameter`.
    pub fn refusal(&self, parameter: usize, misuse: Misuse, span: Span) -> Diagnostic {
        let reason = match misuse {
            Misuse::NotLinear => "this is not linear in it",
            Misuse::NotTime => "this depends on it, and is not a time",
            Misuse::Truth => "it is `true` or `false`, and not a time",
            Misuse::Stored => "this depends on it, and starts a variable rather than a `const`",
            Misuse::InFunction => "this depends on it, and is in a function or given to one",
            Misuse::WithEffect => "this time depends on it, and also assigns something",
        };
        let name = abbreviate(self.name(parameter), 60);
        Diagnostic::at(span, format!("cannot vary `{name}`: {reason}"))
            .note(
                "a region's constants may stand in bounds of clocks, resets and intervals, in sums \
                 with fixed factors",
            )
            .hint("`tamtl sweep` tries values one by one, and can vary any constant")
    }

    pub fn finish(self, system: System) -> Parametric {
        let Variation { parameters, slopes, intervals, delta, mut requirements, .. } = self;
        let base =
            |it: &Parameter| Base { value: it.base.unwrap_or_default(), is_whole: it.is_foreign };
        requirements.sort_unstable();
        requirements.dedup();
        let parameters = parameters.iter().map(base).collect();
        Parametric { system, parameters, slopes, intervals, delta, requirements }
    }
}

fn too_large(span: Span) -> Diagnostic {
    Diagnostic::at(span, "the factors of the varied constants are too large here")
        .hint("round them, or choose another unit")
}
