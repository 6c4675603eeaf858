//! What the outcome of a search says about its question.

use super::search::Emptiness;
use super::solve::Solution;
use crate::engines::Answer;
use crate::model::{System, TermKind};

/// An answer, and how it was reached.
pub(super) type Answered = (Answer, String);

pub(super) fn conclude(system: &System, solution: Solution) -> Answered {
    let answer = match solution.outcome {
        Emptiness::Accepted(run) | Emptiness::Aborted(run) => Answer::Found { run, bound: None },
        Emptiness::Empty => Answer::Impossible { certified: solution.is_certified },
        Emptiness::Unrealised => return doubt(system, &solution),
    };
    (answer, solution.detail)
}

fn has_copies(system: &System) -> bool {
    system.terms.values().any(|it| matches!(it.kind, TermKind::CopyClock { .. }))
}

/// Whether times that fit a path of zones always make a run.
pub(super) fn is_exact(system: &System) -> bool {
    !system.has_stopwatches() && !has_copies(system)
}

pub(super) fn doubt(system: &System, solution: &Solution) -> Answered {
    let reason = match (system.has_stopwatches(), has_copies(system)) {
        (true, _) => {
            "The model has stopwatches, which zones can only over-approximate. They allow a run that would settle this, but no such run was found to be real."
        }
        (_, true) => {
            "The model sets clocks from other clocks. Zones allow a run that would settle this, but no such run was found to be real."
        }
        _ => {
            "Zones allow an endless run that would settle this, but none was found whose delays repeat exactly, so there is no trace to show."
        }
    };
    (Answer::Undecided { reason: reason.to_owned(), bound: None }, solution.detail.clone())
}
