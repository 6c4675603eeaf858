//! Every row of `tests/models/expected.tsv`, and of the paper's table.

#[path = "../../benches/table/mod.rs"]
mod table;

use crate::support::{Scratch, model};

/// Checks the rows whose options `select` accepts, and replays each trace that comes out.
fn check_rows(select: impl Fn(&str) -> bool, more_options: &str) {
    let table = std::fs::read_to_string(model("expected.tsv")).unwrap();
    let (mut checked, mut wrong) = (0, Vec::new());
    for row in table.lines().skip(1) {
        let [file, property, options, expected] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("a row needs four cells: {row}");
        };
        if !select(options) {
            continue;
        }
        checked += 1;
        let (scratch, subject) = (Scratch::with(&[file]), format!("{file} --property {property}"));
        // A slow machine must not change a verdict.
        let ran = scratch
            .run(&format!("check {subject} {options} {more_options} --timeout 300 --format json"));
        let verdict = &ran.json()["results"][0]["verdict"];
        if verdict != expected {
            wrong.push(format!("{row}: got {verdict}"));
            continue;
        }
        let status = match expected {
            "proved" | "bounded" | "witnessed" => 0,
            "violated" | "unreachable" => 1,
            _ => 3,
        };
        scratch.write("saved.json", ran.exits(status).out);
        if matches!(expected, "violated" | "witnessed") {
            let words: Vec<_> = options.split_whitespace().collect();
            let values = words.chunks(2).filter(|pair| matches!(pair[0], "--set" | "--delta"));
            let values = values.collect::<Vec<_>>().concat().join(" ");
            let replay = format!("replay {subject} saved.json {values} --format json");
            let replayed = scratch.run(&replay).exits(status).json();
            assert_eq!(replayed["results"][0]["verdict"], expected, "{row}");
        }
    }
    assert!(checked > 0 && wrong.is_empty(), "of {checked} rows:\n{}", wrong.join("\n"));
}

fn is_approximation(options: &str) -> bool {
    options.contains("--method approximation")
}

#[test]
fn approximation_with_bit_vectors() {
    check_rows(is_approximation, "--encoding bitvector");
}

#[test]
fn approximation_with_arrays() {
    check_rows(is_approximation, "--encoding array");
}

#[test]
fn other_methods() {
    check_rows(|options| !is_approximation(options), "");
}

#[test]
fn other_methods_with_no_zones_to_answer_first() {
    check_rows(|options| !is_approximation(options), "--engine z3 --engine ic3");
}

#[test]
fn the_papers_table_by_its_own_method() {
    let scratch = Scratch::with(&["protocol.tam", "concurrent.tam"]);
    for row in table::rows() {
        let file = row.file.trim_start_matches("examples/");
        let mut command = format!("check {file} --property {} --bound {}", row.property, row.bound);
        command.extend(row.constants.iter().map(|(name, value)| format!(" --set {name}={value}")));
        command += " --method approximation --timeout 300 --format json";
        assert_eq!(
            scratch.run(&command).json()["results"][0]["verdict"],
            row.verdict(true),
            "{command}"
        );
    }
}
