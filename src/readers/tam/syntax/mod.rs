//! From text to a syntax tree, in time linear in the text.

mod clauses;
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

pub(crate) use habits::ONE_INDEX;
pub(crate) use statements::{parse, salvage};
pub(crate) use tokens::{list_imports, tokens, too_deep};
pub(crate) use tree::*;

/// How deep brackets and operators may nest, also once definitions are expanded.
pub(crate) const MAX_DEPTH: usize = 1000;
