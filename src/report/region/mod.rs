//! A region in words, as text for a terminal, and as JSON.

mod drawing;
mod json;
mod text;
pub(crate) mod wording;

pub(crate) use json::describe;
pub(crate) use text::render;
