//! Prints the tables of `docs/performance.md`: time and peak memory of whole processes.
//! Every verdict is checked, so that a fast wrong answer cannot pass for a result.

mod table;

use std::io::Read;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wait4::Wait4;

#[derive(Clone, Copy, Default)]
struct Cost {
    time: Duration,
    bytes: u64,
}

fn run(program: &str, arguments: &[&str]) -> (Cost, Vec<u8>) {
    let began = Instant::now();
    let child = Command::new(program).args(arguments).stdout(Stdio::piped()).spawn();
    let mut child = child.unwrap_or_else(|error| panic!("cannot start {program}: {error}"));
    let mut output = Vec::new();
    child.stdout.take().unwrap().read_to_end(&mut output).unwrap();
    let bytes = child.wait4().unwrap().rusage.maxrss;
    (Cost { time: began.elapsed(), bytes }, output)
}

fn tamtl(arguments: &str) -> (Cost, Vec<u8>) {
    run(env!("CARGO_BIN_EXE_tamtl"), &arguments.split_whitespace().collect::<Vec<_>>())
}

/// `verdicts` lists those of the properties checked, in order.
fn check_once(arguments: &str, verdicts: &str) -> Cost {
    let (cost, output) = tamtl(&format!("check --format json --timeout 300 {arguments}"));
    let document: serde_json::Value = serde_json::from_slice(&output).unwrap();
    let results = document["results"].as_array().unwrap().iter();
    let found: Vec<_> = results.map(|result| result["verdict"].as_str().unwrap()).collect();
    assert_eq!(found.join(" "), verdicts, "{arguments}");
    cost
}

/// The median of three runs.
fn check(arguments: &str, verdicts: &str) -> Cost {
    let mut costs = [(); 3].map(|_| check_once(arguments, verdicts));
    costs.sort_by_key(|cost| cost.time);
    costs[1]
}

/// With `flags`, the paper's method runs at the paper's bounds.
fn papers_table(flags: Option<&str>) -> Cost {
    table::rows().iter().fold(Cost::default(), |sum, row| {
        let mut arguments = format!("{} --property {}", row.file, row.property);
        arguments
            .extend(row.constants.iter().map(|(name, value)| format!(" --set {name}={value}")));
        arguments.extend(
            flags.map(|flags| format!(" --method approximation --bound {} {flags}", row.bound)),
        );
        let cost = check_once(&arguments, row.verdict(flags.is_some()));
        Cost { time: sum.time + cost.time, bytes: sum.bytes.max(cost.bytes) }
    })
}

fn print(work: &str, cost: Cost, note: &str) {
    println!("| {work} | {:.2} s | {} MB | {note} |", cost.time.as_secs_f64(), cost.bytes >> 20);
}

fn ratio(cost: Cost, base: Cost) -> String {
    format!("{:.2}", cost.time.as_secs_f64() / base.time.as_secs_f64())
}

const PROTOCOL: &str = "proved violated proved proved proved proved violated";
const FISCHER: &str = "examples/fischer.tam --property mutex";
const CONCURRENT: &str = "examples/concurrent.tam --property p6 --property p7";

fn protocol(scale: u32) -> Cost {
    let [t1, t2, t3] = [3, 6, 18].map(|time| time * scale);
    check(&format!("examples/protocol.tam --set T1={t1} --set T2={t2} --set T3={t3}"), PROTOCOL)
}

fn targets() {
    println!("| work | time | peak memory | target |\n| --- | --- | --- | --- |");
    print("the paper's 36 rows, with no bound", papers_table(None), "10 s, 300 MB");
    for (flags, target) in [
        ("--encoding bitvector", "20 s"),
        ("--encoding array", ""),
        ("--engine z3 --encoding bitvector", "60 s"),
        ("--engine z3 --encoding array", ""),
    ] {
        print(
            &format!("the same by `approximation`, `{flags}`"),
            papers_table(Some(flags)),
            target,
        );
    }
    let (small, large) = (protocol(1), protocol(10));
    print("all of `protocol.tam`", small, "0.5 s");
    print(
        "the same with `--encoding array`",
        check("examples/protocol.tam --encoding array", PROTOCOL),
        "",
    );
    print(
        "the same with times ten times as large",
        large,
        &format!("30 times; is {}", ratio(large, small)),
    );
    print("Fischer, N = 10, proved", check(&format!("{FISCHER} --set N=10"), "proved"), "2 s");
    print("Fischer, N = 16, proved", check(&format!("{FISCHER} --set N=16"), "proved"), "10 s");
    let broken = check(&format!("{FISCHER} --set N=16 --set WAIT=7"), "violated");
    print("Fischer, N = 16, `WAIT=7`, violated", broken, "3 s");
    let [two, ten] = [2, 10].map(|n| check(&format!("{CONCURRENT} --set N={n}"), "proved proved"));
    print("`p6` and `p7`, N = 2", two, "");
    print("`p6` and `p7`, N = 10", ten, &format!("5 times; is {}", ratio(ten, two)));
}

/// Our side is a whole check, with Z3's check of the invariant; ABC's is its `pdr` alone.
fn against_abc() {
    println!(
        "\n| circuit | tamtl | peak memory | against ABC's `pdr` (target: 2 times) |\n| --- | --- | --- | --- |"
    );
    let file = tempfile::Builder::new().suffix(".aig").tempfile().unwrap();
    for (name, arguments) in [
        ("`p3`, T3 = 90", "examples/protocol.tam --property p3 --set T2=15 --set T3=90"),
        ("`p6`", "examples/concurrent.tam --property p6"),
        ("Fischer, N = 10", "examples/fischer.tam --property mutex --set N=10 --delta 1"),
        ("the pacemaker's `upper_rate`", "examples/pacemaker.tam --property upper_rate --delta 50"),
        ("CSMA/CD's `resolved`", "examples/csma.tam --property resolved --delta 1"),
    ] {
        std::fs::write(&file, tamtl(&format!("emit --as aiger {arguments}")).1).unwrap();
        let (theirs, output) =
            run("berkeley-abc", &["-c", &format!("read {}; pdr", file.path().display())]);
        assert!(String::from_utf8_lossy(&output).contains("Property proved"), "{name}");
        let ours = check(arguments, "proved");
        print(
            name,
            ours,
            &format!("{} times its {:.2} s", ratio(ours, theirs), theirs.time.as_secs_f64()),
        );
    }
}

fn growth() {
    println!("\n| work | time | peak memory | grows with |\n| --- | --- | --- | --- |");
    for bound in [25, 50, 100] {
        let arguments = format!("tests/models/late.tam --method bounded --bound {bound}");
        print(&format!("`late.tam`, bound {bound}"), check(&arguments, "bounded"), "the bound");
    }
    for scale in [3, 30] {
        print(&format!("`protocol.tam`, T3 = {}", 18 * scale), protocol(scale), "the constants");
    }
    for n in [4, 8, 24] {
        print(
            &format!("Fischer, N = {n}"),
            check(&format!("{FISCHER} --set N={n}"), "proved"),
            "the automata",
        );
    }
}

fn main() {
    // `cargo test --benches` also starts this, with an unoptimised binary.
    if std::env::args().any(|argument| argument == "--bench") {
        targets();
        against_abc();
        growth();
    }
}
