//! One step of a circuit in an incremental SAT solver.

use std::cell::Cell;

use batsat::{Callbacks, Lit, Solver, SolverInterface, SolverOpts, Var, lbool};

use super::circuit::{Circuit, Net};
use crate::base::{Halt, Node, Stop};

struct Patience {
    stop: Stop,
    asked: Cell<u32>,
}

impl Callbacks for Patience {
    /// The solver asks before each decision, and reading the clock costs more than one does.
    fn stop(&self) -> bool {
        let raised = self.asked.get().is_multiple_of(1024) && self.stop.is_raised();
        // The count stands still after a yes, since the solver asks again to confirm it.
        self.asked.set(self.asked.get().wrapping_add(u32::from(!raised)));
        raised
    }
}

/// A literal that turns clauses on while it is assumed.
pub(super) type Switch = Lit;

pub(super) struct Sat {
    solver: Solver<Patience>,
    clause: Vec<Lit>,
}

pub(super) fn literal(net: Net) -> Lit {
    Lit::new(Var::unsafe_from_idx(net.index() as u32), !net.is_negated())
}

impl Sat {
    /// Holds the gates of `cone` and the constraints.
    pub fn new(circuit: &Circuit, cone: &[Net], stop: &Stop) -> Sat {
        let patience = Patience { stop: stop.clone(), asked: Cell::new(0) };
        let mut sat =
            Sat { solver: Solver::new(SolverOpts::default(), patience), clause: Vec::new() };
        // Inputs and latches settle everything else, so only they are branched on.
        let mut free = vec![false; circuit.graph.len()];
        for &net in cone {
            free[net.index()] = matches!(circuit.graph.node(net), Node::Op(_));
        }
        for free in free {
            sat.solver.new_var(lbool::UNDEF, free);
        }
        for &net in cone {
            if let Node::And(all) = circuit.graph.node(net) {
                all.iter().for_each(|&operand| sat.add([!literal(net), literal(operand)]));
                sat.add(all.iter().map(|&operand| !literal(operand)).chain([literal(net)]));
            }
        }
        circuit.constraints.iter().for_each(|&constraint| sat.add([literal(constraint)]));
        sat
    }

    pub fn switch(&mut self) -> Switch {
        Lit::new(self.solver.new_var(lbool::UNDEF, false), true)
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.clause.clear();
        self.clause.extend(clause);
        self.solver.add_clause_reuse(&mut self.clause);
    }

    /// Rules out the states of `cube`, for good or while `switch` is on.
    pub fn exclude(&mut self, cube: &[Net], switch: Option<Switch>) {
        self.add(cube.iter().map(|&net| !literal(net)).chain(switch.map(|switch| !switch)));
    }

    pub fn solve(&mut self, assumed: &[Lit]) -> Result<bool, Halt> {
        if self.solver.cb().stop() {
            return Err(Halt::Stopped);
        }
        let answer = self.solver.solve_limited(assumed);
        if answer == lbool::UNDEF { Err(Halt::Stopped) } else { Ok(answer == lbool::TRUE) }
    }

    /// In the last model.
    pub fn holds(&self, net: Net) -> bool {
        self.solver.value_lit(literal(net)) == lbool::TRUE
    }

    /// Whether the last refutation used this assumption.
    pub fn needed(&self, assumed: Net) -> bool {
        self.solver.unsat_core_contains_lit(!literal(assumed))
    }
}
