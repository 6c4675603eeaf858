//! Whether a swap maps a system onto itself.
//!
//! Each part is written down twice, as it is and as the swap makes it, in a form that ignores names
//! and the order of edges. Identifiers may only be assigned, compared for equality, and used as an
//! index, for those are the uses that a swap of two values cannot disturb.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::guess::as_variable;
use super::{Item, Swap};
use crate::base::{Direction, Id, Interval, Time};
use crate::model::{
    Accesses, Amount, Arithmetic, Automaton, AutomatonId, Comparison, Edge, Element, FormulaId,
    FormulaKind, Part, System, Target, TermId, TermKind, VariableId,
};
use crate::network::Network;

/// Two parts have the same number only if they have the same form.
type FormId = i64;

/// Terms share operands, so a sum could have a vast number.
const MOST_ADDENDS: usize = 100_000;

pub(super) fn is_automorphism(
    network: &Network,
    swap: &Swap,
    pair: (AutomatonId, AutomatonId),
    observed: &[FormulaId],
) -> bool {
    let mut forms = Forms::new(network, swap);
    observed.iter().all(|&formula| forms.maps(|it, _| it.formula(formula)))
        && forms.maps_system(pair)
}

/// The positions of the pairs of `formulas` of which the swap makes the one into the other. None
/// unless it maps the system, and the set of the `assumed` formulas, onto themselves.
pub(super) fn list_images(
    network: &Network,
    swap: &Swap,
    pair: (AutomatonId, AutomatonId),
    (assumed, formulas): (&[FormulaId], &[FormulaId]),
) -> Option<Vec<(usize, usize)>> {
    let mut forms = Forms::new(network, swap);
    (forms.maps(|it, _| it.junction(true, assumed)) && forms.maps_system(pair)).then_some(())?;
    let [swapped, plain] = [true, false].map(|is_swapping| {
        forms.is_swapping = is_swapping;
        let written =
            formulas.iter().enumerate().filter_map(|(at, &it)| Some((forms.formula(it)?, at)));
        written.collect::<Vec<_>>()
    });
    let plain = FxHashMap::from_iter(plain);
    Some(swapped.into_iter().filter_map(|(form, at)| Some((at, *plain.get(&form)?))).collect())
}

struct Forms<'a> {
    network: &'a Network<'a>,
    swap: &'a Swap,
    images: BTreeMap<Item, Item>,
    is_swapping: bool,
    numbers: FxHashMap<(&'static str, Vec<i64>), FormId>,
    known: FxHashMap<(Part, bool), Option<FormId>>,
}

impl<'a> Forms<'a> {
    fn new(network: &'a Network, swap: &'a Swap) -> Forms<'a> {
        Forms {
            network,
            swap,
            images: swap.pairs.iter().flat_map(|(&a, &b)| [(a, b), (b, a)]).collect(),
            is_swapping: false,
            numbers: FxHashMap::default(),
            known: FxHashMap::default(),
        }
    }

    fn maps_system(&mut self, (first, second): (AutomatonId, AutomatonId)) -> bool {
        let system = self.network.system;
        let mut others = system.automata.ids().filter(|&it| it != first && it != second);
        self.maps(|it, swapped| {
            it.automaton(&system.automata[if swapped { first } else { second }])
        }) && others.all(|id| self.maps(|it, _| it.automaton(&system.automata[id])))
            && self.maps(|it, _| Some(it.vectors()))
            && self.keeps_declarations()
            && [first, second].iter().all(|&id| receives_in_any_order(system, id))
            && reads_invariants_in_any_order(self.network, first..=second)
    }

    /// Whether what `write` gives under the swap is what it gives without.
    fn maps(&mut self, write: impl Fn(&mut Self, bool) -> Option<FormId>) -> bool {
        let [swapped, plain] = [true, false].map(|is_swapping| {
            self.is_swapping = is_swapping;
            write(self, is_swapping)
        });
        swapped.is_some() && swapped == plain
    }

    fn form(&mut self, kind: &'static str, fields: impl IntoIterator<Item = i64>) -> FormId {
        let fresh = self.numbers.len() as FormId;
        *self.numbers.entry((kind, fields.into_iter().collect())).or_insert(fresh)
    }

    fn set(&mut self, kind: &'static str, mut members: Vec<FormId>) -> FormId {
        members.sort_unstable();
        self.form(kind, members)
    }

    fn time(&mut self, time: Time) -> FormId {
        let halves = |it: i128| [(it >> 64) as i64, it as i64];
        self.form("time", [halves(time.numerator()), halves(time.denominator())].concat())
    }

    fn window(&mut self, direction: Direction, within: Interval) -> Vec<i64> {
        let (low, high) = (self.time(within.low), within.high.map_or(-1, |it| self.time(it)));
        vec![direction as i64, low, within.low_closed.into(), high, within.high_closed.into()]
    }

    fn item(&self, item: Item) -> i64 {
        match self.images.get(&item).filter(|_| self.is_swapping).copied().unwrap_or(item) {
            Item::Automaton(id) => id.index() as i64,
            Item::Clock(id) => id.index() as i64,
            Item::Variable(id) => id.index() as i64,
            Item::Channel(id) => id.index() as i64,
            Item::Local(id) => id.index() as i64,
            Item::Value(value) => value,
        }
    }

    /// Whether a range has both of the swapped values, or neither.
    fn is_closed(&self, (low, high): (i64, i64)) -> bool {
        let has = |item: &Item| matches!(item, Item::Value(value) if (low..=high).contains(value));
        self.swap.pairs.iter().all(|(a, b)| has(a) == has(b))
    }

    fn keeps_declarations(&mut self) -> bool {
        let system = self.network.system;
        self.is_swapping = true;
        let keeps_start = |&id: &VariableId| {
            let (variable, image) =
                (&system.variables[id], VariableId::new(self.item(Item::Variable(id)) as usize));
            let is_identifier = self.swap.identifiers.contains(&id);
            let initial = variable
                .initial
                .map(|it| if is_identifier { self.item(Item::Value(it)) } else { it });
            (initial, variable.domain.bounds())
                == (system.variables[image].initial, system.variables[image].domain.bounds())
                && is_identifier == self.swap.identifiers.contains(&image)
                && (!is_identifier
                    || self.is_closed(variable.domain.bounds())
                        && self.is_closed(self.network.analysis.ranges[id]))
                && (!is_identifier
                    || variable.initial.is_some()
                    || self.network.followed_range(id) == Some(variable.domain.bounds()))
                && self.network.followed_range(id) == self.network.followed_range(image)
        };
        self.swap.identifiers.iter().all(keeps_start)
            && self.images.iter().all(|pair| match pair {
                (Item::Variable(id), _) => keeps_start(id),
                (&Item::Channel(a), &Item::Channel(b)) => {
                    let [a, b] = [a, b]
                        .map(|it| &system.channels[it])
                        .map(|it| (it.broadcast, it.urgent, it.priority));
                    a == b
                }
                (&Item::Local(a), &Item::Local(b)) => {
                    let [a, b] = [a, b].map(|it| &system.locals[it]).map(|it| (it.low, it.high));
                    a == b
                }
                _ => true,
            })
    }

    fn vectors(&mut self) -> FormId {
        let all = self.network.system.vectors.iter().map(|vector| {
            let members = vector.members.iter();
            let fields = members.flat_map(|it| {
                [
                    self.item(Item::Automaton(it.automaton)),
                    self.item(Item::Channel(it.channel)),
                    it.weak.into(),
                ]
            });
            let fields: Vec<_> = fields.collect();
            self.form("vector", fields)
        });
        let all = all.collect();
        self.set("vectors", all)
    }

    fn automaton(&mut self, automaton: &Automaton) -> Option<FormId> {
        let mut fields = vec![
            automaton.priority.into(),
            self.set("initial", automaton.initial.iter().map(|it| it.index() as i64).collect()),
        ];
        for location in automaton.locations.values() {
            let mut own = vec![
                location.live.into(),
                location.urgency as i64,
                self.junction(true, &location.invariants)?,
            ];
            for stopwatch in &location.stopwatches {
                own.extend([
                    self.element(Item::Clock, &stopwatch.clock)?,
                    self.formula(stopwatch.stopped)?,
                ]);
            }
            fields.push(self.form("location", own));
        }
        let edges = automaton.edges.values().map(|edge| self.edge(edge)).collect::<Option<_>>()?;
        fields.push(self.set("edges", edges));
        Some(self.form("automaton", fields))
    }

    fn edge(&mut self, edge: &Edge) -> Option<FormId> {
        let guard = self.junction(true, edge.guard.as_slice())?;
        let mut fields =
            vec![edge.from.index() as i64, edge.to.index() as i64, edge.urgent.into(), guard];
        if let Some(message) = &edge.message {
            let channel = self.element(Item::Channel, &message.channel)?;
            fields.push(self.form("message", [message.role as i64, channel]));
        }
        let resets = edge.resets.iter().map(|reset| {
            let value = reset.value.map_or(Some(-1), |it| self.amount(it))?;
            Some(self.form("reset", [self.item(Item::Clock(reset.clock)), value]))
        });
        let resets = resets.collect::<Option<_>>()?;
        fields.push(self.set("resets", resets));
        for update in &edge.updates {
            fields.push(self.assignment(&update.target, update.value)?);
        }
        for &effect in &edge.effects {
            fields.push(self.statement(effect)?);
        }
        Some(self.form("edge", fields))
    }

    fn holds_identifiers(&self, element: &Element<VariableId>) -> Option<bool> {
        let count =
            element.candidates().iter().filter(|it| self.swap.identifiers.contains(it)).count();
        (count == 0 || count == element.candidates().len()).then_some(count > 0)
    }

    fn is_identifier(&self, term: TermId) -> bool {
        as_variable(self.network.system, term)
            .is_some_and(|it| self.holds_identifiers(it) != Some(false))
    }

    fn assignment(&mut self, target: &Element<VariableId>, value: TermId) -> Option<FormId> {
        let value = if self.holds_identifiers(target)? {
            self.identifier(value)?
        } else {
            self.term(value)?
        };
        let target = self.element(Item::Variable, target)?;
        Some(self.form("assign", [target, value]))
    }

    fn element<I: Copy>(&mut self, item: fn(I) -> Item, element: &Element<I>) -> Option<FormId> {
        let Element::Picked { elements, first, index } = element else {
            return Some(self.form("fixed", [self.item(item(element.candidates()[0]))]));
        };
        let is_named = self.is_identifier(*index);
        if is_named && !self.is_closed((*first, first + elements.len() as i64 - 1)) {
            return None;
        }
        let index = if is_named { self.identifier(*index)? } else { self.term(*index)? };
        let picked = |at: i64| if is_named { self.item(Item::Value(at)) } else { at };
        let all: Vec<_> = (*first..)
            .take(elements.len())
            .map(|at| self.item(item(elements[(picked(at) - first) as usize])))
            .collect();
        Some(self.form("picked", [*first, index].into_iter().chain(all)))
    }

    /// A term whose value names an automaton.
    fn identifier(&mut self, term: TermId) -> Option<FormId> {
        match self.network.system.terms[term].kind {
            TermKind::Constant(value) => Some(self.form("name", [self.item(Item::Value(value))])),
            TermKind::Variable(ref element) if self.holds_identifiers(element)? => {
                self.element(Item::Variable, element)
            }
            TermKind::Written(_, inner) => self.identifier(inner),
            TermKind::InRange { term, low, high } if self.is_closed((low, high)) => {
                self.identifier(term).map(|it| self.form("in range", [it, low, high]))
            }
            _ => None,
        }
    }

    /// A term whose value is not used.
    fn statement(&mut self, term: TermId) -> Option<FormId> {
        match &self.network.system.terms[term].kind {
            TermKind::Assign(Target::Variable(target), value) => self.assignment(target, *value),
            TermKind::Written(_, inner) | TermKind::Call(inner) if !self.may_return(*inner) => {
                self.statement(*inner)
            }
            TermKind::Sequence(all) => {
                let all: Vec<_> =
                    all.iter().map(|&it| self.statement(it)).collect::<Option<_>>()?;
                Some(self.form("statements", all))
            }
            &TermKind::Choice(test, a, b) => {
                let fields = [self.formula(test)?, self.statement(a)?, self.statement(b)?];
                Some(self.form("if", fields))
            }
            _ => self.term(term),
        }
    }

    fn may_return(&self, term: TermId) -> bool {
        self.has_below([Part::Term(term)], |kind| matches!(kind, TermKind::Return(_)))
    }

    fn has_below(
        &self,
        roots: impl IntoIterator<Item = Part>,
        test: fn(&TermKind) -> bool,
    ) -> bool {
        let system = self.network.system;
        system
            .parts_below(roots)
            .into_iter()
            .any(|part| matches!(part, Part::Term(it) if test(&system.terms[it].kind)))
    }

    fn amount(&mut self, amount: Amount) -> Option<FormId> {
        let fields = [self.term(amount.term)?, self.time(amount.unit)];
        Some(self.form("amount", fields))
    }

    fn term(&mut self, term: TermId) -> Option<FormId> {
        self.part(Part::Term(term))
    }

    fn formula(&mut self, formula: FormulaId) -> Option<FormId> {
        self.part(Part::Formula(formula))
    }

    fn part(&mut self, part: Part) -> Option<FormId> {
        if let Some(&known) = self.known.get(&(part, self.is_swapping)) {
            return known;
        }
        let form = match part {
            Part::Term(term) => self.write_term(term),
            Part::Formula(formula) => self.write_formula(formula),
        };
        self.known.insert((part, self.is_swapping), form);
        form
    }

    /// The form of an operator that treats all values of its operands as numbers.
    fn plain(&mut self, kind: &'static str, part: Part, mut fields: Vec<i64>) -> Option<FormId> {
        for operand in self.network.system.parts(part) {
            fields.push(self.part(operand)?);
        }
        Some(self.form(kind, fields))
    }

    fn write_term(&mut self, term: TermId) -> Option<FormId> {
        use {self::Arithmetic::Add as Sum, TermKind::*};
        let part = Part::Term(term);
        let (kind, fields) = match &self.network.system.terms[term].kind {
            Written(_, inner) => return self.term(*inner),
            Variable(it) | Assign(Target::Variable(it), _) if self.holds_identifiers(it)? => {
                return None;
            }
            Variable(it) => {
                return self.element(Item::Variable, it).map(|it| self.form("variable", [it]));
            }
            Assign(Target::Variable(target), value) => return self.assignment(target, *value),
            Local(it) => ("local", vec![self.element(Item::Local, it)?]),
            Assign(Target::Local(it), _) => ("assign local", vec![self.element(Item::Local, it)?]),
            Assign(Target::Clock(it), value) => {
                let unit = self.network.system.assigned_time(*value).unit;
                ("assign clock", vec![self.element(Item::Clock, it)?, self.time(unit)])
            }
            CopyClock { target, source, .. } => (
                "copy",
                vec![self.element(Item::Clock, target)?, self.element(Item::Clock, source)?],
            ),
            Constant(value) => ("constant", vec![*value]),
            Arithmetic(Sum, ..) if !self.network.analysis.partial_terms[term] => {
                return self.sum(term);
            }
            Arithmetic(operator, ..) => ("arithmetic", vec![*operator as i64]),
            Machine(operator, ..) => ("machine", vec![*operator as i64]),
            Table { values, first, .. } => ("table", [&[*first], &values[..]].concat()),
            InRange { low, high, .. } => ("in range", vec![*low, *high]),
            Condition(_) => ("condition", Vec::new()),
            Choice(..) => ("choice", Vec::new()),
            Sequence(_) => ("sequence", Vec::new()),
            While(..) => ("while", Vec::new()),
            Call(_) => ("call", Vec::new()),
            Return(_) => ("return", Vec::new()),
        };
        self.plain(kind, part, fields)
    }

    fn sum(&mut self, term: TermId) -> Option<FormId> {
        let (mut open, mut addends) = (vec![term], Vec::new());
        while let Some(next) = open.pop().filter(|_| addends.len() < MOST_ADDENDS) {
            match self.network.system.terms[next].kind {
                TermKind::Arithmetic(Arithmetic::Add, a, b) => open.extend([a, b]),
                // Nothing in it can be out of range.
                TermKind::Written(_, inner) | TermKind::InRange { term: inner, .. } => {
                    open.push(inner)
                }
                // What assigns must keep its turn.
                _ if self.may_assign([Part::Term(next)]) => {
                    return self.plain("in order", Part::Term(term), Vec::new());
                }
                _ => addends.push(self.term(next)?),
            }
        }
        (addends.len() < MOST_ADDENDS).then(|| self.set("sum", addends))
    }

    fn may_assign(&self, parts: impl IntoIterator<Item = Part>) -> bool {
        self.has_below(parts, |kind| {
            matches!(kind, TermKind::Assign(..) | TermKind::CopyClock { .. })
        })
    }

    fn write_formula(&mut self, formula: FormulaId) -> Option<FormId> {
        use FormulaKind::*;
        let (kind, fields) = match &self.network.system.formulas[formula].kind {
            Labelled(_, inner) => return self.formula(*inner),
            And(all) => return self.junction(true, all),
            Or(all) => return self.junction(false, all),
            &Compare(comparison, a, b) if self.is_identifier(a) || self.is_identifier(b) => {
                let is_equality = matches!(comparison, Comparison::Equal | Comparison::Unequal);
                let fields = [comparison as i64, self.identifier(a)?, self.identifier(b)?];
                return is_equality.then(|| self.form("same", fields));
            }
            Compare(comparison, ..) => ("compare", vec![*comparison as i64]),
            Constant(truth) => ("truth", vec![(*truth).into()]),
            At(automaton, location) => {
                ("at", vec![self.item(Item::Automaton(*automaton)), location.index() as i64])
            }
            Clock(clock, comparison, bound) => (
                "clock",
                vec![self.item(Item::Clock(*clock)), *comparison as i64, self.time(*bound)],
            ),
            Timing(it) if it.minus.is_none() => (
                "timing",
                vec![
                    self.element(Item::Clock, &it.clock)?,
                    it.comparison as i64,
                    self.time(it.bound.unit),
                ],
            ),
            Sent(channel) => ("sent", vec![self.element(Item::Channel, channel)?]),
            Deadlock => ("deadlock", Vec::new()),
            Not(_) => ("not", Vec::new()),
            Implies(..) => ("implies", Vec::new()),
            Iff(..) => ("iff", Vec::new()),
            &Until(to, within, ..) => ("until", self.window(to, within)),
            &Release(to, within, ..) => ("release", self.window(to, within)),
            &Eventually(to, within, _) => ("eventually", self.window(to, within)),
            &Always(to, within, _) => ("always", self.window(to, within)),
            &Just(to, _) => ("just", vec![to as i64]),
            Becomes(..) => ("becomes", Vec::new()),
            Rises(_) => ("rises", Vec::new()),
            Falls(_) => ("falls", Vec::new()),
            Initially(_) => ("initially", Vec::new()),
            Timing(_) => return None,
        };
        self.plain(kind, Part::Formula(formula), fields)
    }

    /// The order of the operands matters only if one may assign, or may be undefined.
    fn junction(&mut self, is_conjunction: bool, operands: &[FormulaId]) -> Option<FormId> {
        if self.may_assign(operands.iter().copied().map(Part::Formula)) {
            let forms: Vec<_> =
                operands.iter().map(|&it| self.formula(it)).collect::<Option<_>>()?;
            return Some(
                self.form(if is_conjunction { "each in turn" } else { "any in turn" }, forms),
            );
        }
        let (system, mut open, mut flat) =
            (self.network.system, operands.iter().rev().copied().collect::<Vec<_>>(), Vec::new());
        let mut seen = BTreeSet::new();
        while let Some(next) = open.pop() {
            match &system.formulas[next].kind {
                _ if !seen.insert(next) => {}
                FormulaKind::Labelled(_, inner) => open.push(*inner),
                FormulaKind::And(all) if is_conjunction => open.extend(all.iter().rev()),
                FormulaKind::Or(all) if !is_conjunction => open.extend(all.iter().rev()),
                FormulaKind::Constant(truth) if *truth == is_conjunction => {}
                _ => flat.push(next),
            }
        }
        let forms: Vec<FormId> = flat.iter().map(|&it| self.formula(it)).collect::<Option<_>>()?;
        let kind = if is_conjunction { "and" } else { "or" };
        Some(match flat.iter().any(|&it| self.network.analysis.partial[it]) {
            true => self.form(if is_conjunction { "and then" } else { "or else" }, forms),
            false => self.set(kind, forms),
        })
    }
}

/// A broadcast's receivers run their updates in the order of the automata, which a swap changes.
fn receives_in_any_order(system: &System, id: AutomatonId) -> bool {
    let footprint = |automaton: &Automaton| {
        let mut all = Accesses::default();
        automaton
            .edges
            .values()
            .filter(|it| system.hears_broadcast(it))
            .for_each(|edge| all.add_effects(system, edge));
        all
    };
    let own = footprint(&system.automata[id]);
    own.is_empty()
        || system
            .automata
            .iter()
            .filter(|it| it.0 != id)
            .all(|(_, other)| own.commutes_with(&footprint(other)))
}

/// Invariants are read in the order of the automata, and one that is false hides a later one that
/// would abort the run. A swap changes that order among the automata from its first to its second.
fn reads_invariants_in_any_order(network: &Network, between: RangeInclusive<AutomatonId>) -> bool {
    let automata = network.system.automata.iter().filter(|(id, _)| between.contains(id));
    let mut invariants =
        automata.flat_map(|it| it.1.locations.values()).flat_map(|it| &it.invariants);
    !network.system.dialect.aborts() || invariants.all(|&it| !network.analysis.partial[it])
}
