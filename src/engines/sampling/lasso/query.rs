//! The questions that can be put about lassos of one length.

use z3::ast::Bool;

use super::array::Arrays;
use super::backend::{Backend, Encoding};
use super::bitvector::Bitvectors;
use super::blasted::Blasted;
use super::encode::Encoder;
use crate::base::{Halt, Node, Stop};
use crate::engines::sampling::axioms::{Bit, Blame};
use crate::engines::sampling::views::{Lasso, LtlOp, Problem};
use crate::engines::solver::smt::{in_context, incremental_solver, solve};

/// Values that some bits must have in the first steps.
pub(crate) type Prefix = Vec<(Bit, Vec<bool>)>;

/// Beyond this many gates Z3 would need gigabytes, and could not be stopped while building them.
const MOST_GATES: usize = 6_000_000;
/// Up to this size and effort, our own bit-blasting solves a query before Z3 has finished its own.
const MOST_GATES_BLASTED: usize = 1_000_000;
const MOST_CONFLICTS_BLASTED: u64 = 20_000;

/// A lasso of `steps` steps that satisfies the problem, if there is one.
pub(crate) fn search(
    problem: &Problem,
    steps: usize,
    prefix: &Prefix,
    encoding: Encoding,
    stop: &Stop,
) -> Result<Option<Lasso>, Halt> {
    if steps >= 2
        && encoding == Encoding::Bitvector
        && count_gates(problem, steps) <= MOST_GATES_BLASTED
    {
        match search_with(
            Blasted::new(steps, stop, MOST_CONFLICTS_BLASTED),
            problem,
            steps,
            prefix,
            stop,
        ) {
            Err(Halt::GaveUp(_)) => {}
            answer => return answer,
        }
    }
    search_in_z3(problem, steps, prefix, encoding, stop)
}

/// The same, asked of Z3 whatever its size.
pub(crate) fn search_in_z3(
    problem: &Problem,
    steps: usize,
    prefix: &Prefix,
    encoding: Encoding,
    stop: &Stop,
) -> Result<Option<Lasso>, Halt> {
    if steps < 2 {
        return Ok(None);
    }
    admit(problem, steps)?;
    in_context(|| match encoding {
        Encoding::Bitvector => search_with(Bitvectors::new(steps), problem, steps, prefix, stop),
        Encoding::Array => search_with(Arrays::new(steps), problem, steps, prefix, stop),
    })
}

/// The same question as SMT-LIB commands, ending in `(check-sat)`.
pub(crate) fn smtlib(
    problem: &Problem,
    steps: usize,
    encoding: Encoding,
    stop: &Stop,
) -> Result<String, Halt> {
    admit(problem, steps)?;
    in_context(|| {
        let commands = match encoding {
            _ if steps < 2 => "(assert false)\n".to_owned(),
            Encoding::Bitvector => {
                state_all(Bitvectors::new(steps), problem, steps, stop)?.backend.solver.to_string()
            }
            Encoding::Array => {
                state_all(Arrays::new(steps), problem, steps, stop)?.backend.solver.to_string()
            }
        };
        // No narrower standard logic has arrays of Booleans.
        let logic = if encoding == Encoding::Bitvector { "QF_BV" } else { "ALL" };
        Ok(format!("(set-logic {logic})\n{commands}(check-sat)\n"))
    })
}

/// Parts of the model that leave no lasso, though any one less would; none if there is a lasso.
pub(crate) fn conflict(
    problem: &Problem,
    steps: usize,
    stop: &Stop,
) -> Result<Option<Vec<Blame>>, Halt> {
    admit(problem, steps)?;
    in_context(|| {
        let encoder =
            Encoder::new(Bitvectors::in_solver(incremental_solver(), steps), problem, steps, stop)?;
        let solver = &encoder.backend.solver;
        let mut suspects: Vec<(&Blame, Bool)> = Vec::new();
        for constraint in &problem.constraints {
            let Some(blame) = &constraint.blame else {
                encoder.require(constraint, None);
                continue;
            };
            let at = suspects.iter().position(|suspect| suspect.0 == blame).unwrap_or_else(|| {
                suspects.push((blame, Bool::fresh_const("kept")));
                suspects.len() - 1
            });
            let [yes, no] = [true, false].map(|value| encoder.backend.constant(value, 1));
            encoder.require(constraint, Some(&suspects[at].1.ite(&yes, &no)));
        }
        // Z3's core is not minimal, so each member is left out in turn.
        let mut needed = Vec::new();
        let mut left_out = None;
        loop {
            let kept: Vec<_> = needed.iter().chain(&suspects).map(|s| s.1.clone()).collect();
            if !solve(solver, &kept, stop)? {
                let core = solver.get_unsat_core();
                suspects.retain(|suspect| core.contains(&suspect.1));
            } else if let Some(suspect) = left_out {
                needed.push(suspect);
            } else {
                return Ok(None);
            }
            left_out = suspects.pop();
            if left_out.is_none() {
                return Ok(Some(needed.into_iter().rev().map(|s| s.0.clone()).collect()));
            }
        }
    })
}

fn count_gates(problem: &Problem, steps: usize) -> usize {
    let rounds = steps.max(1).ilog2() as usize + 1;
    let cone = problem.graph.cone(problem.roots());
    let gates = cone.into_iter().map(|f| match problem.graph.node(f) {
        Node::Op(LtlOp::Within(..)) => steps * rounds,
        Node::Op(LtlOp::Shift(_, by @ 2.., _)) => (steps + *by as usize) * rounds,
        _ => steps,
    });
    gates.sum()
}

fn admit(problem: &Problem, steps: usize) -> Result<(), Halt> {
    if count_gates(problem, steps) > MOST_GATES {
        return Err(Halt::GaveUp(format!("a lasso of {steps} steps is too large for this model")));
    }
    Ok(())
}

fn state_all<B: Backend>(
    backend: B,
    problem: &Problem,
    steps: usize,
    stop: &Stop,
) -> Result<Encoder<B>, Halt> {
    let encoder = Encoder::new(backend, problem, steps, stop)?;
    problem.constraints.iter().for_each(|constraint| encoder.require(constraint, None));
    problem.choices.iter().for_each(|bits| encoder.require_one_of(bits));
    Ok(encoder)
}

fn search_with<B: Backend>(
    backend: B,
    problem: &Problem,
    steps: usize,
    prefix: &Prefix,
    stop: &Stop,
) -> Result<Option<Lasso>, Halt> {
    let encoder = state_all(backend, problem, steps, stop)?;
    prefix.iter().for_each(|(bit, row)| encoder.pin(*bit, row));
    let wanted: Vec<_> = encoder.bits.values().chain([&encoder.in_loop]).cloned().collect();
    Ok(encoder.backend.solve(&wanted, stop)?.map(|mut rows| {
        let loop_start = rows.pop().into_iter().flatten().filter(|&inside| !inside).count();
        Lasso { bits: rows.into_iter().collect(), loop_start, steps }
    }))
}
