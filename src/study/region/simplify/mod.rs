//! From the pieces that a search found to few and plain ones, with the rest of the box as `Unknown`.
//!
//! Each piece that comes out lies within its class, as Z3 decides it, and together they are the box.
//! Given time, no constraint is needless, no piece lies within the others, and two whose union is
//! convex are one. Samples only guide the choices, and spare questions whose answer they show.

mod example;
mod grow;
mod merge;
mod oracle;
mod samples;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::time::Duration;

use self::oracle::Oracle;
use self::samples::Samples;
use super::geometry::Geometry;
use super::{Class, Cover, Domain, Piece};
use crate::base::{Halt, Inequality, Point, Stop};
use crate::engines::solver::smt::in_context;
use crate::study::Number;
use crate::verify::InternalError;

/// What a stage may take once the work has been stopped: one that decides what is known, and one that tidies.
const EXTRA_TO_COVER: Duration = Duration::from_millis(300);
const EXTRA_TO_TIDY: Duration = Duration::from_millis(100);
/// If the rest of the box cannot be described in time, only so many pieces are kept, and then none.
const FEW_PIECES: usize = 6;

struct Simplifier<'a> {
    samples: Samples<'a>,
    pieces: Vec<Piece>,
    /// For the work before the stop.
    geometry: Geometry,
    stop: &'a Stop,
}

/// The pieces in the order of their classes, and whether they keep all that was decided. Their
/// examples lie near `own`, and `start` is any point of the box.
pub(super) fn simplify(
    domain: &Domain,
    Cover { pieces: found, is_cut_short, .. }: &Cover,
    (own, start): (&[Number], Point),
    stop: &Stop,
) -> Result<(Vec<Piece>, bool), InternalError> {
    let work = || {
        let (samples, geometry) = (Samples::new(domain, own, found.clone()), Geometry::new(domain));
        Ok(Simplifier { samples, pieces: Vec::new(), geometry, stop }
            .run((own, start), *is_cut_short))
    };
    let (mut pieces, keeps_all) =
        in_context(work).map_err(|halt| InternalError(halt.to_string()))??;
    spell_naturally(domain, &mut pieces);
    pieces.sort_by_cached_key(|piece| {
        let sides = piece.list_constraints().into_iter().map(|it| (it.left, it.right, it.value));
        (piece.class, piece.constraints.len(), Vec::from_iter(sides))
    });
    Ok((pieces, keeps_all))
}

impl Simplifier<'_> {
    fn run(
        mut self,
        (own, start): (&[Number], Point),
        is_cut_short: bool,
    ) -> Result<(Vec<Piece>, bool), InternalError> {
        self.samples.gather_candidates();
        let grow =
            |oracle: &mut Oracle, pieces: &mut _| grow::cover_decided(oracle, pieces, is_cut_short);
        let covers_known = self.attempt(EXTRA_TO_COVER, grow);
        if covers_known.is_none() {
            self.add_as_found();
        }
        let overlap = self.attempt(EXTRA_TO_TIDY, |oracle, pieces| oracle.find_overlap(pieces));
        if let Some(point) = overlap.flatten() {
            let point = self.samples.domain.show_point(&point);
            return Err(InternalError(format!("there are two verdicts at {point}")));
        }
        self.samples.rebase(&self.pieces);
        self.attempt(EXTRA_TO_TIDY, merge::normalise);
        let keeps_all = self.add_unknown(start);
        self.attempt(EXTRA_TO_TIDY, |oracle, pieces| example::choose_all(oracle, pieces, own));
        Ok((self.pieces, keeps_all && covers_known == Some(true)))
    }

    /// A stage must leave true pieces wherever it is stopped. It then goes on for `extra`.
    fn attempt<T: Send>(
        &mut self,
        extra: Duration,
        stage: impl Fn(&mut Oracle, &mut Vec<Piece>) -> Result<T, Halt> + Sync,
    ) -> Option<T> {
        let Simplifier { samples, pieces, geometry, stop } = self;
        if !stop.is_raised() {
            match geometry.for_a_while(|| stage(&mut Oracle::new(samples, geometry, stop), pieces))
            {
                Err(Halt::Stopped) => {}
                outcome => return outcome.ok(),
            }
        }
        let go_on = || {
            let geometry = Geometry::new(samples.domain);
            stage(&mut Oracle::new(samples, &geometry, &Stop::default().within(extra)), pieces)
        };
        in_context(go_on).ok()
    }

    /// Where there was no time to grow pieces, the largest of those that were found will do.
    fn add_as_found(&mut self) {
        for (point, _) in &self.samples.points {
            let found = self.samples.known.iter().find(|it| point.lies_in(&it.1));
            if let Some((class, piece)) = found
                && !self.pieces.iter().any(|it| point.lies_in(&it.constraints))
            {
                self.pieces.push(Piece::new(*class, piece.clone(), *point));
            }
        }
    }

    /// Covers the rest of the box, and says whether all the decided pieces could be kept for that.
    fn add_unknown(&mut self, start: Point) -> bool {
        let count = self.pieces.len();
        self.pieces.sort_by_cached_key(|it| Reverse(self.samples.measure(&it.constraints)));
        for kept in [count, FEW_PIECES.min(count)] {
            self.pieces.truncate(kept);
            self.samples.rebase(&self.pieces);
            if self.attempt(EXTRA_TO_COVER, grow::cover_rest).is_some() {
                if self.pieces.len() > kept {
                    self.attempt(EXTRA_TO_TIDY, merge::normalise);
                }
                return kept == count;
            }
        }
        self.samples.rebase(&[]);
        self.pieces = vec![Piece::new(Class::Unknown, Vec::new(), start)];
        count == 0
    }
}

/// Over whole numbers `A < B` reads better than `A + 1 <= B`. The far side of a border of `Holds` is
/// written as its negation: `A < B + 3` beside `A >= B + 3`. The halves of an equation stay.
fn spell_naturally(domain: &Domain, pieces: &mut [Piece]) {
    let holding = pieces.iter().filter(|it| it.class == Class::Holds);
    let borders = Vec::from_iter(holding.flat_map(|it| it.constraints.clone()));
    let spell = |it| domain.make_strict(it).filter(|it| it.constant == 0).unwrap_or(it);
    for Piece { class, constraints, .. } in pieces {
        let respell = |&it: &Inequality| match domain.tighten(!it) {
            _ if constraints.contains(&(!it).closed()) => it,
            opposite if *class != Class::Holds && borders.contains(&opposite) => !spell(opposite),
            _ => spell(it),
        };
        *constraints = constraints.iter().map(respell).collect();
    }
}

/// Less is plainer.
fn complexity(it: &Inequality) -> (usize, u128, bool, u64) {
    let divisor = it.factors.iter().fold(0, |all, it| num_integer::gcd(all, *it)).max(1);
    let factors = it.factors.iter().filter(|&&it| it != 0).map(|it| (it / divisor).unsigned_abs());
    let sum = factors.clone().map(u128::from).sum();
    (factors.count(), sum, divisor > 1, it.constant.unsigned_abs())
}
