//! What the answers prove when there is no trace. The absence of one counts only once the model is
//! known to have a behaviour, and only an invariant that Z3 has checked lifts the bound.

use super::decide::{Answer, view_name};
use super::{Finding, Verdict};
use crate::base::Halt;

/// The verdict on every property, if the model has no behaviour.
pub(super) fn vacuous(existence: &Answer) -> Option<Finding> {
    let (method, bound, reason) = match *existence {
        Answer::Impossible { view } => (
            format!("IC3 on {}", view_name(view)),
            None,
            "The model has no behaviour at all.".to_owned(),
        ),
        Answer::NoneWithin { bound, view } => (
            format!("no lasso in {}", view_name(view)),
            Some(bound),
            format!("The model has no behaviour within the bound of {bound}."),
        ),
        _ => return None,
    };
    Some(Finding {
        method: Some(method),
        bound,
        reason: Some(reason),
        ..Finding::new(Verdict::Vacuous)
    })
}

/// The verdict when no trace was found and the model is not known to be vacuous.
pub(super) fn without_trace(
    answer: Answer,
    existence: Answer,
    reachable: bool,
    asked: Option<u32>,
) -> Finding {
    let open = |verdict, bound, reason: String| Finding {
        bound,
        reason: Some(reason),
        ..Finding::new(verdict)
    };
    let halted = |halt: &Halt, what: &str| match halt {
        Halt::Stopped => open(Verdict::Timeout, None, format!("The check ended before {what}.")),
        Halt::GaveUp(why) => {
            open(Verdict::Inconclusive, None, format!("The check ended before {what}: {why}."))
        }
    };
    let (bound, view, halt) = match (answer, &existence) {
        (Answer::Undecided { bound }, _) => {
            let sought = if reachable { "a witness" } else { "a violation" };
            let reason = format!(
                "Sampling cannot rule out {sought}, and none was found within the bound of \
                 {bound}. Either it takes a little longer, or the answer turns on where changes \
                 fall between two samples."
            );
            return open(Verdict::Inconclusive, Some(bound), reason);
        }
        (Answer::Unfinished { cleared: None, halt }, _) => {
            return halted(&halt, "any bound was cleared");
        }
        (_, Answer::Unfinished { halt, .. }) => {
            return halted(halt, "the model was seen to have a behaviour");
        }
        (Answer::Impossible { view }, Answer::Found { .. }) => {
            let verdict = if reachable { Verdict::Unreachable } else { Verdict::Proved };
            return Finding {
                method: Some(format!("IC3 on {}", view_name(view))),
                ..Finding::new(verdict)
            };
        }
        (Answer::NoneWithin { bound, view }, Answer::Found { .. }) => (bound, view, None),
        (
            Answer::Unfinished { cleared: Some((bound, view)), halt },
            Answer::Found { bound: least, .. },
        ) => {
            if let Some(asked) = asked {
                return halted(
                    &halt,
                    &format!("the bound of {asked} was cleared, with {bound} done"),
                );
            }
            if bound < *least {
                return halted(&halt, "the search reached the length of a behaviour");
            }
            (bound, view, Some(halt))
        }
        _ => {
            let reason = "No behaviour of the model was found, and none could be ruled out, so a \
                          pass might be hollow. Its behaviours may never repeat exactly.";
            return open(Verdict::Inconclusive, None, reason.to_owned());
        }
    };
    let method = Some(format!("no lasso in {}", view_name(view)));
    if reachable {
        let verdict =
            if halt == Some(Halt::Stopped) { Verdict::Timeout } else { Verdict::Inconclusive };
        let reason = format!(
            "It does not occur within the bound of {bound}, and was not ruled out beyond it."
        );
        return Finding { method, ..open(verdict, Some(bound), reason) };
    }
    let reason = halt.map(|halt| match halt {
        Halt::Stopped => "The check ended at this bound, with no proof.".to_owned(),
        Halt::GaveUp(why) => format!("No proof was found, and the search ended: {why}."),
    });
    Finding { method, bound: Some(bound), reason, ..Finding::new(Verdict::Bounded) }
}
