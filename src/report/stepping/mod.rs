//! A run that is made step by step: its present state, and all of it.

pub(crate) mod json;
mod pictures;
pub(crate) mod text;

pub(crate) use pictures::{draw_page, dump_waves, with_story};
