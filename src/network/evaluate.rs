//! Terms, statements and conditions without clocks, on the words of a discrete state.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::constraint::{Assignment, Clock, Ticks};
use super::footprint::Footprint;
use super::layout::{Layout, location_in};
use super::ticks::{clock_of, limit};
use crate::base::{Halt, Id, Stop, Time};
use crate::model::{
    Amount, Arithmetic, EdgeRef, Element, FormulaId, FormulaKind, Machine, Target, TermId,
    TermKind, Timing, VariableId,
};

/// How many turns of loops pass between two looks at the time-out.
const TURNS_BETWEEN_LOOKS: u32 = 1 << 12;

/// Why an evaluation gives no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Break {
    OutOfRange,
    Undefined,
    Return(i64),
}

pub(super) type Value<T> = Result<T, Break>;

/// What evaluations write besides the discrete state.
pub(crate) struct Scratch {
    locals: Vec<i64>,
    /// What the statements so far have done to clocks.
    pub(super) assignments: Vec<Assignment>,
    /// Ticks in each unit of time met so far.
    units: FxHashMap<Time, i128>,
    pub(super) footprints: FxHashMap<Vec<EdgeRef>, Rc<Footprint>>,
    turns: u32,
    stop: Stop,
    /// Why the evaluations since the last [`Scratch::check`] do not count.
    halt: Option<Halt>,
}

impl Scratch {
    pub fn new(layout: &Layout, stop: &Stop) -> Scratch {
        let (assignments, units, footprints, turns, halt) = Default::default();
        let locals = vec![0; layout.system.locals.len()];
        Scratch { locals, assignments, units, footprints, turns, stop: stop.clone(), halt }
    }

    pub fn check(&mut self) -> Result<(), Halt> {
        self.halt.take().map_or(Ok(()), Err)
    }

    pub(super) fn give_up(&mut self, halt: Halt) -> Break {
        self.halt = Some(halt);
        Break::Undefined
    }

    /// Counts a conjunction of work of which there may be no end. False once the work should end.
    pub(super) fn goes_on(&mut self) -> bool {
        self.turns = self.turns.wrapping_add(1);
        if self.turns.is_multiple_of(TURNS_BETWEEN_LOOKS) && self.stop.is_raised() {
            self.halt = Some(Halt::Stopped);
        }
        self.halt.is_none()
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
    /// The truth of a formula that has no temporal operator and depends on the discrete state alone.
    pub fn truth(&mut self, formula: FormulaId) -> Value<bool> {
        use FormulaKind::*;
        match self.layout.system.formulas[formula].kind {
            Constant(truth) => Ok(truth),
            At(automaton, location) => Ok(location_in(self.discrete, automaton) == location),
            Compare(comparison, a, b) => {
                let sides = self.term(a).and_then(|a| Ok((a, self.term(b)?)));
                self.forgive(sides.map(|(a, b)| comparison.holds(a, b)))
            }
            Timing(ref timing) => {
                let truth = self.timing(timing).map(|(clocks, ticks)| {
                    self.layout.differences.holds(self.discrete, clocks, timing.comparison, ticks)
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
        let count = self.term(term)?;
        self.scale(count, unit)
    }

    fn scale(&mut self, count: i64, unit: Time) -> Value<Ticks> {
        let tick = self.layout.tick;
        let is_tick =
            (unit.numerator(), unit.denominator()) == (tick.numerator(), tick.denominator());
        let ticks = match is_tick {
            true => 1,
            false => *self.scratch.units.entry(unit).or_insert_with(|| unit.in_units_of(tick)),
        };
        limit(ticks.saturating_mul(count.into())).map_err(|halt| self.scratch.give_up(halt))
    }

    #[inline]
    pub fn pick<I: Copy>(&mut self, element: &Element<I>) -> Value<I> {
        match element {
            Element::Fixed(id) => Ok(*id),
            Element::Picked { elements, first, index } => self.look_up(elements, *first, *index),
        }
    }

    fn look_up<T: Copy>(&mut self, all: &[T], first: i64, index: TermId) -> Value<T> {
        let at = usize::try_from(self.term(index)? - first).ok();
        at.and_then(|at| all.get(at).copied()).ok_or(Break::OutOfRange)
    }

    /// Half of all terms are leaves, which are not worth a call.
    #[inline(always)]
    pub fn term(&mut self, mut term: TermId) -> Value<i64> {
        loop {
            return match self.layout.system.terms[term].kind {
                TermKind::Constant(value) => Ok(value),
                TermKind::Variable(Element::Fixed(id)) => Ok(self.discrete[self.layout.slot(id)]),
                TermKind::Local(Element::Fixed(id)) => Ok(self.scratch.locals[id.index()]),
                TermKind::Written(_, inner) => {
                    term = inner;
                    continue;
                }
                _ => self.compound(term),
            };
        }
    }

    fn compound(&mut self, term: TermId) -> Value<i64> {
        match self.layout.system.terms[term].kind {
            TermKind::Variable(ref element) => {
                self.pick(element).map(|id| self.discrete[self.layout.slot(id)])
            }
            TermKind::Local(ref element) => {
                self.pick(element).map(|id| self.scratch.locals[id.index()])
            }
            TermKind::Table { ref values, first, index, .. } => self.look_up(values, first, index),
            TermKind::Arithmetic(operator, a, b) => {
                calculate(operator, self.term(a)?, self.term(b)?).ok_or(Break::Undefined)
            }
            TermKind::Machine(operator, a, b) => {
                operate(operator, self.term(a)?, self.term(b)?).ok_or(Break::Undefined)
            }
            TermKind::Condition(formula) => self.strictly(formula).map(i64::from),
            TermKind::Choice(test, a, b) => {
                let chosen = if self.strictly(test)? { a } else { b };
                self.term(chosen)
            }
            TermKind::InRange { term, low, high } => within(self.term(term)?, (low, high)),
            _ => self.execute(term),
        }
    }

    /// A condition inside a term, where what is undefined always spreads.
    fn strictly(&mut self, formula: FormulaId) -> Value<bool> {
        let lenient = std::mem::replace(&mut self.lenient, false);
        let truth = self.truth(formula);
        self.lenient = lenient;
        truth
    }

    #[inline(never)]
    fn execute(&mut self, statement: TermId) -> Value<i64> {
        match self.layout.system.terms[statement].kind {
            TermKind::Assign(ref target, value) => self.assign(target, value),
            TermKind::CopyClock { ref target, ref source, offset } => {
                let (clock, source) = (clock_of(self.pick(target)?), clock_of(self.pick(source)?));
                let offset = self.amount(Amount { term: offset, unit: Time::new(1.into()) })?;
                self.set_clock(Assignment { clock, source, offset }).map(|()| 0)
            }
            TermKind::Sequence(ref all) => all.iter().try_fold(0, |_, &next| self.term(next)),
            TermKind::While(test, body) => {
                while self.strictly(test)? {
                    self.term(body)?;
                    self.scratch.goes_on().then_some(()).ok_or(Break::Undefined)?;
                }
                Ok(0)
            }
            TermKind::Call(body) => match self.term(body) {
                Err(Break::Return(value)) => Ok(value),
                other => other,
            },
            TermKind::Return(value) => Err(Break::Return(self.term(value)?)),
            _ => unreachable!("all other terms are expressions"),
        }
    }

    fn assign(&mut self, target: &Target, value: TermId) -> Value<i64> {
        match target {
            Target::Variable(element) => self.update(element, value),
            Target::Local(element) => {
                let (id, value) = (self.pick(element)?, self.term(value)?);
                let local = &self.layout.system.locals[id];
                self.scratch.locals[id.index()] = within(value, (local.low, local.high))?;
                Ok(value)
            }
            Target::Clock(element) => {
                let (clock, value) = (clock_of(self.pick(element)?), self.term(value)?);
                let offset = if value == 0 { 0 } else { self.scale(value, Time::new(1.into()))? };
                self.set_clock(Assignment { clock, source: Clock::ZERO, offset }).map(|()| value)
            }
        }
    }

    pub(super) fn update(&mut self, target: &Element<VariableId>, value: TermId) -> Value<i64> {
        let (id, value) = (self.pick(target)?, self.term(value)?);
        let bounds = self.layout.system.variables[id].domain.bounds();
        self.discrete[self.layout.slot(id)] = within(value, bounds)?;
        Ok(value)
    }

    /// Adds an assignment that comes after those so far.
    pub(super) fn set_clock(&mut self, mut assignment: Assignment) -> Value<()> {
        let all = &mut self.scratch.assignments;
        within(assignment.offset, (0, i64::MAX))?;
        if let Some(earlier) = all.iter().find(|it| it.clock == assignment.source) {
            (assignment.source, assignment.offset) =
                (earlier.source, earlier.offset + assignment.offset);
        }
        all.retain(|it| it.clock != assignment.clock);
        all.push(assignment);
        limit(assignment.offset.into()).map(drop).map_err(|halt| self.scratch.give_up(halt))
    }
}

fn within(value: i64, (low, high): (i64, i64)) -> Value<i64> {
    (low..=high).contains(&value).then_some(value).ok_or(Break::OutOfRange)
}

fn calculate(operator: Arithmetic, a: i64, b: i64) -> Option<i64> {
    match operator {
        Arithmetic::Add => a.checked_add(b),
        Arithmetic::Subtract => a.checked_sub(b),
        Arithmetic::Multiply => a.checked_mul(b),
        Arithmetic::Divide => a.checked_div(b).filter(|quotient| quotient * b == a),
        Arithmetic::Remainder => a.checked_rem_euclid(b),
    }
}

fn operate(operator: Machine, a: i64, b: i64) -> Option<i64> {
    let count = || u32::try_from(b).ok().filter(|&count| count < 32);
    let result = match operator {
        Machine::Quotient => a.checked_div(b)?,
        Machine::Modulo => a.checked_rem(b)?,
        Machine::Minimum => a.min(b),
        Machine::Maximum => a.max(b),
        Machine::BitAnd => a & b,
        Machine::BitOr => a | b,
        Machine::BitXor => a ^ b,
        Machine::ShiftLeft => a.checked_mul(1 << count()?)?,
        Machine::ShiftRight => a >> count()?,
        Machine::Power => a.checked_pow(u32::try_from(b).ok()?)?,
    };
    i32::try_from(result).ok().map(i64::from)
}
