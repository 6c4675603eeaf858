//! Lowered arithmetic against plain evaluation in rationals, on seeded random expressions.

use fastrand::Rng;
use num_rational::Ratio;
use num_traits::{Signed, Zero};

use super::{Overrides, automaton, system, try_system};
use crate::base::Id;
use crate::model::{
    Arithmetic, Comparison, Element, FormulaId, FormulaKind, System, TermId, TermKind,
};

const VARIABLES: &str = "delta 1; var u : -3..3; var v : 0..2; var w : -2..-1;";

fn valuations() -> impl Iterator<Item = [i64; 3]> {
    (-3..=3).flat_map(|u| (0..=2).flat_map(move |v| (-2..=-1).map(move |w| [u, v, w])))
}

/// An expression, and its value under each valuation.
fn random_expression(rng: &mut Rng, depth: u32) -> (String, Vec<Option<Ratio<i64>>>) {
    if depth == 0 || rng.u8(..5) == 0 {
        let (variable, constant) = (rng.usize(..5), Ratio::new(rng.i64(-4..=4), rng.i64(1..=3)));
        let text = ["u", "v", "w"].get(variable).map_or(format!("({constant})"), |&v| v.into());
        let value = |values: [i64; 3]| Some(values.get(variable).map_or(constant, |&v| v.into()));
        return (text, valuations().map(value).collect());
    }
    let operator = rng.choice(['+', '-', '*', '/', '%']).unwrap();
    let (left, right) = (random_expression(rng, depth - 1), random_expression(rng, depth - 1));
    let values = left.1.iter().zip(&right.1).map(|(&a, &b)| match (operator, a?, b?) {
        ('+', a, b) => Some(a + b),
        ('-', a, b) => Some(a - b),
        ('*', a, b) => Some(a * b),
        (_, _, b) if b.is_zero() => None,
        ('/', a, b) => Some(a / b),
        (_, a, b) => Some((a % b + b.abs()) % b),
    });
    (format!("({} {operator} {})", left.0, right.0), values.collect())
}

/// The model's own meaning, with the first automaton in its first location. None is undefined.
struct Valuation<'a>(&'a System, &'a [i64]);

impl Valuation<'_> {
    fn term(&self, id: TermId) -> Option<i64> {
        let term = &self.0.terms[id];
        let value = match term.kind {
            TermKind::Constant(value) => value,
            TermKind::Variable(Element::Fixed(variable)) => self.1[variable.index()],
            TermKind::Condition(formula) => self.guard(formula)?.into(),
            TermKind::Arithmetic(operator, a, b) => {
                match (operator, self.term(a)?, self.term(b)?) {
                    (Arithmetic::Add, a, b) => a + b,
                    (Arithmetic::Subtract, a, b) => a - b,
                    (Arithmetic::Multiply, a, b) => a * b,
                    (Arithmetic::Divide, a, b) => (a.checked_rem(b)? == 0).then(|| a / b)?,
                    (Arithmetic::Remainder, a, b) => a.checked_rem_euclid(b)?,
                }
            }
            _ => unreachable!(),
        };
        assert!((term.bounds.0..=term.bounds.1).contains(&value), "{}", self.0.show_term(id));
        Some(value)
    }

    fn guard(&self, id: FormulaId) -> Option<bool> {
        let first_other_than = |neutral, all: &[FormulaId]| {
            all.iter()
                .map(|&f| self.guard(f))
                .find(|&f| f != Some(neutral))
                .unwrap_or(Some(neutral))
        };
        match &self.0.formulas[id].kind {
            FormulaKind::Compare(how, a, b) => Some(how.holds(self.term(*a)?, self.term(*b)?)),
            FormulaKind::At(automaton, _) => Some(automaton.index() == 0),
            FormulaKind::Not(f) => self.guard(*f).map(|truth| !truth),
            FormulaKind::And(all) => first_other_than(true, all),
            FormulaKind::Or(all) => first_other_than(false, all),
            FormulaKind::Labelled(_, f) => self.guard(*f),
            other => unreachable!("{other:?}"),
        }
    }

    /// The guard of an edge of the last automaton, if constants have not removed the edge.
    fn enabled(&self, edge: usize) -> Option<bool> {
        let edge = self.0.automata.values().next_back().unwrap().edges.values().nth(edge);
        edge.map_or(Some(false), |edge| edge.guard.map_or(Some(true), |guard| self.guard(guard)))
    }

    fn assigned(&self, edge: usize) -> Option<i64> {
        let edges = &self.0.automata.values().next_back().unwrap().edges;
        self.term(edges.values().nth(edge).unwrap().updates[0].value)
    }
}

/// None if the constants alone make it a mistake, or the terms grow past the limit.
fn load(members: &str) -> Option<System> {
    let text = format!("{VARIABLES}{}", automaton(members));
    let refusals = ["division by zero", "expected a whole number", "limit of 2^60"];
    let expected = |errors: &str| refusals.iter().any(|refusal| errors.contains(refusal));
    let result = try_system(&text, &Overrides::default());
    result.map_err(|errors| assert!(expected(&errors.to_string()), "{errors}")).ok()
}

#[test]
fn comparisons_and_assignments_are_exact() {
    let mut rng = Rng::with_seed(1);
    let mut loaded = 0;
    for _ in 0..500 {
        let ((a, lefts), (b, rights)) =
            (random_expression(&mut rng, 3), random_expression(&mut rng, 2));
        let how = rng.choice([Comparison::Less, Comparison::Equal, Comparison::AtLeast]).unwrap();
        let guard = format!("{a} {} {b}", how.symbol());
        let compared = load(&format!("a -> z when {guard};"));
        let assigned = load(&format!("a -> z do u = {a};"));
        loaded += usize::from(compared.is_some() && assigned.is_some());
        for ((values, left), right) in valuations().zip(lefts).zip(rights) {
            if let Some(system) = &compared {
                let expected = left.zip(right).map(|(left, right)| how.holds(left, right));
                assert_eq!(Valuation(system, &values).enabled(0), expected, "{guard}: {values:?}");
            }
            if let Some(system) = &assigned {
                let expected = left.filter(Ratio::is_integer).map(|whole| whole.to_integer());
                assert_eq!(Valuation(system, &values).assigned(0), expected, "{a}: {values:?}");
            }
        }
    }
    assert!(loaded > 300, "{loaded}");
}

#[test]
fn a_location_picked_out_of_range_leaves_a_guard_undefined() {
    let template = "automaton P[i in 0..1] { location on; initial on; }";
    let system = system(&format!("{VARIABLES}{template}{}", automaton("a -> z when not P[u].on;")));
    let enabled = [-1, 0, 1, 2].map(|u| Valuation(&system, &[u]).enabled(0));
    assert_eq!(enabled, [None, Some(false), Some(true), None]);
}

#[test]
fn values_of_different_enumerations_match_by_name() {
    let members = "a -> z when m == k do k = m; a -> z when m != k;";
    let declarations = "delta 1; signal m : {off, eco, boost}; var k : {none, eco, off};";
    let system = system(&format!("{declarations}{}", automaton(members)));
    for (m, same) in [(0, 2), (1, 1), (2, -1)] {
        for k in 0..3 {
            let valuation = Valuation(&system, &[m, k]);
            assert_eq!(
                [0, 1].map(|edge| valuation.enabled(edge)),
                [k == same, k != same].map(Some)
            );
            assert_eq!(valuation.assigned(0), Some(same));
        }
    }
}
