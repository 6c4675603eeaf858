//! The text of reports, on runs that are written out here so that no solver can change them.

use std::time::Duration;

use fastrand::Rng;
use unicode_width::UnicodeWidthStr;

use super::{Look, diagram, paint, result, summary, trace};
use crate::evidence::explain::explain;
use crate::evidence::replay::Behaviour;
use crate::model::{PropertyId, System, Warning};
use crate::readers::tam::elaborate::system;
use crate::report::samples::{RELAY, RELAY_RUN};
use crate::testing::{Shape, model, random_run, scripted_run, time};
use crate::verify::{Finding, Verdict, Witness};

const NARROW: Look = Look::of_width(80);
const PROTOCOL: &str = include_str!("../../../tests/models/protocol.tam");

fn property(system: &System, name: &str) -> PropertyId {
    system.properties.iter().find(|(_, it)| it.name == name).unwrap().0
}

fn finding(verdict: Verdict) -> Finding {
    Finding {
        method: Some("exact grid".into()),
        bound: Some(30),
        elapsed: Duration::from_millis(20),
        ..Finding::new(verdict)
    }
}

fn report(text: &str, name: &str, script: &str, look: Look) -> String {
    let system = system(text);
    let (id, run) = (property(&system, name), scripted_run(&system, script));
    let behaviour = Behaviour::replay_as(&system, &run, &system.properties[id]).unwrap();
    let at = behaviour.shows(&system.properties[id]).unwrap();
    let verdict = Verdict::shown_by(&system, &system.properties[id], &run);
    let finding = Finding { witness: Some(Witness { at, run }), ..finding(verdict) };
    paint(&result(&system, id, &finding, look).unwrap(), false)
}

#[test]
fn a_missed_deadline() {
    let text = include_str!("../../../tests/models/deadline.tam").replace("FETCH + RUN;", "6;");
    insta::assert_snapshot!(report(
        &text,
        "by_deadline",
        "1 Job>fetch; 4 Job>run; 8 Job>idle",
        NARROW
    ));
}

#[test]
fn a_broken_until_in_a_loop() {
    let script = "1 Server>try; 2 Server>s1; 3 Server>ko1; 4 Server>s2; 5 Server>ok2; 6 Server>idle; loop 1 6";
    insta::assert_snapshot!(report(PROTOCOL, "p2", script, NARROW));
}

#[test]
fn a_time_out_in_full_on_a_wide_screen() {
    let script = "1 Server>try; 2 Server>s1; 8 Server>tout1; 9 Server>s2; 10 Server>ok2; 11 Server>idle; loop 1 11";
    insta::assert_snapshot!(report(
        PROTOCOL,
        "no_timeout",
        script,
        Look { width: 160, full: true, ..NARROW }
    ));
}

#[test]
fn two_processes_in_their_critical_sections() {
    let text = include_str!("../../../tests/models/fischer.tam").replace("WAIT = K", "WAIT = 7");
    let script = "1 P[1]>req P[2]>req; 2 P[1]>wait id=1; 10 P[1]>cs; 11 P[2]>wait id=2; 19 P[2]>cs";
    insta::assert_snapshot!(report(&text, "mutex", script, NARROW));
}

#[test]
fn a_long_trace_is_folded() {
    let laps: String = (1..=20).map(|lap| format!("{} Counter>on laps={lap};", 5 * lap)).collect();
    insta::assert_snapshot!(report(
        include_str!("../../../tests/models/late.tam"),
        "never_full",
        &laps,
        NARROW
    ));
}

#[test]
fn a_witness_with_messages_and_inputs() {
    let text = "delta 1/2; signal button, noise; var turn : 1..2 = 2; chan go[1..2];
automaton Desk { location open, shut; initial open;
  open -> shut when button send go[turn]; }
automaton Lift[i in 1..2] { clock x; var trips : 0..3 = 0; location idle, busy; initial idle;
  idle -> busy receive go[i] reset x do trips = trips + 1;
  busy -> idle when x >= 1000; }
define back(i) = rises(Lift[i].idle) and once(0,2000) button;
reachable served: exists i in 1..2: back(i);";
    let script = "1/2 button=true; 1 Desk>shut Lift[2]>busy Lift[2].trips=1; 3/2 button=false noise=true; 1001 Lift[2]>idle";
    insta::assert_snapshot!(report(text, "served", script, NARROW));
}

#[test]
fn a_crowded_diagram_leaves_instants_out_or_goes_on_in_bands() {
    let text = "delta 1; signal mode : {standing_by, standing_down}; signal p;
        property calm: p implies mode == standing_by;";
    let modes = ["standing_by", "standing_down"];
    let script: String = (1..12).map(|at| format!("{at} mode={};", modes[at % 2])).collect();
    let [brief, full] = [false, true].map(|full| {
        let shown = report(
            text,
            "calm",
            &format!("{script} 13 p=true"),
            Look { width: 70, full, ..NARROW },
        );
        shown.split("    time  change").next().unwrap().to_owned()
    });
    insta::assert_snapshot!(brief + &full);
}

#[test]
fn steps_at_one_instant_and_vast_times() {
    insta::assert_snapshot!(report(
        RELAY,
        "at_once",
        RELAY_RUN,
        Look { full: true, ..Look::FOR_FILES }
    ));
}

#[test]
fn runs_that_end_get_stuck_or_loop_in_no_time() {
    let pressed = "2 Button>done Relay>holding; 2 Relay>idle#2 Lamp[2]>on";
    let spinning = "automaton A { location a, b; initial a; a -> b; b -> a; } query q: A<> false;";
    insta::assert_snapshot!(
        [
            report(RELAY, "brief", &format!("{pressed}; 2 Button>idle; stop 6"), NARROW),
            report(RELAY, "alive", "1 Button>broken; stop 1", NARROW),
            report(spinning, "q", "0 A>b; 0 A>a; loop 0 0 1", NARROW),
        ]
        .concat()
    );
}

#[test]
fn verdicts_without_a_trace() {
    let system = system(PROTOCOL);
    let warning = Warning {
        code: "trigger-never-occurs",
        message: "`ok` never holds within the bound, so the property holds for that reason alone"
            .into(),
        hint: "raise the bound".into(),
        span: Some(system.properties[property(&system, "p1")].span),
    };
    let reason = Some("The two approximations disagree.".into());
    let findings = [
        ("p4", Finding { bound: None, certified: Some(false), ..finding(Verdict::Proved) }),
        (
            "p1",
            Finding {
                warnings: vec![warning],
                unchecked_warnings: vec!["time-lock", "dead-end"],
                ..finding(Verdict::Bounded)
            },
        ),
        (
            "p3",
            Finding {
                reason,
                advice: vec!["Try (0,19).".into()],
                ..finding(Verdict::Inconclusive)
            },
        ),
    ];
    let results = findings
        .iter()
        .flat_map(|(name, it)| result(&system, property(&system, name), it, NARROW).unwrap());
    let lines: Vec<_> =
        results.chain(summary(&system, findings.iter().map(|it| &it.1), NARROW)).collect();
    assert!(paint(&lines, true).contains("\x1b[38;5;2m\x1b[1mproved\x1b[0m"));
    insta::assert_snapshot!(paint(&lines, false));
}

#[test]
fn a_comment_cannot_steer_the_terminal() {
    let text = "delta 1; signal 門;\nproperty shut: /* \x1b[2J\u{202e} */\tnot 門;";
    let shown = report(text, "shut", "1 門=true", NARROW);
    assert!(!shown.contains(['\x1b', '\u{202e}', '\t']), "{shown}");
    let lines: Vec<&str> = shown.lines().collect();
    let source = lines.iter().position(|line| line.ends_with("not 門;")).unwrap();
    assert!(lines[source + 1].ends_with(" ^^^^^^"), "{shown}");
    assert_eq!(lines[source + 1].width() + 1, lines[source].width(), "{shown}");
}

#[test]
fn random_traces_fit_every_width_and_view() {
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let shape = [Shape::LOGIC, Shape::EVERYTHING][seed as usize % 2];
        let text = model(rng, &Shape { depth: 3, ..shape });
        let system = system(&text);
        let Some(run) = random_run(rng, &system, system.step / 2, 30) else { continue };
        let behaviour = Behaviour::replay(&system, &run).unwrap();
        let goal = property(&system, "goal");
        let at = behaviour.find(system.properties[goal].formula, false).unwrap_or(run.entry(0));
        let look = Look { width: rng.usize(40..170), full: rng.bool(), ..NARROW };
        let from = time("1/3") * rng.i128(0..200);
        let view = Some((from, from + time("1/7") * rng.i128(0..9999)));
        let explanation = explain(&behaviour, goal, at);
        let mut lines = trace(&behaviour, &explanation, look);
        lines.extend(diagram(&behaviour, &explanation, view, look));
        let shown = paint(&lines, false);
        assert!(shown.lines().all(|line| line.width() <= look.width), "{look:?}\n{text}\n{shown}");
    }
}

#[test]
fn no_step_within_the_window_is_left_out() {
    let model =
        "var n : 0..99 = 0; automaton A { location a; initial a; a -> a do n = (n + 1) % 60; }
        property p: rises(n == 20) implies eventually[0,18] n == 5;
        property later: once[60,60] rises(n == 20) implies eventually[0,18] n == 5;";
    let steps = String::from_iter((1..=60).map(|it| format!("{it} A>a n={}; ", it % 60)));
    let script = format!("{steps} loop 1 60");
    for name in ["p", "later"] {
        let text = report(model, name, &script, NARROW);
        for value in 20..=38 {
            assert!(text.contains(&format!("do n = {value}\n")), "{value}\n{text}");
        }
        assert!(!text.contains("do n = 50"), "{text}");
    }
    let text = report(model, "p", &script, NARROW);
    assert!((21..=38).all(|value| text.contains(&format!("│{value}"))), "{text}");
}
