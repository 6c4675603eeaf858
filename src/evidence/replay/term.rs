//! Integer terms, and the statements of other tools.

use super::condition::Valuation;
use super::fault::{Cause, Fault};
use super::reading::{LARGEST, Reading};
use super::reads::subterms;
use crate::base::Time;
use crate::model::{
    Amount, Arithmetic, ClockId, Comparison, Element, Machine, Target, TermId, TermKind, VariableId,
};

const TOO_LATE: Cause = Cause::Limit("a time is too large");

impl Valuation<'_> {
    /// The value of `term`, unless it is undefined.
    pub fn term(&mut self, term: TermId) -> Option<i64> {
        self.value(term).ok()
    }

    /// What `element` stands for, unless its index is undefined or out of range.
    pub fn pick<I: Copy>(&mut self, element: &Element<I>) -> Option<I> {
        self.element(element).ok()
    }

    pub(super) fn element<I: Copy>(&mut self, element: &Element<I>) -> Result<I, Fault> {
        match element {
            Element::Fixed(id) => Ok(*id),
            Element::Picked { elements, first, index } => self.look_up(elements, *first, *index),
        }
    }

    fn look_up<T: Copy>(&mut self, all: &[T], low: i64, index: TermId) -> Result<T, Fault> {
        let value = self.value(index)?;
        let offset = value.checked_sub(low).and_then(|offset| usize::try_from(offset).ok());
        let found = offset.and_then(|offset| all.get(offset).copied());
        Ok(found.ok_or(Cause::Index { value, low, high: low + all.len() as i64 - 1 })?)
    }

    pub(super) fn amount(&mut self, Amount { term, unit }: Amount) -> Result<Reading, Fault> {
        let count = self.value(term)?;
        self.duration(count, unit)
    }

    fn duration(&self, count: i64, unit: Time) -> Result<Reading, Fault> {
        let places = self.instant()?.grid.place(unit).checked_mul(count.into());
        Ok(Reading::fixed(places.filter(|it| (-LARGEST..LARGEST).contains(it)).ok_or(TOO_LATE)?))
    }

    pub(super) fn calculate(&mut self, term: TermId) -> Result<i64, Fault> {
        self.evaluate(term).map_err(|fault| fault.within(self.system, term))
    }

    /// Why `value` is refused by `check`, which may be that of an index.
    fn out_of_range(&mut self, check: TermId, value: i64, (low, high): (i64, i64)) -> Cause {
        let system = self.system;
        let Ok(rank) = system.subscripts.binary_search_by_key(&check, |it| it.check) else {
            return Cause::Range { value, low, high };
        };
        let assigns = |term: TermId| matches!(system.terms[term].kind, TermKind::Assign(..));
        let outer = [0, 1].map(|at| {
            // An index that assigns might have another value the second time.
            let index = system.subscripts[rank].outer.get(at);
            let index = index.filter(|&&it| !subterms(system, [it]).into_iter().any(assigns))?;
            self.term(*index)?.try_into().ok()
        });
        Cause::Subscript { rank: rank as u32, value, outer }
    }

    fn evaluate(&mut self, id: TermId) -> Result<i64, Fault> {
        let kind = &self.system.terms[id].kind;
        Ok(match *kind {
            TermKind::Constant(value) => value,
            TermKind::Variable(ref element) => {
                let variable = self.element(element)?;
                self.values[variable]
            }
            TermKind::Local(ref element) => {
                let local = self.element(element)?;
                *self.locals.get(&local).ok_or(Cause::Unassigned(local))?
            }
            TermKind::Table { ref values, first, index, .. } => {
                self.look_up(values, first, index)?
            }
            TermKind::Arithmetic(op, a, b) => arithmetic(op, self.value(a)?, self.value(b)?)?,
            TermKind::Machine(op, a, b) => machine(op, self.value(a)?, self.value(b)?)?,
            TermKind::Condition(condition) => self.guard(condition)?.into(),
            TermKind::Choice(condition, then, otherwise) => {
                let chosen = if self.guard(condition)? { then } else { otherwise };
                self.value(chosen)?
            }
            TermKind::InRange { term, low, high } => match self.value(term)? {
                value if (low..=high).contains(&value) => value,
                value => return Err(self.out_of_range(id, value, (low, high)).into()),
            },
            TermKind::Assign(ref target, value) => self.assign(target, value)?,
            TermKind::CopyClock { ref target, ref source, offset } => {
                let (target, source) = (self.element(target)?, self.element(source)?);
                let offset = self.value(offset)?;
                let offset = self.duration(offset, Time::new(1.into()))?;
                self.set_clock(target, self.clocks[source] + offset)?;
                0
            }
            TermKind::Sequence(ref all) => all.iter().try_fold(0, |_, &it| self.value(it))?,
            TermKind::While(condition, body) => {
                while self.guard(condition)? {
                    self.value(body)?;
                }
                0
            }
            TermKind::Call(body) => match self.value(body) {
                Err(Fault { cause: Cause::Return(value), .. }) => value,
                other => other?,
            },
            TermKind::Return(value) => return Err(Cause::Return(self.value(value)?).into()),
            TermKind::Written(_, term) => self.value(term)?,
        })
    }

    fn assign(&mut self, target: &Target, value: TermId) -> Result<i64, Fault> {
        match target {
            Target::Variable(element) => {
                let (variable, value) = (self.element(element)?, self.value(value)?);
                self.set_variable(variable, value).map(|()| value)
            }
            Target::Local(element) => {
                let (id, value) = (self.element(element)?, self.value(value)?);
                let local = &self.system.locals[id];
                if !(local.low..=local.high).contains(&value) {
                    return Err(Cause::Local(id, value).into());
                }
                self.has_assigned = true;
                self.locals.insert(id, value);
                Ok(value)
            }
            Target::Clock(element) => {
                let (clock, value) = (self.element(element)?, self.value(value)?);
                self.set_clock(clock, self.duration(value, Time::new(1.into()))?).map(|()| value)
            }
        }
    }

    pub(super) fn set_variable(&mut self, variable: VariableId, value: i64) -> Result<(), Fault> {
        let (low, high) = self.system.variables[variable].domain.bounds();
        if !(low..=high).contains(&value) {
            return Err(Cause::Variable(variable, value).into());
        }
        self.has_assigned = true;
        self.values.to_mut()[variable] = value;
        Ok(())
    }

    pub(super) fn set_clock(&mut self, clock: ClockId, reading: Reading) -> Result<(), Fault> {
        if reading.value.abs() > LARGEST {
            return Err(TOO_LATE.into());
        }
        if self.compare_to_zero(reading.after(self.instant()?.waited), Comparison::Less)? {
            return Err(Cause::NegativeClock.into());
        }
        self.has_assigned = true;
        self.clocks.to_mut()[clock] = reading;
        Ok(())
    }
}

fn arithmetic(operator: Arithmetic, a: i64, b: i64) -> Result<i64, Cause> {
    let result = match operator {
        Arithmetic::Add => a.checked_add(b),
        Arithmetic::Subtract => a.checked_sub(b),
        Arithmetic::Multiply => a.checked_mul(b),
        Arithmetic::Divide | Arithmetic::Remainder if b == 0 => return Err(Cause::ZeroDivisor),
        Arithmetic::Divide if a.wrapping_rem(b) != 0 => return Err(Cause::Remainder),
        Arithmetic::Divide => a.checked_div(b),
        Arithmetic::Remainder => a.checked_rem_euclid(b),
    };
    result.ok_or(Cause::Overflow)
}

fn machine(operator: Machine, a: i64, b: i64) -> Result<i64, Cause> {
    let result = match operator {
        Machine::Quotient | Machine::Modulo if b == 0 => return Err(Cause::ZeroDivisor),
        Machine::Quotient => a.checked_div(b),
        Machine::Modulo => a.checked_rem(b),
        Machine::Minimum => Some(a.min(b)),
        Machine::Maximum => Some(a.max(b)),
        Machine::BitAnd => Some(a & b),
        Machine::BitOr => Some(a | b),
        Machine::BitXor => Some(a ^ b),
        Machine::ShiftLeft | Machine::ShiftRight if !(0..32).contains(&b) => {
            return Err(Cause::Count(b));
        }
        Machine::ShiftLeft => a.checked_mul(1 << b),
        Machine::ShiftRight => Some(a >> b),
        Machine::Power if b < 0 => return Err(Cause::Count(b)),
        // Past 64, only the parity of the exponent matters to a result that fits.
        Machine::Power => a.checked_pow(b.min(64 + b % 2) as u32),
    };
    result.filter(|&value| i32::try_from(value).is_ok()).ok_or(Cause::Overflow)
}
