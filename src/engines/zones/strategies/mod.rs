//! The ways in which zones can settle an objective. The scheduler runs them side by side.

mod abstractions;
mod exhaustive;
mod slices;
mod walks;

use super::product::Objective;
use super::solve::{Setback, Solution};
use crate::engines::{Question, Technique};

pub(super) fn solve(
    strategy: Technique,
    question: &Question,
    objective: &Objective,
) -> Result<Solution, Setback> {
    match strategy {
        Technique::Abstraction => abstractions::solve(question, objective),
        Technique::Slice => slices::solve(question, objective),
        Technique::Guided => exhaustive::solve_guided(question, objective),
        Technique::RandomWalk => walks::solve(question, objective),
        _ => exhaustive::solve(question, objective),
    }
}
