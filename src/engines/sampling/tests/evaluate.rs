//! Discrete formulas evaluated step by step, straight from their definitions.

use crate::base::{Arena, Direction, Node};
use crate::engines::sampling::axioms::Bit;
use crate::engines::sampling::views::{Lasso, Ltl, LtlOp, Problem};

pub(super) struct Values {
    rows: Vec<Vec<bool>>,
    loop_start: usize,
}

impl Values {
    /// Exact if the lasso's prefix is so long that past operators repeat by its loop.
    pub fn of(problem: &Problem, lasso: &Lasso) -> Values {
        let mut values =
            Values { rows: vec![Vec::new(); problem.graph.len()], loop_start: lasso.loop_start };
        let period = lasso.steps - lasso.loop_start;
        let away = |direction, at: usize, by: usize| match direction {
            Direction::Past => at.checked_sub(by),
            Direction::Future if at + by < lasso.steps => Some(at + by),
            Direction::Future => Some(lasso.loop_start + (at + by - lasso.loop_start) % period),
        };
        for f in problem.graph.cone(problem.roots()) {
            let holds = |g, at: Option<usize>| at.is_some_and(|at| values.holds(g, at));
            let value = |at: usize| match *problem.graph.node(f) {
                Node::And(ref all) => all.iter().all(|&g| values.holds(g, at)),
                Node::Op(LtlOp::Bit(bit)) => lasso.bits[bit][at],
                Node::Op(LtlOp::Shift(direction, by, g)) => {
                    holds(g, away(direction, at, by as usize))
                }
                Node::Op(LtlOp::Within(direction, steps, g)) => {
                    (1..=steps as usize).any(|by| holds(g, away(direction, at, by)))
                }
                Node::Op(LtlOp::Until { direction, hold, goal }) => {
                    let mut path = (0..=lasso.steps).map(|by| away(direction, at, by));
                    path.find(|&at| holds(goal, at) || !holds(hold, at))
                        .is_some_and(|at| holds(goal, at))
                }
            };
            values.rows[f.index()] = (0..lasso.steps).map(value).collect();
        }
        values
    }

    pub fn holds(&self, f: Ltl, at: usize) -> bool {
        self.rows[f.index()][at] != f.is_negated()
    }

    pub fn ever(&self, f: Ltl, from: usize) -> bool {
        (from..self.rows[f.index()].len()).any(|at| self.holds(f, at))
    }

    pub fn keeps_constraints(&self, problem: &Problem) -> bool {
        problem.constraints.iter().all(|constraint| match constraint.recurrent {
            true => self.ever(constraint.formula, self.loop_start),
            false => !self.ever(!constraint.formula, 0),
        })
    }
}

/// The same sequence, with the loop starting at step `least` or later.
pub(super) fn unroll(lasso: &Lasso, least: usize) -> Lasso {
    let period = lasso.steps - lasso.loop_start;
    let loop_start = lasso.loop_start.max(least);
    let row = |row: &Vec<bool>| {
        let turns = row[lasso.loop_start..].iter().cycle();
        row[..lasso.loop_start].iter().chain(turns).copied().take(loop_start + period).collect()
    };
    Lasso { bits: lasso.bits.map(|_, bits| row(bits)), loop_start, steps: loop_start + period }
}

/// Gives the defined bits their values, which follow from the step before and from each other.
pub(super) fn define_bits(problem: &Problem, bits: &mut Arena<Bit, Vec<bool>>, steps: usize) {
    let cone = problem.graph.cone(problem.definitions.iter().map(|definition| definition.1));
    let mut now = vec![false; problem.graph.len()];
    let read = |row: &[bool], f: Ltl| row[f.index()] != f.is_negated();
    for at in 0..steps {
        let before = now.clone();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &f in &cone {
                now[f.index()] = match *problem.graph.node(f) {
                    Node::And(ref all) => all.iter().all(|&g| read(&now, g)),
                    Node::Op(LtlOp::Bit(bit)) => bits[bit][at],
                    Node::Op(LtlOp::Shift(Direction::Past, 1, g)) => at > 0 && read(&before, g),
                    Node::Op(op) => panic!("a definition uses {op:?}"),
                };
            }
            for &(bit, f) in &problem.definitions {
                changed |= std::mem::replace(&mut bits[bit][at], read(&now, f)) != read(&now, f);
            }
        }
    }
}
