//! Conditions without temporal operators, at one instant.

use std::borrow::Cow;
use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::cancellation::{VISITS_BETWEEN_LOOKS, is_cut};
use super::fault::{Cause, Fault};
use super::instant::Instant;
use super::reading::Reading;
use crate::base::Arena;
use crate::evidence::trace::State;
use crate::model::{
    AutomatonId, ClockId, Comparison, FormulaId, FormulaKind, LocalId, LocationId, System, TermId,
    Timing, VariableId,
};

pub(crate) type Values = Arena<VariableId, i64>;

/// The values that terms and conditions read. What a term assigns changes only this copy.
pub(crate) struct Valuation<'a> {
    pub(super) system: &'a System,
    pub(super) locations: &'a Arena<AutomatonId, LocationId>,
    pub(super) values: Cow<'a, Values>,
    /// With none, a comparison of a clock is undefined.
    pub(super) instant: Option<&'a Instant<'a>>,
    /// As at the start of the instant's delay.
    pub(super) clocks: Cow<'a, Arena<ClockId, Reading>>,
    pub(super) locals: FxHashMap<LocalId, i64>,
    /// Once a term has assigned something, what is `known` no longer counts.
    pub(super) has_assigned: bool,
    visits: usize,
    /// Terms and formulas share operands, so that without this they could take exponential time.
    known: FxHashMap<Evaluated, Result<i64, Fault>>,
}

/// Most conditions are done within this many operators, and so need no table.
const VISITS_WITHOUT_MEMORY: usize = 32;
/// The most operators in one evaluation. This ends an endless `while` in well under a second.
const MOST_VISITS: usize = 30_000_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Evaluated {
    Term(TermId),
    Condition(FormulaId, Undefined),
}

/// What becomes of a comparison with an undefined side.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Undefined {
    IsFalse,
    Spreads,
}

impl Instant<'_> {
    pub(super) fn valuation(&self) -> Valuation<'_> {
        let mut valuation = Valuation::new(self.system, self.state);
        (valuation.instant, valuation.clocks) = (Some(self), Cow::Borrowed(self.clocks));
        valuation
    }
}

impl<'a> Valuation<'a> {
    /// The values of `state`, with no clocks.
    pub fn new(system: &'a System, state: &'a State) -> Valuation<'a> {
        Valuation {
            system,
            locations: &state.locations,
            values: Cow::Borrowed(&state.values),
            instant: None,
            clocks: Cow::default(),
            locals: FxHashMap::default(),
            has_assigned: false,
            visits: 0,
            known: FxHashMap::default(),
        }
    }

    /// Drops all but the values of variables and clocks.
    pub(super) fn start_afresh(&mut self) {
        (self.locals, self.has_assigned, self.visits, self.known) = Default::default();
    }

    /// The truth of an invariant or of a query's condition, by the rules of the dialect.
    pub(super) fn holds(&mut self, condition: FormulaId) -> Result<bool, Fault> {
        let aborts = self.system.dialect.aborts();
        self.condition(condition, if aborts { Undefined::Spreads } else { Undefined::IsFalse })
    }

    pub(super) fn guard(&mut self, condition: FormulaId) -> Result<bool, Fault> {
        self.condition(condition, Undefined::Spreads)
    }

    pub(super) fn value(&mut self, term: TermId) -> Result<i64, Fault> {
        self.visit(Evaluated::Term(term))
    }

    pub(super) fn condition(&mut self, id: FormulaId, mode: Undefined) -> Result<bool, Fault> {
        self.visit(Evaluated::Condition(id, mode)).map(|value| value != 0)
    }

    fn visit(&mut self, node: Evaluated) -> Result<i64, Fault> {
        self.visits += 1;
        if self.visits > MOST_VISITS {
            return Err(
                Cause::Limit("a loop or a function does not end within 30 million steps").into()
            );
        }
        if self.visits.is_multiple_of(VISITS_BETWEEN_LOOKS) && is_cut() {
            return Err(Cause::Limit("it was stopped").into());
        }
        let remember = self.visits > VISITS_WITHOUT_MEMORY && !self.has_assigned;
        if remember && let Some(&known) = self.known.get(&node) {
            return known;
        }
        let value = match node {
            Evaluated::Term(term) => self.calculate(term),
            Evaluated::Condition(condition, mode) => self.decide(condition, mode).map(i64::from),
        };
        if remember {
            self.known.insert(node, value);
        }
        value
    }

    fn decide(&mut self, condition: FormulaId, mode: Undefined) -> Result<bool, Fault> {
        use FormulaKind::*;
        let settle = |result: Result<bool, Fault>| match result {
            Err(fault) if mode == Undefined::IsFalse && !fault.is_limit() => Ok(false),
            other => other,
        };
        match self.system.formulas[condition].kind {
            Constant(value) => Ok(value),
            At(automaton, location) => Ok(self.locations[automaton] == location),
            Compare(comparison, left, right) => settle(self.compare(comparison, left, right)),
            Clock(clock, comparison, bound) => {
                let bound = Reading::fixed(self.instant()?.grid.place(bound));
                self.compare_to_zero(self.reading(clock)? - bound, comparison)
            }
            Timing(ref timing) => settle(self.timing(timing)),
            Deadlock => self.instant()?.is_deadlock(),
            Not(f) => Ok(!self.condition(f, mode)?),
            And(ref all) => self.junction(all, false, mode),
            Or(ref all) => self.junction(all, true, mode),
            Implies(f, g) => Ok(!self.condition(f, mode)? || self.condition(g, mode)?),
            Iff(f, g) => Ok(self.condition(f, mode)? == self.condition(g, mode)?),
            Labelled(_, f) => self.condition(f, mode),
            Until(..) | Release(..) | Eventually(..) | Always(..) | Just(..) | Becomes(..)
            | Rises(_) | Falls(_) | Initially(_) | Sent(_) => Err(Cause::Misplaced.into()),
        }
    }

    fn junction(
        &mut self,
        all: &[FormulaId],
        decisive: bool,
        mode: Undefined,
    ) -> Result<bool, Fault> {
        for &operand in all {
            if self.condition(operand, mode)? == decisive {
                return Ok(decisive);
            }
        }
        Ok(!decisive)
    }

    fn compare(&mut self, comparison: Comparison, a: TermId, b: TermId) -> Result<bool, Fault> {
        Ok(comparison.holds(self.value(a)?, self.value(b)?))
    }

    fn timing(&mut self, timing: &Timing) -> Result<bool, Fault> {
        let clock = self.element(&timing.clock)?;
        let mut reading = self.reading(clock)?;
        if let Some(minus) = &timing.minus {
            let minus = self.element(minus)?;
            reading = reading - self.reading(minus)?;
        }
        let bound = self.amount(timing.bound)?;
        self.compare_to_zero(reading - bound, timing.comparison)
    }

    pub(super) fn compare_to_zero(&self, reading: Reading, how: Comparison) -> Result<bool, Fault> {
        Ok(how.holds(self.instant()?.watch.sign(reading), Ordering::Equal))
    }

    pub(super) fn instant(&self) -> Result<&'a Instant<'a>, Fault> {
        Ok(self.instant.ok_or(Cause::Misplaced)?)
    }

    pub(super) fn reading(&self, clock: ClockId) -> Result<Reading, Fault> {
        let waited = self.instant()?.waited;
        Ok(self.clocks[clock].after(waited))
    }
}
