//! Dumps are read back with the `vcd` crate, and compared with the behaviour.

use std::collections::BTreeMap;

use fastrand::Rng;
use vcd::{Command, Parser, ScopeItem};

use super::*;
use crate::evidence::explain::explain;
use crate::readers::tam::elaborate::system;
use crate::report::samples::{RELAY, RELAY_RUN};
use crate::testing::{Shape, model, random_run, scripted_run, time};

/// Each wave's changes, under its dotted path.
struct Waves {
    ticks_per_unit: i128,
    timescale: String,
    last: i128,
    changes: BTreeMap<String, Vec<(i128, String)>>,
}

impl Waves {
    fn read(text: &str) -> Waves {
        fn collect(path: &str, items: &[ScopeItem], found: &mut BTreeMap<String, String>) {
            for item in items {
                match item {
                    ScopeItem::Scope(it) => {
                        collect(&format!("{path}{}.", it.identifier), &it.items, found)
                    }
                    ScopeItem::Var(it) => {
                        drop(found.insert(it.code.to_string(), format!("{path}{}", it.reference)))
                    }
                    _ => {}
                }
            }
        }
        assert!(text.is_ascii());
        let mut parser = Parser::new(text.as_bytes());
        let header = parser.parse_header().unwrap();
        let mut paths = BTreeMap::new();
        collect("", &header.items, &mut paths);
        let mut changes: BTreeMap<_, _> = paths.values().map(|it| (it.clone(), vec![])).collect();
        assert_eq!(changes.len(), paths.len(), "two waves share a name");
        let mut last = -1;
        for command in parser {
            let (code, value) = match command.unwrap() {
                Command::Timestamp(tick) => {
                    assert!(last < tick.into());
                    last = tick.into();
                    continue;
                }
                Command::ChangeScalar(code, value) => (code, value.to_string()),
                Command::ChangeString(code, value) => (code, value),
                Command::ChangeVector(code, bits) => {
                    let value = u64::from_str_radix(&bits.to_string(), 2).unwrap();
                    (
                        code,
                        if bits.len() == 32 { value as i32 as i64 } else { value as i64 }
                            .to_string(),
                    )
                }
                other => panic!("{other:?}"),
            };
            changes.get_mut(&paths[&code.to_string()]).unwrap().push((last, value));
        }
        let stated = text.split("One tick is 1/").nth(1).unwrap().split(' ').next().unwrap();
        let (count, unit) = header.timescale.unwrap();
        let timescale = format!("{count} {unit}");
        Waves { ticks_per_unit: stated.parse().unwrap(), timescale, last, changes }
    }

    fn value(&self, path: &str, time: Time) -> &str {
        let tick = time * self.ticks_per_unit;
        assert_eq!(tick.denominator(), 1);
        &self.changes[path].iter().rfind(|(at, _)| *at <= tick.numerator()).unwrap().1
    }

    fn show(&self, path: &str) -> String {
        let changes = self.changes[path].iter().map(|(tick, value)| format!("{tick}:{value}"));
        changes.collect::<Vec<_>>().join(" ")
    }
}

fn dump_script(model: &str, script: &str) -> Waves {
    let mut system = system(model);
    let name = "$end\n$var odd.tam".to_string();
    system.source = crate::source::Source::new(name, system.source.text.clone()).into();
    let run = scripted_run(&system, script);
    let behaviour = Behaviour::replay(&system, &run).unwrap();
    let (id, property) = system.properties.iter().next().unwrap();
    let at = behaviour.find(property.formula, false).unwrap();
    Waves::read(&dump(&behaviour, &explain(&behaviour, id, at)))
}

#[test]
fn names_numbers_instants_and_the_loop_are_kept() {
    let waves = dump_script(
        "delta 1/2; signal mode : {éco, off}; signal n : -5..5; signal b[1..1];
         automaton P[i in 1..1] { var k : 0..3 = 0; location a; initial a; a -> a do k = 1; }
         property p: not rises(b[1]);",
        "1/2 mode=off n=-3 P[1]>a P[1].k=1; 1 b[1]=true; 2 b[1]=false; loop 1 2",
    );
    assert_eq!((waves.ticks_per_unit, &*waves.timescale), (1000, "1 ms"));
    assert_eq!(waves.show("model.mode"), r"0:\303\251co 500:off");
    assert_eq!(waves.value("model.n", time("1/2")), "-3");
    assert_eq!(waves.show("model.b(1)"), "0:0 1000:1 2000:0 3000:1 4000:0 5000:1");
    assert_eq!(waves.show("model.P(1).k"), "0:0 500:1");
    assert_eq!(waves.show("model.P(1).(edge)"), "500:1");
    assert_eq!(waves.show("finding.p"), "0:1 1000:0 1001:1 3000:0 3001:1 5000:0");
    assert_eq!(waves.show("finding.(at)"), "0:0 1000:1 1001:0");
    assert_eq!(waves.show("finding.(loop)"), "0:0 1000:1");
    assert_eq!(waves.show("finding.(turn)"), "1000:1 3000:1 5000:1");
}

#[test]
fn the_timescale_keeps_times_exact() {
    for (delta, ticks_per_unit, timescale, tick) in [
        ("1/3", 30, "1 s", 10),
        ("1/8", 10_000, "100 us", 1250),
        ("1/1000000", 10_000_000, "100 ns", 10),
    ] {
        let model = format!("delta {delta}; signal b; property p: not b;");
        let waves = dump_script(&model, &format!("{delta} b=true"));
        assert_eq!((waves.ticks_per_unit, &*waves.timescale), (ticks_per_unit, timescale));
        assert_eq!(waves.show("model.b"), format!("0:0 {tick}:1"));
    }
}

#[test]
fn a_loop_is_not_unrolled_without_end() {
    let model = "delta 1; signal b; property p: eventually[0,50000] (b and not b);";
    let waves = dump_script(model, "1 b=true; 2 b=false; loop 1 2");
    assert!((100..5000).contains(&waves.changes["model.b"].len()));
}

#[test]
fn random_behaviours_read_back_the_same() {
    let mut compared = 0;
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let text = model(rng, &[Shape::LOGIC, Shape::EVERYTHING][seed as usize % 2]);
        let system = system(&text);
        let unit = system.step / rng.i128(1..4);
        let Some(run) = random_run(rng, &system, unit, 20) else { continue };
        let behaviour = Behaviour::replay(&system, &run).unwrap();
        let (id, property) = system.properties.iter().next().unwrap();
        let waves = Waves::read(&dump(&behaviour, &explain(&behaviour, id, run.entry(0))));

        let end = Time::new((waves.last, waves.ticks_per_unit).into());
        assert!(run.states.iter().all(|state| state.time < end));
        let step = find_grain(&behaviour, &explain(&behaviour, id, run.entry(0))) / 2;
        for time in (0..).map(|count| step * count).take_while(|&time| time <= end) {
            let holds = u8::from(behaviour.holds_at(property.formula, time)).to_string();
            assert_eq!(waves.value(&format!("finding.{}", property.name), time), holds, "{text}");
            let state = behaviour.state_at(time);
            for (id, automaton) in system.automata.iter() {
                let path = format!("model.{}.location", to_word(&automaton.name));
                assert_eq!(waves.value(&path, time), automaton.locations[state.locations[id]].name);
            }
            for (id, variable) in system.variables.iter() {
                let wanted = match variable.domain {
                    Domain::Boolean => state.values[id].to_string(),
                    _ => variable.domain.show(state.values[id]),
                };
                assert_eq!(
                    waves.value(&format!("model.{}", to_word(&variable.name)), time),
                    wanted
                );
            }
        }
        compared += 1;
    }
    assert!(compared > 50);
}

#[test]
fn steps_at_one_instant_lie_a_tick_apart() {
    let waves = dump_script(RELAY, RELAY_RUN);
    assert_eq!(waves.show("model.Relay.location"), "0:idle 2000:holding 2001:idle");
    assert_eq!(waves.show("model.Lamp(2).location"), "0:off 2001:on 1000000000001000:off");
    assert_eq!(waves.show("model.pass(2)"), "2001:1");
    assert_eq!(waves.show("finding.at_once"), "0:1 2000:0 2001:1");
}

#[test]
fn many_steps_at_one_instant_stay_before_the_next_instant() {
    let model = "signal b; property p: not b;";
    let flips = "1 b=true; 1 b=false;".repeat(600);
    let waves = dump_script(model, &format!("{flips} 2 b=true"));
    assert_eq!(waves.changes["model.b"].len(), 1202);
    assert_eq!([time("3/2"), time("2")].map(|it| waves.value("model.b", it)), ["0", "1"]);
}
