//! How long `serve` takes from a moved slider until it has sent all verdicts and the evidence for
//! one. The target is 0.3 s. Each value is new to it, so nothing is answered from memory.
//!
//!     cargo bench --bench workbench

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/cli/client.rs"]
mod client;
#[expect(dead_code, reason = "the benchmarks share it, and each uses a part")]
mod process;
mod table;

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use client::Client;
use serde_json::json;

const TARGET: Duration = Duration::from_millis(300);

/// An example, a constant, its values in turn, and the property that is looked at.
const SLIDES: [(&str, &str, [u32; 5], &str); 3] = [
    ("crossing.tam", "BUS_HOLD", [12, 11, 10, 9, 8], "short_wait"),
    ("fischer.tam", "WAIT", [13, 12, 9, 8, 7], "mutex"),
    ("deadline.tam", "D", [4, 5, 6, 8, 9], "by_deadline"),
];

fn main() {
    if !process::is_benchmark() {
        return;
    }
    println!("| slider | median | slowest | within 0.3 s |\n| --- | --- | --- | --- |");
    for (example, constant, values, property) in SLIDES {
        let file = format!("examples/{example}");
        let client = Client::start(
            Command::new(process::TAMTL).args(["serve", &file]).stderr(Stdio::null()),
        );
        client.await_verdicts();
        let mut times = values.map(|value| {
            let began = Instant::now();
            client.ask(json!({"do": "set", "values": {constant: value.to_string()}})).unwrap();
            let verdicts = client.await_verdicts();
            assert!(
                client.ask(json!({"do": "result", "name": property})).unwrap()["html"].is_string()
            );
            let time = began.elapsed();
            let (_, results) =
                process::check_with(process::TAMTL, &file, &format!("--set {constant}={value}"));
            assert_eq!(verdicts, process::list_verdicts(&results), "{example} at {value}");
            time
        });
        times.sort();
        let [median, slowest] = [times[2], times[4]].map(|it| it.as_secs_f64());
        let is_met = if times[4] <= TARGET { "yes" } else { "no" };
        println!("| `{constant}` in `{example}` | {median:.2} s | {slowest:.2} s | {is_met} |");
    }
}
