//! What a place asks of the clocks, and whether time may pass in it.

use super::conditions::{Condition, Conditions};
use super::evaluate::{Evaluator, Scratch};
use super::stepper::Stepper;
use super::{Network, clock_of, location_in};
use crate::engines::zones::clocks::{Anywhere, Clock, Piece, Union, conjoin};
use crate::model::{AutomatonId, Urgency};

/// The valuations that meet `common` and, if there are any `cases`, one of them.
#[derive(Default)]
pub(crate) struct Region {
    pub common: Piece,
    cases: Option<Union>,
    /// Where an invariant is undefined, in a dialect in which that aborts.
    pub undefined: Union,
}

impl Region {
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

    pub fn restrict(&mut self, union: Union) {
        match (&union[..], &self.cases) {
            ([only], _) => self.common.extend(only),
            (_, Some(cases)) => self.cases = Some(conjoin(cases, &union, &Anywhere)),
            (_, None) => self.cases = Some(union),
        }
    }

    pub fn pieces(&self) -> Union {
        let common = std::slice::from_ref(&self.common);
        conjoin(common, self.cases.as_deref().unwrap_or(&[Piece::new()]), &Anywhere)
    }
}

impl Network<'_> {
    /// Narrows `region` to the invariants of these automata.
    pub fn add_invariants(
        &self,
        (place, scratch): (&mut [i64], &mut Scratch),
        automata: impl Iterator<Item = AutomatonId>,
        region: &mut Region,
    ) {
        let lenient = !self.system.dialect.aborts();
        let mut evaluator = Evaluator { network: self, place, scratch, lenient };
        for id in automata {
            match &self.automata[id].locations[location_in(evaluator.place, id)].invariant {
                Condition::Conjunction(tests) => match evaluator.pass(tests, &mut region.common) {
                    Ok(true) => continue,
                    failure => {
                        if failure.is_err() {
                            region.undefined.extend(region.pieces());
                        }
                        region.cases = Some(Union::new());
                    }
                },
                Condition::General(formulas) => {
                    let mut conditions =
                        Conditions { evaluator: &mut evaluator, among: &Anywhere, escapes: &[] };
                    for (piece, _) in conditions.when_undefined(formulas) {
                        region.undefined.extend(conjoin(&region.pieces(), &[piece], &Anywhere));
                    }
                    region.restrict(conditions.when_all(formulas));
                }
            }
            if region.is_empty() {
                return;
            }
        }
    }

    pub fn may_delay(&self, place: &mut [i64], scratch: &mut Scratch) -> bool {
        let mut automata = self.system.automata.iter();
        automata.all(|(id, it)| it.locations[location_in(place, id)].urgency == Urgency::Lazy)
            && !(self.has_urgent_edges && Stepper::is_hurried(self, (place, scratch)))
    }

    /// Lists the clocks that stand still. False if that is undefined.
    pub fn list_stopped(
        &self,
        place: &mut [i64],
        scratch: &mut Scratch,
        stopped: &mut Vec<Clock>,
    ) -> bool {
        let mut evaluator = Evaluator { network: self, place, scratch, lenient: false };
        for (id, automaton) in self.system.automata.iter().take_while(|_| self.has_stopwatches) {
            for stopwatch in &automaton.locations[location_in(evaluator.place, id)].stopwatches {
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
