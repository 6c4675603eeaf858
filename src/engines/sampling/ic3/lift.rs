//! Lifting: widening one state to a cube, by following the gates back from the nets it makes true.
//!
//! Guarantee: with the same inputs, every state of the cube makes the same nets true.

use super::circuit::{Circuit, Cube, Net, Terminal};
use super::step::literal;
use crate::base::Node;
use crate::engines::solver::sat::Sat;

pub(super) struct Lifter {
    /// Roughly how many latches it takes to force each net to its value in the model.
    cost: Vec<u32>,
    forced: Vec<bool>,
}

impl Lifter {
    pub fn new(circuit: &Circuit) -> Lifter {
        Lifter { cost: vec![0; circuit.graph.len()], forced: vec![false; circuit.graph.len()] }
    }

    /// Latches of the solver's last model that force `targets` and the constraints.
    pub fn lift(&mut self, circuit: &Circuit, cone: &[Net], sat: &Sat, targets: Vec<Net>) -> Cube {
        for &net in cone {
            self.forced[net.index()] = false;
            self.cost[net.index()] = match circuit.graph.node(net) {
                Node::Op(Terminal::Input(_)) => 0,
                Node::Op(Terminal::Latch(_)) => 1,
                Node::And(all) if sat.holds(literal(net)) => {
                    all.iter().fold(0, |sum: u32, f| sum.saturating_add(self.cost[f.index()]))
                }
                Node::And(all) => {
                    let causes = all.iter().filter(|&&f| !sat.holds(literal(f)));
                    causes.map(|f| self.cost[f.index()]).min().unwrap_or(0)
                }
            };
        }
        let mut cube = Cube::new();
        // The targets go first: what they need is then free for the constraints.
        let mut open: Vec<_> = circuit.constraints.iter().copied().chain(targets).collect();
        while let Some(net) = open.pop() {
            if self.cost[net.index()] == 0 || std::mem::replace(&mut self.forced[net.index()], true)
            {
                continue;
            }
            match circuit.graph.node(net) {
                Node::Op(_) => cube.push(net),
                Node::And(all) if !net.is_negated() => open.extend(all),
                Node::And(all) => {
                    let causes = all.iter().filter(|&&f| !sat.holds(literal(f)));
                    let price =
                        |f: &&Net| if self.forced[f.index()] { 0 } else { self.cost[f.index()] };
                    open.extend(causes.min_by_key(price).map(|&f| !f));
                }
            }
        }
        cube.sort_unstable();
        cube
    }
}
