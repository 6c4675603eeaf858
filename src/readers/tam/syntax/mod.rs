//! From text to a syntax tree, in time linear in the text.

mod expression;
mod grammar;
mod habits;
mod mistakes;
mod precedence;
mod statements;
#[cfg(test)]
mod tests;
mod tokens;
mod tree;

use std::sync::Arc;

pub(crate) use tokens::too_deep;
pub(crate) use tree::*;

use crate::base::on_large_stack;
use crate::source::{Diagnostics, Source};

/// How deep brackets and operators may nest, also once definitions are expanded.
pub(crate) const MAX_DEPTH: usize = 1000;

/// Parses a file, or lists its syntax errors.
pub(crate) fn parse(source: Arc<Source>) -> Result<File, Diagnostics> {
    on_large_stack(|| statements::read_file(&source))
        .map_err(|errors| Diagnostics::new(source, errors))
}
