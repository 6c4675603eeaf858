//! For which values of the parameters an answer at one point stands.
//!
//! Both directions work on a perturbed system, whose transitions are right at every point. For a proof, `search`
//! finds parametric zones, and `check` gives the conditions on which they hold all runs. For a run,
//! `elimination` gives those on which its transitions have times.

mod check;
mod conditions;
mod elimination;
mod matrix;
mod proof;
mod run;
mod search;
mod successors;

pub(crate) use proof::{Aborts, generalise_proof};
pub(crate) use run::generalise_run;

use super::ask::{list_precisions, pose_behaviours, pose_query};
use super::product::Objective;
use super::testers::{Overflow, Sought};
use crate::base::Halt;
use crate::engines::Goal;
use crate::model::{Perturbation, System};

fn perturbation_of(system: &System) -> &Perturbation {
    system.perturbation.as_deref().expect("the system is perturbed")
}

/// The objectives for a goal, with ever more room in testers that err in this way.
fn list_objectives(
    system: &System,
    goal: Goal,
    overflow: Overflow,
) -> Result<Vec<Objective>, Halt> {
    let sought = match goal {
        Goal::Query(id) => return Ok(vec![Objective::Runs(pose_query(system, id)?)]),
        Goal::Formula(formula, truth) => Sought::Formula(formula, truth),
        Goal::Behaviour | Goal::Location(..) | Goal::Edge(_) => Sought::Nothing,
    };
    let precisions = list_precisions().filter(|it| it.overflow == overflow);
    Ok(precisions.map(|it| pose_behaviours(sought, it)).collect())
}
