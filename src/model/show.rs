//! Formulas, terms and edges in the words of the language, with constants filled in.

use super::{
    Amount, Arithmetic, ChannelId, ClockId, Comparison, Domain, EdgeRef, Element, Extreme,
    FormulaId, FormulaKind, Label, Quantity, System, TermId, TermKind, Timing,
};
use crate::base::{Direction, Interval, Time};
use crate::source::abbreviate;

/// Operands are shared, so the full text may be exponentially long. It is cut off here.
const MOST_BYTES: usize = 600;

impl System {
    /// A formula on one line. Definitions keep their names, and quantifiers their source.
    pub fn show(&self, formula: FormulaId) -> String {
        self.show_within(formula, MOST_BYTES)
    }

    /// As [`System::show`], ending in `...` soon after `room` bytes.
    pub fn show_within(&self, formula: FormulaId, room: usize) -> String {
        Writer::run(self, room, |writer| writer.formula(formula, Precedence::Whole))
    }

    pub fn show_term(&self, term: TermId) -> String {
        self.show_term_within(term, MOST_BYTES)
    }

    pub fn show_term_within(&self, term: TermId, room: usize) -> String {
        Writer::run(self, room, |writer| writer.term(term, Precedence::Whole))
    }

    pub fn show_amount(&self, amount: Amount) -> String {
        Writer::run(self, MOST_BYTES, |writer| writer.amount(amount))
    }

    pub fn show_clock(&self, clock: &Element<ClockId>) -> String {
        Writer::run(self, MOST_BYTES, |writer| writer.element(clock, |id| &self.clocks[id].name))
    }

    pub fn show_quantity(&self, quantity: &Quantity) -> String {
        match quantity {
            Quantity::Number(amount) => self.show_amount(*amount),
            Quantity::Clock(clock) => self.show_clock(clock),
        }
    }

    pub fn show_channel(&self, channel: &Element<ChannelId>) -> String {
        Writer::run(self, MOST_BYTES, |writer| {
            writer.element(channel, |id| &self.channels[id].name)
        })
    }

    /// `P[1]: idle -> req`.
    pub fn show_edge(&self, edge: EdgeRef) -> String {
        let automaton = &self.automata[edge.automaton];
        let (from, to) = (self.edge(edge).from, self.edge(edge).to);
        let (from, to) = (&automaton.locations[from].name, &automaton.locations[to].name);
        format!("{}: {from} -> {to}", automaton.name)
    }
}

impl Comparison {
    pub fn symbol(self) -> &'static str {
        match self {
            Comparison::Less => "<",
            Comparison::AtMost => "<=",
            Comparison::Equal => "==",
            Comparison::Unequal => "!=",
            Comparison::AtLeast => ">=",
            Comparison::Greater => ">",
        }
    }
}

/// How tightly an operator binds, from loosest to tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precedence {
    Whole,
    Iff,
    Implies,
    Or,
    And,
    Until,
    Prefix,
    Comparison,
    Sum,
    Product,
    Atom,
}

/// The room has run out.
struct Full;

struct Writer<'a> {
    system: &'a System,
    text: String,
    room: usize,
    /// Left operands nest without adding text, so depth needs a limit of its own.
    depth: usize,
}

impl<'a> Writer<'a> {
    const MOST_DEPTH: usize = 100;

    fn run(
        system: &'a System,
        room: usize,
        write: impl FnOnce(&mut Self) -> Result<(), Full>,
    ) -> String {
        let mut writer = Writer { system, text: String::new(), room, depth: 0 };
        if write(&mut writer).is_err() {
            writer.text.push_str("...");
        }
        writer.text
    }

    fn put(&mut self, text: &str) -> Result<(), Full> {
        if self.text.len() > self.room {
            return Err(Full);
        }
        self.text.push_str(text);
        Ok(())
    }

    /// Writes something of level `own` where at least `needed` is required.
    fn nest(
        &mut self,
        own: Precedence,
        needed: Precedence,
        write: impl FnOnce(&mut Self) -> Result<(), Full>,
    ) -> Result<(), Full> {
        if self.depth == Self::MOST_DEPTH {
            return self.put("...");
        }
        let (open, close) = if own < needed { ("(", ")") } else { ("", "") };
        self.depth += 1;
        self.put(open)?;
        write(self)?;
        self.text.push_str(close);
        self.depth -= 1;
        Ok(())
    }

    fn formula(&mut self, id: FormulaId, needed: Precedence) -> Result<(), Full> {
        use FormulaKind::*;
        let system = self.system;
        let formula = &system.formulas[id];
        let is_case =
            |&f: &FormulaId| matches!(system.formulas[f].kind, Labelled(Label::Case { .. }, _));
        let timed = |direction, future: &str, past: &str, interval: &Interval| {
            let word = if direction == Direction::Future { future } else { past };
            let unbounded = interval.high.is_none() && interval.low == Time::ZERO;
            if unbounded && interval.low_closed {
                word.to_owned()
            } else {
                format!("{word}{interval}")
            }
        };
        match &formula.kind {
            Constant(truth) => self.put(&truth.to_string()),
            Compare(comparison, a, b) => self.comparison(*comparison, *a, *b, needed),
            At(automaton, location) => {
                let automaton = &system.automata[*automaton];
                self.put(&format!("{}.{}", automaton.name, automaton.locations[*location].name))
            }
            Clock(clock, comparison, bound) => {
                let text =
                    format!("{} {} {bound}", system.clocks[*clock].name, comparison.symbol());
                self.nest(Precedence::Prefix, needed, |writer| writer.put(&text))
            }
            Timing(timing) => self.nest(Precedence::Prefix, needed, |writer| writer.timing(timing)),
            Sent(channel) => self.element(channel, |id| &system.channels[id].name),
            Deadlock => self.put("deadlock"),
            Labelled(Label::Written(text), _) => {
                let is_word = text.chars().all(|it| !it.is_whitespace());
                let own = if is_word { Precedence::Atom } else { Precedence::Whole };
                self.nest(own, needed, |writer| writer.put(&abbreviate(text, writer.room)))
            }
            And(all) | Or(all) if all.first().is_some_and(is_case) => {
                let text = abbreviate(system.source.slice(formula.span), self.room);
                self.nest(Precedence::Whole, needed, |writer| writer.put(&text))
            }
            Not(f) => self.prefix("not", *f, Precedence::Atom, needed),
            And(all) => self.infix("and", all, (Precedence::And, Precedence::Until), needed),
            Or(all) => self.infix("or", all, (Precedence::Or, Precedence::And), needed),
            Implies(f, g) => {
                self.infix("implies", &[*f, *g], (Precedence::Implies, Precedence::Or), needed)
            }
            Iff(f, g) => {
                self.infix("iff", &[*f, *g], (Precedence::Iff, Precedence::Implies), needed)
            }
            Until(direction, interval, f, g) => {
                let word = timed(*direction, "until", "since", interval);
                self.infix(&word, &[*f, *g], (Precedence::Until, Precedence::Prefix), needed)
            }
            Release(direction, interval, f, g) => {
                let word = timed(*direction, "release", "trigger", interval);
                self.infix(&word, &[*f, *g], (Precedence::Until, Precedence::Prefix), needed)
            }
            Eventually(direction, interval, f) => {
                let word = timed(*direction, "eventually", "once", interval);
                self.prefix(&word, *f, Precedence::Prefix, needed)
            }
            Always(direction, interval, f) => {
                let word = timed(*direction, "always", "historically", interval);
                self.prefix(&word, *f, Precedence::Prefix, needed)
            }
            Just(Direction::Future, f) => self.prefix("just_after", *f, Precedence::Prefix, needed),
            Just(Direction::Past, f) => self.prefix("just_before", *f, Precedence::Prefix, needed),
            Initially(f) => self.prefix("initially", *f, Precedence::Prefix, needed),
            Becomes(f, g) => self.call("becomes(", &[*f, *g]),
            Rises(f) => self.call("rises(", &[*f]),
            Falls(f) => self.call("falls(", &[*f]),
            Labelled(Label::Definition(text), _) => self.put(text),
            Labelled(Label::Case { .. }, f) => self.formula(*f, needed),
        }
    }

    fn prefix(
        &mut self,
        word: &str,
        f: FormulaId,
        operand: Precedence,
        needed: Precedence,
    ) -> Result<(), Full> {
        self.nest(Precedence::Prefix, needed, |writer| {
            writer.put(&format!("{word} "))?;
            writer.formula(f, operand)
        })
    }

    fn infix(
        &mut self,
        word: &str,
        operands: &[FormulaId],
        (own, inner): (Precedence, Precedence),
        needed: Precedence,
    ) -> Result<(), Full> {
        self.nest(own, needed, |writer| writer.separated(&format!(" {word} "), operands, inner))
    }

    fn call(&mut self, opening: &str, operands: &[FormulaId]) -> Result<(), Full> {
        self.nest(Precedence::Atom, Precedence::Atom, |writer| {
            writer.put(opening)?;
            writer.separated(", ", operands, Precedence::Whole)?;
            writer.put(")")
        })
    }

    fn separated(
        &mut self,
        gap: &str,
        operands: &[FormulaId],
        level: Precedence,
    ) -> Result<(), Full> {
        for (position, &operand) in operands.iter().enumerate() {
            self.put(if position == 0 { "" } else { gap })?;
            self.formula(operand, level)?;
        }
        Ok(())
    }

    fn comparison(
        &mut self,
        comparison: Comparison,
        a: TermId,
        b: TermId,
        needed: Precedence,
    ) -> Result<(), Full> {
        let terms = &self.system.terms;
        let domain = match &terms[a].kind {
            TermKind::Variable(element) => {
                element.candidates().first().map(|&id| &self.system.variables[id].domain)
            }
            _ => None,
        };
        let value = match (domain, &terms[b].kind) {
            (Some(Domain::Boolean), TermKind::Constant(1)) if comparison == Comparison::Equal => {
                return self.term(a, needed);
            }
            (Some(Domain::Boolean), TermKind::Constant(value)) => Some((*value != 0).to_string()),
            (Some(Domain::Names(names)), TermKind::Constant(value)) => {
                names.get(*value as usize).cloned()
            }
            _ => None,
        };
        self.nest(Precedence::Prefix, needed, |writer| {
            writer.term(a, Precedence::Sum)?;
            writer.put(&format!(" {} ", comparison.symbol()))?;
            match value {
                Some(name) => writer.put(&name),
                None => writer.term(b, Precedence::Sum),
            }
        })
    }

    fn term(&mut self, id: TermId, needed: Precedence) -> Result<(), Full> {
        let system = self.system;
        match &system.terms[id].kind {
            TermKind::Constant(value) => self.put(&value.to_string()),
            TermKind::Variable(element) => self.element(element, |id| &system.variables[id].name),
            TermKind::Local(element) => self.element(element, |id| &system.locals[id].name),
            TermKind::Table { name, index, .. } => self.indexed(&format!("{name}["), *index, "]"),
            TermKind::Written(words, _) => self.put(&abbreviate(&words.text, self.room)),
            TermKind::InRange { term, .. } => self.term(*term, needed),
            // Their readers give these the file's own words.
            TermKind::Machine(..)
            | TermKind::Assign(..)
            | TermKind::CopyClock { .. }
            | TermKind::Sequence(_)
            | TermKind::While(..)
            | TermKind::Call(_)
            | TermKind::Return(_) => self.put("..."),
            &TermKind::Choice(test, a, b) => self.choice(test, a, b, needed),
            TermKind::Condition(formula) => self.formula(*formula, needed),
            TermKind::Arithmetic(operator, a, b) => {
                let (symbol, own, right) = match operator {
                    Arithmetic::Add => (" + ", Precedence::Sum, Precedence::Product),
                    Arithmetic::Subtract => (" - ", Precedence::Sum, Precedence::Product),
                    Arithmetic::Multiply => (" * ", Precedence::Product, Precedence::Atom),
                    Arithmetic::Divide => (" / ", Precedence::Product, Precedence::Atom),
                    Arithmetic::Remainder => (" % ", Precedence::Product, Precedence::Atom),
                };
                self.nest(own, needed, |writer| {
                    writer.term(*a, own)?;
                    writer.put(symbol)?;
                    writer.term(*b, right)
                })
            }
        }
    }

    fn choice(
        &mut self,
        test: FormulaId,
        a: TermId,
        b: TermId,
        needed: Precedence,
    ) -> Result<(), Full> {
        let Some(extreme) = self.system.find_extreme(test, a, b) else {
            return self.nest(Precedence::Whole, needed, |writer| {
                writer.put("if ")?;
                writer.formula(test, Precedence::Iff)?;
                writer.put(" then ")?;
                writer.term(a, Precedence::Iff)?;
                writer.put(" else ")?;
                writer.term(b, Precedence::Whole)
            });
        };
        self.nest(Precedence::Atom, needed, |writer| {
            writer.put(if extreme == Extreme::Infimum { "min(" } else { "max(" })?;
            writer.term(a, Precedence::Whole)?;
            writer.indexed(", ", b, ")")
        })
    }

    fn timing(&mut self, timing: &Timing) -> Result<(), Full> {
        let system = self.system;
        self.element(&timing.clock, |id| &system.clocks[id].name)?;
        if let Some(minus) = &timing.minus {
            self.put(" - ")?;
            self.element(minus, |id| &system.clocks[id].name)?;
        }
        self.put(&format!(" {} ", timing.comparison.symbol()))?;
        self.amount(timing.bound)
    }

    fn amount(&mut self, Amount { term, unit }: Amount) -> Result<(), Full> {
        match self.system.terms[term].kind {
            _ if unit == Time::new(1.into()) => self.term(term, Precedence::Sum),
            // A quotient was scaled up so that it is whole, and its unit takes that back.
            TermKind::Arithmetic(Arithmetic::Divide, top, bottom) => {
                let takes_back = |factor: TermId| matches!(self.system.terms[factor].kind, TermKind::Constant(it) if unit * it.into() == Time::new(1.into()));
                match self.system.terms[top].kind {
                    TermKind::Arithmetic(Arithmetic::Multiply, own, factor)
                        if takes_back(factor) =>
                    {
                        self.term(own, Precedence::Product)?
                    }
                    _ => self.scaled(top, unit)?,
                }
                self.put(" / ")?;
                self.term(bottom, Precedence::Atom)
            }
            _ => self.scaled(term, unit),
        }
    }

    fn scaled(&mut self, term: TermId, unit: Time) -> Result<(), Full> {
        if let TermKind::Constant(count) = self.system.terms[term].kind {
            return self.put(&(unit * count.into()).to_string());
        }
        self.term(term, Precedence::Product)?;
        self.put(&format!(" * {unit}"))
    }

    fn element<I: Copy>(
        &mut self,
        element: &Element<I>,
        name_of: impl Fn(I) -> &'a String,
    ) -> Result<(), Full> {
        let name_of = |id: Option<&I>| id.map_or("", |&id| name_of(id));
        let name = name_of(element.candidates().first());
        let Element::Picked { elements, index, .. } = element else { return self.put(name) };
        // Of the indices in `P[1].queue[1]`, the picked one is the first that differs between elements.
        let same = name.bytes().zip(name_of(elements.last()).bytes()).take_while(|(a, b)| a == b);
        let opening = name.as_bytes()[..same.count()].iter().rposition(|it| b"[(,".contains(it));
        let Some((before, rest)) = opening.map(|at| name.split_at(at + 1)) else {
            return self.indexed(&format!("{name}["), *index, "]");
        };
        self.indexed(
            before,
            *index,
            rest.trim_start_matches(|it: char| it == '-' || it.is_ascii_digit()),
        )
    }

    fn indexed(&mut self, before: &str, index: TermId, after: &str) -> Result<(), Full> {
        self.nest(Precedence::Atom, Precedence::Atom, |writer| {
            writer.put(before)?;
            writer.term(index, Precedence::Whole)?;
            writer.put(after)
        })
    }
}
