//! The stages' outputs as files, for people and for other tools.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use super::axioms::{Scope, axiomatise};
use super::bounds::{ample_bound, lasso_steps};
use super::ic3::write_aiger;
use super::lasso::smtlib;
use super::print::{print_problem, print_theory};
use super::prove::{ProofFailure, prove};
use super::task::Task;
use super::views::{View, sample};
use crate::base::{Halt, spawn_detached};
use crate::engines::refusal::refuse_sampling;
use crate::engines::{InternalError, Method, Question, Settings};

/// A way to write down what the solvers are asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    /// The axioms and both approximations, for reading.
    Formulas,
    /// Queries for an SMT solver.
    Smtlib,
    /// A circuit in binary AIGER, for hardware model checkers.
    Aiger,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum NotEmitted {
    /// Sampling cannot express it, or the file would be too large.
    #[error("{0}")]
    Refused(String),
    #[error("the time ran out before the file was made; give it more with --timeout")]
    Stopped,
    #[error(transparent)]
    Internal(#[from] InternalError),
}

const CHECKS: [(View, &str); 2] = [
    (
        View::PaperUnder,
        "Check 1, the under-approximation: with no solution, no behaviour meets the goal.",
    ),
    (
        View::PaperOver,
        "Check 2, the over-approximation: each solution is a behaviour that meets the goal.",
    ),
];

/// The prover gets this part of the time-out, 2 s by default, to find the circuit that matters.
const SHARE_TO_CHOOSE: u32 = 15;
const POLL: Duration = Duration::from_millis(10);

/// Z3's printer cannot be stopped, so the work has a thread that can be left behind.
pub(crate) fn emit(question: Question, form: Form) -> Result<Vec<u8>, NotEmitted> {
    if let Some(why) = refuse_sampling(&question.system, question.goal, "`emit`") {
        return Err(NotEmitted::Refused(why));
    }
    let (stop, (sender, file)) = (question.stop.clone(), channel());
    let write = move || match form {
        Form::Formulas => Ok(formulas(&question).into_bytes()),
        Form::Smtlib => queries(&question),
        Form::Aiger => circuit(question),
    };
    let thread = spawn_detached(move || drop(sender.send(InternalError::catch(write))));
    let thread = thread.map_err(InternalError::no_thread)?;
    while !stop.is_raised() {
        match file.recv_timeout(POLL) {
            Ok(file) => return thread.join().map_or(Err(NotEmitted::Stopped), |()| file),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    Err(NotEmitted::Stopped)
}

fn formulas(Question { system, goal, .. }: &Question) -> String {
    let theory = axiomatise(system, &Scope::literal(system), *goal);
    let mut text = format!(
        "Axioms in dense time. Intervals count steps of {}; changes are at least {} apart.\n{}",
        system.step,
        system.delta,
        print_theory(system, &theory),
    );
    for (view, title) in CHECKS {
        text += &format!("\n{title}\n{}", print_problem(system, &sample(&theory, view)));
    }
    text
}

fn queries(
    Question { system, goal, settings, stop, .. }: &Question,
) -> Result<Vec<u8>, NotEmitted> {
    let theory = axiomatise(system, &Scope::whole(system), *goal);
    let bound = settings.bound.unwrap_or_else(|| ample_bound(system));
    let queries = CHECKS.into_iter().map(|(view, title)| {
        let problem = sample(&theory, view);
        match smtlib(&problem, lasso_steps(system, &problem, bound), settings.encoding, stop) {
            Ok(query) => Ok(format!("; {title} The bound is {bound}.\n{query}")),
            Err(Halt::Stopped) => Err(NotEmitted::Stopped),
            Err(why) => Err(NotEmitted::Refused(format!("{why}: use a smaller bound"))),
        }
    });
    Ok(queries.collect::<Result<Vec<_>, _>>()?.join("(reset)\n").into_bytes())
}

/// The circuit on which the proof succeeds, or else the last one that the prover tried.
fn circuit(question: Question) -> Result<Vec<u8>, NotEmitted> {
    let stop = question.stop.within(question.settings.timeout / SHARE_TO_CHOOSE);
    let settings = Settings { method: Method::Auto, engines: Vec::new(), ..question.settings };
    let mut file = None;
    let task = Task::new(Question { settings, stop, ..question });
    let proof = prove(&task, &mut |circuit, view, rounds| {
        if view.covers() {
            let comment = format!(
                "tamtl: {view}, with {rounds} rounds of fairness. If the output is never 1, no \
                 behaviour meets the goal."
            );
            file = Some(write_aiger(circuit, &comment));
        }
    });
    if let Err(ProofFailure::Internal(error)) = proof {
        return Err(error.into());
    }
    let too_long = "the windows are too long for a circuit: use a larger step";
    file.ok_or_else(|| NotEmitted::Refused(too_long.to_owned()))
}
