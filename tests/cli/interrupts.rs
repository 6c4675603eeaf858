//! Signals, closed pipes, and what only a terminal gets.

use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

use crate::support::{ENDLESS, Ran, Scratch, send_signal};
use crate::terminal::Terminal;

/// With this time-out a test that passes has been ended by something else.
const FOR_EVER: &str = "endless.tam --timeout 100000";

fn prepare() -> Scratch {
    let scratch = Scratch::with(&["deadline.tam"]);
    scratch.write("endless.tam", ENDLESS);
    scratch
}

#[test]
fn results_print_as_they_finish_and_survive_a_signal() {
    for signal in ["INT", "TERM"] {
        let scratch = prepare();
        let mut child =
            scratch.command(&format!("check {FOR_EVER} --junit j.xml")).spawn().unwrap();
        let (mut out, mut text) = (BufReader::new(child.stdout.take().unwrap()), String::new());
        out.read_line(&mut text).unwrap();
        assert!(text.starts_with("easy  violated"), "{text}");
        send_signal(signal, child.id());
        out.read_to_string(&mut text).unwrap();
        let ran = Ran { out: text, ..child.wait_with_output().unwrap().into() };
        assert!(ran.err.contains("interrupted"));
        ran.exits(1).prints("hard timeout").prints("last timeout");
        assert!(scratch.read("j.xml").contains(r#"tests="3" failures="1" errors="2""#));
    }
}

#[test]
fn an_interrupted_check_prints_one_document_and_never_passes() {
    let scratch = prepare();
    let arguments = format!("check {FOR_EVER} -p hard --format json --vcd started");
    let mut child = scratch.command(&arguments).spawn().unwrap();
    while !scratch.path("started").exists() && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    send_signal("INT", child.id());
    let ran = Ran::from(child.wait_with_output().unwrap()).exits(3);
    assert_eq!(ran.json()["results"][0]["verdict"], "timeout");
}

#[test]
fn a_sweep_flushes_its_lines_and_stops_on_a_signal() {
    let arguments = format!("sweep {FOR_EVER} -p hard --vary N=30,2,31 --jobs 2 --format json");
    let scratch = prepare();
    let mut child = scratch.command(&arguments).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(lines.next().unwrap().unwrap().contains(r#""set":{"N":"2"}"#));
    send_signal("TERM", child.id());
    assert!(lines.all(|line| line.unwrap().contains(r#""verdict":"timeout""#)));
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
fn a_terminal_shows_progress_and_takes_ctrl_c() {
    let scratch = prepare();
    for (command, progress) in
        [("check", "hard: "), ("tighten --vary N=30..40", "hard at N = 30: ")]
    {
        let mut terminal = Terminal::start(&scratch, &format!("{command} {FOR_EVER} -p hard"), &[]);
        terminal.sees(progress).press("\x03").dies_of("Interrupt").sees("interrupted");
        assert!(!terminal.screen().contains(progress), "{}", terminal.screen());
    }
}

#[test]
fn a_terminal_gets_colour_unless_it_is_declined() {
    let scratch = prepare();
    let has_colour = |environment| {
        let mut terminal = Terminal::start(&scratch, "check deadline.tam", environment);
        String::from_utf8_lossy(&terminal.exits(1).raw).contains("\x1b[0m")
    };
    assert!(
        has_colour(&[]) && !has_colour(&[("NO_COLOR", "1")]) && !has_colour(&[("TERM", "dumb")])
    );
}

#[test]
fn a_closed_pipe_ends_the_work_quietly() {
    let scratch = prepare();
    for (arguments, status) in [
        (format!("check {FOR_EVER}"), 1),
        (format!("sweep {FOR_EVER} -p hard --vary N=30..40"), 3),
        ("check deadline.tam -p by_deadline".to_string(), 0),
        ("check deadline.tam --html page.html".to_string(), 1),
        ("emit deadline.tam -p by_deadline --as smtlib".to_string(), 0),
        ("example".to_string(), 0),
        ("completions bash".to_string(), 0),
        ("--help".to_string(), 0),
    ] {
        let (_, writer) = std::io::pipe().unwrap();
        let ran = Ran::from(scratch.command(&arguments).stdout(writer).output().unwrap());
        assert_eq!((ran.status, ran.err.as_str()), (Some(status), ""), "{arguments}");
    }
    assert!(scratch.read("page.html").contains("violated"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let full = Stdio::from(std::fs::File::create("/dev/full").unwrap());
    let scratch = prepare();
    let output = scratch.command("check deadline.tam").stdout(full).output().unwrap();
    Ran::from(output).refuses("cannot write to standard output");
}

#[test]
fn ctrl_c_writes_the_reports_and_stops_a_loop_of_the_shell() {
    let scratch = prepare();
    let script = format!("for n in 1 2; do $0 check {FOR_EVER} -p hard --junit $n.xml; done");
    Terminal::script(&scratch, &script).sees("hard: ").press("\x03").dies_of("Interrupt");
    assert!(scratch.read("1.xml").contains(r#"errors="1""#) && !scratch.path("2.xml").exists());
}

#[test]
fn an_ignored_interrupt_stays_ignored() {
    let scratch = prepare();
    let script = "trap '' INT; exec $0 check endless.tam -p hard --timeout 1.5";
    let mut terminal = Terminal::script(&scratch, script);
    terminal.sees("hard").press("\x03").sees("Verdicts assume").exits(3);
    assert!(!terminal.screen().contains("interrupted"), "{}", terminal.screen());
}
