//! Which part of a formula never holds, or which parts never hold together.

use rustc_hash::FxHashSet;

use super::inquiry::Inquiry;
use super::join;
use crate::model::{FormulaId, FormulaKind, Part, TermKind};
use crate::verify::checker::Semantics;
use crate::verify::probe::contains;

/// Of the cases of a disjunction, and of the locations in a conjunction, so many are gone into.
const MOST_CASES: usize = 3;
const MOST_PLACES: usize = 2;

impl Inquiry<'_> {
    /// `formula` never holds.
    pub(super) fn explain_condition(&mut self, formula: FormulaId) {
        if self.is_full() || !self.told.0.insert(formula) {
            return;
        }
        let scope = self.scope;
        let needs_a_behaviour =
            |it: &FormulaKind| it.is_temporal() || matches!(it, FormulaKind::Sent(_));
        if !contains(&self.probe, formula, needs_a_behaviour) {
            self.scope = Semantics::Runs;
        }
        match if self.scope == scope { Some(false) } else { self.occurs(&[formula]) } {
            Some(true) => self.explain_no_behaviour(formula),
            Some(false) => match self.split(formula, true)[..] {
                [] => self.explain_atom(formula),
                [only] => self.explain_atom(only),
                ref parts => self.explain_conjunction(parts),
            },
            // Some run that is no behaviour may still come there.
            None => {
                let shown = self.quote(&[formula]);
                self.say(format!("No behaviour comes to {shown}."));
                self.explain_entries(formula, &[]);
            }
        }
        self.scope = scope;
    }

    fn explain_no_behaviour(&mut self, formula: FormulaId) {
        let causes = [
            Some("time stops"),
            self.probe.has_live().then_some("an automaton stays in a `live` location for ever"),
            (!self.is_unassuming).then_some("an assumption is broken"),
        ];
        let (shown, causes) =
            (self.quote(&[formula]), Vec::from_iter(causes.into_iter().flatten()));
        self.say(format!(
            "Some runs come to {shown}, but none is a behaviour: on each, {}.",
            causes.join(", or ")
        ));
    }

    fn negate(&mut self, formula: FormulaId) -> FormulaId {
        match *self.kind(formula) {
            FormulaKind::Not(inner) => inner,
            _ => self.add(FormulaKind::Not(formula)),
        }
    }

    /// The conjuncts of a formula, or else its disjuncts, each in the words in which it was written.
    pub(super) fn split(&mut self, formula: FormulaId, conjoined: bool) -> Vec<FormulaId> {
        let (mut open, mut seen, mut parts) =
            (vec![(formula, true)], FxHashSet::default(), Vec::new());
        while let Some((next, truth)) = open.pop() {
            match (self.kind(next), truth == conjoined) {
                _ if !seen.insert((next, truth)) => {}
                (&FormulaKind::Constant(own), neutral) if own == neutral => {}
                (&FormulaKind::Not(inner), _)
                    if !truth || self.kind(inner).operands().len() > 1 =>
                {
                    open.push((inner, !truth))
                }
                (FormulaKind::And(all), true) | (FormulaKind::Or(all), false) => {
                    open.extend(all.iter().rev().map(|&it| (it, truth)))
                }
                (&FormulaKind::Implies(f, g), false) => open.extend([(g, truth), (f, !truth)]),
                _ => parts.push(if truth { next } else { self.negate(next) }),
            }
        }
        // One part may assign a local that another reads.
        let has_locals = |&&part: &&FormulaId| {
            let mut terms =
                self.probe.parts_below([Part::Formula(part)]).into_iter().filter_map(Part::term);
            terms.any(|it| matches!(self.probe.terms[it].kind, TermKind::Local(_)))
        };
        let is_whole = parts.len() == 1
            && !matches!(self.kind(formula), FormulaKind::And(_) | FormulaKind::Or(_));
        if is_whole || parts.iter().filter(has_locals).count() > 1 { vec![formula] } else { parts }
    }

    fn explain_conjunction(&mut self, all: &[FormulaId]) {
        // A location costs least to ask about.
        let mut places = all
            .iter()
            .copied()
            .filter(|&it| self.place_of(it).is_some())
            .collect::<Vec<_>>()
            .into_iter();
        let parts = match places.find(|&it| self.never(&[it])) {
            Some(place) => vec![place],
            None => self.shrink(&[], all.to_vec()),
        };
        if let [only] = parts[..] {
            return self.explain_condition(only);
        }
        let (places, others): (Vec<_>, Vec<_>) =
            parts.iter().partition(|&&it| self.place_of(it).is_some());
        let is_about_runs = self.scope == Semantics::Runs;
        let cause = is_about_runs.then(|| self.find_cause(&places, &others)).flatten();
        let named = join(&parts.iter().map(|&it| self.quote(&[it])).collect::<Vec<_>>());
        let because = cause.as_ref().map_or(String::new(), |it| format!(": {it}"));
        self.say(format!("{named} never hold together{because}."));
        for &place in places.iter().take(MOST_PLACES).filter(|_| is_about_runs && cause.is_none()) {
            let rest: Vec<_> = parts.iter().copied().filter(|&it| it != place).collect();
            self.explain_entries(place, &rest);
        }
    }

    /// `formula` is no conjunction.
    fn explain_atom(&mut self, formula: FormulaId) {
        if let Some(place) = self.place_of(formula) {
            return self.explain_location(place);
        }
        let cause =
            (self.scope == Semantics::Runs).then(|| self.find_cause(&[], &[formula])).flatten();
        let shown = self.quote(&[formula]);
        self.say_absent(format!("{shown} never holds"), cause);
        let cases = self.split(formula, false);
        match self.kind(formula).clone() {
            _ if cases.len() > 1 => {
                cases.into_iter().take(MOST_CASES).for_each(|it| self.explain_condition(it))
            }
            FormulaKind::Sent(channel) => self.explain_silence(&channel),
            kind if kind.is_temporal() => {
                let mut operands = kind.operands();
                if let FormulaKind::Rises(operand) | FormulaKind::Falls(operand) = kind {
                    operands.insert(0, self.negate(operand));
                }
                if let Some(absent) = operands.into_iter().rev().find(|&it| self.never(&[it])) {
                    self.explain_condition(absent);
                }
            }
            _ if self.scope == Semantics::Runs => self.explain_values(&[formula]),
            _ => {}
        }
    }
}
