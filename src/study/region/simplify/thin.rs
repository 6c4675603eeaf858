//! A long run gives a piece hundreds of constraints, of which a few imply the rest. Questions about a
//! union of such pieces are slow, so each is first cut down to about those few. Its points stay the same.

use super::complexity;
use super::oracle::Oracle;
use crate::base::{Halt, Inequality, Point, Polyhedron};
use crate::study::region::Piece;

/// A piece with no more constraints is not worth the questions.
const FEW_CONSTRAINTS: usize = 16;

pub(super) fn thin_all(oracle: &mut Oracle, _: &mut Vec<Piece>) -> Result<(), Halt> {
    for at in 0..oracle.samples.known.len() {
        if oracle.samples.known[at].1.len() > FEW_CONSTRAINTS {
            oracle.samples.known[at].1 = thin(oracle, oracle.samples.known[at].1.clone())?;
        }
    }
    Ok(())
}

/// Keeps the constraint that is met first on the way from a point inside to one outside, until no
/// point outside is left.
fn thin(oracle: &mut Oracle, mut piece: Polyhedron) -> Result<Polyhedron, Halt> {
    let Some(inner) = oracle.find(&piece, &[])? else { return Ok(piece) };
    piece.sort_by_cached_key(complexity);
    let excess =
        |it: &Inequality, point: &Point| it.excess(point) as f64 / point.denominator as f64;
    let mut kept = Vec::new();
    while let Some(outer) = oracle.find(&kept, &[&piece])? {
        let distance = |it| excess(it, &inner) / (excess(it, &inner) - excess(it, &outer));
        let broken = piece.iter().filter(|it| !it.holds_at(&outer));
        kept.extend(broken.min_by(|a, b| distance(a).total_cmp(&distance(b))));
    }
    Ok(kept)
}
