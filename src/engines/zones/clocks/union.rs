//! Sets of valuations that need not be convex, as unions of conjunctions.

use super::{Bound, Constraint};

/// A conjunction.
pub(crate) type Piece = Vec<Constraint>;
/// A disjunction. Its pieces may overlap.
pub(crate) type Union = Vec<Piece>;

/// The valuations that are of interest. Pieces that miss them need not be made.
pub(crate) trait Valuations {
    /// False only if none of the valuations meets all of `piece`.
    fn admits(&self, piece: &[Constraint]) -> bool;
}

/// All valuations. It sees a contradiction only within one constraint or between two.
pub(crate) struct Anywhere;

impl Valuations for Anywhere {
    fn admits(&self, piece: &[Constraint]) -> bool {
        piece.iter().enumerate().all(|(at, one)| {
            let opposes = |other: &Constraint| {
                (other.left, other.right) == (one.right, one.left)
                    && one.bound + other.bound < Bound::ZERO
            };
            let is_absurd = (one.left == one.right || one.is_upper()) && one.bound < Bound::ZERO;
            !is_absurd && !piece[..at].iter().any(opposes)
        })
    }
}

/// The valuations in both.
pub(crate) fn conjoin(first: &[Piece], second: &[Piece], among: &dyn Valuations) -> Union {
    let pairs = first.iter().flat_map(|a| second.iter().map(move |b| [&a[..], b].concat()));
    pairs.filter(|piece| among.admits(piece)).collect()
}

/// The valuations of `piece` that are in none of `holes`, in pieces that do not overlap. Outside
/// `among`, the pieces may reach into the holes.
pub(crate) fn subtract(piece: Piece, holes: &[Piece], among: &dyn Valuations) -> Union {
    cut_all(piece, holes, among, |piece, hole| match among.admits(&[&piece, hole].concat()) {
        true => cut(piece, hole, among),
        false => vec![piece],
    })
}

/// As [`subtract`], but no piece meets a hole anywhere. A step's guard must be like that, since a
/// cycle takes the step again from other valuations.
pub(crate) fn exclude(piece: Piece, holes: &[Piece], among: &dyn Valuations) -> Union {
    cut_all(piece, holes, among, |mut piece, hole| {
        if Anywhere.admits(&[&piece, hole].concat()) {
            match hole.iter().find(|&&it| !among.admits(&[&piece[..], &[it]].concat())) {
                Some(&unmet) => piece.push(!unmet),
                None => return cut(piece, hole, among),
            }
        }
        vec![piece]
    })
}

fn cut_all(
    piece: Piece,
    holes: &[Piece],
    among: &dyn Valuations,
    cut: impl Fn(Piece, &[Constraint]) -> Union,
) -> Union {
    let mut rest: Union = among.admits(&piece).then_some(piece).into_iter().collect();
    // A hole with few constraints cuts away much, and into few pieces.
    let mut holes: Vec<&Piece> = holes.iter().collect();
    holes.sort_by_key(|hole| hole.len());
    for hole in holes {
        rest = rest.into_iter().flat_map(|piece| cut(piece, hole)).collect();
        if rest.is_empty() {
            break;
        }
    }
    rest
}

fn cut(mut piece: Piece, hole: &[Constraint], among: &dyn Valuations) -> Union {
    let mut outside = Vec::new();
    for &constraint in hole {
        piece.push(!constraint);
        if among.admits(&piece) {
            outside.push(piece.clone());
        }
        piece.pop();
        piece.push(constraint);
    }
    outside
}
