//! Seeded generators for property tests. Models are written as text, so that a failure prints as
//! something that `tamtl check` reads.

mod automata;
mod cases;
mod data;
mod enumerate;
mod formulas;
mod models;
mod properties;
mod script;
mod simulate;
mod tests;

pub(crate) use cases::{Case, cases, seeds};
pub(crate) use enumerate::{all_prefixes, all_runs, successors};
pub(crate) use formulas::formula;
pub(crate) use models::{Shape, model};
pub(crate) use script::{scripted_run, time};
pub(crate) use simulate::random_run;

fn pick<'a, T>(rng: &mut fastrand::Rng, items: &'a [T]) -> &'a T {
    &items[rng.usize(..items.len())]
}

/// True `percent` times in a hundred.
fn chance(rng: &mut fastrand::Rng, percent: u32) -> bool {
    rng.u32(..100) < percent
}

const COMPARISONS: [&str; 6] = ["<", "<=", "==", "!=", ">=", ">"];
