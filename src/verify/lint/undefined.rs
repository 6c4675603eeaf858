//! Passes that may rest on an atom with no value, which counts as false.

use rustc_hash::FxHashMap;

use super::linter::{Linter, Occurrence};
use super::ranges::{ValueRange, demands, doubtful_atoms, goes_on_if, is_doubtful};
use crate::base::{Direction, Interval, Time};
use crate::engines::InternalError;
use crate::model::{
    Comparison, FormulaId, FormulaKind, Property, PropertyKind, Quantity, QueryKind, System, Term,
    TermId, TermKind,
};
use crate::source::{Span, abbreviate};
use crate::verify::checker::Semantics;
use crate::verify::probe::add_formula;

const CODE: &str = "undefined-atom";

impl Linter<'_> {
    pub(super) fn find_undefined_atoms(
        &mut self,
        property: &Property,
    ) -> Result<(), InternalError> {
        let system = self.system;
        let (scope, query) = match property.kind {
            // In other tools' files, an undefined query has the verdict `aborted`.
            PropertyKind::Query(_) if system.dialect.aborts() => return Ok(()),
            PropertyKind::Query(query) => (Semantics::Runs, Some(&system.queries[query].kind)),
            _ => (Semantics::Behaviours, None),
        };
        self.find_undefined_below(system, property.formula, scope)?;
        match query {
            Some(&QueryKind::LeadsTo(response)) => {
                self.find_undefined_below(system, response, scope)
            }
            Some(QueryKind::Measure(_, quantities)) => {
                quantities.iter().try_for_each(|it| self.find_undefined_quantity(property, it))
            }
            _ => Ok(()),
        }
    }

    /// A `sup` or `inf` passes over the states in which what it measures is undefined.
    fn find_undefined_quantity(
        &mut self,
        &Property { formula, span, .. }: &Property,
        quantity: &Quantity,
    ) -> Result<(), InternalError> {
        let term = match quantity {
            Quantity::Number(amount) if is_doubtful(self.system, amount.term) => amount.term,
            _ => return Ok(()),
        };
        let mut probe = self.system.clone();
        let fails = add_failure(&mut probe, &[(term, self.system.terms[term].bounds)], span);
        let met = add_formula(&mut probe, FormulaKind::And(vec![formula, fails]), span);
        if let Occurrence::Shown = self.seek_formula(CODE, Semantics::Runs, &probe, met)? {
            self.warn_of_undefined(&self.system.show_term(term), span, "is not measured");
        }
        Ok(())
    }

    fn find_undefined_below(
        &mut self,
        system: &System,
        root: FormulaId,
        scope: Semantics,
    ) -> Result<(), InternalError> {
        // The cases of a quantifier share their place in the source, and get one warning.
        let mut atoms = doubtful_atoms(system, root);
        let span_of = |atom: &FormulaId| system.formulas[*atom].span;
        atoms.sort_by_key(|atom| (span_of(atom).start, span_of(atom).end));
        for atoms in atoms.chunk_by(|a, b| span_of(a) == span_of(b)) {
            let span = span_of(&atoms[0]);
            if self.stop.is_raised() {
                self.leave_unchecked((CODE, Some(span)));
                continue;
            }
            let mut probe = system.clone();
            let mut meets = FxHashMap::default();
            for &atom in atoms {
                let demands = demands(system, atom).unwrap_or_default();
                meets.insert(atom, Some(add_failure(&mut probe, &demands, span)));
            }
            let mut builder = UndefinedCondition { probe, span, meets };
            let Some(met) = builder.meets_undefined(root) else { continue };
            if let Occurrence::Shown = self.seek_formula(CODE, scope, &builder.probe, met)? {
                self.warn_of_undefined(system.source.slice(span), span, "counts as false");
            }
        }
        Ok(())
    }

    fn warn_of_undefined(&mut self, text: &str, span: Span, effect: &str) {
        self.warn(
            CODE,
            span,
            format!(
                "`{}` is undefined in a reachable state, and {effect} there",
                abbreviate(text, 80)
            ),
            "an index leaves its range, or a divisor is 0: rule the case out first, as in \
             `i < N and a[i] == 0`",
        );
    }
}

/// Adds a formula that holds where one of the terms is undefined or outside its range. It relies on
/// the rule that a comparison with an undefined side is false.
fn add_failure(probe: &mut System, demands: &[(TermId, ValueRange)], span: Span) -> FormulaId {
    let mut all = Vec::new();
    for &(term, (low, high)) in demands {
        for (comparison, end) in [(Comparison::AtLeast, low), (Comparison::AtMost, high)] {
            let end = probe.terms.push(Term { kind: TermKind::Constant(end), bounds: (end, end) });
            all.push(add_formula(probe, FormulaKind::Compare(comparison, term, end), span));
        }
    }
    let all = add_formula(probe, FormulaKind::And(all), span);
    add_formula(probe, FormulaKind::Not(all), span)
}

/// Builds, for a formula, another that holds where its evaluation from left to right comes upon an
/// undefined atom.
struct UndefinedCondition {
    probe: System,
    span: Span,
    /// The formula that was built for each, or `None` if it has no atom in question.
    meets: FxHashMap<FormulaId, Option<FormulaId>>,
}

impl UndefinedCondition {
    /// A longer list of guards becomes one formula, so that a long `and` takes linear room.
    const MOST_GUARDS: usize = 64;

    fn add(&mut self, kind: FormulaKind) -> FormulaId {
        add_formula(&mut self.probe, kind, self.span)
    }

    fn meets_undefined(&mut self, formula: FormulaId) -> Option<FormulaId> {
        use FormulaKind::*;
        if let Some(&known) = self.meets.get(&formula) {
            return known;
        }
        let kind = self.probe.formulas[formula].kind.clone();
        let met = self.meets_in_operands(&kind).map(|met| match kind {
            Until(direction, window, ..)
            | Release(direction, window, ..)
            | Eventually(direction, window, _)
            | Always(direction, window, _) => {
                let from_now = Interval { low: Time::ZERO, low_closed: true, ..window };
                self.add(Eventually(direction, from_now, met))
            }
            Just(direction, _) => self.add(Just(direction, met)),
            Becomes(..) | Rises(_) | Falls(_) => {
                let [before, after] =
                    [Direction::Past, Direction::Future].map(|it| self.add(Just(it, met)));
                self.add(Or(vec![before, met, after]))
            }
            Initially(_) => {
                let spared = self.add(Not(met));
                let spared = self.add(Initially(spared));
                self.add(Not(spared))
            }
            _ => met,
        });
        self.meets.insert(formula, met);
        met
    }

    fn meets_in_operands(&mut self, kind: &FormulaKind) -> Option<FormulaId> {
        let (mut guards, mut cases) = (Vec::new(), Vec::new());
        for operand in kind.operands() {
            if let Some(met) = self.meets_undefined(operand) {
                if guards.len() > Self::MOST_GUARDS {
                    guards = vec![self.add(FormulaKind::And(guards))];
                }
                cases.push(self.add(FormulaKind::And([&guards[..], &[met]].concat())));
            }
            match goes_on_if(kind) {
                Some(true) => guards.push(operand),
                Some(false) => guards.push(self.add(FormulaKind::Not(operand))),
                None => {}
            }
        }
        (!cases.is_empty()).then(|| self.add(FormulaKind::Or(cases)))
    }
}
