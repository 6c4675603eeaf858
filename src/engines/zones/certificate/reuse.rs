//! Whether zones that hold all states of a model also rule out the goal of another query.
//!
//! Each state is simulated by one in the zones, and so meets no bound within the LU bounds that
//! this one does not meet. Any other bound is taken to be met.

use super::matrix::{Matrix, respects};
use crate::base::{Halt, Stop, side_by_side};
use crate::engines::zones::dbm::{Dbm, LuBounds};
use crate::engines::zones::product::{QueryGoal, Runs};
use crate::engines::zones::search::{Buffers, Graph, NodeId};
use crate::engines::zones::space::Space;
use crate::model::System;

/// `graph` is a whole one for the goal `cached`. False also if its discrete states lack what `asked` reads.
pub(crate) fn rules_out(
    system: &System,
    (graph, cached): (&Graph, &QueryGoal),
    asked: &QueryGoal,
    stop: &Stop,
) -> Result<bool, Halt> {
    let (nodes, doubt) = (graph.list_by_discrete(), stop.child());
    let check = |half: usize| {
        let cached = &Runs::new(system, cached.clone(), stop)?;
        let mut asked = Runs::new(system, asked.clone(), stop)?;
        let mut is_clear = asked.can_read(cached);
        let mut discretes = nodes.chunk_by(|a, b| a.0 == b.0).skip(half).step_by(2);
        while is_clear && !doubt.is_raised() {
            let Some(alike) = discretes.next() else { return Ok(true) };
            is_clear = misses(graph, alike.iter().map(|it| it.1), cached, &mut asked)?;
        }
        doubt.raise();
        Ok::<_, Halt>(false)
    };
    let (first, second) = side_by_side(|| check(0), || check(1));
    Ok(first? && second?)
}

/// Whether the goal is defined, and is not met, in all these nodes of one discrete state.
fn misses(
    graph: &Graph,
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
