//! The check of a parametric certificate, which gives the conditions on which it is one.
//!
//! Guarantee: at each point of the box that meets them, each transition from the start or from one of the
//! zones is impossible or leads into a zone, up to symmetry; none ends a run that is sought; and no cycle
//! of recurrent transitions can be accepted. So no run is. The zones hold the very valuations of the runs,
//! so neither LU bounds nor a simulation are trusted: only the space's transitions, and the symmetry.

use rustc_hash::FxHashSet;

use super::conditions::Conditions;
use super::search::{Zones, are_equal};
use super::successors::{Successor, Successors};
use crate::base::{Halt, Polyhedron, Stop};
use crate::engines::zones::certificate::{Link, may_accept};
use crate::network::Status;

/// None if the zones are no certificate at the point.
pub(super) fn check(
    zones: &Zones,
    successors: &mut Successors,
    stop: &Stop,
) -> Result<Option<Polyhedron>, Halt> {
    let mut conditions = Conditions::new(successors.space.network(), successors.perturbation);
    let (mut open, mut met, mut links) = (vec![None], FxHashSet::default(), Vec::new());
    while let Some(from) = open.pop() {
        if stop.is_raised() {
            return Err(Halt::Stopped);
        }
        let is_closed =
            successors.visit(from.map(|it| &zones.nodes[it]), |successors, taken, successor| {
                let (discrete, lu_bounds, matrix) = match successor {
                    Successor::Zone { discrete, lu_bounds, matrix } => {
                        (discrete, lu_bounds, matrix)
                    }
                    Successor::Accepted => return false,
                    Successor::None(condition) => {
                        conditions.require(condition);
                        return true;
                    }
                };
                let is_recurrent = taken.status == Status::Recurrent;
                let own =
                    (zones.keeps_cycles && is_recurrent).then(|| matrix.extrapolate(lu_bounds));
                let fitting = zones
                    .list(discrete)
                    .filter(|it| own.as_ref().is_none_or(|own| are_equal(own, it.1)));
                let asking = fitting.filter_map(|(id, zone)| {
                    Some((
                        id,
                        Vec::from_iter(
                            matrix.lies_within(zone)?.filter(|&it| !conditions.imply(it)),
                        ),
                    ))
                });
                let Some((to, asked)) = asking.min_by_key(|it| it.1.len()) else { return false };
                asked.into_iter().for_each(|it| conditions.require(it));
                open.extend(met.insert(to).then_some(Some(to)));
                if let Some(from) = from.filter(|_| is_recurrent) {
                    let needs_divergence = successors.space.needs_divergence();
                    links.push(Link::new(
                        (from, to),
                        taken,
                        &successors.symmetry,
                        needs_divergence,
                    ));
                }
                true
            })?;
        if !is_closed {
            return Ok(None);
        }
        successors.conditions.iter().for_each(|&it| conditions.require(it));
    }
    (!may_accept(links)).then(|| conditions.finish()).transpose()
}
