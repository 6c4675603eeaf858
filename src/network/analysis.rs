//! What can be said of terms and formulas without evaluating them.

use crate::base::Arena;
use crate::model::{
    Arithmetic, Edge, Element, FormulaId, FormulaKind, Machine, Part, System, Target, TermId,
    TermKind, VariableId,
};

/// Each round can only narrow the ranges, and chains of assignments are short.
const ROUNDS_OF_NARROWING: usize = 3;
/// Terms share operands, so only so many levels of one are looked into for its range.
const DEPTH_OF_RANGES: u32 = 6;

/// A formula is one program if it has at most this many parts, counting those that it shares each time.
const LARGEST_PROGRAM: u32 = 5_000;

pub(crate) struct Analysis {
    /// The values that each variable can take. They may be fewer than it is declared with.
    pub ranges: Arena<VariableId, (i64, i64)>,
    /// Whether a formula's truth depends on more than the discrete state.
    pub timed: Arena<FormulaId, bool>,
    /// Whether a formula may be undefined.
    pub partial: Arena<FormulaId, bool>,
    /// The same of a term.
    pub partial_terms: Arena<TermId, bool>,
    /// The size of each formula as a tree, or the most for one that is no formula over locations and values.
    pub sizes: Arena<FormulaId, u32>,
}

type Seen = (Arena<FormulaId, bool>, Arena<TermId, bool>);

impl Analysis {
    pub fn new(system: &System) -> Analysis {
        let mut analysis = Analysis {
            ranges: system.variables.map(|_, variable| variable.domain.bounds()),
            timed: Arena::default(),
            sizes: Arena::default(),
            partial: system.formulas.map(|_, _| false),
            partial_terms: system.terms.map(|_, _| false),
        };
        for formula in system.formulas.values() {
            let timed = match &formula.kind {
                FormulaKind::Clock(..) | FormulaKind::Deadlock => true,
                FormulaKind::Timing(timing) => timing.minus.is_none(),
                other => other.operands().into_iter().any(|it| analysis.timed[it]),
            };
            analysis.timed.push(timed);
            analysis.sizes.push(analysis.measure(&formula.kind));
        }
        (0..ROUNDS_OF_NARROWING).for_each(|_| analysis.narrow_ranges(system));
        let mut seen = (analysis.partial.clone(), analysis.partial_terms.clone());
        for part in
            system.formulas.ids().map(Part::Formula).chain(system.terms.ids().map(Part::Term))
        {
            analysis.find_partial(system, part, &mut seen);
        }
        analysis
    }

    fn measure(&self, formula: &FormulaKind) -> u32 {
        use FormulaKind::*;
        match formula {
            Constant(_) | Compare(..) | At(..) => 1,
            Not(_) | And(_) | Or(_) | Implies(..) | Iff(..) | Labelled(..) => formula
                .operands()
                .into_iter()
                .fold(1, |size: u32, it| size.saturating_add(self.sizes[it])),
            _ => u32::MAX,
        }
    }

    #[inline]
    pub(super) fn is_compilable(&self, formula: FormulaId) -> bool {
        self.sizes[formula] <= LARGEST_PROGRAM
    }

    /// The least and greatest value of a term, or wider.
    pub fn range(&self, system: &System, term: TermId) -> (i64, i64) {
        self.range_within(system, term, DEPTH_OF_RANGES)
    }

    fn range_within(&self, system: &System, term: TermId, depth: u32) -> (i64, i64) {
        let declared = system.terms[term].bounds;
        let of = |term| self.range_within(system, term, depth - 1);
        let (low, high) = match system.terms[term].kind {
            _ if depth == 0 => declared,
            TermKind::Variable(ref element) => element
                .candidates()
                .iter()
                .map(|&it| self.ranges[it])
                .reduce(hull)
                .unwrap_or(declared),
            TermKind::Written(_, inner) | TermKind::InRange { term: inner, .. } => of(inner),
            TermKind::Choice(_, a, b) => hull(of(a), of(b)),
            TermKind::Arithmetic(operator, a, b) => {
                combine(operator, of(a), of(b)).unwrap_or(declared)
            }
            _ => declared,
        };
        let (low, high) = (low.max(declared.0), high.min(declared.1));
        // A term with no value at all may be given any range.
        (low.min(high), high)
    }

    fn narrow_ranges(&mut self, system: &System) {
        let mut taken =
            system.variables.map(|id, it| it.initial.map_or(self.ranges[id], |v| (v, v)));
        let edges = system.automata.values().flat_map(|it| it.edges.values());
        let updates = edges.flat_map(|edge| &edge.updates).map(|it| (&it.target, it.value));
        let effects = system.terms.values().filter_map(|term| match &term.kind {
            TermKind::Assign(Target::Variable(target), value) => Some((target, *value)),
            _ => None,
        });
        for (target, value) in updates.chain(effects) {
            let range = self.range(system, value);
            for &variable in target.candidates() {
                let ((low, high), (least, most)) =
                    (hull(taken[variable], range), self.ranges[variable]);
                taken[variable] = (low.max(least), high.min(most));
            }
        }
        self.ranges = taken;
    }

    fn find_partial(&mut self, system: &System, part: Part, seen: &mut Seen) -> bool {
        let is_new = match part {
            Part::Formula(id) => !std::mem::replace(&mut seen.0[id], true),
            Part::Term(id) => !std::mem::replace(&mut seen.1[id], true),
        };
        let found = is_new
            && (self.may_fail(system, part)
                || system.parts(part).into_iter().any(|it| self.find_partial(system, it, seen)));
        let known = match part {
            Part::Formula(id) => &mut self.partial[id],
            Part::Term(id) => &mut self.partial_terms[id],
        };
        *known |= found;
        *known
    }

    /// Whether any of an edge's terms may be undefined, or out of range for what it is assigned to.
    pub fn may_fail_on(&self, system: &System, edge: &Edge) -> bool {
        let is_partial = |part| match part {
            Part::Formula(formula) => self.partial[formula],
            Part::Term(term) => self.partial_terms[term],
        };
        edge.parts().any(is_partial)
            || edge.message.iter().any(|it| self.may_miss(system, &it.channel))
            || edge.updates.iter().any(|it| self.may_overflow(system, &it.target, it.value))
            || edge
                .resets
                .iter()
                .filter_map(|it| it.value)
                .any(|it| self.may_leave(system, it.term, (0, i64::MAX)))
    }

    pub(super) fn may_overflow(
        &self,
        system: &System,
        target: &Element<VariableId>,
        value: TermId,
    ) -> bool {
        let bounds = |&it: &VariableId| system.variables[it].domain.bounds();
        self.may_miss(system, target)
            || target.candidates().iter().any(|it| self.may_leave(system, value, bounds(it)))
    }

    /// Whether an index may miss its array.
    fn may_miss<I>(&self, system: &System, element: &Element<I>) -> bool {
        let Element::Picked { elements, first, index } = element else { return false };
        self.may_leave(system, *index, (*first, first + elements.len() as i64 - 1))
    }

    fn may_leave(&self, system: &System, term: TermId, (low, high): (i64, i64)) -> bool {
        let (least, most) = self.range(system, term);
        least < low || most > high
    }

    /// Whether it may be undefined although its operands are not.
    pub(super) fn may_fail(&self, system: &System, part: Part) -> bool {
        let term = match part {
            Part::Term(term) => term,
            Part::Formula(formula) => {
                let FormulaKind::Timing(timing) = &system.formulas[formula].kind else {
                    return false;
                };
                return timing
                    .minus
                    .iter()
                    .chain([&timing.clock])
                    .any(|it| self.may_miss(system, it));
            }
        };
        match &system.terms[term].kind {
            TermKind::Variable(element) => self.may_miss(system, element),
            TermKind::Local(element) => self.may_miss(system, element),
            TermKind::Table { values, first, index, .. } => {
                self.may_leave(system, *index, (*first, first + values.len() as i64 - 1))
            }
            TermKind::InRange { term, low, high } => self.may_leave(system, *term, (*low, *high)),
            TermKind::Arithmetic(Arithmetic::Remainder, _, by) => {
                self.may_leave(system, *by, (1, i64::MAX))
            }
            // A result beyond 32 bits is undefined, and a TChecker model may have wider variables.
            TermKind::Machine(Machine::Quotient | Machine::Modulo, dividend, by) => {
                self.may_leave(system, *by, (1, i64::MAX))
                    || self.may_leave(system, *dividend, (i32::MIN.into(), i32::MAX.into()))
            }
            TermKind::Assign(Target::Variable(target), value) => {
                self.may_overflow(system, target, *value)
            }
            TermKind::Assign(Target::Clock(target), value) => {
                self.may_miss(system, target) || self.may_leave(system, *value, (0, i64::MAX))
            }
            TermKind::Assign(Target::Local(target), value) => {
                let locals = target.candidates().iter().map(|&it| &system.locals[it]);
                self.may_miss(system, target)
                    || locals
                        .into_iter()
                        .any(|it| self.may_leave(system, *value, (it.low, it.high)))
            }
            TermKind::Arithmetic(Arithmetic::Divide, ..)
            | TermKind::Machine(..)
            | TermKind::While(..)
            | TermKind::CopyClock { .. } => true,
            _ => false,
        }
    }
}

fn hull(a: (i64, i64), b: (i64, i64)) -> (i64, i64) {
    (a.0.min(b.0), a.1.max(b.1))
}

fn combine(operator: Arithmetic, a: (i64, i64), b: (i64, i64)) -> Option<(i64, i64)> {
    let apply = match operator {
        Arithmetic::Add => i64::checked_add,
        Arithmetic::Subtract => i64::checked_sub,
        Arithmetic::Multiply => i64::checked_mul,
        Arithmetic::Divide | Arithmetic::Remainder => return None,
    };
    let corners = [apply(a.0, b.0)?, apply(a.0, b.1)?, apply(a.1, b.0)?, apply(a.1, b.1)?];
    corners.into_iter().map(|corner| (corner, corner)).reduce(hull)
}
