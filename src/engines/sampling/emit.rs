//! The stages' outputs as files, for people and for other tools.

use std::time::Duration;

use super::bounds::{ample_bound, lasso_steps};
use super::prove::{Failure, prove};
use super::task::Task;
use crate::base::{Direction, Halt, print_formulas};
use crate::engines::sampling::axioms::{Blame, Dense, DenseOp, Extent, Scope, Theory, axiomatise};
use crate::engines::sampling::ic3::write_aiger;
use crate::engines::sampling::lasso::smtlib;
use crate::engines::sampling::views::{DiscreteOp, Problem, View, sample};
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

/// A file, or why it would be too large to make.
type Emitted = Result<Vec<u8>, String>;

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

/// How long the prover may take to find out which of its circuits is the one that matters.
const TIME_TO_CHOOSE: Duration = Duration::from_secs(2);

pub(crate) fn emit(question: &Question, form: Form) -> Result<Emitted, InternalError> {
    match form {
        Form::Formulas => Ok(Ok(question.formulas().into_bytes())),
        Form::Smtlib => Ok(question.queries()),
        Form::Aiger => question.circuit(),
    }
}

impl Question {
    fn formulas(&self) -> String {
        let theory = axiomatise(&self.system, &Scope::literal(&self.system), self.goal);
        let mut text = format!(
            "Axioms in dense time. Intervals count steps of {}; changes are at least {} apart.\n{}",
            self.system.step,
            self.system.delta,
            self.print_theory(&theory),
        );
        for (view, title) in CHECKS {
            text += &format!("\n{title}\n{}", self.print_problem(&sample(&theory, view)));
        }
        text
    }

    fn label(&self, when: &str, blame: &Option<Blame>) -> String {
        match blame {
            Some(blame) => format!("{when}, by line {}:", self.system.source.line(blame.span)),
            None => format!("{when}:"),
        }
    }

    fn print_theory(&self, theory: &Theory) -> String {
        let name = |bit| &theory.bits[bit];
        let definitions =
            theory.definitions.iter().map(|&(bit, f)| (format!("{} :=", name(bit)), f));
        let axioms = theory.axioms.iter().filter_map(|axiom| {
            let when = match axiom.extent {
                Extent::Always | Extent::Marks => "always",
                Extent::Recurrent => "again and again",
                Extent::Implied => return None,
            };
            Some((self.label(when, &axiom.blame), axiom.formula))
        });
        let lines: Vec<_> =
            definitions.chain(axioms).chain([("goal:".to_owned(), theory.goal)]).collect();
        print_formulas(&theory.graph, &lines, &|op, operand| match op {
            DenseOp::Now(bit) | DenseOp::Event(bit) => name(bit).clone(),
            DenseOp::Before(bit) => format!("just_before {}", name(bit)),
            DenseOp::Until { direction, within, hold: Dense::TRUE, goal } => {
                format!("{}{within} {}", word(direction, "eventually", "once"), operand(goal))
            }
            DenseOp::Until { direction, within, hold, goal } => {
                let operator = word(direction, "strictly_until", "strictly_since");
                format!("({} {operator}{within} {})", operand(hold), operand(goal))
            }
        })
    }

    fn print_problem(&self, problem: &Problem) -> String {
        let name = |bit| &problem.bits[bit];
        let definitions =
            problem.definitions.iter().map(|&(bit, f)| (format!("{} :=", name(bit)), f));
        let constraints = problem.constraints.iter().map(|constraint| {
            let when = if constraint.recurrent { "again and again" } else { "always" };
            (self.label(when, &constraint.blame), constraint.formula)
        });
        let goal = ("goal:".to_owned(), problem.goal);
        let lines: Vec<_> = definitions.chain(constraints).chain([goal]).collect();
        print_formulas(&problem.graph, &lines, &|op, operand| match op {
            DiscreteOp::Bit(bit) => name(bit).clone(),
            DiscreteOp::Shift(direction, 1, f) => {
                format!("{} {}", word(direction, "next", "previous"), operand(f))
            }
            DiscreteOp::Shift(direction, by, f) => {
                format!("{}[{by},{by}] {}", word(direction, "eventually", "once"), operand(f))
            }
            DiscreteOp::Within(direction, steps, f) => {
                format!("{}[1,{steps}] {}", word(direction, "eventually", "once"), operand(f))
            }
            DiscreteOp::Until { direction, hold, goal } => {
                format!(
                    "({} {} {})",
                    operand(hold),
                    word(direction, "up_to", "back_to"),
                    operand(goal)
                )
            }
        })
    }

    fn queries(&self) -> Emitted {
        let system = &*self.system;
        let theory = axiomatise(system, &Scope::whole(system), self.goal);
        let bound = self.settings.bound.unwrap_or_else(|| ample_bound(system));
        let queries = CHECKS.map(|(view, title)| {
            let problem = sample(&theory, view);
            match smtlib(&problem, lasso_steps(system, &problem, bound), self.settings.encoding) {
                Ok(query) => Ok(format!("; {title} The bound is {bound}.\n{query}")),
                Err(Halt::Stopped) => Err("the encoding was stopped".to_owned()),
                Err(why) => Err(format!("{why}: use a smaller bound")),
            }
        });
        Ok(queries.into_iter().collect::<Result<Vec<_>, _>>()?.join("(reset)\n").into_bytes())
    }

    /// The circuit on which the proof succeeds, or else the last one that the prover tried.
    fn circuit(&self) -> Result<Emitted, InternalError> {
        let mut file = Err("the windows are too long for a circuit: use a larger step".to_owned());
        let settings = Settings { method: Method::Auto, ..self.settings.clone() };
        let task = Task::new(Question {
            settings,
            stop: self.stop.within(TIME_TO_CHOOSE),
            ..self.clone()
        });
        let proof = prove(&task, &mut |circuit, view, rounds| {
            if !view.covers() {
                return;
            }
            let comment = format!(
                "tamtl: {}, with {rounds} rounds of fairness. If the output is never 1, no \
                 behaviour meets the goal.",
                view,
            );
            file = Ok(write_aiger(circuit, &comment));
        });
        if let Err(Failure::Internal(error)) = proof { Err(error) } else { Ok(file) }
    }
}

fn word(direction: Direction, future: &'static str, past: &'static str) -> &'static str {
    if direction == Direction::Future { future } else { past }
}
