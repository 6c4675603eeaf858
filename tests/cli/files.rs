//! The files that `--junit`, `--html` and `--vcd` write.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::support::{ENDLESS, Scratch, VACUOUS};

#[test]
fn junit_marks_what_the_exit_status_would() {
    let scratch = Scratch::with(&["deadline.tam"]);
    scratch.write("empty.tam", VACUOUS);
    scratch.write("<a&\"b\">.tam", "delta 1; property p: 1 < ;");
    scratch.run("check deadline.tam empty.tam <a&\"b\">.tam --junit out.xml").exits(2);
    let xml = scratch.read("out.xml");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let counts = ["tests", "failures", "errors"].map(|it| document.root_element().attribute(it));
    assert_eq!(counts, [Some("4"), Some("1"), Some("2")]);
    let cases = document.descendants().filter(|node| node.has_tag_name("testcase"));
    let cases = cases.map(|case| {
        (case.attribute("name").unwrap(), case.first_element_child().unwrap().tag_name().name())
    });
    let expected = [
        ("by_deadline", "system-out"),
        ("before_deadline", "failure"),
        ("anything", "error"),
        ("<a&\"b\">.tam", "error"),
    ];
    assert_eq!(cases.collect::<Vec<_>>(), expected);
}

#[test]
fn reports_are_ordinary_files_and_leave_nothing_else_behind() {
    let scratch = Scratch::with(&["deadline.tam"]);
    scratch.run("check deadline.tam --vcd out/new --html out/page.html --junit j.xml").exits(1);
    assert_eq!(scratch.list(""), ["deadline.tam", "j.xml", "out"]);
    assert_eq!(scratch.list("out"), ["new", "page.html"]);
    assert_eq!(scratch.list("out/new"), ["before_deadline.vcd"]);
    let mode = |name| fs::metadata(scratch.path(name)).unwrap().permissions().mode();
    assert_eq!(mode("out/page.html"), mode("deadline.tam"));
}

#[test]
fn traces_of_files_with_one_name_stay_apart() {
    let scratch = Scratch::with(&[]);
    for file in ["a/m.tam", "b/m.tam"] {
        scratch.write(file, "delta 1; signal on; property p: on;");
    }
    scratch.run("check a/m.tam b/m.tam --vcd waves").exits(1);
    assert_eq!(scratch.list("waves"), ["m-p-2.vcd", "m-p.vcd"]);
}

#[test]
fn a_bad_destination_is_found_before_any_check() {
    let scratch = Scratch::with(&[]);
    scratch.write("model", ENDLESS);
    scratch.write("other.tam", "kept");
    symlink("model", scratch.path("link.html")).unwrap();
    for (options, reason) in [
        ("--html missing/page.html", "folder does not exist"),
        ("--html .", "is a folder"),
        ("--junit model/out.xml", "cannot write model/out.xml"),
        ("--vcd model", "not a folder"),
        ("--html ./model", "a file that this command reads"),
        ("--html link.html", "a file that this command reads"),
        ("--html other.tam", "a model's"),
        ("--html same --junit ./same", "two reports"),
    ] {
        scratch.run(&format!("check model {options}")).refuses(reason);
    }
    assert_eq!(scratch.list(""), ["link.html", "model", "other.tam"]);
    assert_eq!(
        (scratch.read("model").as_str(), scratch.read("other.tam").as_str()),
        (ENDLESS, "kept")
    );
}

#[test]
fn a_model_with_a_mistake_leaves_the_page_alone_but_fails_the_junit_report() {
    let scratch = Scratch::with(&[]);
    scratch.write("page.html", "old");
    scratch.feed("check - --html page.html --vcd waves --junit j.xml", "delta").exits(2);
    assert_eq!(scratch.list(""), ["j.xml", "page.html"]);
    assert!(scratch.read("page.html") == "old" && scratch.read("j.xml").contains("errors=\"1\""));
}

#[test]
fn a_link_or_a_pipe_is_written_through() {
    let scratch = Scratch::with(&["deadline.tam"]);
    scratch.write("real.xml", "old");
    symlink("real.xml", scratch.path("link.xml")).unwrap();
    scratch.run("check deadline.tam --junit link.xml").exits(1);
    assert!(scratch.path("link.xml").is_symlink() && scratch.read("real.xml").starts_with("<?xml"));
    scratch.run("check deadline.tam --junit /dev/stdout").exits(1).prints("</testsuites>");
}
