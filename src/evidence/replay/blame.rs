//! The words for an obstacle, with the values that it met.

use super::defect::{Defect, cite_edge, cite_formula};
use super::fault::{Cause, Fault};
use super::instant::Instant;
use super::obstacle::{EdgePart, Obstacle};
use super::reads::terms_in;
use crate::model::{AutomatonId, EdgeRef, FormulaId, Role, Urgency, Variable};

const MOST_FACTS: usize = 4;

impl Instant<'_> {
    pub(super) fn blame(&self, obstacle: Obstacle) -> Defect {
        Defect::new(obstacle.rule(), self.describe(obstacle)).at(self.time())
    }

    pub(super) fn describe(&self, obstacle: Obstacle) -> String {
        let system = self.system;
        let cite = |edge| cite_edge(system, edge);
        let whereabouts = |id: AutomatonId| {
            let automaton = &system.automata[id];
            format!(
                "{} is in {}",
                automaton.name, automaton.locations[self.state.locations[id]].name
            )
        };
        match obstacle {
            Obstacle::Elsewhere(edge) => {
                format!("{} cannot fire: {}", cite(edge), whereabouts(edge.automaton))
            }
            Obstacle::FalseGuard(edge, guard) => {
                let (words, readings) = (system.show(guard), self.readings(guard));
                format!("{} cannot fire: its guard `{words}` is false{readings}", cite(edge))
            }
            Obstacle::Undefined(edge, part, fault) => self.describe_undefined(edge, part, fault),
            Obstacle::Unpaired(edge, role, channel, fault) => {
                let verb = if role == Role::Send { "sends" } else { "receives" };
                format!("{} {verb} on {}, but {fault}", cite(edge), system.channels[channel].name)
            }
            Obstacle::Deaf { sender, channel, receiver } => format!(
                "{} broadcasts on {}, so {} or another receive of that automaton must fire too",
                cite(sender),
                system.channels[channel].name,
                cite(receiver),
            ),
            Obstacle::NoVector(edge) => {
                format!("{} and the edges that fire with it fit no `sync`", cite(edge))
            }
            Obstacle::Separate(first, second) => format!(
                "{} and {} are two steps: with no delta, only a channel makes edges fire together",
                cite(first),
                cite(second)
            ),
            Obstacle::Shared { writer, other, shared, both_write } => format!(
                "{} and {} cannot share an instant: the first writes {}, which the second {}",
                cite(writer),
                cite(other),
                shared.name(system),
                if both_write { "writes too" } else { "reads" },
            ),
            Obstacle::Committed(automaton) => format!(
                "{}, which is committed, so the next step must move a committed automaton",
                whereabouts(automaton)
            ),
            Obstacle::Outranked(edge) => {
                format!("{} can fire, and has priority over the step taken", cite(edge))
            }
            Obstacle::Invariant { formula, fault, .. } => {
                let why = match fault {
                    Some(fault) => format!("has no value: {}", fault.describe(system)),
                    None => format!("is false{}", self.readings(formula)),
                };
                format!("{} {why}", self.cite_invariant(obstacle).unwrap_or_default())
            }
            Obstacle::UrgentLocation(automaton) => {
                let is_committed = self.urgency(automaton) == Urgency::Committed;
                let kind = if is_committed { "committed" } else { "urgent" };
                format!("time cannot pass: {}, which is {kind}", whereabouts(automaton))
            }
            Obstacle::UrgentStep(edge) => {
                format!("time cannot pass: {} is urgent, and enabled", cite(edge))
            }
            Obstacle::Unjudged(fault) => {
                format!("the trace cannot be replayed: {}", fault.describe(system))
            }
        }
    }

    fn describe_undefined(&self, edge: EdgeRef, part: EdgePart, fault: Fault) -> String {
        let system = self.system;
        let selected = system.edge(edge).selected.iter();
        let selected = Vec::from_iter(selected.map(|(name, value)| format!("{name} = {value}")));
        let (mut edge, why) = (cite_edge(system, edge), fault.describe(system));
        if !selected.is_empty() {
            edge += &format!(" with {}", selected.join(", "));
        }
        let part = match part {
            EdgePart::Guard(guard) => format!("guard `{}`", system.show(guard)),
            EdgePart::Channel => "channel".into(),
            EdgePart::Reset => "reset".into(),
            EdgePart::Update(span) => format!("update on line {}", system.source.line(span)),
            EdgePart::Effect => "update".into(),
        };
        match fault.cause {
            _ if system.dialect.aborts() => format!("{edge} fails in its {part}: {why}"),
            Cause::Variable(..) | Cause::NegativeClock | Cause::Limit(_) => {
                format!("{edge} cannot fire: {why}")
            }
            _ => format!(
                "{edge} cannot fire: its {part} has an index out of range or a division that \
                 fails ({why})"
            ),
        }
    }

    /// Such as ``the invariant `x <= 3` (line 7) of A.a``, if the obstacle is one.
    pub(super) fn cite_invariant(&self, obstacle: Obstacle) -> Option<String> {
        let Obstacle::Invariant { automaton, at, formula, .. } = obstacle else { return None };
        let (owner, invariant) =
            (&self.system.automata[automaton], cite_formula(self.system, formula));
        Some(format!("the invariant {invariant} of {}.{}", owner.name, owner.locations[at].name))
    }

    /// Such as ` (x is 3, n is 2)`.
    pub(super) fn facts(&self, condition: FormulaId) -> String {
        let system = self.system;
        let read = self.valuation().variables_read(terms_in(system, [condition]));
        let mut facts: Vec<String> = self.clock_readings(condition, "is").collect();
        for variable in read {
            let Variable { name, domain, .. } = &system.variables[variable];
            let fact = format!("{name} is {}", domain.show(self.state.values[variable]));
            if !facts.contains(&fact) && facts.len() < MOST_FACTS {
                facts.push(fact);
            }
        }
        if facts.is_empty() { String::new() } else { format!(" ({})", facts.join(", ")) }
    }

    /// Such as `, with x = 3, y = 1/2`.
    fn readings(&self, condition: FormulaId) -> String {
        let readings: Vec<String> = self.clock_readings(condition, "=").collect();
        if readings.is_empty() { String::new() } else { format!(", with {}", readings.join(", ")) }
    }

    fn clock_readings(&self, condition: FormulaId, verb: &str) -> impl Iterator<Item = String> {
        self.valuation().clocks_read([condition]).into_iter().map(move |id| {
            let reading = self.clocks[id].after(self.waited);
            format!("{} {verb} {}", self.system.clocks[id].name, self.grid.time(reading.value))
        })
    }
}
