//! Seeded tests of each translation against the exact evaluator, and of the verdicts as a whole.
//! `TAMTL_SEEDS=20` runs twenty times as many cases.

mod encodings;
mod evaluate;
mod share;
mod verdicts;
mod views;
mod warnings;

use std::sync::Arc;

use fastrand::Rng;

use super::{Checker, Finding, Settings};
use crate::base::{Id, Stop};
use crate::engines::Goal;
use crate::model::{FormulaId, PropertyId, System};
use crate::readers::tam::elaborate::system;
use crate::testing::{Shape, model};

/// A random model, whose one property is to be violated.
struct Case {
    text: String,
    system: System,
    formula: FormulaId,
    goal: Goal,
    rng: Rng,
}

fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("TAMTL_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

fn cases(count: u64, shapes: &[Shape]) -> impl Iterator<Item = Case> {
    seeds(count).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let text = model(&mut rng, &shapes[seed as usize % shapes.len()]);
        let system = system(&text);
        let formula = system.properties[PropertyId::new(0)].formula;
        Case { text, system, formula, goal: Goal::Formula(formula, false), rng }
    })
}

/// The finding for the first property of a model.
fn check(text: &str, settings: Settings) -> Finding {
    let checker = Checker::new(Arc::new(system(text)), settings);
    let finding = checker.check(PropertyId::new(0), &[], &Stop::default());
    finding.unwrap_or_else(|error| panic!("{error}\n{text}"))
}
