//! An incremental SAT solver, for questions so small that starting Z3 would cost more.

use std::cell::Cell;
use std::time::Duration;

pub(crate) use batsat::Lit;
use batsat::{Callbacks, ClauseKind, Solver, SolverInterface, SolverOpts, Var, lbool};

use crate::base::cores::spend;
use crate::base::{Halt, Stop};

/// The solver asks before each decision whether to stop, and reading the clock costs more than a
/// decision does.
const DECISIONS_PER_LOOK: u32 = 256;
/// With what it propagates, on the circuits and lassos of the examples.
const COST_OF_A_DECISION: Duration = Duration::from_micros(2);

struct Limits {
    stop: Stop,
    asked: Cell<u32>,
    conflicts_left: u64,
}

impl Callbacks for Limits {
    fn on_new_clause(&mut self, _: &[Lit], _: ClauseKind) {
        self.conflicts_left = self.conflicts_left.saturating_sub(1);
    }

    fn stop(&self) -> bool {
        let raised = self.asked.get().is_multiple_of(DECISIONS_PER_LOOK) && {
            spend(COST_OF_A_DECISION * DECISIONS_PER_LOOK);
            self.stop.is_raised()
        };
        // The count stands still after a yes, since the solver asks again to confirm it.
        self.asked.set(self.asked.get().wrapping_add(u32::from(!raised)));
        raised || self.conflicts_left == 0
    }
}

pub(crate) struct Sat {
    solver: Solver<Limits>,
    clause: Vec<Lit>,
}

/// The variable that was made at this position, counting from 0.
pub(crate) fn variable(position: usize) -> Lit {
    Lit::new(Var::unsafe_from_idx(position as u32), true)
}

impl Sat {
    /// It gives up after `conflicts` conflicts in all.
    pub fn new(stop: &Stop, conflicts: u64) -> Sat {
        let limits = Limits { stop: stop.clone(), asked: Cell::new(0), conflicts_left: conflicts };
        Sat { solver: Solver::new(SolverOpts::default(), limits), clause: Vec::new() }
    }

    /// A variable that is not `branched` on gets a value only when the clauses force one.
    pub fn fresh(&mut self, branched: bool) -> Lit {
        Lit::new(self.solver.new_var(lbool::UNDEF, branched), true)
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.clause.clear();
        self.clause.extend(clause);
        self.solver.add_clause_reuse(&mut self.clause);
    }

    /// Makes `gate` the conjunction of `operands`.
    pub fn define(&mut self, gate: Lit, operands: impl Iterator<Item = Lit> + Clone) {
        operands.clone().for_each(|operand| self.add([!gate, operand]));
        self.add(operands.map(|operand| !operand).chain([gate]));
    }

    pub fn solve(&mut self, assumed: &[Lit]) -> Result<bool, Halt> {
        let stopped = self.solver.cb().stop();
        match if stopped { lbool::UNDEF } else { self.solver.solve_limited(assumed) } {
            answer if answer != lbool::UNDEF => Ok(answer == lbool::TRUE),
            _ if self.solver.cb().stop.is_raised() => Err(Halt::Stopped),
            _ => Err(Halt::GaveUp("the SAT solver used up its conflicts".to_owned())),
        }
    }

    /// In the last model.
    pub fn holds(&self, literal: Lit) -> bool {
        self.solver.value_lit(literal) == lbool::TRUE
    }

    /// Whether the last refutation used this assumption.
    pub fn needed(&self, assumed: Lit) -> bool {
        self.solver.unsat_core_contains_lit(!assumed)
    }
}
