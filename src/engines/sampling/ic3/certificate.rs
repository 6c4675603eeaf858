//! Z3's check of an invariant. It shares nothing with IC3 but the circuit.

use z3::ast::Bool;

use super::circuit::{Circuit, Cube, Net};
use super::reach::InductiveInvariant;
use crate::base::{Halt, Node, Stop};
use crate::engines::solver::smt::{in_context, incremental_solver, solve};

/// Whether the invariant holds at the start, is kept by every step, and rules out the bad state.
pub(crate) fn certify(
    circuit: &Circuit,
    invariant: &InductiveInvariant,
    stop: &Stop,
) -> Result<bool, Halt> {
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
        let within = |cubes: &[Cube], read: &dyn Fn(Net) -> Bool| {
            let cube =
                |cube: &Cube| Bool::and(&cube.iter().map(|&net| read(net)).collect::<Vec<_>>());
            Bool::or(&cubes.iter().map(cube).collect::<Vec<_>>())
        };
        let solver = incremental_solver();
        let can_hold = |claim: Bool| {
            let asked = Bool::fresh_const("asked");
            solver.assert(asked.implies(claim));
            solve(&solver, &[asked], stop)
        };
        if can_hold(within(&invariant.0, &|net| Bool::from_bool(net.is_negated())))? {
            return Ok(false);
        }
        circuit.constraints.iter().for_each(|&net| solver.assert(term(&terms, net)));
        solver.assert(within(&invariant.0, &|net| term(&terms, net)).not());
        for cubes in invariant.0.chunks(CUBES_AT_A_TIME) {
            if can_hold(within(cubes, &|net| term(&terms, circuit.next(net))))? {
                return Ok(false);
            }
        }
        Ok(!can_hold(term(&terms, circuit.bad))?)
    })
}

/// Z3 refutes a few dozen cubes at a time twice as fast as all at once, or as one by one.
const CUBES_AT_A_TIME: usize = 50;
