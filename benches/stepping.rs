//! Prints how long `tamtl step` takes to answer, for each model in or below a folder.
//!
//!     cargo bench --bench stepping -- FOLDER [STEPS]
//!
//! It takes one random step at a time through a pipe, and goes back a little where the run gets stuck.

#[expect(dead_code, reason = "the benchmarks share it, and each uses a part")]
mod process;
#[expect(dead_code, reason = "only `process` needs it")]
mod table;

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const TARGET: Duration = Duration::from_millis(20);
/// So many steps are timed at the start, and as many far into the run.
const TIMED: usize = 50;

fn list_models(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = std::fs::read_dir(path) else {
        let is_model = |it: &_| ["tam", "xml", "xta", "tck"].iter().any(|ending| it == *ending);
        return Vec::from_iter(path.extension().is_some_and(is_model).then(|| path.to_owned()));
    };
    let mut models = Vec::from_iter(entries.flat_map(|it| list_models(&it.unwrap().path())));
    models.sort();
    models
}

/// The time of each step, and the number of the last state. None if the model does not load.
fn measure(model: &Path, far: usize) -> Option<(Vec<Duration>, usize)> {
    let mut command = Command::new(process::TAMTL);
    command.arg("step").arg(model).args(["--format", "json"]).stderr(Stdio::null());
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (mut lines, mut times, mut index) = (BufReader::new(output).lines(), Vec::new(), 0);
    let loads = lines.next().is_some();
    let mut ask = |command: &str| {
        let began = Instant::now();
        writeln!(input, "{command}").unwrap();
        let line = lines.next().unwrap_or_else(|| panic!("{}", model.display())).unwrap();
        let (time, state) = (began.elapsed(), line.parse::<serde_json::Value>().unwrap());
        (time, state["index"].as_u64().unwrap() as usize)
    };
    for leap in [0, far].into_iter().filter(|_| loads) {
        index = ask(&format!("random {}", leap.saturating_sub(index))).1;
        for _ in 0..TIMED {
            let (time, next) = ask("random");
            times.push(time);
            index = if next == index { ask(&format!("back {}", index.min(3))).1 } else { next };
        }
    }
    drop(input);
    child.wait().unwrap();
    loads.then_some((times, index))
}

fn main() {
    if !process::is_benchmark() {
        return;
    }
    let mut arguments = std::env::args().skip(1).filter(|it| !it.starts_with("--"));
    let folder = arguments.next().unwrap_or("examples".into());
    let far = arguments.next().map_or(10_000, |it| it.parse().expect("a number of steps"));
    println!("| model | last step | median | slowest |\n| --- | --- | --- | --- |");
    let (mut count, mut quick) = (0, 0);
    for model in list_models(Path::new(&folder)) {
        let Some((mut times, index)) = measure(&model, far) else { continue };
        times.sort();
        let (median, slowest) = (times[times.len() / 2], times[times.len() - 1]);
        println!("| {} | {index} | {median:.1?} | {slowest:.1?} |", model.display());
        (count, quick) = (count + 1, quick + usize::from(slowest <= TARGET));
    }
    println!("\nOn {quick} of {count} models, every step took at most {TARGET:?}.");
}
