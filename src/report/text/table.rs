//! The table of changes: edges with their lines, guards, messages and clocks, and changes of inputs.

use unicode_width::UnicodeWidthStr;

use super::focus::{by_nearness, cast};
use super::line::{Line, Tone, paragraph, wrap};
use super::{INDENT, Look};
use crate::base::Time;
use crate::explain::{Explanation, localised};
use crate::model::{AutomatonId, ClockId, EdgeRef, PropertyKind, Role, VariableId};
use crate::replay::{Behaviour, Valuation, clock_bounds};
use crate::trace::State;

/// Unless all are asked for, this many instants are listed.
const MOST_INSTANTS: usize = 12;
const GUARD_BYTES: usize = 80;

/// One thing that happens.
#[derive(Default)]
pub(crate) struct Entry {
    pub line: String,
    pub change: String,
    pub clocks: String,
}

/// All that happens at each listed state.
pub(crate) fn list_changes(behaviour: &Behaviour, explanation: &Explanation) -> Vec<Vec<Entry>> {
    let (automata, variables) =
        cast(behaviour.system(), explanation, Look { width: 0, full: true });
    let scribe = Scribe { behaviour, automata, variables, full: true };
    (0..behaviour.run().states.len()).map(|index| scribe.entries(index)).collect()
}

/// The changes of the prefix and of one turn of the loop.
pub(crate) fn table(behaviour: &Behaviour, explanation: &Explanation, look: Look) -> Vec<Line> {
    let (system, run) = (behaviour.system(), behaviour.run());
    let (automata, variables) = cast(system, explanation, look);
    let scribe = Scribe { behaviour, automata, variables, full: look.full };
    let listed: Vec<(Time, Vec<Entry>)> = (0..run.states.len())
        .map(|index| (run.states[index].time, scribe.entries(index)))
        .filter(|(_, entries)| !entries.is_empty())
        .collect();
    let times: Vec<Time> = listed.iter().map(|(time, _)| *time).collect();
    let keys = [&[explanation.at, Time::ZERO][..], &explanation.instants].concat();
    let mut kept = by_nearness(&times, &keys);
    // A note on one or two missing instants would take as much room as they do.
    if !look.full && kept.len() > MOST_INSTANTS + 2 {
        kept.truncate(MOST_INSTANTS);
    }
    kept.sort();

    let heading = Entry { line: "line".into(), change: "change".into(), clocks: "clocks".into() };
    let entries = || kept.iter().flat_map(|&index| &listed[index].1);
    let layout = Layout::new(kept.iter().map(|&index| times[index]), entries(), look);
    let mut lines = layout.row((Tone::Faint, "  time"), Tone::Faint, &heading);
    let note =
        |text: &str| paragraph(Tone::Faint, &" ".repeat(INDENT.len() + 2), text, look.columns());
    let skipped = |count: usize| note(&format!("... {count} more ..."));
    let repeats = run.loop_index() < run.states.len();
    let mut loop_note = repeats.then(|| {
        note(&format!(
            "The changes from {} on repeat every {}, for ever:",
            run.loop_start, run.period
        ))
    });
    let tone = match system.properties[explanation.property].kind {
        PropertyKind::Always => Tone::Bad,
        PropertyKind::Reachable => Tone::Good,
    };
    let mut next = 0;
    for &index in &kept {
        let (time, entries) = &listed[index];
        lines.extend((index > next).then(|| skipped(index - next)).into_iter().flatten());
        lines.extend(loop_note.take_if(|_| *time >= run.loop_start).into_iter().flatten());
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
            run.loop_start, run.period
        )));
    }
    if kept.len() < listed.len() || scribe.hides_a_change() {
        lines.extend(note("Some changes are left out; --full-trace lists them all."));
    }
    lines
}

struct Scribe<'a> {
    behaviour: &'a Behaviour<'a>,
    automata: Vec<AutomatonId>,
    variables: Vec<VariableId>,
    full: bool,
}

impl Scribe<'_> {
    fn entries(&self, index: usize) -> Vec<Entry> {
        let (system, run) = (self.behaviour.system(), self.behaviour.run());
        let state = &run.states[index];
        let Some(before) = index.checked_sub(1).map(|before| &run.states[before]) else {
            let locations = self.automata.iter().map(|&id| {
                let automaton = &system.automata[id];
                format!("{}.{}", automaton.name, automaton.locations[state.locations[id]].name)
            });
            let values = self.variables.iter().map(|&id| self.assignment(id, state));
            let start: Vec<String> = locations.chain(values).collect();
            let change =
                format!("start{}{}", if start.is_empty() { "" } else { ": " }, start.join(", "));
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
        let change = inputs.map(|id| self.assignment(id, state)).collect::<Vec<_>>().join(", ");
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
        let mut change = system.show_edge(id);
        if let Some(guard) = edge.guard {
            change +=
                &format!(" when {}", localised(automaton, &system.show_within(guard, GUARD_BYTES)));
        }
        if let Some(message) = &edge.message
            && let Some(channel) = Valuation::new(system, before).pick(&message.channel)
        {
            let verb = if message.role == Role::Send { "send" } else { "receive" };
            change += &format!(" {verb} {}", system.channels[channel].name);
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
            change += &format!(" do {}", localised(automaton, &values.join(", ")));
        }
        let line = system.source.line(edge.span).to_string();
        Entry { line, change, clocks: self.clocks(id, state.time) }
    }

    /// What the edge's clocks read as it fires, and which it resets.
    fn clocks(&self, id: EdgeRef, time: Time) -> String {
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
                edge.resets.iter().map(name).collect::<Vec<_>>().join(",")
            ));
        }
        words.join(" ")
    }

    fn hides_a_change(&self) -> bool {
        let system = self.behaviour.system();
        let hidden: Vec<_> =
            system.inputs().filter(|id| !self.full && !self.variables.contains(id)).collect();
        self.behaviour.run().states.windows(2).any(|pair| {
            pair[1].edges.iter().any(|edge| !self.automata.contains(&edge.automaton))
                || hidden.iter().any(|&id| pair[0].values[id] != pair[1].values[id])
        })
    }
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
        let widest = |cell: fn(&Entry) -> &String, heading: usize| {
            let widths =
                entries.clone().map(|entry| cell(entry).width()).filter(|&width| width > 0);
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
