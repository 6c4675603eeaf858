//! The questions that can be put about lassos of one length.

use z3::ast::Bool;

use super::array::Arrays;
use super::bitvector::Bitvectors;
use super::encode::Encoder;
use super::words::{Encoding, Words};
use crate::base::{Arena, Halt, Node, Stop};
use crate::dense::{Bit, Blame};
use crate::discrete::{DiscreteOp, Problem};
use crate::smt::{in_context, solve};

/// The value of each bit at each step. After the last step comes `loop_start` again.
pub(crate) struct Lasso {
    pub bits: Arena<Bit, Vec<bool>>,
    pub loop_start: usize,
    pub steps: usize,
}

/// Beyond this many gates Z3 would need gigabytes, and could not be stopped while building them.
const MOST_GATES: usize = 6_000_000;

/// A lasso of `steps` steps that satisfies the problem, if there is one.
pub(crate) fn search(
    problem: &Problem,
    steps: usize,
    encoding: Encoding,
    stop: &Stop,
) -> Result<Option<Lasso>, Halt> {
    if steps < 2 {
        return Ok(None);
    }
    in_context(|| match encoding {
        Encoding::Bitvector => search_with::<Bitvectors>(problem, steps, stop),
        Encoding::Array => search_with::<Arrays>(problem, steps, stop),
    })
}

/// The same question as SMT-LIB commands, ending in `(check-sat)`.
pub(crate) fn smtlib(problem: &Problem, steps: usize, encoding: Encoding) -> Result<String, Halt> {
    fn text<W: Words>(problem: &Problem, steps: usize) -> Result<String, Halt> {
        let encoder = state_all::<W>(problem, steps, &Stop::default())?;
        Ok(format!("{}(check-sat)\n", encoder.words.solver()))
    }
    in_context(|| match encoding {
        _ if steps < 2 => Ok("(assert false)\n(check-sat)\n".to_owned()),
        Encoding::Bitvector => text::<Bitvectors>(problem, steps),
        Encoding::Array => text::<Arrays>(problem, steps),
    })
}

/// Parts of the model that leave no lasso, though any one less would; none if there is a lasso.
pub(crate) fn conflict(
    problem: &Problem,
    steps: usize,
    stop: &Stop,
) -> Result<Option<Vec<Blame>>, Halt> {
    in_context(|| {
        let encoder = start::<Bitvectors>(problem, steps.max(2), stop)?;
        let solver = encoder.words.solver();
        let mut suspects: Vec<(&Blame, Bool)> = Vec::new();
        for constraint in &problem.constraints {
            let Some(blame) = &constraint.blame else {
                solver.assert(encoder.holds(constraint));
                continue;
            };
            let at = suspects.iter().position(|suspect| suspect.0 == blame).unwrap_or_else(|| {
                suspects.push((blame, Bool::fresh_const("kept")));
                suspects.len() - 1
            });
            solver.assert(suspects[at].1.implies(encoder.holds(constraint)));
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

fn start<W: Words>(problem: &Problem, steps: usize, stop: &Stop) -> Result<Encoder<W>, Halt> {
    let rounds = steps.ilog2() as usize + 1;
    let gates =
        problem.graph.cone(problem.roots()).into_iter().map(|f| match problem.graph.node(f) {
            Node::Op(DiscreteOp::Within(..)) => steps * rounds,
            Node::Op(DiscreteOp::Shift(_, by @ 2.., _)) => (steps + *by as usize) * rounds,
            _ => steps,
        });
    if gates.sum::<usize>() > MOST_GATES {
        return Err(Halt::GaveUp(format!("a lasso of {steps} steps is too large for this model")));
    }
    Encoder::new(problem, steps, stop)
}

fn state_all<W: Words>(problem: &Problem, steps: usize, stop: &Stop) -> Result<Encoder<W>, Halt> {
    let encoder = start::<W>(problem, steps, stop)?;
    problem.constraints.iter().for_each(|c| encoder.words.solver().assert(encoder.holds(c)));
    Ok(encoder)
}

fn search_with<W: Words>(
    problem: &Problem,
    steps: usize,
    stop: &Stop,
) -> Result<Option<Lasso>, Halt> {
    let encoder = state_all::<W>(problem, steps, stop)?;
    if !solve(encoder.words.solver(), &[], stop)? {
        return Ok(None);
    }
    let decode = || {
        let model = encoder.words.solver().get_model()?;
        let read = |word| encoder.words.read(&model, word);
        let loop_start = read(&encoder.in_loop)?.iter().position(|&inside| inside)?;
        Some(Lasso {
            bits: encoder.bits.values().map(read).collect::<Option<_>>()?,
            loop_start,
            steps,
        })
    };
    decode().map(Some).ok_or_else(|| Halt::GaveUp("Z3's model could not be read".to_owned()))
}
