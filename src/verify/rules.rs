//! What the answers prove when there is no trace. The absence of one counts only once the model is
//! known to have a behaviour, and only a proof lifts the bound.

use super::finding::{Finding, Verdict};
use crate::base::Halt;
use crate::engines::{Answer, Reply};
use crate::model::QueryKind;

/// The verdict on every property, if the model has no behaviour.
pub(super) fn vacuous(existence: &Reply) -> Option<Finding> {
    let reason = match existence.answer {
        Answer::Impossible { .. } => "The model has no behaviour at all.".to_owned(),
        Answer::NoneWithin { bound } => {
            format!("The model has no behaviour within the bound of {bound}.")
        }
        _ => return None,
    };
    Some(Finding::of(Verdict::Vacuous, existence).because(reason))
}

/// What was asked, as far as the verdict depends on it.
#[derive(Clone, Copy)]
pub(super) struct Asked {
    pub reachable: bool,
    /// The bound that the user gave.
    pub given: Option<u32>,
    /// The bound at which the bounded methods would stop by themselves.
    pub ample: u32,
}

/// The verdict when no trace was found and the model is not known to be vacuous.
pub(super) fn without_trace(reply: &Reply, existence: &Answer, asked: Asked) -> Finding {
    match (&reply.answer, existence) {
        (Answer::Undecided { reason, .. }, _) => {
            Finding::of(Verdict::Inconclusive, reply).because(reason)
        }
        (Answer::Unfinished { cleared: None, halt }, _) => halted(halt, "an answer was found"),
        (_, Answer::Unfinished { halt, .. }) => {
            halted(halt, "the model was seen to have a behaviour")
        }
        (Answer::Impossible { .. }, Answer::Found { .. }) => {
            Finding::of(if asked.reachable { Verdict::Unreachable } else { Verdict::Proved }, reply)
        }
        (Answer::NoneWithin { bound }, Answer::Found { .. }) => within(*bound, None, reply, asked),
        (Answer::Unfinished { cleared: Some(bound), halt }, Answer::Found { bound: least, .. }) => {
            // Short of this, no violation may have had room.
            let owed = asked.given.unwrap_or(asked.ample.max(least.unwrap_or(0)));
            if *bound >= owed {
                return within(*bound, Some(halt), reply, asked);
            }
            halted(halt, &format!("the bound of {owed} was cleared, with {bound} done"))
        }
        _ => {
            let why = match existence {
                Answer::Undecided { reason, .. } => reason,
                _ => "Its behaviours may never repeat exactly.",
            };
            Finding::new(Verdict::Inconclusive).because(format!(
                "No behaviour of the model was confirmed, and none could be ruled out, so a pass \
                 might be hollow. {why}"
            ))
        }
    }
}

/// The verdict on a query for which no trace was found.
pub(super) fn of_query(kind: &QueryKind, reply: &Reply) -> Finding {
    let is_universal =
        matches!(kind, QueryKind::Invariantly | QueryKind::Inevitably | QueryKind::LeadsTo(_));
    match &reply.answer {
        Answer::Impossible { .. } => {
            Finding::of(if is_universal { Verdict::Proved } else { Verdict::Unreachable }, reply)
        }
        Answer::Measured { values, .. } => {
            Finding { values: values.clone(), ..Finding::of(Verdict::Measured, reply) }
        }
        Answer::Undecided { reason, .. } => {
            Finding::of(Verdict::Inconclusive, reply).because(reason)
        }
        Answer::Unfinished { halt, .. } => halted(halt, "an answer was found"),
        Answer::Found { .. } | Answer::NoneWithin { .. } => {
            unreachable!("a query has a trace, or knows no bound")
        }
    }
}

/// The verdict on work that ended before `what`.
pub(super) fn halted(halt: &Halt, what: &str) -> Finding {
    let finding = match halt {
        Halt::Stopped => {
            Finding::new(Verdict::Timeout).because(format!("The check ended before {what}."))
        }
        Halt::GaveUp(_) | Halt::OutOfMemory { .. } => {
            let more = "Allow it more with --memory, if the machine has it.".to_owned();
            let advice = matches!(halt, Halt::OutOfMemory { .. }).then_some(more);
            Finding { advice: advice.into_iter().collect(), ..Finding::new(Verdict::Inconclusive) }
                .because(format!("The check ended before {what}: {halt}."))
        }
    };
    Finding { halt: Some(halt.clone()), ..finding }
}

/// The verdict on a cleared bound, after which the work may have been cut short.
fn within(bound: u32, halt: Option<&Halt>, reply: &Reply, asked: Asked) -> Finding {
    if asked.reachable {
        let verdict =
            if halt == Some(&Halt::Stopped) { Verdict::Timeout } else { Verdict::Inconclusive };
        return Finding { halt: halt.cloned(), ..Finding::of(verdict, reply) }.because(format!(
            "It does not occur within the bound of {bound}, and was not ruled out beyond it."
        ));
    }
    let reason = halt.map(|halt| match halt {
        Halt::Stopped => "The check ended at this bound, with no proof.".to_owned(),
        _ => format!("No proof was found, and the search ended: {halt}."),
    });
    Finding { reason, ..Finding::of(Verdict::Bounded, reply) }
}
