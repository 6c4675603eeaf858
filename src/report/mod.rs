//! Results as people and programs read them. Nothing here prints.

pub(crate) mod text;
