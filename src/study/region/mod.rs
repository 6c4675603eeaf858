//! Regions: for which values of some constants a property holds, as linear inequalities.

mod cover;
mod divide;
mod domain;
mod formula;
mod geometry;
mod piece;
mod plan;
mod points;
mod saved;
mod simplify;
mod slack;

pub(crate) use divide::divide;
pub(crate) use domain::{Domain, Range};
pub(crate) use formula::{Constraint, join_alternatives};
pub use piece::Class;
pub(crate) use piece::{Cover, Piece, Region};
pub(crate) use plan::{Extent, Outline, Plan};
pub(crate) use saved::{SavedPiece, list_saved_pieces};
pub(crate) use slack::{Change, Slack};
