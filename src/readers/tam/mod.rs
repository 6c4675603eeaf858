//! The reader of `.tam` files: parsing, then names, then types and templates.

pub(super) mod constraint;
pub(crate) mod elaborate;
mod errors;
pub(super) mod index;
mod resolve;
pub(super) mod syntax;
