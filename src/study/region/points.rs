//! Choosing the next point: one in a large gap, and on no border if that can be had.

use num_integer::Integer;

use super::Domain;
use crate::base::{Point, Polyhedron};
use crate::study::Number;

/// So many points are spread over the box. They find the large gaps, and measure what is decided.
const SAMPLES: usize = 2_000;
/// Where `--where` leaves little of the box, only so many are tried for each that is wanted.
const TRIES_FOR_A_SAMPLE: usize = 10;
/// A range has at least this many values on the grid, so that ties are rare.
const LEAST_VALUES: i128 = 200;
/// A range with no end is sampled up to this many times the largest number that is known.
const REACH: i128 = 4;
/// Neighbours of a point are sought on so many ever finer grids, with so many tries on each.
const GRIDS: u32 = 8;
const TRIES_ON_A_GRID: usize = 60;

/// The values of one parameter that are tried: `low..=high` over the denominator.
#[derive(Clone, Copy)]
struct Grid {
    low: i128,
    high: i128,
    denominator: i128,
    is_whole: bool,
}

pub(super) struct Sampler {
    grids: Vec<Grid>,
    sides: Polyhedron,
    random: fastrand::Rng,
}

impl Sampler {
    /// `own` are the parameters' values in the file.
    pub fn new(domain: &Domain, own: impl Iterator<Item = Number>) -> Sampler {
        let ends = domain.ranges.iter().flat_map(|it| [it.low].into_iter().chain(it.high));
        let largest = ends.chain(own).map(|it| it.max(-it)).fold(Number::ONE, Number::max);
        let grids = domain.ranges.iter().map(|range| {
            let high = range.high.unwrap_or(largest.ceil() * REACH);
            let wanted = match high - range.low {
                width if range.is_whole || width == Number::ZERO => *range.low.denom(),
                width => ((Number::from(LEAST_VALUES) / width).ceil().to_integer() as u128)
                    .next_power_of_two() as i128,
            };
            let denominator = if range.is_whole { 1 } else { wanted };
            let (low, high) = ((range.low * denominator).ceil(), (high * denominator).floor());
            Grid {
                low: low.to_integer(),
                high: high.max(low).to_integer(),
                denominator,
                is_whole: range.is_whole,
            }
        });
        Sampler {
            grids: grids.collect(),
            sides: domain.list_inequalities(),
            random: fastrand::Rng::with_seed(0),
        }
    }

    fn draw(&mut self, grids: &[Grid]) -> Option<Point> {
        let draw = |it: &Grid| Number::new(self.random.i128(it.low..=it.high), it.denominator);
        Point::new(&grids.iter().map(draw).collect::<Vec<_>>()).filter(|it| it.lies_in(&self.sides))
    }

    pub fn spread(&mut self) -> Vec<Point> {
        let grids = self.grids.clone();
        (0..SAMPLES * TRIES_FOR_A_SAMPLE).filter_map(|_| self.draw(&grids)).take(SAMPLES).collect()
    }

    /// A point of the box near this one that is wanted, or else this one. A solver's own lie on borders.
    pub fn find_neighbour(&mut self, point: Point, is_wanted: impl Fn(&Point) -> bool) -> Point {
        for level in 0..GRIDS {
            let around = |(at, grid): (usize, &Grid)| {
                let denominator = if grid.is_whole { 1 } else { grid.denominator << level };
                let reach =
                    ((grid.high - grid.low) >> (2 + level)).max(if grid.is_whole { 0 } else { 8 });
                let reach = if grid.low == grid.high { 0 } else { reach };
                let value = point.value(at);
                let middle =
                    Integer::div_floor(&value.numer().saturating_mul(denominator), value.denom());
                Grid { low: middle - reach, high: middle + reach, denominator, ..*grid }
            };
            let grids: Vec<Grid> = self.grids.iter().enumerate().map(around).collect();
            let mut tries = (0..TRIES_ON_A_GRID).filter_map(|_| self.draw(&grids));
            if let Some(found) = tries.find(&is_wanted) {
                return found;
            }
        }
        point
    }
}
