//! Every row of the tables in `tests/cases`: models that once got a wrong, hollow or late answer.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Ran, Scratch, project, run};

/// A slow machine must not change a verdict, nor hide a warning.
fn check(file: &str, options: &str) -> Ran {
    run(&format!("check {file} {options} --deny-warnings --timeout 300"))
}

fn list(result: &Value, field: &str, key: &str) -> Vec<String> {
    let items = result[field].as_array().into_iter().flatten();
    items.map(|item| item[key].as_str().unwrap().to_owned()).collect()
}

#[test]
fn every_row_has_its_verdict_and_its_warning_or_value() {
    check_table("tests/cases", "");
}

#[test]
fn no_verdict_is_wrong_and_no_pass_is_hollow_on_models_made_to_cause_that() {
    check_table("tests/cases/sound", "");
}

#[test]
fn the_models_whose_answers_need_reasons_have_their_verdicts() {
    check_table("tests/cases/reasons", "");
}

#[test]
fn a_least_trace_is_shown_when_it_is_asked_for() {
    for (options, times) in [
        ("shortest.xta --trace shortest", ["0", "5", "5", "5"]),
        ("fastest.xta -p q1 --trace fastest", ["0", "1", "4", "6"]),
    ] {
        let line = format!("check {options} --timeout 300 --format json");
        let ran =
            Scratch::with(&[]).command(&line).current_dir(project("tests/cases/reasons")).output();
        let document = Ran::from(ran.unwrap()).json();
        assert_eq!(list(&document["results"][0]["trace"], "states", "time"), times);
    }
}

#[test]
fn models_that_only_a_reduction_or_a_helper_can_finish_have_their_verdicts() {
    let table = fs::read_to_string(project("tests/cases/speed/expected.tsv")).unwrap();
    for row in table.lines().skip(1) {
        let cells: Vec<_> = row.split('\t').collect();
        let line =
            format!("check {} -p {} {} --timeout 300 --format json", cells[0], cells[1], cells[2]);
        let ran =
            Scratch::with(&[]).command(&line).current_dir(project("tests/cases/speed")).output();
        assert_eq!(Ran::from(ran.unwrap()).json()["results"][0]["verdict"], cells[3], "{row}");
    }
}

fn check_table(folder: &str, flags: &str) {
    let table = fs::read_to_string(project(folder).join("expected.tsv")).unwrap();
    let mut wrong = Vec::new();
    for row in table.lines().skip(1) {
        let [file, property, options, verdict, extra] = row.split('\t').collect::<Vec<_>>()[..]
        else {
            panic!("a row needs five cells: {row}");
        };
        let line = format!(
            "check {file} -p {property} {options} {flags} --deny-warnings --timeout 300 --format json"
        );
        let home = if project(folder).join(file).exists() { folder } else { "tests/models" };
        let ran = Ran::from(
            Scratch::with(&[]).command(&line).current_dir(project(home)).output().unwrap(),
        );
        let result = &ran.json()["results"][0];
        // Of the verdicts that a row allows, the first is the best, and is the one to keep.
        let verdict = verdict.split('|').next().unwrap();
        let status = match verdict {
            "violated" | "unreachable" | "aborted" => 1,
            "measured" => 0,
            _ if extra.is_empty() => 0,
            _ => 3,
        };
        let extras = [list(result, "values", "value"), list(result, "warnings", "code")].concat();
        let has_extra = extra.is_empty() || extras.iter().any(|it| it == extra);
        if result["verdict"] != verdict || !has_extra || ran.status != Some(status) {
            wrong.push(format!("{row}: got {} {extras:?}, {:?}", result["verdict"], ran.status));
        }
    }
    assert!(table.lines().count() > 1 && wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_dead_end_comes_with_the_way_into_it() {
    let ran = check("crash.tam", "").exits(3).prints("warning[dead-end]");
    ran.prints("Client.wait may never be left")
        .prints("The run into it: at 1, Server: up -> crashed");
}

#[test]
fn a_time_lock_says_that_the_property_is_already_false() {
    let ran = check("jam.tam", "").exits(3).prints("warning[time-lock]");
    ran.prints("On that run, no_jam is already false at");
}

#[test]
fn certify_has_each_proof_checked() {
    for (file, options) in [
        ("fischer.tam", "-p mutex --delta 0"),
        ("fischer.tam", "-p mutex --engine zones"),
        ("fischer.tam", "-p mutex --engine ic3"),
        ("locks.tam", "-p mutex"),
        ("response.tam", "-p worst"),
    ] {
        let document = check(file, &format!("{options} --certify --format json")).json();
        assert_eq!(document["results"][0]["certified"], json!(true), "{file} {options}");
    }
    let document = check("response.tam", "-p sooner --certify --format json").exits(1).json();
    assert_eq!(document["results"][0].get("certified"), None);
}

#[test]
fn a_search_that_outgrows_its_memory_says_so() {
    let model = "var a : 0..9999; var b : 0..9999;
        automaton A { location s; initial s; s -> s do a = (a + 1) % 10000; s -> s do b = a; }
        query small: A[] a + b < 20000 and a * b != 99999989;";
    let ran = Scratch::with(&[]).feed("check - --memory 1M --timeout 300", model);
    ran.exits(3).prints("small inconclusive").prints("memory limit of 1 MB").prints("--memory");
}
