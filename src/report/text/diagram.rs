//! The timing diagram: a row for each automaton, variable and formula that matters.

use unicode_width::UnicodeWidthStr;

use super::axis::{Demand, Tick, lay_out};
use super::focus::cast;
use super::line::{Line, Tone, clip};
use super::{INDENT, Look, verdict_of};
use crate::base::{Direction, Interval, Time};
use crate::explain::Explanation;
use crate::model::{Domain, FormulaId, FormulaKind, PropertyKind};
use crate::replay::Behaviour;
use crate::trace::State;

/// A loop is unrolled no further than this on either side of the instant in question.
const MOST_TURNS: i128 = 60;
const MOST_FORMULAS: usize = 4;
const TYPICAL_COLUMNS: usize = 10;

#[derive(Clone, PartialEq)]
enum Value {
    Truth(bool),
    Word(String),
}

/// A value that changes. The first change is at the start of the diagram.
struct Row {
    label: String,
    /// The tone of a true and of a false value.
    tones: (Tone, Tone),
    changes: Vec<Change>,
}

struct Change {
    time: Time,
    at: Value,
    after: Value,
}

/// The times from 0 up to the last that matters: the whole of a diagram, for a view that scrolls.
pub(crate) fn extent(behaviour: &Behaviour, explanation: &Explanation) -> (Time, Time) {
    let run = behaviour.run();
    let repeats = run.loop_index() < run.states.len();
    let end =
        if repeats { run.loop_start + run.period } else { run.states[run.states.len() - 1].time };
    (Time::ZERO, key_times(explanation).into_iter().fold(end, Time::max))
}

fn key_times(explanation: &Explanation) -> Vec<Time> {
    let window = explanation.window.into_iter().flat_map(|it| [Some(it.low), it.high]).flatten();
    [explanation.at].into_iter().chain(window).chain(explanation.instants.iter().copied()).collect()
}

/// The diagram from one time to another, stretched to the width; with no `view`, of all that matters.
pub(crate) fn diagram(
    behaviour: &Behaviour,
    explanation: &Explanation,
    view: Option<(Time, Time)>,
    look: Look,
) -> Vec<Line> {
    let run = behaviour.run();
    let repeats = run.loop_index() < run.states.len();
    let (mut from, mut until) = view.unwrap_or_else(|| extent(behaviour, explanation));
    if repeats {
        let centre = if view.is_some() { from } else { explanation.at };
        if centre - run.period * MOST_TURNS > run.loop_start {
            from = from.max(centre - run.period * MOST_TURNS);
        }
        until = until.min(centre.max(run.loop_start) + run.period * MOST_TURNS);
    }
    let from = from.max(Time::ZERO);
    let shown = Interval::closed(from, until.max(from));
    let rows = rows(behaviour, explanation, shown, look);

    let mut keys = key_times(explanation);
    keys.extend(
        repeats.then_some([run.loop_start, run.loop_start + run.period]).into_iter().flatten(),
    );
    keys.extend([from, until]);
    keys.retain(|&key| shown.contains(key));
    let changes = rows.iter().flat_map(|row| &row.changes).map(|change| change.time);
    let mut instants: Vec<Time> = changes.chain(keys.iter().copied()).collect();
    instants.sort();
    instants.dedup();

    let widest = rows.iter().map(|row| row.label.width()).max().unwrap_or(0);
    let margin = INDENT.len() + widest.clamp("window".len(), look.columns() / 3) + 2;
    let room = look.columns() - margin;
    let typical = if view.is_some() { room } else { TYPICAL_COLUMNS };
    let ticks = lay_out(&instants, &keys, &demands(&instants, &rows), room, typical);
    let canvas = Canvas { margin, room, ticks };
    let mut lines = canvas.axis(&keys);
    lines.extend(rows.iter().map(|row| canvas.row(row)));
    lines.extend(canvas.marks(behaviour, explanation));
    lines
}

fn rows(behaviour: &Behaviour, explanation: &Explanation, shown: Interval, look: Look) -> Vec<Row> {
    let system = behaviour.system();
    let later = behaviour.run().unroll(shown.low).take_while(|&(time, _)| shown.contains(time));
    let later: Vec<(Time, &State)> = later.filter(|&(time, _)| time > shown.low).collect();
    let state_row = |label: &str, read: &dyn Fn(&State) -> (Value, bool)| {
        let mut changes: Vec<Change> = Vec::new();
        for &(time, state) in [(shown.low, behaviour.state_at(shown.low))].iter().chain(&later) {
            let (value, fires) = read(state);
            if fires || changes.last().is_none_or(|last| last.after != value) {
                changes.push(Change { time, at: value.clone(), after: value });
            }
        }
        Row { label: label.to_owned(), tones: (Tone::Marked, Tone::Faint), changes }
    };

    let (automata, variables) = cast(system, explanation, look.full);
    let mut rows = Vec::new();
    for id in automata {
        let automaton = &system.automata[id];
        rows.push(state_row(&automaton.name, &|state| {
            let location = automaton.locations[state.locations[id]].name.clone();
            (Value::Word(location), state.edges.iter().any(|edge| edge.automaton == id))
        }));
    }
    for id in variables {
        let variable = &system.variables[id];
        rows.push(state_row(&variable.name, &|state| match variable.domain {
            Domain::Boolean => (Value::Truth(state.values[id] != 0), false),
            _ => (Value::Word(variable.domain.show(state.values[id])), false),
        }));
    }

    let property = &system.properties[explanation.property];
    // An atom can be read off its automaton or variable.
    let is_news = |&f: &FormulaId| {
        let kind = &system.formulas[f].kind;
        f != property.formula
            && !kind.operands().is_empty()
            && (look.full || !matches!(kind, FormulaKind::Rises(_) | FormulaKind::Falls(_)))
    };
    let formulas = explanation.formulas.iter().copied().filter(is_news);
    for formula in formulas.take(if look.full { usize::MAX } else { MOST_FORMULAS }) {
        rows.push(formula_row(behaviour, formula, system.show(formula), shown));
    }
    let tones = match property.kind {
        PropertyKind::Always => (Tone::Marked, Tone::Bad),
        PropertyKind::Reachable => (Tone::Good, Tone::Faint),
    };
    rows.push(Row {
        tones,
        ..formula_row(behaviour, property.formula, property.name.clone(), shown)
    });
    rows
}

fn formula_row(behaviour: &Behaviour, formula: FormulaId, label: String, shown: Interval) -> Row {
    let borders = behaviour.stretches(formula, true, shown).flat_map(|it| [Some(it.low), it.high]);
    let mut times: Vec<Time> = [shown.low].into_iter().chain(borders.flatten()).collect();
    times.dedup();
    let changes = times.into_iter().map(|time| {
        let later = Interval { low_closed: false, ..Interval::onwards(time) };
        let next = behaviour.nearest_stretch(formula, true, later, Direction::Future);
        let after = Value::Truth(next.is_some_and(|next| next.low == time));
        Change { time, at: Value::Truth(behaviour.holds_at(formula, time)), after }
    });
    Row { label, tones: (Tone::Marked, Tone::Faint), changes: changes.collect() }
}

/// Room for each time on the axis and each word in a row.
fn demands(instants: &[Time], rows: &[Row]) -> Vec<Demand> {
    let times = instants.iter().enumerate().map(|(index, &from)| Demand {
        from,
        until: instants.get(index + 1).copied(),
        width: from.to_string().len() + 1,
    });
    let words = rows.iter().flat_map(|row| {
        row.changes.iter().enumerate().filter_map(|(index, change)| {
            let Value::Word(word) = &change.at else { return None };
            let until = row.changes.get(index + 1).map(|next| next.time);
            Some(Demand { from: change.time, until, width: word.width() + 1 })
        })
    });
    times.chain(words).collect()
}

struct Canvas {
    /// The columns left of the first instant.
    margin: usize,
    room: usize,
    ticks: Vec<Tick>,
}

impl Canvas {
    fn labelled(&self, tone: Tone, label: &str) -> Line {
        let label = clip(label, self.margin - INDENT.len() - 2);
        let mut line = Line::of(Tone::Plain, INDENT).and(tone, &label);
        line.pad_to(self.margin);
        line
    }

    fn column(&self, time: Time) -> Option<usize> {
        let index = self.ticks.binary_search_by_key(&time, |tick| tick.time).ok()?;
        Some(self.ticks[index].columns.start)
    }

    fn end(&self) -> usize {
        self.ticks.last().map_or(0, |tick| tick.columns.end)
    }

    fn axis(&self, keys: &[Time]) -> Vec<Line> {
        let (mut times, mut rule) =
            (self.labelled(Tone::Faint, "time"), self.labelled(Tone::Faint, ""));
        let mut free = self.margin;
        for tick in &self.ticks {
            let (label, start) = (tick.time.to_string(), self.margin + tick.columns.start);
            if start >= free && start + label.len() <= self.margin + self.room {
                times.pad_to(start);
                times.push(
                    if keys.first() == Some(&tick.time) { Tone::Strong } else { Tone::Plain },
                    &label,
                );
                free = times.width() + 1;
            }
            let mut gap = vec!["─"; tick.columns.len() - 1];
            if tick.folded {
                let middle = gap.len() / 2;
                gap[middle.saturating_sub(1)..=middle].fill("/");
            }
            rule.push(Tone::Faint, &format!("┬{}", gap.concat()));
        }
        vec![times, rule]
    }

    fn row(&self, row: &Row) -> Line {
        let mut line = self.labelled(Tone::Plain, &row.label);
        let current = |time| row.changes.partition_point(|change| change.time <= time).max(1) - 1;
        // Whether the row changes in the stretch after a tick, where the axis left instants out.
        let is_hidden = |index: usize| {
            let next_change = row.changes.get(current(self.ticks[index].time) + 1);
            let next_tick = self.ticks.get(index + 1);
            next_change.zip(next_tick).is_some_and(|(change, tick)| change.time < tick.time)
        };
        let level = |line: &mut Line, value: &Value, columns: usize| match value {
            Value::Truth(true) => line.push(row.tones.0, &"▄".repeat(columns)),
            _ => line.push(row.tones.1, &"_".repeat(columns)),
        };
        for (index, tick) in self.ticks.iter().enumerate() {
            let change = &row.changes[current(tick.time)];
            let (begins, gap) = (change.time == tick.time, tick.columns.len() - 1);
            let end = self.margin + tick.columns.end;
            match &change.after {
                Value::Truth(_) => {
                    level(&mut line, if begins { &change.at } else { &change.after }, 1);
                    level(&mut line, &change.after, if is_hidden(index) { 0 } else { gap });
                }
                Value::Word(word) if begins || index == 0 || is_hidden(index - 1) => {
                    let next = row.changes.get(current(tick.time) + 1).map(|next| next.time);
                    let reach = self.ticks[index..]
                        .iter()
                        .take_while(|it| next.is_none_or(|next| it.time < next));
                    let room = reach.map(|tick| tick.columns.len()).sum::<usize>() - 1;
                    line.pad_to(self.margin + tick.columns.start);
                    line.push(Tone::Faint, if begins { "│" } else { " " });
                    line.push(Tone::Plain, &clip(word, room));
                }
                Value::Word(_) => {}
            }
            if is_hidden(index) {
                line.pad_to(self.margin + tick.columns.start + 1);
                line.push(Tone::Faint, &"·".repeat(end.saturating_sub(line.width())));
            }
        }
        line
    }

    /// Rows for the instant in question, the window and the loop.
    fn marks(&self, behaviour: &Behaviour, explanation: &Explanation) -> Vec<Line> {
        let (system, run) = (behaviour.system(), behaviour.run());
        let mut lines = Vec::new();
        if let Some(column) = self.column(explanation.at) {
            let verdict = verdict_of(system, explanation);
            let caption = format!("{} at {}", verdict.name(), explanation.at);
            lines.push(self.captioned("", Tone::of(verdict), column, "^", &caption));
        }
        if let Some(window) = explanation.window {
            let ends = [
                if window.low_closed { "[" } else { "(" },
                if window.high_closed { "]" } else { ")" },
            ];
            lines.extend(self.bracket("window", window, ends, &window.to_string()));
        }
        if run.loop_index() < run.states.len() {
            let turn = Interval::closed(run.loop_start, run.loop_start + run.period);
            lines.extend(self.bracket(
                "loop",
                turn,
                ["├", "┤"],
                &format!("repeats every {}", run.period),
            ));
        } else {
            let last = run.states[run.states.len() - 1].time;
            lines.extend(self.bracket(
                "loop",
                Interval::onwards(last),
                ["├", ""],
                "no more changes",
            ));
        }
        lines
    }

    /// A bar along `interval`, with an arrow where that goes on past the diagram.
    fn bracket(
        &self,
        label: &str,
        interval: Interval,
        ends: [&str; 2],
        caption: &str,
    ) -> Option<Line> {
        let is_inside = |tick: &&Tick| {
            tick.time >= interval.low && interval.high.is_none_or(|it| tick.time <= it)
        };
        let start = self.ticks.iter().find(is_inside)?.columns.start;
        let open = if self.column(interval.low).is_some() { ends[0] } else { "<" };
        let end = interval.high.and_then(|high| self.column(high));
        let bar = match end {
            Some(end) if end == start => "|".to_owned(),
            Some(end) => format!("{open}{}{}", "─".repeat(end - start - 1), ends[1]),
            None => format!("{open}{}>", "─".repeat(self.end() - start - 2)),
        };
        Some(self.captioned(label, Tone::Doubtful, start, &bar, caption))
    }

    /// A mark at `column`, with a caption wherever there is room: after it, before it or on it.
    fn captioned(&self, label: &str, tone: Tone, column: usize, mark: &str, caption: &str) -> Line {
        let mut line = self.labelled(Tone::Faint, label);
        let (needed, length) = (caption.len() + 1, mark.width());
        let (column, text) = if column + length + needed <= self.room {
            (column, format!("{mark} {caption}"))
        } else if needed <= column {
            (column - needed, format!("{caption} {mark}"))
        } else if needed + 5 <= length {
            let (head, tail) = (mark.chars().take(2), mark.chars().skip(3 + needed));
            (column, format!("{} {caption} {}", String::from_iter(head), String::from_iter(tail)))
        } else {
            (column, mark.to_owned())
        };
        line.pad_to(self.margin + column);
        line.and(tone, &text)
    }
}
