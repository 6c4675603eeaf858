//! Seeded generators for property tests. Models are written as text, so that a failure prints as
//! something that `tamtl check` reads.

mod automata;
mod cases;
mod data;
mod enumerate;
mod formats;
mod formulas;
mod models;
mod parameters;
mod programs;
mod properties;
mod script;
mod simulate;
mod tests;

use crate::model::System;
use crate::readers::{ModelFile, Overrides, Request};
use crate::source::Source;
pub(crate) use cases::{Case, cases, seeds};
pub(crate) use enumerate::{all_prefixes, all_runs, successors};
pub(crate) use formats::in_all_formats;
pub(crate) use formulas::formula;
pub(crate) use models::{Shape, model};
pub(crate) use parameters::{PARAMETERS, with_parameters};
pub(crate) use programs::{delicate_network, program, urgent_network};
pub(crate) use script::{scripted_run, time};
pub(crate) use simulate::{random_endings, random_run};

/// The system in a file of any format, with these queries in UPPAAL's syntax.
pub(crate) fn foreign(text: &str, queries: &[&str]) -> System {
    let request = Request::new(Source::decode("test", text.as_bytes()).expect("a text"), None);
    let queries = queries.iter().map(|&query| query.into()).collect();
    let system = ModelFile::read(Request { queries, ..request })
        .and_then(|it| it.system(&Overrides::default()));
    system.unwrap_or_else(|errors| panic!("{errors}"))
}

pub(crate) fn pick<'a, T>(rng: &mut fastrand::Rng, items: &'a [T]) -> &'a T {
    &items[rng.usize(..items.len())]
}

/// True `percent` times in a hundred.
fn chance(rng: &mut fastrand::Rng, percent: u32) -> bool {
    rng.u32(..100) < percent
}

const COMPARISONS: [&str; 6] = ["<", "<=", "==", "!=", ">=", ">"];
