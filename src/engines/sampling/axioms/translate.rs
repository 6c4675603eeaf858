//! The model's terms and formulas as dense formulas over bits.
//!
//! Guarantee: each result holds at exactly the instants at which its source does.

use rustc_hash::FxHashMap;

use super::number::{Partial, SymbolicInt};
use super::{Bit, BitLayout, Mtl, MtlGraph, MtlOp};
use crate::base::{Arena, Direction, Interval, Steps, Time};
use crate::model::{
    ChannelId, ClockId, Comparison, Element, FormulaId, FormulaKind, System, TermId, TermKind,
    VariableId,
};

/// What a formula is read against.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ReadAt {
    /// The instant itself. A comparison with an undefined side is false.
    Now,
    /// The same, just before the instant.
    Leaving,
    /// Just before the instant, but for earlier updates. Undefined terms spread.
    Edge,
}

/// Something that edges read and write.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Accessed {
    Variable(VariableId),
    Clock(ClockId),
}

/// Variables that updates of this instant have given new values.
pub(super) type NewValues = FxHashMap<VariableId, SymbolicInt>;

/// The bits that formulas are made of.
pub(super) struct Vocabulary<'a> {
    pub system: &'a System,
    pub layout: BitLayout,
    /// The event that sets each clock to 0.
    pub resets: Arena<ClockId, Bit>,
    /// The firing of each edge that may send on a channel, with when it picks that channel.
    pub sends: Arena<ChannelId, Vec<(Mtl, Mtl)>>,
}

impl Vocabulary<'_> {
    pub fn steps(&self, time: Time) -> Steps {
        time.in_units_of(self.system.step) as Steps
    }

    /// A clock is below a bound if it was reset that recently.
    pub fn clock(
        &self,
        graph: &mut MtlGraph,
        reading: ReadAt,
        (clock, comparison, bound): (ClockId, Comparison, Steps),
    ) -> Mtl {
        let reset = graph.op(MtlOp::Event(self.resets[clock]));
        let [below, at_most] = [false, true].map(|closed| match (bound, closed) {
            (0, false) => Mtl::FALSE,
            _ => {
                let recent = Interval::between(0, reading == ReadAt::Now, bound, closed);
                graph.eventually(Direction::Past, recent, reset)
            }
        });
        match comparison {
            Comparison::Less => below,
            Comparison::AtMost => at_most,
            Comparison::AtLeast => !below,
            Comparison::Greater => !at_most,
            Comparison::Equal => graph.and(at_most, !below),
            Comparison::Unequal => graph.or(below, !at_most),
        }
    }

    pub fn variable(&self, graph: &mut MtlGraph, reading: ReadAt, id: VariableId) -> SymbolicInt {
        let bits = self.layout.variables[id].iter().map(|&bit| graph.op(reading.of(bit)));
        SymbolicInt::stored(&self.system.variables[id].domain, bits.collect())
    }
}

impl ReadAt {
    fn of(self, bit: Bit) -> MtlOp {
        if self == ReadAt::Now { MtlOp::Now(bit) } else { MtlOp::Before(bit) }
    }
}

pub(super) struct MtlTranslator<'a> {
    pub graph: &'a mut MtlGraph,
    vocabulary: &'a Vocabulary<'a>,
    reading: ReadAt,
    /// Innermost first.
    stores: &'a [&'a NewValues],
    /// What has been read, and when.
    pub reads: Vec<(Accessed, Mtl)>,
    /// Whether an undefined side makes a comparison undefined, and not false.
    spreads: bool,
    formulas: FxHashMap<(FormulaId, bool), Partial<Mtl>>,
    terms: FxHashMap<TermId, Partial<SymbolicInt>>,
}

impl<'a> MtlTranslator<'a> {
    pub fn new(
        graph: &'a mut MtlGraph,
        vocabulary: &'a Vocabulary<'a>,
        reading: ReadAt,
        stores: &'a [&'a NewValues],
    ) -> Self {
        MtlTranslator {
            graph,
            vocabulary,
            reading,
            stores,
            reads: Vec::new(),
            spreads: reading == ReadAt::Edge,
            formulas: FxHashMap::default(),
            terms: FxHashMap::default(),
        }
    }

    /// When the formula is defined and true.
    pub fn holds(&mut self, id: FormulaId) -> Mtl {
        let Partial { value, defined } = self.formula(id);
        self.graph.and(value, defined)
    }

    pub fn formula(&mut self, id: FormulaId) -> Partial<Mtl> {
        let known = self.formulas.get(&(id, self.spreads)).copied();
        let result =
            known.unwrap_or_else(|| self.condition(&self.vocabulary.system.formulas[id].kind));
        self.formulas.insert((id, self.spreads), result);
        result
    }

    fn condition(&mut self, kind: &FormulaKind) -> Partial<Mtl> {
        let negate = |f: Partial<Mtl>| Partial { value: !f.value, ..f };
        match *kind {
            FormulaKind::Compare(comparison, a, b) => {
                let (a, b) = (self.term(a), self.term(b));
                let value = self.graph.compare(comparison, &a.value, &b.value);
                let defined = self.graph.and(a.defined, b.defined);
                match self.spreads {
                    true => Partial { value, defined },
                    false => Partial::total(self.graph.and(value, defined)),
                }
            }
            FormulaKind::Sent(ref channel) => Partial::total(self.sent(channel)),
            FormulaKind::Labelled(_, f) => self.formula(f),
            FormulaKind::Not(f) => negate(self.formula(f)),
            FormulaKind::And(ref all) => self.in_turn(all.iter().map(|&f| (f, true))),
            FormulaKind::Or(ref all) => negate(self.in_turn(all.iter().map(|&f| (f, false)))),
            FormulaKind::Implies(f, g) => negate(self.in_turn([(f, true), (g, false)])),
            FormulaKind::Iff(f, g) => {
                let (f, g) = (self.formula(f), self.formula(g));
                let defined = self.graph.and(f.defined, g.defined);
                Partial { value: !self.graph.differ(f.value, g.value), defined }
            }
            _ => Partial::total(self.total_formula(kind)),
        }
    }

    /// An index that picks no channel makes it false.
    fn sent(&mut self, channel: &Element<ChannelId>) -> Mtl {
        let mut ways = Vec::new();
        for (channel, meant) in self.pick(channel).value {
            let sends = self.vocabulary.sends[channel].iter();
            ways.extend(sends.map(|&(fires, picked)| self.graph.all([fires, picked, meant])));
        }
        self.graph.any(ways)
    }

    /// Whether each operand has the truth value beside it, stopping at the first that has not.
    fn in_turn(&mut self, operands: impl IntoIterator<Item = (FormulaId, bool)>) -> Partial<Mtl> {
        let (mut values, mut defined) = (Vec::new(), Vec::new());
        for (operand, truth) in operands {
            let f = self.formula(operand);
            if f.defined != Mtl::TRUE {
                let reached = self.graph.all(values.drain(..));
                defined.push(self.graph.implies(reached, f.defined));
                values.push(reached);
            }
            values.push(f.value.negated_if(!truth));
        }
        Partial { value: self.graph.all(values), defined: self.graph.all(defined) }
    }

    fn total_formula(&mut self, kind: &FormulaKind) -> Mtl {
        let operands: Vec<_> = kind.operands().into_iter().map(|f| self.holds(f)).collect();
        let (vocabulary, graph) = (self.vocabulary, &mut *self.graph);
        let steps = |within: Interval| within.map(|time| vocabulary.steps(time));
        match (kind, &operands[..]) {
            (&FormulaKind::Constant(value), _) => Mtl::constant(value),
            (&FormulaKind::At(automaton, location), _) => {
                graph.op(self.reading.of(vocabulary.layout.locations[automaton][location]))
            }
            (&FormulaKind::Clock(clock, comparison, bound), _) => {
                self.reads.push((Accessed::Clock(clock), Mtl::TRUE));
                vocabulary.clock(graph, self.reading, (clock, comparison, vocabulary.steps(bound)))
            }
            (&FormulaKind::Until(direction, within, ..), &[f, g]) => {
                let both = graph.and(f, g);
                graph.until(direction, steps(within), f, both)
            }
            (&FormulaKind::Release(direction, within, ..), &[f, g]) => {
                !graph.until(direction, steps(within), !f, !g)
            }
            (&FormulaKind::Eventually(direction, within, _), &[f]) => {
                graph.eventually(direction, steps(within), f)
            }
            (&FormulaKind::Always(direction, within, _), &[f]) => {
                !graph.eventually(direction, steps(within), !f)
            }
            (&FormulaKind::Just(side, _), &[f]) => just(graph, side, f),
            (FormulaKind::Becomes(..), &[f, g]) => becomes(graph, f, g),
            (FormulaKind::Rises(_), &[f]) => becomes(graph, !f, f),
            (FormulaKind::Falls(_), &[f]) => becomes(graph, f, !f),
            (FormulaKind::Initially(_), &[f]) => {
                let origin = graph.origin();
                graph.implies(origin, f)
            }
            _ => unreachable!("`condition` has the other operators that `limits` lets through"),
        }
    }

    pub fn term(&mut self, id: TermId) -> Partial<SymbolicInt> {
        if let Some(known) = self.terms.get(&id) {
            return known.clone();
        }
        let term = &self.vocabulary.system.terms[id];
        let result = match &term.kind {
            TermKind::Constant(value) => Partial::total(SymbolicInt::constant(*value)),
            TermKind::Variable(element) => {
                let Partial { value: picks, defined } = self.pick(element);
                self.reads.extend(picks.iter().map(|&(id, when)| (Accessed::Variable(id), when)));
                let options: Vec<_> = picks.iter().map(|&(id, f)| (f, self.value(id))).collect();
                Partial { value: self.graph.select(&options), defined }
            }
            TermKind::Arithmetic(operation, a, b) => {
                let (a, b) = (self.term(*a), self.term(*b));
                let result = self.graph.calculate(*operation, &a.value, &b.value, term.bounds);
                Partial {
                    defined: self.graph.all([a.defined, b.defined, result.defined]),
                    ..result
                }
            }
            TermKind::Condition(f) => {
                let Partial { value, defined } = self.formula(*f);
                Partial { value: SymbolicInt::flag(value), defined }
            }
            TermKind::Choice(test, a, b) => self.choice(*test, *a, *b),
            TermKind::Written(_, inner) => self.term(*inner),
            TermKind::Table { values, first, index, .. } => {
                let entry =
                    Element::Picked { elements: values.clone(), first: *first, index: *index };
                let Partial { value: picks, defined } = self.pick(&entry);
                let options =
                    picks.into_iter().map(|(value, when)| (when, SymbolicInt::constant(value)));
                Partial { value: self.graph.select(&options.collect::<Vec<_>>()), defined }
            }
            _ => unreachable!("`limits` lets no other term through"),
        };
        self.terms.insert(id, result.clone());
        result
    }

    /// The test is read like a guard, wherever the choice stands.
    fn choice(&mut self, test: FormulaId, a: TermId, b: TermId) -> Partial<SymbolicInt> {
        let outside = std::mem::replace(&mut self.spreads, true);
        let test = self.formula(test);
        self.spreads = outside;
        let (a, b) = (self.term(a), self.term(b));
        let first = self.graph.implies(test.value, a.defined);
        let second = self.graph.implies(!test.value, b.defined);
        Partial {
            value: self.graph.select(&[(test.value, a.value), (!test.value, b.value)]),
            defined: self.graph.all([test.defined, first, second]),
        }
    }

    pub fn value(&mut self, variable: VariableId) -> SymbolicInt {
        let updated = self.stores.iter().find_map(|store| store.get(&variable)).cloned();
        updated.unwrap_or_else(|| self.vocabulary.variable(self.graph, self.reading, variable))
    }

    /// The candidates of `element`, each with when it is the one meant.
    pub fn pick<I: Copy>(&mut self, element: &Element<I>) -> Partial<Vec<(I, Mtl)>> {
        let (elements, first, index) = match element {
            Element::Fixed(id) => return Partial::total(vec![(*id, Mtl::TRUE)]),
            Element::Picked { elements, first, index } => (elements, *first, self.term(*index)),
        };
        let picks = elements.iter().zip(first..).map(|(&id, at)| {
            let here = self.graph.is(&index.value, at);
            (id, self.graph.and(here, index.defined))
        });
        let value = picks.filter(|pick| pick.1 != Mtl::FALSE).collect();
        let inside = self.graph.lies_in(&index.value, (first, first + elements.len() as i64 - 1));
        Partial { value, defined: self.graph.and(inside, index.defined) }
    }
}

fn just(graph: &mut MtlGraph, side: Direction, f: Mtl) -> Mtl {
    let started = graph.started();
    let in_time = if side == Direction::Past { graph.and(f, started) } else { f };
    graph.limit(side, in_time)
}

fn becomes(graph: &mut MtlGraph, from: Mtl, to: Mtl) -> Mtl {
    let (before, after) = (just(graph, Direction::Past, from), just(graph, Direction::Future, to));
    let arrived = graph.or(to, after);
    graph.and(before, arrived)
}
