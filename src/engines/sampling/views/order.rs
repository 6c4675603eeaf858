//! Which views are tried, and in what order: each is sharper and dearer than the last of its kind.

use super::View::{self, *};
use crate::engines::{Goal, Method};

const PAPER: [View; 2] = [PaperUnder, PaperOver];
/// Exact views, which give traces, take turns with covering ones, which give proofs.
const SHARP: [View; 6] = [Grid(1), Anchored, Grid(2), Grid(4), Ordered, Grid(8)];
/// A finer grid than this pays off on short runs only, so the prover leaves it to the search.
pub(crate) const FINEST_ON_LONG_RUNS: u32 = 2;

pub(crate) fn views_to_search(method: Method) -> &'static [View] {
    if method == Method::Approximation { &PAPER } else { &SHARP }
}

/// The same views, the coarsest first. A path on a grid proves nothing, but is real where one in a
/// covering view may not be.
pub(crate) fn views_to_prove(method: Method, goal: Goal) -> Vec<View> {
    let mut views = views_to_search(method).to_vec();
    views.retain(|view| view.scale() <= FINEST_ON_LONG_RUNS);
    views.sort_by_key(|view| view.scale());
    // Most properties hold, and most models have a behaviour.
    if method != Method::Approximation && goal != Goal::Behaviour {
        views.swap(0, 1);
    }
    views
}

/// The sharp views that cover every behaviour.
pub(crate) fn covering_views() -> impl Iterator<Item = View> {
    SHARP.into_iter().filter(|view| view.covers())
}
