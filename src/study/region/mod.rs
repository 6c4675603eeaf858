//! Regions: for which values of some constants a property holds, as linear inequalities.

mod cover;
mod domain;
mod geometry;
mod piece;

pub(crate) use domain::{Domain, Range};
pub(crate) use piece::{Class, Cover, Piece, Region};
