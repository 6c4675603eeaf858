//! What a reading keeps about the constants that a region varies, its parameters.
//!
//! Each reader holds a number that depends on one as a value of a kind of its own, which only sums,
//! fixed factors and times accept. Every other use refuses it, and so never sees its base value.

#[cfg(test)]
mod tests;

use std::sync::Arc;

use num_integer::Integer;
use num_rational::Ratio;
use num_traits::{CheckedMul, CheckedSub, Zero};
use rustc_hash::FxHashMap;

use super::overrides::{Settable, spell};
use crate::base::{Inequality, Linear, MOST_PARAMETERS};
use crate::model::{Amount, Base, FormulaId, Parametric, Part, System, Term, TermId, TermKind};
use crate::network::Analysis;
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
    is_mixed: bool,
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
                is_mixed: false,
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
        let Parameter { base, is_mixed, .. } = &mut self.parameters[parameter];
        *is_mixed |= base.is_some_and(|it| it != offered);
        *base.get_or_insert(offered)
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

    pub fn finish(mut self, mut system: System) -> Parametric {
        self.tighten_slopes(&mut system);
        let Variation { parameters, slopes, intervals, delta, mut requirements, .. } = self;
        let base = |it: &Parameter| Base {
            value: it.base.unwrap_or_default(),
            is_whole: it.is_foreign,
            is_mixed: it.is_mixed,
        };
        requirements.sort_unstable();
        requirements.dedup();
        let parameters = parameters.iter().map(base).collect();
        Parametric { system, parameters, slopes, intervals, delta, requirements }
    }

    /// Narrow bounds and large units leave more digits for the times, and show more resets not to be negative.
    fn tighten_slopes(&mut self, system: &mut System) {
        let analysis = Analysis::new(system);
        let times = system.parts_below(self.slopes.keys().copied().map(Part::Term));
        for term in times.into_iter().filter_map(Part::term) {
            system.terms[term].bounds = analysis.range(system, term);
        }
        for (_, Amount { term, unit }) in self.slopes.values_mut().flatten() {
            let mut kind = system.terms[*term].kind.clone();
            let values = match &mut kind {
                TermKind::Constant(value) => std::slice::from_mut(value),
                TermKind::Table { values, .. } => Arc::make_mut(values),
                _ => continue,
            };
            let divisor = values.iter().fold(0, |all: i64, it| all.gcd(it)).max(1);
            values.iter_mut().for_each(|it| *it /= divisor);
            let [low, high] =
                [values.iter().min(), values.iter().max()].map(|it| it.copied().unwrap_or(0));
            let bounds = (low, high);
            (*term, *unit) = (system.terms.push(Term { kind, bounds }), *unit * divisor.into());
        }
    }
}

fn too_large(span: Span) -> Diagnostic {
    Diagnostic::at(span, "the factors of the varied constants are too large here")
        .hint("round them, or choose another unit")
}
