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

use crate::base::spawn_scoped;
use crate::source::{Diagnostic, Diagnostics, Source};

/// How deep brackets and operators may nest, also once definitions are expanded.
pub(crate) const MAX_DEPTH: usize = 1000;

/// Parses a file, or lists its syntax errors.
pub(crate) fn parse(source: Arc<Source>) -> Result<File, Diagnostics> {
    with_large_stack(|| statements::read_file(&source))
        .map_err(|errors| Diagnostics::new(source, errors))
}

/// Runs work that recurses up to [`MAX_DEPTH`], however little stack the caller has.
pub(crate) fn with_large_stack<T: Send>(
    work: impl FnOnce() -> Result<T, Vec<Diagnostic>> + Send,
) -> Result<T, Vec<Diagnostic>> {
    std::thread::scope(|scope| match spawn_scoped(scope, work) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(error) => Err(vec![Diagnostic::new(format!("no memory to read the model: {error}"))]),
    })
}
