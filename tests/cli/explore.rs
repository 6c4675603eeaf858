//! `explore`, driven through a pseudo-terminal.

use crate::support::{ENDLESS, Scratch, run, send_signal};
use crate::terminal::Terminal;

const DOWN: &str = "\x1b[B";
const RIGHT: &str = "\x1b[C";
const LEFT: &str = "\x1b[D";
const CLEAR_LINE: &str = "\x15";

/// Explores the deadline model, with `D` and `by_deadline` selected.
fn start() -> (Scratch, Terminal) {
    let scratch = Scratch::with(&["deadline.tam"]);
    let mut terminal = Terminal::start(&scratch, "explore deadline.tam", &[]);
    terminal.sees("by_deadline proved").sees("before_deadline violated");
    terminal.press(DOWN).press(DOWN).sees("> D 7");
    (scratch, terminal)
}

#[test]
fn a_step_flips_the_verdict_and_quitting_leaves_the_command() {
    let (_scratch, mut terminal) = start();
    terminal.sees("q quit").sees("at least delta = 1 apart");
    terminal.press(LEFT).sees("D 6 *").sees("by_deadline violated").sees("was due by");
    terminal.press("c").sees("tamtl check deadline.tam --set D=6");
    terminal.press("q").exits(0);
    assert_eq!(terminal.screen().trim(), "tamtl check deadline.tam --set D=6");
}

#[test]
fn a_region_is_shown_until_a_value_changes() {
    let (_scratch, mut terminal) = start();
    terminal.press("g").sees("Region over: D=1..15").press("RUN=4..1\r").sees("the box is empty");
    terminal.press("\x7f8\r").sees("by_deadline holds exactly when D >= RUN + 3");
    terminal.press(LEFT).sees("was due by").press("q").exits(0);
}

#[test]
fn a_typed_value_is_checked_and_a_derived_constant_follows() {
    let (_scratch, mut terminal) = start();
    terminal.press("15/x\r").sees("is not a number");
    terminal.press("\x7f2\r").sees("D 15/2 *").sees("before_deadline proved");
    terminal.press("r").sees("before_deadline violated");
    terminal.press("k9\r").sees("RUN 9 *").sees("D 12");
}

#[test]
fn stale_work_is_cancelled_and_an_old_verdict_is_not_shown() {
    let scratch = Scratch::with(&[]);
    scratch.write("endless.tam", ENDLESS);
    let mut terminal = Terminal::start(&scratch, "explore endless.tam --timeout 100000", &[]);
    terminal.sees("easy violated").sees("last violated").sees("hard checking");
    terminal.press("3\r").sees("hard proved").sees("last violated");
    terminal.press("r").sees("N 30").sees("hard checking");
    // Going back needs no solver: the first screen with the value has the verdict.
    terminal.press("3\r").until("the verdict", |screen| {
        let back = screen.contains("3 *") && !screen.contains("N = ");
        assert!(!(back && screen.contains("checking")), "{screen}");
        back
    });
    terminal.press("r").sees("hard checking").press("q").exits(0);
}

#[test]
fn a_saved_file_is_read_again_and_a_mistake_loses_nothing() {
    let (scratch, mut terminal) = start();
    let text = scratch.read("deadline.tam");
    terminal.press(RIGHT).sees("before_deadline proved");
    scratch.write("deadline.tam", text.replace("Job.idle;", "Job.idel;"));
    terminal.sees("did you mean `idle`?").sees("by_deadline not checked").sees("D 8 *");
    std::fs::remove_file(scratch.path("deadline.tam")).unwrap();
    terminal.sees("cannot read deadline.tam").sees("D 8 *");
    scratch.write("deadline.tam", text.replace("RUN = 4", "RUN = 6"));
    terminal.sees("RUN 6").sees("D 8 *").sees("by_deadline violated");
}

#[test]
fn one_key_tightens() {
    let (_scratch, mut terminal) = start();
    terminal.press("]t").sees("Border at D = 8").sees("D 8 *").sees("before_deadline proved");
}

#[test]
fn a_new_property_is_tried_saved_and_dropped() {
    let (scratch, mut terminal) = start();
    terminal.press("nnot Job.rum\r").sees("did you mean `run`?");
    terminal.press("\x7fn\r").sees("try1 violated");
    terminal.press("nreachable runs: Job.run\r").sees("runs witnessed");
    terminal.press("s\r").sees("Saved deadline.html.");
    assert!(scratch.read("deadline.html").contains("try1"));
    terminal.press("s").press(CLEAR_LINE).press("deadline.tam\r").sees("this command reads");
    terminal.press(CLEAR_LINE).press("out.json\r").sees("Saved out.json.");
    assert!(scratch.read("out.json").contains("\"witnessed\""));
    terminal.press("d").until("one fewer", |screen| !screen.contains("witnessed"));
    terminal.press("q").exits(0).sees("property try1: not Job.run;");
}

#[test]
fn the_trace_zooms_and_moves() {
    let (_scratch, mut terminal) = start();
    let axis = |screen: &str| {
        let line = screen.lines().find_map(|line| line.trim().strip_prefix("time "));
        crate::support::unwrap_lines(line.unwrap_or_default())
    };
    terminal.press("]\t\t").sees("+- zoom").until("all of it", |it| axis(it).starts_with("0 1 "));
    let whole = axis(&terminal.screen());
    terminal.press("++").until("its start", |it| axis(it).starts_with("0 ") && axis(it) != whole);
    terminal.press(&RIGHT.repeat(3)).until("a later part", |it| !axis(it).starts_with('0'));
    terminal.press("0").until("all of it again", |it| axis(it) == whole);
}

#[test]
fn any_size_of_window_will_do() {
    let (_scratch, mut terminal) = start();
    terminal.press("]").resize(30, 5).sees("Enlarge the window");
    terminal.resize(40, 12).sees("Values").press("?").sees("Keys").press(" ").sees("Values");
    terminal.resize(160, 50).sees("Job: run -> idle");
    terminal.press("\x03").exits(0);
}

#[test]
fn a_signal_restores_the_terminal() {
    let (_scratch, mut terminal) = start();
    send_signal("TERM", terminal.process_id());
    terminal.exits(0);
}

#[test]
fn without_a_terminal_it_points_to_sweep() {
    run("explore deadline.tam").refuses("tamtl sweep");
}
