//! Views of time: a dense theory becomes one discrete formula graph, which feeds every back end.
//!
//! Guarantee: a view that [`View::covers`] has a model for every behaviour that meets the goal,
//! so having none is a proof. Every model of any other view is such a behaviour, with its changes
//! on the samples.

mod formula;
mod offsets;
mod order;
mod paper;
mod problem;
mod slots;
mod window;

pub(crate) use formula::{Ltl, LtlGraph, LtlOp};
pub(crate) use order::{FINEST_ON_LONG_RUNS, covering_views, views_to_prove, views_to_search};
pub(crate) use problem::{Lasso, Problem, Requirement, View};

use crate::engines::sampling::axioms::Theory;

pub(crate) fn sample(theory: &Theory, view: View) -> Problem {
    match view {
        View::PaperUnder | View::PaperOver => paper::sample(theory, view),
        View::Grid(_) | View::Anchored | View::Ordered => slots::sample(theory, view),
    }
}
