//! A region in words, as text for a terminal, and as JSON.

pub(crate) mod wording;
