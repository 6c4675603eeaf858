//! The normal form: no piece within the others, one piece for a convex union, and plain constraints.

use super::complexity;
use super::grow::trim;
use super::oracle::Oracle;
use super::samples::Samples;
use crate::base::{Halt, Inequality, Point, Polyhedron};
use crate::study::region::{Class, Piece};

/// How many faces may be cut off an envelope.
const MOST_FACES: usize = 8;

pub(super) fn normalise(oracle: &mut Oracle, pieces: &mut Vec<Piece>) -> Result<(), Halt> {
    loop {
        drop_covered(oracle, pieces)?;
        if !merge_pairs(oracle, pieces)? && !make_plainer(oracle, pieces)? {
            return Ok(());
        }
    }
}

/// The constraints of the other pieces of this one's class.
pub(super) fn list_others(pieces: &[Piece], index: usize) -> Vec<&[Inequality]> {
    let others = pieces.iter().enumerate();
    let others = others.filter(|&(at, it)| at != index && it.class == pieces[index].class);
    others.map(|(_, it)| &it.constraints[..]).collect()
}

/// The plainest pieces are the last to go.
fn drop_covered(oracle: &mut Oracle, pieces: &mut Vec<Piece>) -> Result<(), Halt> {
    pieces.sort_by_cached_key(|it| {
        (it.constraints.len(), it.constraints.iter().map(complexity).max())
    });
    for at in (0..pieces.len()).rev() {
        if oracle.find(&pieces[at].constraints, &list_others(pieces, at))?.is_none() {
            pieces.remove(at);
        }
    }
    Ok(())
}

fn list_members(oracle: &Oracle, piece: &Piece) -> Vec<Point> {
    oracle.samples.within(&piece.constraints).map(|it| it.0).collect()
}

/// Whether any two became one.
fn merge_pairs(oracle: &mut Oracle, pieces: &mut Vec<Piece>) -> Result<bool, Halt> {
    let mut members = Vec::from_iter(pieces.iter().map(|it| list_members(oracle, it)));
    let count = pieces.len();
    for second in (0..count).rev() {
        for first in 0..second {
            let pair @ [Piece { class, .. }, other] = [&pieces[first], &pieces[second]];
            if *class != other.class {
                continue;
            }
            let inside = [&members[first][..], &members[second]].concat();
            if let Some(envelope) = find_envelope(oracle, pair, inside)? {
                pieces[first].constraints = trim(oracle, *class, envelope)?;
                members[first] = list_members(oracle, &pieces[first]);
                pieces.remove(second);
                break;
            }
        }
    }
    Ok(pieces.len() < count)
}

/// A piece of their class that holds both, made of the constraints of each that the other meets too.
/// If their union is convex, it is one. `inside` are some of their points.
fn find_envelope(
    oracle: &mut Oracle,
    pair: [&Piece; 2],
    mut inside: Vec<Point>,
) -> Result<Option<Polyhedron>, Halt> {
    loop {
        let is_met = |it: &Inequality| inside.iter().all(|point| it.holds_at(point));
        let constraints = pair.iter().flat_map(|it| &it.constraints);
        let envelope = constraints.filter_map(|&it| [it, it.closed()].into_iter().find(is_met));
        let Some(envelope) = cut_faces(oracle, pair[0].class, envelope.collect(), is_met)? else {
            return Ok(None);
        };
        let mut find_missed = |piece: &Piece| oracle.find(&piece.constraints, &[&envelope]);
        match find_missed(pair[0])?.map_or_else(|| find_missed(pair[1]), |it| Ok(Some(it)))? {
            Some(missed) => inside.push(missed),
            None => return Ok(Some(envelope)),
        }
    }
}

/// A convex union may lack a corner or an edge of its envelope, as `A > 0 or B > 0` does where neither
/// is negative. The sum of the constraints that meet there cuts off just that: `A + B > 0`.
fn cut_faces(
    oracle: &mut Oracle,
    class: Class,
    mut envelope: Polyhedron,
    is_met: impl Fn(&Inequality) -> bool,
) -> Result<Option<Polyhedron>, Halt> {
    let domain = oracle.samples.domain;
    let sides = envelope.iter().copied().chain(domain.list_inequalities());
    let sides = Vec::from_iter(sides.map(|it| domain.tighten(it)));
    for _ in 0..=MOST_FACES {
        let Some((foreign, _)) = oracle.find_foreign(class, &envelope)? else {
            return Ok(Some(envelope));
        };
        let meeting = sides.iter().filter(|it| it.excess(&foreign) == 0);
        let factors =
            std::array::from_fn(|at| meeting.clone().map(|it| i128::from(it.factors[at])).sum());
        let sum = Inequality::new(factors, meeting.map(|it| i128::from(it.constant)).sum(), true);
        let Some(cut) = sum.filter(&is_met) else { break };
        envelope.push(domain.tighten(cut));
    }
    Ok(None)
}

/// Puts a plainer constraint in the place of one, wherever the piece then stays within its class and
/// loses only points that others have. Says whether there was one.
fn make_plainer(oracle: &mut Oracle, pieces: &mut [Piece]) -> Result<bool, Halt> {
    let mut has_changed = false;
    for at in 0..pieces.len() {
        while let Some((plainer, example)) = find_plainer(oracle, pieces, at)? {
            let class = pieces[at].class;
            (pieces[at], has_changed) =
                (Piece::new(class, trim(oracle, class, plainer)?, example), true);
        }
    }
    Ok(has_changed)
}

/// With one of its points.
fn find_plainer(
    oracle: &mut Oracle,
    pieces: &[Piece],
    index: usize,
) -> Result<Option<(Polyhedron, Point)>, Halt> {
    let (piece, others) = (&pieces[index], &list_others(pieces, index)[..]);
    let own = &piece.constraints;
    let Some(example) = oracle.find(own, others)? else { return Ok(None) };
    let mut members = list_members(oracle, piece);
    members.retain(|it| !others.iter().any(|other| it.lies_in(other)));
    for changed in list_plainer(oracle.samples, pieces, own, &members) {
        if oracle.find_foreign(piece.class, &changed)?.is_none()
            && oracle.find(own, &[others, &[&changed]].concat())?.is_none()
        {
            return Ok(Some((changed, example)));
        }
    }
    Ok(None)
}

/// Polyhedra that hold `members`: the far side of a border in the place of several constraints, and
/// then `own` with one constraint made plainer.
fn list_plainer(
    samples: &Samples,
    pieces: &[Piece],
    own: &[Inequality],
    members: &[Point],
) -> Vec<Polyhedron> {
    let is_met = |it: &Inequality| members.iter().all(|point| it.holds_at(point));
    let borders = pieces.iter().flat_map(|it| &it.constraints).filter(|_| own.len() > 1);
    let far_sides = borders.map(|&it| samples.domain.tighten(!it)).filter(is_met);
    let mut plainer = Vec::from_iter(far_sides.map(|it| vec![it]));
    let most = own.iter().map(complexity).max();
    let candidates = samples.candidates.iter().take_while(|it| Some(complexity(it)) < most);
    for candidate in candidates.copied().filter(is_met) {
        let places = (0..own.len()).filter(|&at| complexity(&candidate) < complexity(&own[at]));
        plainer.extend(places.map(|at| [&own[..at], &[candidate], &own[at + 1..]].concat()));
    }
    plainer
}
