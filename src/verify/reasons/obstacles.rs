//! What keeps a condition from holding in some locations: an invariant, or a value that stays short of it.

use super::Site;
use super::inquiry::Inquiry;
use crate::base::{Interval, Time};
use crate::engines::zones::limit_by_ranges;
use crate::engines::{Answer, Goal};
use crate::model::{
    Amount, Comparison, Domain, EdgeRef, Element, Extreme, FormulaId, FormulaKind, Quantity,
    QueryKind, TermKind,
};
use crate::verify::probe::{contains, pose_query};

/// Some conditions that never hold where they are needed.
pub(super) struct Hindrance {
    pub needs: Vec<FormulaId>,
    /// What follows them in a sentence: "but `P.a` must be left by `x <= 4` (line 3)".
    pub clause: String,
}

fn is_timing(kind: &FormulaKind) -> bool {
    matches!(kind, FormulaKind::Clock(..) | FormulaKind::Timing(_))
}

impl Inquiry<'_> {
    /// Those of an edge's `needs` that never hold with all of `given`, which starts with a location.
    pub(super) fn find_obstacle(
        &mut self,
        given: &[FormulaId],
        needs: &[FormulaId],
        edge: EdgeRef,
    ) -> Option<Hindrance> {
        let place = self.place_of(given[0])?;
        for invariant in self.list_deadlines(place) {
            if let Some(&need) = needs.iter().find(|&&it| self.contradict(it, invariant)) {
                let clause = format!("but {}", self.cite_deadlines(place, &[invariant]));
                return Some(Hindrance { needs: vec![need], clause });
            }
        }
        // Such a step is taken at an instant that is no state, and of which a query says nothing.
        let may_mend = self.probe.steps_may_mend_invariants()
            && needs.iter().any(|&it| contains(&self.probe, it, is_timing));
        if needs.is_empty()
            || may_mend && !self.is_unfired(edge)
            || !self.never(&[given, needs].concat())
        {
            return None;
        }
        let needs = self.shrink(given, needs.to_vec());
        let because = self.find_cause(given, &needs).map_or(String::new(), |it| format!(": {it}"));
        let word = if given.len() == 1 { "in" } else { "while" };
        Some(Hindrance {
            clause: format!("which never holds {word} {}{because}", self.quote(given)),
            needs,
        })
    }

    /// A clause on why `needs` never hold with `given`.
    pub(super) fn find_cause(
        &mut self,
        given: &[FormulaId],
        needs: &[FormulaId],
    ) -> Option<String> {
        let shortfall =
            if let &[need] = needs { self.describe_shortfall(given, need) } else { None };
        match (shortfall, self.blame_deadlines(given, needs)) {
            (Some(shortfall), Some(deadlines)) => Some(format!("{shortfall}, as {deadlines}")),
            (shortfall, deadlines) => shortfall.or(deadlines),
        }
    }

    /// The invariant of a location in `given` without which `needs` would hold there.
    fn blame_deadlines(&mut self, given: &[FormulaId], needs: &[FormulaId]) -> Option<String> {
        let is_timed = needs.iter().any(|&it| contains(&self.probe, it, is_timing));
        let places: Vec<Site> = given.iter().filter_map(|&it| self.place_of(it)).collect();
        for place @ (automaton, location) in places.into_iter().filter(|_| is_timed) {
            let deadlines = self.list_deadlines(place);
            let mut others = self.split_invariants(place);
            others.retain(|it| !deadlines.contains(it));
            let is_to_blame = !deadlines.is_empty()
                && self.occurs_in(&[given, needs].concat(), |freer| {
                    freer.automata[automaton].locations[location].invariants = others
                }) == Some(true);
            if is_to_blame {
                return Some(self.cite_deadlines(place, &deadlines));
            }
        }
        None
    }

    fn split_invariants(&mut self, (automaton, location): Site) -> Vec<FormulaId> {
        let invariants = self.probe.automata[automaton].locations[location].invariants.clone();
        invariants.into_iter().flat_map(|it| self.split(it, true)).collect()
    }

    /// The parts of a location's invariants that bound a clock from above.
    fn list_deadlines(&mut self, place: Site) -> Vec<FormulaId> {
        let mut parts = self.split_invariants(place);
        parts.retain(|&it| {
            let comparison = match self.kind(it) {
                FormulaKind::Clock(_, comparison, _) => *comparison,
                FormulaKind::Timing(it) if it.minus.is_none() => it.comparison,
                _ => return false,
            };
            matches!(comparison, Comparison::Less | Comparison::AtMost)
        });
        parts
    }

    fn cite_deadlines(&mut self, place: Site, deadlines: &[FormulaId]) -> String {
        let line = self.probe.source.cite(self.probe.formulas[deadlines[0]].span);
        let location = self.at(place);
        format!("{} must be left by {} ({line})", self.quote(&[location]), self.quote(deadlines))
    }

    /// Whether two bounds on one clock leave it no value.
    fn contradict(&self, a: FormulaId, b: FormulaId) -> bool {
        let allowed = |formula| match self.read_bound(formula)? {
            (Quantity::Clock(Element::Fixed(clock)), comparison, time) => {
                let closed = comparison.holds(time, time);
                let values = match comparison {
                    Comparison::Less | Comparison::AtMost => {
                        Interval { high_closed: closed, ..Interval::closed(Time::ZERO, time) }
                    }
                    Comparison::Equal => Interval::closed(time, time),
                    Comparison::Unequal => return None,
                    _ => Interval { low_closed: closed, ..Interval::onwards(time) },
                };
                Some((clock, values))
            }
            _ => None,
        };
        allowed(a).zip(allowed(b)).is_some_and(|(a, b)| a.0 == b.0 && a.1.meet(b.1).is_none())
    }

    /// A comparison of a clock or a number with a constant.
    fn read_bound(&self, formula: FormulaId) -> Option<(Quantity, Comparison, Time)> {
        let (terms, one) = (&self.probe.terms, Time::new(1.into()));
        let read = |Amount { term, unit }| match terms[term].kind {
            TermKind::Constant(count) => Some(unit * count.into()),
            _ => None,
        };
        match *self.kind(formula) {
            FormulaKind::Clock(clock, comparison, time) => {
                Some((Quantity::Clock(Element::Fixed(clock)), comparison, time))
            }
            FormulaKind::Timing(ref it) if it.minus.is_none() => {
                Some((Quantity::Clock(it.clock.clone()), it.comparison, read(it.bound)?))
            }
            FormulaKind::Compare(comparison, term, limit) => {
                let is_named =
                    |&id: &_| !matches!(self.probe.variables[id].domain, Domain::Range { .. });
                let is_named = matches!(&terms[term].kind, TermKind::Variable(it) if it.candidates().iter().any(is_named));
                let limit = read(Amount { term: limit, unit: one }).filter(|_| !is_named)?;
                Some((Quantity::Number(Amount { term, unit: one }), comparison, limit))
            }
            _ => None,
        }
    }

    /// How far a clock or a number gets, if that is short of what `need` asks.
    fn describe_shortfall(&mut self, given: &[FormulaId], need: FormulaId) -> Option<String> {
        let (quantity, comparison, asked) = self.read_bound(need)?;
        let extremes: &[Extreme] = match comparison {
            Comparison::Greater | Comparison::AtLeast => &[Extreme::Supremum],
            Comparison::Less | Comparison::AtMost => &[Extreme::Infimum],
            Comparison::Equal => &[Extreme::Supremum, Extreme::Infimum],
            Comparison::Unequal => &[],
        };
        let condition = self.all_of(given);
        let (words, value) = extremes.iter().find_map(|&extreme| {
            let (value, is_attained) = self.find_limit(condition, extreme, &quantity)?;
            let (is_short, words) = match extreme {
                Extreme::Supremum => (value <= asked, ["stays below", "is at most"]),
                Extreme::Infimum => (value >= asked, ["stays above", "is at least"]),
            };
            let meets = is_attained && comparison.holds(value, asked);
            (is_short && !meets).then_some((words[usize::from(is_attained)], value))
        })?;
        let name = match &quantity {
            Quantity::Number(amount) => self.probe.show_amount(*amount),
            Quantity::Clock(clock) => self.probe.show_clock(clock),
        };
        Some(format!("`{name}` {words} {value}{}", if given.is_empty() { "" } else { " there" }))
    }

    /// A value that is not passed where `condition` holds, and whether it may be attained.
    fn find_limit(
        &mut self,
        condition: FormulaId,
        extreme: Extreme,
        quantity: &Quantity,
    ) -> Option<(Time, bool)> {
        let answer = self.ask(|probe| {
            let (probe, id) =
                pose_query(probe, QueryKind::Measure(extreme, vec![quantity.clone()]), condition);
            (probe, Goal::Query(id))
        });
        match answer {
            Some(Answer::Measured { values, .. }) => {
                Some((values[0].value()?, values[0].is_attained()))
            }
            _ => Some((limit_by_ranges(&self.probe, extreme, quantity)?, true)),
        }
    }
}
