//! What the pieces have left of the box, as Z3 sees it.

use crate::base::{Halt, Inequality, MOST_PARAMETERS, Point, Polyhedron, Stop};
use crate::study::region::geometry::Geometry;
use crate::study::region::{Class, Domain};

/// Most boxes are covered after fewer points than this, and need no look at the borders.
const POINTS_BEFORE_BORDERS: usize = 12;

pub(super) struct Gaps {
    geometry: Geometry,
    /// The pieces that it knows of, each with its border.
    closures: Vec<Polyhedron>,
    /// How many of them have no gap left on their border.
    sealed: usize,
    points: usize,
}

impl Gaps {
    pub fn new(domain: &Domain) -> Gaps {
        Gaps { geometry: Geometry::new(domain), closures: Vec::new(), sealed: 0, points: 0 }
    }

    pub fn count_pieces(&self) -> usize {
        self.closures.len()
    }

    pub fn add(&mut self, (_, piece): &(Class, Polyhedron)) {
        self.geometry.exclude(piece);
        self.closures.push(piece.iter().map(|it| it.closed()).collect());
    }

    /// Leaves out a point that has given no piece.
    pub fn skip(&self, point: &Point) {
        let sides = (0..MOST_PARAMETERS).flat_map(|at| {
            let factors = std::array::from_fn(|it| if it == at { point.denominator } else { 0 });
            let above = Inequality { factors, constant: -point.numerators[at], is_strict: false };
            [above, (!above).closed()]
        });
        self.geometry.exclude(&Vec::from_iter(sides));
    }

    /// A point in a gap, and whether any other in that gap would do. Some gaps take endlessly many pieces, so
    /// every other point lies on the border of an early piece.
    pub fn find(&mut self, stop: &Stop) -> Result<Option<(Point, bool)>, Halt> {
        self.points += 1;
        let seeks_border = self.points > POINTS_BEFORE_BORDERS && self.points.is_multiple_of(2);
        while let Some(closure) = self.closures.get(self.sealed).filter(|_| seeks_border) {
            match self.geometry.find(closure, [], stop)? {
                Some(point) => return Ok(Some((point, false))),
                None => self.sealed += 1,
            }
        }
        Ok(self.geometry.find(&[], [], stop)?.map(|it| (it, true)))
    }
}
