//! A plain point for each piece: with small denominators, near the file's own values, and in no
//! other piece, so that its trace shows that piece's own cause.

use super::merge::list_others;
use super::oracle::Oracle;
use crate::base::{Halt, Point};
use crate::study::Number;
use crate::study::region::{Domain, Piece};

const DENOMINATORS: [i64; 6] = [1, 2, 4, 6, 10, 120];
/// From how many samples the way towards the file's values is tried.
const STARTS: usize = 6;

pub(super) fn choose_all(
    oracle: &mut Oracle,
    pieces: &mut [Piece],
    own: &[Number],
) -> Result<(), Halt> {
    let domain = oracle.samples.domain;
    // Values that are too large for a point would overflow below.
    let own = &Point::new(own).map_or(vec![Number::ZERO; own.len()], |it| domain.list_values(&it));
    for at in 0..pieces.len() {
        let (constraints, others) = (&pieces[at].constraints, list_others(pieces, at));
        let fits = |it: &Point| {
            it.lies_in(constraints)
                && !others.iter().any(|other| it.lies_in(other))
                && domain.contains(it)
        };
        let mut example = None;
        for denominator in DENOMINATORS {
            oracle.go_on()?;
            let grid = Grid { domain, own, denominator: denominator.into(), fits: &fits };
            let samples = oracle.samples.within(constraints).filter_map(|it| grid.snap(&it.0));
            let mut starts = Vec::from_iter(samples.take(STARTS));
            if starts.is_empty() {
                let others = others.iter().copied();
                starts.extend(oracle.geometry.find_on_grid(
                    constraints,
                    others,
                    denominator,
                    oracle.stop,
                )?);
            }
            let ends = starts.iter().map(|it| grid.approach(domain.list_values(it)));
            example =
                ends.min_by_key(|it| grid.measure_distance(it)).and_then(|it| Point::new(&it));
            if example.is_some() {
                break;
            }
        }
        let example =
            example.map_or_else(|| oracle.find(constraints, &others), |it| Ok(Some(it)))?;
        pieces[at].example = example.unwrap_or(pieces[at].example);
    }
    Ok(())
}

/// The multiples of a fraction, and the file's own values.
struct Grid<'a> {
    domain: &'a Domain,
    own: &'a [Number],
    denominator: i128,
    fits: &'a dyn Fn(&Point) -> bool,
}

impl Grid<'_> {
    fn round(&self, at: usize, value: Number) -> Number {
        let denominator = if self.domain.ranges[at].is_whole { 1 } else { self.denominator };
        (value * denominator).round() / denominator
    }

    fn snap(&self, point: &Point) -> Option<Point> {
        let values = (0..self.own.len()).map(|at| self.round(at, point.value(at)));
        Point::new(&Vec::from_iter(values)).filter(self.fits)
    }

    /// Gives as many parameters as it can their own values, and then brings the others near.
    fn approach(&self, mut values: Vec<Number>) -> Vec<Number> {
        let try_value = |values: &mut Vec<Number>, at: usize, value| {
            let old = std::mem::replace(&mut values[at], value);
            let fits = Point::new(values).filter(self.fits).is_some();
            values[at] = if fits { value } else { old };
            fits
        };
        if Point::new(self.own).filter(self.fits).is_some() {
            return self.own.to_vec();
        }
        for at in (0..values.len()).chain(0..values.len()) {
            try_value(&mut values, at, self.own[at]);
        }
        for (at, &own) in self.own.iter().enumerate() {
            let mut goal = self.round(at, own);
            if values[at] == own
                || try_value(&mut values, at, own)
                || try_value(&mut values, at, goal)
            {
                continue;
            }
            loop {
                match self.round(at, (values[at] + goal) / 2) {
                    middle if middle == goal || middle == values[at] => break,
                    middle if !try_value(&mut values, at, middle) => goal = middle,
                    _ => {}
                }
            }
        }
        values
    }

    /// How many values differ from the file's, and by how many steps in all.
    fn measure_distance(&self, values: &[Number]) -> (usize, i128) {
        let gaps = values.iter().zip(self.own).filter(|(a, b)| a != b);
        let steps = gaps.clone().map(|(a, b)| ((a - b) * self.denominator).to_integer().abs());
        (gaps.count(), steps.sum())
    }
}
