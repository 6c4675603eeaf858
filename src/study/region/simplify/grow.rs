//! Covers the classes with large pieces. Each starts as the whole box around a point that is not yet
//! covered, and is cut until it holds no point of another class.

use std::cmp::Reverse;

use super::complexity;
use super::oracle::Oracle;
use super::samples::Sample;
use crate::base::{Halt, Inequality, Polyhedron};
use crate::study::region::geometry::Area;
use crate::study::region::{Class, Piece};

/// Covers all that is known, and says whether that is the whole box.
pub(super) fn cover_decided(oracle: &mut Oracle, pieces: &mut Vec<Piece>) -> Result<bool, Halt> {
    let (mut grower, is_decided) = (Grower::new(oracle, pieces), |it| it != Class::Unknown);
    grower.cover_samples(is_decided)?;
    if grower.cover(&[], is_decided)? {
        return Ok(true);
    }
    for (_, known) in grower.oracle.samples.known.clone() {
        grower.cover(&known, is_decided)?;
    }
    Ok(false)
}

pub(super) fn cover_rest(oracle: &mut Oracle, pieces: &mut Vec<Piece>) -> Result<bool, Halt> {
    let mut grower = Grower::new(oracle, pieces);
    grower.cover_samples(|_| true)?;
    grower.cover(&[], |_| true)
}

struct Grower<'a, 'o, 'd> {
    oracle: &'a mut Oracle<'o, 'd>,
    pieces: &'a mut Vec<Piece>,
    uncovered: Area,
}

impl<'a, 'o, 'd> Grower<'a, 'o, 'd> {
    fn new(oracle: &'a mut Oracle<'o, 'd>, pieces: &'a mut Vec<Piece>) -> Self {
        let uncovered = oracle.geometry.define_area();
        pieces.iter().for_each(|it| oracle.geometry.exclude_from(&uncovered, &it.constraints));
        Grower { oracle, pieces, uncovered }
    }

    /// Random points lie in general position, and lead to the large pieces first.
    fn cover_samples(&mut self, is_wanted: impl Fn(Class) -> bool) -> Result<(), Halt> {
        for sample in self.oracle.samples.points.clone() {
            if is_wanted(sample.1)
                && !self.pieces.iter().any(|it| sample.0.lies_in(&it.constraints))
            {
                self.grow(sample)?;
            }
        }
        Ok(())
    }

    /// Whether it did, and met no point that is not wanted.
    fn cover(
        &mut self,
        within: &[Inequality],
        is_wanted: impl Fn(Class) -> bool,
    ) -> Result<bool, Halt> {
        while let Some(point) =
            self.oracle.geometry.find_in(&self.uncovered, within, self.oracle.stop)?
        {
            match self.oracle.samples.add(point) {
                sample if is_wanted(sample.1) => self.grow(sample)?,
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    fn grow(&mut self, seed @ (point, class): Sample) -> Result<(), Halt> {
        let mut constraints = Vec::new();
        while let Some(foreign) = self.oracle.find_foreign(class, &constraints)? {
            constraints.push(self.oracle.samples.separate(seed, foreign));
        }
        let constraints = trim(self.oracle, class, constraints)?;
        self.oracle.geometry.exclude_from(&self.uncovered, &constraints);
        self.pieces.push(Piece::new(class, constraints, point));
        Ok(())
    }
}

/// Drops each constraint without which the piece stays within its class, the plainest last.
pub(super) fn trim(
    oracle: &mut Oracle,
    class: Class,
    mut piece: Polyhedron,
) -> Result<Polyhedron, Halt> {
    piece.sort_by_key(|it| Reverse(complexity(it)));
    for _ in 0..piece.len() {
        let dropped = piece.remove(0);
        if oracle.find_foreign(class, &piece)?.is_some() {
            piece.push(dropped);
        }
    }
    Ok(piece)
}
