//! The reader of `.tam` files: parsing, then names, then types and templates.

pub(super) mod constraint;
pub(crate) mod elaborate;
mod errors;
mod resolve;
pub(super) mod syntax;
