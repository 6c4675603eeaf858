//! A behaviour as a value change dump, for waveform viewers.
//!
//! Every time is a whole number of ticks, so none is rounded. A dump cannot give one instant a value
//! of its own, so the ticks are finer than the trace: an instant is the one tick at its time, and
//! the open stretch after it starts a tick later.
//!
//! A dump is all ASCII, since GTKWave takes any other byte for the end of the file.

use std::collections::BTreeMap;

use super::horizon::{choose_end, find_grain};
use crate::base::{Interval, Time};
use crate::evidence::explain::{Explanation, explain};
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::State;
use crate::model::{Domain, PropertyId, Variable};

/// Viewers hold times in 64 bits with a sign.
const LAST_TICK: i128 = i64::MAX as i128;

/// The behaviour with the truth of `property`, and a mark at the instant `at`.
pub(crate) fn dump(behaviour: &Behaviour, property: PropertyId, at: Time) -> String {
    let (system, run) = (behaviour.system(), behaviour.run());
    let explanation = explain(behaviour, property, run.position(at));
    let property = &system.properties[property];
    let end = choose_end(behaviour, &explanation, [property.formula]);
    let scale = Scale::choose(find_grain(behaviour, &explanation), end);
    let end = scale.limit(end);
    let states = run.unroll(Time::ZERO).take_while(|&(time, _)| time <= end).collect();
    let mut dump =
        Dump { scale, end, states, header: String::new(), waves: 0, changes: BTreeMap::new() };

    dump.add_scope("model", |dump| dump.add_model(behaviour));
    dump.add_scope("finding", |dump| {
        dump.add_truth(&property.name, behaviour.truth(property.formula, end));
        dump.add_truth("(at)", [Interval::closed(at, at)]);
        dump.add_truth("(window)", explanation.window);
        if let Some(last) = run.final_change() {
            dump.add_truth("(loop)", [Interval::onwards(last)]);
        } else {
            dump.add_truth("(loop)", [Interval::onwards(run.loop_start())]);
            let turns = (0..).map(|turn| run.loop_start() + run.period() * turn);
            dump.add_events("(turn)", turns.take_while(|&time| time <= end));
        }
    });
    dump.finish(&describe(behaviour, &explanation, scale, end))
}

fn describe(
    behaviour: &Behaviour,
    explanation: &Explanation,
    scale: Scale,
    end: Time,
) -> [String; 5] {
    let (system, run) = (behaviour.system(), behaviour.run());
    let name = &system.properties[explanation.property].name;
    [
        format!("{name} of {}, at {}.", system.source.name, explanation.at),
        explanation.sentences.join(" "),
        format!("Changes are at least delta = {} apart.", system.delta),
        match run.final_change() {
            Some(last) => format!("Nothing changes after {last}."),
            None => format!(
                "From {} on, all repeats every {} for ever. This dump ends at {end}.",
                run.loop_start(),
                run.period()
            ),
        },
        format!(
            "One tick is 1/{} of the model's unit of time{}.",
            scale.ticks_per_unit,
            if scale.is_decimal { ", so that unit reads as one second" } else { "" }
        ),
    ]
}

#[derive(Clone, Copy)]
struct Scale {
    ticks_per_unit: i128,
    is_decimal: bool,
}

impl Scale {
    /// A power of ten where one will do, since a viewer then shows the model's own numbers.
    fn choose(grain: Time, end: Time) -> Scale {
        let least = grain.denominator() * 10;
        let decimals = (3..=15).map(|digits| 10i128.pow(digits));
        let mut fitting = decimals.filter(|ticks| ticks % least == 0);
        let decimal =
            fitting.next().map(|ticks_per_unit| Scale { ticks_per_unit, is_decimal: true });
        let plain = Scale { ticks_per_unit: least, is_decimal: false };
        decimal.filter(|scale| scale.limit(end) == end).unwrap_or(plain)
    }

    fn limit(self, end: Time) -> Time {
        end.min(Time::new((LAST_TICK - 1, self.ticks_per_unit).into()))
    }

    fn to_ticks(self, time: Time) -> i128 {
        (time * self.ticks_per_unit).numerator()
    }

    fn show(self) -> String {
        // Otherwise the unit means nothing, and seconds make a viewer show the bare count.
        let digits = if self.is_decimal { self.ticks_per_unit.ilog10() } else { 0 };
        let unit = ["s", "ms", "us", "ns", "ps", "fs"][digits.div_ceil(3) as usize];
        format!("{} {unit}", 10u32.pow(digits.next_multiple_of(3) - digits))
    }
}

struct Dump<'a> {
    scale: Scale,
    end: Time,
    states: Vec<(Time, &'a State)>,
    header: String,
    waves: usize,
    /// The lines under each tick.
    changes: BTreeMap<i128, String>,
}

impl Dump<'_> {
    fn add_model(&mut self, behaviour: &Behaviour) {
        let system = behaviour.system();
        let mut variables = BTreeMap::<_, Vec<_>>::new();
        for (id, variable) in system.variables.iter() {
            // Its scope shows whose it is already.
            let prefix = variable.owner.map(|owner| format!("{}.", system.automata[owner].name));
            let name = prefix.and_then(|prefix| variable.name.strip_prefix(&prefix));
            variables.entry(variable.owner).or_default().push((name.unwrap_or(&variable.name), id));
        }
        let mut add_variables = |dump: &mut Self, owner| {
            for (name, id) in variables.remove(&owner).unwrap_or_default() {
                dump.add_variable(name, &system.variables[id], |state| state.values[id]);
            }
        };
        add_variables(self, None);
        for (id, automaton) in system.automata.iter() {
            self.add_scope(&automaton.name, |dump| {
                dump.add_values("string 1", "location", |state| {
                    spell_name(&automaton.locations[state.locations[id]].name)
                });
                let fires = |state: &State| state.edges.iter().any(|edge| edge.automaton == id);
                let times = dump.states.iter().filter(|(_, state)| fires(state));
                dump.add_events("(edge)", times.map(|&(time, _)| time).collect::<Vec<_>>());
                add_variables(dump, Some(id));
            });
        }
    }

    fn add_variable(&mut self, name: &str, variable: &Variable, read: impl Fn(&State) -> i64) {
        let (low, high) = variable.domain.bounds();
        match &variable.domain {
            Domain::Boolean => self.add_values("wire 1", name, |state| read(state).to_string()),
            Domain::Names(_) => self.add_values("string 1", name, |state| {
                spell_name(&variable.domain.show(read(state)))
            }),
            _ if i32::try_from(low).and(i32::try_from(high)).is_ok() => {
                self.add_values("integer 32", name, |state| format!("b{:b} ", read(state) as i32));
            }
            _ => self.add_values("integer 64", name, |state| format!("b{:b} ", read(state))),
        }
    }

    fn add_scope(&mut self, name: &str, fill: impl FnOnce(&mut Self)) {
        self.header += &format!("$scope module {} $end\n", to_word(name));
        fill(self);
        self.header += "$upscope $end\n";
    }

    fn add_values(&mut self, kind: &str, name: &str, spell: impl Fn(&State) -> String) {
        let values = self.states.iter().map(|&(time, state)| (time, spell(state)));
        let mut values: Vec<_> = values.map(|(time, it)| (self.scale.to_ticks(time), it)).collect();
        values.dedup_by(|later, earlier| later.1 == earlier.1);
        self.add_wave(kind, name, values);
    }

    fn add_truth(&mut self, name: &str, stretches: impl IntoIterator<Item = Interval>) {
        let mut values = BTreeMap::from([(0, "0".to_string())]);
        for stretch in stretches.into_iter().filter(|stretch| stretch.low <= self.end) {
            let tick = |time, later| self.scale.to_ticks(time) + i128::from(later);
            values.insert(tick(stretch.low, !stretch.low_closed), "1".to_string());
            if let Some(high) = stretch.high.filter(|&high| high <= self.end) {
                values.insert(tick(high, stretch.high_closed), "0".to_string());
            }
        }
        let last = self.scale.to_ticks(self.end);
        self.add_wave("wire 1", name, values.into_iter().filter(|&(tick, _)| tick <= last));
    }

    fn add_events(&mut self, name: &str, times: impl IntoIterator<Item = Time>) {
        let scale = self.scale;
        let mut values =
            times.into_iter().map(|time| (scale.to_ticks(time), "1".to_string())).peekable();
        // GTKWave would draw an event at time 0 for a wave that has none.
        if values.peek().is_some() {
            self.add_wave("event 1", name, values);
        }
    }

    fn add_wave(
        &mut self,
        kind: &str,
        name: &str,
        values: impl IntoIterator<Item = (i128, String)>,
    ) {
        let code = format!("v{}", self.waves);
        self.waves += 1;
        self.header += &format!("$var {kind} {code} {} $end\n", to_word(name));
        for (tick, value) in values {
            *self.changes.entry(tick).or_default() += &format!("{value}{code}\n");
        }
    }

    fn finish(mut self, comments: &[String]) -> String {
        let mut out = format!("$version tamtl {} $end\n", env!("CARGO_PKG_VERSION"));
        for comment in comments {
            out += &format!("$comment {} $end\n", to_ascii(comment));
        }
        out += &format!("$timescale {} $end\n", self.scale.show());
        out += &format!("{}$enddefinitions $end\n", self.header);
        self.changes.entry(self.scale.to_ticks(self.end)).or_default();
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
