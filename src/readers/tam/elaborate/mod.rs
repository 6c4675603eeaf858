//! From a syntax tree to the typed model.
//!
//! Constants are computed, and then templates, quantifiers and definitions are expanded. The result
//! means what the file says, with no rounding anywhere, and it is within the limits of [`limits`];
//! otherwise every mistake found is returned.

mod automata;
mod choices;
mod claims;
mod clocks;
mod comparisons;
mod constants;
mod declarations;
mod demands;
mod edges;
mod evaluate;
mod expander;
mod facts;
mod fractions;
mod imported;
mod intervals;
mod limits;
mod nodes;
mod numbers;
mod references;
mod slopes;
mod slots;
mod step;
mod stopwatches;
mod templates;
#[cfg(test)]
mod tests;
mod value;

pub(crate) use numbers::{read_constant, read_number};

use super::errors::Errors;
use super::resolve::{Imported, Names, resolve};
use super::syntax::File;
use crate::model::System;
use crate::readers::Overrides;
use crate::readers::variation::Variation;
use crate::source::Diagnostic;
#[cfg(test)]
use crate::source::Diagnostics;
use expander::Expander;

/// Adds what the file declares to `system`, which is empty or the model that the file imports.
/// Overrides of names that the file does not declare are passed over.
pub(in crate::readers) fn expand(
    file: &File,
    system: System,
    overrides: &Overrides,
    variation: &mut Variation,
) -> Result<System, Vec<Diagnostic>> {
    let mut errors = Errors::default();
    let names = Names::collect(file, Imported::of(&system), &mut errors);
    let (meanings, order) = resolve(file, &names, &mut errors);
    let mut expander = Expander::new(file, &names, meanings, errors, system, variation);
    expander.declare_all(&order, overrides);
    expander.expand_automata();
    expander.in_claims = true;
    for claim in &file.claims {
        expander.expand_claim(claim).ok();
    }
    expander.choose_step().ok();
    let system = expander.without_unused_definitions();
    let system = system.unwrap_or(expander.system);
    if expander.errors.list.is_empty() { Ok(system) } else { Err(expander.errors.list) }
}

/// Reads a model from text.
#[cfg(test)]
pub(crate) fn try_system(text: &str, overrides: &Overrides) -> Result<System, Diagnostics> {
    use crate::readers::{ModelFile, Request};
    let source = crate::source::Source::decode("test.tam", text.as_bytes())?;
    ModelFile::read(Request::new(source, None))?.system(overrides)
}

/// Reads a model that must be free of mistakes.
#[cfg(test)]
pub(crate) fn system(text: &str) -> System {
    try_system(text, &Overrides::default()).unwrap_or_else(|errors| panic!("{errors}"))
}
