//! What a region is made of.

use std::sync::Arc;
use std::time::Duration;

use super::Domain;
use super::points::Sampler;
use crate::base::{Point, Polyhedron, Time};
use crate::model::{PropertyId, System};
use crate::study::Number;
use crate::verify::Finding;

/// What is known of the property at all points of a piece.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Class {
    /// It is proved, or witnessed.
    Holds,
    /// It is violated, or unreachable.
    Fails,
    /// The file has a mistake with these values.
    Invalid,
    /// The model has no behaviour.
    Vacuous,
    /// Another tool would stop on an error.
    Aborted,
    /// Nothing was proved or replayed.
    Unknown,
}

/// The pieces as they were found. Those of one class may overlap, and none is `Unknown`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cover {
    pub pieces: Vec<(Class, Polyhedron)>,
    /// Whether the search has ended with points left to try.
    pub is_cut_short: bool,
    /// Why some of the box may be left, in sentences.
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
    /// Whether the instances of an automaton differ in one of them, so that the file is no point of the box.
    pub is_own_mixed: bool,
    /// In the order of their classes. Together they are the box.
    pub pieces: Vec<Piece>,
    /// Why some pieces are unknown.
    pub gaps: Vec<String>,
    pub elapsed: Duration,
    /// The least distance between two changes, unless it is varied.
    pub delta: Option<Time>,
    /// `Holds` if a run witnesses the property, and `Fails` if one violates it.
    pub shown_by_run: Class,
}

impl Class {
    pub(crate) const ALL: [Class; 6] = [
        Class::Holds,
        Class::Fails,
        Class::Invalid,
        Class::Vacuous,
        Class::Aborted,
        Class::Unknown,
    ];

    /// The word used in reports and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Class::Holds => "holds",
            Class::Fails => "fails",
            Class::Invalid => "invalid",
            Class::Vacuous => "vacuous",
            Class::Aborted => "aborted",
            Class::Unknown => "unknown",
        }
    }
}

impl Piece {
    pub fn new(class: Class, constraints: Polyhedron, example: Point) -> Piece {
        Piece { class, constraints, example, trace: None, mistake: None }
    }
}

impl Region {
    pub fn pieces_of(&self, class: Class) -> impl Iterator<Item = &Piece> {
        self.pieces.iter().filter(move |it| it.class == class)
    }

    pub fn has(&self, class: Class) -> bool {
        self.pieces_of(class).next().is_some()
    }

    /// None outside the box.
    pub fn classify(&self, point: &Point) -> Option<Class> {
        let piece = self.pieces.iter().find(|it| point.lies_in(&it.constraints))?;
        self.domain.contains(point).then_some(piece.class)
    }

    /// The share of the box that a class has, by a sample. A box with no end has no shares.
    pub fn estimate_percent(&self, class: Class) -> Option<usize> {
        self.domain.ranges.iter().try_for_each(|it| it.high.map(drop))?;
        let points = Sampler::new(&self.domain, self.own.iter().copied()).spread();
        let count = points.iter().filter(|it| self.classify(it) == Some(class)).count();
        (100 * count + points.len() / 2).checked_div(points.len())
    }

    pub fn rests_on_run(&self, class: Class) -> bool {
        class == self.shown_by_run || class == Class::Aborted
    }
}
