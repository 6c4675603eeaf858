//! Runs that no property is checked on: those that cannot go on, and those that a range cuts off.

use super::linter::Linter;
use crate::engines::zones::{Harm, Hazard, Survey, survey};
use crate::engines::{Engine, Goal, InternalError, Question};
use crate::evidence::replay::{Behaviour, unless_stopped};
use crate::evidence::trace::{Ending, Run};
use crate::model::{Automaton, Location, Property, PropertyKind, System, Urgency};
use crate::source::Span;
use crate::verify::checker::{excuse, lock};

/// At most this many steps of the run into a hazard are told. Those in the middle are left out.
const MOST_STEPS_TOLD: usize = 12;

/// How many moves each search of the survey may try in `check`: about a twentieth of a second.
const WORK_IN_CHECK: usize = 50_000;

impl Linter<'_> {
    /// All hazards, or those that can make a pass of this property hollow.
    pub(super) fn find_hazards(&mut self, passed: Option<&Property>) -> Result<(), InternalError> {
        // Time-locks hide nothing from a query, which counts the runs that stop time. Nor do ranges
        // in other tools' files, where leaving one is the verdict `aborted`.
        let locks = !passed.is_some_and(|it| matches!(it.kind, PropertyKind::Query(_)));
        let ranges = passed.is_none() || !self.system.dialect.aborts();
        if !locks && !ranges {
            return Ok(());
        }
        let survey = self.survey(passed.is_none() || self.settings.deny_warnings);
        let mut told = Vec::new();
        for hazard in &survey.hazards {
            let (code, span) = locate(self.system, hazard);
            // The instances of a template share their place in the source, and get one warning.
            if (if code == "out-of-range" { ranges } else { locks })
                && !told.contains(&(code, span))
            {
                told.push((code, span));
                self.tell(hazard, passed)?;
            }
        }
        let unchecked = [
            ("time-lock", locks && !survey.has_all_locks),
            ("dead-end", locks && !survey.has_all_locks && self.system.has_live()),
            ("out-of-range", ranges && !survey.has_all_ranges),
        ];
        for (code, _) in
            unchecked.into_iter().filter(|it| it.1 && told.iter().all(|told| told.0 != it.0))
        {
            self.leave_unchecked((code, None));
        }
        Ok(())
    }

    fn survey(&self, is_thorough: bool) -> Survey {
        let work = if is_thorough { usize::MAX } else { WORK_IN_CHECK };
        let make = || {
            let (system, settings) = (self.checker.system.clone(), self.settings.clone());
            let stop = self.stop.within(settings.timeout);
            // If `--engine` leaves zones out, they must not search. A stopped survey still gives
            // what it knows without a search.
            if !settings.engines.is_empty() && !settings.engines.contains(&Engine::Zones) {
                stop.raise();
            }
            survey(&Question::new(system, Goal::Behaviour, settings, stop), work)
        };
        let mut known = lock(&self.checker.learnt.survey);
        known.take_if(|it| {
            is_thorough && !self.settings.deny_warnings && !(it.has_all_locks && it.has_all_ranges)
        });
        known.get_or_insert_with(make).clone()
    }

    fn tell(&mut self, hazard: &Hazard, passed: Option<&Property>) -> Result<(), InternalError> {
        let (system, run) = (self.system, &hazard.run);
        let (code, span) = locate(system, hazard);
        let stop = self.stop.within(self.settings.timeout);
        let replayed = match unless_stopped(&stop, || Behaviour::replay_run(system, run)) {
            Some(Ok(replayed)) => replayed,
            unreplayed => {
                unreplayed.and_then(Result::err).as_ref().map(excuse).transpose()?;
                self.leave_unchecked((code, Some(span)));
                return Ok(());
            }
        };
        let (what, hint) = describe(system, hazard);
        let is_broken = |it: &&Property| {
            it.kind == PropertyKind::Always && !matches!(hazard.harm, Harm::OutOfRange(..))
        };
        let broken = passed
            .filter(is_broken)
            .and_then(|it| Some((&it.name, replayed.already_false(it.formula)?.time)));
        let broken = broken.map_or(String::new(), |(name, time)| {
            format!(". On that run, {name} is already false at {time}")
        });
        self.warn(code, span, format!("{what}. {}{broken}", tell_run(system, run)), hint);
        Ok(())
    }
}

fn locate(system: &System, Hazard { harm, run }: &Hazard) -> (&'static str, Span) {
    let invariant =
        |it: &Location| it.invariants.first().map_or(it.span, |&f| system.formulas[f].span);
    match *harm {
        Harm::OutOfRange(_, span) => ("out-of-range", span),
        Harm::Stall(automaton, location) => {
            ("time-lock", invariant(&system.automata[automaton].locations[location]))
        }
        Harm::TimeLock | Harm::DeadEnd(..) => {
            let last = run.states.last().and_then(|state| state.edges.first());
            let first = system.automata.values().next().map(|it| it.span);
            let code = if *harm == Harm::TimeLock { "time-lock" } else { "dead-end" };
            (code, last.map(|&edge| system.edge(edge).span).or(first).unwrap_or_default())
        }
    }
}

/// What is wrong, and what to do about it.
fn describe(system: &System, Hazard { harm, run }: &Hazard) -> (String, &'static str) {
    let name = |automaton, location| {
        let automaton: &Automaton = &system.automata[automaton];
        (
            format!("{}.{}", automaton.name, automaton.locations[location].name),
            automaton.locations[location].urgency,
        )
    };
    match *harm {
        Harm::OutOfRange(edge, _) => (
            format!(
                "{} can be kept from firing by an update or index that would leave its range",
                system.show_edge(edge)
            ),
            "widen the range, or rule the case out in the guard",
        ),
        Harm::Stall(automaton, location) => {
            let cause = match name(automaton, location) {
                (name, Urgency::Lazy) => format!("the invariant of {name} runs out"),
                (name, _) => format!("{name} must be left at once"),
            };
            let verb = if matches!(run.ending, Ending::Stop { attained: false, .. }) {
                "reach"
            } else {
                "pass"
            };
            (
                format!("time cannot {verb} {}: {cause} and no edge can fire", run.length()),
                "a run into a time-lock is no behaviour, so no property is checked on it: give the \
                 location an edge that is open at its deadline",
            )
        }
        Harm::TimeLock => (
            "time must stop on every run through the state that this leads to".to_owned(),
            "such runs are no behaviours, so no property is checked on them: look for a deadline that \
             cannot be met from there, or for edges that must fire again and again with no time between",
        ),
        Harm::DeadEnd(automaton, location) => (
            format!(
                "no run through the state that this leads to can meet `live`: {} may never be left",
                name(automaton, location).0
            ),
            "`live` discards such runs, so no property is checked on them: leave `live` out to see them, \
             and state fairness with `assume`",
        ),
    }
}

/// The steps of a run, in a sentence.
fn tell_run(system: &System, run: &Run) -> String {
    let steps = run.states.windows(2).map(|pair| {
        let edges = pair[1].edges.iter().map(|&edge| system.show_edge(edge));
        let signals = system.inputs().filter(|&id| pair[0].values[id] != pair[1].values[id]);
        let events: Vec<_> = edges
            .chain(signals.map(|id| format!("{} changes", system.variables[id].name)))
            .collect();
        format!("at {}, {}", pair[1].time, events.join(" and "))
    });
    let mut steps: Vec<_> = steps.collect();
    if steps.len() > MOST_STEPS_TOLD {
        let middle = MOST_STEPS_TOLD / 2..steps.len() - MOST_STEPS_TOLD / 2;
        steps.splice(middle.clone(), [format!("{} more steps", middle.len())]);
    }
    match steps.is_empty() {
        true => "The run into it has no change before that".to_owned(),
        false => format!("The run into it: {}", steps.join("; ")),
    }
}
