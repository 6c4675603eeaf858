//! Prints the first tables of `docs/performance.md`.
//!
//!     cargo bench --bench zones -- [--models FOLDER] [--tck-reach PATH] [--baseline PATH]
//!
//! The folder holds `.tck` files with a `#labels=` line. If it has a `peer.tsv`, whose first and
//! third columns are a file and its options for TChecker, only those files are run. The baseline is
//! another build of tamtl. Each comparison whose program is not given is left out.

mod process;
mod table;

use std::path::{Path, PathBuf};

use process::{Cost, TAMTL, check, check_with, list_verdicts, median, papers_table, run};

/// Less time or memory than this counts as level.
const LEVEL_SECONDS: f64 = 0.1;
const LEVEL_BYTES: u64 = 50 << 20;

fn option(name: &str) -> Option<String> {
    std::env::args().skip_while(|argument| argument != name).nth(1)
}

fn list_files(folder: &Path, endings: &[&str]) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = paths
        .filter(|it| endings.iter().any(|ending| it.extension() == Some(ending.as_ref())))
        .collect();
    files.sort();
    files
}

/// Each model, with the options for TChecker.
fn list_models(folder: &Path) -> Vec<(PathBuf, String)> {
    let Ok(table) = std::fs::read_to_string(folder.join("peer.tsv")) else {
        return list_files(folder, &["tck"])
            .into_iter()
            .map(|file| (file, "-a covreach -s bfs".to_owned()))
            .collect();
    };
    let rows = table.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>());
    rows.map(|cells| (folder.join(cells[0]), cells[2].to_owned())).collect()
}

/// One run, and the verdict that it amounts to.
fn run_tchecker(program: &str, file: &str, options: &str) -> (Cost, &'static str) {
    let text = std::fs::read_to_string(file).unwrap();
    let labels = text
        .lines()
        .find_map(|line| line.split_once("labels="))
        .unwrap()
        .1
        .trim()
        .replace(':', ",");
    let (cost, output) =
        run(program, &options.split_whitespace().chain(["-l", &labels, file]).collect::<Vec<_>>());
    let output = String::from_utf8_lossy(&output);
    assert!(output.contains("REACHABLE"), "{file}: {output}");
    (cost, if output.contains("REACHABLE true") { "witnessed" } else { "unreachable" })
}

/// Prints a row for each model, and gives the costs of both where TChecker ran.
fn compare(folder: &Path, tchecker: Option<&str>) -> Vec<(Cost, Cost)> {
    println!(
        "| model | verdict | tamtl | memory | TChecker | memory | times as fast |\n|{}",
        " --- |".repeat(7)
    );
    let rows = list_models(folder).into_iter().filter_map(|(path, options)| {
        let (file, name) = (path.to_str().unwrap(), path.file_stem().unwrap().display());
        let (ours, results) = median(|| check_with(TAMTL, file, ""));
        let (verdict, theirs) =
            (list_verdicts(&results), tchecker.map(|it| run_tchecker(it, file, &options)));
        let cells = theirs.map_or("| |".to_owned(), |(theirs, _)| {
            format!("{theirs} | {:.1}", theirs.times(ours))
        });
        println!("| {name} | {verdict} | {ours} | {cells} |");
        theirs.inspect(|it| assert_eq!(it.1, verdict, "{file}")).map(|it| (ours, it.0))
    });
    let rows = rows.collect();
    println!();
    rows
}

fn print(work: &str, reached: String, target: &str) {
    println!("| {work} | {reached} | {target} |");
}

fn seconds(cost: Cost) -> String {
    format!("{:.2} s", cost.time.as_secs_f64())
}

fn summarise(pairs: &[(Cost, Cost)]) {
    let mean = (pairs.iter().map(|&(ours, theirs)| theirs.times(ours).ln()).sum::<f64>()
        / pairs.len() as f64)
        .exp();
    let slower = pairs.iter().filter(|(ours, theirs)| {
        ours.time > theirs.time && ours.time.as_secs_f64() > LEVEL_SECONDS
    });
    let larger = pairs.iter().filter(|(ours, theirs)| ours.bytes > theirs.bytes.max(LEVEL_BYTES));
    let reached =
        format!("{mean:.0} times as fast; {} slower and above {LEVEL_SECONDS} s", slower.count());
    print(
        &format!("the {} models, beside TChecker", pairs.len()),
        reached,
        &format!("10 times in the geometric mean; none slower and above {LEVEL_SECONDS} s"),
    );
    print(
        "their peak memory",
        format!("{} above both TChecker's and {} MB", larger.count(), LEVEL_BYTES >> 20),
        "none",
    );
}

/// The cost of the plain search, and how many zones it stored.
fn search_uneven(flags: &str, is_certified: Option<bool>) -> (Cost, f64) {
    let (cost, results) =
        check_with(TAMTL, "benches/models/uneven.tam", &format!("{flags} --without all"));
    assert_eq!(list_verdicts(&results), "proved");
    assert!(is_certified.is_none_or(|it| results[0]["certified"] == it));
    let zones =
        results[0]["method"].as_str().unwrap().split(' ').find_map(|word| word.parse().ok());
    (cost, zones.unwrap())
}

fn growth() {
    let ((small, few), (large, many)) =
        (search_uneven("--set N=9", None), search_uneven("--set N=11", Some(false)));
    let (certified, _) = search_uneven("--set N=11 --certify", Some(true));
    print(
        "`--certify`",
        format!(
            "{:.1} times the search more, {} in all",
            certified.times(large) - 1.0,
            seconds(certified)
        ),
        "4 times the search",
    );
    let reached = format!(
        "{:.1} times the zones in {:.1} times the memory; {many} in {} MB",
        many / few,
        large.bytes as f64 / small.bytes as f64,
        large.bytes >> 20
    );
    print("a larger search", reached, "12 times the memory for 10 times the zones");
}

fn examples() {
    let timed = list_files(Path::new("examples"), &["tam", "xml"]).into_iter().map(|path| {
        let (cost, results) = median(|| check_with(TAMTL, path.to_str().unwrap(), ""));
        let is_settled = |verdict| {
            ["proved", "violated", "witnessed", "unreachable", "measured"].contains(&verdict)
        };
        assert!(list_verdicts(&results).split(' ').all(is_settled), "{}", path.display());
        (cost, path)
    });
    let mut timed: Vec<_> = timed.collect();
    timed.sort_by_key(|it| std::cmp::Reverse(it.0.time));
    let slowest = timed.iter().take(3).map(|(cost, path)| {
        format!("`{}` {}", path.file_name().unwrap().display(), seconds(*cost))
    });
    print(
        "the slowest examples, with their warnings",
        slowest.collect::<Vec<_>>().join(", "),
        "0.2 s",
    );
}

fn main() {
    if !process::is_benchmark() {
        return;
    }
    let pairs = option("--models")
        .map_or(Vec::new(), |it| compare(it.as_ref(), option("--tck-reach").as_deref()));
    println!("| work | reached | target |\n| --- | --- | --- |");
    if !pairs.is_empty() {
        summarise(&pairs);
    }
    let fischer = |flags, verdict| {
        seconds(check(
            "examples/fischer.tam",
            &format!("--property mutex --delta 0 --set N=50 {flags}"),
            verdict,
        ))
    };
    print("Fischer's `mutex`, N = 50, proved", fischer("", "proved"), "10 s");
    print("the same with `WAIT=9`, violated", fischer("--set WAIT=9", "violated"), "3 s");
    growth();
    let baseline = option("--baseline");
    let programs: Vec<_> = [TAMTL].into_iter().chain(baseline.as_deref()).collect();
    let sums = papers_table(&programs, None);
    let ours = sums[0];
    let gain =
        sums.get(1).map(|it| format!("; {:.1} times as fast as the baseline", it.times(ours)));
    print(
        "the paper's 36 rows at `delta` 1, each proved or violated",
        seconds(ours) + &gain.unwrap_or_default(),
        "",
    );
    let [plain, scaled] =
        [1, 1000].map(|it| format!("--set T1={} --set T2={} --set T3={}", 3 * it, 6 * it, 18 * it));
    let [plain, scaled] = [plain, scaled].map(|it| {
        check("examples/protocol.tam", &it, "proved violated proved proved proved proved violated")
    });
    print(
        "`protocol.tam` at `delta` 1, with times 1,000 times as large",
        format!("{:.1} times as long", scaled.times(plain)),
        "3 times",
    );
    examples();
}
