//! What happens at each change, in the model's words: edges with their lines, guards, messages and
//! clocks, and changes of inputs.

use super::focus::cast;
use crate::base::Time;
use crate::evidence::explain::{Explanation, localised};
use crate::evidence::replay::{Behaviour, Valuation};
use crate::evidence::trace::State;
use crate::model::{AutomatonId, ClockId, EdgeRef, Role, VariableId, clock_bounds};

const GUARD_BYTES: usize = 80;

/// One thing that happens. Each cell is a list of phrases.
#[derive(Default)]
pub(crate) struct Entry {
    pub line: Vec<String>,
    pub change: Vec<String>,
    pub clocks: Vec<String>,
}

/// All that happens at each listed state.
pub(crate) fn list_changes(behaviour: &Behaviour, explanation: &Explanation) -> Vec<Vec<Entry>> {
    let scribe = Scribe::new(behaviour, explanation, true);
    (0..behaviour.run().states.len()).map(|index| scribe.entries(index)).collect()
}

/// Writes down the changes that matter, or with `full` all of them.
pub(super) struct Scribe<'a> {
    behaviour: &'a Behaviour<'a>,
    automata: Vec<AutomatonId>,
    variables: Vec<VariableId>,
    instants: &'a [Time],
    full: bool,
}

impl<'a> Scribe<'a> {
    pub fn new(
        behaviour: &'a Behaviour<'a>,
        explanation: &'a Explanation,
        full: bool,
    ) -> Scribe<'a> {
        let (automata, variables) = cast(behaviour.system(), explanation, full);
        Scribe { behaviour, automata, variables, instants: &explanation.instants, full }
    }

    /// What happens at the state with this index.
    pub fn entries(&self, index: usize) -> Vec<Entry> {
        let (system, run) = (self.behaviour.system(), self.behaviour.run());
        let state = &run.states[index];
        let Some(before) = index.checked_sub(1).map(|before| &run.states[before]) else {
            let locations = self.automata.iter().map(|&id| {
                let automaton = &system.automata[id];
                format!("{}.{}", automaton.name, automaton.locations[state.locations[id]].name)
            });
            let values = self.variables.iter().map(|&id| self.assignment(id, state));
            let start = separated(locations.chain(values).collect());
            let word = if start.is_empty() { "start" } else { "start:" };
            let change = [word.to_owned()].into_iter().chain(start).collect();
            return vec![Entry { change, ..Entry::default() }];
        };
        let mut edges = state.edges.clone();
        edges.sort_by_key(|&edge| {
            system.edge(edge).message.as_ref().is_some_and(|it| it.role == Role::Receive)
        });
        let shown =
            edges.iter().enumerate().filter(|(_, edge)| self.automata.contains(&edge.automaton));
        let mut entries: Vec<Entry> =
            shown.map(|(at, &edge)| self.edge(edge, &edges[at + 1..], before, state)).collect();

        // On later turns the loop's first state follows its last.
        let other =
            if index == run.loop_index() { &run.states[run.states.len() - 1] } else { before };
        let inputs = self.variables.iter().copied().filter(|&id| {
            system.variables[id].initial.is_none()
                && [before, other].iter().any(|it| it.values[id] != state.values[id])
        });
        let change = separated(inputs.map(|id| self.assignment(id, state)).collect());
        entries.extend((!change.is_empty()).then(|| Entry { change, ..Entry::default() }));
        entries
    }

    fn assignment(&self, id: VariableId, state: &State) -> String {
        let variable = &self.behaviour.system().variables[id];
        format!("{} = {}", variable.name, variable.domain.show(state.values[id]))
    }

    /// `later` are the edges whose updates run after this one's.
    fn edge(&self, id: EdgeRef, later: &[EdgeRef], before: &State, state: &State) -> Entry {
        let system = self.behaviour.system();
        let (automaton, edge) = (&system.automata[id.automaton], system.edge(id));
        let mut change = vec![system.show_edge(id)];
        if let Some(guard) = edge.guard.filter(|_| self.shows_guard(id, state.time)) {
            change.push(format!(
                "when {}",
                localised(automaton, &system.show_within(guard, GUARD_BYTES))
            ));
        }
        if let Some(message) = &edge.message
            && let Some(channel) = Valuation::new(system, before).pick(&message.channel)
        {
            let verb = if message.role == Role::Send { "send" } else { "receive" };
            change.push(format!("{verb} {}", system.channels[channel].name));
        }
        // Only the values after the whole instant are known, so each goes with its last writer.
        let may_write = |edge: EdgeRef, variable: &VariableId| {
            system.edge(edge).updates.iter().any(|it| it.target.candidates().contains(variable))
        };
        let mut written: Vec<VariableId> = Vec::new();
        for targets in edge.updates.iter().map(|update| update.target.candidates()) {
            for target in targets {
                let is_sure = targets.len() == 1 || before.values[*target] != state.values[*target];
                if is_sure
                    && !written.contains(target)
                    && !later.iter().any(|&it| may_write(it, target))
                {
                    written.push(*target);
                }
            }
        }
        if !written.is_empty() {
            let values: Vec<_> = written.iter().map(|&it| self.assignment(it, state)).collect();
            change.push(format!("do {}", localised(automaton, &values.join(", "))));
        }
        let line = vec![system.source.line(edge.span).to_string()];
        Entry { line, change, clocks: self.clocks(id, state.time) }
    }

    /// A guard is spelt out once, and again where the explanation speaks of it.
    fn shows_guard(&self, edge: EdgeRef, time: Time) -> bool {
        let first = || self.behaviour.run().states.iter().find(|state| state.edges.contains(&edge));
        self.full
            || self.instants.contains(&time)
            || first().is_some_and(|first| first.time == time)
    }

    /// What the edge's clocks read as it fires, and which it resets.
    fn clocks(&self, id: EdgeRef, time: Time) -> Vec<String> {
        let system = self.behaviour.system();
        let (automaton, edge) = (&system.automata[id.automaton], system.edge(id));
        let mut conditions = automaton.locations[edge.from].invariants.clone();
        conditions.extend(edge.guard);
        if self.full {
            conditions.extend(automaton.edges.values().filter_map(|edge| edge.guard));
            conditions.extend(automaton.locations.values().flat_map(|it| &it.invariants));
        }
        let mut read: Vec<ClockId> =
            clock_bounds(system, conditions).map(|(clock, _)| clock).collect();
        read.sort();
        read.dedup();
        let name = |&clock: &ClockId| localised(automaton, &system.clocks[clock].name);
        let reading =
            |clock| format!("{}={}", name(clock), self.behaviour.clock_before(*clock, time));
        let mut words: Vec<String> = read.iter().map(reading).collect();
        if !edge.resets.is_empty() {
            words.push(format!(
                "reset {}",
                edge.resets.iter().map(|reset| name(&reset.clock)).collect::<Vec<_>>().join(",")
            ));
        }
        words
    }

    pub fn hides_a_change(&self) -> bool {
        let system = self.behaviour.system();
        let hidden: Vec<_> =
            system.inputs().filter(|id| !self.full && !self.variables.contains(id)).collect();
        self.behaviour.run().states.windows(2).any(|pair| {
            pair[1].edges.iter().any(|edge| !self.automata.contains(&edge.automaton))
                || hidden.iter().any(|&id| pair[0].values[id] != pair[1].values[id])
        })
    }
}

fn separated(mut items: Vec<String>) -> Vec<String> {
    items.iter_mut().rev().skip(1).for_each(|item| item.push(','));
    items
}
