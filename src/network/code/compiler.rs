//! From a term or a formula to a program, in one pass that folds constants and drops needless checks.
//!
//! It follows an interval for each value. Those are worked out here from the ranges of variables and
//! locals, so that no check is dropped on a reader's word.

use std::sync::Arc;

use super::instruction::{Address, Break, Instruction, Operator, Orderings, Register, TableId};
use super::interval::{self, Facts, ValueRange, hull};
use super::registers::Registers;
use crate::base::Id;
use crate::model::{
    Arithmetic, ClockId, Comparison, Element, FormulaId, FormulaKind, LocalId, Part, Target,
    TermId, TermKind, VariableId,
};
use crate::network::layout::Layout;
use crate::network::ticks::clock_of;

/// Terms share operands, so a small one may be vast when it is written out.
const MOST_VISITS: usize = 4_000_000;
/// Loops are unrolled during this many visits of parts, so that a program stays in the cache.
const VISITS_FOR_UNROLLING: usize = 30_000;
const MOST_TURNS_UNROLLED: usize = 64;

#[derive(Clone, Copy)]
struct Operand {
    register: Register,
    interval: ValueRange,
}

impl Operand {
    fn known(self) -> Option<i64> {
        (self.interval.0 == self.interval.1).then_some(self.interval.0)
    }
}

/// A point further on, with the jumps that go there and what is known on all of them.
#[derive(Default)]
struct JumpTarget {
    jumps: Vec<usize>,
    facts: Option<Facts>,
}

/// Where several ways meet with a value: the end of a choice or of a call.
struct Join {
    label: JumpTarget,
    register: Register,
    interval: Option<ValueRange>,
}

/// An element of an array: the entry of its table, or the register that will hold that.
enum Picked {
    Known(i64),
    Computed(TableId, Register),
}

struct Compiler<'a> {
    layout: &'a Layout<'a>,
    registers: &'a mut Registers,
    code: Vec<Instruction>,
    /// None where the code cannot be reached.
    facts: Option<Facts>,
    calls: Vec<Join>,
    /// How many temporaries are in use.
    depth: usize,
    /// The last address that a jump goes to.
    landing: usize,
    visits: usize,
    unrolls: bool,
}

/// There is no program for a part that is too large. That of a formula gives 1 or 0.
pub(super) fn compile(
    layout: &Layout,
    registers: &mut Registers,
    part: Part,
    unrolls: bool,
) -> Option<Box<[Instruction]>> {
    let mut compiler = Compiler {
        layout,
        registers,
        code: Vec::new(),
        facts: Some(Facts::default()),
        calls: Vec::new(),
        depth: 0,
        landing: 0,
        visits: 0,
        unrolls,
    };
    match part {
        Part::Term(term) => {
            let result = compiler.term(term);
            compiler.end(Instruction::Exit(result.register));
        }
        Part::Formula(formula) => {
            let mut otherwise = JumpTarget::default();
            let [no, yes] = [0, 1].map(|it| Instruction::Exit(compiler.constant(it).register));
            compiler.branch(formula, false, &mut otherwise);
            compiler.end(yes);
            compiler.land(otherwise);
            compiler.end(no);
        }
    }
    (compiler.visits <= MOST_VISITS).then(|| compiler.code.into())
}

impl Compiler<'_> {
    fn is_reached(&mut self) -> bool {
        self.visits += 1;
        self.facts.is_some() && self.visits <= MOST_VISITS
    }

    fn emit(&mut self, instruction: Instruction) {
        self.code.extend(self.facts.is_some().then_some(instruction));
    }

    /// Emits an instruction after which nothing is reached.
    fn end(&mut self, instruction: Instruction) {
        self.emit(instruction);
        self.facts = None;
    }

    fn fail(&mut self, cause: Break) -> Operand {
        self.end(Instruction::Fail(cause));
        self.constant(0)
    }

    fn jump(&mut self, instruction: Instruction, label: &mut JumpTarget) {
        if self.facts.is_some() {
            label.jumps.push(self.code.len());
            label.facts = Facts::join(label.facts.take(), self.facts.clone());
            self.code.push(instruction);
        }
    }

    fn leave_for(&mut self, label: &mut JumpTarget) {
        self.jump(Instruction::Jump(0), label);
        self.facts = None;
    }

    fn land(&mut self, JumpTarget { mut jumps, facts }: JumpTarget) {
        if self.landing < self.code.len() && jumps.pop_if(|it| *it + 1 == self.code.len()).is_some()
        {
            self.code.pop();
        }
        let here = self.code.len();
        for at in jumps {
            if let Instruction::Jump(to) | Instruction::Branch { to, .. } = &mut self.code[at] {
                (*to, self.landing) = (here as Address, here);
            }
        }
        self.facts = Facts::join(self.facts.take(), facts);
    }

    fn constant(&mut self, value: i64) -> Operand {
        Operand { register: self.registers.constant(value), interval: (value, value) }
    }

    fn temporary(&mut self) -> Register {
        self.depth += 1;
        self.registers.temporary(self.depth - 1)
    }

    /// The result of an instruction that writes a new temporary.
    fn compute(
        &mut self,
        interval: ValueRange,
        make: impl FnOnce(Register) -> Instruction,
    ) -> Operand {
        let register = self.temporary();
        self.emit(make(register));
        Operand { register, interval }
    }

    fn open_join(&mut self) -> Join {
        Join { label: JumpTarget::default(), register: self.temporary(), interval: None }
    }

    fn arrive(&mut self, value: Operand, join: &mut Join) {
        if self.facts.is_some() {
            join.interval =
                Some(join.interval.map_or(value.interval, |it| hull(it, value.interval)));
            self.emit(Instruction::Move { to: join.register, from: value.register });
            self.leave_for(&mut join.label);
        }
    }

    fn close_join(&mut self, Join { label, register, interval }: Join) -> Operand {
        self.land(label);
        Operand { register, interval: interval.unwrap_or_default() }
    }

    /// Jumps to `label` if the formula has this truth value, and else goes on.
    fn branch(&mut self, formula: FormulaId, truth: bool, label: &mut JumpTarget) {
        use FormulaKind::*;
        if !self.is_reached() {
            return;
        }
        let depth = self.depth;
        match self.layout.system.formulas[formula].kind {
            Constant(value) if value == truth => self.leave_for(label),
            Constant(_) => {}
            At(automaton, location) => {
                let slot = automaton.index() as u32;
                let at = self.compute((0, i64::MAX), |to| Instruction::Load { to, slot });
                let sides = (at, self.constant(location.index() as i64));
                self.compare(Orderings::new(Comparison::Equal, truth), sides, label);
            }
            Compare(comparison, a, b) => {
                let sides = self.pair(a, b);
                self.compare(Orderings::new(comparison, truth), sides, label);
            }
            Not(f) => self.branch(f, !truth, label),
            Labelled(_, f) => self.branch(f, truth, label),
            And(ref all) => self.junction(all.iter().map(|&it| (it, false)), !truth, label),
            Or(ref all) => self.junction(all.iter().map(|&it| (it, true)), truth, label),
            Implies(f, g) => self.junction([(f, false), (g, true)].into_iter(), truth, label),
            Iff(f, g) => {
                let sides = (self.truth_value(f), self.truth_value(g));
                self.compare(Orderings::new(Comparison::Equal, truth), sides, label);
            }
            _ => unreachable!("clocks, channels and temporal operators are read elsewhere"),
        }
        self.depth = depth;
    }

    /// Each operand comes with the value at which it decides. The jump is taken if one does, or else,
    /// without `if_decided`, if none does.
    fn junction(
        &mut self,
        operands: impl ExactSizeIterator<Item = (FormulaId, bool)>,
        if_decided: bool,
        label: &mut JumpTarget,
    ) {
        let (mut decided, count) = (JumpTarget::default(), operands.len());
        for (at, (operand, decisive)) in operands.enumerate() {
            match (if_decided, at + 1 == count) {
                (true, _) => self.branch(operand, decisive, label),
                (false, false) => self.branch(operand, decisive, &mut decided),
                (false, true) => self.branch(operand, !decisive, label),
            }
        }
        if count == 0 && !if_decided {
            self.leave_for(label);
        }
        self.land(decided);
    }

    fn compare(&mut self, test: Orderings, (a, b): (Operand, Operand), label: &mut JumpTarget) {
        match interval::decide(test, a.interval, b.interval) {
            Some(true) => self.leave_for(label),
            Some(false) => {}
            None => {
                self.jump(Instruction::Branch { test, a: a.register, b: b.register, to: 0 }, label)
            }
        }
    }

    fn truth_value(&mut self, formula: FormulaId) -> Operand {
        self.choose(formula, |this, truth| this.constant(truth.into()))
    }

    fn choose(
        &mut self,
        test: FormulaId,
        mut arm: impl FnMut(&mut Self, bool) -> Operand,
    ) -> Operand {
        let (mut join, mut otherwise) = (self.open_join(), JumpTarget::default());
        let depth = self.depth;
        self.branch(test, false, &mut otherwise);
        let first = arm(self, true);
        self.arrive(first, &mut join);
        self.land(otherwise);
        self.depth = depth;
        let second = arm(self, false);
        self.arrive(second, &mut join);
        self.depth = depth;
        self.close_join(join)
    }

    /// Two operands in their order. The second may assign the local that the first has read.
    fn pair(&mut self, a: TermId, b: TermId) -> (Operand, Operand) {
        let (system, mut first) = (self.layout.system, self.term(a));
        let is_leaf = matches!(
            system.terms[b].kind,
            TermKind::Constant(_)
                | TermKind::Variable(Element::Fixed(_))
                | TermKind::Local(Element::Fixed(_))
        );
        if (first.register as usize) < system.locals.len() && !is_leaf {
            first =
                self.compute(first.interval, |to| Instruction::Move { to, from: first.register });
        }
        (first, self.term(b))
    }

    fn term(&mut self, term: TermId) -> Operand {
        if !self.is_reached() {
            return self.constant(0);
        }
        let value = match self.layout.system.terms[term].kind {
            TermKind::Constant(value) => return self.constant(value),
            TermKind::Written(_, inner) => self.term(inner),
            TermKind::Variable(ref element) => self.load(element),
            TermKind::Local(ref element) => self.load_local(element),
            TermKind::Table { ref values, first, index, .. } => {
                let table = self.registers.table((values, first), || values.clone());
                let picked = self.look_up(table, index);
                self.entry(picked)
            }
            TermKind::Arithmetic(operator, a, b) => self.apply(Operator::Exact(operator), a, b),
            TermKind::Machine(operator, a, b) => self.apply(Operator::Machine(operator), a, b),
            TermKind::Condition(formula) => self.truth_value(formula),
            TermKind::Choice(test, a, b) => {
                self.choose(test, |this, truth| this.term(if truth { a } else { b }))
            }
            TermKind::InRange { term, low, high } => {
                let value = self.term(term);
                self.check(value, (low, high))
            }
            TermKind::Assign(Target::Variable(ref target), value) => self.store(target, value),
            TermKind::Assign(Target::Local(ref target), value) => self.store_local(target, value),
            TermKind::Assign(Target::Clock(ref target), value) => {
                self.set_clock(target, None, value)
            }
            TermKind::CopyClock { ref target, ref source, offset } => {
                self.set_clock(target, Some(source), offset);
                self.constant(0)
            }
            TermKind::Sequence(ref all) => match all.split_last() {
                Some((&last, earlier)) => {
                    earlier.iter().for_each(|&it| self.statement(it));
                    self.term(last)
                }
                None => self.constant(0),
            },
            TermKind::While(test, body) => {
                if !self.unroll(test, body) {
                    self.repeat(term, test, body);
                }
                self.constant(0)
            }
            TermKind::Call(body) => self.call(body),
            TermKind::Return(value) => {
                let value = self.term(value);
                let Some(mut call) = self.calls.pop() else { return self.fail(Break::Undefined) };
                self.arrive(value, &mut call);
                self.calls.push(call);
                value
            }
        };
        value.known().map_or(value, |known| self.constant(known))
    }

    /// A term whose value is not used.
    fn statement(&mut self, term: TermId) {
        let depth = self.depth;
        match self.layout.system.terms[term].kind {
            _ if !self.is_reached() => {}
            TermKind::Written(_, inner) => self.statement(inner),
            TermKind::Sequence(ref all) => all.iter().for_each(|&it| self.statement(it)),
            TermKind::Choice(test, a, b) => {
                let (mut otherwise, mut end) = (JumpTarget::default(), JumpTarget::default());
                self.branch(test, false, &mut otherwise);
                self.statement(a);
                match self.layout.system.terms[b].kind {
                    TermKind::Constant(_) => {}
                    TermKind::Sequence(ref all) if all.is_empty() => {}
                    _ => self.leave_for(&mut end),
                }
                self.land(otherwise);
                self.statement(b);
                self.land(end);
            }
            _ => _ = self.term(term),
        }
        self.depth = depth;
    }

    fn call(&mut self, body: TermId) -> Operand {
        let join = self.open_join();
        let depth = self.depth;
        self.calls.push(join);
        let value = self.term(body);
        let mut join = self.calls.pop().expect("a body leaves the list of calls as it was");
        self.arrive(value, &mut join);
        self.depth = depth;
        self.close_join(join)
    }

    /// Writes out the turns of a loop, if they are known to end soon.
    fn unroll(&mut self, test: FormulaId, body: TermId) -> bool {
        let (start, facts, landing) = (self.code.len(), self.facts.clone(), self.landing);
        let mut end = JumpTarget::default();
        for _ in 0..MOST_TURNS_UNROLLED {
            if !self.unrolls || self.visits > VISITS_FOR_UNROLLING {
                break;
            }
            self.branch(test, false, &mut end);
            self.statement(body);
            if self.facts.is_none() {
                self.land(end);
                return true;
            }
        }
        // What the returns in these turns have told their call is only less precise than it could be.
        self.calls.iter_mut().for_each(|call| call.label.jumps.retain(|&at| at < start));
        self.code.truncate(start);
        (self.facts, self.landing) = (facts, landing);
        false
    }

    fn repeat(&mut self, whole: TermId, test: FormulaId, body: TermId) {
        let system = self.layout.system;
        for term in system.parts_below([Part::Term(whole)]).into_iter().filter_map(Part::term) {
            if let TermKind::Assign(Target::Local(target), _) = &system.terms[term].kind {
                self.forget(target);
            }
        }
        let (start, mut end) = (self.code.len(), JumpTarget::default());
        self.landing = start;
        self.branch(test, false, &mut end);
        self.statement(body);
        self.end(Instruction::Repeat(start as Address));
        self.land(end);
    }

    fn forget(&mut self, target: &Element<LocalId>) {
        let is_written = |register| target.candidates().contains(&LocalId::new(register as usize));
        self.facts.iter_mut().for_each(|facts| facts.forget(is_written));
    }

    fn apply(&mut self, operator: Operator, a: TermId, b: TermId) -> Operand {
        let (a, b) = self.pair(a, b);
        if let Some((a, b)) = a.known().zip(b.known()) {
            return match operator.apply(a, b) {
                Some(value) => self.constant(value),
                None => self.fail(Break::Undefined),
            };
        }
        let (interval, a, b) =
            (interval::apply(operator, a.interval, b.interval), a.register, b.register);
        self.compute(interval, |to| match operator {
            Operator::Exact(Arithmetic::Add) => Instruction::Add { to, a, b },
            Operator::Exact(Arithmetic::Subtract) => Instruction::Subtract { to, a, b },
            _ => Instruction::Apply { operator, to, a, b },
        })
    }

    fn check(&mut self, value: Operand, (low, high): ValueRange) -> Operand {
        let interval = (value.interval.0.max(low), value.interval.1.min(high));
        if interval.0 > interval.1 {
            return self.fail(Break::OutOfRange);
        }
        if interval != value.interval {
            let [low, high] = [low, high].map(|it| self.constant(it).register);
            self.emit(Instruction::Check { value: value.register, low, high });
        }
        Operand { interval, ..value }
    }

    fn look_up(&mut self, table: TableId, index: TermId) -> Picked {
        let index = self.term(index);
        match index.known().map(|index| self.registers.tables[table as usize].get(index)) {
            Some(Ok(entry)) => Picked::Known(entry),
            _ => Picked::Computed(table, index.register),
        }
    }

    fn pick<I: Copy>(&mut self, element: &Element<I>, entry: impl Fn(I) -> usize) -> Picked {
        match element {
            Element::Fixed(id) => Picked::Known(entry(*id) as i64),
            Element::Picked { elements, first, index } => {
                let entries = || elements.iter().map(|&it| entry(it) as i64).collect::<Arc<_>>();
                let table = self.registers.table((elements, *first), entries);
                self.look_up(table, *index)
            }
        }
    }

    fn entry(&mut self, picked: Picked) -> Operand {
        match picked {
            Picked::Known(entry) => self.constant(entry),
            Picked::Computed(table, index) => {
                self.compute((i64::MIN, i64::MAX), |to| Instruction::LookUp { to, table, index })
            }
        }
    }

    fn variable_in(&self, slot: i64) -> VariableId {
        VariableId::new(slot as usize - self.layout.system.automata.len())
    }

    fn load(&mut self, element: &Element<VariableId>) -> Operand {
        let layout = self.layout;
        match self.pick(element, |it| layout.slot(it)) {
            Picked::Known(slot) => match layout.analysis.ranges[self.variable_in(slot)] {
                (low, high) if low == high => self.constant(low),
                range => self.compute(range, |to| Instruction::Load { to, slot: slot as u32 }),
            },
            Picked::Computed(table, index) => {
                let ranges = element.candidates().iter().map(|&it| layout.analysis.ranges[it]);
                let interval = ranges.reduce(hull).unwrap_or_default();
                self.compute(interval, |to| Instruction::LoadElement { to, table, index })
            }
        }
    }

    fn store(&mut self, target: &Element<VariableId>, value: TermId) -> Operand {
        let layout = self.layout;
        let picked = self.pick(target, |it| layout.slot(it));
        let (slot, value) = (self.entry(picked), self.term(value));
        let Some(slot) = slot.known() else {
            self.emit(Instruction::StoreElement { to: slot.register, from: value.register });
            return value;
        };
        let value =
            self.check(value, layout.system.variables[self.variable_in(slot)].domain.bounds());
        self.emit(Instruction::Store { slot: slot as u32, from: value.register });
        value
    }

    fn range_of_local(&self, register: i64) -> ValueRange {
        let local = &self.layout.system.locals[LocalId::new(register as usize)];
        (local.low, local.high)
    }

    fn load_local(&mut self, element: &Element<LocalId>) -> Operand {
        let picked = self.pick(element, LocalId::index);
        let from = self.entry(picked);
        let Some(local) = from.known() else {
            let make = |to| Instruction::MoveFromLocal { to, from: from.register };
            return self.compute((i64::MIN, i64::MAX), make);
        };
        let fact = self.facts.as_ref().and_then(|facts| facts.get(local as Register));
        Operand {
            register: local as Register,
            interval: fact.unwrap_or(self.range_of_local(local)),
        }
    }

    fn store_local(&mut self, target: &Element<LocalId>, value: TermId) -> Operand {
        let picked = self.pick(target, LocalId::index);
        let (to, value) = (self.entry(picked), self.term(value));
        let Some(local) = to.known() else {
            self.emit(Instruction::MoveToLocal { to: to.register, from: value.register });
            self.forget(target);
            return value;
        };
        let value = self.check(value, self.range_of_local(local));
        self.emit(Instruction::Move { to: local as Register, from: value.register });
        self.facts.iter_mut().for_each(|facts| facts.set(local as Register, value.interval));
        value
    }

    fn set_clock(
        &mut self,
        target: &Element<ClockId>,
        source: Option<&Element<ClockId>>,
        offset: TermId,
    ) -> Operand {
        let [clock, source] = [Some(target), source].map(|element| {
            let picked =
                element.map_or(Picked::Known(0), |it| self.pick(it, |it| clock_of(it).index()));
            self.entry(picked).register
        });
        let value = self.term(offset);
        let is_in_ticks = self.layout.system.assigned_time(offset).unit == self.layout.tick;
        self.emit(Instruction::SetClock { is_in_ticks, clock, source, offset: value.register });
        value
    }
}
