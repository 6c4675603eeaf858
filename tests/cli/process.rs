//! What shells and CI systems rely on: statuses, redirections and limits.

use crate::support::{PROGRAM, Ran, Scratch};

/// Runs a shell script, in which `$0` is `tamtl`.
fn shell(scratch: &Scratch, script: &str) -> Ran {
    scratch.prepare("sh").args(["-c", script, PROGRAM]).output().unwrap().into()
}

#[test]
fn a_report_on_a_redirected_stream_follows_what_is_there() {
    for (report, redirection, end) in [
        ("--junit /dev/stdout", ">>", "</testsuites>\nlast\n"),
        ("--html /dev/stdout", ">>", "</html>\nlast\n"),
        ("--junit /dev/stderr", "2>>", "</testsuites>\nlast\n"),
        ("--junit /dev/fd/3", "3>>", "</testsuites>\nlast\n"),
    ] {
        let scratch = Scratch::with(&["deadline.tam"]);
        scratch.write("log", "first\n");
        let check = format!("$0 check deadline.tam -p by_deadline {report} {redirection} log");
        shell(&scratch, &format!("{check} && echo last >> log")).exits(0);
        let log = scratch.read("log");
        assert!(log.starts_with("first\n") && log.ends_with(end), "{report}: {log}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_page_that_cannot_be_written_fails_the_junit_report_too() {
    let scratch = Scratch::with(&["deadline.tam"]);
    scratch.run("check deadline.tam -p by_deadline --html /dev/full --junit j.xml").exits(2);
    assert!(scratch.read("j.xml").contains(r#"tests="2" failures="0" errors="1""#));
}

#[test]
fn a_denied_warning_fails_the_status_and_the_junit_report() {
    let scratch = Scratch::with(&["deadline.tam"]);
    let model = "delta 1; const T = 2; signal n : 0..2; signal on; property p: n > T implies on;";
    scratch.write("hollow.tam", model);
    scratch.run("check hollow.tam").exits(0).prints("warning[trigger-never-occurs]");
    scratch.run("check hollow.tam --deny-warnings --junit j.xml").exits(3);
    let xml = scratch.read("j.xml");
    assert!(xml.contains(r#"<error type="warning""#) && xml.contains(r#"classname="hollow""#));
    scratch.run("sweep hollow.tam --vary T=2,3 --deny-warnings").exits(3);
    scratch.run("tighten hollow.tam --vary T=1..2 --deny-warnings").exits(3);
    scratch.run("check hollow.tam --set T=1 --deny-warnings").exits(1);
}

#[test]
fn a_gigabyte_of_address_space_holds_a_sweep_and_the_deepest_formulas() {
    let scratch = Scratch::with(&["deadline.tam"]);
    let limited = |arguments| shell(&scratch, &format!("ulimit -v 1000000 && $0 {arguments}"));
    limited("check deadline.tam -p by_deadline").exits(0).prints("proved");
    limited("sweep deadline.tam -p by_deadline --vary D=5..8 --jobs 2").exits(1);
    let deep = format!("{}p{}", "p and (".repeat(990), ")".repeat(990));
    let sum = "n + ".repeat(990);
    let model =
        format!("delta 1; signal p; var n : 0..1; property a: {deep}; property b: {sum}n > 0;");
    scratch.write("deep.tam", model);
    limited("check deep.tam --html page.html").exits(1).prints("2 violated");
}

#[test]
fn csv_has_each_fraction_as_a_decimal_too() {
    let model = "delta 1/4; const T = 1; signal on; property p: on or T > 0;";
    let csv = Scratch::with(&[]).feed("sweep - --vary T=1/2,1/3 -j 1 --format csv", model).out;
    let wanted = "T,property,verdict,within,apart,warnings,reason,T (decimal),apart (decimal)\n\
                  1/2,p,proved,,1/4,,,0.5,0.25\n1/3,p,proved,,1/4,,,,0.25\n";
    assert_eq!(csv, wanted);
}
