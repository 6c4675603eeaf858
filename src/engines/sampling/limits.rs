//! What sampling cannot express.
//!
//! Guarantee: if there is no obstacle, the axioms know every part of the model and of the goal, and
//! no time is longer than [`MOST_STEPS`]. Every way into the sampled stages asks here first.

use rustc_hash::FxHashSet;

use super::bounds::MOST_STEPS;
use crate::base::Time;
use crate::engines::Goal;
use crate::model::*;
use crate::source::{Span, grouped};

/// A part of the model that sampling cannot express, as a noun: "an urgent edge (line 7)".
type Inexpressible = String;

pub(crate) fn obstacle(system: &System, goal: Goal) -> Option<Inexpressible> {
    LimitCheck::of(system, goal).err()
}

/// The longest time that the model or the goal names, and where. There is none past an obstacle.
pub(crate) fn longest_time(system: &System, goal: Goal) -> Option<(Time, Span)> {
    LimitCheck::of(system, goal).ok()?.longest
}

struct LimitCheck<'a> {
    system: &'a System,
    formulas: FxHashSet<FormulaId>,
    terms: FxHashSet<TermId>,
    longest: Option<(Time, Span)>,
}

impl<'a> LimitCheck<'a> {
    fn of(system: &'a System, goal: Goal) -> Result<Self, Inexpressible> {
        if !system.has_sampling_unit() || system.dialect != Dialect::Tam {
            return Err("a model with no `delta`".to_owned());
        }
        if let Some(channel) = system.channels.values().find(|channel| channel.urgent) {
            return Err(format!("the urgent channel `{}`", channel.name));
        }
        let mut survey = LimitCheck {
            system,
            formulas: FxHashSet::default(),
            terms: FxHashSet::default(),
            longest: None,
        };
        survey.count_steps(system.delta, "`delta`")?;
        for automaton in system.automata.values() {
            automaton.locations.values().try_for_each(|location| survey.location(location))?;
            automaton.edges.values().try_for_each(|edge| survey.edge(edge))?;
        }
        system.assumptions.iter().try_for_each(|assumed| survey.formula(assumed.formula))?;
        match goal {
            Goal::Formula(formula, _) => survey.formula(formula)?,
            Goal::Behaviour | Goal::Location(..) | Goal::Edge(_) => {}
            Goal::Query(_) => return Err("a query".to_owned()),
        }
        Ok(survey)
    }

    fn refuse(&self, what: &str, span: Span) -> Result<(), Inexpressible> {
        Err(format!("{what} ({})", self.system.source.cite(span)))
    }

    fn count_steps(&self, time: Time, name: &str) -> Result<(), Inexpressible> {
        let step = self.system.step;
        if time.in_units_of(step) <= MOST_STEPS.into() {
            return Ok(());
        }
        let limit = grouped(MOST_STEPS as usize);
        Err(format!("{name}, which passes the limit of {limit} steps of {step}"))
    }

    fn time(&mut self, time: Time, span: Span) -> Result<(), Inexpressible> {
        if self.longest.is_none_or(|(longest, _)| time > longest) {
            self.longest = Some((time, span));
            self.count_steps(
                time,
                &format!("the time {time} ({})", self.system.source.cite(span)),
            )?;
        }
        Ok(())
    }

    fn location(&mut self, location: &Location) -> Result<(), Inexpressible> {
        match location.urgency {
            Urgency::Urgent => self.refuse("an urgent location", location.span),
            Urgency::Committed => self.refuse("a committed location", location.span),
            _ if !location.stopwatches.is_empty() => self.refuse("a stopwatch", location.span),
            Urgency::Lazy => location.invariants.iter().try_for_each(|&f| self.formula(f)),
        }
    }

    fn edge(&mut self, edge: &Edge) -> Result<(), Inexpressible> {
        let terms = &self.system.terms;
        let is_zero = |value: Amount| matches!(terms[value.term].kind, TermKind::Constant(0));
        if edge.urgent {
            return self.refuse("an urgent edge", edge.span);
        } else if !edge.resets.iter().all(|reset| reset.value.is_none_or(is_zero)) {
            return self.refuse("a reset to a value other than 0", edge.span);
        } else if !edge.effects.is_empty() {
            return self.refuse("a statement", edge.span);
        } else if edge.message.as_ref().is_some_and(|message| message.role == Role::Join) {
            return self.refuse("a synchronisation vector", edge.span);
        }
        edge.guard.into_iter().try_for_each(|guard| self.formula(guard))?;
        edge.message.iter().try_for_each(|message| self.element(&message.channel, edge.span))?;
        edge.updates.iter().try_for_each(|update| {
            self.element(&update.target, update.span)?;
            self.term(update.value, update.span)
        })
    }

    fn formula(&mut self, id: FormulaId) -> Result<(), Inexpressible> {
        use FormulaKind::*;
        if !self.formulas.insert(id) {
            return Ok(());
        }
        let &Formula { ref kind, span } = &self.system.formulas[id];
        match kind {
            Timing(timing) if timing.minus.is_some() => self.refuse("a difference of clocks", span),
            Timing(_) => self.refuse("a clock or a clock's bound that depends on variables", span),
            Deadlock => self.refuse("`deadlock`", span),
            Compare(_, a, b) => [a, b].into_iter().try_for_each(|&side| self.term(side, span)),
            Sent(channel) => self.element(channel, span),
            Clock(_, _, bound) => self.time(*bound, span),
            Until(_, within, ..)
            | Release(_, within, ..)
            | Eventually(_, within, _)
            | Always(_, within, _) => self.time(within.high.unwrap_or(within.low), span),
            Constant(_) | At(..) | Not(_) | And(_) | Or(_) | Implies(..) | Iff(..) | Just(..)
            | Becomes(..) | Rises(_) | Falls(_) | Initially(_) | Labelled(..) => Ok(()),
        }?;
        kind.operands().into_iter().try_for_each(|operand| self.formula(operand))
    }

    fn term(&mut self, id: TermId, span: Span) -> Result<(), Inexpressible> {
        if !self.terms.insert(id) {
            return Ok(());
        }
        match &self.system.terms[id].kind {
            TermKind::Constant(_) => Ok(()),
            TermKind::Variable(element) => self.element(element, span),
            TermKind::Table { index: inner, .. } | TermKind::Written(_, inner) => {
                self.term(*inner, span)
            }
            TermKind::Choice(test, a, b) => {
                self.formula(*test)?;
                [a, b].into_iter().try_for_each(|&t| self.term(t, span))
            }
            TermKind::Arithmetic(_, a, b) => {
                [a, b].into_iter().try_for_each(|&t| self.term(t, span))
            }
            TermKind::Condition(formula) => self.formula(*formula),
            _ => self.refuse("an expression of another tool's language", span),
        }
    }

    fn element<I>(&mut self, element: &Element<I>, span: Span) -> Result<(), Inexpressible> {
        element.index().map_or(Ok(()), |index| self.term(index, span))
    }
}
