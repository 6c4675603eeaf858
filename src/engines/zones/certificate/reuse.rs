//! Whether zones that hold all states of a model also rule out the goal of another query.
//!
//! Each state is simulated by one in the zones, and so meets no bound within the LU bounds that
//! this one does not meet. Any other bound is taken to be met.

use std::sync::{Mutex, PoisonError};

use super::matrix::{Matrix, respects};
use crate::base::cores::Loan;
use crate::base::{Halt, Stop, side_by_side};
use crate::engines::zones::dbm::{Dbm, LuBounds};
use crate::engines::zones::product::{QueryGoal, Reductions, Runs};
use crate::engines::zones::search::{Buffers, NodeId, ZoneGraph};
use crate::engines::zones::space::Space;
use crate::model::System;

/// A further thread compiles the model anew, which takes about as long as this many nodes.
const NODES_FOR_A_THREAD: usize = 20_000;
const NODES_IN_A_SHARE: usize = 512;

/// `graph` is the whole zone graph for the goal `cached` under these reductions.
/// False also if its discrete states lack what `asked` reads.
pub(crate) fn rules_out(
    system: &System,
    (graph, cached, reductions): (&ZoneGraph, &QueryGoal, Reductions),
    asked: &QueryGoal,
    stop: &Stop,
) -> Result<bool, Halt> {
    let make = || {
        let cached = Runs::reduced(system, cached.clone(), reductions.for_reading(), stop)?;
        let mut asked = Runs::new(system, asked.clone(), stop)?;
        Ok::<_, Halt>(asked.learn_from(&cached).then_some(((cached, asked), Ok(true))))
    };
    let Some(own) = make()? else { return Ok(false) };
    let (nodes, doubt) = (graph.list_by_discrete(), stop.child());
    let loan = Loan::take(nodes.len() / NODES_FOR_A_THREAD);
    let mut workers = vec![own];
    for _ in 0..loan.count {
        workers.extend(make()?);
    }
    let shares = Mutex::new(nodes.chunks(NODES_IN_A_SHARE));
    let take_share = || shares.lock().unwrap_or_else(PoisonError::into_inner).next();
    side_by_side(&mut workers, |((cached, asked), is_clear)| {
        while let Some(share) = take_share() {
            for alike in share.chunk_by(|a, b| a.0 == b.0) {
                *is_clear = misses(graph, alike.iter().map(|it| it.1), cached, asked);
                if *is_clear != Ok(true) {
                    return doubt.raise();
                }
            }
            if doubt.is_raised() {
                return *is_clear = Ok(false);
            }
        }
    });
    workers.into_iter().try_fold(true, |all, (_, is_clear)| Ok(all & is_clear?))
}

/// Whether the goal is defined, and is not met, in all these nodes of one discrete state.
fn misses(
    graph: &ZoneGraph,
    mut nodes: impl Iterator<Item = NodeId> + Clone,
    cached: &Runs,
    asked: &mut Runs,
) -> Result<bool, Halt> {
    let (mut discrete, mut lu_bounds) = (Vec::new(), LuBounds::default());
    nodes.clone().take(1).for_each(|node| graph.discrete_of(node, &mut discrete));
    let mut ends = asked.list_ends(&mut discrete)?;
    if ends.is_empty() {
        return Ok(true);
    }
    cached.lu_bounds(&discrete, &mut lu_bounds);
    ends.iter_mut().for_each(|conjunction| conjunction.retain(|it| respects(&lu_bounds, it)));
    let (mut zone, mut buffers, mut matrix) =
        (Dbm::default(), Buffers::default(), Matrix::default());
    Ok(nodes.all(|node| {
        graph.zone_of(node, &lu_bounds, &mut zone, &mut buffers);
        ends.iter().all(|conjunction| {
            matrix.copy(&zone, lu_bounds.len());
            !matrix.constrain(conjunction, &lu_bounds)
        })
    }))
}
