//! Axioms and views as text for people to read.

use super::axioms::{Blame, Extent, Mtl, MtlOp, Theory};
use super::views::{LtlOp, Problem};
use crate::base::{Direction, print_formulas};
use crate::model::System;

fn label(system: &System, when: &str, blame: &Option<Blame>) -> String {
    match blame {
        Some(blame) => format!("{when}, by {}:", system.source.cite(blame.span)),
        None => format!("{when}:"),
    }
}

pub(super) fn print_theory(system: &System, theory: &Theory) -> String {
    let name = |bit| &theory.bits[bit];
    let definitions = theory.definitions.iter().map(|&(bit, f)| (format!("{} :=", name(bit)), f));
    let axioms = theory.axioms.iter().filter_map(|axiom| {
        let when = match axiom.extent {
            Extent::Always | Extent::Marks => "always",
            Extent::Recurrent => "again and again",
            Extent::Implied => return None,
        };
        Some((label(system, when, &axiom.blame), axiom.formula))
    });
    let lines: Vec<_> =
        definitions.chain(axioms).chain([("goal:".to_owned(), theory.goal)]).collect();
    print_formulas(&theory.graph, &lines, &|op, operand| match op {
        MtlOp::Now(bit) | MtlOp::Event(bit) => name(bit).clone(),
        MtlOp::Before(bit) => format!("just_before {}", name(bit)),
        MtlOp::Until { direction, within, hold: Mtl::TRUE, goal } => {
            format!("{}{within} {}", word(direction, "eventually", "once"), operand(goal))
        }
        MtlOp::Until { direction, within, hold, goal } => {
            let operator = word(direction, "strictly_until", "strictly_since");
            format!("({} {operator}{within} {})", operand(hold), operand(goal))
        }
    })
}

pub(super) fn print_problem(system: &System, problem: &Problem) -> String {
    let name = |bit| &problem.bits[bit];
    let definitions = problem.definitions.iter().map(|&(bit, f)| (format!("{} :=", name(bit)), f));
    let constraints = problem.constraints.iter().map(|constraint| {
        let when = if constraint.recurrent { "again and again" } else { "always" };
        (label(system, when, &constraint.blame), constraint.formula)
    });
    let goal = ("goal:".to_owned(), problem.goal);
    let lines: Vec<_> = definitions.chain(constraints).chain([goal]).collect();
    print_formulas(&problem.graph, &lines, &|op, operand| match op {
        LtlOp::Bit(bit) => name(bit).clone(),
        LtlOp::Shift(direction, 1, f) => {
            format!("{} {}", word(direction, "next", "previous"), operand(f))
        }
        LtlOp::Shift(direction, by, f) => {
            format!("{}[{by},{by}] {}", word(direction, "eventually", "once"), operand(f))
        }
        LtlOp::Within(direction, steps, f) => {
            format!("{}[1,{steps}] {}", word(direction, "eventually", "once"), operand(f))
        }
        LtlOp::Until { direction, hold, goal } => {
            format!("({} {} {})", operand(hold), word(direction, "up_to", "back_to"), operand(goal))
        }
    })
}

fn word(direction: Direction, future: &'static str, past: &'static str) -> &'static str {
    if direction == Direction::Future { future } else { past }
}
