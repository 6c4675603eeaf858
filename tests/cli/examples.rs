//! The examples give the verdicts that their comments promise.

use std::fs;

use crate::support::{Ran, Scratch, project};

/// Each example, and the verdicts of all its properties in their order.
const VERDICTS: [(&str, &str); 12] = [
    ("concurrent", "p6:proved p7:proved same_attempt:violated"),
    ("crossing", "cleared:proved short_wait:violated"),
    ("crossing.xml", "q1:proved q2:proved q3:proved q4:witnessed"),
    ("csma", "resolved:proved no_silent_loss:violated backs_off:witnessed"),
    ("deadline", "by_deadline:proved before_deadline:violated"),
    ("fischer", "mutex:proved enters:witnessed"),
    ("pacemaker", "lower_rate:proved upper_rate:proved no_racing:violated"),
    (
        "protocol",
        "p1:proved p2:violated p3:proved p3_weak:proved p4:proved p5:proved no_timeout:violated",
    ),
    ("railroad", "counted:proved reopens:proved safe:violated"),
    ("requirements", "safe_in_auto:proved warned:proved never_overflows:violated fills:witnessed"),
    ("scheduling", "schedulable:proved response:measured"),
    ("watchdog", "no_false_alarm:proved recovers:proved as_promised:violated"),
];

fn run_on(command: &str, example: &str, options: &str) -> Ran {
    let scratch = Scratch::with(&["crossing.xml"]);
    let file = if example.contains('.') { example.to_owned() } else { format!("{example}.tam") };
    scratch.write("model.tam", fs::read(project("examples").join(file)).unwrap());
    // A slow machine must not change a verdict.
    scratch.run(&format!("{command} model.tam {options} --timeout 300"))
}

fn verdicts(example: &str, options: &str) -> String {
    let document = run_on("check", example, &format!("{options} --format json")).json();
    let results = document["results"].as_array().unwrap().iter().map(|result| {
        assert_eq!(result["warnings"], serde_json::json!([]), "{example}");
        format!("{}:{}", result["name"], result["verdict"]).replace('"', "")
    });
    results.collect::<Vec<_>>().join(" ")
}

#[test]
fn every_example_has_its_verdicts() {
    assert_eq!(fs::read_dir(project("examples")).unwrap().count(), VERDICTS.len());
    for (example, expected) in VERDICTS {
        assert_eq!(verdicts(example, ""), expected, "{example}");
    }
}

#[test]
fn the_settings_in_the_comments_flip_a_verdict() {
    let cases = [
        ("crossing", "--set BUS_HOLD=9", "short_wait", "proved"),
        ("csma", "--set FRAME=8", "no_silent_loss", "proved"),
        ("fischer", "--set WAIT=9", "mutex", "violated"),
        ("pacemaker", "--set PVARP=350", "no_racing", "proved"),
        ("railroad", "--set APPROACH=8", "safe", "proved"),
        ("scheduling", "--set PREEMPTIVE=false", "schedulable", "violated"),
        ("scheduling", "--set LOCKED[3]=4", "schedulable", "violated"),
        ("scheduling", "--set JITTER[1]=4", "schedulable", "violated"),
        ("watchdog", "--set PERIOD=7", "no_false_alarm", "violated"),
    ];
    for (example, options, property, verdict) in cases {
        let text = fs::read_to_string(project(&format!("examples/{example}.tam"))).unwrap();
        assert!(text.contains(options), "{example} does not mention {options}");
        let found = verdicts(example, &format!("{options} --property {property}"));
        assert_eq!(found, format!("{property}:{verdict}"), "{example}");
    }
}
