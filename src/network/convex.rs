//! Guards and invariants as lists of tests, where the discrete state leaves one conjunction of constraints.

use super::code::Value;
use super::conditions::list_operands;
use super::constraint::{Clock, Constraint, Ticks};
use super::evaluate::Evaluator;
use super::federation::{Conjunction, Valuations};
use super::layout::Layout;
use super::ticks::clock_of;
use crate::base::Halt;
use crate::model::{Comparison, Element, FormulaId, FormulaKind, TermId, TermKind, Timing};

/// Formulas share operands, so a small one may have a vast number of tests below its disjunctions.
const MOST_NESTED_TESTS: usize = 10_000;

/// A guard, the invariants of a location, or a query's condition.
pub(crate) enum Condition {
    Convex(Vec<Test>),
    /// Formulas of which some have clocks on both sides of a disjunction, or under a negation.
    General(Vec<FormulaId>),
}

pub(crate) enum Test {
    /// A word of the discrete state, compared with a number.
    Word(usize, Comparison, i64),
    Data(FormulaId),
    Clock(Constraint),
    /// One clock, compared by anything but `!=` with so many ticks times a term.
    Bound(Clock, Comparison, Ticks, TermId),
    /// The same where the clock is picked from an array, or the bound may be too large.
    Timing(FormulaId),
    /// If the formula has this truth value, so many tests are skipped: `busy imply x <= 5`.
    Skip(FormulaId, bool, usize),
}

impl Condition {
    pub fn new(layout: &Layout, formulas: &[FormulaId]) -> Result<Condition, Halt> {
        let mut tests = Vec::new();
        for &formula in formulas {
            if !add_tests(layout, formula, &mut tests)? {
                return Ok(Condition::General(formulas.to_vec()));
            }
        }
        Ok(Condition::Convex(tests))
    }
}

/// False if the formula is not convex.
fn add_tests(layout: &Layout, formula: FormulaId, tests: &mut Vec<Test>) -> Result<bool, Halt> {
    let (system, timed) = (layout.system, &layout.analysis.timed);
    for conjunct in system.conjuncts(formula) {
        match system.formulas[conjunct].kind {
            FormulaKind::Compare(comparison, a, b) => {
                tests.push(compare_word(layout, comparison, a, b).unwrap_or(Test::Data(conjunct)));
            }
            _ if !timed[conjunct] => tests.push(Test::Data(conjunct)),
            FormulaKind::Clock(clock, comparison, bound) if comparison != Comparison::Unequal => {
                let clocks = (clock_of(clock), Clock::ZERO);
                let all = Constraint::comparing(clocks, comparison, layout.ticks(bound)?);
                tests.extend(all.map(Test::Clock));
            }
            FormulaKind::Timing(ref timing) if timing.comparison != Comparison::Unequal => {
                tests.push(compare_clock(layout, timing).unwrap_or(Test::Timing(conjunct)));
            }
            ref junction @ (FormulaKind::Or(_) | FormulaKind::Implies(..)) => {
                let (mut premises, first) =
                    (Vec::from_iter(list_operands(junction).0), tests.len());
                let Some((last, true)) = premises.pop() else { return Ok(false) };
                if premises.iter().any(|it| timed[it.0]) || first > MOST_NESTED_TESTS {
                    return Ok(false);
                }
                tests.extend(premises.iter().map(|&(premise, _)| Test::Data(premise)));
                if !add_tests(layout, last, tests)? {
                    return Ok(false);
                }
                for (at, (premise, decisive)) in (first..).zip(premises) {
                    tests[at] = Test::Skip(premise, decisive, tests.len() - at - 1);
                }
            }
            _ => return Ok(false),
        }
    }
    Ok(true)
}

fn compare_clock(layout: &Layout, timing: &Timing) -> Option<Test> {
    let &Timing { clock: Element::Fixed(clock), minus: None, comparison, bound } = timing else {
        return None;
    };
    layout.timebase().range(bound).ok()?;
    Some(Test::Bound(clock_of(clock), comparison, layout.ticks(bound.unit).ok()?, bound.term))
}

fn compare_word(layout: &Layout, comparison: Comparison, a: TermId, b: TermId) -> Option<Test> {
    let bare = |mut term| loop {
        match layout.system.terms[term].kind {
            TermKind::Written(_, inner) => term = inner,
            ref kind => break kind,
        }
    };
    match (bare(a), bare(b)) {
        (TermKind::Variable(Element::Fixed(id)), TermKind::Constant(value)) => {
            Some(Test::Word(layout.slot(*id), comparison, *value))
        }
        _ => None,
    }
}

impl Evaluator<'_> {
    /// True only if a condition is defined and holds in all of `among`. `spare` is room for its constraints.
    pub fn holds_throughout(
        &mut self,
        condition: &Condition,
        among: &dyn Valuations,
        spare: &mut Conjunction,
    ) -> bool {
        let Condition::Convex(tests) = condition else { return false };
        spare.clear();
        self.pass(tests, spare, None) == Ok(true) && spare.iter().all(|&it| among.implies(it))
    }

    /// Adds the tests' constraints to `conjunction`, up to the first test that fails or is undefined.
    /// It fails early, before a program is run, if none of `among` meets the constraints so far.
    #[inline(always)]
    pub(super) fn pass(
        &mut self,
        tests: &[Test],
        conjunction: &mut Conjunction,
        among: Option<&dyn Valuations>,
    ) -> Value<bool> {
        let mut admitted = conjunction.len();
        let mut tests = tests.iter();
        while let Some(test) = tests.next() {
            let passes = match *test {
                Test::Word(slot, comparison, value) => comparison.holds(self.discrete[slot], value),
                Test::Data(formula) => {
                    let is_new =
                        std::mem::replace(&mut admitted, conjunction.len()) < conjunction.len();
                    (!is_new || among.is_none_or(|it| it.admits(conjunction)))
                        && self.truth(formula)?
                }
                Test::Skip(formula, truth, count) => {
                    if self.truth(formula)? == truth {
                        tests = tests.as_slice()[count..].iter();
                    }
                    true
                }
                Test::Clock(constraint) => {
                    conjunction.push(constraint);
                    true
                }
                Test::Bound(clock, comparison, unit, term) => match self.term(term) {
                    Ok(count) => {
                        let clocks = (clock, Clock::ZERO);
                        Constraint::comparing(clocks, comparison, unit * count)
                            .for_each(|it| conjunction.push(it));
                        true
                    }
                    Err(cause) => self.forgive(Err(cause))?,
                },
                Test::Timing(formula) => {
                    let added = self.constraints(formula).map(|(all, _)| conjunction.extend(all));
                    self.forgive(added.map(|()| true))?
                }
            };
            if !passes {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
