//! Prints the tables of `docs/performance.md` on the engines that sample time, at `delta` 1.

mod process;
mod table;

use process::{Cost, TAMTL, papers_table, run};

const PROTOCOL: &str = "proved violated proved proved proved proved violated";

fn check(example: &str, flags: &str, verdicts: &str) -> Cost {
    process::check(example, &format!("--delta 1 --engine z3 --engine ic3 {flags}"), verdicts)
}

fn print(work: &str, cost: Cost, note: &str) {
    println!("| {work} | {cost} | {note} |");
}

fn protocol(scale: u32) -> Cost {
    let [t1, t2, t3] = [3, 6, 18].map(|time| time * scale);
    check("examples/protocol.tam", &format!("--set T1={t1} --set T2={t2} --set T3={t3}"), PROTOCOL)
}

fn fischer(processes: u32, flags: &str, verdict: &str) -> Cost {
    check("examples/fischer.tam", &format!("--property mutex --set N={processes} {flags}"), verdict)
}

fn targets() {
    println!("| work | time | peak memory | target |\n| --- | --- | --- | --- |");
    for (flags, target) in [
        ("--engine z3 --encoding bitvector", "60 s"),
        ("--engine z3 --encoding array", ""),
        ("--encoding bitvector", "20 s"),
        ("--encoding array", ""),
    ] {
        print(
            &format!("the paper's 36 rows by `approximation`, `{flags}`"),
            papers_table(&[TAMTL], Some(flags))[0],
            target,
        );
    }
    let (small, large) = (protocol(1), protocol(10));
    print("all of `protocol.tam`", small, "0.5 s");
    print(
        "the same with times ten times as large",
        large,
        &format!("30 times; is {:.1}", large.times(small)),
    );
    print("Fischer, N = 10, proved", fischer(10, "", "proved"), "2 s");
    print("Fischer, N = 16, proved", fischer(16, "", "proved"), "10 s");
    print("Fischer, N = 16, `WAIT=7`, violated", fischer(16, "--set WAIT=7", "violated"), "3 s");
    let [two, ten] = [2, 10].map(|n| {
        check(
            "examples/concurrent.tam",
            &format!("--property p6 --property p7 --set N={n}"),
            "proved proved",
        )
    });
    print("`p6` and `p7`, N = 2", two, "");
    print("`p6` and `p7`, N = 10", ten, &format!("5 times; is {:.1}", ten.times(two)));
}

/// Our side is a whole check, with Z3's check of the invariant; ABC's is its `pdr` alone.
fn against_abc() {
    println!(
        "\n| circuit | tamtl | peak memory | against ABC's `pdr` (target: 2 times) |\n| --- | --- | --- | --- |"
    );
    let file = tempfile::Builder::new().suffix(".aig").tempfile().unwrap();
    for (name, example, flags) in [
        ("`p3`, T3 = 90", "examples/protocol.tam", "--property p3 --set T2=15 --set T3=90"),
        ("`p6`", "examples/concurrent.tam", "--property p6"),
        ("Fischer, N = 10", "examples/fischer.tam", "--property mutex --set N=10"),
    ] {
        let emit =
            ["emit", "--as", "aiger", "--delta", "1", example].into_iter().chain(flags.split(' '));
        std::fs::write(&file, run(TAMTL, &emit.collect::<Vec<_>>()).1).unwrap();
        let (theirs, output) =
            run("berkeley-abc", &["-c", &format!("read {}; pdr", file.path().display())]);
        assert!(String::from_utf8_lossy(&output).contains("Property proved"), "{name}");
        let ours = check(example, flags, "proved");
        print(
            name,
            ours,
            &format!("{:.2} times its {:.2} s", ours.times(theirs), theirs.time.as_secs_f64()),
        );
    }
}

fn growth() {
    println!("\n| work | time | peak memory | grows with |\n| --- | --- | --- | --- |");
    for bound in [25, 50, 100] {
        let cost =
            check("tests/models/late.tam", &format!("--method bounded --bound {bound}"), "bounded");
        print(&format!("`late.tam`, bound {bound}"), cost, "the bound");
    }
    for scale in [3, 30] {
        print(&format!("`protocol.tam`, T3 = {}", 18 * scale), protocol(scale), "the constants");
    }
    for n in [4, 8, 24] {
        print(&format!("Fischer, N = {n}"), fischer(n, "", "proved"), "the automata");
    }
}

fn main() {
    if process::is_benchmark() {
        targets();
        against_abc();
        growth();
    }
}
