//! Prints the tables of `docs/performance.md` on other people's models and on cores.
//!
//!     cargo bench --bench problems -- [--table FILE]... [--rate MODEL]
//!
//! A table has tab-separated columns `file`, `options` and `seconds`, and may have `known`, such as
//! `q1=proved`. Rows whose `kind` is `statistical` are left out. Each file lies beside its table. `--rate` counts the states of a plain search.

#[expect(dead_code, reason = "the benchmarks share it, and each uses a part")]
mod process;
mod table;

use std::collections::HashMap;
use std::path::Path;

use process::{Cost, TAMTL, check, check_with, list_verdicts, run};
use serde_json::Value;

const OPEN: [&str; 4] = ["timeout", "inconclusive", "unsupported", "bounded"];

fn list_options(name: &str) -> Vec<String> {
    let arguments: Vec<_> = std::env::args().collect();
    arguments.windows(2).filter(|it| it[0] == name).map(|it| it[1].clone()).collect()
}

fn list_rows(text: &str) -> Vec<HashMap<&str, &str>> {
    let mut lines = text.lines().map(|line| line.split('\t'));
    let head = lines.next().unwrap();
    lines.map(|cells| head.clone().zip(cells).collect()).collect()
}

/// The results of a check whose process is ended after this long. A file that is refused has none.
fn attempt(file: &Path, options: &str, seconds: &str) -> (Cost, Vec<Value>) {
    let options = shell_words::split(options).unwrap();
    let fixed = ["-s", "KILL", seconds, TAMTL, "check", file.to_str().unwrap(), "--format", "json"];
    let arguments: Vec<_> = fixed.into_iter().chain(options.iter().map(String::as_str)).collect();
    let (cost, output) = run("timeout", &arguments);
    let document: Value = serde_json::from_slice(&output).unwrap_or_default();
    (cost, document["results"].as_array().cloned().unwrap_or_default())
}

/// A row is answered if all its results are, within its time for the whole process.
fn try_problems(table: &Path) {
    let text = std::fs::read_to_string(table).unwrap();
    let (mut rows, mut answered) = (list_rows(&text), 0);
    rows.retain(|row| row.get("kind") != Some(&"statistical"));
    println!("| problem | time | outcome |\n| --- | --- | --- |");
    for row in &rows {
        let file = table.with_file_name(row["file"]);
        let (cost, results) = attempt(&file, row["options"], row["seconds"]);
        let is_open = |result: &Value| OPEN.iter().any(|it| result["verdict"] == *it);
        let known = row.get("known").into_iter().flat_map(|it| it.split_whitespace());
        let differs = known.filter_map(|it| it.split_once('=')).any(|(name, verdict)| {
            results.iter().any(|it| it["name"] == name && !is_open(it) && it["verdict"] != verdict)
        });
        let outcome = if differs {
            "differs from what is known"
        } else if results.iter().any(is_open)
            || cost.time.as_secs_f64() > row["seconds"].parse().unwrap()
        {
            "no answer in time"
        } else if results.is_empty() {
            "refused"
        } else {
            answered += 1;
            "answered"
        };
        let (name, seconds) = (file.file_name().unwrap().display(), cost.time.as_secs_f64());
        println!("| {name} | {seconds:.2} s | {outcome} |");
    }
    println!("\n{answered} of {} answered\n", rows.len());
}

/// Small models that are hard for a plain search.
fn time_cases() -> String {
    let text = std::fs::read_to_string("tests/cases/speed/expected.tsv").unwrap();
    let costs = list_rows(&text).into_iter().map(|row| {
        let file = format!("tests/cases/speed/{}", row["model"]);
        check(&file, &format!("-p {} {}", row["property"], row["options"]), row["verdict"]).time
    });
    format!("{:.2} s", costs.max().unwrap().as_secs_f64())
}

fn compare_jobs() -> String {
    let [one, two] = [1, 2].map(|jobs| {
        let flags = format!("--set N=10 --without all --jobs {jobs}");
        check("benches/models/uneven.tam", &flags, "proved")
    });
    format!("{:.2} times as fast", one.times(two))
}

/// States a second.
fn measure_rate(model: &str, jobs: usize) -> f64 {
    let options = format!("--query 'A[] not deadlock' --without all --timeout 10 --jobs {jobs}");
    let (cost, results) = attempt(model.as_ref(), &options, "20");
    results[0]["statistics"]["states"].as_f64().unwrap() / cost.time.as_secs_f64()
}

fn time_concurrent() -> String {
    let (cost, results) = check_with(TAMTL, "examples/concurrent.tam", "--set N=10 --delta 0");
    format!("{:.2} s, {}", cost.time.as_secs_f64(), list_verdicts(&results))
}

fn main() {
    if !process::is_benchmark() {
        return;
    }
    list_options("--table").iter().for_each(|it| try_problems(it.as_ref()));
    println!("| work | reached | target |\n| --- | --- | --- |");
    println!("| the slowest row of `tests/cases/speed` | {} | 1 s |", time_cases());
    println!("| one long search, `--jobs 2` against `--jobs 1` | {} | 1.7 |", compare_jobs());
    println!("| `concurrent.tam`, N = 10, no `delta` | {} | 10 s |", time_concurrent());
    for model in list_options("--rate") {
        let [one, two] = [1, 2].map(|jobs| measure_rate(&model, jobs));
        println!("| states a second on `{model}` | {two:.0} | |");
        println!(
            "| the same, `--jobs 2` against `--jobs 1` | {:.2} times as many | 1.7 |",
            two / one
        );
    }
}
