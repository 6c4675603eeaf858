//! What the pieces have left of the box, as Z3 sees it.

use std::collections::{BTreeMap, VecDeque};
use std::time::{Duration, Instant};

use crate::base::{Halt, Inequality, MOST_PARAMETERS, Point, Polyhedron, Stop};
use crate::study::region::geometry::Geometry;
use crate::study::region::{Class, Domain};

/// Most boxes are covered after fewer points than this, and need no look at the borders.
const POINTS_BEFORE_BORDERS: usize = 12;

/// Where points are sought: on the borders of the pieces of a class, or else anywhere.
type Source = Option<Class>;

pub(super) struct Gaps {
    geometry: Geometry,
    /// How many pieces it knows of.
    pub pieces: usize,
    /// Those that may have a gap on their border, each with that border. The earliest come first.
    unsealed: VecDeque<(Class, Polyhedron)>,
    points: usize,
    /// How long the points of each source have taken, and when the last point was handed out.
    spent: BTreeMap<Source, Duration>,
    last: (Source, Instant),
}

impl Gaps {
    pub fn new(domain: &Domain) -> Gaps {
        Gaps {
            geometry: Geometry::new(domain),
            pieces: 0,
            unsealed: VecDeque::new(),
            points: 0,
            spent: BTreeMap::new(),
            last: (None, Instant::now()),
        }
    }

    pub fn add(&mut self, (class, piece): &(Class, Polyhedron)) {
        self.geometry.exclude(piece);
        self.unsealed.push_back((*class, piece.iter().map(|it| it.closed()).collect()));
        self.pieces += 1;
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
    /// the sources share the time, and a class with few pieces gets its borders all the same.
    pub fn find(&mut self, stop: &Stop) -> Result<Option<(Point, bool)>, Halt> {
        self.points += 1;
        *self.spent.entry(self.last.0).or_default() += self.last.1.elapsed();
        self.last = (None, Instant::now());
        while self.points > POINTS_BEFORE_BORDERS {
            let spent = |source: Source| self.spent.get(&source).copied().unwrap_or_default();
            let due = self.unsealed.iter().enumerate().min_by_key(|(_, it)| spent(Some(it.0)));
            let Some((at, (class, closure))) =
                due.filter(|(_, it)| spent(Some(it.0)) <= spent(None))
            else {
                break;
            };
            if let Some(point) = self.geometry.find(closure, [], stop)? {
                self.last.0 = Some(*class);
                return Ok(Some((point, false)));
            }
            self.unsealed.remove(at);
        }
        Ok(self.geometry.find(&[], [], stop)?.map(|it| (it, true)))
    }
}
