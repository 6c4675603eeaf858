//! Draws the lines of a timing diagram along a given axis.

use unicode_width::UnicodeWidthStr;

use super::axis::{DOTS, Tick};
use super::line::{Line, Tone, clip};
use super::rows::{Change, Row, Value};
use super::{INDENT, verdict_of};
use crate::base::{Interval, Time};
use crate::evidence::explain::Explanation;
use crate::evidence::replay::Behaviour;

pub(super) struct Canvas {
    /// The columns left of the first instant.
    pub margin: usize,
    pub room: usize,
    pub ticks: Vec<Tick>,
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

    pub fn axis(&self, at: Time) -> Vec<Line> {
        let (mut times, mut rule) =
            (self.labelled(Tone::Faint, "time"), self.labelled(Tone::Faint, ""));
        let mut free = self.margin;
        for tick in &self.ticks {
            let (label, start) = (tick.time.to_string(), self.margin + tick.columns.start);
            if start >= free && start + label.len() <= self.margin + self.room {
                times.pad_to(start);
                times.push(if tick.time == at { Tone::Strong } else { Tone::Plain }, &label);
                free = times.width() + 1;
            }
            let mut gap = vec!["─"; tick.columns.len() - 1];
            if let Some(mark) = tick.fold {
                let middle = gap.len() / 2;
                gap[middle.saturating_sub(1)..=middle].fill(mark);
            }
            rule.push(Tone::Faint, &format!("┬{}", gap.concat()));
        }
        vec![times, rule]
    }

    pub fn row(&self, row: &Row) -> Line {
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
                    let dots = if is_hidden(index + reach.clone().count() - 1) { DOTS } else { 0 };
                    let room = reach.map(|tick| tick.columns.len()).sum::<usize>() - 1 - dots;
                    line.pad_to(self.margin + tick.columns.start);
                    line.push(Tone::Faint, if begins { "│" } else { " " });
                    line.push(Tone::Plain, &shorten(word, room, row));
                }
                Value::Word(_) => {
                    let column = self.margin + tick.columns.start;
                    if line.width() <= column && row.self_loops.binary_search(&tick.time).is_ok() {
                        line.pad_to(column);
                        line.push(Tone::Faint, "'");
                    }
                }
            }
            if is_hidden(index) {
                line.pad_to(self.margin + tick.columns.start + 1);
                line.push(Tone::Faint, &"·".repeat(end.saturating_sub(line.width())));
            }
        }
        line
    }

    /// Rows for the instant in question, the window and the loop.
    pub fn marks(&self, behaviour: &Behaviour, explanation: &Explanation) -> Vec<Line> {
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
            let turn = Interval::closed(run.loop_start(), run.length());
            lines.extend(self.bracket(
                "loop",
                turn,
                ["├", "┤"],
                &format!("repeats every {}", run.period()),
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

/// `word` in `room` columns. Where its start would not tell it from the row's other words, its end
/// is kept instead.
fn shorten(word: &str, room: usize, row: &Row) -> String {
    let start = clip(word, room);
    let is_confusable = |change: &Change| matches!(&change.at, Value::Word(other) if other != word && clip(other, room) == start);
    if start == word || !row.changes.iter().any(is_confusable) {
        return start;
    }
    let backwards = |text: &str| text.chars().rev().collect::<String>();
    backwards(&clip(&backwards(word), room))
}
