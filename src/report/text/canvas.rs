//! Draws the lines of a timing diagram along a given axis.

use unicode_width::UnicodeWidthStr;

use super::INDENT;
use super::axis::{DOTS, Spacing, Tick};
use super::line::{Line, Tone, clip};
use super::rows::{DiagramRow, RowValue};
use crate::base::Interval;
use crate::evidence::trace::Position;
use crate::report::marks::{MarkedStretch, Marks};
use crate::report::timeline::Change;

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

    fn column(&self, position: Position) -> Option<usize> {
        let index = self.ticks.binary_search_by_key(&position, |tick| tick.position).ok()?;
        Some(self.ticks[index].columns.start)
    }

    fn end(&self) -> usize {
        self.ticks.last().map_or(0, |tick| tick.columns.end)
    }

    /// An instant is labelled once, however many steps it has.
    pub fn axis(&self, at: Position) -> Vec<Line> {
        let (mut times, mut rule) =
            (self.labelled(Tone::Faint, "time"), self.labelled(Tone::Faint, ""));
        let mut free = self.margin;
        for instant in self.ticks.chunk_by(|a, b| a.position.time == b.position.time) {
            let (time, start) = (instant[0].position.time, self.margin + instant[0].columns.start);
            let label = time.to_string();
            if start >= free && start + label.len() <= self.margin + self.room {
                times.pad_to(start);
                times.push(if time == at.time { Tone::Strong } else { Tone::Plain }, &label);
                free = times.width() + 1;
            }
        }
        for tick in &self.ticks {
            let mut gap = vec!["─"; tick.columns.len() - 1];
            let middle = (gap.len() / 2).saturating_sub(1)..=gap.len() / 2;
            match tick.stretch {
                Spacing::InProportion => {}
                Spacing::Shortened => gap[middle].fill("/"),
                Spacing::Skipping => gap[middle].fill("·"),
                Spacing::Instantaneous => gap.fill("═"),
            }
            rule.push(Tone::Faint, &format!("┬{}", gap.concat()));
        }
        vec![times, rule]
    }

    pub fn row(&self, row: &DiagramRow) -> Line {
        let mut line = self.labelled(Tone::Plain, &row.label);
        let current =
            |position| row.changes.partition_point(|change| change.position <= position).max(1) - 1;
        // Whether the row changes in the stretch after a tick, where the axis left instants out.
        let is_hidden = |index: usize| {
            let next_change = row.changes.get(current(self.ticks[index].position) + 1);
            let next_tick = self.ticks.get(index + 1);
            next_change.zip(next_tick).is_some_and(|(change, tick)| change.position < tick.position)
        };
        let level = |line: &mut Line, value: &RowValue, columns: usize| match value {
            RowValue::Truth(true) => line.push(row.tones.0, &"▄".repeat(columns)),
            _ => line.push(row.tones.1, &"_".repeat(columns)),
        };
        for (index, tick) in self.ticks.iter().enumerate() {
            let change = &row.changes[current(tick.position)];
            let (begins, gap) = (change.position == tick.position, tick.columns.len() - 1);
            let end = self.margin + tick.columns.end;
            match &change.after {
                RowValue::Truth(_) => {
                    level(&mut line, if begins { &change.there } else { &change.after }, 1);
                    level(&mut line, &change.after, if is_hidden(index) { 0 } else { gap });
                }
                RowValue::Word(word) if begins || index == 0 || is_hidden(index - 1) => {
                    let next =
                        row.changes.get(current(tick.position) + 1).map(|next| next.position);
                    let reach = self.ticks[index..]
                        .iter()
                        .take_while(|it| next.is_none_or(|next| it.position < next));
                    let dots = if is_hidden(index + reach.clone().count() - 1) { DOTS } else { 0 };
                    let room = reach.map(|tick| tick.columns.len()).sum::<usize>() - 1 - dots;
                    line.pad_to(self.margin + tick.columns.start);
                    line.push(Tone::Faint, if begins { "│" } else { " " });
                    line.push(Tone::Plain, &shorten(word, room, row));
                }
                RowValue::Word(_) => {
                    let column = self.margin + tick.columns.start;
                    if line.width() <= column
                        && row.self_loops.binary_search(&tick.position).is_ok()
                    {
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

    /// Rows for the position in question, the window and the loop.
    pub fn marks(&self, marks: &Marks, window: Option<Interval>) -> Vec<Line> {
        let mut lines = Vec::new();
        if let Some(column) = self.column(marks.at) {
            let caption = format!("{} at {}", marks.word, marks.at.time);
            lines.push(self.captioned("", Tone::of(marks.verdict), column, "^", &caption));
        }
        if let Some((window, extent)) = window.zip(marks.window) {
            let ends = [
                if window.low_closed { "[" } else { "(" },
                if window.high_closed { "]" } else { ")" },
            ];
            lines.extend(self.bracket("window", extent, ends, &window.to_string()));
        }
        // The end of a trace gets no mark of its own if the verdict is shown there.
        if marks.repeats || marks.tail.to != Some(marks.at) {
            let label = if marks.repeats || marks.tail.to.is_none() { "loop" } else { "" };
            lines.extend(self.bracket(label, marks.tail, ["├", "┤"], &marks.tail_caption));
        }
        lines
    }

    /// A bar along `extent`, with an arrow where that goes on past the diagram.
    fn bracket(
        &self,
        label: &str,
        extent: MarkedStretch,
        ends: [&str; 2],
        caption: &str,
    ) -> Option<Line> {
        let MarkedStretch { from, to } = extent;
        let is_inside =
            |tick: &&Tick| tick.position >= from && to.is_none_or(|to| tick.position <= to);
        let start = self.ticks.iter().find(is_inside)?.columns.start;
        let open = if self.column(from).is_some() { ends[0] } else { "<" };
        let end = to.and_then(|to| self.column(to));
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
fn shorten(word: &str, room: usize, row: &DiagramRow) -> String {
    let start = clip(word, room);
    let is_confusable = |change: &Change<RowValue>| matches!(&change.there, RowValue::Word(other) if other != word && clip(other, room) == start);
    if start == word || !row.changes.iter().any(is_confusable) {
        return start;
    }
    let backwards = |text: &str| text.chars().rev().collect::<String>();
    backwards(&clip(&backwards(word), room))
}
