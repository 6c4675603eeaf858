//! The reader of `.tam` files: parsing, and then names, types and templates.

pub(crate) mod elaborate;
pub(crate) mod syntax;
