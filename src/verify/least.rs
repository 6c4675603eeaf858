//! The shortest or the fastest trace, once there is some trace.
//!
//! Guarantee: unless a sentence says otherwise, a search has shown that no trace needs fewer steps to
//! where it shows its claim, or less time. If no time is least, none is less by a whole unit.

use std::sync::Arc;

use super::checker::{Checker, Semantics};
use super::finding::{Finding, Verdict, Witness};
use super::probe::{add_formula, contains, pose, without_questions};
use crate::base::{Direction, Interval, Stop, Time};
use crate::engines::zones::find_shortest;
use crate::engines::{
    Answer, Engine, Goal, InternalError, Method, Question, Settings, Technique, TraceChoice,
};
use crate::evidence::replay::{Behaviour, minimise_for, unless_stopped};
use crate::evidence::trace::{Ending, Run};
use crate::model::{
    Clock, Comparison, FormulaId, FormulaKind, PropertyId, PropertyKind, QueryKind, System,
    asks_for_deadlock,
};

/// Puts the least trace into a finding that has one, if the settings ask for that.
pub(super) fn seek_least(
    checker: &Checker,
    (id, finding): (PropertyId, &mut Finding),
    stop: &Stop,
) -> Result<(), InternalError> {
    let (system, choice) = (&*checker.system, checker.settings.trace);
    let has_trace = matches!(finding.verdict, Verdict::Violated | Verdict::Witnessed);
    let Some(best) = finding.witness.as_mut().filter(|_| has_trace && choice != TraceChoice::Any)
    else {
        return Ok(());
    };
    let word = if choice == TraceChoice::Shortest { "shortest" } else { "fastest" };
    let Some(sought) = find_state_goal(system, id) else {
        finding.advice.push(format!(
            "This trace may not be the {word}: --trace is for `A[]`, `E<>` and formulas with no temporal operator."
        ));
        return Ok(());
    };
    let mut search = LeastSearch { checker, id, sought, best, stop };
    let is_least =
        if choice == TraceChoice::Shortest { search.shorten()? } else { search.hasten()? };
    if !is_least {
        let why = if stop.is_raised() { "ran out of time" } else { "could not tell" };
        finding
            .advice
            .push(format!("This trace may not be the {word}: the search for that {why}."));
    }
    Ok(())
}

/// The condition and the truth value that a trace must come to, if one position shows the claim.
fn find_state_goal(system: &System, id: PropertyId) -> Option<(FormulaId, bool)> {
    let property = &system.properties[id];
    let truth = match system.query(id).map(|it| &it.kind) {
        Some(QueryKind::Possibly) => true,
        Some(QueryKind::Invariantly) => false,
        Some(_) => return None,
        None => property.kind == PropertyKind::Reachable,
    };
    (!contains(system, property.formula, FormulaKind::is_temporal))
        .then_some((property.formula, truth))
}

struct LeastSearch<'a> {
    checker: &'a Checker,
    id: PropertyId,
    sought: (FormulaId, bool),
    best: &'a mut Witness,
    stop: &'a Stop,
}

impl LeastSearch<'_> {
    fn scope(&self) -> Semantics {
        Semantics::of(Goal::of(&self.checker.system, self.id))
    }

    /// Whether the best trace is now the shortest.
    fn shorten(&mut self) -> Result<bool, InternalError> {
        let (system, cost) = (&self.checker.system, |it: &Witness| it.at.state as i128);
        let goal = Goal::of(system, self.id);
        let mut fewest = 0;
        // Each behaviour is a run, but only behaviours know what has just been sent.
        if cost(self.best) > 0
            && !contains(system, self.sought.0, |it| matches!(it, FormulaKind::Sent(_)))
        {
            let question = Question::new(
                system.clone(),
                goal,
                self.checker.settings.clone(),
                self.stop.clone(),
            );
            let found = unless_stopped(self.stop, || find_shortest(&question, self.sought));
            let Some(Ok(Some(shortest))) = found else { return Ok(false) };
            fewest = shortest.steps as i128;
            if self.scope() == Semantics::Runs {
                shortest.run.into_iter().for_each(|run| self.offer(run, &cost));
            }
        }
        if self.scope() == Semantics::Runs {
            return Ok(cost(self.best) <= fewest);
        }
        self.bisect((fewest, fewest), &cost, |search, steps| {
            let settings = Settings {
                most_steps: u32::try_from(steps).ok(),
                method: Method::Auto,
                engines: vec![Engine::Zones],
                without: [&search.checker.settings.without, &Technique::HELPERS[..]].concat(),
                ..search.checker.sharp_settings()
            };
            Ok(search.checker.decide(system, &settings, goal, search.stop)?.answer)
        })
    }

    /// Whether the best trace is now the fastest. A time costs `2k` at `k` units, and `2k - 1` just below.
    fn hasten(&mut self) -> Result<bool, InternalError> {
        let unit = self.checker.system.step.gcd(Time::new(1.into()));
        let cost =
            |it: &Witness| it.at.time.in_units_of(unit) - (it.at.time * -1).in_units_of(unit);
        // Most traces are the fastest already, which one proof shows.
        let first = cost(self.best) - 1;
        let is_least = self.bisect((0, first), &cost, |search, cost| {
            let (probe, id) = search.pose_deadline(unit, (unit * ((cost + 1) / 2), cost % 2 == 0));
            let settings = search.checker.sharp_settings();
            Ok(search.checker.decide(&probe, &settings, Goal::of(&probe, id), search.stop)?.answer)
        })?;
        // With stopwatches some time between two units may be least.
        Ok(is_least && (cost(self.best) % 2 == 0 || !self.checker.system.has_stopwatches()))
    }

    /// The question whether the goal can be met by a deadline, or before it.
    fn pose_deadline(
        &self,
        step: Time,
        (deadline, is_closed): (Time, bool),
    ) -> (Arc<System>, PropertyId) {
        let (formula, truth) = self.sought;
        let mut probe = System { step, ..without_questions(&self.checker.system) };
        let span = probe.formulas[formula].span;
        let add = |probe: &mut System, kind| add_formula(probe, kind, span);
        let in_time = if self.scope() == Semantics::Behaviours {
            let ago = Interval { low_closed: !is_closed, ..Interval::onwards(deadline) };
            let anything = add(&mut probe, FormulaKind::Constant(true));
            FormulaKind::Not(add(
                &mut probe,
                FormulaKind::Eventually(Direction::Past, ago, anything),
            ))
        } else {
            let clock = probe.clocks.push(Clock { name: "elapsed".to_owned(), owner: None });
            // An invariant spares the search all that comes later, but it would make deadlocks.
            if !asks_for_deadlock(&probe, [formula]) {
                let limit =
                    add(&mut probe, FormulaKind::Clock(clock, Comparison::AtMost, deadline));
                for automaton in probe.automata.ids() {
                    let locations = &mut probe.automata[automaton].locations;
                    locations.ids().for_each(|it| locations[it].invariants.push(limit));
                }
            }
            FormulaKind::Clock(
                clock,
                if is_closed { Comparison::AtMost } else { Comparison::Less },
                deadline,
            )
        };
        let met = if truth { formula } else { add(&mut probe, FormulaKind::Not(formula)) };
        let in_time = add(&mut probe, in_time);
        let both = add(&mut probe, FormulaKind::And(vec![in_time, met]));
        pose(probe, self.scope(), both)
    }

    /// Whether the best trace comes to cost least. None costs less than `low`, and `ask` seeks one that
    /// costs at most so much, starting with `next`.
    fn bisect(
        &mut self,
        (mut low, mut next): (i128, i128),
        cost: &dyn Fn(&Witness) -> i128,
        ask: impl Fn(&Self, i128) -> Result<Answer, InternalError>,
    ) -> Result<bool, InternalError> {
        while low < cost(self.best) {
            match ask(self, next)? {
                Answer::Impossible { .. } => low = next + 1,
                // A search gives an abort only if it finds nothing else, which is a proof unless clocks stop.
                Answer::Found { run, .. }
                    if matches!(run.ending, Ending::Abort { .. })
                        && !self.checker.system.has_stopwatches() =>
                {
                    low = next + 1
                }
                Answer::Found { run, .. } => {
                    self.offer(run, cost);
                    if cost(self.best) > next {
                        return Ok(false);
                    }
                }
                _ => return Ok(false),
            }
            next = low.midpoint(cost(self.best) - 1);
        }
        Ok(true)
    }

    /// Keeps a run that passes replay and costs less than the best, made small if that costs nothing.
    fn offer(&mut self, run: Run, cost: &dyn Fn(&Witness) -> i128) {
        let (system, property) = (&*self.checker.system, &self.checker.system.properties[self.id]);
        let small =
            unless_stopped(self.stop, || minimise_for(system, run.clone(), property, self.stop));
        for run in small.into_iter().chain([run]) {
            let shows = || Behaviour::replay_as(system, &run, property).ok()?.shows(property);
            let witness = unless_stopped(self.stop, shows).flatten().map(|at| Witness { run, at });
            if let Some(better) = witness.filter(|it| cost(it) < cost(self.best)) {
                *self.best = better;
            }
        }
    }
}
