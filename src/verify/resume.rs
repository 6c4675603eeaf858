//! Asks for a way to a condition from the middle of a run.
//!
//! The engines start where all clocks are 0. So the probe begins with one more step, a broadcast
//! that takes each automaton to where it is now and sets each clock to what it reads. Guarantee:
//! what follows that step are exactly the ways in which the run can go on.

use super::checker::{Checker, Semantics, guarded};
use super::finding::{Finding, Witness};
use super::probe::{add_formula, pose, without_questions};
use crate::base::{Arena, Id, Stop, Time};
use crate::engines::{InternalError, Settings};
use crate::evidence::replay::Configuration;
use crate::evidence::trace::State;
use crate::model::{
    Amount, Automaton, Channel, Clock, ClockId, Comparison, Domain, Edge, Element, FormulaId,
    FormulaKind, Location, LocationId, Message, Reset, Role, System, Term, TermId, TermKind,
    Update, Urgency, Variable, VariableId,
};
use crate::source::Span;

/// The name of all that the probe adds. No model can have it.
const NAME: &str = "(start)";

/// How a run goes on.
pub(crate) struct Way {
    /// The first is the present state, in which signals may have changed just now.
    pub states: Vec<State>,
    /// When the condition holds in the last of them.
    pub end: Time,
}

/// The finding on `E<> condition` from `here`, which is in a run of `system`, and the way if there is
/// one. `asking` is the same model with that condition; it may have or lack the clock `elapsed`.
pub(crate) fn find_way(
    (system, here): (&System, &Configuration),
    (asking, condition): (&System, FormulaId),
    settings: &Settings,
    stop: &Stop,
) -> Result<(Finding, Option<Way>), InternalError> {
    // The first step counts as a change, so it must come a whole gap before the next one may.
    let origin = here.state.time.max(here.time - system.delta);
    let known = here.clocks(system, origin);
    let readings = asking.clocks.map(|id, clock| {
        let mut ids = std::iter::once(id).filter(|it| it.index() < known.len()).chain(known.ids());
        ids.find(|&it| system.clocks[it].name == clock.name).map_or(origin, |it| known[it])
    });
    let mut probe =
        Probe { system: without_questions(asking), span: asking.formulas[condition].span };
    let goal = probe.resume(&here.state, readings, here.time - origin, condition);
    let (probe, id) = pose(probe.system, Semantics::Runs, goal);
    let checker = Checker::new(probe.clone(), settings.clone());
    let query = probe.query(id).expect("it was posed as a query");
    let finding = guarded(|| checker.judge_query(id, query, &stop.within(settings.timeout)))?;
    let way = finding.witness.as_ref().and_then(|Witness { run, at }| {
        let first = run.states.iter().position(|it| !it.edges.is_empty())?;
        let shift = |time: Time| time - run.states[first].time + origin;
        let states = (first as u128..=at.state).map(|number| {
            let (entry, is_first) = (run.entry(number), number == first as u128);
            let State { edges, locations, values, .. } = run.state(entry);
            State {
                time: shift(entry.time),
                edges: if is_first { Vec::new() } else { edges.clone() },
                locations: locations.values().copied().take(system.automata.len()).collect(),
                values: values.values().copied().take(system.variables.len()).collect(),
            }
        });
        Some(Way { states: states.collect(), end: shift(at.time) })
    });
    Ok((finding, way))
}

struct Probe {
    system: System,
    span: Span,
}

impl Probe {
    /// Adds the first step, and gives the goal: that `condition` holds at least `waited` after it.
    fn resume(
        &mut self,
        state: &State,
        readings: Arena<ClockId, Time>,
        waited: Time,
        condition: FormulaId,
    ) -> FormulaId {
        let has_delta = self.system.has_delta();
        self.system.step = readings.values().fold(self.system.step.gcd(waited), |a, &b| a.gcd(b));
        for (id, &value) in state.values.iter() {
            self.system.variables[id].initial.iter_mut().for_each(|it| *it = value);
        }
        let since =
            has_delta.then(|| self.system.clocks.push(Clock { name: NAME.into(), owner: None }));
        let held = self.hold_signals(state, since);
        let mut starter = Automaton { name: NAME.into(), span: self.span, ..Automaton::default() };
        let begun = starter.locations.push(self.location(Vec::from_iter(held)));
        let starter = self.system.automata.push(starter);

        let channel = Channel { name: NAME.into(), broadcast: true, urgent: false, priority: 0 };
        let channel = Element::Fixed(self.system.channels.push(channel));
        let mut resets = self.system.automata.map(|_, _| Vec::new());
        resets[starter].extend(since.map(|clock| Reset { clock, value: None }));
        for (clock, &reading) in readings.iter() {
            let value = (reading > Time::ZERO).then(|| self.amount(reading));
            resets[self.system.clocks[clock].owner.unwrap_or(starter)].push(Reset { clock, value });
        }
        for (id, resets) in resets.iter() {
            let (role, to): (_, LocationId) = if id == starter {
                (Role::Send, begun)
            } else {
                (Role::Receive, state.locations[id])
            };
            let (before, automaton) = (self.location(Vec::new()), &mut self.system.automata[id]);
            let from = automaton.locations.push(before);
            let (message, resets) =
                (Some(Message { role, channel: channel.clone() }), resets.clone());
            automaton.edges.push(Edge { message, resets, ..Edge::new(from, to, self.span) });
            automaton.initial = vec![from];
        }
        let is_due = since.map(|it| FormulaKind::Clock(it, Comparison::AtLeast, waited));
        let parts = [FormulaKind::At(starter, begun)].into_iter().chain(is_due);
        let parts = parts.map(|it| self.formula(it)).chain([condition]).collect();
        self.formula(FormulaKind::And(parts))
    }

    /// An invariant that keeps the signals from changing with the first step, where they could not
    /// change by themselves: too soon after the last change, or in a committed location.
    fn hold_signals(&mut self, state: &State, since: Option<ClockId>) -> Option<FormulaId> {
        let signals = Some(Vec::from_iter(self.system.inputs())).filter(|it| !it.is_empty())?;
        let is_committed = (self.system.automata.iter())
            .any(|(id, it)| it.locations[state.locations[id]].urgency == Urgency::Committed);
        let is_free = match since {
            Some(clock) => self.formula(FormulaKind::Clock(clock, Comparison::Greater, Time::ZERO)),
            None if is_committed => self.note_moves(),
            None => return None,
        };
        let same = signals.into_iter().map(|it| self.equals(it, state.values[it])).collect();
        let same = self.formula(FormulaKind::And(same));
        Some(self.formula(FormulaKind::Or(vec![same, is_free])))
    }

    /// A condition that holds once one of the model's own edges has fired.
    fn note_moves(&mut self) -> FormulaId {
        let (name, domain, span) = (NAME.into(), Domain::Boolean, self.span);
        let moved = Variable { name, domain, owner: None, initial: Some(0), span };
        let (moved, value) = (self.system.variables.push(moved), self.constant(1));
        for automaton in self.system.automata.ids() {
            let edges = &mut self.system.automata[automaton].edges;
            for edge in edges.ids() {
                edges[edge].updates.push(Update { target: Element::Fixed(moved), value, span });
            }
        }
        self.equals(moved, 1)
    }

    fn location(&self, invariants: Vec<FormulaId>) -> Location {
        Location { name: NAME.into(), invariants, span: self.span, ..Location::default() }
    }

    fn formula(&mut self, kind: FormulaKind) -> FormulaId {
        add_formula(&mut self.system, kind, self.span)
    }

    fn constant(&mut self, value: i64) -> TermId {
        self.system.terms.push(Term { kind: TermKind::Constant(value), bounds: (value, value) })
    }

    fn amount(&mut self, unit: Time) -> Amount {
        Amount { term: self.constant(1), unit }
    }

    fn equals(&mut self, variable: VariableId, value: i64) -> FormulaId {
        let bounds = self.system.variables[variable].domain.bounds();
        let read = self
            .system
            .terms
            .push(Term { kind: TermKind::Variable(Element::Fixed(variable)), bounds });
        let value = self.constant(value);
        self.formula(FormulaKind::Compare(Comparison::Equal, read, value))
    }
}
