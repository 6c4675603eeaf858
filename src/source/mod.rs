//! The text that a model was read from, and places in it.

mod text;

pub(crate) use text::{Source, Span};
