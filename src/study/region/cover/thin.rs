//! A long run gives a piece hundreds of constraints, of which a few imply the rest. Questions about a
//! union of such pieces are slow, so each is first cut down to about those few. Its points stay the same.

use crate::base::{Halt, Inequality, Point, Polyhedron, Stop};
use crate::study::Number;
use crate::study::region::geometry::Geometry;

/// A piece with no more constraints is not worth the questions.
pub(super) const FEW_CONSTRAINTS: usize = 32;

/// Keeps the constraint that is met first on the way from `inner` to a point outside, until no point
/// outside is left.
pub(super) fn thin(
    geometry: &Geometry,
    (piece, inner): (&[Inequality], &Point),
    stop: &Stop,
) -> Result<Polyhedron, Halt> {
    let (mut kept, outside) = (Vec::new(), geometry.define_area());
    geometry.for_a_while(|| {
        geometry.exclude_from(&outside, piece);
        while let Some(outer) = geometry.find_in(&outside, &kept, stop)? {
            // How far the way goes on beyond a constraint, for each step that it has gone before it.
            let rest = |it: &&Inequality| match it.excess(inner) {
                0 => (true, Number::ZERO),
                before => (false, Number::new(-it.excess(&outer), before)),
            };
            kept.extend(piece.iter().filter(|it| !it.holds_at(&outer)).max_by_key(rest));
        }
        Ok(kept)
    })
}
