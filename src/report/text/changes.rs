//! What happens at each change, in the model's words: edges with their lines, guards, messages and
//! clocks, and changes of inputs.

use rustc_hash::{FxHashMap, FxHashSet};

use super::focus::cast;
use crate::base::{Arena, Time};
use crate::evidence::explain::{Explanation, localised};
use crate::evidence::replay::{Behaviour, Valuation};
use crate::evidence::trace::{Position, State};
use crate::model::{AutomatonId, ClockId, EdgeRef, Role, VariableId};
use crate::report::clauses::{
    describe_effects, describe_message, describe_resets, find_channel, list_clocks, list_conditions,
};

const GUARD_BYTES: usize = 80;
/// Unless all are asked for, this many of the values that a step's statements change are listed.
const MOST_VALUES: usize = 8;

/// One thing that happens. Each cell is a list of phrases.
#[derive(Default)]
pub(crate) struct TableEntry {
    pub line: Vec<String>,
    pub change: Vec<String>,
    pub clocks: Vec<String>,
}

/// Writes down the changes that matter, or with `full` all of them.
pub(crate) struct Scribe<'a> {
    behaviour: &'a Behaviour<'a>,
    automata: Vec<AutomatonId>,
    variables: Vec<VariableId>,
    instants: &'a [Time],
    /// The indices of the steps that are explained. They are shown whoever takes them.
    told: Vec<usize>,
    full: bool,
    /// The index of the state that each edge first leads to, among those that are listed.
    first_uses: FxHashMap<EdgeRef, usize>,
}

/// A step, with what holds on either side of it.
struct StepContext<'a> {
    index: usize,
    before: &'a State,
    after: &'a State,
    /// The clocks as the guards read them, before any reset.
    clocks: Arena<ClockId, Time>,
}

impl<'a> Scribe<'a> {
    pub fn new(
        behaviour: &'a Behaviour<'a>,
        explanation: &'a Explanation,
        full: bool,
    ) -> Scribe<'a> {
        let (run, (automata, variables)) =
            (behaviour.run(), cast(behaviour.system(), explanation, full));
        let here = Some(explanation.position).filter(|it| run.entry(it.state) == *it);
        let told = explanation.steps.iter().chain(&here).map(|it| run.listed(it.state)).collect();
        let (instants, first_uses) = (&explanation.instants, FxHashMap::default());
        Scribe { behaviour, automata, variables, instants, told, full, first_uses }
    }

    /// Of the steps into the states with these indices, which rise, the first to fire an edge
    /// spells out its guard.
    pub fn will_list(&mut self, indices: impl Iterator<Item = usize>) {
        for index in indices {
            for &edge in &self.behaviour.run().states[index].edges {
                self.first_uses.entry(edge).or_insert(index);
            }
        }
    }

    /// Whether anything that is shown happens at the state with this index.
    pub fn has_entries(&self, index: usize) -> bool {
        let mut edges = self.behaviour.run().states[index].edges.iter();
        index == 0
            || edges.any(|&edge| self.shows(edge, index))
            || self.inputs(index).next().is_some()
    }

    /// What happens at the state with this index.
    pub fn entries(&self, index: usize) -> Vec<TableEntry> {
        let (system, states) = (self.behaviour.system(), &self.behaviour.run().states);
        let Some(previous) = index.checked_sub(1) else { return vec![self.start()] };
        let (before, after) = (&states[previous], &states[index]);
        let clocks = self.behaviour.clocks(Position { time: after.time, state: previous as u128 });
        let step = StepContext { index, before, after, clocks };
        let mut edges = after.edges.clone();
        edges.sort_by_key(|&edge| {
            system.edge(edge).message.as_ref().is_some_and(|it| it.role == Role::Receive)
        });
        let shown = edges.iter().enumerate().filter(|&(_, &edge)| self.shows(edge, index));
        let mut entries =
            Vec::from_iter(shown.map(|(at, &it)| self.edge(it, &edges[at + 1..], &step)));
        let inputs = separated(self.inputs(index).map(|id| self.assignment(id, after)).collect());
        let changes = [self.outcome(&step), inputs].into_iter().filter(|it| !it.is_empty());
        entries.extend(changes.map(|change| TableEntry { change, ..TableEntry::default() }));
        entries
    }

    /// Of a step that is explained, the sender is shown too, but not each who hears a broadcast.
    fn shows(&self, edge: EdgeRef, index: usize) -> bool {
        let system = self.behaviour.system();
        self.full
            || self.automata.contains(&edge.automaton)
            || self.told.contains(&index) && !system.hears_broadcast(system.edge(edge))
    }

    fn start(&self) -> TableEntry {
        let (system, state) = (self.behaviour.system(), &self.behaviour.run().states[0]);
        let locations = self.automata.iter().map(|&id| {
            let automaton = &system.automata[id];
            format!("{}.{}", automaton.name, automaton.locations[state.locations[id]].name)
        });
        let values = self.variables.iter().map(|&id| self.assignment(id, state));
        let start = separated(locations.chain(values).collect());
        let word = if start.is_empty() { "start" } else { "start:" };
        TableEntry {
            change: [word.to_owned()].into_iter().chain(start).collect(),
            ..TableEntry::default()
        }
    }

    /// The signals that change at the state with this index, which is above 0.
    fn inputs(&self, index: usize) -> impl Iterator<Item = VariableId> {
        let (system, run) = (self.behaviour.system(), self.behaviour.run());
        // On later turns the loop's first state follows its last.
        let other = if index == run.loop_index() { run.states.len() - 1 } else { index - 1 };
        self.variables.iter().copied().filter(move |&id| {
            let value = |index: usize| run.states[index].values[id];
            system.variables[id].initial.is_none()
                && [value(index - 1), value(other)] != [value(index); 2]
        })
    }

    /// The values that another tool's statements have changed, which their text does not tell.
    fn outcome(&self, step: &StepContext) -> Vec<String> {
        let system = self.behaviour.system();
        if step.after.edges.iter().all(|&edge| system.edge(edge).effects.is_empty()) {
            return Vec::new();
        }
        let changed =
            system.variables.ids().filter(|&id| step.before.values[id] != step.after.values[id]);
        let mut changed = Vec::from_iter(changed);
        if !self.full {
            changed.sort_by_key(|id| !self.variables.contains(id));
        }
        let more = if self.full { 0 } else { changed.len().saturating_sub(MOST_VALUES) };
        let values =
            changed[..changed.len() - more].iter().map(|&id| self.assignment(id, step.after));
        let values = values.chain((more > 0).then(|| format!("and {more} more")));
        let opening = (!changed.is_empty()).then(|| "now".to_string());
        opening.into_iter().chain(separated(values.collect())).collect()
    }

    fn assignment(&self, id: VariableId, state: &State) -> String {
        let variable = &self.behaviour.system().variables[id];
        format!("{} = {}", variable.name, variable.domain.show(state.values[id]))
    }

    /// `later` are the edges whose updates run after this one's.
    fn edge(&self, id: EdgeRef, later: &[EdgeRef], step: &StepContext) -> TableEntry {
        let system = self.behaviour.system();
        let (automaton, edge) = (&system.automata[id.automaton], system.edge(id));
        let listing = |word: &str, items: Vec<String>| {
            (!items.is_empty()).then(|| format!("{word} {}", items.join(", ")))
        };
        let selected = edge.selected.iter().map(|(name, value)| format!("{name} = {value}"));
        // A guard is spelt out once, and again where the explanation speaks of it.
        let is_due = self.full
            || self.instants.contains(&step.after.time)
            || self.first_uses.get(&id) == Some(&step.index);
        let guard = edge.guard.filter(|_| is_due).map(|it| system.show_within(it, GUARD_BYTES));
        let message = find_channel(system, id, step.before)
            .map(|(role, channel)| describe_message(system, role, &system.channels[channel].name));
        let written = self.written(id, later, step).map(|it| self.assignment(it, step.after));
        let clauses = [
            listing("select", selected.collect()),
            guard.map(|guard| format!("when {guard}")),
            message,
            listing("do", written.collect()),
            describe_effects(system, edge),
        ];
        let clauses = clauses.into_iter().flatten().map(|clause| localised(automaton, &clause));
        TableEntry {
            line: vec![system.source.line(edge.span).to_string()],
            change: [system.show_edge(id)].into_iter().chain(clauses).collect(),
            clocks: self.clocks(id, step),
        }
    }

    /// The variables that this edge is the last of its step to write. A trace has only the values
    /// after the whole step.
    fn written(
        &self,
        id: EdgeRef,
        later: &[EdgeRef],
        step: &StepContext,
    ) -> impl Iterator<Item = VariableId> {
        let system = self.behaviour.system();
        let targets =
            |edge: EdgeRef| system.edge(edge).updates.iter().map(|it| it.target.candidates());
        let mut taken =
            FxHashSet::from_iter(later.iter().flat_map(|&edge| targets(edge).flatten()));
        let sure = targets(id).flat_map(|all| {
            all.iter()
                .filter(|&&it| all.len() == 1 || step.before.values[it] != step.after.values[it])
        });
        sure.filter(move |&target| taken.insert(target)).copied()
    }

    /// What the edge's clocks read as it fires, and which it resets.
    fn clocks(&self, id: EdgeRef, step: &StepContext) -> Vec<String> {
        let system = self.behaviour.system();
        let (automaton, edge) = (&system.automata[id.automaton], system.edge(id));
        let mut conditions = automaton.locations[edge.from].invariants.clone();
        conditions.extend(edge.guard);
        if self.full {
            conditions.extend(list_conditions(automaton));
        }
        let read = list_clocks(system, conditions, |clock| {
            Vec::from_iter(Valuation::new(system, step.before).pick(clock))
        });
        let readings =
            read.iter().map(|&it| format!("{}={}", system.clocks[it].name, step.clocks[it]));
        let words = readings.chain(describe_resets(system, edge, ","));
        words.map(|text| localised(automaton, &text)).collect()
    }

    pub fn hides_a_change(&self) -> bool {
        let system = self.behaviour.system();
        let hidden: Vec<_> =
            system.inputs().filter(|id| !self.full && !self.variables.contains(id)).collect();
        self.behaviour.run().states.windows(2).enumerate().any(|(before, pair)| {
            pair[1].edges.iter().any(|&edge| !self.shows(edge, before + 1))
                || hidden.iter().any(|&id| pair[0].values[id] != pair[1].values[id])
        })
    }
}

fn separated(mut items: Vec<String>) -> Vec<String> {
    items.iter_mut().rev().skip(1).for_each(|item| item.push(','));
    items
}
