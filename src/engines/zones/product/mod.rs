//! A network together with a question, as one [`Space`](super::space::Space).

mod behaviours;
mod deadlock;
mod delays;
mod distance;
mod lu;
mod runs;

use behaviours::Behaviours;
pub(super) use behaviours::Rules;
pub(super) use runs::{Optimisation, QueryGoal, Runs};

use super::space::Space;
use super::testers::{Overflow, Sought};
use crate::base::{Halt, Stop};
use crate::model::{FormulaId, FormulaKind, System, atoms};

/// A question, ready to be put to a system or to an abstraction of it.
#[derive(Clone)]
pub(super) enum Objective {
    Behaviours(Sought, Rules),
    Runs(QueryGoal),
}

impl Objective {
    pub fn space<'a>(&self, system: &'a System, stop: &Stop) -> Result<Box<dyn Space + 'a>, Halt> {
        Ok(match self {
            Objective::Behaviours(sought, rules) => {
                Box::new(Behaviours::new(system, *sought, *rules, stop)?)
            }
            Objective::Runs(goal) => Box::new(Runs::new(system, goal.clone(), stop)?),
        })
    }

    /// Whether testers that overflow accept too little, so that an empty search proves nothing.
    pub fn tightens(&self) -> bool {
        matches!(self, Objective::Behaviours(_, rules) if rules.precision.overflow == Overflow::Tighten)
    }

    /// Its formula, if a system with more runs can only have more that are accepted, and is likely
    /// to have none.
    pub fn abstractable(&self, system: &System) -> Option<FormulaId> {
        let (Objective::Behaviours(Sought::Formula(formula, _), _)
        | Objective::Runs(QueryGoal::Reach(formula, _))) = *self
        else {
            return None;
        };
        (!asks_for_deadlock(system, [formula])).then_some(formula)
    }
}

fn asks_for_deadlock(system: &System, formulas: impl IntoIterator<Item = FormulaId>) -> bool {
    atoms(system, formulas)
        .iter()
        .any(|&it| matches!(system.formulas[it].kind, FormulaKind::Deadlock))
}
