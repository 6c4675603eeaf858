//! What a discrete state asks of the clocks, and whether time may pass in it.

use super::compile::Network;
use super::conditions::Conditions;
use super::constraint::{Clock, Constraint};
use super::convex::Condition;
use super::evaluate::{Evaluator, Scratch};
use super::federation::{Anywhere, Conjunction, Federation, Valuations, conjoin};
use super::synchronise::Synchroniser;
use super::ticks::clock_of;
use crate::model::{AutomatonId, EdgeRef, Urgency};

/// The valuations that meet `common` and, if there are any `cases`, one of them.
pub(crate) struct Invariant {
    anywhere: Anywhere,
    pub common: Conjunction,
    cases: Option<Federation>,
    /// Where an invariant is undefined, in a dialect in which that aborts.
    pub undefined: Federation,
}

impl Invariant {
    pub fn new(anywhere: Anywhere) -> Invariant {
        Invariant { anywhere, common: Vec::new(), cases: None, undefined: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.common.clear();
        self.cases = None;
        self.undefined.clear();
    }

    pub fn is_convex(&self) -> bool {
        self.cases.is_none()
    }

    pub fn is_empty(&self) -> bool {
        self.cases.as_ref().is_some_and(Vec::is_empty)
    }

    /// True only if each of its valuations meets the constraint.
    pub fn implies(&self, it: Constraint) -> bool {
        self.common.iter().any(|&own| self.anywhere.is_tighter(own, it))
    }

    pub fn restrict(&mut self, federation: Federation) {
        match (&federation[..], &self.cases) {
            ([only], _) => self.common.extend(only),
            (_, Some(cases)) => self.cases = Some(conjoin(cases, &federation, &self.anywhere)),
            (_, None) => self.cases = Some(federation),
        }
    }

    pub fn conjunctions(&self) -> Federation {
        let common = std::slice::from_ref(&self.common);
        conjoin(common, self.cases.as_deref().unwrap_or(&[Conjunction::new()]), &self.anywhere)
    }
}

impl Network<'_> {
    /// Whether none of `among` can take an edge or abort in its guard.
    pub fn is_disabled(
        &self,
        edge: EdgeRef,
        (discrete, scratch): (&mut [i64], &mut Scratch),
        among: &dyn Valuations,
    ) -> bool {
        let Condition::Convex(tests) = &self.guards[edge.automaton][edge.edge] else {
            return false;
        };
        let (mut evaluator, mut guard) =
            (Evaluator { layout: self, discrete, scratch, lenient: false }, Conjunction::new());
        evaluator.pass(tests, &mut guard, Some(among)) == Ok(false) || !among.admits(&guard)
    }

    /// Narrows `invariant` to the invariants of these automata.
    pub fn add_invariants(
        &self,
        (discrete, scratch): (&mut [i64], &mut Scratch),
        automata: impl Iterator<Item = AutomatonId>,
        invariant: &mut Invariant,
    ) {
        let lenient = !self.system.dialect.aborts();
        let mut evaluator = Evaluator { layout: self, discrete, scratch, lenient };
        for id in automata {
            let [condition] = self.invariants.get(id, evaluator.discrete) else { continue };
            match condition {
                Condition::Convex(tests) => {
                    match evaluator.pass(tests, &mut invariant.common, None) {
                        Ok(true) => {
                            // Many automata may bound one clock, and each later stage goes through the list.
                            if let [.., earlier, last] = &mut invariant.common[..]
                                && (earlier.left, earlier.right) == (last.left, last.right)
                                && self.anywhere.can_compare(earlier.bound, last.bound)
                            {
                                earlier.bound = earlier.bound.min(last.bound);
                                invariant.common.pop();
                            }
                            continue;
                        }
                        failure => {
                            if failure.is_err() {
                                invariant.undefined.extend(invariant.conjunctions());
                            }
                            invariant.cases = Some(Federation::new());
                        }
                    }
                }
                Condition::General(formulas) => {
                    let mut conditions = Conditions {
                        evaluator: &mut evaluator,
                        among: &self.anywhere,
                        escapes: &[],
                    };
                    for (conjunction, _) in conditions.when_undefined(formulas) {
                        invariant.undefined.extend(conjoin(
                            &invariant.conjunctions(),
                            &[conjunction],
                            &self.anywhere,
                        ));
                    }
                    invariant.restrict(conditions.when_all(formulas));
                }
            }
            if invariant.is_empty() {
                return;
            }
        }
    }

    pub fn may_delay(&self, discrete: &mut [i64], scratch: &mut Scratch) -> bool {
        self.most_urgent(discrete) == Urgency::Lazy
            && !Synchroniser::is_urgent(self, (discrete, scratch))
    }

    /// Lists the clocks that stand still. False if that is undefined.
    pub fn list_stopped(
        &self,
        discrete: &mut [i64],
        scratch: &mut Scratch,
        stopped: &mut Vec<Clock>,
    ) -> bool {
        let lenient = !self.system.dialect.aborts();
        let mut evaluator = Evaluator { layout: self, discrete, scratch, lenient };
        for id in self.stopwatches.owners() {
            for stopwatch in self.stopwatches.get(id, evaluator.discrete) {
                match evaluator
                    .pick(&stopwatch.clock)
                    .and_then(|it| Ok((it, evaluator.truth(stopwatch.stopped)?)))
                {
                    Ok((clock, true)) => stopped.push(clock_of(clock)),
                    Ok((_, false)) => {}
                    Err(_) => return false,
                }
            }
        }
        true
    }
}
