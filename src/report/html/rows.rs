//! The data from which `timeline.js` reads a trace. Times are exact, as strings.

use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::drawing::Gallery;
use super::subformulas::{Part, choose_parts};
use crate::base::{Arena, Id, Interval, Time};
use crate::evidence::explain::Explanation;
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::State;
use crate::model::{AutomatonId, ClockId, Domain, PropertyKind, System, VariableId, clock_bounds};
use crate::report::horizon::{choose_end, find_grain};

/// Until the reader asks for more, this many automata are shown, and as many variables and clocks.
const MOST_SHOWN: usize = 6;
/// Further automata have a row but no drawing.
const MOST_DRAWN: usize = 32;
/// The first view has at most this many changes, so that their values can be read.
const MOST_IN_VIEW: usize = 24;

pub(super) struct Rows<'a> {
    behaviour: &'a Behaviour<'a>,
    explanation: &'a Explanation,
    parts: Vec<Part>,
    pub end: Time,
    /// Every change up to `end`, with the index of its state.
    changes: Vec<(Time, usize)>,
}

impl<'a> Rows<'a> {
    pub fn new(behaviour: &'a Behaviour<'a>, explanation: &'a Explanation) -> Rows<'a> {
        let run = behaviour.run();
        let parts = choose_parts(behaviour.system(), explanation);
        let end = choose_end(behaviour, explanation, parts.iter().map(|part| part.formula));
        let index = |state: &State| run.states.partition_point(|it| it.time < state.time);
        let changes = run.unroll(Time::ZERO).take_while(|&(time, _)| time <= end);
        let changes = changes.map(|(time, state)| (time, index(state))).collect();
        Rows { behaviour, explanation, parts, end, changes }
    }

    /// `finding` labels the instant that is explained, if that is to be marked.
    pub fn to_json(&self, finding: Option<&str>, gallery: &mut Gallery) -> Value {
        let (system, run, explanation) =
            (self.behaviour.system(), self.behaviour.run(), self.explanation);
        let automata = rank(&explanation.automata, system.automata.ids());
        let variables = rank(&explanation.variables, system.variables.ids());
        let leading = automata.iter().filter(|(_, matters)| *matters);
        let clocks: Vec<_> = leading.flat_map(|&(id, _)| list_clocks(system, id)).collect();
        let clocks = rank(&clocks, system.clocks.ids());
        let resets = self.list_resets();

        let mut rows: Vec<_> = self.parts.iter().map(|part| self.formula_row(part)).collect();
        let first_automaton = rows.len();
        rows.extend(automata.iter().map(|&(id, matters)| self.automaton_row(id, matters)));
        rows.extend(variables.iter().map(|&(id, matters)| self.variable_row(id, matters)));
        let mut clock_rows = system.clocks.map(|_, _| 0);
        for (id, matters) in clocks {
            clock_rows[id] = rows.len();
            let name = &system.clocks[id].name;
            rows.push(
                json!({"group": "clock", "name": name, "matters": matters, "resets": resets[id]}),
            );
        }

        let drawn = automata.iter().take(MOST_DRAWN).enumerate().map(|(rank, &(id, _))| {
            let fired = |state: &State| state.edges.iter().find(|it| it.automaton == id).copied();
            json!({
                "row": first_automaton + rank,
                "drawing": gallery.draw(id),
                "locations": Value::from_iter(run.states.iter().map(|it| it.locations[id].index())),
                "edges": Value::from_iter(run.states.iter().map(|it| Some(fired(it)?.edge.index()))),
                "clocks": Value::from_iter(list_clocks(system, id).iter().map(|&it| clock_rows[it])),
            })
        });
        json!({
            "denominator": find_grain(self.behaviour, explanation).denominator().to_string(),
            "at": explanation.at.min(self.end).to_string(),
            "finding": finding.filter(|_| explanation.at <= self.end),
            "told": Value::from_iter(explanation.instants.iter().map(|time| time.to_string())),
            "end": self.end.to_string(),
            "view": self.choose_view().map(|time| time.to_string()),
            "window": explanation.window.filter(|_| finding.is_some()).map(spell_interval),
            "loop": self.describe_loop(),
            "changes": Value::from_iter(self.changes.iter().map(|(time, state)| json!([time.to_string(), state]))),
            "automata": Value::from_iter(drawn),
            "rows": rows,
        })
    }

    fn describe_loop(&self) -> Value {
        let run = self.behaviour.run();
        let (start, period, text) = match run.final_change() {
            None => {
                (run.loop_start(), run.period(), format!("loop: repeats every {}", run.period()))
            }
            Some(last) => (last, self.end, "no more changes".into()),
        };
        json!({"start": start.to_string(), "period": period.to_string(), "text": text})
    }

    /// The explained instant with what led to it, and the rest as far as it stays readable.
    fn choose_view(&self) -> [Time; 2] {
        let here = self.changes.partition_point(|&(time, _)| time < self.explanation.at);
        let first = here.saturating_sub(MOST_IN_VIEW * 2 / 3);
        let first = first.min(self.changes.len().saturating_sub(MOST_IN_VIEW));
        let until = self.changes.get(first + MOST_IN_VIEW).map_or(self.end, |&(time, _)| time);
        let last = crate::report::text::extent(self.behaviour, self.explanation);
        // The loop's second turn is there for those who scroll on.
        let delta = self.behaviour.system().delta;
        let enough = last + delta * (last.in_units_of(delta) / 5 + 1);
        [self.changes[first].0, until.min(enough.max(self.changes[first].0 + delta))]
    }

    fn formula_row(&self, part: &Part) -> Value {
        let system = self.behaviour.system();
        let property = &system.properties[self.explanation.property];
        let is_whole = part.formula == property.formula;
        let spans = self.behaviour.truth(part.formula, self.end).into_iter().map(|stretch| {
            // The end of the diagram is no end of the stretch.
            let mut later =
                self.behaviour.stretches(part.formula, false, Interval::onwards(self.end));
            let goes_on =
                stretch.contains(self.end) && later.next().is_none_or(|it| it.low > self.end);
            spell_interval(Interval { high: stretch.high.filter(|_| !goes_on), ..stretch })
        });
        json!({
            "group": "formula",
            "name": part.name,
            "matters": part.matters,
            "depths": part.depths,
            "culprit": is_whole
                || part.matters && system.formulas[part.formula].span == self.explanation.span
                    && self.explanation.formulas.contains(&part.formula),
            "mustHold": is_whole && property.kind == PropertyKind::Always,
            "spans": Value::from_iter(spans),
        })
    }

    /// A self-loop starts a new stretch too.
    fn automaton_row(&self, id: AutomatonId, matters: bool) -> Value {
        let automaton = &self.behaviour.system().automata[id];
        let fires = |state: &State| state.edges.iter().any(|edge| edge.automaton == id);
        let entries = self.states().filter(|&(time, state)| time == Time::ZERO || fires(state));
        let values = entries.map(|(time, state)| {
            json!([time.to_string(), automaton.locations[state.locations[id]].name])
        });
        let values = Value::from_iter(values);
        json!({"group": "state", "name": automaton.name, "matters": matters, "values": values})
    }

    fn variable_row(&self, id: VariableId, matters: bool) -> Value {
        let variable = &self.behaviour.system().variables[id];
        let mut values: Vec<_> = self.states().map(|(time, it)| (time, it.values[id])).collect();
        values.dedup_by_key(|(_, value)| *value);
        let mut row = json!({"group": "state", "name": variable.name, "matters": matters});
        if variable.domain == Domain::Boolean {
            let held = values.iter().enumerate().filter(|(_, (_, value))| *value != 0);
            row["spans"] = Value::from_iter(held.map(|(index, &(time, _))| {
                let high = values.get(index + 1).map(|&(time, _)| time);
                spell_interval(Interval { high, ..Interval::onwards(time) })
            }));
        } else {
            let spell = |&(time, value): &(Time, i64)| {
                json!([time.to_string(), variable.domain.show(value)])
            };
            row["values"] = values.iter().map(spell).collect();
        }
        row
    }

    /// The instants at which each clock reads 0.
    fn list_resets(&self) -> Arena<ClockId, Vec<String>> {
        let system = self.behaviour.system();
        let mut resets = system.clocks.map(|_, _| vec![Time::ZERO.to_string()]);
        for (time, state) in self.states() {
            for clock in state.edges.iter().flat_map(|&edge| system.edge(edge).reset_clocks()) {
                resets[clock].push(time.to_string());
            }
        }
        resets
    }

    fn states(&self) -> impl Iterator<Item = (Time, &State)> {
        self.changes.iter().map(|&(time, index)| (time, &self.behaviour.run().states[index]))
    }
}

/// Each of `all` once, starting with `first`, and whether it is shown from the start.
fn rank<I: Id>(first: &[I], all: impl Iterator<Item = I>) -> Vec<(I, bool)> {
    let mut seen = FxHashSet::default();
    let ids = first.iter().map(|&id| (id, true)).chain(all.map(|id| (id, false)));
    let ids = ids.filter(|(id, _)| seen.insert(id.index())).enumerate();
    ids.map(|(rank, (id, matters))| (id, matters && rank < MOST_SHOWN)).collect()
}

/// The clocks that an automaton reads or resets.
fn list_clocks(system: &System, id: AutomatonId) -> Vec<ClockId> {
    let automaton = &system.automata[id];
    let guards = automaton.edges.values().filter_map(|edge| edge.guard);
    let invariants = automaton.locations.values().flat_map(|it| it.invariants.iter().copied());
    let read = clock_bounds(system, guards.chain(invariants)).map(|(clock, _)| clock);
    let reset = automaton.edges.values().flat_map(|edge| edge.reset_clocks());
    let mut clocks: Vec<_> = read.chain(reset).collect();
    clocks.sort();
    clocks.dedup();
    clocks
}

fn spell_interval(interval: Interval) -> Value {
    let high = interval.high.map(|high| high.to_string());
    json!([interval.low.to_string(), high, interval.low_closed, interval.high_closed])
}
