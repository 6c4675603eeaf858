//! Time and peak memory of whole processes. Every verdict is checked, so that a fast wrong answer
//! cannot pass for a result.

use std::io::Read;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use wait4::Wait4;

use crate::table;

pub const TAMTL: &str = env!("CARGO_BIN_EXE_tamtl");

#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub time: Duration,
    pub bytes: u64,
}

impl Cost {
    pub fn times(self, base: Cost) -> f64 {
        self.time.as_secs_f64() / base.time.as_secs_f64()
    }
}

impl std::fmt::Display for Cost {
    /// Two cells of a table.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:.2} s | {} MB", self.time.as_secs_f64(), self.bytes >> 20)
    }
}

pub fn run(program: &str, arguments: &[&str]) -> (Cost, Vec<u8>) {
    let began = Instant::now();
    let child = Command::new(program).args(arguments).stdout(Stdio::piped()).spawn();
    let mut child = child.unwrap_or_else(|error| panic!("cannot start {program}: {error}"));
    let mut output = Vec::new();
    child.stdout.take().unwrap().read_to_end(&mut output).unwrap();
    let bytes = child.wait4().unwrap().rusage.maxrss;
    (Cost { time: began.elapsed(), bytes }, output)
}

/// One `check` of a file by this build of tamtl or another, with its results.
pub fn check_with(program: &str, file: &str, flags: &str) -> (Cost, Vec<Value>) {
    let fixed = ["check", file, "--format", "json", "--timeout", "300"];
    let (cost, output) =
        run(program, &fixed.into_iter().chain(flags.split_whitespace()).collect::<Vec<_>>());
    let document: Value =
        serde_json::from_slice(&output).unwrap_or_else(|_| panic!("{file} {flags}"));
    (cost, document["results"].as_array().unwrap().clone())
}

pub fn list_verdicts(results: &[Value]) -> String {
    results.iter().map(|result| result["verdict"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

/// The run of median time among three.
pub fn median<T>(measure: impl Fn() -> (Cost, T)) -> (Cost, T) {
    let mut runs = Vec::from([(); 3].map(|()| measure()));
    runs.sort_by_key(|run| run.0.time);
    runs.swap_remove(1)
}

/// `verdicts` lists those of the properties checked, in order.
pub fn check(file: &str, flags: &str, verdicts: &str) -> Cost {
    let (cost, results) = median(|| check_with(TAMTL, file, flags));
    assert_eq!(list_verdicts(&results), verdicts, "{file} {flags}");
    cost
}

/// For each program, the sum of the rows' times and the most memory. They take turns at each row,
/// so that a change in the machine's speed meets them alike. With `flags`, the paper's method runs
/// at the paper's bounds.
pub fn papers_table(programs: &[&str], flags: Option<&str>) -> Vec<Cost> {
    let mut sums = vec![Cost::default(); programs.len()];
    for row in table::rows() {
        let mut all = format!("--property {}", row.property);
        all.extend(row.constants.iter().map(|(name, value)| format!(" --set {name}={value}")));
        all.extend(
            flags.map(|flags| format!(" --method approximation --bound {} {flags}", row.bound)),
        );
        for (program, sum) in programs.iter().zip(&mut sums) {
            let once = || check_with(program, row.file, &all);
            let (cost, results) = if flags.is_some() { once() } else { median(once) };
            assert_eq!(list_verdicts(&results), row.verdict(flags.is_some()), "{all}");
            *sum = Cost { time: sum.time + cost.time, bytes: sum.bytes.max(cost.bytes) };
        }
    }
    sums
}

/// `cargo test --benches` also starts a benchmark, with an unoptimised binary.
pub fn is_benchmark() -> bool {
    std::env::args().any(|argument| argument == "--bench")
}
