//! Covers the classes with large pieces. Each starts as the whole box around a point that is not yet
//! covered, and is cut until it holds no point of another class.

use std::cmp::Reverse;

use super::complexity;
use super::oracle::Oracle;
use super::samples::Sample;
use crate::base::{Halt, Polyhedron};
use crate::study::region::geometry::Area;
use crate::study::region::{Class, Piece};

/// After a search that was cut short, a class gets only so many pieces that no random point has met. There
/// may be a long stair of ever smaller ones, which nobody would read.
const MOST_SMALL_PIECES: usize = 2;

/// Whether it has covered all that is known. The class with the fewest constraints goes first, since time
/// may run out in another.
pub(super) fn cover_decided(
    oracle: &mut Oracle,
    pieces: &mut Vec<Piece>,
    is_cut_short: bool,
) -> Result<bool, Halt> {
    let (most_small, mut covers_all) =
        (if is_cut_short { MOST_SMALL_PIECES } else { usize::MAX }, true);
    let (known, geometry) = (oracle.samples.known.clone(), oracle.geometry);
    let those = |class| known.iter().filter(move |it| it.0 == class).map(|it| &it.1[..]);
    let mut classes = Class::ALL;
    classes.sort_by_key(|&it| those(it).map(<[_]>::len).sum::<usize>());
    for class in classes.into_iter().filter(|&it| those(it).next().is_some()) {
        let area = geometry.define_area();
        geometry.confine(&area, those(class));
        covers_all &= cover(oracle, pieces, (class, area), most_small)?;
    }
    Ok(covers_all)
}

/// The decided pieces must be those that define the classes.
pub(super) fn cover_rest(oracle: &mut Oracle, pieces: &mut Vec<Piece>) -> Result<(), Halt> {
    cover(oracle, pieces, (Class::Unknown, oracle.geometry.define_area()), usize::MAX).map(drop)
}

/// Apart from the pieces, `area` is the points of the class. Random points go first: they lie in general
/// position, and lead to the large pieces. False if more than `most_small` others would be needed.
fn cover(
    oracle: &mut Oracle,
    pieces: &mut Vec<Piece>,
    (class, area): (Class, Area),
    mut most_small: usize,
) -> Result<bool, Halt> {
    let geometry = oracle.geometry;
    pieces.iter().for_each(|it| geometry.exclude_from(&area, &it.constraints));
    let mut samples =
        Vec::from_iter(oracle.samples.list_random().filter(|it| it.1 == class)).into_iter();
    loop {
        let seed =
            match samples.find(|seed| !pieces.iter().any(|it| seed.0.lies_in(&it.constraints))) {
                Some(sample) => sample,
                None => match geometry.find_in(&area, &[], oracle.stop)? {
                    Some(point) if most_small > 0 => {
                        most_small -= 1;
                        oracle.samples.add(point)
                    }
                    rest => return Ok(rest.is_none()),
                },
            };
        let piece = grow(oracle, seed)?;
        geometry.exclude_from(&area, &piece.constraints);
        pieces.push(piece);
    }
}

fn grow(oracle: &mut Oracle, seed @ (point, class): Sample) -> Result<Piece, Halt> {
    let mut constraints = Vec::new();
    while let Some(foreign) = oracle.find_foreign(class, &constraints)? {
        constraints.push(oracle.samples.separate(seed, foreign));
    }
    Ok(Piece::new(class, trim(oracle, class, constraints)?, point))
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
