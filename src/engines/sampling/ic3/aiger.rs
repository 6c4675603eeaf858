//! A circuit in binary AIGER, using only what every hardware model checker reads: latches that
//! start at 0, and one output, which is true in a bad state. The constraints are folded into it.

use super::circuit::{Circuit, Net};
use crate::base::Node;

/// Two-input gates, numbered as AIGER numbers them.
struct Gates {
    last_variable: u64,
    encoded: Vec<u8>,
}

impl Gates {
    fn all(&mut self, literals: impl IntoIterator<Item = u64>) -> u64 {
        literals.into_iter().reduce(|a, b| self.and(a, b)).unwrap_or(1)
    }

    fn and(&mut self, a: u64, b: u64) -> u64 {
        self.last_variable += 1;
        let gate = 2 * self.last_variable;
        for mut difference in [gate - a.max(b), a.abs_diff(b)] {
            while difference >= 0x80 {
                self.encoded.push(difference as u8 | 0x80);
                difference >>= 7;
            }
            self.encoded.push(difference as u8);
        }
        gate
    }
}

pub(crate) fn write_aiger(circuit: &Circuit, comment: &str) -> Vec<u8> {
    let cone = circuit.cone();
    let inputs = circuit.inputs(&cone);
    let latches: Vec<_> = cone.iter().copied().filter(|&net| circuit.is_latch(net)).collect();
    let mut literals = vec![0; circuit.graph.len()];
    for (variable, net) in (1..).zip(inputs.iter().chain(&latches)) {
        literals[net.index()] = 2 * variable;
    }
    // One more latch remembers that a constraint was broken.
    let sources = (inputs.len() + latches.len() + 1) as u64;
    let mut gates = Gates { last_variable: sources, encoded: Vec::new() };
    let literal = |literals: &[u64], net: Net| literals[net.index()] ^ u64::from(net.is_negated());
    for &net in &cone {
        if let Node::And(all) = circuit.graph.node(net) {
            literals[net.index()] = gates.all(all.iter().map(|&f| literal(&literals, f)));
        }
    }
    let kept = circuit.constraints.iter().map(|&net| literal(&literals, net));
    let valid = gates.all(kept.chain([2 * sources + 1]));
    let output = gates.and(valid, literal(&literals, circuit.bad));

    let (total, latch_count) = (gates.last_variable, latches.len() + 1);
    let mut text = format!("aig {total} {} {latch_count} 1 {}\n", inputs.len(), total - sources);
    let next = latches.iter().map(|&latch| literal(&literals, circuit.next(latch)));
    text.extend(next.chain([valid ^ 1, output]).map(|literal| format!("{literal}\n")));
    [text.as_bytes(), &gates.encoded, b"c\n", comment.as_bytes(), b"\n"].concat()
}
