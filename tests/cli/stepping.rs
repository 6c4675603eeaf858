//! `simulate` and `step`.

use serde_json::{Value, json};

use crate::support::Scratch;
use crate::terminal::Terminal;

const LAMP: &str = "
    signal button;
    automaton Lamp {
      clock x;
      location off, on, dead;
      initial off;
      invariant on: x <= 5;
      off -> on when button reset x;
      on -> off when x > 2;
      on -> dead when x < 1 and not button;
    }
    property brief: Lamp.on implies eventually[0,3] Lamp.off;";

const COUNTER: &str =
    "int[0,2] n; process P() { state a; init a; trans a -> a { assign n++; }; } system P;";

fn with(name: &str, text: &str) -> Scratch {
    let scratch = Scratch::with(&["deadline.tam", "crossing.xml"]);
    scratch.write(name, text);
    scratch
}

/// The line at the start, and one for each command.
fn step(scratch: &Scratch, arguments: &str, commands: &[&str]) -> Vec<Value> {
    let ran = scratch.feed(&format!("step {arguments} --format json"), &commands.join("\n"));
    let lines = ran.exits(0).json_lines();
    assert_eq!(lines.len(), commands.len() + 1);
    lines
}

#[test]
fn steps_have_exact_windows_and_can_be_undone() {
    let commands = ["wait 1/3", "set button=true", "1", "1", "back", "1 at 4.5", "back 4"];
    let lines = step(&with("lamp.tam", LAMP), "lamp.tam", &commands);
    assert_eq!(lines[0]["steps"], json!([]));
    assert_eq!(lines[2]["steps"][0]["latest"], json!({"value": "inf", "attained": false}));
    assert_eq!(lines[3]["values"], json!({"Lamp": "on", "button": true}));
    assert_eq!(
        lines[3]["steps"],
        json!([{"number": 1,
            "edges": [{"automaton": "Lamp", "from": "on", "to": "off", "line": 9, "index": 1}],
            "earliest": {"value": "7/3", "attained": false},
            "latest": {"value": "16/3", "attained": true}}])
    );
    assert_eq!((&lines[4]["time"], &lines[4]["clocks"]), (&json!("3"), &json!({"Lamp.x": "8/3"})));
    assert_eq!(lines[6]["broken"][0]["name"], "brief");
    assert_eq!((&lines[5], &lines[7]), (&lines[3], &lines[0]));
}

#[test]
fn a_bad_command_changes_nothing() {
    let bad = [
        "0",
        "2",
        "1 at 2",
        "1 at 6",
        "1 at",
        "1 2",
        "99999999999999999999999",
        "wait",
        "wait 6",
        "wait -1",
        "wait 1/0",
        "wait 1e-30",
        "set button",
        "set button=7",
        "set Lamp=off",
        "set nobody=1",
        "back 9",
        "back x",
        "random -1",
        "why",
        "why Lump",
        "until",
        "until Lamp.",
        "until eventually Lamp.off",
        "save run.txt",
        "save no/run.json",
        "jump",
        "\u{1b}[2J",
    ];
    let lines =
        step(&with("lamp.tam", LAMP), "lamp.tam", &[&["set button=true", "1"], &bad[..]].concat());
    for (command, mut line) in bad.iter().zip(lines[3..].to_vec()) {
        let error = line.as_object_mut().unwrap().shift_remove("error");
        assert!(error.is_some_and(|it| it.is_string()) && line == lines[2], "{command}: {line}");
    }
}

#[test]
fn why_names_what_is_lacking() {
    let ran = with("lamp.tam", LAMP)
        .feed("step lamp.tam", "why Lamp\nset button=true\n1\nwhy Lamp\nquit\nwhy Lamp");
    ran.exits(0)
        .prints("waits for `button` (button is false)")
        .prints("(Lamp.x is 0); it can fire in (2,5].");
}

#[test]
fn until_starts_from_the_present_clocks_and_signals() {
    let scratch = with("lamp.tam", &LAMP.replace("on -> off when x > 2;", ""));
    for delta in ["0", "1/4"] {
        let commands = [
            "set button=true",
            "1",
            "wait 1",
            "until Lamp.dead",
            "back",
            "wait 1/2",
            "until Lamp.dead",
        ];
        let lines = step(&scratch, &format!("lamp.tam --delta {delta}"), &commands);
        assert_eq!(
            (&lines[4]["verdict"], &lines[4]["time"]),
            (&json!("unreachable"), &lines[3]["time"])
        );
        assert_eq!(lines[7]["values"]["Lamp"], "dead");
    }
    // The signal cannot change within the gap, nor while an automaton is committed.
    let lines =
        step(&scratch, "lamp.tam --delta 1/2", &["set button=true", "1", "until Lamp.dead"]);
    assert_eq!(lines[3]["verdict"], "unreachable");
    scratch.write("c.tam", "signal s; automaton A { location a, b, c; initial a; committed a; a -> b when s; a -> c; }");
    let lines = step(&scratch, "c.tam", &["until A.b", "until A.c and s"]);
    assert_eq!([&lines[1]["verdict"], &lines[2]["verdict"]], ["unreachable", "witnessed"]);
}

#[test]
fn with_a_delta_changes_keep_their_distance_or_share_an_instant() {
    let text = "delta 1; signal s; automaton P[i in 1..2] { clock x; location a, b; initial a;
        invariant a: x <= 2; a -> b when x >= 2; }";
    let lines =
        step(&with("two.tam", text), "two.tam", &["3", "set s=true", "wait 1/2", "set s=false"]);
    assert_eq!(lines[0]["steps"].as_array().unwrap().len(), 3);
    assert_eq!(lines[2]["values"], json!({"P[1]": "b", "P[2]": "b", "s": true}));
    assert_eq!((&lines[2]["time"], &lines[2]["index"]), (&json!("2"), &json!(1)));
    assert!(lines[4]["error"].as_str().unwrap().contains("at least delta = 1 apart"));
}

#[test]
fn a_counterexample_is_taken_over_and_the_run_is_saved() {
    let scratch = with("lamp.tam", LAMP);
    scratch.write(
        "bug.json",
        scratch.run("check deadline.tam -p before_deadline --format json").exits(1).out,
    );
    let commands = ["back", "1", "save run.json", "save run.json", "save run.html", "save run.vcd"];
    let lines = step(&scratch, "deadline.tam --from bug.json", &commands);
    assert!(lines.iter().all(|it| it.get("error").is_none()), "{lines:?}");
    assert_eq!(
        (&lines[0]["broken"][0]["name"], &lines[2]["broken"]),
        (&json!("before_deadline"), &json!([]))
    );
    scratch.run("replay deadline.tam run.json").exits(0).prints("The trace is a run of the model.");
    assert_eq!(step(&scratch, "deadline.tam --from run.json", &[])[0], lines[2]);
    assert!(
        scratch.read("run.html").contains("fetch")
            && scratch.read("run.vcd").contains("$enddefinitions")
    );
    scratch.run("step lamp.tam --from run.json").refuses("run.json");
}

#[test]
fn a_seed_fixes_a_random_run_which_replay_accepts() {
    let scratch = with("lamp.tam", LAMP);
    let simulate =
        |flags: &str| scratch.run(&format!("simulate crossing.xml --format json {flags}")).exits(0);
    let first = simulate("--seed 1 --html run.html --vcd waves");
    assert_eq!(first.json()["states"].as_array().unwrap().len(), 51);
    assert!(first.out == simulate("--seed 1").out && first.out != simulate("--seed 2").out);
    assert_eq!(scratch.list("waves"), ["run.vcd"]);
    scratch.write("run.json", &first.out);
    scratch.run("replay crossing.xml run.json").exits(0);
    let longer = simulate("--from run.json --steps 5").json();
    assert_eq!(
        longer["states"].as_array().unwrap()[..51],
        first.json()["states"].as_array().unwrap()[..]
    );
    assert_eq!(simulate("--until 1000.5").json()["end"]["value"], "2001/2");
}

#[test]
fn a_random_run_says_what_it_breaks_and_why_it_ends() {
    let scratch = with("lamp.tam", LAMP);
    scratch.write(
        "run.json",
        scratch.run("simulate deadline.tam --steps 300 --format json").exits(1).out,
    );
    scratch.run("replay deadline.tam run.json").exits(0).prints("It breaks before_deadline at");
    scratch.run("simulate deadline.tam --steps 300 --set D=8").exits(0);
    scratch.write("counter.xta", COUNTER);
    scratch.run("simulate counter.xta --html run.html --vcd .").exits(1).prints("outside 0..2");
    let stuck =
        "var n : 0..1 = 0; automaton A { location a; initial a; a -> a when n == 0 do n = 1; }
        assume still: n == 0; property later: eventually n == 2;";
    scratch.write("stuck.tam", stuck);
    let ran = scratch.run("simulate stuck.tam").exits(0).prints("The assumption still is broken");
    ran.prints("The run is stuck").prints("A waits in a for `n == 0` (n is 1).");
    scratch.run("simulate stuck.tam --query A[](n<1)").exits(1);
}

#[test]
fn a_terminal_has_history_and_completion() {
    let scratch = with("lamp.tam", LAMP);
    let mut terminal = Terminal::start(&scratch, "step lamp.tam", &[]);
    let prompts = |screen: &str| screen.trim_end().ends_with('>');
    terminal.until("a prompt", prompts).press("wai\t2\r").sees("Time 2");
    terminal.until("a prompt", prompts).press("\x1b[A\r").sees("Time 4");
    terminal.until("a prompt", prompts).press("se\tb\ttrue\r").sees("at 4 button = true");
    terminal.until("a prompt", prompts).press("\x04").exits(0);
}

#[test]
fn with_a_delta_a_change_that_is_taken_back_keeps_no_step_waiting() {
    let text = "delta 1; signal s; automaton A { clock x; location a, b; initial a; a -> b when x >= 2 and x < 3; }";
    let scratch = with("undone.tam", text);
    let commands = ["wait 2", "set s=true", "set s=false", "until A.b", "save run.json"];
    assert_eq!(step(&scratch, "undone.tam", &commands)[4]["verdict"], "witnessed");
    scratch.run("replay undone.tam run.json").exits(0);
}

#[test]
fn a_run_that_waits_for_a_signal_is_not_called_stuck() {
    let text = "signal n : 0..99999;
        automaton A { location a, b; initial a; invariant a: n == 0 or n == 77777; a -> b when n == 77777; }";
    let scratch = with("narrow.tam", text);
    scratch.feed("step narrow.tam", "").prints("while the signals stay as they are");
    assert_ne!(scratch.run("simulate narrow.tam --format json").json()["outcome"], "stuck");
}
