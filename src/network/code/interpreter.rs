//! Runs the programs, and compiles each when it is needed.

use super::compiler::compile;
use super::instruction::{Break, Instruction, Value};
use super::memo::{Memo, list_reads};
use super::registers::Registers;
use crate::base::{Arena, Halt, Id, Stop};
use crate::model::{FormulaId, LocalId, Part, TermId, VariableId};
use crate::network::constraint::{Assignment, Clock};
use crate::network::layout::Layout;
use crate::network::ticks::limit;

/// How many turns of loops pass between two looks at the stop.
const TURNS_BETWEEN_LOOKS: u32 = 1 << 12;
/// A program is hot once it has run this many instructions, which takes about as long as unrolling it.
/// In tests most programs become so, to be compared with replay in both forms.
const HOT: usize = if cfg!(test) { 200 } else { 50_000 };
/// A table of results pays if a run takes this many instructions for each word that it reads, and
/// for a few more that stand for the lookup.
const INSTRUCTIONS_PER_READ: usize = 2;
const READS_PER_LOOKUP: usize = 8;
/// All tables of results together take at most 8 MB.
const MOST_WORDS_IN_MEMOS: usize = 1 << 20;

/// What evaluations write besides the discrete state and the locals.
pub(crate) struct Effects {
    /// What the statements so far have done to clocks.
    pub assignments: Vec<Assignment>,
    /// Why the evaluations since it was last taken do not count.
    pub halt: Option<Halt>,
    turns: u32,
    stop: Stop,
}

impl Effects {
    pub fn new(stop: &Stop) -> Effects {
        Effects { assignments: Vec::new(), halt: None, turns: 0, stop: stop.clone() }
    }

    pub fn give_up(&mut self, halt: Halt) -> Break {
        self.halt = Some(halt);
        Break::Undefined
    }

    /// Counts `turns` of work of which there may be no end. False once the work should end.
    #[inline]
    pub fn goes_on(&mut self, turns: u32) -> bool {
        self.turns += turns;
        if self.turns >= TURNS_BETWEEN_LOOKS {
            self.turns = 0;
            if self.stop.is_raised() {
                self.halt = Some(Halt::Stopped);
            }
        }
        self.halt.is_none()
    }

    /// Adds an assignment that comes after those so far.
    pub fn set_clock(&mut self, mut assignment: Assignment) -> Value<()> {
        let all = &mut self.assignments;
        if assignment.offset < 0 {
            return Err(Break::OutOfRange);
        }
        if let Some(earlier) = all.iter().find(|it| it.clock == assignment.source) {
            (assignment.source, assignment.offset) =
                (earlier.source, earlier.offset + assignment.offset);
        }
        all.retain(|it| it.clock != assignment.clock);
        all.push(assignment);
        limit(assignment.offset.into()).map(drop).map_err(|halt| self.give_up(halt))
    }
}

struct Program {
    code: Box<[Instruction]>,
    /// How often it has run and how many instructions that took, until it is hot.
    usage: Option<(usize, usize)>,
    memo: Option<Memo>,
}

pub(crate) struct Interpreter {
    registers: Registers,
    programs: Vec<Program>,
    /// One more than the position of each part's program, or 0.
    of_terms: Arena<TermId, u32>,
    of_formulas: Arena<FormulaId, u32>,
    words_in_memos: usize,
}

impl Interpreter {
    pub fn new(layout: &Layout) -> Interpreter {
        let system = layout.system;
        Interpreter {
            registers: Registers::new(system.locals.len()),
            programs: Vec::new(),
            of_terms: system.terms.map(|_, _| 0),
            of_formulas: system.formulas.map(|_, _| 0),
            words_in_memos: 0,
        }
    }

    #[inline]
    fn number_of(&mut self, part: Part) -> &mut u32 {
        match part {
            Part::Term(term) => &mut self.of_terms[term],
            Part::Formula(formula) => &mut self.of_formulas[formula],
        }
    }

    #[inline]
    pub fn evaluate(
        &mut self,
        part: Part,
        (layout, discrete): (&Layout, &mut [i64]),
        effects: &mut Effects,
    ) -> Value<i64> {
        let at = match *self.number_of(part) {
            0 => self.add(layout, part).map_err(|halt| effects.give_up(halt))?,
            number => number as usize - 1,
        };
        let Program { code, usage, memo } = &mut self.programs[at];
        let cell = match memo.as_mut().map(|memo| memo.find(discrete)) {
            Some(Ok(known)) => return Ok(known),
            unknown => unknown.and_then(Result::err),
        };
        let (value, length) = run(code, &mut self.registers, (layout, discrete), effects)?;
        cell.into_iter().for_each(|cell| *cell = value + 1);
        if let Some((runs, instructions)) = usage {
            (*runs, *instructions) = (*runs + 1, *instructions + length);
            if *instructions > HOT {
                self.optimise(layout, part, at);
            }
        }
        Ok(value)
    }

    #[cold]
    fn add(&mut self, layout: &Layout, part: Part) -> Result<usize, Halt> {
        let code = compile(layout, &mut self.registers, part, false)
            .ok_or_else(|| Halt::GaveUp("an expression is too large".to_owned()))?;
        self.programs.push(Program { code, usage: Some((0, 0)), memo: None });
        *self.number_of(part) = self.programs.len() as u32;
        Ok(self.programs.len() - 1)
    }

    #[cold]
    fn optimise(&mut self, layout: &Layout, part: Part, at: usize) {
        let program = &mut self.programs[at];
        let Some((runs, instructions)) = program.usage.take() else { return };
        if program.code.iter().any(|it| matches!(it, Instruction::Repeat(_)))
            && let Some(unrolled) = compile(layout, &mut self.registers, part, true)
        {
            program.code = unrolled;
        }
        // A formula that is evaluated by itself assigns nothing but locals.
        if matches!(part, Part::Formula(_)) && self.words_in_memos < MOST_WORDS_IN_MEMOS {
            let reads = list_reads(&program.code, &self.registers.tables);
            let is_costly =
                instructions / runs > INSTRUCTIONS_PER_READ * (reads.len() + READS_PER_LOOKUP);
            program.memo = (is_costly && !layout.shares_locals()).then(|| Memo::new(reads));
            self.words_in_memos += program.memo.as_ref().map_or(0, Memo::words);
        }
    }
}

/// The program's result, and how many instructions it took.
fn run(
    code: &[Instruction],
    Registers { values, tables, .. }: &mut Registers,
    (layout, discrete): (&Layout, &mut [i64]),
    effects: &mut Effects,
) -> Value<(i64, usize)> {
    use Instruction::*;
    let (r, system, mut at, mut length) = (&mut values[..], layout.system, 0, 0);
    let within = |value: i64, (low, high)| {
        (low..=high).contains(&value).then_some(value).ok_or(Break::OutOfRange)
    };
    loop {
        let instruction = &code[at];
        (at, length) = (at + 1, length + 1);
        match *instruction {
            Move { to, from } => r[to as usize] = r[from as usize],
            Load { to, slot } => r[to as usize] = discrete[slot as usize],
            Store { slot, from } => discrete[slot as usize] = r[from as usize],
            LookUp { to, table, index } => {
                r[to as usize] = tables[table as usize].get(r[index as usize])?
            }
            LoadElement { to, table, index } => {
                r[to as usize] = discrete[tables[table as usize].get(r[index as usize])? as usize]
            }
            MoveFromLocal { to, from } => r[to as usize] = r[r[from as usize] as usize],
            StoreElement { to, from } => {
                let slot = r[to as usize] as usize;
                let variable = &system.variables[VariableId::new(slot - system.automata.len())];
                discrete[slot] = within(r[from as usize], variable.domain.bounds())?;
            }
            MoveToLocal { to, from } => {
                let register = r[to as usize] as usize;
                let local = &system.locals[LocalId::new(register)];
                r[register] = within(r[from as usize], (local.low, local.high))?;
            }
            Add { to, a, b } => {
                r[to as usize] = r[a as usize].checked_add(r[b as usize]).ok_or(Break::Undefined)?
            }
            Subtract { to, a, b } => {
                r[to as usize] = r[a as usize].checked_sub(r[b as usize]).ok_or(Break::Undefined)?
            }
            Apply { operator, to, a, b } => {
                r[to as usize] =
                    operator.apply(r[a as usize], r[b as usize]).ok_or(Break::Undefined)?
            }
            Check { value, low, high } => {
                _ = within(r[value as usize], (r[low as usize], r[high as usize]))?
            }
            SetClock { is_in_ticks, clock, source, offset } => {
                let [clock, source] = [clock, source].map(|it| Clock(r[it as usize] as u32));
                let unit = if is_in_ticks { 1 } else { layout.ticks_in_unit };
                let offset = limit(unit.saturating_mul(r[offset as usize].into()));
                let offset = offset.map_err(|halt| effects.give_up(halt))?;
                effects.set_clock(Assignment { clock, source, offset })?;
            }
            Jump(to) => at = to as usize,
            Branch { test, a, b, to } => {
                if test.passes(r[a as usize].cmp(&r[b as usize])) {
                    at = to as usize;
                }
            }
            Repeat(to) if effects.goes_on(1) => at = to as usize,
            Repeat(_) => return Err(Break::Undefined),
            Fail(cause) => return Err(cause),
            Exit(result) => return Ok((r[result as usize], length)),
        }
    }
}
