//! Which atoms the ranges of the variables allow to be undefined. No engine is asked about the others.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{
    Arithmetic, Comparison, Element, FormulaId, FormulaKind, Part, System, TermId, TermKind,
};

/// The least and the greatest value.
pub(super) type ValueRange = (i64, i64);

/// The index of an element that is picked from an array, with the range that it must lie in.
fn index_of<I>(element: &Element<I>) -> Option<(TermId, ValueRange)> {
    let Element::Picked { elements, first, index } = element else { return None };
    Some((*index, (*first, first + elements.len() as i64 - 1)))
}

/// If `formula` is an atom: its terms, each with the range in which the atom needs it.
pub(super) fn demands(system: &System, formula: FormulaId) -> Option<Vec<(TermId, ValueRange)>> {
    let defined = |term: TermId| (term, system.terms[term].bounds);
    if let Some(automaton) = system.picked_automata.get(&formula) {
        return Some(index_of(automaton).into_iter().collect());
    }
    Some(match &system.formulas[formula].kind {
        FormulaKind::Compare(_, a, b) => vec![defined(*a), defined(*b)],
        FormulaKind::Sent(channel) => index_of(channel).into_iter().collect(),
        FormulaKind::Timing(it) => {
            let indices = it.minus.iter().chain([&it.clock]).filter_map(index_of);
            indices.chain([defined(it.bound.term)]).collect()
        }
        _ => return None,
    })
}

/// The atoms below `root` that may be undefined when they are evaluated, from left to right.
pub(super) fn doubtful_atoms(system: &System, root: FormulaId) -> Vec<FormulaId> {
    let mut walk = AtomFinder { system, visits: FxHashMap::default(), found: Vec::new() };
    walk.visit(root, &GuardedRanges::new(system));
    let mut seen = FxHashSet::default();
    walk.found.retain(|&atom| seen.insert(atom));
    walk.found
}

/// Whether `term` may be undefined for some values of the variables.
pub(super) fn is_doubtful(system: &System, term: TermId) -> bool {
    GuardedRanges::new(system).may_be_undefined(term)
}

struct AtomFinder<'a> {
    system: &'a System,
    visits: FxHashMap<FormulaId, u8>,
    found: Vec<FormulaId>,
}

impl AtomFinder<'_> {
    /// Formulas are shared, so the paths to one can be exponentially many. After this many, one
    /// last visit with no guard stands for all the others.
    const MOST_GUARDED_VISITS: u8 = 4;

    fn visit(&mut self, formula: FormulaId, bounds: &GuardedRanges) {
        let (system, unguarded) = (self.system, GuardedRanges::new(self.system));
        let visits = self.visits.entry(formula).or_default();
        if *visits > Self::MOST_GUARDED_VISITS {
            return;
        }
        *visits += 1;
        let bounds = if *visits > Self::MOST_GUARDED_VISITS { &unguarded } else { bounds };
        if let Some(demands) = demands(system, formula) {
            let is_doubtful = demands.into_iter().any(|(term, range)| {
                !bounds.is_within(term, range) || bounds.may_be_undefined(term)
            });
            self.found.extend(is_doubtful.then_some(formula));
            return;
        }
        let kind = &system.formulas[formula].kind;
        let mut bounds = match kind {
            FormulaKind::And(_) | FormulaKind::Or(_) | FormulaKind::Implies(..) => bounds.clone(),
            FormulaKind::Not(_) | FormulaKind::Iff(..) | FormulaKind::Labelled(..) => {
                bounds.clone()
            }
            // A temporal operator looks at other instants, of which the guards say nothing.
            _ => unguarded,
        };
        for operand in kind.operands() {
            self.visit(operand, &bounds);
            if let Some(truth) = goes_on_if(kind) {
                bounds.assume(operand, truth, GuardedRanges::MOST_DEPTH);
            }
        }
    }
}

/// Of an operator with a short circuit: the truth value that an operand must have for the next to count.
pub(super) fn goes_on_if(kind: &FormulaKind) -> Option<bool> {
    match kind {
        FormulaKind::And(_) | FormulaKind::Implies(..) => Some(true),
        FormulaKind::Or(_) => Some(false),
        _ => None,
    }
}

/// The ranges of the terms where they are defined, narrowed by the guards that were passed.
#[derive(Clone)]
struct GuardedRanges<'a> {
    system: &'a System,
    narrowed: FxHashMap<TermId, ValueRange>,
}

impl<'a> GuardedRanges<'a> {
    /// Guards and sums are followed only this deep, which keeps the work small where they share operands.
    const MOST_DEPTH: u8 = 6;

    fn new(system: &'a System) -> Self {
        GuardedRanges { system, narrowed: FxHashMap::default() }
    }

    fn range(&self, term: TermId, depth: u8) -> ValueRange {
        let own = self.narrowed.get(&term).copied().unwrap_or(self.system.terms[term].bounds);
        let TermKind::Arithmetic(operator, a, b) = self.system.terms[term].kind else { return own };
        let Some(depth) = depth.checked_sub(1) else { return own };
        let (a, b) = (self.range(a, depth), self.range(b, depth));
        let (low, high) = match operator {
            Arithmetic::Add => (a.0.saturating_add(b.0), a.1.saturating_add(b.1)),
            Arithmetic::Subtract => (a.0.saturating_sub(b.1), a.1.saturating_sub(b.0)),
            _ => own,
        };
        (low.max(own.0), high.min(own.1))
    }

    fn is_within(&self, term: TermId, (first, last): ValueRange) -> bool {
        let (low, high) = self.range(term, Self::MOST_DEPTH);
        first <= low && high <= last
    }

    fn may_be_undefined(&self, term: TermId) -> bool {
        let is_outside = |(index, range)| !self.is_within(index, range);
        let may_be_zero =
            |it| !self.is_within(it, (1, i64::MAX)) && !self.is_within(it, (i64::MIN, -1));
        let below = self.system.parts_below([Part::Term(term)]);
        below.into_iter().filter_map(Part::term).any(|term| match &self.system.terms[term].kind {
            TermKind::Constant(_) | TermKind::Condition(_) => false,
            TermKind::Choice(..) | TermKind::Written(..) => false,
            TermKind::Variable(element) => index_of(element).is_some_and(is_outside),
            TermKind::Table { values, first, index, .. } => {
                is_outside((*index, (*first, first + values.len() as i64 - 1)))
            }
            // The quotient must also be whole, which is sure only if the dividend is 0.
            &TermKind::Arithmetic(Arithmetic::Divide, a, b) => {
                may_be_zero(b) || !self.is_within(a, (0, 0))
            }
            &TermKind::Arithmetic(Arithmetic::Remainder, _, b) => may_be_zero(b),
            TermKind::Arithmetic(..) => false,
            _ => true,
        })
    }

    /// Narrows the ranges to the values at which `guard` has this truth value.
    fn assume(&mut self, guard: FormulaId, truth: bool, depth: u8) {
        let Some(depth) = depth.checked_sub(1) else { return };
        match (&self.system.formulas[guard].kind, truth) {
            (&FormulaKind::Labelled(_, inner), _) => self.assume(inner, truth, depth),
            (&FormulaKind::Not(inner), _) => self.assume(inner, !truth, depth),
            (FormulaKind::And(all), true) | (FormulaKind::Or(all), false) => {
                all.iter().for_each(|&it| self.assume(it, truth, depth));
            }
            // A comparison may also be false because it is undefined, but then it gets the warning itself.
            (&FormulaKind::Compare(comparison, a, b), _) => {
                self.narrow(a, comparison, b, truth);
                self.narrow(b, comparison.mirrored(), a, truth);
            }
            _ => {}
        }
    }

    fn narrow(&mut self, term: TermId, comparison: Comparison, other: TermId, truth: bool) {
        let [(low, high), (least, most)] = [term, other].map(|it| self.range(it, Self::MOST_DEPTH));
        let [below, equal, above] = [-1, 0, 1].map(|sign| comparison.holds(sign, 0) == truth);
        // `term` may lie below, at or above `other`. The other ends are cut off.
        let gap = i64::from(!equal);
        let low = match below {
            true if !equal && (least, most) == (low, low) => low.saturating_add(1),
            true => low,
            false => low.max(least.saturating_add(gap)),
        };
        let high = match above {
            true if !equal && (least, most) == (high, high) => high.saturating_sub(1),
            true => high,
            false => high.min(most.saturating_sub(gap)),
        };
        self.narrowed.insert(term, (low, high));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::readers::tam::elaborate::system;

    fn count(formula: &str) -> usize {
        let declarations = "signal a[0..2] : 0..3; signal i : 0..3; signal k : 0..2;";
        let system = system(&format!("{declarations} property p: {formula};"));
        doubtful_atoms(&system, system.properties.values().next().unwrap().formula).len()
    }

    #[test]
    fn plain_guards_need_no_engine() {
        for safe in [
            "a[k] == 0 or i / 2 == 1",
            "i < 3 and a[i] == 0",
            "i != 3 implies a[i] == 0",
            "i == 3 or a[i] == 0",
            "not (i < 1) implies a[i - 1] == 0",
            "k > i implies a[i + 1] == 0",
            "i > 0 and 6 / i == 2 and 6 % i == 0",
        ] {
            assert_eq!(count(safe), 0, "{safe}");
        }
        for doubtful in [
            "a[i] == 0 and i < 3",
            "i < 3 or a[i] == 0",
            "i != 2 implies a[i] == 0",
            "i < 3 iff a[i] == 0",
            "k >= i implies a[i + 1] == 0",
            "i < 3 implies eventually a[i] == 0",
        ] {
            assert_eq!(count(doubtful), 1, "{doubtful}");
        }
    }
}
