//! Points of the box with their classes, and the borders that they point to.

use std::cmp::Reverse;

use super::complexity;
use crate::base::{Inequality, MOST_PARAMETERS, Point, Polyhedron};
use crate::study::Number;
use crate::study::region::points::Sampler;
use crate::study::region::{Class, Domain, Piece, Range};

const RANDOM_POINTS: usize = 256;
const FIRST_CROSSINGS: usize = 48;
const HALVINGS: usize = 14;

pub(super) type Sample = (Point, Class);

pub(super) struct Samples<'a> {
    pub domain: &'a Domain,
    /// What defines the classes, the largest first. A point in none of them is unknown.
    pub known: Vec<(Class, Polyhedron)>,
    /// Both sides of each of their constraints, the plainest first.
    pub candidates: Vec<Inequality>,
    pub points: Vec<Sample>,
    /// Pairs of points that are close, and of different classes.
    crossings: Vec<[Sample; 2]>,
}

/// `A >= B` for each two parameters. Over whole numbers it may describe what others come close to.
fn list_comparisons(count: usize) -> impl Iterator<Item = Inequality> {
    let pairs = (0..count).flat_map(move |a| (0..count).map(move |b| (a, b)));
    pairs.filter(|(a, b)| a != b).map(|(a, b)| {
        let mut factors = [0; MOST_PARAMETERS];
        (factors[a], factors[b]) = (1, -1);
        Inequality { factors, constant: 0, is_strict: false }
    })
}

impl<'a> Samples<'a> {
    pub fn new(
        domain: &'a Domain,
        own: &[Number],
        mut known: Vec<(Class, Polyhedron)>,
    ) -> Samples<'a> {
        known.iter_mut().flat_map(|it| &mut it.1).for_each(|it| *it = domain.tighten(*it));
        let (candidates, points, crossings) = Default::default();
        let mut samples = Samples { domain, known, candidates, points, crossings };
        for point in
            Sampler::new(domain, own.iter().copied()).spread().into_iter().take(RANDOM_POINTS)
        {
            samples.add(point);
        }
        let mut known = std::mem::take(&mut samples.known);
        known.sort_by_cached_key(|it| Reverse(samples.measure(&it.1)));
        samples.known = known;
        let changes = samples.points.array_windows().filter(|[a, b]| a.1 != b.1);
        samples.crossings = changes.take(FIRST_CROSSINGS).map(|&it| samples.narrow(it)).collect();
        samples
    }

    pub fn gather_candidates(&mut self) {
        let own = self.known.iter().flat_map(|it| &it.1).copied();
        let all = own.chain(list_comparisons(self.domain.ranges.len()));
        self.candidates.extend(all.flat_map(|it| [it, self.domain.tighten(!it)]));
        self.candidates.sort_by_cached_key(|&it| (complexity(&it), it));
        self.candidates.dedup();
    }

    /// From now on these pieces define the classes.
    pub fn rebase(&mut self, pieces: &[Piece]) {
        self.known = pieces.iter().map(|it| (it.class, it.constraints.clone())).collect();
        self.gather_candidates();
        let classify = |&(point, _): &Sample| (point, self.classify(&point));
        let crossings = self.crossings.iter().map(|it| it.each_ref().map(classify));
        (self.points, self.crossings) = (
            self.points.iter().map(classify).collect(),
            crossings.filter(|[a, b]| a.1 != b.1).collect(),
        );
    }

    fn classify(&self, point: &Point) -> Class {
        self.known.iter().find(|it| point.lies_in(&it.1)).map_or(Class::Unknown, |it| it.0)
    }

    pub fn add(&mut self, point: Point) -> Sample {
        let sample = (point, self.classify(&point));
        self.points.push(sample);
        sample
    }

    pub fn within(&self, polyhedron: &[Inequality]) -> impl Iterator<Item = Sample> {
        self.points.iter().filter(|it| it.0.lies_in(polyhedron)).copied()
    }

    pub fn list_random(&self) -> impl Iterator<Item = Sample> {
        self.points.iter().take(RANDOM_POINTS).copied()
    }

    /// How many of the random points it holds.
    pub fn measure(&self, polyhedron: &[Inequality]) -> usize {
        self.list_random().filter(|it| it.0.lies_in(polyhedron)).count()
    }

    /// Brings the two together by halving. The first keeps its class, and the second has another.
    fn narrow(&self, [mut near, mut far]: [Sample; 2]) -> [Sample; 2] {
        for _ in 0..HALVINGS {
            let Some(middle) = self.find_middle(&near.0, &far.0) else { break };
            let class = self.classify(&middle);
            *(if class == near.1 { &mut near } else { &mut far }) = (middle, class);
        }
        [near, far]
    }

    /// Whole values are rounded towards each end in turn, so that the ends come to be neighbours.
    fn find_middle(&self, a: &Point, b: &Point) -> Option<Point> {
        let mut towards_a = false;
        let middle = |(at, range): (usize, &Range)| match (a.value(at) + b.value(at)) / 2 {
            middle if middle.is_integer() || !range.is_whole => middle,
            middle => {
                towards_a = !towards_a;
                if towards_a == (a.value(at) < middle) { middle.floor() } else { middle.ceil() }
            }
        };
        let values = Vec::from_iter(self.domain.ranges.iter().enumerate().map(middle));
        Point::new(&values).filter(|it| it != a && it != b && self.domain.contains(it))
    }

    /// An inequality that holds at `inner` and fails at `outer`, whose class is another. It is likely
    /// a border of the class: it passes where the class changes between them, and at most other changes.
    pub fn separate(&mut self, inner: Sample, outer: Sample) -> Inequality {
        let crossing = self.narrow([inner, outer]);
        self.crossings.push(crossing);
        let class = inner.1;
        let splits =
            |it: &Inequality, [a, b]: &[Sample; 2]| it.holds_at(&a.0) && !it.holds_at(&b.0);
        let mut fitting =
            Vec::from_iter(self.candidates.iter().filter(|it| splits(it, &[inner, outer])));
        if fitting.iter().any(|it| splits(it, &crossing)) {
            fitting.retain(|it| splits(it, &crossing));
        }
        let crossings = self.crossings.iter().flat_map(|&[a, b]| [[a, b], [b, a]]);
        let crossings = Vec::from_iter(crossings.filter(|it| it[0].1 == class));
        let merit = |it: &Inequality| {
            let kept =
                self.points.iter().filter(|sample| sample.1 == class && it.holds_at(&sample.0));
            (crossings.iter().filter(|crossing| splits(it, crossing)).count(), kept.count())
        };
        let best = fitting.into_iter().min_by_key(|it| Reverse(merit(it)));
        *best.expect("points on the same side of each constraint have the same class")
    }
}
