//! Whether a run shows what a query asks for, or aborts.

use super::behaviour::Behaviour;
use super::fault::Fault;
use super::instant::Instant;
use super::obstacle::Obstacle;
use super::reading::Reading;
use super::step::Store;
use super::walk::{Orbit, last_delay, walk};
use super::walker::Walker;
use super::{Defect, Rule};
use crate::evidence::trace::{Ending, Position};
use crate::model::{EdgeRef, FormulaId, Property, PropertyKind, Quantity, QueryKind, Words};

/// What goes wrong where a run aborts.
pub(crate) struct Abort<'a> {
    /// A sentence without its full stop.
    pub clause: String,
    pub statement: Option<&'a Words>,
}

impl<'a> Behaviour<'a> {
    /// Where the run violates `property`, or witnesses it, if it does. A run that is not known to
    /// be a behaviour shows only queries, and one that aborts shows nothing.
    pub fn shows(&self, property: &Property) -> Option<Position> {
        let condition = property.formula;
        let query = match property.kind {
            PropertyKind::Query(query) => &self.system().queries[query].kind,
            _ if !self.is_behaviour() => return None,
            kind => return self.find(condition, kind == PropertyKind::Reachable),
        };
        match *query {
            _ if matches!(self.run().ending, Ending::Abort { .. }) => None,
            QueryKind::Possibly => self.reaches(condition, true),
            QueryKind::Invariantly => self.reaches(condition, false),
            QueryKind::PotentiallyAlways => self.keeps(condition, true, None),
            QueryKind::Inevitably => self.keeps(condition, false, None),
            QueryKind::LeadsTo(answer) => self.keeps(answer, false, Some(condition)),
            QueryKind::Measure(..) | QueryKind::Unsupported(_) => None,
        }
    }

    /// Where the run shows `property` or aborts, or why replay cannot say that it does.
    pub fn locate(&self, property: &Property) -> Result<Position, Defect> {
        if let Some(at) = self.shows(property).or_else(|| Some(self.abort(Some(property))?.0)) {
            return Ok(at);
        }
        let mut limit = None;
        self.visit_points(|now, _| {
            limit = limit.or_else(|| now.evaluate_query(property).err().filter(|it| it.is_limit()));
        });
        Err(match limit {
            Some(fault) => Defect::new(Rule::Size, fault.describe(self.system())),
            None => Defect::new(Rule::Shape, "it does not show its claim"),
        })
    }

    /// The last point of a run that ends, if `condition` has this truth value there; else the first.
    fn reaches(&self, condition: FormulaId, truth: bool) -> Option<Position> {
        let is_met = |now: &Instant| now.valuation().holds(condition) == Ok(truth);
        let mut found = self.at_end(|now, position| is_met(now).then_some(position)).flatten();
        if found.is_none() {
            self.visit_points(|now, position| {
                found = found.or_else(|| is_met(now).then(position));
            });
        }
        found
    }

    /// Where a maximal run begins to give `condition` this truth value for ever: at its start, or at
    /// a point at which `trigger` holds.
    fn keeps(
        &self,
        condition: FormulaId,
        truth: bool,
        trigger: Option<FormulaId>,
    ) -> Option<Position> {
        let (mut found, mut last_break) = (None, None);
        let orbit = self.visit_points(|now, position| {
            if now.valuation().holds(condition) != Ok(truth) {
                (found, last_break) = (None, Some(position().state));
                return;
            }
            let begins =
                trigger.map_or(last_break.is_none(), |it| now.valuation().holds(it) == Ok(true));
            found = found.or_else(|| begins.then(position));
        })?;
        let breaks_for_ever = orbit.is_some_and(|orbit| last_break >= Some(orbit.last));
        found.filter(|_| !breaks_for_ever && self.is_maximal())
    }

    /// Whether time passes for ever, or edges fire for ever, or neither can happen any more.
    pub fn is_maximal(&self) -> bool {
        let run = self.run();
        match run.ending {
            Ending::Loop { .. } => {
                run.diverges() || run.repeated().iter().any(|it| !it.edges.is_empty())
            }
            Ending::Stop { .. } => self.at_end(|now, _| now.is_stuck()) == Some(Ok(true)),
            Ending::Abort { .. } => false,
        }
    }

    /// Visits both ends of each delay, and each point between at which an answer may change.
    fn visit_points(
        &self,
        mut visit: impl FnMut(&Instant, &dyn Fn() -> Position),
    ) -> Option<Option<Orbit>> {
        let system = self.system();
        let walked = walk(system, self.run(), self.grid(), |stay| {
            let mut next = Some(stay.walker.after(Reading::default()));
            while let Some(now) = next {
                if !system.steps_may_mend_invariants() || now.check_invariants().is_ok() {
                    visit(&now, &|| Position { time: now.time(), state: stay.number });
                }
                next = now.later(stay.delay);
            }
        });
        walked.ok()
    }

    /// Asks about the last point of a run that ends.
    pub(super) fn at_end<T>(&self, ask: impl FnOnce(&Instant, Position) -> T) -> Option<T> {
        let state = self.run().states.len() as u128 - 1;
        if matches!(self.run().ending, Ending::Loop { .. }) {
            return None;
        }
        let walker: Walker = self.walker(state);
        let now = walker.after(Reading::fixed(last_delay(self.run(), &walker)?));
        Some(ask(&now, Position { time: now.time(), state }))
    }

    /// The last point of a run that ends.
    pub fn end(&self) -> Option<Position> {
        self.at_end(|_, position| position)
    }

    /// How a run that ends in an abort does so. If the run names no edges, the fault may lie in
    /// the conditions of `asked`.
    pub fn abort(&self, asked: Option<&Property>) -> Option<(Position, Abort<'a>)> {
        let Ending::Abort { edges, .. } = &self.run().ending else { return None };
        let system = self.system();
        self.at_end(|now, position| {
            let own = now.abort(edges).and_then(|it| Some((now.describe(it), it.fault()?)));
            let in_query = || {
                let fault = now.evaluate_query(asked.filter(|_| edges.is_empty())?).err()?;
                let clause = format!("the query has no value: {}", fault.describe(system));
                (!fault.is_limit()).then_some((clause, fault))
            };
            let (clause, fault) = own.or_else(in_query)?;
            Some((position, Abort { clause, statement: fault.words(system) }))
        })?
    }
}

impl Instant<'_> {
    /// The undefined term that trying `edges` meets, or with no edges, that an invariant has.
    /// They need not be a whole step if the term is in the guard or the channel of one of them.
    pub(super) fn abort(&self, edges: &[EdgeRef]) -> Option<Obstacle> {
        let aborts = |obstacle: &Obstacle| obstacle.fault().is_some_and(|it| !it.is_limit());
        // One automaton's invariant may be undefined although another's is false.
        let in_invariants = |store: &Store| {
            let mut automata = self.system.automata.ids();
            automata.find_map(|it| self.check_arrival(edges, store, [it]).err().filter(aborts))
        };
        if edges.is_empty() {
            return in_invariants(&self.store());
        }
        let tried = edges.iter().filter_map(|&edge| self.open(edge).err());
        let taken = self
            .orders(edges)
            .into_iter()
            .filter_map(|order| self.fire(&order).map_or_else(Some, |store| in_invariants(&store)));
        tried.chain(taken).find(aborts)
    }

    fn evaluate_query(&self, asked: &Property) -> Result<(), Fault> {
        let PropertyKind::Query(query) = asked.kind else { return Ok(()) };
        let holds = self.valuation().holds(asked.formula)?;
        match &self.system.queries[query].kind {
            QueryKind::LeadsTo(answer) => self.valuation().holds(*answer).map(drop),
            QueryKind::Measure(_, quantities) if holds => {
                quantities.iter().try_for_each(|it| match it {
                    Quantity::Number(amount) => self.valuation().value(amount.term).map(drop),
                    Quantity::Clock(clock) => self.valuation().element(clock).map(drop),
                })
            }
            _ => Ok(()),
        }
    }
}
