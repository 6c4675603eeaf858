//! Terms, statements and conditions without clocks, on the words of a discrete state.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::code::{Break, Effects, Interpreter, Value};
use super::constraint::{Clock, Ticks};
use super::footprint::Footprint;
use super::layout::{Layout, location_in};
use super::ticks::{clock_of, limit};
use crate::base::{Halt, Stop, Time};
use crate::model::{
    Amount, EdgeRef, Element, FormulaId, FormulaKind, Part, TermId, TermKind, Timing, VariableId,
};

/// What one thread needs to evaluate, besides the discrete state.
pub(crate) struct Scratch {
    interpreter: Interpreter,
    pub(super) effects: Effects,
    /// Ticks in each unit of time met so far.
    units: FxHashMap<Time, i128>,
    pub(super) footprints: FxHashMap<Vec<EdgeRef>, Arc<Footprint>>,
}

impl Scratch {
    pub fn new(layout: &Layout, stop: &Stop) -> Scratch {
        Scratch {
            interpreter: Interpreter::new(layout),
            effects: Effects::new(stop),
            units: FxHashMap::default(),
            footprints: FxHashMap::default(),
        }
    }

    /// Whether the evaluations since the last call count.
    pub fn check(&mut self) -> Result<(), Halt> {
        self.effects.halt.take().map_or(Ok(()), Err)
    }

    /// Counts the work of listing a step to a state of this many words. False once the work should end.
    pub fn goes_on(&mut self, words: usize) -> bool {
        self.effects.goes_on(1 + words as u32 / 32)
    }
}

pub(crate) struct Evaluator<'a> {
    pub layout: &'a Layout<'a>,
    pub discrete: &'a mut [i64],
    pub scratch: &'a mut Scratch,
    /// Whether a comparison with an undefined side is false.
    pub lenient: bool,
}

impl Evaluator<'_> {
    #[inline]
    fn run(&mut self, part: Part) -> Value<i64> {
        let Scratch { interpreter, effects, .. } = self.scratch;
        interpreter.evaluate(part, (self.layout, self.discrete), effects)
    }

    /// The truth of a formula that has no temporal operator and depends on the discrete state alone.
    pub fn truth(&mut self, formula: FormulaId) -> Value<bool> {
        use FormulaKind::*;
        let analysis = &self.layout.analysis;
        if analysis.is_compilable(formula) && !(self.lenient && analysis.partial[formula]) {
            return self.run(Part::Formula(formula)).map(|value| value != 0);
        }
        match self.layout.system.formulas[formula].kind {
            Constant(truth) => Ok(truth),
            At(automaton, location) => Ok(location_in(self.discrete, automaton) == location),
            Compare(..) => {
                let truth = self.run(Part::Formula(formula)).map(|value| value != 0);
                self.forgive(truth)
            }
            Timing(ref timing) => {
                let truth = self.timing(timing).map(|(clocks, ticks)| {
                    self.layout.differences.holds(
                        (self.layout.system, self.discrete),
                        clocks,
                        timing.comparison,
                        ticks,
                    )
                });
                self.forgive(truth)
            }
            Not(f) => Ok(!self.truth(f)?),
            And(ref all) => self.junction(all, false),
            Or(ref all) => self.junction(all, true),
            Implies(f, g) => Ok(!self.truth(f)? || self.truth(g)?),
            Iff(f, g) => Ok(self.truth(f)? == self.truth(g)?),
            Labelled(_, f) => self.truth(f),
            _ => unreachable!("clocks, channels and temporal operators are read elsewhere"),
        }
    }

    pub(super) fn forgive(&self, truth: Value<bool>) -> Value<bool> {
        if self.lenient { Ok(truth == Ok(true)) } else { truth }
    }

    fn junction(&mut self, all: &[FormulaId], decisive: bool) -> Value<bool> {
        for &operand in all {
            if self.truth(operand)? == decisive {
                return Ok(decisive);
            }
        }
        Ok(!decisive)
    }

    /// The two clocks of a condition on clocks, and its bound.
    pub(super) fn timing(&mut self, timing: &Timing) -> Value<((Clock, Clock), Ticks)> {
        let left = clock_of(self.pick(&timing.clock)?);
        let right = timing.minus.as_ref().map(|it| self.pick(it)).transpose()?;
        Ok(((left, right.map_or(Clock::ZERO, clock_of)), self.amount(timing.bound)?))
    }

    pub(super) fn amount(&mut self, Amount { term, unit }: Amount) -> Value<Ticks> {
        let (count, tick) = (self.term(term)?, self.layout.tick);
        let ticks = match (unit.numerator(), unit.denominator()) {
            (1, 1) => self.layout.ticks_in_unit,
            own if own == (tick.numerator(), tick.denominator()) => 1,
            _ => *self.scratch.units.entry(unit).or_insert_with(|| unit.in_units_of(tick)),
        };
        limit(ticks.saturating_mul(count.into())).map_err(|halt| self.scratch.effects.give_up(halt))
    }

    #[inline]
    pub fn pick<I: Copy>(&mut self, element: &Element<I>) -> Value<I> {
        match element {
            Element::Fixed(id) => Ok(*id),
            Element::Picked { elements, first, index } => {
                let at = usize::try_from(self.term(*index)? - first).ok();
                at.and_then(|at| elements.get(at).copied()).ok_or(Break::OutOfRange)
            }
        }
    }

    /// A leaf is not worth a program.
    #[inline]
    pub fn term(&mut self, term: TermId) -> Value<i64> {
        match self.layout.system.terms[term].kind {
            TermKind::Constant(value) => Ok(value),
            TermKind::Variable(Element::Fixed(id)) => Ok(self.discrete[self.layout.slot(id)]),
            _ => self.run(Part::Term(term)),
        }
    }

    pub(super) fn update(&mut self, target: &Element<VariableId>, value: TermId) -> Value<()> {
        let (id, value) = (self.pick(target)?, self.term(value)?);
        let (low, high) = self.layout.system.variables[id].domain.bounds();
        (low..=high).contains(&value).then_some(()).ok_or(Break::OutOfRange)?;
        self.discrete[self.layout.slot(id)] = value;
        Ok(())
    }
}
