//! What counts as a pass: `nothing-checked`, `--allow` and `--expect`.

use serde_json::json;

use crate::support::{ENDLESS, Scratch};

const PUMP: &str = "automaton Pump { location on, off;
    location failed;
    initial off; off -> on; on -> off; }
query mended: Pump.failed --> Pump.off;
query fails: E<> Pump.failed;
query runs: E<> Pump.on;
";

fn with(files: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::with(&[]);
    files.iter().for_each(|(name, text)| scratch.write(name, text));
    scratch
}

#[test]
fn a_check_of_nothing_is_no_strict_pass() {
    let xta = "process P() { state a; init a; } system P;";
    let scratch = with(&[("none.xta", xta), ("none.q", "// none\n"), ("pump.tam", PUMP)]);
    scratch
        .run("check none.xta --junit a.xml --html a.html")
        .exits(0)
        .prints("warning[nothing-checked]");
    assert!(scratch.read("a.xml").contains(r#"errors="0""#));
    for report in ["a.xml", "a.html"] {
        assert!(scratch.read(report).contains("warning[nothing-checked]"), "{report}");
    }
    for flag in ["--require-proof", "--deny-warnings"] {
        let ran = scratch.run(&format!("check none.xta {flag} --junit a.xml --format json"));
        assert_eq!(ran.exits(3).json()["warnings"][0]["code"], "nothing-checked");
        assert!(scratch.read("a.xml").contains(r#"tests="1" failures="0" errors="1""#));
        let ran =
            scratch.run(&format!("check none.xta {flag} --allow nothing-checked --format json"));
        assert_eq!(ran.exits(0).json()["warnings"][0]["allowed"], true);
    }
    let both = "check none.xta pump.tam --require-proof";
    let ran = scratch.run(&format!("{both} --expect fails=unreachable --format json")).exits(3);
    assert_eq!(ran.json()["files"][0]["warnings"][0]["code"], "nothing-checked");
    scratch.run(&format!("{both} -p runs")).exits(0);
}

#[test]
fn a_flag_allows_a_warning_everywhere_or_on_one_line() {
    let scratch = with(&[("pump.tam", PUMP)]);
    let check =
        |more: &str| scratch.run(&format!("check pump.tam -p mended --deny-warnings {more}"));
    check("").exits(3).prints("warning[trigger-never-occurs]");
    check("--allow trigger-never-occurs:5 --allow time-lock").exits(3);
    for allow in ["trigger-never-occurs", "trigger-never-occurs:4"] {
        let ran = check(&format!("--allow {allow} --junit a.xml --html a.html")).exits(0);
        for text in [ran.out, scratch.read("a.xml"), scratch.read("a.html")] {
            assert!(!text.contains("trigger-never-occurs"), "{text}");
        }
        let document = check(&format!("--allow {allow} --format json")).json();
        let warning = &document["results"][0]["warnings"][0];
        assert_eq!((&warning["line"], &warning["allowed"]), (&json!(4), &json!(true)));
    }
    let lint = "lint pump.tam --deny-warnings --allow trigger-never-occurs";
    scratch.run(lint).exits(1).prints("1 warning.");
    scratch
        .run(&format!("{lint} --allow location-in-no-behaviour:2"))
        .exits(0)
        .prints("No warnings.");
    check("--allow trigger-never-ocurs").refuses("did you mean `trigger-never-occurs`?");
    check("--allow all").refuses("the codes are chained-comparison, dead-end");
    check("--allow time-lock:x").refuses("as in time-lock:12");
}

#[test]
fn an_allowed_warning_need_not_be_ruled_out() {
    let scratch = with(&[(
        "a.tam",
        "delta 1; automaton A { clock x; location a; initial a; invariant a: x <= 2; a -> a reset x; } property p: A.a;",
    )]);
    let check = "check a.tam --engine ic3 --engine z3 --deny-warnings";
    scratch.run(check).exits(3).prints("not ruled out: time-lock");
    scratch.run(&format!("{check} --allow time-lock")).exits(0);
}

#[test]
fn a_comment_allows_a_warning_in_every_format() {
    let xml = "<nta><template><name>P</name><location id=\"a\"><name>a</name></location>
        <location id=\"b\"><name>b</name></location> <!-- allow(location-in-no-behaviour) -->
        <init ref=\"a\"/></template><system>system P;</system><queries><query>
        <formula>P.b --&gt; P.a // allow(trigger-never-occurs)</formula></query></queries></nta>";
    let files = [
        (
            "a.tam",
            "automaton P { location a, b; initial a; } /* allow(location-in-no-behaviour) */",
        ),
        (
            "b.xta",
            "process P() { state a, b; init a; } // allow(location-in-no-behaviour)\nsystem P;",
        ),
        ("b.q", "P.b --> P.a // allow(trigger-never-occurs)\n"),
        ("c.xml", xml),
        (
            "d.tck",
            "system:s\nprocess:P\nlocation:P:a{initial:}\nlocation:P:b # allow(location-in-no-behaviour)\n",
        ),
    ];
    let scratch = with(&files);
    for (file, count) in [("a.tam", 1), ("b.xta", 2), ("c.xml", 2), ("d.tck", 1)] {
        let document = scratch.run(&format!("lint {file} --format json")).exits(0).json();
        let warnings = document["warnings"].as_array().unwrap();
        assert!(
            warnings.len() == count && warnings.iter().all(|it| it["allowed"] == true),
            "{document}"
        );
    }
    scratch.run("check b.xta c.xml --deny-warnings").exits(0);
}

#[test]
fn an_expected_verdict_passes_and_another_does_not() {
    let scratch = with(&[("pump.tam", PUMP), ("endless.tam", ENDLESS)]);
    let check = |more: &str| scratch.run(&format!("check pump.tam --junit a.xml {more}"));
    check("").exits(1);
    check("--expect fails=unreachable")
        .exits(0)
        .prints("fails unreachable E<> Pump.failed (as expected;");
    assert!(scratch.read("a.xml").contains(r#"tests="3" failures="0" errors="0""#));
    let wrong = "--expect fails=unreachable --expect runs=unreachable";
    check(wrong).exits(1).prints("(expected unreachable;").prints("1 result is not as expected.");
    assert!(scratch.read("a.xml").contains(r#"<failure type="witnessed""#));
    let results = &check(&format!("{wrong} --format json")).json()["results"];
    assert_eq!(
        (results[0].get("expected"), &results[2]["expected"]),
        (None, &json!("unreachable"))
    );
    scratch.run("check endless.tam -p hard --timeout 0.2 --expect hard=violated").exits(3);
    check("--expect fail=unreachable").refuses("did you mean `fails`?");
    check("--expect fails=unreachble").refuses("did you mean `unreachable`?");
    check("--expect fails=false").refuses("the verdicts are `proved`");
    check("--expect fails").refuses("as in q1=unreachable");
}

#[test]
fn a_warning_about_a_querys_text_stands_with_that_query_alone() {
    let model = "bool a, b; process P() { state s; init s; } system P;";
    let scratch = with(&[("m.xta", model), ("m.q", "A[] P.s\nE<> not a && !b\nE<> P.s\n")]);
    let document = scratch.run("check m.xta --deny-warnings --format json").exits(3).json();
    let counts = [0, 1, 2].map(|at| document["results"][at]["warnings"].as_array().unwrap().len());
    assert_eq!(counts, [0, 1, 0]);
    scratch.run("check m.xta -p q1 --deny-warnings --html a.html").exits(0);
    assert!(!scratch.read("a.html").contains("warning[precedence]"));
}
