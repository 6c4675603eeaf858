//! Every command, every report and the library work on each kind of model that has no `delta`.

use tamtl::{Model, Options, Verdict, Verifier};

use crate::support::Scratch;
use crate::terminal::Terminal;

/// In each file, a job runs for up to 5, `spare` is never entered, and `q1` claims a limit of `D`.
const FILES: [(&str, &str); 5] = [
    (
        "job.tam",
        "const D = 4;
         automaton Job { clock x; location idle, run, spare; initial idle; invariant run: x <= 5;
           idle -> run reset x; run -> idle; }
         property q1: Job.run implies eventually[0,D] Job.idle;",
    ),
    (
        "job.xta",
        "const int D = 4;
         process Job() { clock x; state idle, run { x <= 5 }, spare; init idle;
           trans idle -> run { assign x = 0; }, run -> idle { }; }
         system Job;",
    ),
    ("job.q", "A[] Job.run imply Job.x <= D"),
    (
        "job.tck",
        "system:job\nevent:e\nclock:1:x\nprocess:Job\nlocation:Job:idle{initial:}\n\
         location:Job:run{invariant: x<=5 : labels: busy}\nlocation:Job:spare{}\n\
         edge:Job:idle:run:e{do: x=0}\nedge:Job:run:idle:e{}\n",
    ),
    // TChecker has no constants, so they come from a file that imports its model.
    ("over.tam", "import \"job.tck\"; const D = 4; query q1: A[] Job.run implies x <= D;"),
];

const WITH_CONSTANTS: [&str; 3] = ["job.tam", "job.xta", "over.tam"];
const ALL: [&str; 4] = ["job.tam", "job.xta", "over.tam", "job.tck --query A[](x<=4||Job.idle)"];

fn prepare() -> Scratch {
    let scratch = Scratch::with(&[]);
    FILES.into_iter().for_each(|(name, text)| scratch.write(name, text));
    scratch
}

#[test]
fn a_violation_is_reported_in_every_form_and_replayed() {
    for model in ALL {
        let scratch = prepare();
        let check =
            format!("check {model} --html page.html --vcd waves --junit j.xml --format json");
        scratch.write("saved.json", scratch.run(&check).exits(1).out);
        let page = scratch.read("page.html");
        assert!(page.contains("violated") && page.contains("data-location="), "{model}");
        assert!(scratch.read("waves/q1.vcd").contains("srun "), "{model}");
        assert!(scratch.read("j.xml").contains(r#"tests="1" failures="1" errors="0""#), "{model}");
        scratch.run(&format!("replay {model} saved.json")).exits(1).prints("q1 violated");
    }
}

#[test]
fn lint_finds_the_unused_location() {
    for model in ALL {
        let ran = prepare().run(&format!("lint {model} --timeout 300"));
        ran.exits(1).prints("no behaviour is ever in Job.spare");
    }
}

#[test]
fn lint_warns_once_for_the_instances_of_a_template() {
    let model = "automaton P[i in 1..3] { location a, b; initial a; a -> b when i == 2; }";
    let ran = Scratch::with(&[]).feed("lint - --timeout 300", model);
    assert_eq!(ran.out.matches("location-in-no-behaviour").count(), 1, "{}", ran.out);
    ran.exits(1).prints("is ever in P[1].b; the same goes for `P[3]`");
}

#[test]
fn sweep_and_tighten_find_the_limit() {
    for model in WITH_CONSTANTS {
        let sweep = prepare().run(&format!("sweep {model} --vary D=4,5 --jobs 1 --format csv"));
        sweep.exits(1).prints("4,q1,violated").prints("5,q1,proved");
        prepare().run(&format!("tighten {model} --vary D=1..9")).exits(0).prints("Border at D = 5");
    }
}

#[test]
fn explore_follows_a_constant() {
    for model in WITH_CONSTANTS {
        let scratch = prepare();
        let mut terminal = Terminal::start(&scratch, &format!("explore {model}"), &[]);
        terminal.sees("q1 violated").sees("> D 4").press("+").sees("q1 proved").press("q").exits(0);
    }
}

#[test]
fn explore_watches_every_file_that_it_reads() {
    for (model, before, file, old, new, after) in [
        ("job.xta", "q1 violated", "job.q", "<= D", "<= 5", "q1 proved"),
        ("job.xta --queries other.q", "q1 violated", "other.q", "<= D", "<= 5", "q1 proved"),
        ("over.tam", "q1 violated", "job.tck", "x<=5", "x<=4", "q1 proved"),
        ("job.tck --labels busy", "witnessed", "job.tck", "x<=5", "x<0", "unreachable"),
    ] {
        let scratch = prepare();
        scratch.write("other.q", scratch.read("job.q"));
        let mut terminal = Terminal::start(&scratch, &format!("explore {model}"), &[]);
        terminal.sees(before);
        scratch.write(file, scratch.read(file).replace(old, new));
        terminal.sees(after).press("q").exits(0);
    }
}

#[test]
fn no_report_replaces_a_file_that_a_model_brings_along() {
    let scratch = prepare();
    scratch.write("other.q", "E<> true");
    scratch.write("broken.tam", "import \"job.xta\"; property p: ;");
    scratch.write("saved.json", scratch.run("check job.xta --format json").out);
    for command in [
        "check job.xta --html job.q",
        "check job.xta --queries other.q --junit other.q",
        "check over.tam --junit job.tck",
        "check broken.tam --junit job.xta",
        "sweep over.tam --vary D=4,5 --html job.tck",
        "replay job.xta saved.json --html job.q",
    ] {
        scratch.run(command).refuses("a file that this command reads");
    }
    assert!(FILES.into_iter().all(|(name, text)| scratch.read(name) == text));
}

#[test]
fn the_library_checks_replays_and_lints() {
    let scratch = prepare();
    for name in ["job.tam", "job.xta", "over.tam", "job.tck"] {
        let mut model = Model::load(scratch.path(name)).unwrap();
        if name == "job.tck" {
            model.add_query("A[] Job.run imply x <= 4").unwrap();
        }
        let verifier = Verifier::new(&model, &Options::default()).unwrap();
        let saved = verifier.check("q1").unwrap().trace().unwrap().to_json();
        assert_eq!(verifier.replay(saved).unwrap()[0].verdict(), Verdict::Violated, "{name}");
        assert_eq!(verifier.lint().unwrap()[0].code(), "location-in-no-behaviour", "{name}");
        if WITH_CONSTANTS.contains(&name) {
            let verifier =
                Verifier::new(model.set("D", 5).unwrap(), &Options::default().certify(true));
            let outcome = verifier.unwrap().check("q1").unwrap();
            assert_eq!((outcome.verdict(), outcome.certified()), (Verdict::Proved, Some(true)));
        }
    }
}
