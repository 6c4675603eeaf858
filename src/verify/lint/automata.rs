//! Locations and edges that do not do what their author meant them to.

use super::halting::Halting;
use super::{InternalError, Linter};
use crate::engines::Answer;
use crate::engines::Goal;
use crate::evidence::replay::tidy;
use crate::evidence::trace::Run;
use crate::model::{EdgeRef, Element, System};

const UNUSED_LOCATION: &str = "location-in-no-behaviour";
const UNUSED_EDGE: &str = "edge-in-no-behaviour";

impl Linter<'_> {
    pub(super) fn find_unused_parts(&mut self) -> Result<(), InternalError> {
        let system = self.system;
        let hint = "check the guards, invariants and assumptions on the way to it, or remove it";
        for (automaton, data) in system.automata.iter() {
            let mut unused = Vec::new();
            for (location, place) in data.locations.iter() {
                let visits =
                    |run: &Run| run.states.iter().any(|s| s.locations[automaton] == location);
                if let Some(extent) =
                    self.is_unused(UNUSED_LOCATION, Goal::Location(automaton, location), visits)?
                {
                    let message =
                        format!("no behaviour{extent} is ever in {}.{}", data.name, place.name);
                    self.warn(UNUSED_LOCATION, place.span, message, hint);
                    unused.push(location);
                }
            }
            for (edge, _) in data.edges.iter().filter(|(_, edge)| !unused.contains(&edge.from)) {
                let edge = EdgeRef { automaton, edge };
                let fires = |run: &Run| run.states.iter().any(|state| state.edges.contains(&edge));
                if let Some(extent) = self.is_unused(UNUSED_EDGE, Goal::Edge(edge), fires)? {
                    let message =
                        format!("no behaviour{extent} ever takes {}", system.show_edge(edge));
                    self.warn(UNUSED_EDGE, system.edge(edge).span, message, hint);
                }
            }
        }
        Ok(())
    }

    fn is_unused(
        &mut self,
        code: &'static str,
        goal: Goal,
        uses: impl Fn(&Run) -> bool,
    ) -> Result<Option<String>, InternalError> {
        if self.checker.has_met(uses) { Ok(None) } else { self.never(code, self.system, goal) }
    }

    pub(super) fn find_range_errors(&mut self) -> Result<(), InternalError> {
        // An edge that cannot fire often ends the run, so runs that end must count here.
        let halting = Halting::anywhere(self.system);
        for (automaton, data) in self.system.automata.iter() {
            for (edge, data) in data.edges.iter() {
                let picks = data
                    .message
                    .as_ref()
                    .is_some_and(|m| matches!(m.channel, Element::Picked { .. }));
                if self.stop.is_raised()
                    || !picks && data.updates.is_empty() && data.guard.is_none()
                {
                    continue;
                }
                let edge = EdgeRef { automaton, edge };
                let goal = Goal::OutOfRange(edge);
                if let Answer::Found { .. } = self.ask(&halting.system, goal)? {
                    self.warn(
                        "out-of-range",
                        data.updates.first().map_or(data.span, |update| update.span),
                        format!(
                            "{} can be kept from firing by an update or index that would leave its range",
                            self.system.show_edge(edge)
                        ),
                        "widen the range, or rule the case out in the guard",
                    );
                }
            }
        }
        Ok(())
    }

    /// Locks that `live` or an assumption rules out, or that only the gap of `delta` causes, are
    /// not reported: those prune runs on purpose.
    pub(super) fn find_time_locks(&mut self) -> Result<(), InternalError> {
        let mut reported = Vec::new();
        while let Some(halting) = Halting::when_stuck(self.system, &reported) {
            let Answer::Found { run, .. } =
                self.ask(&halting.system, Goal::Formula(halting.halted, true))?
            else {
                break;
            };
            let run = tidy(&halting.system, run, halting.halted, true, &self.stop);
            let Some((end, (automaton, location))) = halting.cause(&run) else { break };
            let data = &self.system.automata[automaton];
            let place = &data.locations[location];
            self.warn(
                "time-lock",
                place.invariants.first().map_or(place.span, |&f| self.system.formulas[f].span),
                format!(
                    "time cannot pass {}: the invariant of {}.{} runs out and no edge can fire. {}",
                    run.states[end].time,
                    data.name,
                    place.name,
                    tell_run(self.system, &run, end),
                ),
                "a run into a time-lock is no behaviour, so no property is checked on it: give the \
                 location an edge that is open at its deadline",
            );
            reported.push(place.span);
        }
        Ok(())
    }
}

/// The changes before state `end`, in a sentence.
fn tell_run(system: &System, run: &Run, end: usize) -> String {
    let changes = run.states[..end].windows(2).map(|pair| {
        let edges = pair[1].edges.iter().map(|&edge| system.show_edge(edge));
        let signals = system.variables.iter().filter(|(id, signal)| {
            signal.initial.is_none() && pair[0].values[*id] != pair[1].values[*id]
        });
        let events: Vec<_> =
            edges.chain(signals.map(|(_, signal)| format!("{} changes", signal.name))).collect();
        format!("at {}, {}", pair[1].time, events.join(" and "))
    });
    match changes.collect::<Vec<_>>().join("; ") {
        none if none.is_empty() => "The run into it has no change before that".to_owned(),
        changes => format!("The run into it: {changes}"),
    }
}
