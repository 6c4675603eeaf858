//! Files as people save them, mistakes in them, and files past the limits.

use std::fs;

use crate::support::{PROGRAM, Ran, Scratch, project};

const MODEL: &str = "// Gr\u{f6}\u{df}e
delta 1;
const D\u{e9}lai = 1;
automaton T\u{fc}r {
  location zu, ge\u{f6}ffnet;
  initial zu;
  zu -> ge\u{f6}ffnet;
}
property s\u{fb}r: T\u{fc}r.zu implies always[0,D\u{e9}lai] T\u{fc}r.zu;
";

fn saved_forms(text: &str) -> [Vec<u8>; 5] {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    [
        text.trim_end().replace("  ", "\t").into_bytes(),
        text.replace('\u{fc}', "u\u{308}").replace(' ', "\u{a0}").into_bytes(),
        // These letters have the same codes in Windows-1252 and in Unicode.
        text.chars().map(|letter| u8::try_from(letter).unwrap()).collect(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.into_bytes(),
    ]
}

#[test]
fn every_form_of_a_file_has_the_same_names_and_lines() {
    let scratch = Scratch::with(&[]);
    for bytes in saved_forms(MODEL) {
        scratch.write("m.tam", bytes);
        let document = scratch.run("check m.tam --set D\u{e9}lai=2 --format json").exits(1).json();
        let result = &document["results"][0];
        let states = result["trace"]["states"].as_array().unwrap();
        let edge = &states.last().unwrap()["edges"][0];
        assert_eq!(result["name"], "s\u{fb}r");
        assert_eq!((&edge["automaton"], &edge["line"]), (&"T\u{fc}r".into(), &7.into()));
    }
    for bytes in saved_forms(&MODEL.replace("initial zu;", "initial zu")) {
        scratch.write("m.tam", bytes);
        scratch.run("check m.tam").refuses("missing `;` after `zu` --> m.tam:6:");
    }
}

#[test]
fn a_file_past_a_limit_is_refused_within_four_gigabytes() {
    let scratch = Scratch::with(&[]);
    let texts = [
        format!("delta 1; property p: {}true;", "(".repeat(1_000_000)),
        format!("delta 1; property p: {}true;", "not ".repeat(1_000_000)),
        "delta 1; automaton P[i in 1..1000000000] { location a; initial a; }".to_owned(),
        "delta 1; signal s; property p: forall i in 1..2000: forall j in 1..2000: s;".to_owned(),
        "delta 1; signal s; property p: eventually[0,10000000000000] s;".to_owned(),
        "// A comment.\n".repeat(400_000),
    ];
    for text in texts {
        scratch.write("m.tam", text);
        let script = "ulimit -v 4000000 && exec \"$0\" check m.tam";
        let output = scratch.prepare("sh").args(["-c", script, PROGRAM]).output().unwrap();
        Ran::from(output).refuses("the limit of");
    }
}

#[test]
fn later_stages_take_the_deepest_and_the_most_shared_formulas() {
    let doubling = (0..60).map(|n| format!("define d{n} = d{0} and d{0};", n + 1));
    let model = format!(
        "delta 1; signal p, q; {} define d60 = p; assume shared: d0; property deep: {}q;",
        doubling.collect::<String>(),
        "not ".repeat(990)
    );
    Scratch::with(&[]).feed("check - --html page.html", &model).exits(1).prints("deep violated");
}

#[test]
fn the_recipes_in_the_manual_are_formulas() {
    let page = fs::read_to_string(project("docs/requirements.md")).unwrap();
    let table = page.split("\n## ").find(|section| section.starts_with("Recipes")).unwrap();
    let recipes: Vec<_> =
        table.lines().filter_map(|row| row.strip_suffix("` |")?.rsplit('`').next()).collect();
    let mut model =
        "delta 1; const N = 2; signal p, q, req, ack, fault, alarm; chan request, reply;
        automaton A { location a, b; initial a; }
        automaton P[i in 1..N] { location cs; initial cs; }"
            .to_owned();
    for (number, recipe) in recipes.iter().enumerate() {
        model += &format!("\nproperty r{number}: {recipe};");
    }
    assert!(recipes.len() > 20);
    Scratch::with(&[]).feed("emit - --property r0 --as formulas", &model).exits(0);
}
