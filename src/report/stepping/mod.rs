//! A run that is made step by step: its present state, and all of it.

pub(crate) mod json;
