//! Z3's check of an invariant. It shares nothing with IC3 but the circuit.

use z3::ast::Bool;

use super::circuit::{Circuit, Net};
use super::ic3::Invariant;
use crate::base::{Halt, Node, Stop};
use crate::smt::{finite_solver, in_context, solve};

/// Whether the invariant holds at the start, is kept by every step, and rules out the bad state.
pub(crate) fn certify(circuit: &Circuit, invariant: &Invariant, stop: &Stop) -> Result<bool, Halt> {
    let latches = || invariant.0.iter().flatten().copied();
    if !latches().all(|net| circuit.is_latch(net)) {
        return Ok(false);
    }
    in_context(|| {
        let roots = circuit.constraints.iter().copied().chain([circuit.bad]);
        let cone =
            circuit.graph.cone(roots.chain(latches().flat_map(|net| [net, circuit.next(net)])));
        let mut terms = vec![Bool::from_bool(false); circuit.graph.len()];
        let term = |terms: &[Bool], net: Net| match net.is_negated() {
            true => terms[net.index()].not(),
            false => terms[net.index()].clone(),
        };
        for net in cone {
            terms[net.index()] = match circuit.graph.node(net) {
                Node::And(all) => {
                    Bool::and(&all.iter().map(|&f| term(&terms, f)).collect::<Vec<_>>())
                }
                Node::Op(_) => Bool::new_const(net.index() as u32),
            };
        }
        let broken = |read: &dyn Fn(Net) -> Bool| {
            let cube =
                |cube: &Vec<Net>| Bool::and(&cube.iter().map(|&net| read(net)).collect::<Vec<_>>());
            Bool::or(&invariant.0.iter().map(cube).collect::<Vec<_>>())
        };
        let initiation_fails = broken(&|net| Bool::from_bool(net.is_negated()));
        let consecution_fails = broken(&|net| term(&terms, circuit.next(net)));
        let safety_fails = term(&terms, circuit.bad);
        let mut step: Vec<_> = circuit.constraints.iter().map(|&net| term(&terms, net)).collect();
        step.push(broken(&|net| term(&terms, net)).not());
        step.push(Bool::or(&[consecution_fails, safety_fails]));
        let solver = finite_solver();
        solver.assert(Bool::or(&[initiation_fails, Bool::and(&step)]));
        Ok(!solve(&solver, &[], stop)?)
    })
}
