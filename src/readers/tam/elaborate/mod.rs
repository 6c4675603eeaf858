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

use num_rational::Ratio;

pub(crate) use numbers::read_number;

use crate::base::on_large_stack;
use crate::model::System;
use crate::readers::tam::syntax::File;
use crate::source::Diagnostics;

/// Values that replace those in the file. A constant named `delta` acts like `delta`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Overrides {
    /// Of several values for one name, the last counts.
    pub constants: Vec<(String, Ratio<i128>)>,
    pub delta: Option<Ratio<i128>>,
}

pub(crate) fn elaborate(file: &File, overrides: &Overrides) -> Result<System, Diagnostics> {
    on_large_stack(|| expander::expand(file, overrides))
        .map_err(|errors| Diagnostics::new(file.source.clone(), errors))
}

/// Reads a model from text.
#[cfg(test)]
pub(crate) fn try_system(text: &str, overrides: &Overrides) -> Result<System, Diagnostics> {
    let source = crate::source::Source::decode("test.tam", text.as_bytes())?;
    elaborate(&crate::readers::tam::syntax::parse(source.into())?, overrides)
}

/// Reads a model that must be free of mistakes.
#[cfg(test)]
pub(crate) fn system(text: &str) -> System {
    try_system(text, &Overrides::default()).unwrap_or_else(|errors| panic!("{errors}"))
}
