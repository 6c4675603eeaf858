//! `replay`, `emit`, `lint`, `example`, `completions` and `--version`.

use std::fs;

use serde_json::json;

use crate::support::{Ran, Scratch, project, run};
use crate::terminal::Terminal;

#[test]
fn replay_tells_broken_from_unbroken_from_no_behaviour() {
    let scratch = Scratch::with(&["deadline.tam"]);
    let found = scratch.run("check deadline.tam -p by_deadline --set D=6 --format json").exits(1);
    let result = &found.json()["results"][0];
    scratch.write("whole.json", &found.out);
    scratch.write("trace.json", result["trace"].to_string());
    for file in ["whole.json", "trace.json"] {
        let replay = |options: &str| scratch.run(&format!("replay deadline.tam {file} {options}"));
        replay("--set D=6").exits(1).prints(result["explanation"][0].as_str().unwrap());
        replay("--set D=8").exits(0).prints("Not broken here: by_deadline, before_deadline.");
        replay("--set RUN=1 --set FETCH=1").refuses("not a behaviour");
        replay("--delta 5").refuses("not a behaviour");
    }
    let piped = scratch.feed("replay deadline.tam - --set D=8 --format json", &found.out).json();
    assert_eq!(piped["untouched"], json!(["by_deadline", "before_deadline"]));
    scratch.feed("replay deadline.tam -", "{").refuses("not valid JSON");
}

#[test]
fn replay_writes_the_same_reports_as_check() {
    let scratch = Scratch::with(&["deadline.tam"]);
    scratch.write("t.json", scratch.run("check deadline.tam --format json --vcd checked").out);
    scratch.run("replay deadline.tam t.json --vcd replayed --html page.html").exits(1);
    let dump = |folder| scratch.read(&format!("{folder}/before_deadline.vcd"));
    assert_eq!(dump("checked"), dump("replayed"));
    assert!(scratch.read("page.html").contains("before_deadline"));
    scratch.run("replay deadline.tam t.json --set D=9 --vcd unbroken").exits(0);
    assert_eq!(scratch.list("unbroken"), ["trace.vcd"]);
    scratch.run("replay deadline.tam t.json --html t.json").refuses("this command reads");
}

#[test]
fn the_z3_program_gives_the_same_answers_to_emitted_queries() {
    let scratch = Scratch::with(&["deadline.tam"]);
    for encoding in ["bitvector", "array"] {
        for (deadline, answers) in [(2, "sat\nsat\n"), (12, "unsat\nunsat\n")] {
            let options = format!("--set D={deadline} --bound 16 --encoding {encoding}");
            let queries =
                scratch.run(&format!("emit deadline.tam -p by_deadline --as smtlib {options}"));
            scratch.write("queries.smt2", queries.exits(0).out);
            let z3 = scratch.prepare("z3").arg("queries.smt2").output().expect("z3 is installed");
            assert_eq!(Ran::from(z3).exits(0).out, answers, "{options}");
        }
    }
}

#[test]
fn emitted_queries_are_standard_smtlib() {
    let Some(cvc5) = crate::programs::find(&["cvc5"], "--version") else { return };
    let scratch = Scratch::with(&["deadline.tam"]);
    for encoding in ["bitvector", "array"] {
        for (bound, answers) in [(1, "unsat\nunsat\n"), (2, "unsat\nunsat\n"), (16, "sat\nsat\n")] {
            let options = format!("--set D=2 --bound {bound} --encoding {encoding}");
            let queries =
                scratch.run(&format!("emit deadline.tam -p by_deadline --as smtlib {options}"));
            scratch.write("queries.smt2", queries.exits(0).out);
            let mut command = scratch.prepare(&cvc5);
            let ran =
                Ran::from(command.args(["--strict-parsing", "queries.smt2"]).output().unwrap());
            assert_eq!(ran.exits(0).out, answers, "{options}");
        }
    }
}

#[test]
fn emit_obeys_the_time_out() {
    let emit = "emit deadline.tam -p by_deadline --as smtlib --encoding array --bound 9000";
    let ran = run(&format!("{emit} --timeout 0.001")).exits(3);
    assert!(ran.out.is_empty() && ran.err.contains("--timeout"), "{}", ran.err);
}

#[test]
fn emit_needs_a_property_unless_there_is_only_one() {
    run("emit deadline.tam --as formulas").refuses("`by_deadline` and `before_deadline`");
    run("emit deadline.tam --as formulas --property by_deadline").exits(0).prints("Job.fetch");
    assert!(run("emit late.tam --as aiger").exits(0).out.starts_with("aig "));
}

#[test]
fn aiger_is_not_written_to_a_terminal() {
    let scratch = Scratch::with(&["late.tam"]);
    Terminal::start(&scratch, "emit late.tam --as aiger", &[]).exits(2).sees("AIGER is binary");
}

#[test]
fn lint_exits_with_one_if_it_warns() {
    run("lint deadline.tam").exits(0).prints("No warnings.");
    let model = "delta 1;\nautomaton A { location on, off; initial on; }";
    Scratch::with(&[]).feed("lint -", model).exits(1).prints("1 warning.");
    let document = Scratch::with(&[]).feed("lint - --format json", model).exits(1).json();
    assert_eq!(document["warnings"][0]["line"], 2);
}

#[test]
fn every_example_is_built_in() {
    let list = run("example").exits(0).out;
    for entry in fs::read_dir(project("examples")).unwrap() {
        let path = entry.unwrap().path();
        let (name, text) =
            (path.file_name().unwrap().display(), fs::read_to_string(&path).unwrap());
        assert_eq!(run(&format!("example {name}")).exits(0).out, text);
        let summary = text.lines().find_map(|line| line.split_once("// ")).unwrap().1;
        assert!(list.contains(summary), "{name}");
    }
    run("example fisher").refuses("did you mean `fischer`?");
}

#[test]
fn the_program_describes_itself() {
    run("--version").exits(0).prints(concat!("tamtl ", env!("CARGO_PKG_VERSION"), " (Z3 "));
    run("--help").exits(0).prints("Examples:");
    run("check --help").exits(0).prints("Exit status:");
    run("").refuses("Usage:");
    for shell in ["bash", "zsh", "fish"] {
        run(&format!("completions {shell}")).exits(0).prints("require-proof");
    }
}

#[test]
fn emit_refuses_a_file_that_would_be_too_large() {
    let scratch = Scratch::with(&[]);
    let formula = "eventually[0,99000] always[0,99000] eventually[0,99000] p";
    scratch.write("long.tam", format!("delta 1; signal p; property q: {formula};"));
    for form in ["smtlib", "aiger"] {
        let ran = scratch.run(&format!("emit long.tam --property q --as {form}")).exits(2);
        assert!(ran.out.is_empty() && ran.err.contains(" too l"), "{}", ran.err);
    }
}
