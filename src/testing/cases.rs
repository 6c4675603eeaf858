//! Numbered random models. `TAMTL_SEEDS=20` gives twenty times as many.

use fastrand::Rng;

use super::{Shape, model};
use crate::base::Id;
use crate::engines::Goal;
use crate::model::{FormulaId, PropertyId, System};
use crate::readers::tam::elaborate::system;

/// A random model, whose one property is to be violated.
pub(crate) struct Case {
    pub text: String,
    pub system: System,
    pub formula: FormulaId,
    pub goal: Goal,
    pub rng: Rng,
}

pub(crate) fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("TAMTL_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

pub(crate) fn cases(count: u64, shapes: &[Shape]) -> impl Iterator<Item = Case> {
    seeds(count).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let text = model(&mut rng, &shapes[seed as usize % shapes.len()]);
        let system = system(&text);
        let formula = system.properties[PropertyId::new(0)].formula;
        Case { text, system, formula, goal: Goal::Formula(formula, false), rng }
    })
}
