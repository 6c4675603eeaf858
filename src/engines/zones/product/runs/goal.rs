//! What a query seeks among the runs.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::engines::zones::dbm::NO_BOUND;
use crate::engines::zones::product::lu::LuList;
use crate::model::{Extreme, FormulaId, FormulaKind, Part, Quantity, QueryKind, System};
use crate::network::{Bound, Observation, Polarity, Ticks, clock_of};

#[derive(Clone)]
pub(crate) enum QueryGoal {
    /// A run to a state in which the condition has this truth value.
    Reach(FormulaId, bool),
    /// A maximal run on which it has this value throughout, from the start or from a trigger on.
    Sustain { condition: FormulaId, truth: bool, trigger: Option<FormulaId> },
    /// A run to a state that meets the condition and breaks the record.
    Exceed(FormulaId, Optimisation),
}

impl QueryGoal {
    /// Adds what it reads to an observation, and gives the LU bounds that it needs besides.
    pub(super) fn observe(&self, observation: &mut Observation) -> LuList {
        let mut horizons = Vec::new();
        match *self {
            QueryGoal::Reach(condition, truth) => {
                observation.formulas.push((condition, Polarity::Only(truth)))
            }
            QueryGoal::Sustain { condition, trigger, .. } => {
                observation
                    .formulas
                    .extend(trigger.into_iter().chain([condition]).map(|it| (it, Polarity::Both)));
            }
            QueryGoal::Exceed(condition, Optimisation { extreme, ref quantity, horizon, .. }) => {
                observation.formulas.push((condition, Polarity::Only(true)));
                let (lower, upper) = if extreme == Extreme::Supremum {
                    (horizon, NO_BOUND)
                } else {
                    (NO_BOUND, horizon)
                };
                match quantity {
                    Quantity::Number(amount) => observation.terms.push(Part::Term(amount.term)),
                    Quantity::Clock(clock) => {
                        observation.terms.extend(clock.index().map(Part::Term));
                        horizons.extend(
                            clock.candidates().iter().map(|&it| (clock_of(it), lower, upper)),
                        );
                    }
                }
            }
        }
        horizons
    }

    /// Whether each deadlock meets it.
    pub(super) fn is_deadlock(&self, system: &System) -> bool {
        matches!(*self, QueryGoal::Reach(condition, truth) if is_deadlock(system, condition, truth))
    }

    pub fn list_formulas(&self) -> Vec<FormulaId> {
        match *self {
            QueryGoal::Reach(condition, _) | QueryGoal::Exceed(condition, _) => vec![condition],
            QueryGoal::Sustain { condition, trigger, .. } => {
                trigger.into_iter().chain([condition]).collect()
            }
        }
    }
}

#[derive(Clone)]
pub(crate) struct Optimisation {
    pub extreme: Extreme,
    pub quantity: Quantity,
    /// Up to here a clock's values are told apart.
    pub horizon: Ticks,
    /// The tightest bound above the values so far, or above their negations for an infimum. Those
    /// of a number count its units.
    pub record: Arc<Mutex<Option<Bound>>>,
}

impl Optimisation {
    pub fn record(&self) -> MutexGuard<'_, Option<Bound>> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// For the infimum of a clock: the worst record that is exact.
    pub fn floor(&self) -> Option<Bound> {
        let is_limited =
            self.extreme == Extreme::Infimum && matches!(self.quantity, Quantity::Clock(_));
        is_limited.then(|| Bound::new(-self.horizon, true))
    }

    /// Whether the record is too far out to be exact.
    pub fn is_beyond(&self) -> bool {
        let record = *self.record();
        match (&self.quantity, self.extreme) {
            (Quantity::Clock(_), Extreme::Supremum) => {
                record > Some(Bound::new(self.horizon, true))
            }
            _ => record.is_some() && record < self.floor(),
        }
    }
}

/// The conditions of the queries that cached zones can answer.
pub(super) fn list_served(system: &System) -> Vec<FormulaId> {
    let conditions = system.properties.iter().flat_map(|(id, property)| {
        match system.query(id).map(|it| &it.kind) {
            Some(QueryKind::Invariantly | QueryKind::Possibly) => vec![property.formula],
            Some(&QueryKind::LeadsTo(response)) => vec![property.formula, response],
            _ => Vec::new(),
        }
    });
    conditions.collect()
}

/// Whether a condition has this truth value in all deadlocks, as far as its outermost operators tell.
fn is_deadlock(system: &System, condition: FormulaId, truth: bool) -> bool {
    match system.formulas[condition].kind {
        FormulaKind::Deadlock => truth,
        FormulaKind::Labelled(_, f) => is_deadlock(system, f, truth),
        FormulaKind::Not(f) => is_deadlock(system, f, !truth),
        _ => false,
    }
}
