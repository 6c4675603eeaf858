//! Results as people and programs read them. Nothing here prints.

mod horizon;
pub(crate) mod html;
pub(crate) mod text;
pub(crate) mod vcd;
