//! A system whose times are linear in some of its constants, the parameters.

use num_rational::Ratio;
use rustc_hash::FxHashMap;

use super::{Amount, FormulaId, System, TermId};
use crate::base::{Inequality, Linear};

/// At each point that meets the requirements, the file reads as `system` with its times moved as the
/// slopes say: the same automata, locations, variables and properties, with the same runs.
#[derive(Clone, Debug)]
pub(crate) struct Parametric {
    /// At the parameters' base values. No decision of the reader rests on those.
    pub system: System,
    pub parameters: Vec<Base>,
    /// For the term of each bound, reset or assignment to a clock that depends on a parameter: how fast that
    /// time grows with each parameter that it depends on. Such a term stands nowhere else, and has no effect.
    pub slopes: FxHashMap<TermId, Vec<(usize, Amount)>>,
    /// The ends of the intervals that depend on a parameter, by their operator.
    pub intervals: FxHashMap<FormulaId, (Linear, Option<Linear>)>,
    /// If it depends on a parameter.
    pub delta: Option<Linear>,
    /// Where one of these fails, the file has a mistake.
    pub requirements: Vec<Inequality>,
}

/// A parameter as the file has it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Base {
    pub value: Ratio<i128>,
    /// Whether the file's language has whole numbers only.
    pub is_whole: bool,
    /// Whether it names the constants of several instances, of which some have other values.
    pub is_mixed: bool,
}
