//! The table of changes.

use std::ops::RangeInclusive;

use unicode_width::UnicodeWidthStr;

use super::changes::{Scribe, TableEntry};
use super::focus::by_importance;
use super::line::{Line, Tone, paragraph, wrap};
use super::{INDENT, Look};
use crate::evidence::explain::Explanation;
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::Position;
use crate::report::marks::Marks;
use crate::report::timeline::label_step;

/// Unless all are asked for, this many steps are listed: more than the least for a busy window.
const STEPS: RangeInclusive<usize> = 12..=60;
/// The room for the start, and for steps just outside the window.
const AROUND_FOCUS: usize = 3;

/// The changes of the prefix and of one turn of the loop.
pub(crate) fn table(behaviour: &Behaviour, explanation: &Explanation, look: Look) -> Vec<Line> {
    let (run, marks) = (behaviour.run(), Marks::new(behaviour, explanation));
    let mut scribe = Scribe::new(behaviour, explanation, look.full);
    let shown = (0..run.states.len()).filter(|&index| scribe.has_entries(index));
    let mut listed = Vec::from_iter(shown.map(|index| run.entry(index as u128)));
    let mut is_between_steps = false;
    if let Err(index) = listed.binary_search(&marks.at)
        && (!marks.repeats || marks.at < marks.tail.from)
    {
        listed.insert(index, marks.at);
        is_between_steps = true;
    }
    let in_focus = |position: Position| marks.has_in_focus(run, position.state);
    let mut kept = by_importance(&listed, &[&[marks.at][..], &marks.told].concat(), in_focus);
    let wanted = listed.iter().filter(|&&it| in_focus(it) || marks.told.contains(&it)).count();
    let most = (wanted + AROUND_FOCUS).clamp(*STEPS.start(), *STEPS.end());
    // A note on one or two missing steps would take as much room as they do.
    if !look.full && kept.len() > most + 2 {
        kept.truncate(most);
    }
    kept.sort();
    let entries = kept.iter().map(|&index| listed[index]);
    scribe.will_list(
        entries.filter(|&it| it != marks.at || !is_between_steps).map(|it| it.state as usize),
    );
    let steps = Vec::from_iter(kept.iter().map(|&index| match listed[index] {
        at if at == marks.at && is_between_steps => {
            vec![TableEntry {
                change: vec![format!("({} here)", marks.word)],
                ..TableEntry::default()
            }]
        }
        entry => scribe.entries(entry.state as usize),
    }));

    let heading = TableEntry {
        line: vec!["line".into()],
        change: vec!["change".into()],
        clocks: vec!["clocks".into()],
    };
    let layout = ColumnWidths::new(
        kept.iter().map(|&it| label_step(run, listed[it])),
        steps.iter().flatten(),
        look,
    );
    let mut lines = layout.row((Tone::Faint, "  time"), Tone::Faint, &heading);
    let note =
        |text: &str| paragraph(Tone::Faint, &" ".repeat(INDENT.len() + 2), text, look.columns());
    let skipped = |count: usize| note(&format!("... {count} more ..."));
    let mut loop_note = marks.repeats.then(|| note(&marks.tail_sentence));
    let mut next = 0;
    for (&index, entries) in kept.iter().zip(&steps) {
        let position = listed[index];
        lines.extend((index > next).then(|| skipped(index - next)).into_iter().flatten());
        lines.extend(loop_note.take_if(|_| position >= marks.tail.from).into_iter().flatten());
        let (tone, mark) =
            if position == marks.at { (Tone::of(marks.verdict), '>') } else { (Tone::Plain, ' ') };
        let mut label = format!("{mark} {}", label_step(run, position));
        for entry in entries {
            lines.extend(layout.row((tone, &std::mem::take(&mut label)), Tone::Plain, entry));
        }
        next = index + 1;
    }
    lines.extend((next < listed.len()).then(|| skipped(listed.len() - next)).into_iter().flatten());
    if !marks.repeats {
        lines.extend(note(&marks.tail_sentence));
    } else if loop_note.is_some() {
        lines.extend(note(&format!("From {} on, all {}.", run.loop_start(), marks.tail_caption)));
    }
    if kept.len() < listed.len() || scribe.hides_a_change() {
        lines.extend(note("Some changes are left out; --full-trace lists them all."));
    }
    lines
}

/// The widths of the table's columns. An empty column has the width 0.
struct ColumnWidths {
    time: usize,
    line: usize,
    change: usize,
    clocks: usize,
}

impl ColumnWidths {
    fn new<'e>(
        times: impl Iterator<Item = String>,
        entries: impl Iterator<Item = &'e TableEntry> + Clone,
        look: Look,
    ) -> ColumnWidths {
        let widest = |cell: fn(&TableEntry) -> &Vec<String>, heading: usize| {
            let widths = entries
                .clone()
                .map(|entry| cell(entry).join(" ").width())
                .filter(|&width| width > 0);
            widths.max().map_or(0, |width| width.max(heading))
        };
        let time = times.map(|time| time.len()).fold(4, usize::max) + 2;
        let line = widest(|entry| &entry.line, 4);
        let room = look.columns().saturating_sub(INDENT.len() + time + line + 6).max(16);
        let (change, clocks) = (widest(|entry| &entry.change, 6), widest(|entry| &entry.clocks, 6));
        let clocks = clocks.min(room.saturating_sub(change).max(room / 3));
        ColumnWidths { time, line, change: change.min(room - clocks), clocks }
    }

    fn row(&self, time: (Tone, &str), tone: Tone, entry: &TableEntry) -> Vec<Line> {
        let cells =
            [(&entry.line, self.line), (&entry.change, self.change), (&entry.clocks, self.clocks)];
        let cells = cells.into_iter().filter(|&(_, width)| width > 0);
        let mut lines = vec![Line::of(Tone::Plain, INDENT).and(time.0, time.1)];
        let mut column = INDENT.len() + self.time + 2;
        for (text, width) in cells {
            for (index, piece) in wrap(text, width).iter().enumerate() {
                lines.resize(lines.len().max(index + 1), Line::default());
                lines[index].pad_to(column);
                lines[index].push(tone, piece);
            }
            column += width + 2;
        }
        lines
    }
}
