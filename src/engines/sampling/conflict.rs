//! Which parts of a model leave it no behaviour, from Z3's unsatisfiable cores.

use super::axioms::{Blame, Scope, axiomatise};
use super::bounds::lasso_steps;
use super::limits::obstacle;
use super::views::{covering_views, sample};
use crate::base::Stop;
use crate::engines::Goal;
use crate::model::System;

/// Parts that leave no behaviour within the bound, though any one less would.
pub(crate) fn conflict(system: &System, bound: u32, stop: &Stop) -> Option<Vec<Blame>> {
    if obstacle(system, Goal::Behaviour).is_some() {
        return None;
    }
    let theory = axiomatise(system, &Scope::literal(system), Goal::Behaviour);
    covering_views().find_map(|view| {
        let problem = sample(&theory, view);
        super::lasso::conflict(&problem, lasso_steps(system, &problem, bound), stop).ok()?
    })
}
