//! The data from which `timeline.js` reads a trace. Places and times are exact, as strings.

use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::axis::TimeAxis;
use super::drawing::Gallery;
use super::subformulas::{Subformula, choose_parts};
use crate::base::{Arena, Id, Time};
use crate::evidence::explain::Explanation;
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::{Position, State};
use crate::model::{
    AutomatonId, ClockId, Domain, Element, PropertyKind, QueryKind, System, VariableId,
};
use crate::report::clauses::{list_clocks, list_conditions};
use crate::report::horizon::{choose_end, find_grain};
use crate::report::marks::{MarkedStretch, Marks};
use crate::report::timeline::{Change, RunWindow, sorted};

/// Until the reader asks for more, this many automata are shown, and as many variables and clocks.
pub(super) const MOST_SHOWN: usize = 6;
/// At most this many automata are drawn. The others have only a row.
const MOST_DRAWN: usize = 32;
/// The first view has few changes, so that their values can be read: more only for a busy window.
const IN_VIEW: RangeInclusive<usize> = 24..=60;
const AROUND_FOCUS: usize = 2;

pub(super) struct Rows<'a> {
    behaviour: &'a Behaviour<'a>,
    explanation: &'a Explanation,
    marks: &'a Marks,
    timeline: RunWindow<'a>,
    parts: Vec<(Subformula, Vec<Change<bool>>)>,
    pub end: Time,
    pub axis: TimeAxis,
}

/// From `position` on, a clock goes on from `value`, unless it is stopped.
#[derive(Clone, Copy)]
struct Setting {
    position: Position,
    value: Time,
    runs: bool,
}

impl<'a> Rows<'a> {
    pub fn new(
        behaviour: &'a Behaviour<'a>,
        explanation: &'a Explanation,
        marks: &'a Marks,
    ) -> Rows<'a> {
        let (run, parts) = (behaviour.run(), choose_parts(behaviour, explanation));
        let end = choose_end(behaviour, explanation, parts.iter().map(|part| part.formula));
        let timeline = RunWindow::new(behaviour, Time::ZERO, end, marks.at);
        let truths = Vec::from_iter(parts.iter().map(|part| timeline.truth(part.formula)));
        let flips = truths.iter().flatten().map(|change| change.position);
        let positions = flips.chain(marks.positions()).filter(|position| position.time <= end);
        let positions =
            positions.chain(timeline.entries.iter().copied()).chain([run.position(end)]);
        let axis =
            TimeAxis::new(&sorted(positions), find_grain(behaviour, explanation), !run.diverges());
        let parts = parts.into_iter().zip(truths).collect();
        Rows { behaviour, explanation, marks, timeline, parts, end, axis }
    }

    /// `finding` labels the position that is explained, if that is to be marked.
    pub fn to_json(&self, finding: Option<&str>, gallery: &mut Gallery) -> Value {
        let Rows { behaviour, explanation, marks, axis, .. } = self;
        let (system, run) = (behaviour.system(), behaviour.run());
        let automata = rank(&explanation.automata, system.automata.ids());
        let variables = rank(&explanation.variables, system.variables.ids());
        let asked =
            list_clocks(system, [system.properties[explanation.property].formula], list_candidates);
        let leading = automata.iter().filter(|(_, matters)| *matters);
        let clocks = explanation
            .clocks
            .iter()
            .copied()
            .chain(asked)
            .chain(leading.flat_map(|&(id, _)| list_own_clocks(system, id)));
        let clocks = rank(&Vec::from_iter(clocks), system.clocks.ids());
        let settings = self.list_settings();

        let mut rows: Vec<_> = self.parts.iter().map(|it| self.formula_row(&it.0, &it.1)).collect();
        let first_automaton = rows.len();
        rows.extend(automata.iter().map(|&(id, matters)| self.automaton_row(id, matters)));
        rows.extend(variables.iter().map(|&(id, matters)| self.variable_row(id, matters)));
        let mut clock_rows = system.clocks.map(|_, _| 0);
        for (id, matters) in clocks {
            clock_rows[id] = rows.len();
            let spell =
                |it: &Setting| json!([axis.spell(it.position), it.value.to_string(), it.runs]);
            let (name, own) =
                (&system.clocks[id].name, Value::from_iter(settings[id].iter().map(spell)));
            rows.push(json!({"group": "clock", "name": name, "matters": matters, "settings": own}));
        }

        let drawn = automata.iter().take(MOST_DRAWN).enumerate().map(|(rank, &(id, _))| {
            let fired = |state: &State| state.edges.iter().find(|it| it.automaton == id).copied();
            json!({
                "row": first_automaton + rank,
                "drawing": gallery.draw(id),
                "locations": Value::from_iter(run.states.iter().map(|it| it.locations[id].index())),
                "edges": Value::from_iter(run.states.iter().map(|it| Some(fired(it)?.edge.index()))),
                "clocks": Value::from_iter(list_own_clocks(system, id).iter().map(|&it| clock_rows[it])),
            })
        });
        let window = marks.window.zip(explanation.window).filter(|_| finding.is_some());
        let values = settings.values().flatten().map(|setting| setting.value);
        let entries = self.timeline.entries.iter();
        json!({
            "denominator": values.fold(find_grain(behaviour, explanation), Time::gcd).denominator().to_string(),
            "axis": axis.to_json(),
            "at": axis.spell(marks.at),
            "finding": finding.filter(|_| marks.at.time <= self.end),
            "told": Value::from_iter(marks.told.iter().map(|&position| axis.spell(position))),
            "end": axis.end.to_string(),
            "view": self.choose_view().map(|place| place.to_string()),
            "window": window.map(|(extent, it)| self.spell_span(extent, it.low_closed, it.high_closed)),
            "loop": self.describe_tail(),
            "changes": Value::from_iter(entries.map(|&it| json!([axis.spell(it), run.listed(it.state)]))),
            "automata": Value::from_iter(drawn),
            "rows": rows,
        })
    }

    fn describe_tail(&self) -> Value {
        let Marks { tail, tail_caption, repeats, .. } = self.marks;
        let turn = tail.to.filter(|_| *repeats && self.behaviour.run().diverges());
        let end = turn.map_or(self.axis.end, |to| self.axis.place(to));
        let text = format!("{}{tail_caption}", if *repeats { "loop: " } else { "" });
        json!({"start": self.axis.spell(tail.from), "end": end.to_string(), "text": text})
    }

    /// The focus with what led to it, and the rest as far as it stays readable.
    fn choose_view(&self) -> [Time; 2] {
        let (axis, entries, focus) = (&self.axis, &self.timeline.entries, &self.marks.focus);
        let count_before = |position| entries.partition_point(|entry| entry < position);
        let (start, here) = (count_before(focus.start()), count_before(&self.marks.at));
        let busy = count_before(focus.end()) + 1 - start;
        let room = (busy + 2 * AROUND_FOCUS).clamp(*IN_VIEW.start(), *IN_VIEW.end());
        // Of a window that has too much, the end that is explained stays in view.
        let lead = (room.saturating_sub(busy) * 2 / 3).max(AROUND_FOCUS);
        let first = start.saturating_sub(lead).max((here + AROUND_FOCUS).saturating_sub(room));
        let first = first.min(entries.len().saturating_sub(room));
        let from = axis.place(entries[first]);
        let until = entries.get(first + room).map_or(axis.end, |&entry| axis.place(entry));
        // The first view ends at the last mark. The loop's second turn is seen by scrolling.
        let last = self.marks.positions().map(|it| axis.place(it)).fold(from, Time::max);
        [from, until.min(last + axis.typical * (last.in_units_of(axis.typical) / 5 + 1))]
    }

    fn formula_row(&self, part: &Subformula, truth: &[Change<bool>]) -> Value {
        let system = self.behaviour.system();
        let property = &system.properties[self.explanation.property];
        let is_whole = part.depths[1] == 0;
        json!({
            "group": "formula",
            "name": part.name,
            "matters": part.matters,
            "depths": part.depths,
            "culprit": is_whole
                || part.matters && system.formulas[part.formula].span == self.explanation.span
                    && self.explanation.formulas.contains(&part.formula),
            "mustHold": is_whole && match system.query(self.explanation.property) {
                Some(query) => matches!(query.kind, QueryKind::Invariantly),
                None => property.kind == PropertyKind::Always,
            },
            "spans": self.spell_truth(truth),
        })
    }

    /// A self-loop starts a new stretch too.
    fn automaton_row(&self, id: AutomatonId, matters: bool) -> Value {
        let automaton = &self.behaviour.system().automata[id];
        let fires = |state: &State| state.edges.iter().any(|edge| edge.automaton == id);
        let entries = self.timeline.states().filter(|&(entry, it)| entry.state == 0 || fires(it));
        let values = Value::from_iter(entries.map(|(entry, state)| {
            json!([self.axis.spell(entry), automaton.locations[state.locations[id]].name])
        }));
        json!({"group": "state", "name": automaton.name, "matters": matters, "values": values})
    }

    fn variable_row(&self, id: VariableId, matters: bool) -> Value {
        let variable = &self.behaviour.system().variables[id];
        let values = self.timeline.values(|state| state.values[id]).into_iter();
        let mut row = json!({"group": "state", "name": variable.name, "matters": matters});
        if variable.domain == Domain::Boolean {
            let truth = Vec::from_iter(values.map(|(entry, value)| Change::to(value != 0, entry)));
            row["spans"] = self.spell_truth(&truth);
        } else {
            let spell =
                |(entry, value)| json!([self.axis.spell(entry), variable.domain.show(value)]);
            row["values"] = values.map(spell).collect();
        }
        row
    }

    /// For each clock, the start and wherever it is set, stopped or started.
    fn list_settings(&self) -> Arena<ClockId, Vec<Setting>> {
        let mut settings = self.behaviour.system().clocks.map(|_, _| Vec::<Setting>::new());
        let entries = &self.timeline.entries;
        for (index, &position) in entries.iter().enumerate() {
            let time = entries.get(index + 1).map_or(self.end, |next| next.time);
            let [now, later] =
                [position, Position { time, ..position }].map(|it| self.behaviour.clocks(it));
            for (clock, &value) in now.iter() {
                let runs = time == position.time || later[clock] != value;
                let goes_on = settings[clock].last().is_some_and(|last| {
                    let passed = if runs { position.time - last.position.time } else { Time::ZERO };
                    last.runs == runs && last.value + passed == value
                });
                settings[clock].extend((!goes_on).then_some(Setting { position, value, runs }));
            }
        }
        settings
    }

    /// The stretches on which a row is true.
    fn spell_truth(&self, truth: &[Change<bool>]) -> Value {
        let (mut spans, mut open) = (Vec::new(), None);
        for &Change { position, there, after } in truth {
            if there {
                open.get_or_insert((position, true));
            }
            if let Some((from, closed)) = open.take_if(|_| !(there && after)) {
                spans.push(self.spell_span(
                    MarkedStretch { from, to: Some(position) },
                    closed,
                    there,
                ));
            }
            if after {
                open.get_or_insert((position, false));
            }
        }
        spans.extend(open.map(|(from, closed)| {
            self.spell_span(MarkedStretch { from, to: None }, closed, false)
        }));
        spans.into()
    }

    fn spell_span(
        &self,
        MarkedStretch { from, to }: MarkedStretch,
        from_closed: bool,
        to_closed: bool,
    ) -> Value {
        let to = to.filter(|to| to.time <= self.end).map(|to| self.axis.spell(to));
        json!([self.axis.spell(from), to, from_closed, to_closed])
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
fn list_own_clocks(system: &System, id: AutomatonId) -> Vec<ClockId> {
    let automaton = &system.automata[id];
    let mut clocks = list_clocks(system, list_conditions(automaton), list_candidates);
    clocks.extend(automaton.edges.values().flat_map(|edge| edge.reset_clocks()));
    clocks.sort();
    clocks.dedup();
    clocks
}

fn list_candidates(clock: &Element<ClockId>) -> Vec<ClockId> {
    clock.candidates().to_vec()
}
