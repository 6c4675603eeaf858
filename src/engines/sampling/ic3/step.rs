//! One step of a circuit as clauses. Each net is the variable at its own position.

use super::circuit::{Circuit, Net};
use crate::base::{Node, Stop};
use crate::engines::solver::sat::{Lit, Sat, variable};

/// An activation literal: it turns clauses on while it is assumed.
pub(super) type Switch = Lit;

pub(super) fn literal(net: Net) -> Lit {
    variable(net.index()) ^ net.is_negated()
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Branching {
    /// Inputs and latches settle everything else, and IC3's many easy queries go quickest so.
    OnSources,
    /// A question about all parts of a circuit at once would then take exponential time.
    Everywhere,
}

/// A solver that holds the gates of `cone` and the constraints.
pub(super) fn load_step(circuit: &Circuit, cone: &[Net], branching: Branching, stop: &Stop) -> Sat {
    let mut sat = Sat::new(stop, u64::MAX);
    let mut free = vec![false; circuit.graph.len()];
    for &net in cone {
        free[net.index()] =
            branching == Branching::Everywhere || matches!(circuit.graph.node(net), Node::Op(_));
    }
    for free in free {
        sat.fresh(free);
    }
    for &net in cone {
        if let Node::And(all) = circuit.graph.node(net) {
            sat.define(literal(net), all.iter().map(|&operand| literal(operand)));
        }
    }
    circuit.constraints.iter().for_each(|&constraint| sat.add([literal(constraint)]));
    sat
}

/// Rules out the states of `cube`, for good or while `switch` is on.
pub(super) fn exclude(sat: &mut Sat, cube: &[Net], switch: Option<Switch>) {
    sat.add(cube.iter().map(|&net| !literal(net)).chain(switch.map(|switch| !switch)));
}
