//! From a syntax tree to the typed model.
//!
//! Names are resolved first, once for the whole file. Then constants are computed, and templates,
//! quantifiers and definitions are expanded. The result means what the file says, with no rounding
//! anywhere, and it is within the limits of [`limits`]; otherwise every mistake found is returned.

mod automata;
mod comparisons;
mod declarations;
mod errors;
mod evaluate;
mod expander;
mod fractions;
mod limits;
mod lookup;
mod names;
mod nodes;
mod numbers;
mod order;
mod references;
mod resolve;
mod step;
#[cfg(test)]
mod tests;
mod value;

pub(crate) use expander::expand;
pub(crate) use numbers::read_number;

#[cfg(test)]
use crate::{model::System, readers::Overrides, source::Diagnostics};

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
