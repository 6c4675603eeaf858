//! The text that a model was read from, places in it, and messages about those places.

mod decode;
mod diagnostic;
mod excerpt;
mod text;
mod wording;

pub(crate) use decode::{MAX_BYTES, decode};
pub(crate) use diagnostic::{Diagnosed, Diagnostic, Diagnostics};
pub(crate) use text::{Source, Span};
pub(crate) use wording::{abbreviate, grouped, listed, printable, suggest};
