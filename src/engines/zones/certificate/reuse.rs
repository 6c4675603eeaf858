//! Whether zones that hold all states of a model also rule out the aim of another query.
//!
//! Each state is simulated by one in the zones, and so meets no bound within the ceilings that
//! this one does not meet. Any other bound is taken to be met.

use super::matrix::{Matrix, respects};
use crate::base::{Halt, Stop, side_by_side};
use crate::engines::zones::clocks::{Ceilings, Zone};
use crate::engines::zones::product::{Aim, Runs};
use crate::engines::zones::search::{Buffers, Graph, NodeId};
use crate::engines::zones::space::Space;
use crate::model::System;

/// `graph` is a whole one for the aim `charted`. False also if its places lack what `asked` reads.
pub(crate) fn rules_out(
    system: &System,
    (graph, charted): (&Graph, &Aim),
    asked: &Aim,
    stop: &Stop,
) -> Result<bool, Halt> {
    let (nodes, doubt) = (graph.list_by_place(), stop.child());
    let check = |half: usize| {
        let charted = &Runs::new(system, charted.clone(), stop)?;
        let mut asked = Runs::new(system, asked.clone(), stop)?;
        let mut is_clear = asked.can_read(charted);
        let mut places = nodes.chunk_by(|a, b| a.0 == b.0).skip(half).step_by(2);
        while is_clear && !doubt.is_raised() {
            let Some(alike) = places.next() else { return Ok(true) };
            is_clear = misses(graph, alike.iter().map(|it| it.1), charted, &mut asked)?;
        }
        doubt.raise();
        Ok::<_, Halt>(false)
    };
    let (first, second) = side_by_side(|| check(0), || check(1));
    Ok(first? && second?)
}

/// Whether the aim is defined, and is not met, in all these nodes of one place.
fn misses(
    graph: &Graph,
    mut nodes: impl Iterator<Item = NodeId> + Clone,
    charted: &Runs,
    asked: &mut Runs,
) -> Result<bool, Halt> {
    let (mut place, mut ceilings) = (Vec::new(), Ceilings::default());
    nodes.clone().take(1).for_each(|node| graph.place_of(node, &mut place));
    let mut ends = asked.list_ends(&mut place)?;
    if ends.is_empty() {
        return Ok(true);
    }
    charted.ceilings(&place, &mut ceilings);
    ends.iter_mut().for_each(|piece| piece.retain(|it| respects(&ceilings, it)));
    let (mut zone, mut buffers, mut matrix) =
        (Zone::default(), Buffers::default(), Matrix::default());
    Ok(nodes.all(|node| {
        graph.zone_of(node, &ceilings, &mut zone, &mut buffers);
        ends.iter().all(|piece| {
            matrix.copy(&zone, ceilings.len());
            !matrix.constrain(piece, &ceilings)
        })
    }))
}
