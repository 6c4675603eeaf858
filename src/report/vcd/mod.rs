//! A behaviour as a value change dump, for waveform viewers.
//!
//! Every time is a whole number of ticks, so none is rounded. A dump cannot give one instant a value
//! of its own, so the ticks are finer than the trace: an instant is the one tick at its time, each
//! further step at that instant takes the next tick, and the open stretch after it the rest.
//!
//! A dump is all ASCII, since GTKWave takes any other byte for the end of the file.

mod scale;

use std::collections::BTreeMap;

use self::scale::Timescale;
use super::Separation;
use super::horizon::{choose_end, find_grain};
use super::marks::{MarkedStretch, Marks, list_asked};
use super::timeline::{Change, RunWindow};
use crate::base::Time;
use crate::evidence::explain::Explanation;
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::{Position, State};
use crate::model::{AutomatonId, Domain, VariableId};

/// The behaviour with the truth of the property, and a mark at the position that is explained.
pub(crate) fn dump(behaviour: &Behaviour, explanation: &Explanation) -> String {
    let (marks, asked) = (Marks::new(behaviour, explanation), list_asked(behaviour, explanation));
    let end = choose_end(behaviour, explanation, asked.iter().map(|it| it.0));
    let timeline = RunWindow::new(behaviour, Time::ZERO, end, explanation.position);
    let steps = timeline.crowded.chunk_by(|a, b| a.time == b.time).map(<[_]>::len).max();
    let scale = Timescale::choose(find_grain(behaviour, explanation), steps.unwrap_or(1), end);
    let (end, header, changes) = (scale.limit(end), String::new(), BTreeMap::new());
    let mut dump = Dump { behaviour, timeline, scale, end, header, waves: 0, changes };
    dump.add_scope("model", Dump::add_model);
    dump.add_scope("finding", |dump| {
        for (formula, name) in &asked {
            dump.add_truth(name, dump.timeline.truth(*formula));
        }
        dump.add_marks(&marks, explanation);
    });
    let comments = dump.describe(explanation, &marks);
    dump.finish(&comments)
}

struct Dump<'a> {
    behaviour: &'a Behaviour<'a>,
    timeline: RunWindow<'a>,
    scale: Timescale,
    end: Time,
    header: String,
    waves: usize,
    /// The lines under each tick.
    changes: BTreeMap<i128, String>,
}

impl<'a> Dump<'a> {
    fn tick(&self, position: Position) -> i128 {
        let crowded = &self.timeline.crowded;
        let earlier = crowded.partition_point(|&it| it < position);
        let rank = earlier - crowded.partition_point(|it| it.time < position.time);
        self.scale.to_ticks(position.time) + rank as i128
    }

    fn add_model(&mut self) {
        let system = self.behaviour.system();
        let mut variables = BTreeMap::<Option<AutomatonId>, Vec<_>>::new();
        system
            .variables
            .iter()
            .for_each(|(id, it)| variables.entry(it.owner).or_default().push(id));
        let mut add_variables = |dump: &mut Self, owner| {
            variables.remove(&owner).into_iter().flatten().for_each(|id| dump.add_variable(id));
        };
        add_variables(self, None);
        let mut messages = BTreeMap::<_, Vec<_>>::new();
        for &entry in &self.timeline.entries {
            for channel in self.behaviour.channel(entry.state) {
                messages.entry(channel).or_default().push(entry);
            }
        }
        for (channel, entries) in messages {
            self.add_events(&system.channels[channel].name, entries);
        }
        for (id, automaton) in system.automata.iter() {
            self.add_scope(&automaton.name, |dump| {
                dump.add_values(
                    "string 1",
                    "location",
                    |it| it.locations[id],
                    |location| spell_name(&automaton.locations[location].name),
                );
                let fires = |state: &State| state.edges.iter().any(|edge| edge.automaton == id);
                let fired = dump.timeline.states().filter(|(_, state)| fires(state));
                dump.add_events("(edge)", fired.map(|(entry, _)| entry).collect());
                add_variables(dump, Some(id));
            });
        }
    }

    fn add_variable(&mut self, id: VariableId) {
        let system = self.behaviour.system();
        let variable = &system.variables[id];
        let prefix = variable.owner.map(|owner| format!("{}.", system.automata[owner].name));
        let name = prefix.and_then(|it| variable.name.strip_prefix(&it)).unwrap_or(&variable.name);
        let (low, high) = variable.domain.bounds();
        let (kind, spell): (_, &dyn Fn(i64) -> String) = match &variable.domain {
            Domain::Boolean => ("wire 1", &|value| value.to_string()),
            Domain::Names(_) => ("string 1", &|value| spell_name(&variable.domain.show(value))),
            _ if i32::try_from(low).and(i32::try_from(high)).is_ok() => {
                ("integer 32", &|value| format!("b{:b} ", value as i32))
            }
            _ => ("integer 64", &|value| format!("b{value:b} ")),
        };
        self.add_values(kind, name, |state| state.values[id], spell);
    }

    fn add_marks(&mut self, marks: &Marks, explanation: &Explanation) {
        let run = self.behaviour.run();
        let span = |MarkedStretch { from, to }, (from_closed, to_closed)| {
            let end = to.map(|position| Change { position, there: to_closed, after: false });
            let start = Change { position: from, there: from_closed, after: true };
            [Change::to(false, run.entry(0)), start].into_iter().chain(end)
        };
        self.add_truth(
            "(at)",
            span(MarkedStretch { from: marks.at, to: Some(marks.at) }, (true, true)),
        );
        if let Some((extent, window)) = marks.window.zip(explanation.window) {
            self.add_truth("(window)", span(extent, (window.low_closed, window.high_closed)));
        } else {
            self.add_truth("(window)", [Change::to(false, run.entry(0))]);
        }
        let name = if marks.repeats || run.diverges() { "(loop)" } else { "(end)" };
        self.add_truth(name, span(MarkedStretch { to: None, ..marks.tail }, (true, true)));
        if marks.repeats && run.diverges() {
            let Position { time, state } = marks.tail.from;
            let turns = (0..).map(|turn: u32| Position {
                time: time + run.period() * turn.into(),
                state: state + u128::from(turn) * run.repeated().len() as u128,
            });
            self.add_events("(turn)", turns.take_while(|turn| turn.time <= self.end).collect());
        }
    }

    fn add_scope(&mut self, name: &str, fill: impl FnOnce(&mut Self)) {
        self.header += &format!("$scope module {} $end\n", to_word(name));
        fill(self);
        self.header += "$upscope $end\n";
    }

    fn add_values<T: PartialEq>(
        &mut self,
        kind: &str,
        name: &str,
        read: impl Fn(&State) -> T,
        spell: impl Fn(T) -> String,
    ) {
        let values = self.timeline.values(read).into_iter();
        self.add_wave(
            kind,
            name,
            values.map(|(entry, it)| (self.tick(entry), spell(it))).collect(),
        );
    }

    fn add_truth(&mut self, name: &str, changes: impl IntoIterator<Item = Change<bool>>) {
        let mut truths = BTreeMap::new();
        for change in changes {
            let tick = self.tick(change.position);
            truths.extend([(tick, change.there), (tick + 1, change.after)]);
        }
        let mut values =
            Vec::from_iter(truths.into_iter().map(|it| (it.0, u8::from(it.1).to_string())));
        values.dedup_by(|later, earlier| later.1 == earlier.1);
        self.add_wave("wire 1", name, values);
    }

    fn add_events(&mut self, name: &str, positions: Vec<Position>) {
        // GTKWave would draw an event at time 0 for a wave that has none.
        if !positions.is_empty() {
            let values = positions.into_iter().map(|it| (self.tick(it), "1".to_string()));
            self.add_wave("event 1", name, values.collect());
        }
    }

    fn add_wave(&mut self, kind: &str, name: &str, values: Vec<(i128, String)>) {
        let (code, last) = (format!("v{}", self.waves), self.last_tick());
        self.waves += 1;
        self.header += &format!("$var {kind} {code} {} $end\n", to_word(name));
        for (tick, value) in values.into_iter().filter(|&(tick, _)| tick <= last) {
            *self.changes.entry(tick).or_default() += &format!("{value}{code}\n");
        }
    }

    /// Where time ends, one more tick lets a viewer show the last state.
    fn last_tick(&self) -> i128 {
        let run = self.behaviour.run();
        self.tick(run.position(self.end)) + i128::from(!run.diverges())
    }

    fn describe(&self, explanation: &Explanation, marks: &Marks) -> Vec<String> {
        let (system, run) = (self.behaviour.system(), self.behaviour.run());
        let name = &system.properties[explanation.property].name;
        let unit = if self.scale.is_decimal { ", so that unit reads as one second" } else { "" };
        let steps = "Steps at one instant lie a tick apart, in order.";
        let comments = [
            format!("{name} of {}, at {}.", system.source.name, explanation.at),
            explanation.sentences.join(" "),
            Separation::of(system).to_sentence(),
            match marks.repeats {
                true => format!(
                    "From {} on, all {} for ever. This dump ends at {}.",
                    run.loop_start(),
                    marks.tail_caption,
                    self.end
                ),
                false if run.diverges() => {
                    format!("Nothing changes after {}.", marks.tail.from.time)
                }
                false => marks.tail_sentence.clone(),
            },
            format!(
                "One tick is 1/{} of the model's unit of time{unit}.",
                self.scale.ticks_per_unit
            ),
        ];
        comments
            .into_iter()
            .chain((!self.timeline.crowded.is_empty()).then(|| steps.into()))
            .collect()
    }

    fn finish(mut self, comments: &[String]) -> String {
        let mut out = format!("$version tamtl {} $end\n", env!("CARGO_PKG_VERSION"));
        for comment in comments {
            out += &format!("$comment {} $end\n", to_ascii(comment));
        }
        out += &format!("$timescale {} $end\n", self.scale.show());
        out += &format!("{}$enddefinitions $end\n", self.header);
        self.changes.entry(self.last_tick()).or_default();
        for (tick, lines) in &self.changes {
            out += &format!("#{tick}\n{lines}");
        }
        out
    }
}

/// Text in which nothing can end a declaration, as a `$end` in a file's name would.
fn to_ascii(text: &str) -> String {
    let spell = |character: char| match character {
        ' '..='~' if character != '$' => character.to_string(),
        _ => format!("<U+{:04X}>", u32::from(character)),
    };
    text.chars().map(spell).collect()
}

/// A name as one word. Square brackets would be taken for a choice of bits.
fn to_word(name: &str) -> String {
    to_ascii(name).replace('[', "(").replace(']', ")").replace(' ', "_")
}

/// A name as a wave's value. There GTKWave decodes escapes, and shows the name as it was written.
fn spell_name(name: &str) -> String {
    let spell = |byte: u8| match byte.is_ascii_graphic() && byte != b'\\' {
        true => char::from(byte).to_string(),
        false => format!("\\{byte:03o}"),
    };
    format!("s{} ", name.bytes().map(spell).collect::<String>())
}

#[cfg(test)]
mod tests;
