//! Prints the table of `docs/performance.md` on regions. `tests/cli/regions.rs` checks that they are right.
//!
//!     cargo bench --bench regions

#[expect(dead_code, reason = "the benchmarks share it, and each uses a part")]
mod process;
mod table;

use process::{Cost, TAMTL, median, run};
use serde_json::Value;

/// The share of a box that is unknown is estimated from so many points.
const POINTS: usize = 200_000;

fn divide(model: &str, property: &str, options: &str) -> (Cost, Value) {
    let arguments = format!("region tests/regions/{model} -p {property} {options} --format json");
    let (cost, output) = run(TAMTL, &Vec::from_iter(arguments.split_whitespace()));
    (cost, serde_json::from_slice(&output).unwrap_or_else(|_| panic!("{arguments}")))
}

fn read_number(text: &str) -> f64 {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    above.parse::<f64>().unwrap() / below.parse::<f64>().unwrap()
}

/// Borders have no volume, so they need no care.
fn measure_unknown(document: &Value, options: &str) -> f64 {
    let ranges = Vec::from_iter(options.split(' ').filter_map(|it| it.split_once('=')));
    let read = |value: &Value| value.as_str().map_or(0.0, read_number);
    let random = &mut fastrand::Rng::with_seed(0);
    let is_unknown = |_: &usize| {
        let point = Vec::from_iter(ranges.iter().map(|(name, range)| {
            let (low, high) = range.split_once("..").unwrap();
            (*name, read_number(low) + random.f64() * (read_number(high) - read_number(low)))
        }));
        let holds = |it: &Value| {
            let sum: f64 = point.iter().map(|(name, value)| read(&it["terms"][name]) * value).sum();
            it["relation"].as_str().unwrap().starts_with(if sum < read(&it["value"]) {
                '<'
            } else {
                '>'
            })
        };
        let mut pieces = document["unknown"].as_array().unwrap().iter();
        pieces.any(|it| it["constraints"].as_array().unwrap().iter().all(holds))
    };
    (0..POINTS).filter(is_unknown).count() as f64 / POINTS as f64
}

/// The time that ends a row's source, if that is IMITATOR.
fn read_recorded(source: &str) -> Option<f64> {
    source.strip_suffix(" s").filter(|it| it.contains("IMITATOR"))?.rsplit(' ').next()?.parse().ok()
}

fn print_row([model, property, options]: [&str; 3], is_completable: bool, recorded: Option<f64>) {
    let (cost, document) = match is_completable {
        true => median(|| divide(model, property, options)),
        false => divide(model, property, &format!("{options} --timeout 20")),
    };
    let outcome = match document["complete"] == true {
        true => "complete".to_owned(),
        false => format!("{:.1}% unknown", 100.0 * measure_unknown(&document, options)),
    };
    let (seconds, constants) = (cost.time.as_secs_f64(), options.matches("--vary").count());
    let theirs = recorded.map_or("|".to_owned(), |it| format!("{it} s | {:.2}", it / seconds));
    let notes = ["--whole", "--set WORKERS=20"].into_iter().filter(|it| options.contains(it));
    let notes = String::from_iter(notes.map(|it| format!(" {it}")));
    println!(
        "| `{model} -p {property}{notes}` | {constants} | {seconds:.2} s | {outcome} | {theirs} |"
    );
}

fn main() {
    if !process::is_benchmark() {
        return;
    }
    println!("| problem | constants | time | outcome | IMITATOR's recorded time | times as fast |");
    println!("| --- | --- | --- | --- | --- | --- |");
    for line in std::fs::read_to_string("tests/regions/expected.tsv").unwrap().lines().skip(1) {
        let cells = Vec::from_iter(line.split('\t'));
        print_row([cells[0], cells[1], cells[2]], cells[4] == "yes", read_recorded(cells[5]));
    }
    let options = "--vary WRITE=1..20 --vary SETTLE=1..20 --set WORKERS=20";
    print_row(["fischer-five.tam", "alone", options], true, None);
}
