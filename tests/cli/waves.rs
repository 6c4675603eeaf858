//! The files of `--vcd`, as GTKWave's tools and the `vcd` crate read them.

use std::collections::BTreeMap;

use vcd::{Command, Parser};

use crate::programs;
use crate::support::{Ran, Scratch};

const MODEL: &str = "delta 1/4;
var mode : {idle, busy} = idle;
var level : -2..2 = 0;
automaton Tür[i in 1..1] {
  clock x;
  location zu, geöffnet;
  initial zu;
  invariant zu: x <= 3/4;
  zu -> geöffnet when x == 3/4 do mode = busy, level = -2;
}
property shut: not rises(Tür[1].geöffnet);
";

/// The changes of the wave at each path.
fn read_waves(dump: &str, paths: &[&[&str]]) -> Vec<String> {
    let mut parser = Parser::new(dump.as_bytes());
    let header = parser.parse_header().unwrap();
    assert_eq!(header.timescale, Some((1, vcd::TimescaleUnit::MS)));
    let (mut now, mut changes) = (0, BTreeMap::<_, Vec<_>>::new());
    for command in parser {
        let (code, value) = match command.unwrap() {
            Command::Timestamp(tick) => {
                now = tick;
                continue;
            }
            Command::ChangeScalar(code, value) => (code, value.to_string()),
            Command::ChangeString(code, value) => (code, value),
            Command::ChangeVector(code, bits) => {
                (code, (u32::from_str_radix(&bits.to_string(), 2).unwrap() as i32).to_string())
            }
            _ => continue,
        };
        changes.entry(code).or_default().push(format!("{now}:{value}"));
    }
    paths.iter().map(|path| changes[&header.find_var(path).unwrap().code].join(" ")).collect()
}

#[test]
fn a_dump_survives_the_way_through_gtkwave() {
    let scratch = Scratch::with(&[]);
    scratch.write("door.tam", MODEL);
    scratch.run("check door.tam --vcd waves").exits(1);
    let paths: &[&[&str]] = &[
        &["model", "mode"],
        &["model", "level"],
        &["finding", "shut"],
        &["model", "T<U+00FC>r(1)", "(edge)"],
        &["model", "T<U+00FC>r(1)", "location"],
    ];
    let wanted =
        ["0:idle 750:busy", "0:0 750:-2", "0:1 750:0 751:1", "750:1", r"0:zu 750:ge\303\266ffnet"];
    let dump = scratch.read("waves/shut.vcd");
    assert_eq!(read_waves(&dump, paths), wanted);
    // The viewer itself, unlike its tools, gives up at any other byte.
    assert!(dump.is_ascii(), "{dump}");

    let Some(program) = programs::find(&["vcd2fst"], "--help") else { return };
    let run = |program, arguments: &[&str]| {
        Ran::from(scratch.prepare(program).args(arguments).output().unwrap()).exits(0)
    };
    assert_eq!(run(&program, &["waves/shut.vcd", "shut.fst"]).err, "");
    assert_eq!(read_waves(&run("fst2vcd", &["shut.fst"]).out, paths), wanted);
}
