//! A trace as a message sequence chart: a line for each automaton, with time running down.

use unicode_width::UnicodeWidthStr;

use super::markup::{escape, put};
use crate::evidence::replay::Behaviour;
use crate::model::{AutomatonId, ChannelId, EdgeRef, Role};
use crate::report::clauses::find_channel;
use crate::report::marks::Marks;
use crate::report::text::clip;
use crate::report::timeline::label_step;

/// At most this many automata get a line in the chart.
const MOST_LINES: usize = 12;
const NAME_COLUMNS: usize = 20;
/// The width of a character of the font in `page.css`. All sizes here are in pixels.
const CHARACTER_WIDTH: usize = 7;
const BOX_HEIGHT: usize = 18;
/// The room for an arrow and the name of its channel.
const ARROW_HEIGHT: usize = 20;
const GAP: usize = 8;

struct SequenceChart<'a> {
    behaviour: &'a Behaviour<'a>,
    automata: Vec<AutomatonId>,
    /// The width of the column of times, and of that of each automaton.
    margin: usize,
    column: usize,
    body: String,
    width: usize,
    height: usize,
}

/// The chart of the states with these indices, which rise from 0. It takes two automata that move.
/// Of too many, those that are `leading` are kept.
pub(super) fn render(
    behaviour: &Behaviour,
    marks: &Marks,
    leading: &[AutomatonId],
    indices: &[usize],
) -> Option<String> {
    let (system, run) = (behaviour.system(), behaviour.run());
    let fired = indices.iter().flat_map(|&index| &run.states[index].edges);
    let mut automata = Vec::from_iter(fired.map(|edge| edge.automaton));
    automata.sort_by_key(|id| (leading.iter().position(|it| it == id).unwrap_or(usize::MAX), *id));
    automata.dedup();
    let omitted = automata.drain(automata.len().min(MOST_LINES)..).count();
    automata.sort();
    let mut chart =
        (automata.len() > 1).then(|| SequenceChart::new(behaviour, automata, indices))?;
    let mut loop_note = marks.repeats.then_some(&marks.tail_sentence);
    for (rank, &index) in indices.iter().enumerate() {
        if rank > 0 && indices[rank - 1] + 1 < index {
            chart.add_note(&format!("... {} more ...", index - indices[rank - 1] - 1));
        }
        if let Some(note) = loop_note.take_if(|_| index >= run.loop_index()) {
            chart.add_note(note);
        }
        chart.add_step(index);
    }

    let names = chart.automata.iter().enumerate().map(|(rank, &id)| {
        let name = escape(&clip(&system.automata[id].name, NAME_COLUMNS));
        format!(r#"<text x="{}" y="15">{name}</text>"#, chart.centre(rank))
    });
    let lines =
        (0..chart.automata.len()).map(|it| format!("M{} 0V{}", chart.centre(it), chart.height));
    let (names, lines) = (names.collect::<String>(), lines.collect::<String>());
    let SequenceChart { body, width, height, .. } = chart;
    let more =
        if omitted > 0 { format!(", without {omitted} more automata") } else { String::new() };
    Some(format!(
        "<div class=\"sequence\"><h3>Sequence chart{more}</h3><div class=\"scroll\" tabindex=\"0\">\
         <svg class=\"names\" width=\"{width}\" height=\"22\">{names}</svg>\
         <svg width=\"{width}\" height=\"{height}\" role=\"img\" aria-label=\"Sequence chart\">\
         <path class=\"life\" d=\"{lines}\"/>\n{body}</svg></div></div>\n"
    ))
}

impl<'a> SequenceChart<'a> {
    fn new(
        behaviour: &'a Behaviour<'a>,
        automata: Vec<AutomatonId>,
        indices: &[usize],
    ) -> SequenceChart<'a> {
        let (system, run) = (behaviour.system(), behaviour.run());
        let states = indices.iter().map(|&index| &run.states[index]);
        let names = automata.iter().flat_map(|&id| {
            let automaton = &system.automata[id];
            let visited = states.clone().map(move |it| &automaton.locations[it.locations[id]].name);
            visited.chain([&automaton.name])
        });
        let channels = indices.iter().flat_map(|&index| behaviour.channel(index as u128));
        let names = names.chain(channels.map(|channel| &system.channels[channel].name));
        let column = names.map(|name| name.width()).fold(6, usize::max).min(NAME_COLUMNS);
        let margin = indices
            .iter()
            .map(|&index| label_step(run, run.entry(index as u128)).len())
            .fold(1, usize::max);
        let [margin, column] = [margin, column].map(|count| count * CHARACTER_WIDTH + 3 * GAP);
        let width = margin + column * automata.len() + GAP;
        SequenceChart { behaviour, automata, margin, column, body: String::new(), width, height: 0 }
    }

    fn centre(&self, rank: usize) -> usize {
        self.margin + self.column * rank + self.column / 2
    }

    fn find_line(&self, automaton: AutomatonId) -> Option<usize> {
        self.automata.binary_search(&automaton).ok().map(|rank| self.centre(rank))
    }

    fn add_note(&mut self, text: &str) {
        self.width = self.width.max(text.width() * CHARACTER_WIDTH + 2 * GAP);
        put!(self.body, r#"<text class="note" x="{GAP}" y="{}">{text}</text>"#, self.height + 15);
        self.height += BOX_HEIGHT + GAP / 2;
    }

    /// The messages of a step, each in a row, and then the locations that it enters.
    fn add_step(&mut self, index: usize) {
        let (system, run) = (self.behaviour.system(), self.behaviour.run());
        let state = &run.states[index];
        let moves =
            |id: &&AutomatonId| index == 0 || state.edges.iter().any(|it| it.automaton == **id);
        let moved = Vec::from_iter(self.automata.iter().filter(moves).copied());
        if moved.is_empty() {
            return;
        }
        let (top, mut drawn) = (self.height, String::new());
        let find =
            |&edge: &EdgeRef| Some((find_channel(system, edge, &run.states[index - 1])?, edge));
        let mut ends = Vec::from_iter(state.edges.iter().filter_map(find));
        // The members of a vector move together, each by an event of its own.
        let message = |(role, channel)| (role != Role::Join).then_some(channel);
        ends.sort_by_key(|&(end, _)| (message(end), end.0 != Role::Send));
        for message in ends.chunk_by(|a, b| message(a.0) == message(b.0)) {
            let ((role, channel), first) = message[0];
            let others = message[1..].iter().map(|(_, edge)| edge.automaton);
            self.add_message(&mut drawn, channel, first.automaton, role == Role::Send, others);
        }
        self.height += GAP / 2;
        for (id, x) in moved.into_iter().filter_map(|id| Some((id, self.find_line(id)?))) {
            let name = clip(&system.automata[id].locations[state.locations[id]].name, NAME_COLUMNS);
            let (width, y) = (name.width() * CHARACTER_WIDTH + 2 * GAP, self.height);
            put!(
                drawn,
                r#"<rect x="{}" y="{y}" width="{width}" height="{BOX_HEIGHT}" rx="9"/>"#,
                x - width / 2
            );
            put!(drawn, r#"<text x="{x}" y="{}">{}</text>"#, y + 13, escape(&name));
        }
        self.height += BOX_HEIGHT + GAP / 2;
        self.add_band(index, top, &drawn);
    }

    /// Arrows lead from a sender to its receivers. Automata that move as equals are only joined.
    fn add_message(
        &mut self,
        drawn: &mut String,
        channel: ChannelId,
        first: AutomatonId,
        is_sent: bool,
        others: impl Iterator<Item = AutomatonId>,
    ) {
        let targets = Vec::from_iter(others.filter_map(|other| self.find_line(other)));
        let source = self.find_line(first);
        if source.is_none() && targets.is_empty() {
            return;
        }
        self.height += ARROW_HEIGHT;
        // An end that is not in the chart lies at its edge.
        let (from, y) = (source.unwrap_or(self.margin - GAP), self.height - 3);
        let mut path = format!("M{} {y}a2 2 0 1 0 4 0a2 2 0 1 0 -4 0", from - 2);
        for &to in &targets {
            let back = if from < to { -7 } else { 7 };
            put!(path, "M{from} {y}H{to}");
            path += &if is_sent { format!("m0 0l{back} -3v6z") } else { "m0 -4v8".to_string() };
        }
        let nearest = targets.iter().min_by_key(|to| to.abs_diff(from));
        let (x, side) = match nearest {
            Some(&to) if to < from => (from - GAP, "end"),
            _ => (from + GAP, "start"),
        };
        let name = escape(&clip(&self.behaviour.system().channels[channel].name, NAME_COLUMNS));
        put!(drawn, r#"<path class="message" d="{path}"/>"#);
        put!(drawn, r#"<text class="channel {side}" x="{x}" y="{}">{name}</text>"#, y - 4);
    }

    fn add_band(&mut self, index: usize, top: usize, drawn: &str) {
        let run = self.behaviour.run();
        let time = label_step(run, run.entry(index as u128));
        let height = self.height - top;
        put!(self.body, r#"<g data-state="{index}">"#);
        put!(self.body, r#"<rect class="band" y="{top}" width="100%" height="{height}"/>"#);
        put!(self.body, r#"<text class="time" x="{GAP}" y="{}">{time}</text>"#, self.height - 9);
        put!(self.body, "{drawn}</g>\n");
    }
}
