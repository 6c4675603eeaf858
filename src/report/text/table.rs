//! The table of changes.

use unicode_width::UnicodeWidthStr;

use super::changes::{Entry, Scribe};
use super::focus::by_nearness;
use super::line::{Line, Tone, paragraph, wrap};
use super::{INDENT, Look, verdict_of};
use crate::base::Time;
use crate::evidence::explain::Explanation;
use crate::evidence::replay::Behaviour;

/// Unless all are asked for, this many instants are listed.
const MOST_INSTANTS: usize = 12;

/// The changes of the prefix and of one turn of the loop.
pub(crate) fn table(behaviour: &Behaviour, explanation: &Explanation, look: Look) -> Vec<Line> {
    let (system, run) = (behaviour.system(), behaviour.run());
    let scribe = Scribe::new(behaviour, explanation, look.full);
    let mut listed: Vec<(Time, Vec<Entry>)> = (0..run.states.len())
        .map(|index| (run.states[index].time, scribe.entries(index)))
        .filter(|(_, entries)| !entries.is_empty())
        .collect();
    let (verdict, repeats) = (verdict_of(system, explanation), run.loop_index() < run.states.len());
    if let Err(index) = listed.binary_search_by_key(&explanation.at, |(time, _)| *time)
        && (!repeats || explanation.at < run.loop_start())
    {
        let change = vec![format!("({} here)", verdict.name())];
        listed.insert(index, (explanation.at, vec![Entry { change, ..Entry::default() }]));
    }
    let times: Vec<Time> = listed.iter().map(|(time, _)| *time).collect();
    let keys = [&[explanation.at, Time::ZERO][..], &explanation.instants].concat();
    let mut kept = by_nearness(&times, &keys);
    // A note on one or two missing instants would take as much room as they do.
    if !look.full && kept.len() > MOST_INSTANTS + 2 {
        kept.truncate(MOST_INSTANTS);
    }
    kept.sort();

    let heading = Entry {
        line: vec!["line".into()],
        change: vec!["change".into()],
        clocks: vec!["clocks".into()],
    };
    let entries = || kept.iter().flat_map(|&index| &listed[index].1);
    let layout = Layout::new(kept.iter().map(|&index| times[index]), entries(), look);
    let mut lines = layout.row((Tone::Faint, "  time"), Tone::Faint, &heading);
    let note =
        |text: &str| paragraph(Tone::Faint, &" ".repeat(INDENT.len() + 2), text, look.columns());
    let skipped = |count: usize| note(&format!("... {count} more ..."));
    let mut loop_note = repeats.then(|| {
        note(&format!(
            "The changes from {} on repeat every {}, for ever:",
            run.loop_start(),
            run.period()
        ))
    });
    let tone = Tone::of(verdict);
    let mut next = 0;
    for &index in &kept {
        let (time, entries) = &listed[index];
        lines.extend((index > next).then(|| skipped(index - next)).into_iter().flatten());
        lines.extend(loop_note.take_if(|_| *time >= run.loop_start()).into_iter().flatten());
        let (tone, mark) = if *time == explanation.at { (tone, '>') } else { (Tone::Plain, ' ') };
        let mut label = format!("{mark} {time}");
        for entry in entries {
            lines.extend(layout.row((tone, &std::mem::take(&mut label)), Tone::Plain, entry));
        }
        next = index + 1;
    }
    lines.extend((next < listed.len()).then(|| skipped(listed.len() - next)).into_iter().flatten());
    if !repeats {
        lines.extend(note("Then nothing changes any more."));
    } else if loop_note.is_some() {
        lines.extend(note(&format!(
            "From {} on, all repeats every {}.",
            run.loop_start(),
            run.period()
        )));
    }
    if kept.len() < listed.len() || scribe.hides_a_change() {
        lines.extend(note("Some changes are left out; --full-trace lists them all."));
    }
    lines
}

/// The widths of the columns. One that nothing fills has none.
struct Layout {
    time: usize,
    line: usize,
    change: usize,
    clocks: usize,
}

impl Layout {
    fn new<'e>(
        times: impl Iterator<Item = Time>,
        entries: impl Iterator<Item = &'e Entry> + Clone,
        look: Look,
    ) -> Layout {
        let widest = |cell: fn(&Entry) -> &Vec<String>, heading: usize| {
            let widths = entries
                .clone()
                .map(|entry| cell(entry).join(" ").width())
                .filter(|&width| width > 0);
            widths.max().map_or(0, |width| width.max(heading))
        };
        let time = times.map(|time| time.to_string().len()).fold(4, usize::max) + 2;
        let line = widest(|entry| &entry.line, 4);
        let room = look.columns().saturating_sub(INDENT.len() + time + line + 6).max(16);
        let (change, clocks) = (widest(|entry| &entry.change, 6), widest(|entry| &entry.clocks, 6));
        let clocks = clocks.min(room.saturating_sub(change).max(room / 3));
        Layout { time, line, change: change.min(room - clocks), clocks }
    }

    fn row(&self, time: (Tone, &str), tone: Tone, entry: &Entry) -> Vec<Line> {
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
