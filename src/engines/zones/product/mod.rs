//! A network together with a question, as one [`Space`](super::space::Space).

mod behaviours;
mod deadlock;
mod delays;
mod dependence;
mod distance;
mod itinerary;
mod lu;
mod merging;
mod observed;
mod reductions;
mod runs;
mod simulated;
mod step_limit;
mod stubborn;

use behaviours::Behaviours;
pub(super) use behaviours::Rules;
pub(super) use itinerary::{Guided, Itinerary};
pub(super) use reductions::Reductions;
pub(super) use runs::{Optimisation, QueryGoal, Runs};
use step_limit::StepLimit;

use super::space::Space;
use super::testers::{Overflow, Sought};
use crate::base::{Halt, Stop};
use crate::model::{FormulaId, System, asks_for_deadlock};

/// A question, ready to be put to a system or to an abstraction of it.
#[derive(Clone)]
pub(super) enum Objective {
    Behaviours(Sought, Rules),
    Runs(QueryGoal),
}

impl Objective {
    pub fn space<'a>(&self, system: &'a System, stop: &Stop) -> Result<Box<dyn Space + 'a>, Halt> {
        self.reduced_space(system, Reductions::default(), stop)
    }

    pub fn reduced_space<'a>(
        &self,
        system: &'a System,
        reductions: Reductions,
        stop: &Stop,
    ) -> Result<Box<dyn Space + 'a>, Halt> {
        Ok(match self {
            Objective::Behaviours(sought, rules) => {
                let inner =
                    Behaviours::new(system, (*sought, *rules), reductions.forgetting, stop)?;
                match reductions.most_steps {
                    Some(most) => Box::new(StepLimit { inner, most: most.into() }),
                    None => Box::new(inner),
                }
            }
            Objective::Runs(goal) => {
                Box::new(Runs::reduced(system, goal.clone(), reductions, stop)?)
            }
        })
    }

    /// Whether every accepted run ends, so that no cycle need be written down.
    pub fn is_reachability(&self) -> bool {
        matches!(self, Objective::Runs(QueryGoal::Reach(..)))
    }

    /// Whether its answer depends on which states are stuck.
    pub fn minds_stuck(&self, system: &System) -> bool {
        match self {
            Objective::Behaviours(..) => false,
            Objective::Runs(QueryGoal::Sustain { .. }) => true,
            Objective::Runs(goal) => asks_for_deadlock(system, goal.list_formulas()),
        }
    }

    /// The formulas of its goal.
    pub fn list_formulas(&self) -> Vec<FormulaId> {
        match *self {
            Objective::Behaviours(Sought::Formula(formula, _), _) => vec![formula],
            Objective::Behaviours(..) => Vec::new(),
            Objective::Runs(ref goal) => goal.list_formulas(),
        }
    }

    /// Whether testers that overflow accept too little, so that an empty search proves nothing.
    pub fn tightens(&self) -> bool {
        matches!(self, Objective::Behaviours(_, rules) if rules.precision.overflow == Overflow::Tighten)
    }

    /// The formula and the truth value that it seeks, if a system with more runs can only have more
    /// that are accepted, and is likely to have none.
    pub fn abstractable(&self, system: &System) -> Option<(FormulaId, bool)> {
        let (Objective::Behaviours(Sought::Formula(formula, truth), _)
        | Objective::Runs(QueryGoal::Reach(formula, truth))) = *self
        else {
            return None;
        };
        (!asks_for_deadlock(system, [formula])).then_some((formula, truth))
    }

    /// The same with another formula in place of the one that is abstractable.
    pub fn seeking(&self, formula: FormulaId) -> Objective {
        match *self {
            Objective::Behaviours(Sought::Formula(_, truth), rules) => {
                Objective::Behaviours(Sought::Formula(formula, truth), rules)
            }
            Objective::Runs(QueryGoal::Reach(_, truth)) => {
                Objective::Runs(QueryGoal::Reach(formula, truth))
            }
            _ => self.clone(),
        }
    }
}
