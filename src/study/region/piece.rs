//! What a region is made of.

use std::sync::Arc;
use std::time::Duration;

use super::Domain;
use crate::base::{Point, Polyhedron};
use crate::model::{PropertyId, System};
use crate::study::Number;
use crate::verify::Finding;

/// What is known of the property at all points of a piece.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Class {
    /// It is proved, or witnessed.
    Holds,
    /// It is violated, or unreachable.
    Fails,
    /// The file has a mistake with these values.
    Invalid,
    Vacuous,
    Aborted,
    Unknown,
}

/// The pieces as they were found. Those of one class may overlap, and none is `Unknown`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cover {
    pub pieces: Vec<(Class, Polyhedron)>,
    /// Why some of the box is left, in sentences. None if it is all covered.
    pub gaps: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub class: Class,
    pub constraints: Polyhedron,
    pub example: Point,
    /// If it rests on a run: the system at the example, and the finding with its replayed trace.
    pub trace: Option<(Arc<System>, PropertyId, Finding)>,
    /// If it is invalid: the file's first mistake at the example.
    pub mistake: Option<String>,
}

/// A box, divided by the verdict on one property.
#[derive(Clone, Debug)]
pub(crate) struct Region {
    pub property: String,
    pub domain: Domain,
    /// The parameters' values in the file.
    pub own: Vec<Number>,
    /// In the order of their classes. Together they are the box.
    pub pieces: Vec<Piece>,
    /// Why some pieces are unknown.
    pub gaps: Vec<String>,
    pub elapsed: Duration,
}
