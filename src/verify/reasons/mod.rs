//! Why something never happens, in the model's own words.
//!
//! Guarantee: each sentence is read off the model's text, or was proved by a question of its own. Which
//! questions are put is a guess. When time is up, the sentences so far are all there is.
//!
//! `inquiry` puts the questions. `assumptions` finds those that are to blame. Otherwise `conditions` takes
//! the formula apart, `ways` follows the edges that lead to it, and `obstacles` says what holds a guard back.

mod assumptions;
mod conditions;
mod inquiry;
mod obstacles;
mod ways;

use std::time::{Duration, Instant};

use self::inquiry::{Inquiry, Sentence};
use super::checker::{Checker, Semantics};
use super::finding::Blockage;
use crate::base::Stop;
use crate::engines::Goal;
use crate::model::{AutomatonId, EdgeRef, FormulaId, LocationId, PropertyId, QueryKind, System};

/// Reasons may take this long, or this part of the check's time. An unoptimised build is far slower.
const LEAST_TIME: Duration = Duration::from_millis(if cfg!(debug_assertions) { 5_000 } else { 50 });
const SHARE_OF_THE_CHECK: u32 = 8;
/// `lint` has so many times the least time for one warning, and for all.
const TIMES_FOR_LINT: (u32, u32) = (4, 60);

type Site = (AutomatonId, LocationId);

/// What was proved never to happen.
#[derive(Clone, Copy)]
pub(super) enum Absence {
    Formula(FormulaId, Semantics),
    Location(AutomatonId, LocationId),
    Edge(EdgeRef),
}

/// The time that is left for reasons.
pub(super) struct Allowance {
    each: Duration,
    left: Duration,
}

impl Allowance {
    pub fn for_check(taken: Duration) -> Allowance {
        let time = LEAST_TIME.max(taken / SHARE_OF_THE_CHECK);
        Allowance { each: time, left: time }
    }

    pub fn for_lint() -> Allowance {
        Allowance { each: LEAST_TIME * TIMES_FOR_LINT.0, left: LEAST_TIME * TIMES_FOR_LINT.1 }
    }

    fn inquire(
        &mut self,
        (checker, system): (&Checker, &System),
        stop: &Stop,
        work: impl FnOnce(&mut Inquiry),
    ) -> Blockage {
        let began = Instant::now();
        let mut inquiry = Inquiry::new(checker, system, self.each.min(self.left), stop);
        work(&mut inquiry);
        self.left = self.left.saturating_sub(began.elapsed());
        inquiry.conclude()
    }

    /// Why a property is `unreachable`.
    pub fn explain(&mut self, checker: &Checker, id: PropertyId, stop: &Stop) -> Blockage {
        let (system, formula) = (&*checker.system, checker.system.properties[id].formula);
        self.inquire((checker, system), stop, |inquiry| {
            let shown = system.show(formula);
            match system.query(id).map(|it| &it.kind) {
                None => inquiry.explain(Absence::Formula(formula, Semantics::Behaviours)),
                Some(QueryKind::Possibly) => inquiry.explain_condition(formula),
                // The other kinds can be unreachable although their condition holds.
                Some(_) if inquiry.never(&[formula]) => inquiry.explain_condition(formula),
                Some(QueryKind::Measure(..)) => {
                    inquiry.say(format!("There is no value to measure where `{shown}` holds."))
                }
                Some(_) => inquiry.say(format!("No run keeps `{shown}` true from start to end.")),
            }
            if inquiry.is_cut_short {
                let text = "There was no time to look for more reasons.".to_owned();
                inquiry.sentences.push(Sentence::Reason(text));
            }
        })
    }

    /// The reasons as the hint of a warning, if there is more to say than that it never happens.
    /// `system` is the model, or a probe.
    pub fn hint(
        &mut self,
        (checker, system): (&Checker, &System),
        absence: Absence,
        stop: &Stop,
    ) -> Option<String> {
        if self.left.is_zero() {
            return None;
        }
        let blockage = self.inquire((checker, system), stop, |inquiry| {
            inquiry.explain(absence);
            if let Some(Sentence::Absence(_)) = inquiry.sentences.first() {
                inquiry.sentences.remove(0);
            }
        });
        let mut hint = blockage.sentences.join(" ");
        hint.pop()?;
        hint.get_mut(..1)?.make_ascii_lowercase();
        Some(hint)
    }
}

impl Inquiry<'_> {
    fn explain(&mut self, absence: Absence) {
        let (formula, scope) = match absence {
            Absence::Formula(formula, scope) => (formula, scope),
            Absence::Location(automaton, location) => {
                (self.at((automaton, location)), Semantics::Behaviours)
            }
            Absence::Edge(edge) if self.blame_assumptions(Goal::Edge(edge)) => return,
            Absence::Edge(edge) => return self.explain_unfired(edge),
        };
        self.scope = scope;
        if scope == Semantics::Runs || !self.blame_assumptions(Goal::Formula(formula, true)) {
            self.explain_condition(formula);
        }
    }
}

/// `a`, `a and b`, `a, b and c`.
fn join(items: &[String]) -> String {
    match items {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        _ => items.concat(),
    }
}
